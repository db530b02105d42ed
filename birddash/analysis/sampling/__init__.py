"""What the Bayesian fits share: the sampler, its diagnostics, and summaries of draws."""

from birddash.analysis.sampling.diagnostics import RHAT_LIMIT, Convergence, diagnose
from birddash.analysis.sampling.summary import Band, Summary, band, summarise

__all__ = ["RHAT_LIMIT", "Band", "Convergence", "Summary", "band", "diagnose", "summarise"]
