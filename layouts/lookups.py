"""The Data page's look-ups: any bird by name, and a study's species and weather."""

from contextlib import suppress

from dash import dcc, html
from dash.development.base_component import Component

from birddash.cards.address import State, link
from birddash.data import AgeTable, DataError, Study, Traits
from birddash.data.species.filling import fill_gaps, regional_seabirds, species_named, unidentified
from birddash.data.species.seabirds import region_of, seabirds
from birddash.data.species.tables import is_downloaded, species_tables
from birddash.data.weather.place import Sites
from birddash.data.weather.series import CREDIT, VARIABLES
from birddash.service import Visit
from birddash.service.catalogue import downloads
from birddash.service.weather import SWITCHED_OFF
from birddash.view import weather_fetch
from birddash.view.bird_search import SIZE, Purpose, bird_search
from birddash.view.forms import QUIET, aside, form, labelled, menu, refusal, text_box

_MOST_LISTED = 30
_POLL_MS = 700
_WIDE_KM = 100
_MODELLED = {
    "temperature": "Temperature (takes a minute)",
    **{f"temperature {name}": f"Temperature and {name} (two minutes)" for name in VARIABLES if name != "temperature"},
    "": "None: only the observed weather",
}


def any_bird() -> Component:
    intro = "Published survival, age at first breeding, generation length and clutch size of 11,000 species."
    search = html.Div(bird_search("English or scientific name", Purpose(use="curves")), className="bd-box")
    return html.Section([html.H2("Any bird"), aside(intro), search], id="any-bird", className="bd-catalogue")


def study_lookups(visit: Visit, ref: str, state: State) -> Component:
    """For the newest version of a study that the visitor may edit."""
    study = visit.study(ref)
    try:
        species = _species(visit, ref, study)
    except DataError as problem:
        species = [refusal(problem)]
    weather = _weather(visit, ref, study, state.get("fetching") or str(weather_fetch.left_waiting(visit, ref) or ""))
    return html.Div(
        [
            html.Section([html.H2("Which bird is it?"), *species], id="name-species", className="bd-box"),
            html.Section([html.H2("Weather for its place"), *weather], id="give-place", className="bd-box"),
        ],
        className="bd-lookups",
    )


def _species(visit: Visit, ref: str, study: Study) -> list[Component | None]:
    if not species_named(study):
        return [aside("Add counts first. Their species can then be looked up here.")]
    held, route = downloads(visit.services.config), f"studies/{ref}/species"
    about = "Published survival, age at first breeding, generation length and clutch size. Your own values always stay."
    fill = form(f"{route}/fill", (), "Fill the gaps", waiting="Looking up…")
    if not is_downloaded(held):
        return [
            aside(about),
            html.Div([fill, html.Small(f"The first use downloads {SIZE} of tables.")], className="bd-row"),
        ]
    tables = species_tables(held)
    filled, open_names = fill_gaps(study, tables, seabirds(held)), unidentified(study, tables)
    renamed = [
        html.Li([f"{name}: {bird.common_name}, ", html.I(bird.species)]) for name, bird in filled.renamed.items()
    ]
    regions = [
        _region_form(route, study.age_tables[name], bird, seabirds(held).regions(bird.species))
        for name, bird in regional_seabirds(study, tables).items()
    ]
    done = None if filled.datasets or not filled.matched else _done(list(filled.matched.values()))
    return [
        aside(about),
        html.Div(fill, className="bd-row") if filled.datasets else done,
        html.P(["Not yet matched to one species: ", html.B(_listed(open_names)), "."]) if open_names else None,
        bird_search("Find the bird by name", Purpose(use="study", ref=ref), open_names[0]) if open_names else None,
        _fold(f"{len(renamed)} matched under another name", html.Ul(renamed)) if renamed else None,
        _fold("British seabirds: choose a region or colony", *regions, is_open=len(regions) == 1) if regions else None,
    ]


def _done(birds: list[Traits]) -> Component:
    pages = {
        "Life history": link("life-history"),
        "Regulation": link("variability", tab="regulation"),
        "What if": link("what-if"),
    }
    links = [html.A(label, href=address) for label, address in pages.items()]
    whom = f"the {birds[0].common_name}" if len(birds) == 1 else f"{len(birds)} species"
    said = f"The tables have nothing more to add for {whom}. The study's table of traits names each value's source."
    return html.Div([html.P(said), html.Div(links, className="bd-chips")])


def _region_form(route: str, table: AgeTable, bird: Traits, regions: list[str]) -> Component:
    choice = menu({region: region for region in regions}, region_of(table.productivity), name="region")
    field = labelled(f"Productivity of the {bird.common_name}, from", choice)
    return form(f"{route}/region", [field], "Use this region", QUIET, f" for {table.name}", body={"name": table.name})


def _listed(names: list[str]) -> str:
    return "; ".join(names[:_MOST_LISTED]) + (f"; and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED))


def _fold(title: str, *content: Component, is_open: bool = False) -> Component:
    return html.Details([html.Summary(title), *content], open=is_open)


def _weather(visit: Visit, ref: str, study: Study, asked: str) -> list[Component | None]:
    if not visit.services.config.weather:
        return [aside(SWITCHED_OFF)]
    sites, place, modelled, hint = Sites.of(study), None, "temperature", "South and west are negative."
    if sites:
        place, hint = (
            sites.place,
            "The study's own position" + (f": the middle of {sites.sites} sites" * (sites.sites > 1)),
        )
        hint += f", some {sites.farthest_km:.0f} km away." if sites.farthest_km > _WIDE_KM else "."
    shown, ended = weather_fetch.fetch_status(visit, ref, asked) if asked else ([], True)
    with suppress(DataError):
        request = weather_fetch.WeatherRequest.parse(asked)
        place, modelled = request.place, " ".join(request.modelled)
    position = [
        text_box(name.capitalize(), name, f"{getattr(place, name):g}" if place else "", placeholder=example)
        for name, example in (("latitude", "58.1"), ("longitude", "−7.2"))
    ]
    fields = [
        html.Div([html.Div(position, className="bd-pair"), html.Small(hint)]),
        labelled("Climate models to 2050, for the fans", menu(_MODELLED, modelled, name="modelled")),
    ]
    has_weather = "climate" in study and CREDIT in study["climate"].source
    return [
        aside(
            "Monthly temperature, precipitation, snowfall and wind since 1940, from Open-Meteo. You see what would be "
            "sent, and are asked first." + " This study has such weather already." * has_weather
        ),
        form(f"studies/{ref}/weather/start", fields, "Get the weather…", QUIET if shown else "bd-button"),
        html.Div(shown, id=weather_fetch.STATUS),
        dcc.Store(weather_fetch.ASKED, data={"ref": ref, "asked": asked}),
        dcc.Interval(weather_fetch.POLL, _POLL_MS, disabled=ended),
    ]
