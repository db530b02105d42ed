"""Chance births and deaths that two runs can share, so that they differ by the impact and not by luck.

Each count is the quantile of its distribution at a standard normal, its `luck`. Two runs that are given the same
normals have good and bad luck in the same years, whatever their sizes.
"""

import numpy as np
import scipy

from birddash.data.arrays import Floats

_FEW = 10  # below this variance a count is found exactly; above it, by the Cornish–Fisher expansion
_LONGEST_SEARCH = 60


def poisson(mean: Floats, luck: Floats) -> Floats:
    counts = _cornish_fisher(mean, mean, 1.0, luck)
    if (few := np.flatnonzero(mean < _FEW)).size:
        counts[few] = _search(np.exp(-mean[few]), mean[few], 0.0, luck[few])
    return np.maximum(counts, 0)


def binomial(birds: Floats, survival: Floats, luck: Floats) -> Floats:
    mean, dying = birds * survival, 1 - survival
    counts = _cornish_fisher(mean, mean * dying, dying - survival, luck)
    if (few := np.flatnonzero(mean * dying < _FEW)).size:
        size, rare, most_live = birds[few], np.minimum(survival[few], dying[few]), survival[few] > 0.5
        odds = rare / (1 - rare)
        found = _search((1 - rare) ** size, size * odds, odds, np.where(most_live, -luck[few], luck[few]))
        counts[few] = np.where(most_live, size - found, found)
    return np.minimum(np.maximum(counts, 0), birds)


def _cornish_fisher(mean: Floats, variance: Floats, skew: Floats | float, luck: Floats) -> Floats:
    """`skew` is the third cumulant over the variance. Rounding itself adds a variance of 1/12."""
    return np.rint(mean + np.sqrt(np.abs(variance - 1 / 12)) * luck + skew * (luck * luck - 1) / 6)


def _search(none: Floats, rise: Floats, fall: Floats | float, luck: Floats) -> Floats:
    """The quantile of a count with P(0) = `none` and P(k + 1) / P(k) = (rise − fall·k) / (k + 1)."""
    left = scipy.special.ndtr(luck) - none
    counts, probability = np.zeros(left.size), none
    for count in range(_LONGEST_SEARCH):
        beyond = left > 0
        if not beyond.any():
            break
        counts += beyond
        probability = probability * (rise - fall * count) / (count + 1)
        left -= probability
    return counts
