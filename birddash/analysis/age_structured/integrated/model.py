"""The integrated model's posterior density, in JAX.

The numbers of birds are integrated out by a Kalman filter with the binomial and Poisson means and variances. What
is left is smooth whatever the population's size and whichever counts are missing.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax.nn import log_sigmoid, sigmoid, softplus

from birddash.analysis.age_structured.integrated.priors import AGE_SD, MEAN_SD, RECRUITMENT_MEAN, YEAR_SD, Priors
from birddash.data.ringing import RingingData

Position = dict[str, Any]  # unconstrained parameters
SD_UNIT = 0.15  # sds are this times a softplus, which has no steep side as exp has


class Observed(NamedTuple):
    """Passed to compiled code as an argument, so that studies of one shape share that code."""

    counts: Any
    counted: Any
    lived: Any
    last: Any
    searched: Any
    recaptures: Any
    misses: Any
    mothers: Any
    recruits: Any
    priors: Priors

    @classmethod
    def of(cls, data: RingingData) -> "Observed":
        seen = data.histories
        counts = np.nan_to_num(data.counts), np.isfinite(data.counts).astype(float)
        captures = seen.lived[:-1], seen.last[:-1], seen.searched[1:].astype(float), seen.recaptures, seen.misses
        return cls(*counts, *captures, data.mothers, data.recruits, Priors.for_counts(data.counts))


def starting_position(data: RingingData) -> Position:
    """Crude rates from the raw data, with no year effects."""
    steps, classes, seen = data.years.size - 1, data.classes, data.histories
    recapture = (seen.recaptures + 1) / (seen.recaptures + seen.misses + 2)
    survival = (seen.lived.sum(axis=0) + 1) / (seen.lived.sum(axis=0) + seen.last[:-1].sum(axis=0) + 2)
    recruitment = (data.recruits.sum(axis=0) + 0.5) / (data.mothers.sum(axis=0) + 1)
    immigrants = np.nanmean(data.counts) * max(1 - survival.mean() - recruitment.mean(), 0.05)
    return {
        "survival_mean": np.log(survival / (1 - survival)),
        "recruitment_mean": np.log(recruitment),
        "immigration_mean": np.log(immigrants),
        "recapture": np.log(recapture / (1 - recapture)),
        "year_effects": np.zeros((3, steps)),
        "survival_effects": np.zeros((steps, classes)),
        "recruitment_effects": np.zeros(data.mothers.shape),
        "sds": np.array([1.0, 1.0, 1.0, 0.0, 0.0]),
        "count_sd": np.zeros(()),
        "first_shares": np.zeros(classes),
    }


def parameters(position: Position, priors: Priors) -> dict[str, Any]:
    """The parameters on the scales on which the model is written."""
    sds = SD_UNIT * softplus(position["sds"])
    years = sds[:3, None] * position["year_effects"]
    shares = softplus(position["first_shares"])  # exponential variates, so the shares are uniform on the simplex
    return {
        "logit_survival": position["survival_mean"] + years[0, :, None] + sds[3] * position["survival_effects"],
        "log_recruitment": position["recruitment_mean"] + years[1, :, None] + sds[4] * position["recruitment_effects"],
        "log_immigration": position["immigration_mean"] + years[2],
        "recapture": sigmoid(position["recapture"]),
        "sds": sds,
        "count_sd": priors.count_sd_floor + priors.count_sd / 3 * softplus(position["count_sd"]),
        "first_shares": shares / shares.sum(),
    }


def log_posterior(position: Position, data: Observed) -> Any:
    values = parameters(position, data.priors)
    survival, recruitment = sigmoid(values["logit_survival"]), jnp.exp(values["log_recruitment"])
    recruits = jnp.sum(data.recruits * values["log_recruitment"] - data.mothers * recruitment)
    shared = np.minimum(np.arange(survival.shape[1]), recruitment.shape[1] - 1)
    return (
        _log_prior(position, values, data.priors)
        + recruits
        + capture_likelihood(survival, values["recapture"], data)
        + count_likelihood(survival, recruitment[:, shared], values, data)
    )


def _log_prior(position: Position, values: dict[str, Any], priors: Priors) -> Any:
    standard_normals = (
        (position["survival_mean"]) / MEAN_SD,
        (position["recruitment_mean"] - RECRUITMENT_MEAN) / MEAN_SD,
        (position["immigration_mean"] - priors.immigration_mean) / MEAN_SD,
        position["year_effects"],
        position["survival_effects"],
        position["recruitment_effects"],
        values["sds"] / np.array([YEAR_SD] * 3 + [AGE_SD] * 2),
        values["count_sd"] / priors.count_sd,
    )
    logistic = jnp.append(position["first_shares"], position["recapture"])
    jacobians = jnp.concatenate([position["sds"], position["count_sd"][None], logistic, -logistic])
    return log_sigmoid(jacobians).sum() - 0.5 * sum(jnp.sum(each**2) for each in standard_normals)


def capture_likelihood(survival: Any, recapture: Any, data: Observed) -> Any:
    """Cormack-Jolly-Seber. `never_again` is the chance that a bird alive now is caught in no later year."""

    def step_back(later: Any, this_year: Any) -> Any:
        dies, lives_unseen = this_year
        never_again = dies + lives_unseen * jnp.append(later[1:], later[-1])
        return never_again, never_again

    unseen = survival * (1 - recapture * data.searched[:, None])
    _, never_again = jax.lax.scan(step_back, jnp.ones(survival.shape[1]), (1 - survival, unseen), reverse=True)
    fates = jnp.sum(data.lived * jnp.log(survival) + data.last * jnp.log(never_again))
    return fates + data.recaptures * jnp.log(recapture) + data.misses * jnp.log1p(-recapture)


def count_likelihood(survival: Any, recruitment: Any, values: dict[str, Any], data: Observed) -> Any:
    """The density of each count given those before it. The first count sets the first year's total."""
    classes = survival.shape[1]
    newcomers, ageing = np.eye(classes)[0], np.eye(classes, k=-1)
    ageing[-1, -1] = 1
    leslie = ageing * survival[:, None, :] + newcomers[:, None] * recruitment[:, None, :]
    noise = leslie - ageing * survival[:, None, :] ** 2  # each bird's share of each class's variance
    error = values["count_sd"] ** 2

    def step(state: Any, year: Any) -> Any:
        (mean, covariance), (matrix, per_bird, immigrants, count, counted) = state, year
        birds = (mean + jnp.sqrt(mean**2 + 0.1)) / 2  # smoothly kept above zero
        mean = (matrix * mean).sum(axis=1) + immigrants
        half = (matrix[:, :, None] * covariance).sum(axis=1)
        variances = (per_bird * birds).sum(axis=1) + immigrants
        covariance = (half[:, None, :] * matrix).sum(axis=2) + np.eye(classes) * variances
        with_total = covariance.sum(axis=1)
        spread, surprise = with_total.sum() + error, count - mean.sum()
        gain = counted * with_total / spread
        return (mean + gain * surprise, covariance - gain[:, None] * with_total), (spread, surprise)

    shares = values["first_shares"]
    first = data.counts[0] * shares, error * jnp.outer(shares, shares)
    immigrants = jnp.exp(values["log_immigration"])[:, None] * newcomers
    _, (spread, surprise) = jax.lax.scan(step, first, (leslie, noise, immigrants, data.counts[1:], data.counted[1:]))
    return -0.5 * jnp.sum(data.counted[1:] * (jnp.log(spread) + surprise**2 / spread))
