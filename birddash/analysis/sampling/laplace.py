"""What a model gives the sampler, and the Laplace approximation from which the sampler starts."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from birddash.analysis.sampling.coordinates import DIFFERENCE_STEP
from birddash.data.arrays import Floats

_LEAST_CURVATURE = 0.05  # no direction is given less curvature than this; the priors alone give more
_STEP_LENGTHS = np.append(0.5 ** np.arange(14), 0)
_MOST_NEWTON_STEPS = 60
_TUNINGS = 3
_COLUMNS_AT_ONCE = 128  # bounds the memory


class Posterior(Protocol):
    """A density over positions, which are arrays with a column for each chain."""

    start: Floats  # one column

    def __call__(self, position: Floats) -> tuple[Floats, Floats]:
        """The log density of each column, up to a constant, and its gradient."""

    def tuned(self, position: Floats) -> Self:
        """The same posterior in coordinates that suit this column, and with that as its start."""

    def named(self, position: Floats) -> dict[str, Floats]:
        """The quantities whose convergence is checked, with a column for each of the position's."""


Density = Callable[[Floats], tuple[Floats, Floats]]
P = TypeVar("P", bound=Posterior)


@dataclass(frozen=True, eq=False)
class Laplace(Generic[P]):
    """A normal at the mode. In tuned coordinates, that is near the mode with the yearly effects integrated out."""

    posterior: P
    mode: Floats  # one column
    root: Floats  # times its transpose, the covariance

    def sample(self, size: int, rng: np.random.Generator, spread: float = 1) -> Floats:
        """Draws, with the mode in place of any that the model cannot take."""
        draws = self.mode + spread * self.root @ rng.standard_normal((self.mode.size, size))
        with np.errstate(all="ignore"):
            return np.where(np.isfinite(self.posterior(draws)[0]), draws, self.mode)


def approximate(posterior: P, marginal: Callable[[P], Density] = lambda posterior: posterior) -> Laplace[P]:
    """Find the mode, and tune the posterior's coordinates to it.

    `marginal` gives the density to maximise, for a model whose yearly effects stay dependent in those coordinates.
    """
    mode = posterior.start
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then not taken
        for _ in range(_TUNINGS):
            tuned = posterior.tuned(mode)
            if np.isfinite(tuned(tuned.start)[0]).all():
                posterior, mode = tuned, tuned.start
            mode, root = _newton_mode(marginal(posterior), mode)
    return Laplace(posterior, mode, root)


def _newton_mode(density: Density, position: Floats) -> tuple[Floats, Floats]:
    """Newton's method. Far from the mode the curvature may have the wrong sign, so its size is used."""
    for _ in range(_MOST_NEWTON_STEPS):
        nudged = position + DIFFERENCE_STEP * np.eye(position.size, position.size + 1, k=1)
        batches = np.array_split(nudged, 1 + position.size // _COLUMNS_AT_ONCE, axis=1)
        gradients = np.nan_to_num(np.hstack([density(batch)[1] for batch in batches]), posinf=0, neginf=0)
        hessian = (gradients[:, 1:] - gradients[:, :1]) / DIFFERENCE_STEP
        curvatures, axes = np.linalg.eigh(-(hessian + hessian.T) / 2)
        root = axes / np.sqrt(np.maximum(np.abs(curvatures), _LEAST_CURVATURE))
        trials = position + root @ (root.T @ gradients[:, :1]) * _STEP_LENGTHS
        reached = np.nan_to_num(density(trials)[0], nan=-np.inf, posinf=-np.inf)
        if not reached.max() > reached[-1] + 1e-2:
            break
        position = trials[:, [reached.argmax()]]
    return position, root
