"""birddash climate"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.results import Progress, to_json
from birddash.cards.address import State, state_of
from birddash.cards.card import Card
from birddash.cards.common import pick
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.climate import CARDS
from birddash.cards.topics.climate.checks import BACKTEST, HINDCAST, NOISE
from birddash.cards.topics.climate.fans import FAN
from birddash.cards.topics.climate.models import MODELS, RESPONSE, VARIABLES
from birddash.cards.topics.climate.outlook import RISK, SHARES
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError, Study

_SUMMARY = (MODELS, RESPONSE, FAN, RISK, NOISE, HINDCAST, BACKTEST)
_PARTS: dict[str, Card[Any, Any]] = {
    "response": RESPONSE,
    "variables": VARIABLES,
    "uncertainty": SHARES,
    "noise_check": NOISE,
    "hindcast": HINDCAST,
    "backtest": BACKTEST,
}


def climate(
    counts: Annotated[Path, typer.Argument(help="Counts by year, or a study that holds the climate too.")],
    climate: Annotated[Path | None, typer.Option(help="Observed climate, by year or by month.")] = None,
    population: Annotated[str | None, typer.Option(help="Only this population.")] = None,
    variable: Annotated[str | None, typer.Option(help="The climate column. Default: the first temperature.")] = None,
    years: Annotated[str | None, typer.Option(metavar="A-B", help="Use only these years of counts.")] = None,
    exclude: Annotated[str | None, typer.Option(help="Years to leave out, such as 1987,1990-1992.")] = None,
    baseline: Annotated[str | None, typer.Option(metavar="A-B", help="Standardise on these years.")] = None,
    months: Annotated[str, typer.Option(metavar="A-B", help="The months of a winter, in a monthly file.")] = "12-2",
    lag: Annotated[int, typer.Option(help="Years from a winter to its effect.")] = 0,
    scenarios: Annotated[Path | None, typer.Option(help="An ensemble of modelled climate.")] = None,
    source: Annotated[str | None, typer.Option(help="ensemble, pathways or sliders.")] = None,
    pooled: Annotated[bool, typer.Option("--pooled", help="Standardise all ensemble members alike.")] = False,
    reshuffle: Annotated[bool, typer.Option("--reshuffle", help="Draw the members' weather afresh.")] = False,
    warming: Annotated[float | None, typer.Option(help="For pathways: local °C for each global °C.")] = None,
    trend: Annotated[float | None, typer.Option(help="For sliders: sds a decade.")] = None,
    variance: Annotated[float | None, typer.Option(help="For sliders: the last year's variance over today's.")] = None,
    until: Annotated[int | None, typer.Option(metavar="YEAR", help="The last year of the fans.")] = None,
    model: Annotated[str, typer.Option(help="best, density, additive, ricker or beverton_holt.")] = "best",
    parameter_uncertainty: Annotated[bool, typer.Option(help="Let each path draw its own parameters.")] = True,
    threshold: Annotated[float | None, typer.Option(help="Default: half the last count.")] = None,
    paths: Annotated[int, typer.Option(help="Simulated paths in each scenario.")] = 4000,
    seed: Seed = 1,
    reading: ReadingOption = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Fit density and climate to counts, and project them under climate scenarios."""
    expect = ("counts" if climate else None, "climate", "ensemble")
    study = load_study(counts, climate, scenarios, reading=reading, expect=expect)
    if "climate" not in study:
        raise DataError("Give the observed climate with --climate FILE.")
    first_month, _, last_month = months.partition("-")
    if source is None and scenarios is None and (trend, variance, warming) != (None, None, None):
        source = "sliders" if warming is None else "pathways"
    state = state_of(
        variable=variable,
        years=years,
        exclude=exclude,
        baseline=baseline,
        first_month=first_month.strip().lstrip("0") or months,
        last_month=(last_month or first_month).strip().lstrip("0") or months,
        lag=lag,
        source=source or ("ensemble" if scenarios else None),
        pooled=pooled,
        reshuffle=reshuffle,
        warming=warming,
        trend=trend,
        variance=variance,
        until=until,
        model=model.replace("-", "_"),
        parameter_uncertainty=parameter_uncertainty,
        threshold=threshold,
        paths=paths,
        seed=seed,
    )
    first = pick(study.populations, population, "population").name
    names = [first] if population else list(study.populations)
    with progress_bar() as progress:
        done, refused = _evaluate(study, state, names, progress)
    if as_json:
        results = {name: _as_json(evaluation) for name, evaluation in done.items()}
        print_json(results[first] if len(names) == 1 else {"populations": results, "refused": refused})
    else:
        _print(done, refused)
    if out:
        for name, evaluation in done.items():
            write_cards(out, evaluation, CARDS, name if len(names) > 1 else "")


def _evaluate(
    study: Study, state: State, names: list[str], progress: Progress
) -> tuple[dict[str, Evaluation], dict[str, str]]:
    """A population is refused when it cannot be fitted or projected. Settings that are wrong refuse the whole run."""
    RISK.analysis.settings.read(state)
    done, refused = {}, {}
    for place, name in enumerate(names):
        progress(name, place / len(names))
        evaluation = Evaluation(study, {**state, "population": name})
        try:
            evaluation.result(MODELS.analysis)
            evaluation.result(RISK.analysis)
            done[name] = evaluation
        except DataError as refusal:
            refused[name] = str(refusal)
    if not done:
        raise DataError(next(iter(refused.values())))
    return done, refused


def _as_json(evaluation: Evaluation) -> dict[str, Any]:
    models = to_json(evaluation.result(MODELS.analysis), with_bulk=False)
    fans = to_json(evaluation.result(RISK.analysis), with_bulk=False)
    result = models | fans | {"caveats": list(dict.fromkeys(models["caveats"] + fans["caveats"]))}
    for key, card in _PARTS.items():
        try:
            result[key] = evaluation.result(card.analysis)
        except DataError as refusal:
            result[key], result["reasons"][key] = None, str(refusal)
    return result


def _print(done: dict[str, Evaluation], refused: dict[str, str]) -> None:
    for evaluation in done.values():
        typer.secho(evaluation.show(MODELS).used, underline=True)
        print_cards(evaluation, _SUMMARY)
        typer.echo()
    for name, reason in refused.items():
        typer.echo(f"{name} was refused: {reason}")
