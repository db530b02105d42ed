"""Simulated studies, beside the truth that made them."""

import numpy as np

from birddash.analysis.variability.density_dependence import LEVEL
from birddash.analysis.variability.refit import Refit, Spread, YearsNeeded
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import band, bars, line, points, whiskers
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE, PURPLE

TEST_LABELS = {"paper": "Simple test", "taken_as_exact": "Error ignored", "honest": "Strict test"}
_TEST_STYLES = {"paper": (ORANGE, "dash"), "taken_as_exact": (PURPLE, "dot"), "honest": (BLUE, "solid")}


def distinct_tests(census_cv: float) -> list[str]:
    """Without census error, to ignore it changes nothing."""
    return [test for test in TEST_LABELS if census_cv or test != "taken_as_exact"]


def _first_study(result: Refit, shown_years: int) -> Figure:
    """The axes fit the whole study, so that they stand still while it unfolds."""
    years, sizes, counts = np.arange(1, shown_years + 1), result.sizes[:shown_years], result.counts
    others = np.vstack([sizes[:, 1:], np.full(sizes.shape[1] - 1, np.nan)]).T
    traces = [
        line(np.tile(np.append(years, 0), len(others)), others.ravel(), "Other fates", FAINT, width=0.8, opacity=0.6)
        | {"hoverinfo": "skip", "legendrank": 2000},
        line(years, sizes[:, 0], "True size", INK),
        points(years, counts[:shown_years], "Counts", BLUE, size=7 if len(counts) < 60 else 5),
    ]
    top = 1.1 * max(counts.max(), result.sizes[:, 0].max(), np.quantile(result.sizes, 0.97))
    guides = [Guide("true K", y=result.truth.K, colour=ORANGE, dash="dash")] if result.truth.r else []
    x = axis("Year of the study", range=[0, len(counts) + 1])
    return figure(traces, x, axis("Simulated population size", range=[0, top]), guides)


def refit_figure(result: Refit, shown_years: int) -> Figure:
    estimates = result.estimates
    return panels(
        [
            ("The first study", _first_study(result, shown_years)),
            ("Who finds density dependence?", _rejection_bars(result)),
            ("Strength of regulation", _histogram(estimates["r"], "Estimated r (per year)")),
            ("Stationary CV", _histogram(estimates["cv_k"], "Estimated sd / K")),
        ]
    )


def _histogram(spread: Spread, title: str) -> Figure:
    if spread.median is None:
        return figure([line([0, 1], [0, 0], colour=FAINT)], axis(f"{title}: in no study"), axis("Studies"))
    low, high = np.quantile(spread.values, [0.005, 0.995])
    counts, edges = np.histogram(spread.values, 30, (low, high))
    top = counts.max() * 1.08
    traces = [
        bars(
            (edges[:-1] + edges[1:]) / 2, counts, "Estimates", BLUE, width=float(edges[1] - edges[0]) * 0.9, opacity=0.5
        ),
        line([spread.median] * 2, [0, top], "Median", INK, "dot", 1.8),
    ]
    if spread.truth is not None:
        traces.append(line([spread.truth] * 2, [0, top], "Truth", ORANGE, width=3))
    return figure(traces, axis(title if spread.truth is not None else f"{title} (there is none)"), axis("Studies"))


def _rejection_bars(result: Refit) -> Figure:
    tests = distinct_tests(result.truth.census_cv)
    shares = 100 * np.array([getattr(result.rejections, test) for test in tests])
    low, high = 100 * np.array([result.rejections.intervals[test] for test in tests]).T
    labels = [f"{TEST_LABELS[test]}: {share:.0f}%" for test, share in zip(tests, shares, strict=True)]
    trace = bars(np.arange(len(tests)), shares, "", MUTED, error_y=whiskers(shares, low, high, INK), width=0.55)
    x = axis(tickvals=list(range(len(tests))), ticktext=[label.replace(": ", "<br>") for label in labels], tickangle=0)
    y = axis("Power (% of studies)" if result.truth.r else "False alarms (% of studies)", range=[0, 103])
    return figure([trace | {"opacity": 0.7}], x, y, [] if result.truth.r else [Guide("5%", y=100 * LEVEL)])


def power_figure(result: YearsNeeded) -> Figure:
    traces = []
    for test in distinct_tests(result.truth.census_cv):
        colour, dash = _TEST_STYLES[test]
        low, high = 100 * np.array([each.intervals[test] for each in result.rejections]).T
        shares = [100 * getattr(each, test) for each in result.rejections]
        traces += [
            band(result.durations, low, high, "", colour),
            line(result.durations, shares, TEST_LABELS[test], colour, dash),
        ]
    traces.append(points([result.truth.years], [100 * result.now.honest], "So far", INK, size=10))
    if result.years is not None:
        traces.append(points([result.years], [100 * result.target], "Needed", BLUE, "diamond", 12))
    aim = result.target if result.truth.r else LEVEL
    y = axis("Studies that find regulation (%)", range=[0, 103])
    return figure(traces, axis("Years counted", rangemode="tozero"), y, [Guide(f"{aim:.0%}", y=100 * aim)])
