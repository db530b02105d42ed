"""Life histories in the units that people think in: fledglings and survivals, at low density and at K."""

import math
from dataclasses import dataclass
from functools import lru_cache

from birddash.data.kinds import RATE_NAMES
from birddash.data.life_history import LifeHistory, Rate
from birddash.data.logit_normal import centre_for, logit_sd_for, survival_moments

LOW = 0.25  # of K: the low density of Sæther et al. (2016)
MARGIN = 1e-9  # keeps a survival that rounds to 0 or 1 off the ends, where it has no logit


@dataclass(frozen=True)
class Natural:
    """A rate's mean over years at n = 0.25 and at K, and its variation between years.

    Fecundity is in fledglings of both sexes per female, and varies by a CV. A survival varies by its sd at K.
    """

    low: float
    at_k: float
    variation: float


@lru_cache(maxsize=256)
def to_natural(name: str, rate: Rate) -> Natural:
    low, at_k = (rate.intercept + rate.slope * n for n in (LOW, 1))
    if name == "fecundity":
        variance = rate.sd**2
        return Natural(math.exp(low + variance / 2), math.exp(at_k + variance / 2), math.sqrt(math.expm1(variance)))
    return Natural(survival_moments(low, rate.sd)[0], *survival_moments(at_k, rate.sd))


@lru_cache(maxsize=256)
def from_natural(name: str, natural: Natural) -> Rate:
    """The exact inverse of `to_natural`. A survival that cannot vary as much as is asked varies as much as it can."""
    if name == "fecundity":
        sd = math.sqrt(math.log1p(natural.variation**2))
        low, at_k = (math.log(mean) - sd**2 / 2 for mean in (natural.low, natural.at_k))
    else:
        means = [min(max(mean, MARGIN), 1 - MARGIN) for mean in (natural.low, natural.at_k)]
        sd = logit_sd_for(means[1], natural.variation)
        low, at_k = (centre_for(mean, sd) for mean in means)
    slope = (at_k - low) / (1 - LOW)
    return Rate(at_k - slope, slope, sd)


def life_history_from(
    name: str,
    age_at_maturity: int,
    fecundity: Natural,
    juvenile: Natural,
    adult: Natural,
    correlations: tuple[float, float, float] = (0.0, 0.0, 0.0),
    assumed: tuple[str, ...] = (),
) -> LifeHistory:
    first, second, third = map(from_natural, RATE_NAMES, (fecundity, juvenile, adult))
    return LifeHistory(name, age_at_maturity, first, second, third, correlations, assumed)
