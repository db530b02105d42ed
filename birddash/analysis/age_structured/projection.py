"""The population from year to year: with all its noise (Gamelon et al. 2017, eqs 7–12), and in expectation."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.population import PopulationModel
from birddash.analysis.core.normals import square_root
from birddash.data.arrays import Floats, Ints

RUNAWAY = 1e11  # no year adds more birds than this, so that a path without regulation cannot overflow

# From a year, the females alive, and their survivals and recruitments, to those two rates under an impact.
Alteration = Callable[[int, Floats, Floats, Floats], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Paths:
    numbers: Ints  # (year, class, path), from the start
    immigrants: Ints  # (year, path), from the year after the start

    @property
    def total(self) -> Ints:
        return self.numbers.sum(axis=1)

    def groups(self) -> dict[str, Ints]:
        """Each part of the population as (year, path). Those within class 1 lack the starting year."""
        by_class = {f"age_{age + 1}": self.numbers[:, age] for age in range(self.numbers.shape[1])}
        newcomers = {"immigrants": self.immigrants, "recruits": self.numbers[1:, 0] - self.immigrants}
        return {"total": self.total, **newcomers, **by_class}


def simulate_alike(
    models: Mapping[str, PopulationModel], starts: Mapping[str, Floats], climate: Floats, rng: np.random.Generator
) -> dict[str, Paths]:
    """Each named model through the same years. NumPy's samplers release the GIL, so the models run side by side."""
    paths, years = climate.shape
    normals = rng.standard_normal((years, 2 * next(iter(models.values())).classes + 1, paths))
    seed = rng.integers(2**63)

    def run(name: str) -> Paths:
        return simulate(models[name], starts[name], climate, normals, np.random.default_rng(seed))

    first, *rest = models
    with ThreadPoolExecutor(len(models)) as pool:
        others = pool.map(run, rest)
        # One stays in this thread, whose processor time tells the server what the work costs.
        return dict(zip(models, [run(first), *others], strict=True))


def simulate(
    model: PopulationModel,
    start: Floats,
    climate: Floats,
    normals: Floats,
    rng: np.random.Generator,
    alter: Alteration | None = None,
) -> Paths:
    """From the numbers by class, under E as (path, year). Fractions of a bird are rounded at random."""
    (paths, years), classes, root = climate.shape, model.classes, square_root(model.noise)
    numbers, immigrants = np.empty((years + 1, classes, paths), np.int64), np.empty((years, paths), np.int64)
    numbers[0] = np.floor(start.reshape(classes, -1) + rng.random((classes, paths)))
    for year, winter in enumerate(np.ascontiguousarray(climate.T)):
        birds, noise = numbers[year], root @ normals[year]
        density = birds.sum(axis=0, dtype=float)
        survival = model.rate("survival", density, winter, noise[:classes])
        recruitment = model.rate("recruitment", density, winter, noise[classes:-1])
        if alter:
            survival, recruitment = alter(year, density, survival, recruitment)
        survivors, daughters = rng.binomial(birds, survival), (birds * recruitment).sum(axis=0)
        recruits = rng.poisson(np.minimum(daughters, RUNAWAY))
        expected = model.rate("immigrants", survivors.sum(axis=0) + recruits, winter, noise[-1]).ravel()
        immigrants[year] = rng.poisson(np.minimum(expected, RUNAWAY))
        numbers[year + 1, 0], numbers[year + 1, 1:] = recruits + immigrants[year], survivors[:-1]
        numbers[year + 1, -1] += survivors[-1]
    return Paths(numbers, immigrants)


def expected_step(model: PopulationModel, birds: Floats, climate: Floats) -> tuple[Floats, Floats]:
    """Next year's numbers, as (…, class, draw), and its immigrants. E and the immigrants are (…, 1, draw)."""
    density = birds.sum(axis=-2, keepdims=True)
    survivors = birds * model.rate("survival", density, climate)
    recruits = np.minimum((birds * model.rate("recruitment", density, climate)).sum(axis=-2, keepdims=True), RUNAWAY)
    immigrants = model.rate("immigrants", survivors.sum(axis=-2, keepdims=True) + recruits, climate)
    following = np.concatenate([recruits + immigrants, survivors[..., :-1, :]], axis=-2)
    following[..., -1, :] += survivors[..., -1, :]
    return following, immigrants


def stationary_shares(survival: Floats) -> Floats:
    """The age structure of a steady population with these survivals, as (…, class, draw)."""
    reaching = np.concatenate([np.ones_like(survival[..., :1, :]), survival[..., :-1, :].cumprod(axis=-2)], axis=-2)
    reaching[..., -1, :] /= np.maximum(1 - survival[..., -1, :], 1e-9)
    return reaching / reaching.sum(axis=-2, keepdims=True)


def usual_shares(model: PopulationModel, density: float, climate: float) -> Floats:
    """The steady age structure at this density and climate, as (class, 1), for the median of the parameter draws."""
    survival = model.rate("survival", np.array(density), np.array(climate))
    return stationary_shares(np.median(survival, axis=1, keepdims=True))


def log_growth(model: PopulationModel, birds: Floats, climate: Floats) -> Floats:
    """ln λ, with the immigrants, as (…, 1, draw)."""
    following, _ = expected_step(model, birds, climate)
    return np.log(following.sum(axis=-2, keepdims=True) / birds.sum(axis=-2, keepdims=True))


def equilibrium(model: PopulationModel, climates: Floats, typical: float) -> Floats:
    """The numbers that repeat themselves, as (climate, class, draw).

    Of several, it is the first at which growth turns to decline. NaN where there is none from 1/1000 to 100 times
    the `typical` size.
    """
    climate = climates[:, None, None]

    def steady(log_size: Floats) -> Floats:
        return np.exp(log_size) * stationary_shares(model.rate("survival", np.exp(log_size), climate))

    grid = np.log(typical) + np.linspace(np.log(1e-3), np.log(100), 18)
    grows = np.array([log_growth(model, steady(size), climate) > 0 for size in grid])
    turns = grows[:-1] & ~grows[1:]
    low, width = grid[turns.argmax(axis=0)], grid[1] - grid[0]
    for _ in range(22):
        width /= 2
        low = low + width * (log_growth(model, steady(low + width), climate) > 0)
    return np.where(turns.any(axis=0), steady(low + width / 2), np.nan)
