"""How well each window explains growth beside density: in the counts, in noise, and in years held out."""

import numpy as np

from birddash.analysis.climate.transitions import Transitions
from birddash.analysis.core.chunks import chunk_sizes
from birddash.analysis.core.least_squares import least_squares
from birddash.data.arrays import Floats

FOLDS = 10
_NEGLIGIBLE = 1e-9  # a relative spread that is only rounding error


def unit_rows(rows: Floats) -> Floats:
    """Each row centred and scaled to length 1. A row that does not vary becomes zeros."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    length = np.linalg.norm(centred, axis=1, keepdims=True)
    varies = length > _NEGLIGIBLE * np.abs(rows).max(axis=1, keepdims=True)
    return np.divide(centred, length, out=np.zeros_like(centred), where=varies)


def explained(weather: Floats, start: Floats, growth: Floats) -> Floats:
    """Series × windows: the squared partial correlation of growth with the weather, given N.

    That is the share of the density model's residual sum of squares that a window removes, so two matrix products
    stand for all the regressions. `weather` is from `unit_rows`; `start` and `growth` are series × transitions.
    """
    density, growth = unit_rows(start), unit_rows(growth)
    residuals = unit_rows(growth - density * np.vecdot(growth, density)[:, None])
    apart_from_density = 1 - (density @ weather.T) ** 2
    shares = (residuals @ weather.T) ** 2 / np.maximum(apart_from_density, _NEGLIGIBLE)
    return np.where(apart_from_density > _NEGLIGIBLE, shares, 0).clip(max=1 - 1e-12)


def best_by_chance(weather: Floats, data: Transitions, searches: int, random: np.random.Generator) -> Floats:
    """The best window's `explained` in each of many series that density and chance alone have made.

    The counts are simulated forward, since N is itself made by past noise. The noise is the counts' own, shuffled, so
    that a crash meets an extreme month as often by chance as it could have in the data.
    """
    scaled = data.start / data.start.max()
    fit = least_squares(density_design(scaled), data.growth)
    beta = max(-float(fit.coefficients[1]), 0)  # growth that rose with N would run away
    expected = data.growth.mean() + beta * scaled.mean()
    noise = fit.residuals * np.sqrt(len(data) / fit.freedom)

    def search(size: int) -> Floats:
        pushes = expected + random.permuted(np.tile(noise, (size, 1)), axis=1)
        start = np.exp(data.simulated(lambda year, logs: pushes[:, year] - beta * np.exp(logs), (size,))).T
        return explained(weather, start, pushes - beta * start).max(axis=1)

    return np.concatenate([search(size) for size in chunk_sizes(searches, 4 * (len(weather) + len(data)))])


def cross_validated_skill(weather: Floats, data: Transitions) -> float:
    """The share of the density model's squared error that the search removes, in runs of years that it did not see."""
    density = density_design(data.start / data.start.max())
    errors = np.zeros(2)
    for held_out in np.array_split(np.arange(len(data)), min(FOLDS, len(data))):
        seen = np.setdiff1d(np.arange(len(data)), held_out)
        best = explained(unit_rows(weather[:, seen]), data.start[None, seen], data.growth[None, seen]).argmax()
        for model, design in enumerate((density, np.column_stack([density, weather[best] - weather[best].mean()]))):
            predicted = design[held_out] @ least_squares(design[seen], data.growth[seen]).coefficients
            errors[model] += ((data.growth[held_out] - predicted) ** 2).sum()
    return float(1 - errors[1] / errors[0])


def density_design(start: Floats) -> Floats:
    return np.column_stack([np.ones(start.size), start - start.mean()])
