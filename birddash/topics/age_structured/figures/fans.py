"""Forecasts and hindcasts, with and without the interaction."""

from dataclasses import replace

import numpy as np

from birddash.analysis.age_structured.forecast import AgeForecast, AgeHindcast
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.core.fans import Fan
from birddash.data.arrays import Floats, Ints
from birddash.figures.frame import Figure, Guide, figure, panels
from birddash.figures.marks import Trace, line
from birddash.topics.age_structured.figures.labels import VARIANT_STYLES, group_label, year_axis
from birddash.topics.shared.fan_figures import Observed, count_axis, fan_bands, fan_median, observed_traces

_ESTIMATED = "Estimated from the records"


def total_figure(result: AgeForecast) -> Figure:
    """A panel for each variant, on one scale."""
    fans, observed = _of_group(result.variants, "total"), _known(result.years, result.observed["total"])
    y, plots = count_axis(fans.values(), observed, "Breeding females"), []
    for name, fan in fans.items():
        colour, style = VARIANT_STYLES[name]
        traces = [
            *fan_bands(fan, colour, False),
            *observed_traces(observed, _ESTIMATED),
            fan_median(fan, "", colour, style),
        ]
        guides = [Guide("new climate", x=float(year)) for year in fan.years[fan.extrapolating][:1]]
        plots.append((fan.label, figure(traces, year_axis(), y, guides)))
    return panels(plots)


def parts_figure(result: AgeForecast) -> Figure:
    groups = [group for group in result.variants[result.basis.leading] if group != "total"]
    return _by_group(result.variants, groups, result)


def hindcast_figure(result: AgeHindcast) -> Figure:
    variants = {name: each.fans for name, each in result.variants.items()}
    return _by_group(variants, [group for group in result.observed if group != "age_1"], result)


def _by_group(variants: dict[str, dict[str, Fan]], groups: list[str], result: AgeForecast | AgeHindcast) -> Figure:
    plots, leading = [], result.basis.leading
    classes = sum(group.startswith("age_") for group in variants[leading])
    for group in groups:
        fans, observed = _of_group(variants, group), _known(result.years, result.observed.get(group))
        traces = [*fan_bands(fans[leading], VARIANT_STYLES[leading][0], named=False)]
        traces += [*_outline(fans[result.basis.other], result.basis.other), *observed_traces(observed, _ESTIMATED)]
        traces += [fan_median(fan, fan.label, *VARIANT_STYLES[name]) for name, fan in fans.items()]
        plot = figure(traces, year_axis(), count_axis(fans.values(), observed, "Females"))
        plots.append((group_label(group, classes), plot))
    return panels(plots, 2 if len(plots) == 4 else 3)


def _outline(fan: Fan, variant: str) -> list[Trace]:
    colour = VARIANT_STYLES[variant][0]
    return [line(fan.years, edge, "", colour, "dot", 1, hoverinfo="skip") for edge in (fan.q025, fan.q975)]


def _of_group(variants: dict[str, dict[str, Fan]], group: str) -> dict[str, Fan]:
    return {name: replace(variants[name][group], label=label) for name, label in VARIANTS.items()}


def _known(years: Ints, values: Floats | None) -> Observed | None:
    if values is None or np.isnan(values).all():
        return None
    return years[np.isfinite(values)], values[np.isfinite(values)]
