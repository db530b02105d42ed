"""What the Bayesian fits share: the sampler, its diagnostics, and summaries of draws."""

from birddash.analysis.sampling.diagnostics import Convergence, diagnose, warnings_of
from birddash.analysis.sampling.summary import Band, Summary, band, summarise, thinned

__all__ = ["Band", "Convergence", "Summary", "band", "diagnose", "summarise", "thinned", "warnings_of"]
