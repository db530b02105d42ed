"""The route by which a card saves a new version of its study."""

from flask import Blueprint, Response, abort, jsonify, request
from pydantic import RootModel

from birddash.cards.address import link
from birddash.data import DataError
from birddash.service import current_visit
from birddash.serving.evaluation import Pending, ServedEvaluation
from birddash.serving.studies import is_public, study_ref
from birddash.topics.registry import CARDS

from .bodies import body

routes = Blueprint("actions", __name__, url_prefix="/api")


@routes.post("/cards/<card_id>/actions/<int:number>")
def act(card_id: str, number: int) -> Response:
    """The query is the view, and the body what the action asked for. An example is saved as a copy."""
    visit, card, state = current_visit(), CARDS.get(card_id), request.args.to_dict()
    if card is None or number >= len(card.actions):
        abort(404, "There is no such action.")
    action, ref = card.actions[number], visit.pinned(study_ref(visit, state))
    evaluation = ServedEvaluation(visit, study := visit.study(ref), state)
    try:
        result = evaluation.result(card.analysis)
    except Pending:
        result = None
    if result is None or evaluation.waiting_for:
        raise DataError("This is still being computed. Try again when it has finished.")
    datasets = action.datasets(study, result, state | body(RootModel[dict[str, str]]).root)
    if is_public(ref):
        saved = visit.create_study(study.with_datasets(*datasets), action.label, staged=())
    else:
        saved = visit.save(ref, datasets, action.label, staged=())
    said = "Saved in a copy among your studies." if is_public(ref) else f"Saved as version {saved.partition('.')[2]}."
    page, _, settings = action.then(result).partition("?")
    return jsonify(ref=saved, link=link(page, study=saved) + (f"&{settings}" if settings else ""), message=said)
