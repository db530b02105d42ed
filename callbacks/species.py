"""The search for a bird, and the routes that add its traits to a study."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, State, no_update
from dash.development.base_component import Component
from flask import Blueprint, Response, jsonify
from pydantic import BaseModel, ValidationError

from birddash.analysis.total.choice import opens_on_total
from birddash.cards.address import link
from birddash.cards.common import pick
from birddash.data import DataError, Study, Traits
from birddash.data.catalogue import Downloads
from birddash.data.species.filling import Filled, fill_gaps, identify, unidentified, with_region
from birddash.data.species.seabirds import seabirds
from birddash.data.species.tables import SpeciesTables, is_downloaded, species_tables
from birddash.service import current_visit
from birddash.service.catalogue import downloads
from birddash.topics.shared.birds import paired, study_options
from birddash.view import bird_search as view
from birddash.view.forms import aside, refusal

from .bodies import body

routes = Blueprint("species", __name__, url_prefix="/api/studies/<ref>/species")
_MOST_FOUND = 8


class _Identity(BaseModel):
    name: str
    species: str
    stay: bool = False


class _Pairing(BaseModel):
    population: str
    choice: str


class _Region(BaseModel):
    name: str
    region: str


def register(app: Dash) -> None:
    app.callback(
        Output(view.RESULTS, "children"),
        Input(view.QUERY, "value"),
        Input(view.DOWNLOAD, "hidden"),
        State(view.PURPOSE, "data"),
    )(_search)
    app.callback(
        Output(view.DOWNLOAD, "hidden"),
        Output(view.PROBLEM, "children"),
        Input(view.DOWNLOAD, "n_clicks"),
        running=[
            (Output(view.DOWNLOAD, "disabled"), True, False),
            (Output(view.DOWNLOAD, "children"), "Downloading…", view.DOWNLOAD_LABEL),
        ],
        prevent_initial_call=True,
    )(_download)


def _downloads() -> Downloads:
    return downloads(current_visit().services.config)


def _download(_: int) -> tuple[Any, Any]:
    if not current_visit().can_edit:
        return no_update, refusal("Log in as an editor to download the species tables.")
    try:
        species_tables(_downloads())
    except DataError as problem:
        return no_update, refusal(problem)
    return True, None


def _search(text: Any, _: Any, wanted: Any) -> Any:
    visit, text = current_visit(), str(text or "").strip()
    if not text:
        return None
    if not is_downloaded(_downloads()):
        who = "Download them once, and they work offline." if visit.can_edit else "An editor can download them."
        return aside(f"The species tables are not here yet. {who}")
    try:
        purpose, tables = view.Purpose.model_validate(wanted), species_tables(_downloads(), fetch=False)
        offer: Callable[[Traits], Component] = view.curves_offer
        if purpose.use == "study":
            visit.require_editor(purpose.ref)
            study = visit.study(purpose.ref)
            names = filter(None, [purpose.name, *unidentified(study, tables)])
            offer = view.study_offer(purpose, list(dict.fromkeys(names)), opens_on_total(study))
    except DataError as problem:
        return refusal(problem)
    except ValidationError:
        return refusal("The request was not understood. Reload the page.")
    if not (birds := tables.search(text, _MOST_FOUND)):
        return view.nothing_found(text)
    more = aside("There may be more: type another word.") if len(birds) == _MOST_FOUND else None
    if purpose.use in ("page", "setting"):
        return [view.choices_of(birds, purpose), more]
    return [view.facts_of(birds, offer), more, view.credit()]


def _opened(ref: str) -> tuple[Study, SpeciesTables]:
    """Only those who may save the study can start the download."""
    current_visit().require_editor(ref)
    return current_visit().study(ref), species_tables(_downloads())


@routes.post("/fill")
def fill(ref: str) -> Response:
    current_visit().require_editor(ref)  # refused as such, and not as being offline
    try:
        study, tables = _opened(ref)
    except DataError as offline:  # an ordinary answer, not a failed request
        return jsonify(refusal=str(offline))
    filled = fill_gaps(study, tables, seabirds(_downloads()))
    unmatched = len(unidentified(study, tables))
    rest = f" Search for the {'name' if unmatched == 1 else f'{unmatched} names'} that matched no bird." * bool(
        unmatched
    )
    return _saved(ref, filled, "Gaps filled from the species tables", rest)


@routes.post("/identify")
def name_bird(ref: str) -> Response:
    (study, tables), asked = _opened(ref), body(_Identity)
    names = unidentified(study, tables) if asked.name == view.EVERY_NAME else [asked.name]
    bird = tables.named(asked.species)
    filled = identify(study, names, bird, seabirds(_downloads()))
    return _saved(ref, filled, f"Looked up as {bird.common_name}", stay=asked.stay)


@routes.post("/pair")
def pair(ref: str) -> Response:
    current_visit().require_editor(ref)
    study, asked = current_visit().study(ref), body(_Pairing)
    series = pick(study.populations, asked.population, "population")
    note = f"{series.name} is {pick(study_options(study), asked.choice, 'bird')}"
    saved = current_visit().save(ref, [paired(study, series, asked.choice)], note, staged=())
    return jsonify(link=link(study=saved), message=f"{note}.")


@routes.post("/region")
def region(ref: str) -> Response:
    (study, tables), asked = _opened(ref), body(_Region)
    dataset = with_region(study, asked.name, tables, seabirds(_downloads()), asked.region)
    note = f"Productivity of {asked.name} from {asked.region}"
    return jsonify(link=_back_to(current_visit().save(ref, [dataset], note, staged=())), message=f"{note}.")


def _saved(ref: str, filled: Filled, note: str, rest: str = "", stay: bool = False) -> Response:
    if not filled.datasets:
        return jsonify(link=_back_to(ref), message=f"Nothing was added.{rest}")
    said = f"Added {filled.values_added} values for {len(filled.matched)} species"
    said += f", and survival by age for {len(filled.seabirds)}" * bool(filled.seabirds)
    saved = current_visit().save(ref, filled.datasets, note, staged=())
    return jsonify(link=link(study=saved) if stay else _back_to(saved), message=f"{said}.{rest}")


def _back_to(ref: str) -> str:
    return link(study=ref, tab="study", ask="name-species")
