"""The matrix model's curves, for one life history or for many draws of it at once."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.growth.matrix import maturing
from birddash.data import LifeHistory
from birddash.data.arrays import Floats, Ints
from birddash.data.kinds import RATE_NAMES
from birddash.data.logit_normal import inverse_logit, rule

_PAIRS = ((0, 1), (0, 2), (1, 2))  # in the order of the correlations


@dataclass(frozen=True)
class Parameters:
    """One life history as arrays of shape (3,), or many draws of it as arrays of shape (draws, 3).

    Attributes
    ----------
    age_at_maturity
        In years.
    intercepts, slopes, sds
        Those of each `Rate`: fecundity, juvenile survival and adult survival.
    correlations
        In the order of `LifeHistory.correlations`.
    """

    age_at_maturity: int
    intercepts: Floats
    slopes: Floats
    sds: Floats
    correlations: Floats

    @classmethod
    def of(cls, life: LifeHistory) -> Self:
        rates = (life.fecundity, life.juvenile, life.adult)
        intercepts, slopes, sds = np.array([(rate.intercept, rate.slope, rate.sd) for rate in rates]).T
        return cls(life.age_at_maturity, intercepts, slopes, sds, np.array(life.correlations))

    def take(self, draws: slice | Ints) -> "Parameters":
        arrays = self.intercepts, self.slopes, self.sds, self.correlations
        return Parameters(self.age_at_maturity, *(each[draws] for each in arrays))


def curves(parameters: Parameters, n: Floats) -> dict[str, Floats]:
    """Every curve against n = N/K, each of shape (len(n),) or (draws, len(n)).

    The keys are `lambda`, `dlambda_dn`, `var_lambda`, `generation_time`, and `rates.RATE`, `elasticity.RATE`,
    `dlambda_dn_part.RATE` and `variance_share.RATE`, with `variance_share.covariance`. Shares are NaN without noise.
    """
    means, log_slopes, relative_terms = moments(parameters, n)
    age, adult = parameters.age_at_maturity, means[2]
    excess = maturing(age, adult, means[0] * means[1])
    growth = adult + excess
    generation_time = age + adult / excess
    recruitment = 1 / generation_time
    elasticities = (recruitment, recruitment, adult / excess * recruitment)
    parts = [growth * elasticity * slope for elasticity, slope in zip(elasticities, log_slopes, strict=True)]

    # Mehler's formula: terms of different degree are uncorrelated, and those of degree k correlate by ρ^k.
    terms = [elasticity[..., None] * each for elasticity, each in zip(elasticities, relative_terms, strict=True)]
    powers = parameters.correlations[..., None, None] ** np.arange(1, terms[0].shape[-1] + 1)
    variances = [np.vecdot(each, each) for each in terms]
    variances.append(2 * sum(np.vecdot(terms[i] * terms[j], powers[..., k, :, :]) for k, (i, j) in enumerate(_PAIRS)))
    total = np.maximum(sum(variances), 0)
    varying = np.where(total > 1e-12 * sum(variances[:3]), total, np.nan)

    found = {"lambda": growth, "dlambda_dn": parts[0] + parts[1] + parts[2]}
    found |= {"var_lambda": growth**2 * total, "generation_time": generation_time}
    for key, by_rate in (("rates", means), ("elasticity", elasticities), ("dlambda_dn_part", parts)):
        found |= {f"{key}.{rate}": curve for rate, curve in zip(RATE_NAMES, by_rate, strict=True)}
    shares = zip((*RATE_NAMES, "covariance"), variances, strict=True)
    return found | {f"variance_share.{rate}": variance / varying for rate, variance in shares}


def moments(parameters: Parameters, n: Floats) -> tuple[list[Floats], list[Floats], list[Floats]]:
    """For each rate: its mean, the slope of its log mean on n, and its Hermite coefficients over the mean."""
    slopes, sds = parameters.slopes[..., None], parameters.sds[..., None]
    centres = np.clip(parameters.intercepts[..., None] + slopes * n, -100, 100)
    nodes, weights, to_hermite = rule(float(sds[..., 1:, :].max()))

    values = inverse_logit(centres[..., 1:, :, None] + sds[..., 1:, :, None] * nodes)
    survival = values @ weights
    survival_slopes = slopes[..., 1:, :] * (values * (1 - values) @ weights) / survival
    # Taking off one node's value leaves exactly nothing where there is no noise.
    survival_terms = (values - values[..., :1]) @ to_hermite[:, 1:] / survival[..., None]

    sd = sds[..., 0, :]
    daughters: Floats = np.exp(centres[..., 0, :] + sd**2 / 2) / 2
    fecundity_terms = np.cumprod(sd[..., None] / np.sqrt(np.arange(1, nodes.size)), axis=-1).astype(float)
    # The last term takes up the series' tail, so that the lognormal variance is exact however wide the noise.
    tail = np.expm1(sd**2) - np.vecdot(fecundity_terms[..., :-1], fecundity_terms[..., :-1])
    fecundity_terms[..., -1] = np.where(sd > 1, np.sqrt(np.maximum(tail, 0)), fecundity_terms[..., -1])
    return (
        [daughters, survival[..., 0, :], survival[..., 1, :]],
        [slopes[..., 0, :], survival_slopes[..., 0, :], survival_slopes[..., 1, :]],
        [fecundity_terms, survival_terms[..., 0, :, :], survival_terms[..., 1, :, :]],
    )
