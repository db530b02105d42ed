"""The fit of vital rates against density, which What if and Compare also draw on."""

from typing import Any

from pydantic import field_validator

from birddash.analysis.vital_rates import VitalRates, fit_vital_rates
from birddash.analysis.vital_rates.problem import prepare, rates_with_records
from birddash.cards.card import Analysis, Context
from birddash.cards.common import MORE, Seeded
from birddash.cards.settings import number, select
from birddash.data import DataError, Dataset, Study
from birddash.data.life_history import rates_dataset
from birddash.topics.shared.counting import CountingSettings
from birddash.topics.shared.field_records import THE_FIT, MaturitySettings

_SAMPLERS = {"auto": "In full", "laplace": "Laplace only (approximate)"}


def has_records(study: Study, _: object = None) -> bool:
    """Whether there is anything to fit. Other topics draw on the fit, and hide its settings where there is not."""
    return bool(rates_with_records(study))


def _assumed(rate: str, label: str, high: float, flag: str) -> Any:
    return number(
        label,
        None,
        0.001,
        high,
        0.01,
        group="Rates without records",
        help="The same in every year and at every density.",
        of_bird=True,
        flag=flag,
        flag_help=f"{label}, assumed where the study has no records of it.",
        shown=lambda study, _: has_records(study) and rate not in rates_with_records(study),
    )


class FitSettings(Seeded, MaturitySettings, CountingSettings):
    K: float | None = number(
        "Carrying capacity K",
        None,
        1e-6,
        1e12,
        group=THE_FIT,
        placeholder="from the counts",
        of_bird=True,
        help="In the counts' unit.",
        shown=has_records,
    )
    assumed_fecundity: float | None = _assumed("fecundity", "Fledglings per female", 100, "fecundity")
    assumed_juvenile: float | None = _assumed("juvenile", "Juvenile survival", 0.999, "juvenile-survival")
    assumed_adult: float | None = _assumed("adult", "Adult survival", 0.999, "adult-survival")
    sampler: str = select("Sampler", "auto", _SAMPLERS, group=MORE, shown=has_records)

    @field_validator("sampler", mode="before")
    @classmethod
    def _as_stored(cls, value: str) -> str:
        """Stored links and bundles may ask for NUTS, which drew from the same posterior."""
        return "auto" if value == "nuts" else value

    def inputs(self, study: Study) -> dict[str, Any]:
        given = {"fecundity": self.assumed_fecundity, "juvenile": self.assumed_juvenile, "adult": self.assumed_adult}
        assumed = {rate: value for rate, value in given.items() if value is not None}
        bird = {"K": self.K, "age_at_maturity": self.age_at_maturity, "assumed": assumed}
        return {"series": self.series(study), "census_cv": self.given_cv(), **bird}


def _run(context: Context, settings: FitSettings) -> VitalRates:
    return fit_vital_rates(
        context.study,
        **settings.inputs(context.study),
        sampler=settings.sampler,
        seed=settings.seed,
        progress=context.progress,
        preview=context.preview,
    )


def fitted_rates(fit: VitalRates) -> list[Dataset]:
    """The posterior means as a data set of vital rates, if they can be relied on."""
    if not (fit.convergence and fit.convergence.converged):
        return []
    try:
        return [rates_dataset([fit.life_history], "Posterior means of a fit to field records")]
    except DataError:  # beyond the bounds of any real bird
        return []


FIT = Analysis(
    "vital-rates",
    FitSettings,
    VitalRates,
    _run,
    start_label="Fit the vital rates",
    inputs=lambda study, settings: prepare(study, **settings.inputs(study)),
    yields=fitted_rates,
)
