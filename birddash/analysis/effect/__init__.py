"""Whether management worked: before and after, at managed and other sites."""

from birddash.analysis.effect.fit import estimate_effect
from birddash.analysis.effect.results import Effect

__all__ = ["Effect", "estimate_effect"]
