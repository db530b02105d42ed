"""NUTS for the integrated model. The chains run as one array, where eight cost little more than one."""

from functools import partial
from typing import Any

import jax
import numpy as np
from jax.flatten_util import ravel_pytree
from numpyro.infer.hmc import hmc

from birddash.analysis.age_structured.integrated.model import Observed, log_posterior, parameters, starting_position
from birddash.analysis.results import Progress
from birddash.analysis.sampling import set_up_jax
from birddash.data.arrays import Floats
from birddash.data.ringing import RingingData

CHAINS = 8
WARM_UP = 250
TARGET_ACCEPTANCE = 0.92
DEEPEST_TREE = 8
BATCH = 25  # iterations between reports of progress
_SCATTER = 0.3  # of the chains' starts, in rough posterior sds
# Rough posterior sds, so that the warm-up starts at the right scale. The other parameters are near 1.
_SCALES = {"survival_mean": 0.15, "recruitment_mean": 0.2, "immigration_mean": 0.1, "recapture": 0.2, "sds": 0.7}


def sample(data: RingingData, draws: int, seed: int, progress: Progress) -> tuple[dict[str, Floats], int]:
    """At least `draws` a chain of the model's `parameters`, as (chain, draw, ...), and how many of them diverged."""
    set_up_jax()
    progress("Compiling the model", 0.0)
    observed, start = jax.device_put(Observed.of(data)), starting_position(data)
    state = _first_state(seed, start, observed)
    kept, diverged, total = [], 0, WARM_UP + draws
    for done in range(0, total, BATCH):
        state, (values, diverging) = jax.block_until_ready(_advance(state, start, observed))
        if done >= WARM_UP:
            kept.append(jax.device_get(values))
            diverged += int(np.sum(np.asarray(diverging)))
        progress("Sampling" if done >= WARM_UP else "Warming up", 0.15 + 0.7 * (done + BATCH) / total)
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
def _first_state(seed: int, start: dict[str, Any], observed: Observed) -> Any:
    first_state, _, _ = _kernel(start, observed)
    return jax.vmap(first_state)(jax.random.split(jax.random.PRNGKey(seed), CHAINS))


@jax.jit
def _advance(states: Any, start: dict[str, Any], observed: Observed) -> Any:
    first_state, step, position = _kernel(start, observed)
    jax.eval_shape(first_state, jax.random.PRNGKey(0))  # NumPyro sets up `step` inside `initialise`

    def iterate(state: Any, _: None) -> Any:
        state = step(state)
        return state, (parameters(position(state.z), observed.priors), state.diverging)

    return jax.vmap(partial(jax.lax.scan, iterate, length=BATCH))(states)
