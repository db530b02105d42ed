"""The file in which one command hands its fit on to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import orjson

from birddash.analysis.results import from_json, to_json
from birddash.cards.card import Analysis, Card
from birddash.cards.command.run import Run
from birddash.data import DataError, Study

R = TypeVar("R")
_FORMAT = 1


@dataclass(frozen=True)
class FitFile(Generic[R]):
    name: str
    command: str  # that writes it
    analysis: Analysis[Any, R]

    def fit(self, run: Run, study: Study, cards: Sequence[Card[Any]]) -> R:
        """Do the work of the command: fit, report, and write the file for --out."""
        if run.out:
            run.out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the fit, not after it
        evaluation = run.evaluate(study, self.analysis)
        fit = evaluation.result(self.analysis)
        if run.out:
            self.write(run.out, fit)
        run.report(evaluation, cards, lambda: fit)
        return fit

    def write(self, folder: Path, fit: R) -> None:
        (folder / self.name).write_bytes(orjson.dumps({"format": _FORMAT, "fit": to_json(fit)}))

    def read(self, folder: Path) -> R | None:
        """Without its checks, which no later command shows. None if the folder holds no fit."""
        if not (path := folder / self.name).is_file():
            return None
        try:
            stored = orjson.loads(path.read_bytes())
            if stored["format"] <= _FORMAT:
                return from_json(self.analysis.result_type, stored["fit"] | {"checks": {}})
        except (ValueError, KeyError, TypeError):
            raise DataError(f"{path} is damaged, or is not a fit. Run `birddash {self.command}` again.") from None
        raise DataError(f"{path} was written by a newer birddash. Upgrade to open it.")
