"""NUTS for the integrated model. The chains run as one array, where eight cost little more than one."""

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np
from jax.flatten_util import ravel_pytree
from numpyro.infer.hmc import hmc

from birddash.analysis.age_structured.integrated.model import Observed, log_posterior, parameters, starting_position
from birddash.analysis.results import Progress
from birddash.analysis.sampling import set_up_jax
from birddash.data.arrays import Floats, Ints
from birddash.data.ringing import RingingData

WARM_UP = 250
TARGET_ACCEPTANCE = 0.92
DEEPEST_TREE = 8
BATCH = 25  # iterations between reports of progress
_SCATTER = 0.3  # of the chains' starts, in rough posterior sds
# Rough posterior sds, so that the warm-up starts at the right scale. The other parameters are near 1.
_SCALES = {"survival_mean": 0.15, "recruitment_mean": 0.2, "immigration_mean": 0.1, "recapture": 0.2, "sds": 0.7}


def sample(studies: Sequence[RingingData], draws: int, seed: int, progress: Progress) -> tuple[dict[str, Floats], Ints]:
    """A chain for each of `studies`, which have one shape and may be one study repeated.

    Gives at least `draws` of the model's `parameters`, as (chain, draw, ...), and each chain's divergences.
    """
    set_up_jax()
    progress("Compiling the model", 0.0)
    inputs = [(starting_position(each), Observed.of(each)) for each in studies]
    start, observed = jax.device_put(jax.tree.map(lambda *leaves: np.array(leaves, dtype=float), *inputs))
    state = _first_state(
        np.random.default_rng(seed).integers(2**32, size=(len(studies), 2), dtype=np.uint32), start, observed
    )
    kept, diverged, total = [], np.zeros(len(studies), np.int64), WARM_UP + draws
    for done in range(0, total, BATCH):
        state, (values, diverging) = jax.block_until_ready(_advance(state, start, observed))
        if done >= WARM_UP:
            kept.append(jax.device_get(values))
            diverged += np.asarray(diverging).sum(axis=1)
        progress("Sampling" if done >= WARM_UP else "Warming up", 0.15 + 0.7 * min((done + BATCH) / total, 1))
    return {name: np.concatenate([batch[name] for batch in kept], axis=1) for name in kept[0]}, diverged


def _kernel(start: dict[str, Any], observed: Observed) -> tuple[Any, Any, Any]:
    """NumPyro's two kernel functions on a flat, scaled vector, and the map from that vector to a position."""
    centre, unravel = ravel_pytree(start)
    scale = np.concatenate([np.full(np.size(start[name]), _SCALES.get(name, 1.0)) for name in sorted(start)])

    def position(vector: Any) -> Any:
        return unravel(centre + scale * vector)

    initialise, step = hmc(lambda vector: -log_posterior(position(vector), observed), algo="NUTS")

    def first_state(key: Any) -> Any:
        scatter, key = jax.random.split(key)
        vector = _SCATTER * jax.random.normal(scatter, centre.shape)
        options = {"step_size": 0.1, "target_accept_prob": TARGET_ACCEPTANCE, "max_tree_depth": DEEPEST_TREE}
        return initialise(vector, WARM_UP, rng_key=key, **options)

    return first_state, step, position


@jax.jit
@jax.vmap
def _first_state(key: Any, start: dict[str, Any], observed: Observed) -> Any:
    first_state, _, _ = _kernel(start, observed)
    return first_state(key)


@jax.jit
@jax.vmap
def _advance(state: Any, start: dict[str, Any], observed: Observed) -> Any:
    first_state, step, position = _kernel(start, observed)
    jax.eval_shape(first_state, state.rng_key)  # NumPyro sets up `step` inside `initialise`

    def iterate(state: Any, _: None) -> Any:
        state = step(state)
        return state, (parameters(position(state.z), observed.priors), state.diverging)

    return jax.lax.scan(iterate, state, length=BATCH)
