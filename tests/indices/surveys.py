"""Simulated surveys with a known truth, and the index computed the slow and obvious way."""

import numpy as np
from scipy.linalg import block_diag

from birddash.data.survey import SiteCounts


def site_counts(table, years=None, name="Lark", **design):
    table = np.array(table, dtype=float)
    years = 2000 + np.arange(table.shape[1]) if years is None else np.array(years)
    return SiteCounts(name, tuple(f"S{at}" for at in range(len(table))), years, table, **design)


def simulated(rng, sites=40, years=12, mean=10, slope=-0.03, missing=0.4, noise=0.25, memory=0.6, trend_sd=0):
    """Poisson counts around a site's level, a shared trend and a site's own lingering noise. `slope` may be by site."""
    elapsed = np.arange(years) - (years - 1) / 2
    lingering = np.linalg.cholesky(memory ** np.abs(np.subtract.outer(elapsed, elapsed)))
    logs = np.log(mean) + rng.normal(0, 0.6, (sites, 1)) + np.outer(slope + rng.normal(0, trend_sd, sites), elapsed)
    logs += noise * rng.standard_normal((sites, years)) @ lingering.T
    return np.where(rng.random(logs.shape) < missing, np.nan, rng.poisson(np.exp(logs)))


def dense_fit(table, years, weights):
    """Totals, their covariance, σ² and ρ, by Fisher scoring on the whole design with every matrix written out."""
    sites, size = table.shape
    design = np.hstack([np.repeat(np.eye(sites), size, axis=0), np.tile(np.eye(size)[:, 1:], (sites, 1))])
    counted, counts, weights = np.isfinite(table).ravel(), table.ravel(), weights.ravel()
    lags = np.abs(np.subtract.outer(years, years))
    effects = np.append(np.log(np.nanmean(table * weights.reshape(table.shape), axis=1)), np.zeros(size - 1))
    for step in range(80):
        means = np.exp(design @ effects) / weights
        residuals = ((counts - means) / np.sqrt(means)).reshape(table.shape)
        dispersion = np.nansum(residuals**2) / (counted.sum() - effects.size)
        rho = np.nanmean((residuals[:, 1:] * residuals[:, :-1])[:, np.diff(years) == 1]) / dispersion * (step > 5)
        variance = dispersion * block_diag(*[rho**lags] * sites) * np.sqrt(np.outer(means, means))
        variance, slopes = variance[np.ix_(counted, counted)], (means[:, None] * design)[counted]
        weighted = np.linalg.solve(variance, slopes).T
        response = np.linalg.solve(weighted @ slopes, weighted)  # of the effects to the counts
        effects += response @ (counts - means)[counted]
    sums = np.tile(np.eye(size), sites) * weights
    gradient = sums[:, counted] + sums[:, ~counted] @ (means[:, None] * design)[~counted] @ response
    return sums @ np.where(counted, counts, means), gradient @ variance @ gradient.T, dispersion, rho
