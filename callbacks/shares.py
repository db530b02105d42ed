"""The routes of the Share dialog."""

from flask import Blueprint, Response, jsonify, request
from pydantic import BaseModel, Field

from birddash.service import Visit, current_visit
from birddash.serving.sharing import share_view, shared_refs

from .bodies import body

routes = Blueprint("shares", __name__, url_prefix="/api/shares")


class View(BaseModel):
    page: str = Field(pattern=r"^[a-z-]{1,40}$")
    state: dict[str, str]
    cards: list[str] = Field(min_length=1, max_length=100)
    adjustable: bool = False
    coordinates: bool = False
    downloads: bool = False
    label: str = ""


@routes.get("/role")
def role() -> Response:
    visit = current_visit()
    return jsonify(role=visit.role_for(shared_refs(visit, request.args.get("study", ""))[0]))


@routes.post("")
def create() -> Response:
    return jsonify(path=new_link(current_visit(), body(View)))


def new_link(visit: Visit, view: View) -> str:
    return share_view(visit, **view.model_dump())


@routes.delete("/<share_id>")
def revoke(share_id: str) -> Response:
    current_visit().revoke(share_id)
    return jsonify({})
