"""birddash climate, and rate-models and forecast, which read the folder that `birddash ipm` wrote."""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.results import to_json
from birddash.cards.card import Card
from birddash.cards.command.flags import command
from birddash.cards.command.output import print_cards, print_json, progress_bar
from birddash.cards.command.run import Run, print_each, results_of
from birddash.cards.common import YearSettings, pick
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.data.climate import is_monthly_ensemble
from birddash.topics.climate.by_age import dynamics
from birddash.topics.climate.by_age.fan import AGE_FAN, AGE_FORECAST, AGE_HINDCAST
from birddash.topics.climate.by_age.rates import BY_CLIMATE, REFIT, all_rankings, coefficient_table
from birddash.topics.climate.effect import EFFECT, TRIALS
from birddash.topics.climate.fans import FAN, SHARES
from birddash.topics.climate.models import REGRESSIONS, VARIABLES
from birddash.topics.climate.topic import EVIDENCE, SCENARIOS
from birddash.topics.shared import climate_flags as flags
from birddash.topics.shared.climate_settings import PathSettings
from birddash.topics.shared.fit_folder import open_folder
from birddash.topics.shared.rate_models import MODELS, ModelSettings

Folder = Annotated[Path, typer.Argument(help="What `birddash ipm --out` wrote, or annual rates, numbers and climate.")]
_IN_ANY_SCENARIO, _BY_SCENARIO = (dynamics.LIFE_CYCLE, dynamics.LASTING_CLIMATE), (AGE_FAN, dynamics.HARD_WINTER)


@command(FAN.analysis.settings, without=flags.SET_BY_MONTHS)
def climate(
    run: Run,
    counts: Annotated[Path, typer.Argument(help="Counts by year, or a study that holds the climate too.")],
    climate: flags.ClimateFile = None,
    scenarios: flags.ScenarioFile = None,
    months: flags.Months = None,
) -> None:
    """Fit density and climate to counts, and project them under climate scenarios."""
    study = run.load(counts, climate, scenarios, expect=("counts" if climate else None, "climate", "ensemble"))
    if "climate" not in study:
        raise DataError("Give the observed climate with --climate FILE.")
    # A place's ensemble is not insisted on: past its end, the pathways take over with its warming factor.
    of_a_place = scenarios and is_monthly_ensemble(study["ensemble"])
    run.state.update(flags.implied_settings(run.state, months, None if of_a_place else scenarios))
    done, refused = run.each_population(study, FAN.analysis)
    several = len(done) + len(refused) > 1
    for name, evaluation in done.items():
        run.write(evaluation, [*SCENARIOS.own_cards, *EVIDENCE.own_cards], name if several else "")
    if run.as_json:
        results = {name: _as_json(evaluation) for name, evaluation in done.items()}
        print_json({"populations": results, "refused": refused} if several else next(iter(results.values())))
    else:
        print_each(done, refused, (EFFECT, FAN, TRIALS, REGRESSIONS))
        typer.echo("".join(f"\n{evaluation.show(FAN).used}" for evaluation in done.values()))


def _as_json(evaluation: Evaluation) -> dict[str, Any]:
    parts = results_of(evaluation, models=REGRESSIONS, variables=VARIABLES, uncertainty=SHARES, backtest=TRIALS)
    parts["noise_check"], reasons = evaluation.result(EFFECT.analysis).noise_check, parts.pop("reasons")
    if parts["noise_check"] is None:
        reasons["noise_check"] = "It needs five changes from one year to the next, in counts that vary."
    parts["hindcast"] = parts["backtest"] and parts["backtest"].hindcast
    # Counts with many gaps suit the course alone, and have no regressions.
    models = to_json(parts.pop("models"), with_bulk=False) or dict.fromkeys(("transitions", "best", "models"))
    reasons |= {key: reasons["models"] for key, value in models.items() if value is None}
    fans = to_json(evaluation.result(FAN.analysis), with_bulk=False)
    caveats = list(dict.fromkeys([*(models.get("caveats") or ()), *fans["caveats"]]))
    return models | fans | parts | {"caveats": caveats, "reasons": fans["reasons"] | reasons}


@command(YearSettings, MODELS.settings, ModelSettings, without=flags.SET_BY_MONTHS)
def rate_models(run: Run, folder: Folder, climate: flags.ClimateFile = None, months: flags.Months = None) -> None:
    """Rank models of survival, recruitment and immigrants against climate and density."""
    run.state.update(flags.implied_settings(run.state, months))
    with progress_bar() as progress:
        evaluation = open_folder(folder, climate, None, run.reading, run.state, progress)
        models = evaluation.result(MODELS)
        refit = results_of(evaluation, refit=REFIT)
    cards: list[Card[Any]] = [BY_CLIMATE, REFIT] if refit["refit"] else [BY_CLIMATE]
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


@command(YearSettings, dynamics.WinterSettings, PathSettings, without=("highlight", *flags.SET_BY_MONTHS))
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
        future, _ = dynamics.WinterSettings.read(run.state).future(common.study, common.result(MODELS))
        pick(future.each, scenario, "scenario")
        common.result(AGE_HINDCAST)
        each = {name: _under(common, name) for name in ([scenario] if scenario else future.each)}
        for done, (name, evaluation) in enumerate(each.items()):
            progress(future.each[name].label, done / len(each))
            evaluation.result(AGE_FORECAST)
    run.write(common, _IN_ANY_SCENARIO)
    for name, evaluation in each.items():
        run.write(evaluation, _BY_SCENARIO, name)
    if run.as_json:
        by_scenario = {
            name: results_of(one, forecast=AGE_FORECAST, hard_winter=dynamics.HARD_WINTER) for name, one in each.items()
        }
        rest = results_of(
            common,
            life_cycle=dynamics.LIFE_CYCLE,
            regulation=dynamics.REGULATION,
            recovery=dynamics.RECOVERY,
            hindcast=AGE_HINDCAST,
        )
        print_json({"source": future.source, "scenarios": by_scenario, **rest})
        return
    said: set[str] = set()
    typer.secho(next(iter(each.values())).show(AGE_FAN).used, underline=True)
    print_cards(common, _IN_ANY_SCENARIO, said)
    for name, evaluation in each.items():
        typer.secho(f"\n{future.each[name].label}", underline=True)
        print_cards(evaluation, _BY_SCENARIO, said)


def _under(common: Evaluation, scenario: str) -> Evaluation:
    evaluation = Evaluation(common.study, {**common.state, "highlight": scenario})
    evaluation.results |= common.results
    return evaluation
