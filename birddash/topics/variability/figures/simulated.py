"""Simulated studies, beside the truth that made them."""

import numpy as np

from birddash.analysis.variability.density_dependence import LEVEL
from birddash.analysis.variability.refit import Refit, Spread, YearsNeeded
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import bars, histogram, line, points
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE, PURPLE, SKY

TEST_LABELS = {"paper": "Simple test", "taken_as_exact": "Error ignored", "honest": "Strict test"}
_TEST_STYLES = {"paper": (ORANGE, "dash"), "taken_as_exact": (PURPLE, "dot"), "honest": (BLUE, "solid")}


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
    estimates = histogram(spread.values, 30, "Estimates", SKY, np.quantile(spread.values, [0.005, 0.995]))
    top = estimates["y"].max() * 1.08
    traces = [estimates, line([spread.median] * 2, [0, top], "Median", INK, "dot", 1.8)]
    if spread.truth is not None:
        traces.append(line([spread.truth] * 2, [0, top], "Truth", ORANGE, width=3))
    x = axis(title if spread.truth is not None else f"{title} (there is none)")
    return figure(traces, x, axis("Share of studies", tickformat=".0%"))


def _rejection_bars(result: Refit) -> Figure:
    shares, places = 100 * np.array(list(result.rejections.values())), list(range(len(result.rejections)))
    labels = [f"{TEST_LABELS[test]}<br>{share:.0%}" for test, share in result.rejections.items()]
    trace = bars(places, shares, "", MUTED, width=0.55, opacity=0.7)
    x = axis(tickvals=places, ticktext=labels, tickangle=0)
    y = axis("Power (% of studies)" if result.truth.r else "False alarms (% of studies)", range=[0, 103])
    return figure([trace], x, y, [] if result.truth.r else [Guide("5%", y=100 * LEVEL)])


def power_figure(result: YearsNeeded) -> Figure:
    by_years, now = result.rejections, result.rejections[result.truth.years]
    traces = [
        line([*by_years], [100 * each[test] for each in by_years.values()], TEST_LABELS[test], *_TEST_STYLES[test])
        for test in now
    ]
    traces.append(points([result.truth.years], [100 * now["honest"]], "So far", INK, size=10))
    if result.years is not None:
        traces.append(points([result.years], [100 * result.target], "Needed", BLUE, "diamond", 12))
    aim = result.target if result.truth.r else LEVEL
    y = axis("Studies that find regulation (%)", range=[0, 103])
    return figure(traces, axis("Years counted", rangemode="tozero"), y, [Guide(f"{aim:.0%}", y=100 * aim)])
