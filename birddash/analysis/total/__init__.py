"""The total of many colonies that were counted in different years, and have courses of their own."""

from birddash.analysis.total.fit import fit_total
from birddash.analysis.total.results import Total

__all__ = ["Total", "fit_total"]
