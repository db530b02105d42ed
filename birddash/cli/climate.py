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
from birddash.cli import climate_options as flags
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
    climate: flags.ClimateFile = None,
    population: Annotated[str | None, typer.Option(help="Only this population.")] = None,
    variable: flags.Variable = None,
    years: Annotated[str | None, typer.Option(metavar="A-B", help="Use only these years of counts.")] = None,
    exclude: Annotated[str | None, typer.Option(help="Years to leave out, such as 1987,1990-1992.")] = None,
    baseline: flags.Baseline = None,
    months: flags.Months = "12-2",
    lag: flags.Lag = 0,
    scenarios: flags.ScenarioFile = None,
    source: flags.Source = None,
    pooled: flags.Pooled = False,
    reshuffle: flags.Reshuffle = False,
    warming: flags.Warming = None,
    trend: flags.Trend = None,
    variance: flags.Variance = None,
    until: flags.Until = None,
    model: Annotated[str, typer.Option(help="best, density, additive, ricker or beverton_holt.")] = "best",
    parameter_uncertainty: flags.ParameterUncertainty = True,
    threshold: Annotated[float | None, typer.Option(help="Default: half the last count.")] = None,
    paths: flags.Paths = 4000,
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
    state = state_of(
        variable=variable,
        years=years,
        exclude=exclude,
        baseline=baseline,
        lag=lag,
        pooled=pooled,
        reshuffle=reshuffle,
        until=until,
        model=model.replace("-", "_"),
        parameter_uncertainty=parameter_uncertainty,
        threshold=threshold,
        paths=paths,
        seed=seed,
    )
    state |= flags.months_state(months) | flags.source_state(source, scenarios, warming, trend, variance)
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
