"""A term for time beside density. Without it, counts that fall while a rate changes would pass for its cause."""

from dataclasses import replace

import numpy as np
import scipy

from birddash.analysis.growth import Parameters
from birddash.analysis.sampling.coordinates import Evidence
from birddash.analysis.vital_rates.posterior import Posterior
from birddash.analysis.vital_rates.priors import COEFFICIENT_SD, SPREAD_SD
from birddash.data.arrays import Floats
from birddash.data.kinds import RATE_NAMES

_SD_LEVELS = (np.arange(400) + 0.5) / 400  # of the prior of the sd between years


def allowing_for_time(posterior: Posterior, lives: Parameters, rng: np.random.Generator) -> Parameters:
    """The draws of the paper's model, with a share drawn anew from one in which the rate also changed steadily.

    That model has even odds, and the change over the study has the slope's prior.
    """
    problem, drawn = posterior.records, np.array([lives.intercepts, lives.slopes, lives.sds])
    sds = SPREAD_SD * scipy.special.ndtri(0.5 + _SD_LEVELS / 2)
    for rate in problem.rates:
        at, used = RATE_NAMES.index(rate), problem.recorded(rate)
        time = (problem.years - problem.years[used].mean()) / np.ptp(problem.years)
        design = np.column_stack([np.ones(time.size), problem.densities - 1, time])[used]
        evidence = Evidence(posterior.evidence.precisions[at, used], posterior.evidence.pulls[at, used])
        without, (log_likelihood, mean, covariance) = (_fit(each, evidence, sds) for each in (design[:, :2], design))
        weights = scipy.special.softmax(np.append(log_likelihood, without[0]))
        cell = rng.choice(weights.size, drawn.shape[1], p=weights)
        cell = cell[changed := cell < sds.size]
        errors = np.linalg.cholesky(covariance)[cell] @ rng.standard_normal((cell.size, 3, 1))
        level, slope, _ = (mean[cell] + errors[..., 0]).T
        drawn[:, changed, at] = level - slope, slope, sds[cell]
    return replace(lives, intercepts=drawn[0], slopes=drawn[1], sds=drawn[2])


def _fit(design: Floats, evidence: Evidence, sds: Floats) -> tuple[Floats, Floats, Floats]:
    """At each sd, the log likelihood and the coefficients' posterior, with a year's records as a normal estimate."""
    kept = 1 / (1 + evidence.precisions * sds**2)  # year × sd
    information = np.einsum("yi,ys,yj->sij", design, evidence.precisions * kept, design)
    covariance = np.linalg.inv(information + np.eye(design.shape[1]) / COEFFICIENT_SD**2)
    score = (evidence.pulls * kept).T @ design
    mean = (covariance @ score[..., None])[..., 0]
    of_years = (np.log(kept) + (evidence.pulls * sds) ** 2 * kept).sum(axis=0)
    of_terms = (score * mean).sum(axis=1) + np.linalg.slogdet(covariance / COEFFICIENT_SD**2)[1]
    return (of_years + of_terms) / 2, mean, covariance
