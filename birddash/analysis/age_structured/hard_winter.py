"""Today's climate against a future one: the equilibrium, its immigrants, and what one hard winter does to it."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.estimates import Curve, ModelBasis, Variants, typical_size
from birddash.analysis.age_structured.population import Choice, PopulationModel
from birddash.analysis.age_structured.projection import equilibrium, expected_step
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.regulation import NO_EQUILIBRIUM
from birddash.analysis.climate.scenarios import NO_CHANGE, Scenarios
from birddash.data.arrays import Floats
from birddash.data.errors import DataError

NOW, FUTURE, CHANGE = range(3)
RECOVERED = 0.05  # a population has recovered once it is this near its former size
FOLLOWED_YEARS = 50
_SHOWN_YEARS = 12
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Aftermath:
    """The first axis is NOW, FUTURE, and the CHANGE from one to the other."""

    size: Curve  # at the equilibrium
    immigrant_share: Curve
    drop: Curve  # as a share of `size`
    years_to_recover: Curve  # after the year of the drop; FOLLOWED_YEARS stands for that many or more
    relative: Curve  # by year, from the one before the winter, as a share of `size`

    def rises(self, quantity: str) -> bool | None:
        """Whether it is higher in the future than now. None unless the interval of its change leaves out zero."""
        change: Curve = getattr(self, quantity)
        return True if change.low[CHANGE] > _ROUNDING else False if change.high[CHANGE] < -_ROUNDING else None


@dataclass(frozen=True, eq=False)
class HardWinter:
    basis: ModelBasis
    winter: float
    scenario: str
    year: int
    climates: Floats  # the usual winter, now and in `year`
    variants: dict[str, Aftermath]
    caveats: tuple[str, ...]


def hard_winter(
    models: RateModels, choice: Choice, scenarios: Scenarios, scenario: str, winter: float = -2.0, seed: int = 1
) -> HardWinter:
    """The same one winter strikes a population at its equilibrium, in today's climate and at the scenario's end."""
    climates = np.array([scenarios.each[NO_CHANGE].runs[0, -1], _trend_at_end(scenarios.each[scenario].runs)])
    both = Variants(models, choice, seed)

    def by_era(model: PopulationModel) -> list[Floats]:
        eras = aftermath(model, climates, winter, typical_size(models))
        return [np.concatenate([each, np.diff(each, axis=0)]) for each in eras]

    variants = {name: Aftermath(*both.curves(name, by_era)) for name in both.fitted}
    if np.isnan(next(iter(variants.values())).size.value).any():
        raise DataError(NO_EQUILIBRIUM)
    aside = "The same year strikes now and later. How often it comes, and all chance, are left aside."
    label, year = scenarios.each[scenario].label, int(scenarios.years[-1])
    return HardWinter(both.basis, winter, label, year, climates, variants, (*both.caveats(winter, *climates), aside))


def _trend_at_end(runs: Floats) -> float:
    """From a line through the last 30 years of the members' mean."""
    recent = runs.mean(axis=0)[-30:]
    if not np.ptp(recent):
        return float(recent[0])
    return float(np.polyfit(np.arange(1 - recent.size, 1), recent, 1)[-1])


def aftermath(model: PopulationModel, climates: Floats, winter: float, typical: float) -> tuple[Floats, ...]:
    """The fields of `Aftermath` for each climate, each with a last axis of draws."""
    birds, usual = equilibrium(model, climates, typical), climates[:, None, None]
    size = birds.sum(axis=1)
    birds, sizes = np.nan_to_num(birds, nan=1), [size]
    immigrants = expected_step(model, birds, usual)[1][:, 0]
    for year in range(FOLLOWED_YEARS + 1):
        birds = expected_step(model, birds, usual if year else np.full_like(usual, winter))[0]
        sizes.append(birds.sum(axis=1))
    relative = np.stack(sizes, axis=1) / size[:, None]
    back = relative[:, 1:] >= 1 - RECOVERED
    years = np.where(np.isnan(size), np.nan, np.where(back.any(axis=1), back.argmax(axis=1), FOLLOWED_YEARS))
    return size, immigrants / size, 1 - relative[:, 1], years, relative[:, :_SHOWN_YEARS]
