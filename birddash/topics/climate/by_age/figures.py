"""The rate models' curves and slopes, and the population in a lasting climate and after an extreme year."""

from typing import Any

import numpy as np

from birddash.analysis.age_structured.lasting_climate import FUTURE, NOW, RECOVERED, ByClimate, HardWinter, Recovery
from birddash.analysis.age_structured.population import VARIANTS, WITH
from birddash.analysis.age_structured.responses import EFFECTS, Responses, Slopes
from birddash.analysis.age_structured.rows import Yearly
from birddash.data.arrays import Floats, Ints
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import Trace, band, line, points, whiskers
from birddash.figures.theme import BLUE, MUTED, ORANGE, RED
from birddash.topics.climate.by_age.common import VARIANT_STYLES
from birddash.topics.shared.age_classes import RATE_AXES, RATE_TITLES, class_label

_WINTERS = (
    ("Very low (−2 sd)", BLUE, "triangle-down"),
    ("Average", MUTED, "circle"),
    ("Very high (+2 sd)", RED, "triangle-up"),
)
_SEEN_AS_AVERAGE = 0.5  # years within this E of 0 are drawn as average ones
METHOD_LABELS = {"on_means": "On posterior means, as in the paper", "corrected": "Corrected"}
_METHOD_STYLES = {"on_means": (BLUE, "circle", -0.12), "corrected": (ORANGE, "square", 0.12)}
AT_EQUILIBRIUM = {
    "K": "Size at equilibrium",
    "gamma": "Strength of regulation",
    "Gamma": "Effect of a year's weather",
    "immigrant_share": "Immigrants at equilibrium",
}


def responses_figure(result: Responses, age: int) -> Figure:
    plots = []
    for rate, found in result.observed.items():
        classes = len(result.leading[rate].value)
        shown = min(age, classes - 1)
        observed = found.values[:, min(shown, found.values.shape[1] - 1)]
        traces = [*_curves(result, rate, shown), *_years(found, observed, result.years)]
        x = axis("Local females" if rate == "immigrants" else "Breeding females", hoverformat=".0f")
        y = axis(
            RATE_AXES[rate], range=_range(observed, [each[rate].value[shown] for each in result.variants.values()])
        )
        title = RATE_TITLES[rate] + (f", {class_label(shown, classes).lower()}" if classes > 1 else "")
        plots.append((title, figure(traces, x, y | {"hoverformat": ".3g"})))
    return panels(plots, 3)


def _range(firm: Any, loose: Any) -> list[float]:
    """From zero over all the firm values. Loose ones that run away are cut off, or the rest would lie on the floor."""
    top = float(np.nanmax(firm))
    return [0, 1.06 * float(np.clip(np.nanmax(np.nan_to_num(loose)), top, 2 * top)) or 1.0]


def _curves(result: Responses, rate: str, age: int) -> list[Trace]:
    front, x, traces = result.leading[rate], result.densities[rate], []
    for at, (label, colour, _) in enumerate(_WINTERS):
        traces.append(band(x, front.low[age, at], front.high[age, at], "", colour, 0.1))
        for name, curves in result.variants.items():
            style = ("solid", 2.2) if name == WITH else ("dot", 1.6)
            hover = f"{label}, {VARIANTS[name].lower()}<br>%{{x}}: %{{y}}<extra></extra>"
            traces.append(line(x, curves[rate].value[age, at], "", colour, *style, hovertemplate=hover))
    keys = [line([None], [None], label, MUTED, "solid" if name == WITH else "dot") for name, label in VARIANTS.items()]
    return [*traces, *keys]


def _years(found: Yearly, values: Floats, years: Ints) -> list[Trace]:
    kind, traces = np.digitize(found.climate, [-_SEEN_AS_AVERAGE, _SEEN_AS_AVERAGE]), []
    for at, (label, colour, symbol) in enumerate(_WINTERS):
        these = (kind == at) & np.isfinite(found.climate)
        labels = [f"{year}, E = {E:+.1f}" for year, E in zip(years[these], found.climate[these], strict=True)]
        traces.append(points(found.density[these], values[these], label, colour, symbol, 7, labels))
    return traces


def slopes_figure(result: Slopes) -> Figure:
    plots, rows = [], np.arange(len(EFFECTS))
    for rate in result.corrected.leading:
        traces = []
        for method, (colour, symbol, shift) in _METHOD_STYLES.items():
            found = getattr(result, method).leading[rate]
            error = whiskers(found.value, found.low, found.high, colour)
            traces.append(points(found.value, rows + shift, METHOD_LABELS[method], colour, symbol, 8, error_x=error))
        x = axis(f"Change in {'logit' if rate == 'survival' else 'log'} per sd", hoverformat=".3f")
        y = axis(range=[rows.size - 0.5, -0.5], showgrid=False, ticks="", tickangle=-90, tickvals=rows.tolist())
        names = {"ticktext": [effect.capitalize() for effect in EFFECTS]}
        plots.append((RATE_TITLES[rate], figure(traces, x, y | names, [Guide(x=0)])))
    return panels(plots, 3)


def lasting_climate_figure(regulation: ByClimate, recovery: Recovery) -> Figure:
    x = axis(f"Usual {regulation.basis.variable} (sds from average)")

    def plot(result: ByClimate, quantity: str, title: str, **style: Any) -> Figure:
        climates, curves = result.climates, {name: result.variants[name][quantity] for name in VARIANTS}
        traces = [
            band(climates, each.low, each.high, "", VARIANT_STYLES[name][0], 0.13) for name, each in curves.items()
        ]
        traces += [line(climates, each.value, VARIANTS[name], *VARIANT_STYLES[name]) for name, each in curves.items()]
        if quantity in ("K", "final"):
            style["range"] = _range([each.value for each in curves.values()], [each.high for each in curves.values()])
        return figure(traces, x, axis(title, rangemode="tozero", **style))

    plots = [
        plot(regulation, "K", "Breeding females, K", hoverformat=".0f"),
        plot(regulation, "gamma", "γ = −∂ln λ/∂ln N", hoverformat=".2f"),
        plot(regulation, "Gamma", "Γ = ∂ln λ/∂E", hoverformat=".3f"),
        plot(regulation, "immigrant_share", "Share of all females", tickformat=".0%"),
        plot(recovery, "chance", "Share of paths", range=[0, 1.03], tickformat=".0%"),
        plot(recovery, "final", "Breeding females"),
    ]
    titles = *AT_EQUILIBRIUM.values(), f"Increase from {recovery.start:,}", f"Size {recovery.years} years on"
    return panels(list(zip(titles, plots, strict=True)), 3)


def hard_winter_figure(result: HardWinter) -> Figure:
    eras = (NOW, "Now", BLUE, "solid"), (FUTURE, f"{result.year}, {result.scenario}", RED, "dash")
    paths = [each["relative"] for each in result.variants.values()]
    ends = np.array([[each.value[:2], each.low[:2], each.high[:2]] for each in paths])
    shared = [max(float(np.nanmin(ends)) - 0.03, 0), min(float(np.nanmax(ends)), 2) + 0.03]
    plots = []
    for name, title in VARIANTS.items():
        path = result.variants[name]["relative"]
        years = np.arange(path.value.shape[1]) - 1
        traces = [band(years, path.low[era], path.high[era], "", colour, 0.13) for era, _, colour, _ in eras]
        traces += [
            line(years, path.value[era], label, colour, dash, mode="lines+markers") for era, label, colour, dash in eras
        ]
        y = axis("Share of the size before", tickformat=".0%", range=shared)
        guides = [Guide("recovered", y=1 - RECOVERED)]
        plots.append((title, figure(traces, axis("Years after the extreme year"), y, guides)))
    return panels(plots)
