"""Numbers as they stand in sentences."""

import math
from collections.abc import Callable

from birddash.analysis.results import Interval


def figures(value: float, digits: int = 2) -> str:
    """At least this many significant digits, with every whole digit kept."""
    if value != 0 and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{value + 0.0:,.{decimals}f}".replace("-", "−")


def percent(share: float) -> str:
    return f"{share * 100:.{1 if 0 < abs(share) < 0.1 else 0}f}%".replace("-", "−")


def estimate(value: float, interval: Interval | None, show: Callable[[float], str] = figures) -> str:
    """0.21 (95% interval 0.15 to 0.30)"""
    low, high = interval or (None, None)
    if low is not None and high is not None:
        return f"{show(value)} (95% interval {show(low)} to {show(high)})"
    if low is not None:
        return f"{show(value)} (95% interval {show(low)} or more)"
    if high is not None:
        return f"{show(value)} (95% interval up to {show(high)})"
    return f"{show(value)} (95% interval unbounded)" if interval else show(value)
