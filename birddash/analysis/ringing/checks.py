"""Posterior predictive checks: could the fitted model have produced these records?"""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.results import bulk
from birddash.analysis.ringing.likelihoods import ever_recorded
from birddash.analysis.sampling import Band, band
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import MArray

MISFIT = 0.05
Chances = tuple[Floats, Floats]  # from `live_chances` or `dead_chances`


@dataclass(frozen=True, eq=False)
class Check:
    """A posterior predictive check of one data set.

    Attributes
    ----------
    p, fits
        The share of simulated data sets that stray further from the model than the real one, and whether it is 5% or
        more.
    outside
        The years beyond the 95% range of the simulations.
    years, observed, simulated
        The years with records, and the raw rate or count in the records and in the simulations.
    """

    p: float
    fits: bool
    outside: tuple[int, ...]
    years: Ints = bulk()
    observed: Floats = bulk()
    simulated: Band = bulk()

    @classmethod
    def of(cls, real: Floats, made: Floats, years: Ints, observed: Floats, simulated: Floats) -> "Check":
        """`real` and `made` are each draw's misfit of the records and of its own. `simulated` is (year, draw)."""
        p, found = float(np.mean(made >= real)), band(simulated.T)
        outside = years[(observed < found.low) | (observed > found.high)]
        return cls(p, p >= MISFIT, tuple(outside.tolist()), years, observed, found)


def check_totals(
    years: Ints, outcome: Floats, effort: Floats, means: Floats, sd: Floats, shares: bool, rng: np.random.Generator
) -> Check:
    """Of Poisson totals with a log link or, with `shares`, binomial ones with a logit link. `means` is (year, draw).

    Each year's fitted rate follows its own records, so replicates get new yearly effects: else none could fail. The
    measure is the largest departure from the mean, in units of the yearly and the sampling noise together.
    """
    outcome, effort, fresh = outcome[:, None], effort[:, None], rng.normal(means, sd)

    def oddest_year(totals: Floats | Ints) -> Floats:
        found, rest = totals + 0.5, effort - totals + 0.5 if shares else effort
        return (np.abs(np.log(found / rest) - means) / np.sqrt(sd**2 + 1 / found + shares / rest)).max(axis=0)

    if shares:
        replicate = rng.binomial(effort.astype(np.int64), scipy.special.expit(fresh))
    else:
        replicate = rng.poisson(effort * np.exp(np.minimum(fresh, 15)))
    return Check.of(oddest_year(outcome), oddest_year(replicate), years, (outcome / effort)[:, 0], replicate / effort)


def check_fates(
    birds: MArray, used: Flags, first: int, lags: range, fitted: Chances, fresh: Chances, rng: np.random.Generator
) -> Check:
    """Of an m-array of birds released in class `first`, whose chances have a step for every year.

    The measure is the Freeman–Tukey discrepancy, at the fitted rates, of the numbers next recorded after each of the
    `lags` (0 is the next year), later, and never. The simulated shares that are ever recorded take the `fresh` rates.
    """
    released, size = birds.released[used].astype(np.int64)[:, None], birds.years.size
    record, passing = (np.pad(each, ((0, 0), (0, lags.stop), (0, 0))) for each in fitted)
    unrecorded, chances, seen = np.ones_like(record[0, :size]), [], []
    for lag in range(lags.stop):
        cells = min(first + lag, len(record) - 1), slice(lag, lag + size)
        if lag in lags:
            chances.append(unrecorded * record[cells])
            seen.append(np.append(np.diagonal(birds.recaptures, lag + 1), np.zeros(lag + 1))[:size])
        unrecorded = unrecorded * passing[cells]
    ever, returned = ever_recorded(*fitted)[0][first], birds.recaptures.sum(axis=1)
    fates = np.stack([*chances, ever - sum(chances), 1 - ever], axis=-1)[used].clip(0, 1)
    observed = np.stack([*seen, returned - sum(seen), birds.never_seen], axis=-1)[used, None]
    expected = released[..., None] * fates
    real, made = (
        freeman_tukey(each, expected).sum(axis=(0, 2)) for each in (observed, rng.multinomial(released, fates))
    )
    simulated = rng.binomial(released, ever_recorded(*fresh)[0][first, used].clip(0, 1)) / released
    return Check.of(real, made, birds.years[used], returned[used] / released[:, 0], simulated)


def freeman_tukey(found: Floats | Ints, expected: Floats) -> Floats:
    return (np.sqrt(found) - np.sqrt(expected)) ** 2
