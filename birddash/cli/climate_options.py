"""The flags that choose the climate and its future, for every command that has them."""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.address import state_of

ClimateFile = Annotated[Path | None, typer.Option(help="Observed climate, by year or by month.")]
Variable = Annotated[str | None, typer.Option(help="The climate column. Default: the first temperature.")]
Baseline = Annotated[str | None, typer.Option(metavar="A-B", help="Standardise on these years.")]
Months = Annotated[str, typer.Option(metavar="A-B", help="The months of a winter, in a monthly file.")]
Lag = Annotated[int, typer.Option(help="Years from a winter to its effect.")]
ScenarioFile = Annotated[Path | None, typer.Option(help="An ensemble of modelled climate.")]
Source = Annotated[str | None, typer.Option(help="ensemble, pathways or sliders.")]
Pooled = Annotated[bool, typer.Option("--pooled", help="Standardise all ensemble members alike.")]
Reshuffle = Annotated[bool, typer.Option("--reshuffle", help="Draw the members' weather afresh.")]
Warming = Annotated[float | None, typer.Option(help="For pathways: local °C for each global °C.")]
Trend = Annotated[float | None, typer.Option(help="For sliders: sds a decade.")]
Variance = Annotated[float | None, typer.Option(help="For sliders: the last year's variance over today's.")]
Until = Annotated[int | None, typer.Option(metavar="YEAR", help="The last year of the fans.")]
ParameterUncertainty = Annotated[bool, typer.Option(help="Let each path draw its own parameters.")]
Paths = Annotated[int, typer.Option(help="Simulated paths in each scenario.")]


def months_state(months: str) -> dict[str, str]:
    first, _, last = months.partition("-")
    return state_of(
        first_month=first.strip().lstrip("0") or months, last_month=(last or first).strip().lstrip("0") or months
    )


def source_state(
    source: str | None, scenarios: Path | None, warming: float | None, trend: float | None, variance: float | None
) -> dict[str, str]:
    """Where no source is named, the other flags imply it."""
    if source is None and scenarios is not None:
        source = "ensemble"
    elif source is None and (trend, variance, warming) != (None, None, None):
        source = "sliders" if warming is None else "pathways"
    return state_of(source=source, warming=warming, trend=trend, variance=variance)
