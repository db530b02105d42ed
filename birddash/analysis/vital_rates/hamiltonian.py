"""Hamiltonian Monte Carlo with all chains moved together as the columns of one array, so nothing is compiled."""

import math

import numpy as np

from birddash.analysis.results import Progress, no_progress
from birddash.analysis.vital_rates.draws import Draws, Run
from birddash.analysis.vital_rates.laplace import Laplace
from birddash.analysis.vital_rates.posterior import GLOBALS
from birddash.data.arrays import Floats

CHAINS = 32
_WARM_UP_WINDOWS = (20, 30, 50, 20)  # the metric is estimated afresh after each but the first and last
_TARGET_ACCEPTANCE = 0.88
_PATH_LENGTH = 2.0  # in posterior sds; a normal forgets its start after π/2
_MOST_STEPS = 24
_DIVERGENT = 1000.0  # the error in energy that Stan and NumPyro call a divergence


class _Chains:
    def __init__(self, start: Laplace, rng: np.random.Generator) -> None:
        self.posterior, self.root, self.rng = start.posterior, start.root, rng
        self.position = start.sample(CHAINS, rng)
        self.value, self.gradient = self.posterior(self.position)
        self.step = 0.25

    def move(self) -> tuple[float, int]:
        """One transition of every chain. Returns the mean chance of acceptance and the divergences."""
        # Some short steps let a chain out of a tight corner; a varied length keeps paths from closing on themselves.
        step = self.step * self.rng.uniform(0.5, 1.3, CHAINS)
        momentum = self.rng.standard_normal(self.position.shape)
        energy = (momentum**2).sum(axis=0) / 2 - self.value
        position, force = self.position, self.root.T @ self.gradient / 2
        for _ in range(min(math.ceil(_PATH_LENGTH / self.step), _MOST_STEPS)):
            momentum += step * force
            position = position + self.root @ (step * momentum)
            value, gradient = self.posterior(position)
            force = self.root.T @ gradient
        momentum += step * force / 2
        error = np.nan_to_num((momentum**2).sum(axis=0) / 2 - value - energy, nan=np.inf)
        chance = np.exp(-np.maximum(error, 0))
        accepted = self.rng.random(CHAINS) < chance
        self.position = np.where(accepted, position, self.position)
        self.gradient = np.where(accepted, gradient, self.gradient)
        self.value = np.where(accepted, value, self.value)
        return float(chance.mean()), int((error > _DIVERGENT).sum())

    def rescale(self, seen: Floats) -> None:
        """Fit the metric to these positions: in full for the global parameters, by scale for the yearly effects."""
        white = np.linalg.solve(self.root, seen)
        correction = np.diag(np.sqrt(white.var(axis=1) + 1e-3))
        correction[:GLOBALS, :GLOBALS] = np.linalg.cholesky(np.cov(white[:GLOBALS]) + 1e-3 * np.eye(GLOBALS))
        self.root = self.root @ correction


def sample(start: Laplace, draws: int, rng: np.random.Generator, progress: Progress = no_progress) -> Run:
    """Warm up from the Laplace approximation, then keep `draws` of each chain."""
    warm_up = sum(_WARM_UP_WINDOWS)
    total, done, divergences = warm_up + draws, 0, 0
    with np.errstate(all="ignore"):  # a path that overflows is rejected, and counted as a divergence
        chains = _Chains(start, rng)
        for window, length in enumerate(_WARM_UP_WINDOWS):
            seen = []
            for turn in range(length):
                chains.step *= math.exp((chains.move()[0] - _TARGET_ACCEPTANCE) * 2 / math.sqrt(turn + 1))
                seen.append(chains.position)
            if 0 < window < len(_WARM_UP_WINDOWS) - 1:
                chains.rescale(np.hstack(seen))
            done += length
            progress("Warming up the sampler", done / total)
        positions = np.empty((draws, *chains.position.shape))
        for draw in range(draws):
            divergences += chains.move()[1]
            positions[draw] = chains.position
            if draw % 20 == 0:
                progress(f"Sampling: {draw * CHAINS:,} of {draws * CHAINS:,} draws", (warm_up + draw) / total)
    by_chain = [start.posterior.draws(positions[..., chain].T) for chain in range(CHAINS)]
    return Run("hmc", Draws.joined(by_chain), CHAINS, divergences)
