"""The route by which the Account page revokes a share link."""

from flask import Blueprint, Response, jsonify

from birddash.service import current_visit

routes = Blueprint("shares", __name__, url_prefix="/api/shares")


@routes.delete("/<share_id>")
def revoke(share_id: str) -> Response:
    current_visit().revoke(share_id)
    return jsonify({})
