"""birddash forecast"""

from typing import Annotated, Any

import typer

from birddash.cards.address import state_of
from birddash.cards.card import Card
from birddash.cards.common import pick
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.age_structured import DYNAMICS_CARDS, FORECAST_CARDS
from birddash.cards.topics.age_structured.curves import LIFE_CYCLE
from birddash.cards.topics.age_structured.fans import FAN, HINDCAST
from birddash.cards.topics.age_structured.regulation import RECOVERY, REGULATION
from birddash.cards.topics.age_structured.steps import MODELS
from birddash.cards.topics.age_structured.winter import HARD_WINTER
from birddash.cli import climate_options as flags
from birddash.cli.fit_folder import Exclude, Folder, RateForm, Years, forms_state, open_folder
from birddash.cli.inputs import ReadingOption
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError

_COMMON: dict[str, Card[Any, Any]] = {
    "life_cycle": LIFE_CYCLE,
    "regulation": REGULATION,
    "recovery": RECOVERY,
    "hindcast": HINDCAST,
}


def forecast(
    folder: Folder,
    climate: flags.ClimateFile = None,
    variable: flags.Variable = None,
    baseline: flags.Baseline = None,
    months: flags.Months = "12-2",
    lag: flags.Lag = 0,
    years: Years = None,
    exclude: Exclude = None,
    survival: RateForm = "best",
    recruitment: RateForm = "best",
    immigrants: RateForm = "best",
    scenarios: flags.ScenarioFile = None,
    scenario: Annotated[str | None, typer.Option(help="Only this scenario, such as rcp45.")] = None,
    source: flags.Source = None,
    pooled: flags.Pooled = False,
    reshuffle: flags.Reshuffle = False,
    warming: flags.Warming = None,
    trend: flags.Trend = None,
    variance: flags.Variance = None,
    until: flags.Until = None,
    hard_winter: Annotated[float, typer.Option(help="The one hard winter, in standard deviations.")] = -2.0,
    parameter_uncertainty: flags.ParameterUncertainty = True,
    paths: flags.Paths = 4000,
    seed: Seed = 1,
    reading: ReadingOption = None,
    as_json: AsJson = False,
    out: OutFolder = None,
) -> None:
    """Project the age-structured model under climate scenarios, with and without the interaction."""
    state = state_of(variable=variable, baseline=baseline, lag=lag, years=years, exclude=exclude, seed=seed)
    state |= state_of(pooled=pooled, reshuffle=reshuffle, until=until, hard_winter=hard_winter)
    state |= state_of(parameter_uncertainty=parameter_uncertainty, paths=paths)
    state |= flags.months_state(months) | flags.source_state(source, scenarios, warming, trend, variance)
    state |= forms_state(survival, recruitment, immigrants)
    settings = HARD_WINTER.analysis.settings.read(state)
    with progress_bar() as progress:
        common = open_folder(folder, climate, scenarios, reading, state, progress)
        future, _ = settings.future(common.study, common.result(MODELS))
        pick(future.each, scenario, "scenario")
        each = {name: _under(common, name) for name in ([scenario] if scenario else future.each)}
        for done, (name, evaluation) in enumerate(each.items()):
            progress(future.each[name].label, done / len(each))
            evaluation.result(FAN.analysis)
    if out:
        write_cards(out, common, DYNAMICS_CARDS)
        for name, evaluation in each.items():
            write_cards(out, evaluation, FORECAST_CARDS, name)
    if as_json:
        parts: dict[str, Card[Any, Any]] = {"forecast": FAN, "hard_winter": HARD_WINTER}
        by_scenario = {name: _results(evaluation, parts) for name, evaluation in each.items()}
        print_json({"source": future.source, "scenarios": by_scenario, **_results(common, _COMMON)})
    else:
        _print(common, {future.each[name].label: evaluation for name, evaluation in each.items()})


def _under(common: Evaluation, scenario: str) -> Evaluation:
    evaluation = Evaluation(common.study, {**common.state, "highlight": scenario})
    evaluation.results |= common.results
    return evaluation


def _results(evaluation: Evaluation, cards: dict[str, Card[Any, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {"reasons": {}}
    for key, card in cards.items():
        try:
            found[key] = evaluation.result(card.analysis)
        except DataError as refusal:
            found[key], found["reasons"][key] = None, str(refusal)
    return found


def _print(common: Evaluation, scenarios: dict[str, Evaluation]) -> None:
    """The answers, then each caveat once."""
    said: set[str] = set()
    sections = [("", common, DYNAMICS_CARDS), *((label, each, FORECAST_CARDS) for label, each in scenarios.items())]
    for label, evaluation, cards in sections:
        typer.secho(label or next(iter(scenarios.values())).show(FAN).used, underline=True)
        print_cards(evaluation, cards, said)
        typer.echo()
