"""A request for a place's weather as it runs: its progress, why it failed, or what it brought."""

from typing import Self

from dash import html
from dash.development.base_component import Component
from pydantic import BaseModel

from birddash.cards.address import link
from birddash.data import DataError
from birddash.data.weather.joining import replaces_own_ensemble
from birddash.data.weather.place import Place, degrees_of
from birddash.data.weather.series import checked_variables
from birddash.service import Visit
from birddash.serving.fetches import Fetch, unsettled_fetch
from birddash.view.forms import QUIET, aside, form, refusal
from birddash.view.weather_credit import linked_credit

POLL, STATUS, ASKED = "weather-poll", "weather-status", "weather-asked"


class WeatherRequest(BaseModel):
    """As it stands in the address, under `fetching`, so that a reload finds the job again."""

    place: Place
    modelled: tuple[str, ...]

    @classmethod
    def typed(cls, latitude: str, longitude: str, modelled: str) -> Self:
        place = Place(degrees_of(latitude, "latitude"), degrees_of(longitude, "longitude"))
        return cls(place=place, modelled=tuple(checked_variables(modelled.split()) if modelled.strip() else ()))

    @classmethod
    def parse(cls, text: str) -> Self:
        latitude, longitude, modelled, *_ = *text.split("_"), "", ""
        return cls.typed(latitude, longitude, modelled)

    def __str__(self) -> str:
        return f"{self.place.latitude:g}_{self.place.longitude:g}_{' '.join(self.modelled)}"

    def fetch(self, visit: Visit, ref: str) -> Fetch:
        return Fetch(visit, ref, "weather", vars(self.place) | {"modelled": self.modelled})


def left_waiting(visit: Visit, ref: str) -> WeatherRequest | None:
    """The visitor's last request for this study, unless they have saved or dismissed it."""
    asked = unsettled_fetch(visit, ref, "weather")
    return (
        WeatherRequest(place=Place(asked["latitude"], asked["longitude"]), modelled=asked["modelled"])
        if asked
        else None
    )


def fetch_news(visit: Visit, ref: str) -> Component | None:
    """For an editor who left the Data page before their request had ended."""
    request = left_waiting(visit, ref)
    status = request.fetch(visit, ref).status() if request else None
    if status is None or status.state not in ("failed", "done"):
        return None
    said, action = ("could not be fetched", "See why") if status.state == "failed" else ("has arrived", "Add it")
    there = html.A(action, href=link("data", tab="study", ask="give-place"))
    return html.P([f"The weather that you asked for {said}. ", there], role="status")


def fetch_status(visit: Visit, ref: str, asked: str) -> tuple[list[Component], bool]:
    """What to show, and whether the job has ended."""
    try:
        request = WeatherRequest.parse(asked)
        fetch = request.fetch(visit, ref)
        status, route, body = fetch.status(), f"studies/{ref}/weather", {"asked": asked}
        if status is None or status.state == "cancelled":
            return [], True
        if status.state == "failed":
            dismiss = form(f"{route}/dismiss", (), "Dismiss", QUIET, body=body)
            return [refusal(f"{status.message} The study is unchanged."), dismiss], True
        if status.state != "done":
            bar = html.Progress(value=f"{status.done:.3f}", max=1, title="Fetching the weather")
            cancel = form(f"{route}/cancel", (), "Cancel", QUIET, body=body)
            return [
                html.Div([html.Span(status.stage or "Waiting to start"), bar, cancel], className="bd-progress")
            ], False
        datasets = fetch.datasets()
    except DataError as problem:
        return [refusal(problem)], True
    years = datasets[0].table["year"]
    replaced = replaces_own_ensemble(visit.study(ref), datasets)
    return [
        html.P(html.B(f"The weather at {request.place} has arrived, for {years.min()}–{years.max()}.")),
        *(html.P(linked_credit(dataset.source), className="bd-source") for dataset in datasets),
        *([aside("It takes the place of the study's climate ensemble, which the history keeps.")] if replaced else []),
        html.Div(
            [
                form(f"{route}/save", (), "Add it to the study", body=body),
                form(f"{route}/dismiss", (), "Dismiss", QUIET, body=body),
            ],
            className="bd-row",
        ),
    ], True
