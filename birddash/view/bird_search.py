"""The search for a bird by name, and what it finds. callbacks/species.py answers it. A page has at most one."""

from collections.abc import Callable, Sequence
from typing import Literal

from dash import dcc, html
from dash.development.base_component import Component
from pydantic import BaseModel

from birddash.cards.address import State, link
from birddash.cards.settings import Options
from birddash.data import Study, Traits
from birddash.data.life_history import TRAIT_LABELS
from birddash.data.reading.joining import NAMED_BY
from birddash.data.species import files
from birddash.data.species.filling import BIRD_STUDY, species_named
from birddash.data.species.names import LONGEST_NAME
from birddash.data.species.tables import is_downloaded
from birddash.service import current_visit
from birddash.service.catalogue import downloads
from birddash.topics.shared.birds import KINDS_OF_BIRD, study_options
from birddash.view.forms import QUIET, aside, form, labelled, marks, menu

QUERY, RESULTS, PURPOSE = "bird-query", "bird-results", "bird-purpose"
DOWNLOAD, PROBLEM = "bird-download", "bird-problem"
SIZE = f"{sum(file.size for file in files.FILES) / 1e6:.0f} MB"
DOWNLOAD_LABEL = f"Download the species tables ({SIZE})"
EVERY_NAME = ""  # in the menu of a study's names
_TYPING_PAUSE_SECONDS = 0.2
_MOST_LINKS = 12


class Purpose(BaseModel):
    """What a bird that is found is for: its curves, this page, the page's life history, or names in the study `ref`.

    With a `name`, the question was asked of that name on a page of cards, which the answer then leaves open.
    """

    use: Literal["curves", "page", "setting", "study"]
    ref: str = ""
    name: str = ""


def which_bird(study: Study, state: State) -> Component:
    """Stands in place of all the cards that need a life history, until one is known."""
    ref, rows = state.get("study", ""), study_options(study)
    series = study.populations.get(state.get("population", "")) or next(iter(study.populations.values()), None)
    name = (series.species or series.name) if series else state.get("species", "")
    if not name and "survey" in study:
        name = study.survey.best_recorded
    editable = current_visit().may_edit(ref) and name in species_named(study)
    offers: list[Component] = []
    if rows and editable and series:
        fields = [labelled("Which of the study's birds is it?", menu(rows, None, name="choice"))]
        offers = [form(f"studies/{ref}/species/pair", fields, "It is this one", body={"population": series.name})]
    elif rows:
        offers = [aside("Which of the study's birds is it?"), _chips(dict(list(rows.items())[:_MOST_LINKS]))]
    purpose = Purpose(use="study", ref=ref, name=name) if editable else Purpose(use="setting")
    typed = "" if name.lower() in NAMED_BY.values() else name  # the file named no bird
    return html.Section(
        [
            html.H2(f"Which bird is {series.name}?" if series and len(study.populations) > 1 else "Which bird is it?"),
            html.P("Counts alone cannot show what drives growth, or what a death costs. The bird's life history can."),
            *offers,
            bird_search("Or find the species by name" if rows else "Find the species by name", purpose, typed),
            aside("Or assume the rates of a typical bird:"),
            _chips(KINDS_OF_BIRD),
        ],
        className="bd-card bd-wide bd-which-bird",
        **marks(lacking="bird"),
    )


def _chips(choices: Options) -> Component:
    links = [html.A(label, href=link(life_history=choice)) for choice, label in choices.items()]
    return html.Div(links, className="bd-chips")


def bird_search(label: str, purpose: Purpose, typed: str = "") -> Component:
    box = dcc.Input(
        typed[:LONGEST_NAME],
        id=QUERY,
        placeholder="Dipper, or Cinclus cinclus",
        debounce=_TYPING_PAUSE_SECONDS,
        maxLength=LONGEST_NAME,
        autoComplete="off",
        spellCheck=False,
    )
    visit = current_visit()
    offered = visit.can_edit and not is_downloaded(downloads(visit.services.config))
    return html.Div(
        [
            labelled(label, box),
            html.Button(DOWNLOAD_LABEL, id=DOWNLOAD, className=QUIET, hidden=not offered),
            html.Div(id=PROBLEM),
            html.Div(id=RESULTS, role="status"),
            dcc.Store(PURPOSE, data=purpose.model_dump()),
        ],
        className="bd-bird-search",
    )


def choices_of(birds: Sequence[Traits], purpose: Purpose) -> Component:
    """Names alone, each a link that sets the page's life history, or opens the page on that bird's own study."""

    def address(bird: Traits) -> str:
        return link(life_history=f"bird:{bird.species}") if purpose.use == "setting" else _study_link(bird, "")

    return html.Ul([html.Li(html.A(_names(bird), href=address(bird))) for bird in birds], className="bd-birds")


def facts_of(birds: Sequence[Traits], offer: Callable[[Traits], Component]) -> Component:
    """Each bird's values with their sources. Only the first is unfolded."""
    found = [
        html.Details([html.Summary(_names(bird)), _values(bird), offer(bird)])
        if place
        else html.Div([html.H3(_names(bird)), _values(bird), offer(bird)])
        for place, bird in enumerate(birds)
    ]
    return html.Div(found, className="bd-birds")


def credit() -> Component:
    return html.Details([html.Summary(f"{files.OF_THE_SPECIES} Sources"), files.CREDIT], className="bd-source")


def curves_offer(bird: Traits) -> Component:
    return html.A("Draw its life history", href=_study_link(bird, "life-history"), className="bd-button")


def study_offer(purpose: Purpose, names: Sequence[str], of_one_bird: bool) -> Callable[[Traits], Component]:
    """The button that says a bird is one of these names in the study, or all of them."""

    def offer(bird: Traits) -> Component:
        if not names:
            return curves_offer(bird)
        options = {**{name: name for name in names}, EVERY_NAME: f"All {len(names)} of these"}
        likeliest = EVERY_NAME if of_one_bird else names[0]
        fields = [labelled("It is the bird of", menu(options, likeliest, name="name"))] if len(names) > 1 else []
        body = {"species": bird.species, "name": names[0], "stay": bool(purpose.name)}
        route = f"studies/{purpose.ref}/species/identify"
        return form(route, fields, "Use this bird", about=f": {bird.common_name}", body=body)

    return offer


def nothing_found(text: str) -> Component:
    return aside(f"No bird's name is like “{text[:LONGEST_NAME]}”. Type one word of its English or scientific name.")


def _study_link(bird: Traits, page: str) -> str:
    return link(page, study=f"example-{BIRD_STUDY}{bird.species}")


def _names(bird: Traits) -> list[Component | str]:
    return [bird.common_name, " ", html.I(bird.species)]


def _values(bird: Traits) -> Component:
    rows = [
        html.Tr(
            [
                html.Th(TRAIT_LABELS[each.trait], scope="row"),
                html.Td(f"{each.value:g}"),
                html.Td([html.B(f"{each.basis.capitalize()}: "), each.source]),
            ]
        )
        for each in bird.sources
    ]
    return html.Table(html.Tbody(rows))
