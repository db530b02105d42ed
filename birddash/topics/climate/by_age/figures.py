"""The rate models' curves and refit, and the population in a lasting climate and after an extreme year."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from birddash.analysis.age_structured.hard_winter import FUTURE, NOW, RECOVERED, HardWinter
from birddash.analysis.age_structured.population import VARIANTS, WITH
from birddash.analysis.age_structured.recovery import Recovery
from birddash.analysis.age_structured.refit import Refit
from birddash.analysis.age_structured.regulation import ClimateRegulation
from birddash.analysis.age_structured.responses import RateResponse, Responses
from birddash.data.arrays import Floats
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
METHOD_LABELS = {"means": "Fitted to posterior means", "draws": "Refitted to each draw"}
_METHOD_STYLES = {"means": (BLUE, "circle", -0.12), "draws": (ORANGE, "square", 0.12)}
AT_EQUILIBRIUM = {
    "K": "Size at equilibrium",
    "gamma": "Strength of regulation",
    "Gamma": "Effect of a year's weather",
    "immigrant_share": "Immigrants at equilibrium",
}


def responses_figure(result: Responses, age: int) -> Figure:
    plots = []
    for rate, found in result.rates.items():
        classes = found.curves[WITH].value.shape[0]
        shown = min(age, classes - 1)
        observed = found.observed[:, min(shown, found.observed.shape[1] - 1)]
        traces = [*_curves(found, shown, result.basis.leading), *_years(found, observed, result)]
        x = axis("Local females" if rate == "immigrants" else "Breeding females", hoverformat=".0f")
        y = axis(RATE_AXES[rate], range=_range(observed, [each.value[shown] for each in found.curves.values()]))
        title = RATE_TITLES[rate] + (f", {class_label(shown, classes).lower()}" if classes > 1 else "")
        plots.append((title, figure(traces, x, y | {"hoverformat": ".3g"})))
    return panels(plots, 3)


def _range(firm: Any, loose: Any) -> list[float]:
    """From zero over all the firm values. Loose ones that run away are cut off, or the rest would lie on the floor."""
    top = float(np.nanmax(firm))
    return [0, 1.06 * float(np.clip(np.nanmax(np.nan_to_num(loose)), top, 2 * top)) or 1.0]


def _curves(found: RateResponse, age: int, leading: str) -> list[Trace]:
    front, x, traces = found.curves[leading], found.densities, []
    for at, (label, colour, _) in enumerate(_WINTERS):
        traces.append(band(x, front.low[age, at], front.high[age, at], "", colour, 0.1))
        for name, curve in found.curves.items():
            style = ("solid", 2.2) if name == WITH else ("dot", 1.6)
            hover = f"{label}, {VARIANTS[name].lower()}<br>%{{x}}: %{{y}}<extra></extra>"
            traces.append(line(x, curve.value[age, at], "", colour, *style, hovertemplate=hover))
    keys = [line([None], [None], label, MUTED, "solid" if name == WITH else "dot") for name, label in VARIANTS.items()]
    return [*traces, *keys]


def _years(found: RateResponse, values: Floats, result: Responses) -> list[Trace]:
    kind, traces = np.digitize(found.observed_winters, [-_SEEN_AS_AVERAGE, _SEEN_AS_AVERAGE]), []
    for at, (label, colour, symbol) in enumerate(_WINTERS):
        these = (kind == at) & np.isfinite(found.observed_winters)
        labels = [
            f"{year}, E = {E:+.1f}" for year, E in zip(result.years[these], found.observed_winters[these], strict=True)
        ]
        traces.append(points(found.observed_densities[these], values[these], label, colour, symbol, 7, labels))
    return traces


def refit_figure(result: Refit) -> Figure:
    plots = []
    for rate, effects in result.effects.items():
        rows, traces = np.arange(len(effects)), []
        for method, (colour, symbol, shift) in _METHOD_STYLES.items():
            found = [getattr(effect, method) for effect in effects.values()]
            centre, low, high = np.transpose([(each.median, *each.interval) for each in found])
            error = whiskers(centre, low, high, colour)
            traces.append(points(centre, rows + shift, METHOD_LABELS[method], colour, symbol, 8, error_x=error))
        x = axis(f"Change in {'logit' if rate == 'survival' else 'log'} per sd", hoverformat=".3f")
        y = axis(range=[len(effects) - 0.5, -0.5], showgrid=False, ticks="", tickangle=-90, tickvals=rows.tolist())
        names = {"ticktext": [effect.capitalize() for effect in effects]}
        plots.append((RATE_TITLES[rate], figure(traces, x, y | names, [Guide(x=0)])))
    return panels(plots, 3)


def lasting_climate_figure(regulation: ClimateRegulation, recovery: Recovery) -> Figure:
    x = axis(f"Usual {regulation.basis.variable} (sds from average)")

    def plot(climates: Floats, variants: Mapping[str, Any], quantity: str, title: str, **style: Any) -> Figure:
        curves = {name: getattr(variants[name], quantity) for name in VARIANTS}
        traces = [
            band(climates, each.low, each.high, "", VARIANT_STYLES[name][0], 0.13) for name, each in curves.items()
        ]
        traces += [line(climates, each.value, VARIANTS[name], *VARIANT_STYLES[name]) for name, each in curves.items()]
        if quantity in ("K", "final"):
            style["range"] = _range([each.value for each in curves.values()], [each.high for each in curves.values()])
        return figure(traces, x, axis(title, rangemode="tozero", **style))

    settled, few = (regulation.climates, regulation.variants), (recovery.climates, recovery.variants)
    plots = [
        plot(*settled, "K", "Breeding females, K", hoverformat=".0f"),
        plot(*settled, "gamma", "γ = −∂ln λ/∂ln N", hoverformat=".2f"),
        plot(*settled, "Gamma", "Γ = ∂ln λ/∂E", hoverformat=".3f"),
        plot(*settled, "immigrant_share", "Share of all females", tickformat=".0%"),
        plot(*few, "chance", "Share of paths", range=[0, 1.03], tickformat=".0%"),
        plot(*few, "final", "Breeding females"),
    ]
    titles = *AT_EQUILIBRIUM.values(), f"Increase from {recovery.start:,}", f"Size {recovery.years} years on"
    return panels(list(zip(titles, plots, strict=True)), 3)


def hard_winter_figure(result: HardWinter) -> Figure:
    eras = (NOW, "Now", BLUE, "solid"), (FUTURE, f"{result.year}, {result.scenario}", RED, "dash")
    paths = [each.relative for each in result.variants.values()]
    ends = np.array([[each.value[:2], each.low[:2], each.high[:2]] for each in paths])
    shared = [max(float(np.nanmin(ends)) - 0.03, 0), min(float(np.nanmax(ends)), 2) + 0.03]
    plots = []
    for name, title in VARIANTS.items():
        path = result.variants[name].relative
        years = np.arange(path.value.shape[1]) - 1
        traces = [band(years, path.low[era], path.high[era], "", colour, 0.13) for era, _, colour, _ in eras]
        traces += [
            line(years, path.value[era], label, colour, dash, mode="lines+markers") for era, label, colour, dash in eras
        ]
        y = axis("Share of the size before", tickformat=".0%", range=shared)
        guides = [Guide("recovered", y=1 - RECOVERED)]
        plots.append((title, figure(traces, axis("Years after the extreme year"), y, guides)))
    return panels(plots)
