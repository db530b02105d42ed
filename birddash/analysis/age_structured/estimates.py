"""What the results that follow from the rate models share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.age_structured.population import WITH, WITHOUT, Choice, PopulationModel, population_models
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.core.intervals import TAILS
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
        low, high = np.nanquantile(np.where(exists[..., None], draws, 0), TAILS, axis=-1)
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


def model_caveats(models: RateModels, variants: dict[str, PopulationModel]) -> tuple[str, ...]:
    caveats = [
        f"{rate.capitalize()}: {caveat}"
        for rate, form in variants[WITH].forms.items()
        for caveat in getattr(models, rate)[form].caveats
    ]
    if variants[WITH].forms == variants[WITHOUT].forms:
        caveats.append(
            "None of the chosen models has an interaction, so the results with and without one are the same."
        )
    elif not any(test.found for test in models.interaction.values()):
        caveats.append("The data do not establish an interaction in survival or recruitment.")
    return (*caveats, *models.source_caveats)


def typical_size(models: RateModels) -> float:
    return float(np.nanmean(models.rates.total))


class Variants:
    """The population models with and without the interaction, at the estimates and as draws of their parameters."""

    def __init__(self, models: RateModels, choice: Choice, seed: int) -> None:
        self.models, self.fitted = models, population_models(models, choice)
        self.drawn = population_models(models, choice, PARAMETER_DRAWS, seed)
        self.basis = ModelBasis.of(models, self.fitted)

    def curves(self, name: str, quantities: Callable[[PopulationModel], Iterable[Floats]]) -> list[Curve]:
        """For one variant, each of the quantities, which have a last axis of draws."""
        pairs = zip(quantities(self.fitted[name]), quantities(self.drawn[name]), strict=True)
        return [Curve.of(value[..., 0], draws) for value, draws in pairs]

    def caveats(self, *winters: float) -> tuple[str, ...]:
        """For a result that runs the models through these winters."""
        low, high = np.nanmin(self.models.winters), np.nanmax(self.models.winters)
        span = f"{low:+.1f} to {high:+.1f}".replace("-", "−")
        beyond = f"The study's weather lay {span} standard deviations (E) from average. Beyond that, the models guess."
        inside = low <= min(winters) + 0.25 and max(winters) - 0.25 <= high
        return (*([] if inside else [beyond]), *model_caveats(self.models, self.fitted))
