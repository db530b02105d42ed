"""Shares of yes-or-no outcomes, with their intervals."""

import math

Z = 1.959964


def wilson(share: float, trials: float) -> tuple[float, float]:
    """Wilson's 95% interval."""
    centre = share + Z**2 / (2 * trials)
    margin = Z * math.sqrt(share * (1 - share) / trials + Z**2 / (4 * trials**2))
    scale = 1 + Z**2 / trials
    return min(max((centre - margin) / scale, 0), share), max(min((centre + margin) / scale, 1), share)
