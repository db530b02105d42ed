"""What counting hides of the synchrony: a known error everywhere, and Poisson noise the more at small sites."""

import numpy as np
import scipy

from birddash.analysis.core.counts import error_sd
from birddash.analysis.results import Progress
from birddash.analysis.synchrony.decay import fit_leading
from birddash.analysis.synchrony.pairs import Network, blocks_of, log_changes, pair_blocks
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError

_PAIR_BUDGET = 4_000_000  # over all the simulated surveys
_FEWEST, _MOST = 10, 200
_LARGEST_MEAN = 1e9  # beyond it Poisson noise is nothing, and far beyond it NumPy cannot draw it


def real_share(changes: Floats, census_cv: float) -> tuple[float, Floats]:
    """The share of the variance of a change that is no counting error, and each year's influence on it."""
    if not 0 <= census_cv <= 1:
        raise DataError("The counting error is a share between 0 and 1: write 0.1 for an error of 10%.")
    squares = (changes - np.nanmean(changes, axis=1, keepdims=True)) ** 2
    years, total = np.isfinite(squares).sum(axis=1), np.nansum(squares, axis=1)
    # Pooled before it is inverted, since a site's own few years may by chance vary less than the error alone.
    variance = np.mean(total / (years - 1))
    influences = np.nan_to_num((squares - (total / years)[:, None]) / (years[:, None] - 1)).mean(axis=0)
    of_error = 2 * error_sd(census_cv) ** 2 / variance
    return float(1 - of_error), of_error * influences / variance


def simulate_rho0(
    network: Network, leading: Ints, scale_km: float, rng: np.random.Generator, progress: Progress
) -> Floats:
    """ρ0 for each simulated survey and each number of `leading` sites. A DataError says why there is none."""
    sd, near, far = _true_fluctuations(network, scale_km)
    sites, years = network.counts.shape
    simulations = int(np.clip(2 * _PAIR_BUDGET // sites**2, _FEWEST, _MOST))
    mixing = _spatial_mixing(network.km, scale_km, near, far)
    means, uncounted = np.minimum(network.sizes, _LARGEST_MEAN)[:, None], np.isnan(network.counts)
    rho0 = np.empty((simulations, leading.size))
    checkpoint(0)
    for index in range(simulations):
        fluctuation = sd * (mixing @ rng.standard_normal((sites, years))) - sd**2 / 2
        counts = rng.poisson(means * np.exp(fluctuation)).astype(float)
        counts[uncounted] = np.nan
        rho0[index] = fit_leading(pair_blocks(log_changes(network.years, counts), network.km), leading, scale_km).rho0
        progress("Simulating counting noise", (index + 1) / simulations)
        checkpoint((index + 1) / simulations)
    return rho0


def _true_fluctuations(network: Network, scale_km: float) -> tuple[float, float, float]:
    """The SD of log size, and its correlation near and far, at the largest quarter of sites, net of Poisson noise."""
    quarter = max(len(network.sizes) // 4, 3)
    fit = fit_leading(pair_blocks(network.changes[:quarter], network.km), np.array([quarter]), scale_km)
    near, far, mean = fit.rho0[0], fit.rho_inf[0], fit.mean[0]
    if np.isnan(mean):
        raise DataError("The largest quarter of the sites share too few years to simulate from.")
    if not near > far:
        near = far = mean
    seen = np.nanvar(network.changes[:quarter], axis=1, ddof=1).mean() / 2
    true = seen - log_poisson_variance(network.sizes[:quarter]).mean()
    if true <= 0:
        raise DataError(
            "Even the largest sites vary no more than Poisson counts of a constant population would, "
            "so there are no true fluctuations to simulate."
        )
    near, far = np.clip(np.array([near, far]) * seen / true, 0, 1)
    return float(np.sqrt(true)), float(near), float(far)


def log_poisson_variance(means: Floats) -> Floats:
    """The variance of the log of a Poisson count, given that it is above zero."""
    counts = np.arange(1, 200)
    small = np.clip(means, 1e-6, 100)[:, None]
    chance = scipy.special.softmax(counts * np.log(small) - scipy.special.gammaln(counts + 1), axis=1)
    exact = chance @ np.log(counts) ** 2 - (chance @ np.log(counts)) ** 2
    return exact * np.minimum(100 / means, 1)


def _spatial_mixing(distances: list[Floats], scale_km: float, near: float, far: float) -> Floats:
    """The matrix that turns independent normal draws into ones with this correlation by distance."""
    sites = distances[-1].shape[1]
    correlation = np.zeros((sites, sites), order="F")  # the order in which it can be factored in place
    for rows, km in zip(blocks_of(sites), distances, strict=True):
        correlation[rows, : rows.stop] = far + (near - far) * np.exp(km / -scale_km)
    np.fill_diagonal(correlation, 1 + 1e-5)  # two sites may share a position, and distances may be rounded
    return scipy.linalg.cholesky(correlation, lower=True, overwrite_a=True, check_finite=False)
