"""A term for time beside density. Without it, counts that fall while a rate changes would pass for its cause."""

from dataclasses import replace

import numpy as np

from birddash.analysis.growth import Parameters
from birddash.analysis.vital_rates.posterior import Posterior
from birddash.analysis.vital_rates.priors import COEFFICIENT_SD
from birddash.data.kinds import RATE_NAMES


def allowing_for_time(posterior: Posterior, lives: Parameters, rng: np.random.Generator) -> Parameters:
    """The draws of the paper's model, as they are once each rate may also have changed steadily over the study.

    That has even odds, and the slope's prior. With each year's records as a normal estimate of its rate, the change
    can be drawn by itself, and it then moves the level and the slope by its regression on them.
    """
    problem, intercepts, slopes = posterior.records, lives.intercepts.copy(), lives.slopes.copy()
    for rate in problem.rates:
        at, used = RATE_NAMES.index(rate), problem.recorded(rate)
        evidence, years = posterior.evidence[at], problem.years[used]
        time = (years - years.mean()) / np.ptp(problem.years)
        design = np.column_stack([np.ones(years.size), problem.densities[used] - 1, time])
        kept = 1 / (1 + evidence.precisions[used] * lives.sds[:, at] ** 2)  # year × draw
        information = np.einsum("yi,yd,yj->dij", design, evidence.precisions[used] * kept, design)
        covariance = np.linalg.inv(information + np.eye(3) / COEFFICIENT_SD**2)[:, 2].T  # of each term with time
        mean, sd = (covariance * (design.T @ (evidence.pulls[used] * kept))).sum(axis=0), np.sqrt(covariance[2])
        changed = rng.logistic(size=sd.size) < (mean / sd) ** 2 / 2 + np.log(sd / COEFFICIENT_SD)
        level, slope = covariance[:2] / covariance[2] * rng.normal(mean, sd) * changed
        intercepts[:, at] += level - slope
        slopes[:, at] += slope
    return replace(lives, intercepts=intercepts, slopes=slopes)
