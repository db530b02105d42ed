"""Simulated sites, some of them managed, with a known effect."""

import numpy as np

from tests.indices.surveys import site_counts

START = 2010


def simulated(
    rng,
    managed=8,
    others=8,
    before=10,
    after=10,
    gain=0,
    jump=0,
    apart=0,
    mean=50,
    walk=0.05,
    noise=0.12,
    missing=0,
    filling=0,
    dip=0,
):
    """The counts, the managed sites' names, and their true ratio in the last year.

    Sites have trends of their own, which differ by `apart` between the groups, and they share good and bad years.
    The managed ones may be `filling` their room at this logistic rate, or `dip` by this share for two years.
    """
    since, is_managed = np.arange(-before, after) + 1, np.arange(managed + others)[:, None] < managed
    shape, effect = (is_managed.size, since.size), (jump + gain * since) * (since > 0)
    trends = rng.normal(-0.02, 0.02, is_managed.shape) + apart * is_managed
    logs = rng.normal(np.log(mean), 0.5, is_managed.shape) + trends * since + rng.normal(0, 0.1, since.size)
    logs += rng.normal(0, walk, shape).cumsum(axis=1) + rng.normal(0, noise, shape) + effect * is_managed
    logs -= np.log1p(4 * np.exp(-filling * (since - since[0]))) * is_managed * bool(filling)
    logs += np.log1p(-dip) * is_managed * np.isin(since, (-1, 0))
    counts = site_counts(np.where(rng.random(shape) < missing, np.nan, rng.poisson(np.exp(logs))), START - 1 + since)
    return counts, counts.sites[:managed], np.exp(effect[-1])
