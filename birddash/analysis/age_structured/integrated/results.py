"""What a fit of the integrated model holds."""

from dataclasses import dataclass

from birddash.analysis.results import bulk
from birddash.analysis.sampling import Band, Convergence, Summary
from birddash.data.arrays import Flags, Floats, Ints

SURPRISING = 0.025  # a predictive check fails when its p value is this near 0 or 1


@dataclass(frozen=True, eq=False)
class Draws:
    """A thinned posterior, as (draw, year, age class). Rates lack the last year, and immigrants the first."""

    survival: Floats
    recruitment: Floats
    numbers: Ints
    immigrants: Ints


@dataclass(frozen=True, eq=False)
class PredictiveCheck:
    """How far the data, and data simulated from each draw, lie from what that draw expects."""

    p_value: float  # the share of draws in which the simulated data lie further
    observed: Floats = bulk()
    simulated: Floats = bulk()

    @property
    def passed(self) -> bool:
        return SURPRISING <= self.p_value <= 1 - SURPRISING


@dataclass(frozen=True, eq=False)
class IntegratedFit:
    """Bands are (year, age class). The rates of a year act on the step to the next."""

    population: str
    years: Ints
    counts: Floats
    birds: int  # of known age
    parameters: dict[str, Summary]
    N: dict[int, Summary]
    survival: Band
    recruitment: Band
    numbers: Band
    immigrants: Band  # from the second year on
    survival_observed: Flags  # the steps that any capture history bears on
    recruitment_observed: Flags
    convergence: Convergence
    checks: dict[str, PredictiveCheck]
    caveats: tuple[str, ...]
    draws: Draws = bulk()

    @property
    def classes(self) -> int:
        return self.survival.mean.shape[1]
