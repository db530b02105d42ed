"""What the results that follow from the rate models share."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.age_structured.population import WITH, WITHOUT, PopulationModel
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats

PARAMETER_DRAWS = 400


@dataclass(frozen=True, eq=False)
class Curve:
    """Estimates with their 95% intervals. NaN where the quantity does not exist."""

    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, value: Floats, draws: Floats) -> Self:
        """`draws` has a last axis more than `value`. Those that are NaN are left out."""
        exists = np.isfinite(value) & (np.isfinite(draws).mean(axis=-1) > 0.5)
        low, high = np.nanquantile(np.where(exists[..., None], draws, 0), [0.025, 0.975], axis=-1)
        return cls(value, np.where(exists, low, np.nan), np.where(exists, high, np.nan))

    def interval(self, at: int | tuple[int, ...]) -> Interval | None:
        return (float(self.low[at]), float(self.high[at])) if np.isfinite(self.low[at]) else None


@dataclass(frozen=True)
class ModelBasis:
    """Which models a result comes from.

    Attributes
    ----------
    name, variable, years, timing
        As in `RateModels`.
    leading
        The variant that answers speak of first.
    forms
        Each variant's form for each rate.
    """

    name: str
    variable: str
    years: str
    timing: str
    leading: str
    forms: dict[str, dict[str, str]]

    @classmethod
    def of(cls, models: RateModels, variants: dict[str, PopulationModel]) -> Self:
        forms = {name: variant.forms for name, variant in variants.items()}
        return cls(models.name, models.variable, models.years, models.timing, next(iter(variants)), forms)

    @property
    def other(self) -> str:
        return WITHOUT if self.leading == WITH else WITH


def model_caveats(models: RateModels, variants: dict[str, PopulationModel]) -> tuple[str, ...]:
    caveats = [
        f"{rate.capitalize()}: {caveat}"
        for rate, form in variants[WITH].forms.items()
        for caveat in getattr(models, rate)[form].caveats
    ]
    if variants[WITH].forms == variants[WITHOUT].forms:
        caveats.append("None of the chosen models has an interaction, so the two variants are the same.")
    elif not any(test.found for test in models.interaction.values()):
        caveats.append("The data do not establish an interaction in survival or recruitment.")
    return (*caveats, *models.source_caveats)


def typical_size(models: RateModels) -> float:
    return float(np.nanmean(models.rates.total))


def winter_range_caveat(models: RateModels, coldest: float, mildest: float) -> tuple[str, ...]:
    low, high = np.nanmin(models.winters), np.nanmax(models.winters)
    if low <= coldest + 0.25 and mildest - 0.25 <= high:
        return ()
    return (f"The winters in the fit span E = {low:+.1f} to {high:+.1f}. Beyond them the models extrapolate.",)
