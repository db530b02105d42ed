"""What a fit reports."""

from dataclasses import dataclass
from typing import Literal

from birddash.analysis.growth import Growth
from birddash.analysis.results import Interval, bulk
from birddash.analysis.sampling import Band, Convergence, Summary
from birddash.analysis.vital_rates.draws import Sampler
from birddash.analysis.vital_rates.predictive import Check
from birddash.analysis.vital_rates.problem import KSource
from birddash.data import LifeHistory
from birddash.data.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class RateFit:
    """One rate in its own units: fledglings of both sexes per female, or a survival."""

    with_density: Literal["falls", "rises", "unclear"]  # by the slope's 95% interval
    p_falls: float
    at_K: Summary  # the mean over years
    change: Summary  # relative, from the lowest density with records to the highest
    check: Check
    years: Ints = bulk()  # those with records
    densities: Floats = bulk()
    raw: Floats = bulk()
    yearly: Band = bulk()
    grid: Floats = bulk()  # densities
    curve: Band = bulk()  # the mean over years, along `grid`


@dataclass(frozen=True, eq=False)
class Lack:
    """The posterior probabilities of the two halves of Lack's hypothesis, and of both."""

    p_survival_regulates: float | None  # at K, survival's part of dλ/dn is more negative than fecundity's
    p_adult_share_grows: float | None  # adult survival's share of var(λ) is larger at K than at K/4
    p_both: float | None
    reasons: dict[str, str]
    survival_lead: Floats = bulk()  # draws of fecundity's part of dλ/dn less survival's
    share_growth: Floats = bulk()  # draws of adult survival's share at K less that at K/4


@dataclass(frozen=True, eq=False)
class VitalRates:
    name: str
    K: float
    K_source: KSource
    sampler: Sampler
    parameters: dict[str, Summary]  # only those that were fitted
    unsettled: tuple[str, ...]  # the posterior is still over half as wide as the prior
    assumed: tuple[str, ...]  # rates without records
    rates: dict[str, RateFit]
    lack: Lack
    convergence: Convergence | None  # None for the Laplace approximation
    life_history: LifeHistory  # of the posterior means
    growth: Growth
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    draws: dict[str, Floats] = bulk()  # of `parameters`, thinned
