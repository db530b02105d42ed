"""Figures of the autoregression, and of the return to equilibrium that it implies."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.regulation import Regulation, RegulationEstimates
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, ORANGE
from birddash.topics.variability.figures.stationary import counts_trace

VARIANCES = {
    "sigma2_N": "Population<br>σ²<sub>N</sub>",
    "sigma2_first_order": "Noise<br>from b<sub>1</sub>",
    "sigma2_lag_one": "Noise<br>from ρ<sub>1</sub>",
}


def return_figure(result: Regulation) -> Figure:
    """What is left of a disturbance that fades at the rate γ."""
    raw, best = result.uncorrected, result.best
    horizon = max(min(3 * best.return_time, 8 * raw.return_time), 1.3 * result.generation_time)
    years = np.linspace(0, horizon, 100)
    slowest, fastest = (100 * np.exp(-(rate or 0) * years) for rate in best.intervals["gamma"])
    traces = [
        band(years, fastest, slowest, "95% interval") | {"legendrank": 2000},
        line(years, 100 * np.exp(-best.gamma * years), "Corrected"),
        line(years, 100 * np.exp(-raw.gamma * years), "Uncorrected", ORANGE, "dash"),
    ]
    guides = [Guide("one generation", x=result.generation_time), Guide("1/e: return time", y=100 / np.e)]
    y = axis("Disturbance left (%)", range=[0, 110])
    return figure(traces, axis("Years after a disturbance", range=[0, horizon]), y, guides)


def lags_figure(result: Regulation) -> Figure:
    keys = [f"b{lag}" for lag in range(1, result.alpha + 1)]
    x = axis("Lag (years)", dtick=1, range=[0.4, result.alpha + 0.6])
    return figure(
        _paired(keys, result.best.b, result.uncorrected.b, result.best),
        x,
        axis("Autoregression coefficient b"),
        [Guide(y=0)],
    )


def variances_figure(result: Regulation) -> Figure:
    keys = list(VARIANCES)
    corrected, uncorrected = ([getattr(each, key) for key in keys] for each in (result.best, result.uncorrected))
    top = 3 * max(result.uncorrected.sigma2_N, result.best.sigma2_N / 2)
    x = axis(tickvals=[1, 2, 3], ticktext=list(VARIANCES.values()), range=[0.4, 3.6])
    y = axis("Variance of count / mean", range=[0, top])
    return figure(_paired(keys, corrected, uncorrected, result.best, open_end=2 * top), x, y)


def run_figure(result: Regulation) -> Figure:
    years = np.arange(result.first_year, result.last_year + 1)
    ends = years[[0, -1]]
    traces = [band(ends, [-30, -30], [30, 30], "Within 30%", ORANGE, 0.12)]
    traces.append(counts_trace(years, 100 * result.deviations, "Counts"))
    return figure(traces, axis("Year", tickformat="d"), axis("Deviation from the mean (%)"), [Guide(y=0)])


def _paired(
    keys: Sequence[str],
    corrected: Sequence[float | None],
    uncorrected: Sequence[float | None],
    estimates: RegulationEstimates,
    open_end: float | None = None,
) -> list[Trace]:
    """Corrected values with their intervals, and the uncorrected beside them."""
    at = np.arange(1, len(keys) + 1)
    spans = [estimates.intervals.get(key, (None, None)) for key in keys]
    lows, highs = [low for low, _ in spans], [high for _, high in spans]
    if open_end:
        lows, highs = [low or 0 for low in lows], [high or open_end for high in highs]
    reach = whiskers(corrected, lows, highs, BLUE)
    return [
        points(at - 0.08, corrected, "Corrected, 95% interval", size=9, error_y=reach),
        points(at + 0.08, uncorrected, "Uncorrected", ORANGE, "square-open", 8),
    ]
