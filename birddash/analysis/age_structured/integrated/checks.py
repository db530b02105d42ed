"""Posterior predictive checks, one for each source of data."""

import numpy as np

from birddash.analysis.age_structured.integrated.results import PredictiveCheck
from birddash.analysis.ringing.checks import freeman_tukey
from birddash.data.arrays import Floats, Ints
from birddash.data.ringing import RingingData

SHOWN_DRAWS = 150


def predictive_checks(
    data: RingingData, draws: dict[str, Floats], totals: Ints, rng: np.random.Generator
) -> dict[str, PredictiveCheck]:
    counted, seen = np.isfinite(data.counts), data.histories
    errors = (data.counts - totals)[:, counted] / draws["count_sd"][:, None]
    next_year = draws["survival"] * draws["recapture"][:, None, None] * seen.searched[1:, None]
    released, recruits = seen.caught[:-1].astype(np.int64), data.mothers * draws["recruitment"]
    return {
        "counts": _check((errors**2).sum(axis=1), rng.chisquare(counted.sum(), len(totals))),
        "captures": _freeman_tukey(seen.caught_next_year[:-1], rng.binomial(released, next_year), released * next_year),
        "recruits": _freeman_tukey(data.recruits, rng.poisson(recruits), recruits),
    }


def _freeman_tukey(observed: Floats, simulated: Ints, expected: Floats) -> PredictiveCheck:
    return _check(*(freeman_tukey(each, expected).sum(axis=(1, 2)) for each in (observed, simulated)))


def _check(observed: Floats, simulated: Floats) -> PredictiveCheck:
    shown = np.linspace(0, observed.size - 1, SHOWN_DRAWS).astype(int)
    return PredictiveCheck(float(np.mean(simulated > observed)), observed[shown].round(2), simulated[shown].round(2))
