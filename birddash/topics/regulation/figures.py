"""Figures of the autoregression, and of the return to equilibrium that it implies."""

import numpy as np

from birddash.analysis.regulation import Regulation
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band, line, points
from birddash.figures.theme import BLUE, ORANGE


def return_figure(result: Regulation) -> Figure:
    """What is left of a disturbance that fades at the rate γ."""
    best = result.best
    horizon = max(min(3 * (best.return_time or np.inf), result.years), 1.3 * result.generation_time)
    years = np.linspace(0, horizon, 100)
    slowest, fastest = (100 * np.exp(-(rate or 0) * years) for rate in best.intervals.get("gamma", (best.gamma,) * 2))
    traces = [
        line(years, 100 * np.exp(-best.gamma * years), "Best estimate"),
        band(years, fastest, slowest, "95% interval"),
    ]
    guides = [Guide("one generation", x=result.generation_time), Guide("1/e: return time", y=100 / np.e)]
    y = axis("Disturbance left (%)", range=[0, 110])
    return figure(traces, axis("Years after a disturbance", range=[0, horizon]), y, guides)


def lags_figure(result: Regulation) -> Figure:
    lags = np.arange(1, result.alpha + 1)
    traces = [
        points(lags - 0.06, result.uncorrected.b, "As in the paper", ORANGE, "square", 9),
        points(lags + 0.06, result.best.b, "Without bias and counting error", BLUE, "circle-open", 9),
    ]
    x = axis("Lag (years)", dtick=1, range=[0.4, result.alpha + 0.6])
    return figure(traces, x, axis("Autoregression coefficient b"), [Guide(y=0)])
