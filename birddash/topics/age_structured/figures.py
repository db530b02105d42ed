"""What the integrated model estimated."""

import numpy as np

from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.figures.frame import Figure, axis, figure, panels
from birddash.figures.marks import band, line, points
from birddash.figures.theme import INK, MUTED, colour, dash
from birddash.topics.shared.age_classes import RATE_AXES, RATE_TITLES, class_label
from birddash.topics.shared.field_records import year_axis


def numbers_figure(fit: IntegratedFit) -> Figure:
    years, later, arrived = fit.years, fit.years[1:], fit.immigrants
    low, high = np.array([each.interval for each in fit.N.values()]).T
    whole = [
        band(years, low, high, "", INK, 0.13),
        band(later, arrived.low, arrived.high, "", MUTED, 0.2),
        line(years, [each.mean for each in fit.N.values()], "All females", INK),
        points(years, fit.counts, "Counted", INK, "circle-open", 6),
        line(later, arrived.mean, "Immigrants", MUTED, "2px,2px"),
    ]
    ages, numbers = range(fit.classes), fit.numbers
    by_age = [band(years, numbers.low[:, age], numbers.high[:, age], "", colour(age), 0.12) for age in ages]
    by_age += [line(years, numbers.mean[:, age], class_label(age, fit.classes), colour(age), dash(age)) for age in ages]
    y = axis("Breeding females", rangemode="tozero", hoverformat=".1f")
    return panels([("In all", figure(whole, year_axis(), y)), ("By age", figure(by_age, year_axis(), y))])


def rates_figure(fit: IntegratedFit, in_focus: int) -> Figure:
    """All classes' means, and the band of one."""
    plots, years = [], fit.years[:-1]
    for rate, found in (("survival", fit.survival), ("recruitment", fit.recruitment)):
        classes = found.mean.shape[1]
        front = min(in_focus, classes - 1)
        traces = [band(years, found.low[:, front], found.high[:, front], "", colour(front), 0.16)]
        for age in range(classes):
            label, width = class_label(age, fit.classes), 2.6 if age == front else 1.2
            traces.append(line(years, found.mean[:, age], label, colour(age), dash(age), width))
        y = axis(RATE_AXES[rate], rangemode="tozero", hoverformat=".3f")
        plots.append((RATE_TITLES[rate], figure(traces, year_axis(), y)))
    return panels(plots)
