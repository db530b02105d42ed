"""The split of process variance, σp² = σe² + σd²/N, over one species' plots.

The posterior means of σp² will not do for it: with counting error and ten years, they nearly triple σe².
"""

import numpy as np

from birddash.analysis.core.intervals import margin_of_mean
from birddash.analysis.rarity.linear import robust_line
from birddash.data.arrays import Floats

_MOST_CLASSES, _PLOTS_A_CLASS = 6, 5


def unbiased_process_variance(counts: Floats) -> Floats:
    """Rao's MINQUE of σp² for each row, at its best when σp = σy. Being unbiased, it can be below zero."""
    changes = np.diff(np.log(counts))
    process = np.eye(changes.shape[1])
    counting = 2 * process - np.eye(len(process), k=1) - np.eye(len(process), k=-1)
    inverse = np.linalg.inv(process + counting)
    detrended = inverse - np.outer(inverse.sum(axis=0), inverse.sum(axis=0)) / inverse.sum()
    forms = np.array([detrended @ part @ detrended for part in (process, counting)])
    expected = np.einsum("aij,bij->ab", forms, np.array([process, counting]))
    form = np.tensordot(np.linalg.inv(expected)[0], forms, axes=1)
    return np.einsum("pi,pi->p", changes @ form, changes)


def split_variance(counts: Floats) -> tuple[Floats, Floats]:
    """σe² and σd², and the half-widths of their intervals.

    An estimate scatters in proportion to the variance of its plot's changes, smoothed here over plots of like size.
    """
    size = counts.mean(axis=1)
    spread = np.log(np.diff(np.log(counts)).var(axis=1))
    slope = robust_line(np.log(size), spread, np.ones(size.size))[0][1]
    weights = (size / np.median(size)) ** (-2 * np.clip(slope, -1, 1))
    coefficients, margins = robust_line(size.min() / size, unbiased_process_variance(counts), weights)
    units = np.array([1, size.min()])
    return coefficients * units, margins * units


def size_classes(counts: Floats) -> Floats:
    """Rows of harmonic mean size, mean unbiased σp², the half-width of its interval, and plots. Needs two plots."""
    size, variance = counts.mean(axis=1), unbiased_process_variance(counts)
    rows = []
    for own in np.array_split(np.argsort(size), np.clip(size.size // _PLOTS_A_CLASS, 1, _MOST_CLASSES)):
        rows.append((1 / np.mean(1 / size[own]), variance[own].mean(), margin_of_mean(variance[own]), own.size))
    return np.transpose(rows)
