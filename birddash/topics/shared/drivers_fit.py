"""The fit of the Why page, which What if also draws on, and the file in which `birddash drivers` hands it on."""

from pathlib import Path
from typing import Any

import orjson

from birddash.analysis.drivers import Drivers, fit_drivers
from birddash.analysis.drivers.records import KINDS, gather_records
from birddash.analysis.results import from_json, to_json
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded
from birddash.cards.settings import number
from birddash.data import DataError, Study
from birddash.topics.shared.counting import CountingSettings
from birddash.topics.shared.field_records import THE_FIT, MaturitySettings, has_records

__all__ = ["DRIVERS", "NEEDS", "has_records", "read_fit", "write_fit"]

NEEDS = ("counts", "|".join(KINDS))
FIT_FILE, FIT_FORMAT = "drivers.json", 1


class DriversSettings(Seeded, MaturitySettings, CountingSettings):
    split: int | None = number(
        "Compare before and from",
        None,
        0,
        3000,
        group=THE_FIT,
        placeholder="the latest turn",
        help="The first of the later years. By default the latest turn or step in the counts, or the middle year.",
        of_bird=True,
        shown=has_records,
    )

    def inputs(self, study: Study) -> dict[str, Any]:
        given = {"age_at_maturity": self.age_at_maturity, "census_cv": self.given_cv(), "split": self.split}
        return {"study": study, "series": self.series(study), **given}


def _run(context: Context, settings: DriversSettings) -> Drivers:
    inputs = settings.inputs(context.study)
    return fit_drivers(**inputs, seed=settings.seed, progress=context.progress, preview=context.preview)


DRIVERS = Analysis(
    "drivers", DriversSettings, Drivers, _run, inputs=lambda study, settings: gather_records(**settings.inputs(study))
)


def write_fit(folder: Path, fit: Drivers) -> None:
    (folder / FIT_FILE).write_bytes(orjson.dumps({"format": FIT_FORMAT, "fit": to_json(fit)}))


def read_fit(folder: Path) -> Drivers | None:
    """None if the folder holds no fit."""
    if not (path := folder / FIT_FILE).is_file():
        return None
    try:
        stored = orjson.loads(path.read_bytes())
        if stored["format"] <= FIT_FORMAT:
            return from_json(Drivers, stored["fit"])
    except (ValueError, KeyError, TypeError, AttributeError, IndexError):
        raise DataError(f"{path} is damaged, or is not a fit. Run `birddash drivers` again.") from None
    raise DataError(f"{path} was written by a newer birddash. Upgrade to open it.")
