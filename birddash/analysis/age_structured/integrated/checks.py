"""Posterior predictive checks, one for each source of data. Draws are on the first axis."""

import numpy as np

from birddash.analysis.ringing.checks import Check, freeman_tukey
from birddash.data.arrays import Floats, Ints
from birddash.data.ringing import RingingData


def predictive_checks(
    data: RingingData, draws: dict[str, Floats], totals: Ints, rng: np.random.Generator
) -> dict[str, Check]:
    def by_class(observed: Floats, simulated: Ints, expected: Floats, effort: Floats) -> Check:
        real, made = (freeman_tukey(each, expected).sum(axis=(1, 2)) for each in (observed, simulated))
        used = expected[0].any(axis=1)
        rates = (each.sum(axis=-1)[..., used] / effort.sum(axis=1)[used] for each in (observed, simulated))
        return Check.of(real, made, data.years[:-1][used], next(rates), next(rates).T)

    counted, seen, error = np.isfinite(data.counts), data.histories, draws["count_sd"][:, None]
    counts, sizes = data.counts[counted], totals[:, counted]
    recounted = rng.normal(sizes, error)
    real, made = ((((each - sizes) / error) ** 2).sum(axis=1) for each in (counts, recounted))
    next_year = draws["survival"] * draws["recapture"][:, None, None] * seen.searched[1:, None]
    released, recruits = seen.caught[:-1], data.mothers * draws["recruitment"]
    caught = rng.binomial(released.astype(np.int64), next_year)
    return {
        "counts": Check.of(real, made, data.years[counted], counts, recounted.T),
        "adult_recaptures": by_class(seen.caught_next_year[:-1], caught, released * next_year, released),
        "daughters": by_class(data.recruits, rng.poisson(recruits), recruits, data.mothers),
    }
