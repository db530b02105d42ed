"""The model as NumPyro states it, and NUTS on it. Importing this module loads JAX."""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.infer import NUTS, init_to_value

from birddash.analysis.results import Progress, no_progress
from birddash.analysis.sampling import set_up_jax
from birddash.analysis.vital_rates.draws import Draws, Run
from birddash.analysis.vital_rates.priors import COEFFICIENT_SD, LKJ_SHAPE, SPREAD_SD, UNCOUNTED_SD
from birddash.analysis.vital_rates.records import Records
from birddash.data.arrays import Flags

_CHAINS = 4
_WARM_UP = 500
_CHUNK = 50  # steps between reports of progress
_TARGET_ACCEPTANCE = 0.93


def vital_rates_model(records: Records, K: float) -> None:
    """Sæther et al. (2016), eqs 6–8, with non-centred yearly effects."""
    levels = numpyro.sample("levels", dist.Normal(0, COEFFICIENT_SD).expand([3]))
    slopes = numpyro.sample("slopes", dist.Normal(0, COEFFICIENT_SD).expand([3]))
    sds = numpyro.sample("sds", dist.HalfNormal(SPREAD_SD).expand([3]))
    factor = numpyro.sample("factor", dist.LKJCholesky(3, LKJ_SHAPE))
    recapture = numpyro.sample("recapture", dist.Uniform(0, 1))
    effects = numpyro.sample("effects", dist.Normal(0, 1).expand([3, records.years.size]))
    numpyro.deterministic("correlations", (factor @ factor.T)[np.triu_indices(3, 1)])

    lines = levels[:, None] + slopes[:, None] * np.nan_to_num(records.counts / K - 1)
    links = jnp.where(records.counted, lines + sds[:, None] * (factor @ effects), UNCOUNTED_SD * effects)
    numpyro.deterministic("links", links)

    # Written as factors, since a year without records has no Poisson rate and totals need not be whole.
    numpyro.factor("fledglings", records.fledglings * links[0] - records.females * jnp.exp(links[0]))
    numpyro.factor("recruited", records.recruited * links[1] - records.ringed * jax.nn.softplus(links[1]))
    cells = _m_array_cells(links[2], recapture, records.adults.searched)
    caught = np.nonzero(records.adults.recaptures)
    numpyro.factor("recaptured", records.adults.recaptures[caught] * jnp.log(cells[caught]))
    numpyro.factor("never_seen", records.adults.never_seen * jnp.log1p(-cells.sum(axis=1)))


def _m_array_cells(logit_survival: jax.Array, recapture: jax.Array, searched: Flags) -> jax.Array:
    """The chance that a bird released in the row's year is next caught in the column's."""
    log_survival, log_miss = jax.nn.log_sigmoid(logit_survival), jnp.log1p(-recapture * searched)
    lived, missed = jnp.cumsum(log_survival) - log_survival, jnp.cumsum(log_miss)
    log_reached = (lived + missed - log_miss)[None, :] - (lived + missed)[:, None]
    later = np.triu(np.ones((searched.size, searched.size), dtype=bool), 1)
    return jnp.exp(jnp.where(later, log_reached, -jnp.inf)) * recapture * searched


def sample_nuts(
    records: Records, K: float, starts: Draws, draws: int, seed: int, progress: Progress = no_progress
) -> Run:
    """Keep about `draws` of each chain. The chains begin at the mean of `starts`."""
    set_up_jax()
    progress("Compiling the model for NUTS", 0)
    values = {"effects": np.zeros((3, records.years.size)), "factor": np.eye(3), "recapture": 0.5}
    values |= {name: getattr(starts, name).mean(axis=1) for name in ("levels", "slopes", "sds")}
    kernel = NUTS(
        lambda: vital_rates_model(records, K),
        target_accept_prob=_TARGET_ACCEPTANCE,
        init_strategy=init_to_value(values=values),
    )
    first = kernel.init(jax.random.PRNGKey(seed), _WARM_UP, model_args=(), model_kwargs={})
    constrain = kernel.postprocess_fn((), {})

    def step(state: object, _: None) -> tuple[object, object]:
        moved = kernel.sample(state, (), {})
        return moved, (constrain(moved.z), moved.diverging)

    advance = jax.jit(lambda state: jax.lax.scan(step, state, length=_CHUNK))
    chunks, parts, divergences = -(-(_WARM_UP + draws) // _CHUNK), [], 0
    for chain, key in enumerate(jax.random.split(first.rng_key, _CHAINS)):
        state = first._replace(rng_key=key)
        for chunk in range(chunks):
            state, (sites, diverged) = jax.block_until_ready(advance(state))
            if chunk * _CHUNK >= _WARM_UP:
                names = "levels", "slopes", "sds", "correlations", "recapture", "links"
                parts.append(Draws(*(np.moveaxis(np.asarray(sites[name]), 0, -1) for name in names)))
                divergences += int(np.asarray(diverged).sum())
            progress(f"Sampling with NUTS: chain {chain + 1} of {_CHAINS}", (chain + (chunk + 1) / chunks) / _CHAINS)
    return Run("nuts", Draws.joined(parts), _CHAINS, divergences)
