"""The fit of the Why page, which What if also draws on."""

from typing import Any

from birddash.analysis.drivers import Drivers, fit_drivers
from birddash.analysis.drivers.records import gather_records
from birddash.cards.card import Analysis, Context
from birddash.cards.common import Seeded
from birddash.cards.settings import number
from birddash.data import Study
from birddash.topics.shared.counting import CountingSettings
from birddash.topics.shared.field_records import THE_FIT, MaturitySettings, has_records
from birddash.topics.shared.fit_file import FitFile


class DriversSettings(Seeded, MaturitySettings, CountingSettings):
    split: int | None = number(
        "Compare before and from",
        None,
        0,
        3000,
        group=THE_FIT,
        placeholder="the latest turn",
        help="The first of the later years. By default the latest turn in the counts or the rates, or the middle year.",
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
DRIVERS_FILE = FitFile("drivers.json", "drivers", DRIVERS)
