"""Model selection by Akaike's criterion."""

import math
from collections.abc import Mapping
from typing import TypeVar

K = TypeVar("K")


def normal_log_likelihood(rss: float, rows: int) -> float:
    """Of a least-squares fit with this residual sum of squares, at the maximum-likelihood variance."""
    return -rows / 2 * (math.log(2 * math.pi * max(rss / rows, 1e-300)) + 1)


def aicc(log_likelihood: float, parameters: int, rows: int) -> float | None:
    """Small-sample AIC. `parameters` counts the variances too. None when there are too few rows for it."""
    if rows <= parameters + 1:
        return None
    return -2 * log_likelihood + 2 * parameters + 2 * parameters * (parameters + 1) / (rows - parameters - 1)


def akaike_weights(scores: Mapping[K, float]) -> dict[K, tuple[float, float]]:
    """From each model's AIC or AICc, its distance from the lowest and its Akaike weight. The best comes first."""
    lowest = min(scores.values(), default=0.0)
    odds = {model: math.exp((lowest - scores[model]) / 2) for model in sorted(scores, key=scores.__getitem__)}
    total = sum(odds.values())
    return {model: (scores[model] - lowest, each / total) for model, each in odds.items()}
