"""The routes of the Share dialog."""

from flask import Blueprint, Response, jsonify, request
from pydantic import BaseModel, Field

from birddash.data import DataError
from birddash.service import Shared, Visit, current_visit
from birddash.serving.studies import ALL_MINE
from birddash.topics.registry import CARDS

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
    study = view.state.get("study", "")
    refs = shared_refs(visit, study)
    state = {name: value for name, value in view.state.items() if name not in ("share", "token")}
    state["study"] = ALL_MINE if study == ALL_MINE else refs[0]
    cards = tuple(card_id for card_id in dict.fromkeys(view.cards) if card_id in CARDS)
    token = visit.share(
        Shared(refs, view.page, state, cards, view.adjustable, view.coordinates, view.downloads, view.label)
    )
    return f"{view.page}?share={token}"


@routes.delete("/<share_id>")
def revoke(share_id: str) -> Response:
    current_visit().revoke(share_id)
    return jsonify({})


def shared_refs(visit: Visit, study: str) -> tuple[str, ...]:
    if study != ALL_MINE:
        return (visit.pinned(study),)
    refs = tuple(entry.ref for entry in visit.studies() if entry.group == "Your studies")
    if not refs:
        raise DataError("You have no studies to share yet.")
    return refs
