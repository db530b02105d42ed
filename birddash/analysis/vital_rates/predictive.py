"""Posterior predictive checks: could the fitted model have produced these records?"""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.results import bulk
from birddash.analysis.sampling import Band, band
from birddash.analysis.vital_rates.draws import Draws
from birddash.analysis.vital_rates.records import Records
from birddash.data.arrays import Floats, Ints
from birddash.data.kinds import RATE_NAMES

MISFIT = 0.05


@dataclass(frozen=True, eq=False)
class Check:
    """A posterior predictive check of one rate.

    Attributes
    ----------
    p, fits
        The share of simulated data sets that stray further from the model than the real one, and whether it is 5% or
        more.
    outside
        The years beyond the 95% range of a new year at the same density.
    simulated
        The raw rate in the simulated data, in the years that have records.
    """

    p: float
    fits: bool
    outside: tuple[int, ...]
    simulated: Band = bulk()


def raw_rate(records: Records, rate: str) -> Floats:
    """Fledglings per female, or the share of ringed young or of released adults that were seen again."""
    return _outcomes(records, rate)[0] / _outcomes(records, rate)[1]


def check_predictions(records: Records, K: float, draws: Draws, rate: str, rng: np.random.Generator) -> Check:
    """Each year's fitted rate follows its own records, so replicates get new yearly effects: else none could fail."""
    index, used = RATE_NAMES.index(rate), records.recorded(rate)
    line = draws.levels[index] + draws.slopes[index] * (records.counts[:, None] / K - 1)
    fresh = line + draws.sds[index] * rng.standard_normal(line.shape)
    outcome, effort = (each[:, None] for each in _outcomes(records, rate))
    if rate == "adult":
        fresh = np.where(records.counted[:, None], fresh, draws.links[index])
        replicate = rng.binomial(effort.astype(np.int64), 1 - _fates(records, fresh, draws.recapture)[used, :, 2])
        p = _check_fates(records, draws, rng)
    else:
        replicate = _simulate(rate, effort, fresh[used], rng)
        real, made = (_oddest_year(rate, each, effort, line[used], draws.sds[index]) for each in (outcome, replicate))
        p = float(np.mean(made >= real))
    simulated, observed = band((replicate / effort).T), raw_rate(records, rate)
    outside = records.years[used][(observed < simulated.low) | (observed > simulated.high)]
    return Check(p, p >= MISFIT, tuple(outside.tolist()), simulated)


def _outcomes(records: Records, rate: str) -> tuple[Floats, Floats]:
    outcome, effort = {
        "fecundity": (records.fledglings, records.females),
        "juvenile": (records.recruited, records.ringed),
        "adult": (records.adults.recaptures.sum(axis=1), records.adults.released),
    }[rate]
    used = records.recorded(rate)
    return outcome[used], effort[used]


def _simulate(rate: str, effort: Floats, links: Floats, rng: np.random.Generator) -> Ints:
    if rate == "fecundity":
        return rng.poisson(effort * np.exp(np.minimum(links, 15)))
    return rng.binomial(effort.astype(np.int64), scipy.special.expit(links))


def _oddest_year(rate: str, outcome: Floats | Ints, effort: Floats, line: Floats, sd: Floats) -> Floats:
    """The largest departure from the line on the link scale, in units of the yearly and sampling noise together."""
    if rate == "fecundity":
        link, sampling = np.log((outcome + 0.5) / effort), 1 / (outcome + 0.5)
    else:
        lived, lost = outcome + 0.5, effort - outcome + 0.5
        link, sampling = np.log(lived / lost), 1 / lived + 1 / lost
    return (np.abs(link - line) / np.sqrt(sd**2 + sampling)).max(axis=0)


def _fates(records: Records, logit_survival: Floats, recapture: Floats) -> Floats:
    """The chances that a released adult is next caught a year later, later still, or never: (year, draw, fate)."""
    survival, caught = scipy.special.expit(logit_survival), records.adults.searched[:, None] * recapture
    next_year, later = np.zeros((2, *survival.shape))
    for year in range(len(survival) - 2, -1, -1):
        next_year[year] = survival[year] * caught[year + 1]
        later[year] = survival[year] * (1 - caught[year + 1]) * (next_year[year + 1] + later[year + 1])
    return np.stack([next_year, later, np.maximum(1 - next_year - later, 0)], axis=-1)


def _check_fates(records: Records, draws: Draws, rng: np.random.Generator) -> float:
    """The Freeman–Tukey discrepancy of the m-array, with the thin cells beyond the first year pooled."""
    adults = records.adults
    next_year = np.append(np.diag(adults.recaptures, 1), 0)
    seen = np.stack([next_year, adults.recaptures.sum(axis=1) - next_year, adults.never_seen], axis=-1)
    chances = _fates(records, draws.links[2], draws.recapture)
    replicate = rng.multinomial(adults.released.astype(np.int64)[:, None], chances)
    expected = np.sqrt(adults.released[:, None, None] * chances)
    real, made = (((np.sqrt(each) - expected) ** 2).sum(axis=(0, 2)) for each in (seen[:, None], replicate))
    return float(np.mean(made >= real))
