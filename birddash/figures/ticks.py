"""Ticks for log axes. Plotly's own label 20 and 0.2 alike as a small “2”."""

import math
from typing import Any

_LADDERS = ((1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,))


def log_ticks(low: float, high: float, most: int = 8) -> dict[str, Any]:
    """At most `most` round values from `low` to `high`, each written in full."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for ladder in _LADDERS:
        ticks = [tick for power in powers for step in ladder if low <= (tick := step * 10.0**power) <= high]
        if len(ticks) <= most:
            break
    ticks = ticks[:: max(math.ceil(len(ticks) / most), 1)] or [low]
    return {"tickvals": ticks, "ticktext": [_label(tick) for tick in ticks]}


def _label(value: float) -> str:
    for unit, suffix in ((1e6, "M"), (1e3, "k")):
        if unit <= value < 1e9:
            return f"{value / unit:.3g}{suffix}"
    return f"{value:.3g}"
