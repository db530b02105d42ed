"""birddash vital-rates"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.analysis.vital_rates import VitalRates
from birddash.analysis.vital_rates.problem import MissingRates
from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics import vital_rates as cards
from birddash.cards.topics.vital_rates.fit import FIT, draws_table, rates_table
from birddash.cards.topics.vital_rates.wording import used
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, OutFolder, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError

_SUMMARY = (cards.BY_DENSITY, cards.BY_YEAR, cards.LACK, cards.PREDICTIONS, cards.CONVERGENCE)
_FLAGS = {"fecundity": "--fecundity", "juvenile": "--juvenile-survival", "adult": "--adult-survival"}


def vital_rates(
    study: Annotated[list[Path], typer.Argument(help="Counts and field records: a folder, zip, workbook or files.")],
    K: Annotated[float | None, typer.Option("--K", help="Carrying capacity. By default, from the counts.")] = None,
    age_at_maturity: Annotated[int | None, typer.Option(help="In years. By default from the traits, or 1.")] = None,
    population: Annotated[str | None, typer.Option(help="Whose counts, where there are several.")] = None,
    years: Annotated[str, typer.Option(help="The years to use, such as 1979-2013.")] = "",
    exclude: Annotated[str, typer.Option(help="Years to leave out, such as 1987,1990-1992.")] = "",
    fecundity: Annotated[float | None, typer.Option(help="Fledglings per female, without breeding records.")] = None,
    juvenile_survival: Annotated[float | None, typer.Option(help="Assumed, without ringed young.")] = None,
    adult_survival: Annotated[float | None, typer.Option(help="Assumed, without adult captures.")] = None,
    sampler: Annotated[str, typer.Option(help="auto, nuts, or laplace for the approximation alone.")] = "auto",
    seed: Seed = 1,
    as_json: AsJson = False,
    out: OutFolder = None,
    reading: ReadingOption = None,
) -> None:
    """Fecundity, juvenile and adult survival against density, from field records."""
    loaded = load_study(*study, reading=reading)
    if population is None and len(loaded.populations) > 1:
        names = ", ".join(list(loaded.populations)[:8])
        raise DataError(
            f"The counts hold several populations. Name the one with the records with --population: {names}."
        )
    state = state_of(K=K, age_at_maturity=age_at_maturity, population=population, years=years, exclude=exclude)
    state |= state_of(assumed_fecundity=fecundity, assumed_juvenile=juvenile_survival, assumed_adult=adult_survival)
    with progress_bar() as progress:
        evaluation = Evaluation(loaded, state | state_of(sampler=sampler, seed=seed), progress)
        try:
            fit = evaluation.result(FIT)
        except MissingRates as missing:
            raise DataError(f"{missing} Use {' and '.join(_FLAGS[rate] for rate in missing.rates)}.") from None
    if out:
        write_cards(out, evaluation, cards.CARDS)
        for name, table in (("draws", draws_table), ("rates", rates_table)):
            (out / f"{name}.csv").write_text(table(fit).to_csv(), encoding="utf-8", newline="")
    if as_json:
        print_json(fit)
    else:
        _print_parameters(fit)
        print_cards(evaluation, _SUMMARY)


def _print_parameters(fit: VitalRates) -> None:
    typer.secho(used(fit), bold=True)
    typer.echo(f"{'':24}{'mean':>8}{'sd':>8}{'2.5%':>8}{'97.5%':>8}")
    for name, each in fit.parameters.items():
        typer.echo(f"{name:24}" + "".join(f"{value:8.3f}" for value in (each.mean, each.sd, *each.interval)))
    typer.echo()
