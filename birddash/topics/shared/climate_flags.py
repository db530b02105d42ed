"""The flags for the climate and its future that are not plain settings, for every command that has them."""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.address import State
from birddash.data import DataError

ClimateFile = Annotated[Path | None, typer.Option(help="Observed climate, by year or by month.")]
Months = Annotated[
    str | None, typer.Option(metavar="A-B", help="The months to use from a monthly file.", show_default="12-2")
]
ScenarioFile = Annotated[Path | None, typer.Option(help="An ensemble of modelled climate.")]
SET_BY_MONTHS = ("first_month", "last_month")


def implied_settings(state: State, months: str | None, scenarios: Path | None = None) -> dict[str, str]:
    """The two ends of --months and, where no source of scenarios is named, the one that the other flags imply."""
    implied: dict[str, str] = {}
    if "weather_window" in state and (months is not None or "lag" in state or "census_month" not in state):
        raise DataError("--window needs --census-month, and takes the place of --months and --lag.")
    if months is not None:
        first, _, last = months.partition("-")
        ends = (end.strip().lstrip("0") or months for end in (first, last or first))
        implied |= dict(zip(SET_BY_MONTHS, ends, strict=True))
    if "source" not in state and (scenarios or state.keys() & {"warming", "trend", "variance"}):
        implied["source"] = "ensemble" if scenarios else "pathways" if "warming" in state else "sliders"
    return implied
