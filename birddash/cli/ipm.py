"""birddash ipm"""

from pathlib import Path
from typing import Annotated

import typer

from birddash.cards.address import state_of
from birddash.cards.evaluation import Evaluation
from birddash.cards.topics.age_structured import FIT_CARDS
from birddash.cards.topics.age_structured.steps import FIT
from birddash.cli.fit_folder import Exclude, Years, write_fit
from birddash.cli.inputs import ReadingOption, load_study
from birddash.cli.output import AsJson, Seed, print_cards, print_json, progress_bar, write_cards
from birddash.data import DataError
from birddash.data.ringing import USUAL_CLASSES


def ipm(
    study: Annotated[
        list[Path], typer.Argument(help="Counts, captures and recruits: a folder, zip, workbook or files.")
    ],
    classes: Annotated[int, typer.Option(help="Age classes, from 2 to 8.")] = USUAL_CLASSES,
    population: Annotated[str | None, typer.Option(help="Whose counts, where there are several.")] = None,
    years: Years = None,
    exclude: Exclude = None,
    seed: Seed = 1,
    reading: ReadingOption = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(file_okay=False, help="Write the fit here, for rate-models and forecast.")
    ] = None,
) -> None:
    """Survival, recruitment, numbers by age and immigrants in each year, from counts and ringing records."""
    loaded = load_study(*study, reading=reading)
    if population is None and len(loaded.populations) > 1:
        names = ", ".join(list(loaded.populations)[:8])
        raise DataError(f"The counts hold several populations. Name the ringed one with --population: {names}.")
    state = state_of(age_classes=classes, population=population, years=years, exclude=exclude, fit_seed=seed)
    if out:
        out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the fit, not after it
    with progress_bar() as progress:
        evaluation = Evaluation(loaded, state, progress)
        fit = evaluation.result(FIT)
    if out:
        write_fit(out, fit, loaded)
        write_cards(out, evaluation, FIT_CARDS)
    if as_json:
        print_json(fit)
    else:
        print_cards(evaluation, FIT_CARDS)
