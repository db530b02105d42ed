"""Hamiltonian Monte Carlo with all chains moved together as the columns of one array, so nothing is compiled."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from birddash.analysis.core.chunks import subtask
from birddash.analysis.results import Progress, no_progress
from birddash.analysis.sampling.diagnostics import Convergence, diagnose, warnings_of
from birddash.analysis.sampling.laplace import Laplace, P
from birddash.data.arrays import Floats

R = TypeVar("R")
Sample = tuple[Floats, Convergence]  # the positions have a column for each draw, one chain after another

CHAINS = 32
_FIRST_LOOK_DRAWS = 500
_WARM_UP_WINDOWS = (10, 15, 25, 10)  # the metric is estimated afresh after each but the first and last
_TARGET_ACCEPTANCE, _CAREFUL_ACCEPTANCE = 0.85, 0.96
_PATH_LENGTH = 1.7  # in posterior sds; a normal forgets its start after π/2
_MOST_STEPS = 24
_DIVERGENT = 1000.0  # the error in energy that Stan calls a divergence
_RUN_LENGTHS = (1, 1.2, 1.4, 1.7, 2, 2.5, 3, 4, 5)  # as multiples of the draws asked for; R̂ is checked at each


def fit_posterior(
    start: Laplace[P],
    report: Callable[[P, Floats, Convergence | None, np.random.Generator], R],
    draws: int,
    seed: int,
    progress: Progress,
    quick: bool = False,
    preview: Callable[[R], None] | None = None,
) -> R:
    """The `report` of the sampler's draws. That of the approximation goes to `preview`, or with `quick` is returned."""
    look_rng, sampler_rng, report_rng = np.random.default_rng(seed).spawn(3)
    if quick or preview:
        look = report(start.posterior, start.sample(_FIRST_LOOK_DRAWS, look_rng), None, look_rng)
        if quick or not preview:
            return look
        preview(look)
    positions, convergence = sample(start, draws, sampler_rng, subtask(progress, 0.05, 0.9))
    progress("Summing up the draws", 0.9)
    return report(start.posterior, positions, convergence, report_rng)


def sample(start: Laplace[P], draws: int, rng: np.random.Generator, progress: Progress = no_progress) -> Sample:
    """Warm up, then keep at least `draws` of each chain, and more while they disagree.

    If that falls short, it is all done again from where the chains stand, with shorter steps and longer paths.
    """
    with np.errstate(all="ignore"):  # a path that overflows is rejected, and counted as a divergence
        chains = _Chains(start, rng)
        found = _attempt(chains, draws, subtask(progress, 0, 0.9))
        if warnings_of(found[1]):
            chains.target, chains.path_length = _CAREFUL_ACCEPTANCE, 1.5 * _PATH_LENGTH
            found = _attempt(chains, draws, subtask(progress, 0.9, 1, "Sampling again, in shorter steps"))
    return found


def _attempt(chains: "_Chains", draws: int, progress: Progress) -> Sample:
    for window, length in enumerate(_WARM_UP_WINDOWS):
        progress("Warming up the sampler", 0.3 * window / len(_WARM_UP_WINDOWS))
        chains.warm_up(length, rescale=0 < window < len(_WARM_UP_WINDOWS) - 1)
    kept: list[Floats] = []
    named, divergences = [], 0
    for share in _RUN_LENGTHS:
        while len(kept) < share * draws:
            if len(kept) % 10 == 0:
                progress("Sampling", 1 - 0.7 * 0.3 ** (len(kept) / draws))
            divergences += chains.move()[1]
            kept.append(chains.position)
            named.append(chains.posterior.named(chains.position))
        convergence = diagnose(
            {name: np.stack([np.moveaxis(each[name], -1, 0) for each in named], axis=1) for name in named[0]},
            divergences,
        )
        if convergence.converged:
            break
    return np.stack(kept, axis=-1).reshape(len(chains.position), -1), convergence


class _Chains:
    def __init__(self, start: Laplace[P], rng: np.random.Generator) -> None:
        self.posterior, self.root, self.rng = start.posterior, start.root, rng
        self.position = start.sample(CHAINS, rng, spread=0.5)
        self.value, self.gradient = self.posterior(self.position)
        self.step, self.target, self.path_length = 0.3, _TARGET_ACCEPTANCE, _PATH_LENGTH

    def move(self) -> tuple[float, int]:
        """One transition of every chain. Returns the mean chance of acceptance and the divergences."""
        # Some short steps let a chain out of a tight corner; a varied length keeps paths from closing on themselves.
        step = self.step * self.rng.uniform(0.5, 1.3, CHAINS)
        momentum = self.rng.standard_normal(self.position.shape)
        energy = (momentum**2).sum(axis=0) / 2 - self.value
        position, force = self.position, self.root.T @ self.gradient / 2
        for _ in range(min(math.ceil(self.path_length / self.step - 0.3), _MOST_STEPS)):
            momentum += step * force
            position = position + self.root @ (step * momentum)
            value, gradient = self.posterior(position)
            force = self.root.T @ gradient
        momentum += step * force / 2
        error = np.nan_to_num((momentum**2).sum(axis=0) / 2 - value - energy, nan=np.inf, neginf=np.inf)
        chance = np.exp(-np.maximum(error, 0))
        accepted = self.rng.random(CHAINS) < chance
        self.position = np.where(accepted, position, self.position)
        self.gradient = np.where(accepted, gradient, self.gradient)
        self.value = np.where(accepted, value, self.value)
        return float(chance.mean()), int((error > _DIVERGENT).sum())

    def warm_up(self, moves: int, rescale: bool) -> None:
        positions, gradients = [], []
        for turn in range(moves):
            self.step *= math.exp((self.move()[0] - self.target) * 2 / math.sqrt(turn + 1))
            positions.append(self.position)
            gradients.append(self.gradient)
        if rescale:
            self._rescale(np.hstack(positions), np.hstack(gradients))

    def _rescale(self, positions: Floats, gradients: Floats) -> None:
        """Take as the metric the geometric mean of the positions' covariance and the inverse of the gradients'.

        For a normal that is its covariance exactly, however few the draws. Both are shrunk towards the present metric.
        """
        shrinkage = np.eye(len(positions)) * len(positions) / positions.shape[1] / 4
        spread = np.cov(np.linalg.solve(self.root, positions)) + shrinkage
        lower = np.linalg.cholesky(spread)
        values, axes = np.linalg.eigh(lower.T @ (np.cov(self.root.T @ gradients) + shrinkage) @ lower)
        self.root = self.root @ lower @ (axes * values**-0.25)
