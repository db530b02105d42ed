"""The model's report card: hindcast, backtest and noise check."""

import numpy as np

from birddash.analysis.climate.backtest import LeadScore
from birddash.analysis.climate.hindcast import Hindcast
from birddash.analysis.climate.noise import ShiftedYears
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import points, whiskers
from birddash.figures.theme import BLUE, INK, MUTED, ORANGE, RED
from birddash.topics.climate.figures.labels import count_title
from birddash.topics.shared.fan_figures import count_axis, fan_bands, fan_median, observed_traces


def hindcast_figure(result: Hindcast) -> Figure:
    fan, observed = result.fan, (result.counted_years, result.counts)
    traces = [*fan_bands(fan, BLUE), fan_median(fan, "Median", BLUE), *observed_traces(observed)]
    return figure(traces, axis("Year", tickformat="d"), count_axis([fan], observed, count_title(result.basis)))


def backtest_figure(score: LeadScore, y_title: str) -> Figure:
    error = whiskers(score.median, score.low, score.high, BLUE)
    traces = [
        points(score.years, score.median, "Forecast, 95%", BLUE, "square", 6, error_y=error),
        points(score.years, score.naive, "Same as last time", ORANGE, "x-thin-open", 6),
        points(score.years, score.counts, "Counted", INK),
    ]
    seen = max(score.counts.max(), score.naive.max())
    top = 1.05 * max(seen, min(score.high.max(), 2.5 * seen))
    return figure(traces, axis("Year predicted", tickformat="d"), axis(y_title, range=[0, top]))


def noise_figure(result: ShiftedYears) -> Figure:
    wrong = result.shifts != 0
    traces = [
        points(result.shifts[wrong], result.t_by_shift[wrong], "Wrong years", MUTED, "circle-open", 6),
        points([0], [result.t], "True years", RED, "diamond", 11),
    ]
    reach = 1.15 * float(np.abs(result.t_by_shift).max())
    guides = [Guide(y=result.t, colour=RED), Guide(y=-result.t, colour=RED)]
    y = axis("Climate effect, in standard errors", range=[-reach, reach])
    return figure(traces, axis("Climate record shifted by, years"), y, guides)
