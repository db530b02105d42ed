"""The link and QR code with which a class opens the lecturer's view."""

from urllib.parse import urlsplit

import segno
from flask import Blueprint, Response, jsonify, request

from birddash.data import DataError
from birddash.service import current_visit
from birddash.service.guards import LOOPBACK

routes = Blueprint("join", __name__, url_prefix="/api")

_LONGEST_SCANNABLE = 1500  # characters; a denser code cannot be read from a projector


@routes.post("/join")
def join() -> Response:
    body = request.get_json(silent=True)
    try:
        view = urlsplit(str(body["link"] if isinstance(body, dict) else ""))
    except (KeyError, ValueError):
        raise DataError("This is not the address of a view.") from None
    site = urlsplit(current_visit().services.config.public_url or request.host_url)
    link = view._replace(scheme=site.scheme, netloc=site.netloc).geturl()
    fits = len(link.encode()) <= _LONGEST_SCANNABLE
    code = segno.make_qr(link, error="l").svg_data_uri(light="#fff", omitsize=True) if fits else None
    return jsonify(link=link, qr=code, reachable=site.hostname not in LOOPBACK)
