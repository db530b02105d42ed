"""birddash vital-rates"""

import typer

from birddash.analysis.vital_rates import VitalRates
from birddash.analysis.vital_rates.problem import MissingRates
from birddash.cards.command.flags import command
from birddash.cards.command.output import print_cards, print_json
from birddash.cards.command.run import Records, Run
from birddash.data import DataError
from birddash.topics.shared.vital_rates_fit import FIT
from birddash.topics.vital_rates.cards import BY_DENSITY, LACK, PREDICTIONS, CurveChoice, YearDisplay
from birddash.topics.vital_rates.tables import draws_table, rates_table, year_table
from birddash.topics.vital_rates.topic import TOPIC
from birddash.topics.vital_rates.wording import used


@command(FIT.settings, YearDisplay, CurveChoice)
def vital_rates(run: Run, study: Records) -> None:
    """Fecundity, juvenile and adult survival against density, from field records."""
    try:
        evaluation = run.evaluate(run.load_one_population(study), FIT)
    except MissingRates as missing:
        flags = (f"--{FIT.settings.controls()[f'assumed_{rate}'].flag}" for rate in missing.rates)
        raise DataError(f"{missing} Use {' and '.join(flags)}.") from None
    fit = evaluation.result(FIT)
    run.write(evaluation, TOPIC.cards, draws=draws_table(fit), rates=rates_table(fit), rates_by_year=year_table(fit))
    if run.as_json:
        print_json(fit)
    else:
        _print_parameters(fit)
        print_cards(evaluation, (BY_DENSITY, LACK, PREDICTIONS))


def _print_parameters(fit: VitalRates) -> None:
    typer.secho(used(fit), bold=True)
    typer.echo(f"{'':24}{'mean':>8}{'sd':>8}{'2.5%':>8}{'97.5%':>8}")
    for name, each in fit.parameters.items():
        typer.echo(f"{name:24}" + "".join(f"{value:8.3f}" for value in (each.mean, each.sd, *each.interval)))
    typer.echo()
