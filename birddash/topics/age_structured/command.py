"""birddash ipm, rate-models and forecast: each step reads the folder that the first one wrote."""

from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.results import to_json
from birddash.cards.command.flags import command
from birddash.cards.command.output import print_cards, print_json, progress_bar
from birddash.cards.command.run import Records, Run, results_of
from birddash.cards.common import YearSettings, pick
from birddash.cards.evaluation import Evaluation
from birddash.topics.age_structured.curves import LIFE_CYCLE, REFIT
from birddash.topics.age_structured.fans import FAN, HINDCAST
from birddash.topics.age_structured.fit_folder import open_folder, write_fit
from birddash.topics.age_structured.ranking import RANKING, all_rankings, coefficient_table
from birddash.topics.age_structured.regulation import RECOVERY, REGULATION
from birddash.topics.age_structured.topic import DYNAMICS, FORECAST, RATE_MODELS, RECORDS
from birddash.topics.age_structured.winter import HARD_WINTER, WinterSettings
from birddash.topics.shared import climate_flags as flags
from birddash.topics.shared.climate_settings import PathSettings
from birddash.topics.shared.rate_models import FIT, MODELS, ModelSettings

Folder = Annotated[Path, typer.Argument(help="What `birddash ipm --out` wrote, or annual rates, numbers and climate.")]


@command(FIT.settings)
def ipm(run: Run, study: Records) -> None:
    """Survival, recruitment, numbers by age and immigrants in each year, from counts and ringing records.

    --out also writes the fit, for rate-models and forecast.
    """
    loaded = run.load_one_population(study)
    if run.out:
        run.out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the fit, not after it
    evaluation = run.evaluate(loaded, FIT)
    if run.out:
        write_fit(run.out, evaluation.result(FIT), loaded)
    run.report(evaluation, RECORDS.own_cards, lambda: evaluation.result(FIT))


@command(YearSettings, MODELS.settings, ModelSettings, without=flags.SET_BY_MONTHS)
def rate_models(run: Run, folder: Folder, climate: flags.ClimateFile = None, months: flags.Months = None) -> None:
    """Rank models of survival, recruitment and immigrants against climate and density."""
    run.state.update(flags.implied_settings(run.state, months))
    with progress_bar() as progress:
        evaluation = open_folder(folder, climate, None, run.reading, run.state, progress)
        models = evaluation.result(MODELS)
        refit = results_of(evaluation, refit=REFIT)
    cards = [card for card in RATE_MODELS.own_cards if card is not RANKING and (card is not REFIT or refit["refit"])]
    run.write(evaluation, cards, rate_models=all_rankings(models), coefficients=coefficient_table(models))
    if run.as_json:
        print_json(to_json(models, with_bulk=False) | refit)
    else:
        _print_rankings(models)
        print_cards(evaluation, cards)


def _print_rankings(models: RateModels) -> None:
    typer.secho(f"{models.name}, rates of {models.years}; {models.timing}.", underline=True)
    for rate, rows in models.ranking.items():
        typer.secho(f"{rate.capitalize():28}{'AICc':>10}{'ΔAICc':>9}{'weight':>8}  variable", bold=True)
        for row in rows:
            typer.echo(
                f"  {row.form:26}{row.aicc:10.2f}{row.delta_aicc:9.2f}{row.weight:8.3f}  {row.variable}".rstrip()
            )
    typer.echo("".join(f"  - {caveat}\n" for caveat in models.caveats))


@command(YearSettings, WinterSettings, PathSettings, without=("highlight", *flags.SET_BY_MONTHS))
def forecast(
    run: Run,
    folder: Folder,
    climate: flags.ClimateFile = None,
    scenarios: flags.ScenarioFile = None,
    scenario: Annotated[str | None, typer.Option(help="Only this scenario, such as rcp45.")] = None,
    months: flags.Months = None,
) -> None:
    """Project the age-structured model under climate scenarios, with and without the interaction."""
    run.state.update(flags.implied_settings(run.state, months, scenarios))
    with progress_bar() as progress:
        common = open_folder(folder, climate, scenarios, run.reading, run.state, progress)
        future, _ = WinterSettings.read(run.state).future(common.study, common.result(MODELS))
        pick(future.each, scenario, "scenario")
        each = {name: _under(common, name) for name in ([scenario] if scenario else future.each)}
        for done, (name, evaluation) in enumerate(each.items()):
            progress(future.each[name].label, done / len(each))
            evaluation.result(FAN.analysis)
    run.write(common, DYNAMICS.own_cards)
    for name, evaluation in each.items():
        run.write(evaluation, FORECAST.own_cards, name)
    if run.as_json:
        by_scenario = {name: results_of(one, forecast=FAN, hard_winter=HARD_WINTER) for name, one in each.items()}
        rest = results_of(common, life_cycle=LIFE_CYCLE, regulation=REGULATION, recovery=RECOVERY, hindcast=HINDCAST)
        print_json({"source": future.source, "scenarios": by_scenario, **rest})
        return
    said: set[str] = set()
    sections = [(future.each[name].label, evaluation, FORECAST) for name, evaluation in each.items()]
    for label, evaluation, tab in [(sections[0][1].show(FAN).used, common, DYNAMICS), *sections]:
        typer.secho(label, underline=True)
        print_cards(evaluation, tab.own_cards, said)
        typer.echo()


def _under(common: Evaluation, scenario: str) -> Evaluation:
    evaluation = Evaluation(common.study, {**common.state, "highlight": scenario})
    evaluation.results |= common.results
    return evaluation


COMMANDS = (ipm, rate_models, forecast)
