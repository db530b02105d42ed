"""Numbers as they stand in sentences."""

import math
import re
from collections.abc import Callable, Iterable

from birddash.analysis.results import Interval


def figures(value: float, digits: int = 2) -> str:
    """At least this many significant digits, with every whole digit kept."""
    if value != 0 and not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    decimals = max(digits - 1 - math.floor(math.log10(abs(value))), 0) if value else 0
    return f"{value + 0.0:,.{decimals}f}".replace("-", "−")


def two_decimals(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def amount(size: float) -> str:
    """A number of birds, or an index: 9, not 9.0."""
    return figures(size).removesuffix(".0")


def number_of(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def with_unit(number: str, unit: str) -> str:
    if number == "1":
        unit = re.sub("ies$", "y", unit).removesuffix("s")
    return number if unit in ("", "index") else f"{number} {unit}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"


def chance(probability: float) -> str:
    """Simulations cannot show that something is certain."""
    return "under 1%" if probability < 0.01 else "over 99%" if probability > 0.99 else f"{probability:.0%}"


def listed(items: Iterable[str], joint: str = "and") -> str:
    every = list(items)
    return f" {joint} ".join([", ".join(every[:-1]), every[-1]] if len(every) > 1 else every)


def percent(share: float) -> str:
    return f"{share * 100:z,.{1 if 0 < abs(share) < 0.0995 else 0}f}%".replace("-", "−")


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
