"""The folder that `birddash ipm` writes, and that `rate-models` and `forecast` read."""

from collections.abc import Sequence
from pathlib import Path

import typer

from birddash.analysis.age_structured.demography import Demography
from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.analysis.results import Progress
from birddash.cards.address import State
from birddash.cards.command.inputs import load_study
from birddash.cards.common import YearSettings
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Study
from birddash.data.export import file_name, to_text
from birddash.topics.shared.fit_file import FitFile
from birddash.topics.shared.rate_models import DEMOGRAPHY, FIT, narrowed

IPM_FILE = FitFile("fit.json", "ipm", FIT)
_PASSED_ON = ("climate", "ensemble")


def write_tables(folder: Path, fit: IntegratedFit, study: Study) -> None:
    """The fit's posterior means as tidy tables, and the study's climate."""
    for dataset in Demography.of(fit).rates.datasets():
        (folder / file_name(dataset)).write_text(to_text(dataset), encoding="utf-8", newline="")
    for dataset in (study[kind] for kind in _PASSED_ON if kind in study):
        (folder / f"fit-{file_name(dataset)}").write_text(to_text(dataset), encoding="utf-8", newline="")


def open_folder(
    folder: Path,
    climate: Path | None,
    scenarios: Path | None,
    reading: Sequence[str] | None,
    state: State,
    progress: Progress,
) -> Evaluation:
    """A fit stands for its tables until someone edits them. Then the tables count, as rates given from elsewhere."""
    fit, paths = IPM_FILE.read(folder), [folder]
    if fit:
        tables = {folder / file_name(each): to_text(each) for each in Demography.of(fit).rates.datasets()}
        paths = [*tables, *(path for kind in _PASSED_ON if (path := folder / f"fit-{kind}.csv").is_file())]
        if any(path.read_text("utf-8", errors="replace") != text for path, text in tables.items()):
            typer.echo(f"The tables differ from {IPM_FILE.name}, so they are used without its draws.", err=True)
            fit = None
    study = load_study(*paths, reading=reading)
    for kind, given in zip(_PASSED_ON, (climate, scenarios), strict=True):
        if given:
            study = study.with_datasets(load_study(given, reading=reading, expect=[kind])[kind])
    if "climate" not in study:
        raise DataError("Give the observed climate with --climate FILE.")
    evaluation = Evaluation(study, state, progress)
    if fit:
        evaluation.results[DEMOGRAPHY.name] = narrowed(Demography.of(fit), YearSettings.read(state))
    return evaluation
