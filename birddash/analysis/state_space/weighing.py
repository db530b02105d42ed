"""The posterior of the filter's parameters, by adaptive importance sampling.

The first round of points comes from the prior, and each further one from a normal fitted to the weights so far, within
each regime. The points are quasi-random and the same in every fit, so the weights depend on the counts alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from birddash.analysis.state_space.counts import Counts
from birddash.analysis.state_space.filter import Parameters, Year, run_filter
from birddash.analysis.state_space.priors import COURSE, Model, scale_of
from birddash.data.arrays import Floats, Ints

_SHARE_WITH_ZEROS = 0.4  # of the effective points, where one costs three times as much and the counts say little
_MOST_ROUNDS = 6
_PRIOR_WORTH = 1.5  # effective points, which keep a proposal from collapsing on a few
_WIDENING = 1.2


@dataclass(frozen=True, eq=False)
class Weighed:
    """The points of one population."""

    parameters: Parameters
    regime: Ints
    weights: Floats  # sum to 1
    last: Year  # the filter in the last year
    log_evidence: float


@cache
def _normal_points(model: Model, round_: int) -> Floats:
    """Coordinates × 1 × 1 × points, from a Kronecker sequence on the square roots of the primes."""
    places = 1 + round_ * model.points + np.arange(model.points)
    uniform = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])[: model.coordinates, None] * places % 1
    return np.asarray(scipy.special.ndtri(uniform))[:, None, None]


def weigh(each: Sequence[Counts], error_known: bool, model: Model = COURSE) -> list[Weighed]:
    """Populations of equally many years, all with zeros or all without. None affects the result of another.

    The arrays here are populations × regimes × points, after any axis of coordinates, states or cases.
    """
    enough, shape = model.enough_points * (_SHARE_WITH_ZEROS if each[0].poisson else 1), (model.chances.size, -1)
    active, scales = np.arange(len(each)), np.array([scale_of(one) for one in each])
    regime = np.repeat(np.arange(shape[0]), model.points)
    centres = np.zeros((1, model.coordinates, len(each), shape[0], 1))  # of the proposal of every round so far
    sds, held = np.ones(centres.shape), list[Floats]()
    done: dict[int, Weighed] = {}
    for round_ in range(_MOST_ROUNDS):
        z = centres[-1] + sds[-1] * _normal_points(model, round_)
        parameters = model.parameters_at(z.reshape(*z.shape[:2], -1), regime, scales[active, None], error_known)
        filtered = run_filter(Counts.stack([each[at] for at in active.tolist()]), parameters)
        new = [
            z,
            *(part.reshape(*part.shape[:-1], *shape) for part in (filtered.log_likelihood, *filtered.years[-1])),
        ]
        held = [np.concatenate(pair, axis=-1) for pair in zip(held, new, strict=True)] if held else new
        z, log_likelihood, *last = held
        proposed = np.exp(-0.5 * (((z - centres) / sds) ** 2).sum(axis=1)) / sds.prod(axis=1)
        logs = np.nan_to_num(log_likelihood, nan=-np.inf) - 0.5 * (z * z).sum(axis=0) - np.log(proposed.mean(axis=0))
        joint = logs + np.log(model.chances[:, None] / z.shape[-1])
        evidence = np.logaddexp.reduce(joint.reshape(active.size, -1), axis=1)
        weights = np.exp(joint - evidence[:, None, None])
        going_on = ((weights * weights).sum(axis=(1, 2)) > 1 / enough) & (round_ < _MOST_ROUNDS - 1)
        regimes = np.repeat(np.arange(shape[0]), z.shape[-1])
        for place in np.flatnonzero(~going_on):
            own, *year = (part[..., place, :, :].reshape(*part.shape[:-3], -1) for part in (z, *last))
            parameters = model.parameters_at(own, regimes, scales[active[place]], error_known)
            done[active[place]] = Weighed(parameters, regimes, weights[place].ravel(), Year(*year), evidence[place])
        if not going_on.any():
            break
        centre, sd = _proposal(z, logs)
        centres, sds = np.concatenate([centres, centre[None]]), np.concatenate([sds, sd[None]])
        centres, sds, *held = (part[..., going_on, :, :] for part in (centres, sds, *held))
        active = active[going_on]
    return [done[at] for at in range(len(each))]


def _proposal(z: Floats, logs: Floats) -> tuple[Floats, Floats]:
    weights = np.exp(logs - logs.max(axis=-1, keepdims=True))
    weights /= weights.sum(axis=-1, keepdims=True)
    effective = 1 / (weights * weights).sum(axis=-1, keepdims=True)
    centre = (weights * z).sum(axis=-1, keepdims=True)
    variance = (weights * (z - centre) ** 2).sum(axis=-1, keepdims=True)
    return centre, np.sqrt((effective * _WIDENING * variance + _PRIOR_WORTH * 0.5) / (effective + _PRIOR_WORTH))
