"""birddash weather"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.cards.command.output import AsJson, print_json, progress_bar
from birddash.data import DataError, Dataset
from birddash.data.export import to_text
from birddash.data.weather.place import Place
from birddash.data.weather.series import VARIABLES, checked_variables, modelled_weather, observed_weather
from birddash.service import load_config
from birddash.service.weather import weather_service

_MODELLED = f"With --scenarios, one or two of: {', '.join(VARIABLES)}. Repeatable."


def weather(
    latitude: Annotated[float, typer.Option(help="In degrees. South is negative.")],
    longitude: Annotated[float, typer.Option(help="In degrees. West is negative.")],
    out: Annotated[Path, typer.Option(dir_okay=False, help="Write the monthly weather since 1940 to this CSV file.")],
    scenarios: Annotated[
        Path | None, typer.Option(dir_okay=False, help="Write the climate models' months to 2050 to this CSV file.")
    ] = None,
    variable: Annotated[list[str] | None, typer.Option(help=_MODELLED, show_default="temperature")] = None,
    as_json: AsJson = False,
) -> None:
    """Fetch a place's weather from Open-Meteo. It is sent the position, rounded to a quarter of a degree."""
    service, place = weather_service(load_config()), Place(latitude, longitude)
    modelled = checked_variables(variable or ["temperature"])
    if variable and not scenarios:
        raise DataError("--variable says what the climate models are asked for, so it needs --scenarios FILE.")
    if scenarios and scenarios.resolve() == out.resolve():
        raise DataError("Give --out and --scenarios a file each.")
    typer.echo(f"Asking {service.host('archive')} for the weather at {place}.", err=True)
    with progress_bar() as progress:
        facts = {"observed": _written(out, observed_weather(service, place, progress))}
        if scenarios:
            typer.echo("The climate models follow, within a minute for each variable.", err=True)
            try:
                facts["scenarios"] = _written(scenarios, modelled_weather(service, place, modelled, progress))
            except DataError as problem:
                raise DataError(f"{problem} The observed weather is in {out}, and will not be fetched again.") from None
    if as_json:
        print_json({"latitude": place.latitude, "longitude": place.longitude, **facts})
        return
    for each in facts.values():
        typer.echo(f"{each['file']}: {each['years'][0]}–{each['years'][1]}. {each['source']}")


def _written(path: Path, dataset: Dataset) -> dict[str, Any]:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(to_text(dataset), encoding="utf-8", newline="")
    years = dataset.table["year"]
    return {"file": str(path), "years": [years.min(), years.max()], "source": dataset.source}
