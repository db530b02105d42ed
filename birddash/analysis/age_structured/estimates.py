"""What the results that follow from the rate models share."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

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
        leading = next(iter(variants))
        return cls(models.name, models.variable, models.years, models.timing, leading, forms)


def model_caveats(models: RateModels, variants: dict[str, PopulationModel]) -> tuple[str, ...]:
    caveats = [
        f"{rate.capitalize()}: {caveat}"
        for rate, form in variants[WITH].forms.items()
        for caveat in models.projected(rate)[form].caveats
    ]
    if variants[WITH].forms == variants[WITHOUT].forms:
        caveats.append(
            "None of the chosen models has an interaction, so the results with and without one are the same."
        )
    elif not any(test.found for test in models.interaction.values()):
        caveats.append("The data do not establish an interaction in survival or recruitment.")
    return (*caveats, *models.source_caveats)


@dataclass(frozen=True, eq=False)
class Curves:
    """Named quantities of the population models, with the interaction and without."""

    basis: ModelBasis
    variants: dict[str, dict[str, Curve]]
    caveats: tuple[str, ...]

    @property
    def leading(self) -> dict[str, Curve]:
        return self.variants[self.basis.leading]


def curves_of(
    models: RateModels,
    choice: Choice,
    seed: int,
    quantities: Callable[[PopulationModel], dict[str, Floats]],
    winters: ArrayLike,
) -> Curves:
    """The `quantities`, which have a last axis of draws, of models that are run through these `winters`."""
    fitted, drawn = population_models(models, choice), population_models(models, choice, PARAMETER_DRAWS, seed)
    values, draws = ({name: quantities(model) for name, model in each.items()} for each in (fitted, drawn))
    variants = {
        name: {key: Curve.of(value[..., 0], draws[name][key]) for key, value in values[name].items()} for name in fitted
    }
    caveats, low, high = [], np.nanmin(models.winters), np.nanmax(models.winters)
    if (lacking := max(np.isnan(each).mean(axis=-1).max() for name in fitted for each in draws[name].values())) > 0.025:
        caveats.append(f"Up to {lacking:.0%} of the plausible parameters give no equilibrium. The bands omit those.")
    if np.min(winters) < low - 0.25 or np.max(winters) > high + 0.25:
        span = f"{low:+.1f} to {high:+.1f}".replace("-", "−")
        caveats.append(
            f"The study's weather lay {span} standard deviations from average. Beyond that, the models guess."
        )
    return Curves(ModelBasis.of(models, fitted), variants, (*caveats, *model_caveats(models, fitted)))
