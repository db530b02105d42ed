"""The route behind the catalogue's buttons."""

from flask import Blueprint, Response, jsonify, request

from birddash.cards.address import link
from birddash.data import DataError
from birddash.data.catalogue import Entry, entry
from birddash.service import current_visit
from birddash.service.catalogue import join_entry, open_entry

routes = Blueprint("catalogue", __name__, url_prefix="/api")


@routes.post("/catalogue/<slug>")
def fetch(slug: str) -> Response:
    """Where to go next, or why not. Being offline is an ordinary answer, not a failed request."""
    into = request.args.get("into")
    try:
        chosen = entry(slug)
        ref = join_entry(current_visit(), chosen, into) if into else open_entry(current_visit(), chosen)
    except DataError as refusal:
        return jsonify(refusal=str(refusal))
    return jsonify(link=link("climate" if into else _first_page(chosen), study=ref))


def _first_page(chosen: Entry) -> str:
    if "counts" in chosen.kinds:
        return "climate" if "climate" in chosen.kinds else "overview"
    return "trend" if "survey" in chosen.kinds else "data"
