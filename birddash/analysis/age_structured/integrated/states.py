"""Whole numbers of birds for each posterior draw of the rates, by a particle filter that looks at the next count."""

import numpy as np
import scipy

from birddash.data.arrays import Floats, Ints

PARTICLES = 100
_CELLS_AT_ONCE = 2_000_000  # bounds the memory


def draw_states(rates: dict[str, Floats], counts: Floats, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Numbers as (draw, year, age class), and the immigrants among class 1 from the second year on.

    `rates` are those that the model names, with the draw first and a recruitment for every age class.
    """
    at_once = max(_CELLS_AT_ONCE // (PARTICLES * rates["survival"][0].size), 1)
    starts = range(0, rates["count_sd"].size, at_once)
    parts = ({name: values[first : first + at_once] for name, values in rates.items()} for first in starts)
    numbers = np.concatenate([_one_path_each(part, counts, rng) for part in parts])
    expected = (numbers[:, :-1] * rates["recruitment"]).sum(axis=2) + rates["immigration"]
    return numbers, rng.binomial(numbers[:, 1:, 0], rates["immigration"] / expected)


def _one_path_each(rates: dict[str, Floats], counts: Floats, rng: np.random.Generator) -> Ints:
    draws, error = rates["count_sd"].size, rates["count_sd"][:, None]
    totals = np.abs(np.rint(rng.normal(counts[0], error, (draws, PARTICLES)))).astype(np.int64)
    swarms, parents = [rng.multinomial(totals, rates["first_shares"][:, None])], []
    rows = np.arange(draws)[:, None]
    for year, count in enumerate(counts[1:]):
        birds = swarms[-1]
        survivors = rng.binomial(birds, rates["survival"][:, None, year])
        expected = np.einsum("dpa,da->dp", birds, rates["recruitment"][:, year]) + rates["immigration"][:, year, None]
        if np.isnan(count):
            newcomers, chosen = rng.poisson(expected), np.broadcast_to(np.arange(PARTICLES), expected.shape)
        else:
            newcomers, log_weights = _propose(expected, count - survivors.sum(axis=2), error, rng)
            chosen = _resample(log_weights, rng)
        following = np.concatenate([newcomers[..., None], survivors[..., :-1]], axis=2)
        following[..., -1] += survivors[..., -1]
        swarms.append(following[rows, chosen])
        parents.append(chosen)
    particle = rng.integers(PARTICLES, size=(draws, 1))
    path = [swarms[-1][rows, particle]]
    for swarm, chosen in zip(swarms[-2::-1], parents[::-1], strict=True):
        particle = chosen[rows, particle]
        path.append(swarm[rows, particle])
    return np.concatenate(path[::-1], axis=1)


def _propose(expected: Floats, unexplained: Floats, error: Floats, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Newcomers from a rounded logistic near their distribution given the count, and the weights that correct it."""
    trust = expected / (expected + error**2)
    centre, scale = expected + trust * (unexplained - expected), 0.6 * np.sqrt(trust * error**2 + 0.1)
    newcomers = np.maximum(np.rint(rng.logistic(centre, scale)), 0)
    below = np.where(newcomers > 0, scipy.special.expit((newcomers - 0.5 - centre) / scale), 0)
    proposed = scipy.special.expit((newcomers + 0.5 - centre) / scale) - below
    poisson = newcomers * np.log(expected) - expected - scipy.special.gammaln(newcomers + 1)
    counted = -0.5 * ((unexplained - newcomers) / error) ** 2
    return newcomers.astype(np.int64), poisson + counted - np.log(np.maximum(proposed, 1e-300))


def _resample(log_weights: Floats, rng: np.random.Generator) -> Ints:
    """Systematic resampling within each row."""
    cumulative = np.exp(log_weights - log_weights.max(axis=1, keepdims=True)).cumsum(axis=1)
    passed = np.floor(PARTICLES * (cumulative / cumulative[:, -1:]) + rng.uniform(0, 1 - 1e-9, (len(cumulative), 1)))
    copies = np.diff(passed, axis=1, prepend=0).astype(np.int64)
    return np.repeat(np.tile(np.arange(PARTICLES), len(copies)), copies.ravel()).reshape(copies.shape)
