"""What the Bayesian fits share. Importing it loads neither JAX nor ArviZ."""

from birddash.analysis.sampling.diagnostics import RHAT_LIMIT, Convergence, diagnose
from birddash.analysis.sampling.jax_setup import require_jax, set_up_jax
from birddash.analysis.sampling.summary import Band, Summary, band, summarise

__all__ = ["RHAT_LIMIT", "Band", "Convergence", "Summary", "band", "diagnose", "require_jax", "set_up_jax", "summarise"]
