"""The link and QR code with which a class opens the lecturer's view."""

import time
from urllib.parse import parse_qsl, urlencode, urlsplit

import segno
from flask import Blueprint, Response, jsonify, request
from pydantic import BaseModel, Field

from birddash.data import DataError
from birddash.service import Visit, current_visit
from birddash.service.guards import LOOPBACK
from birddash.serving.sharing import members_link, share_view, shared_refs
from birddash.serving.studies import ALL_MINE, is_public
from birddash.teaching.lesson import load_lessons

from .bodies import body

routes = Blueprint("join", __name__, url_prefix="/api")

_LONGEST_SCANNABLE = 1500  # characters; a denser code cannot be read from a projector


class _Presented(BaseModel):
    link: str  # the lecturer's address
    page: str = Field(default="", pattern=r"^[a-z-]{0,40}$")
    cards: list[str] = Field(default=[], max_length=100)


@routes.post("/join")
def join() -> Response:
    visit, presented = current_visit(), body(_Presented)
    try:
        view = urlsplit(presented.link)
    except ValueError:
        raise DataError("This is not the address of a view.") from None
    site = urlsplit(visit.services.config.public_url or request.host_url)
    reachable = site.hostname not in LOOPBACK
    query, opens = _for_students(visit, presented, dict(parse_qsl(view.query))) if reachable else (view.query, "")
    link = view._replace(scheme=site.scheme, netloc=site.netloc, query=query).geturl()
    fits = len(link.encode()) <= _LONGEST_SCANNABLE
    code = segno.make_qr(link, error="l").svg_data_uri(light="#fff", omitsize=True) if fits else None
    return jsonify(link=link, qr=code, reachable=reachable, opens=opens)


def _for_students(visit: Visit, presented: _Presented, state: dict[str, str]) -> tuple[str, str]:
    """The query of their link, and what it opens in words."""
    config = visit.services.config
    if "share" in state:
        return urlencode(state), "It opens the shared view that you see."
    if lesson := next((each for each in load_lessons(config.lessons)[0] if each.slug == state.get("lesson")), None):
        if is_public(lesson.front.study):
            return urlencode({"lesson": lesson.slug}), "It opens this lesson at its start, without your changes."
        state = dict(lesson.state)
    study = state.get("study") or "example-"
    if is_public(study):
        return urlencode(state), "It opens this view, with your settings."

    on_card = f"&{urlencode({'present': state['present']})}" if "present" in state else ""
    if not presented.cards or visit.role_for(shared_refs(visit, study)[0]) == "viewer":
        path = members_link(visit, presented.page, state, presented.cards)
        opens = "It opens only for the workspace's members, after they log in."
        return path.partition("?")[2] + on_card, f"{opens} An editor or an owner can share plots with others."
    hours = config.class_link_hours
    terms = {"audience": "class", "adjustable": True, "label": "For a class", "expires_at": time.time() + 3600 * hours}
    path = share_view(visit, presented.page, state, presented.cards, **terms)
    return path.partition("?")[2] + on_card, (
        f"For {hours:g} hours, anyone with this link sees this page's plots of "
        f"{'all your studies' if study == ALL_MINE else visit.study(study).name}, without logging in. They can move "
        "the settings, and so also plot the other populations, species, sites and years. They get no maps of sites "
        "and no downloads, and can change no data. You can revoke it on the Account page."
    )
