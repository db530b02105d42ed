"""Weather for a study's place: the consent, the job, and saving what it fetched."""

from typing import Any

from dash import Dash, Input, Output, State
from flask import Blueprint, Response, jsonify
from pydantic import BaseModel

from birddash.cards.address import link
from birddash.data.weather.joining import joined
from birddash.service import current_visit
from birddash.service.weather import weather_service
from birddash.view import weather_fetch as view
from birddash.view.weather_fetch import WeatherRequest

from .bodies import body

routes = Blueprint("weather", __name__, url_prefix="/api/studies/<ref>/weather")


class _Typed(BaseModel):
    latitude: str
    longitude: str
    modelled: str = ""
    agreed: str = ""  # the request that the user was shown


class _Asked(BaseModel):
    asked: str


def register(app: Dash) -> None:
    @app.callback(
        Output(view.STATUS, "children"),
        Output(view.POLL, "disabled"),
        Input(view.POLL, "n_intervals"),
        State(view.ASKED, "data"),
        prevent_initial_call=True,
    )
    def poll(_: int, asked: Any) -> Any:
        asked = asked if isinstance(asked, dict) else {}
        return view.fetch_status(current_visit(), str(asked.get("ref")), str(asked.get("asked")))


@routes.post("/start")
def start(ref: str) -> Response:
    """Nothing leaves this server until the user has agreed to the very request that would be sent."""
    visit = current_visit()
    visit.require_editor(ref)
    service, typed = weather_service(visit.services.config), body(_Typed)
    request = WeatherRequest.typed(typed.latitude, typed.longitude, typed.modelled)
    if typed.agreed != str(request):
        hosts = dict.fromkeys(map(service.host, ("archive", "climate") if request.modelled else ("archive",)))
        question = (
            f"This sends the position {request.place} to the weather service at {' and '.join(hosts)}. It is rounded "
            "to a quarter of a degree, so it points to an area up to 28 km across and not to a nest. The service also "
            "sees this server's network address, but no names, species or counts."
        )
        return jsonify(question=question, agree="Send it", agreed={"agreed": str(request)})
    request.fetch(visit, ref).start()
    return jsonify(link=link(fetching=request, ask="give-place"))


@routes.post("/cancel")
def cancel(ref: str) -> Response:
    WeatherRequest.parse(body(_Asked).asked).fetch(current_visit(), ref).cancel()
    return jsonify(link=link(fetching=""), message="The request was cancelled.")


@routes.post("/dismiss")
def dismiss(ref: str) -> Response:
    WeatherRequest.parse(body(_Asked).asked).fetch(current_visit(), ref).settle()
    return jsonify(link=link(fetching=""))


@routes.post("/save")
def save(ref: str) -> Response:
    visit, request = current_visit(), WeatherRequest.parse(body(_Asked).asked)
    fetch, study = request.fetch(visit, ref), visit.study(ref)
    saved = visit.save(ref, joined(study, fetch.datasets()), f"Weather at {request.place}", staged=())
    fetch.settle()
    then = link("climate", study=saved, fetching="") if "counts" in study else link(study=saved, fetching="")
    return jsonify(link=then, message="The weather is saved with the study.")
