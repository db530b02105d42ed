"""birddash climate"""

from pathlib import Path
from typing import Annotated, Any

import typer

from birddash.analysis.results import to_json
from birddash.cards.command.flags import command
from birddash.cards.command.output import print_cards, print_json
from birddash.cards.command.run import Run, results_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.data.climate import is_monthly_ensemble
from birddash.topics.climate.by_age.command import forecast, rate_models
from birddash.topics.climate.checks import BACKTEST, HINDCAST, NOISE
from birddash.topics.climate.fans import FAN
from birddash.topics.climate.models import MODELS, RESPONSE, VARIABLES
from birddash.topics.climate.outlook import RISK, SHARES
from birddash.topics.climate.topic import TOPIC
from birddash.topics.shared import climate_flags as flags


@command(RISK.analysis.settings, without=flags.SET_BY_MONTHS)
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
    done, refused = run.each_population(study, RISK.analysis)
    several = len(done) + len(refused) > 1
    if run.as_json:
        results = {name: _as_json(evaluation) for name, evaluation in done.items()}
        print_json({"populations": results, "refused": refused} if several else next(iter(results.values())))
    else:
        for evaluation in done.values():
            typer.secho(evaluation.show(FAN).used, underline=True)
            print_cards(evaluation, (MODELS, RESPONSE, FAN, RISK, NOISE, HINDCAST, BACKTEST))
            typer.echo()
        for name, reason in refused.items():
            typer.echo(f"{name} was refused: {reason}")
    for name, evaluation in done.items():
        run.write(evaluation, [card for card in TOPIC.cards if card.needs == FAN.needs], name if several else "")


def _as_json(evaluation: Evaluation) -> dict[str, Any]:
    result = to_json(evaluation.result(RISK.analysis), with_bulk=False)
    try:
        models = to_json(evaluation.result(MODELS.analysis), with_bulk=False)
    except DataError as refusal:  # counts with many gaps suit the state-space model alone
        models = {"transitions": None, "best": None, "models": None, "caveats": []}
        result["reasons"] |= dict.fromkeys(("transitions", "best", "models"), str(refusal))
    result = models | result | {"caveats": list(dict.fromkeys(models["caveats"] + result["caveats"]))}
    parts = results_of(
        evaluation,
        response=RESPONSE,
        variables=VARIABLES,
        uncertainty=SHARES,
        noise_check=NOISE,
        hindcast=HINDCAST,
        backtest=BACKTEST,
    )
    return result | parts | {"reasons": result["reasons"] | parts["reasons"]}


COMMANDS = (climate, rate_models, forecast)
