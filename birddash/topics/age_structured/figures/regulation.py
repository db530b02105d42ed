"""The population in a lasting climate: its regulation, and how it comes back from a fall."""

import numpy as np

from birddash.analysis.age_structured.hard_winter import FUTURE, NOW, RECOVERED, HardWinter
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.age_structured.recovery import Recovery
from birddash.analysis.age_structured.regulation import ClimateRegulation
from birddash.figures.frame import Axis, Figure, Guide, axis, figure, panels
from birddash.figures.marks import band, line
from birddash.figures.theme import BLUE, RED
from birddash.topics.age_structured.figures.labels import variant_curves, winter_axis


def regulation_figure(result: ClimateRegulation) -> Figure:
    quantities = {
        "gamma": ("Strength of density dependence", axis("γ = −∂ln λ/∂ln N", rangemode="tozero", hoverformat=".2f")),
        "Gamma": ("Effect of a year's weather on growth", axis("Γ = ∂ln λ/∂E", rangemode="tozero", hoverformat=".3f")),
        "K": ("Size at equilibrium", axis("Breeding females, K", rangemode="tozero", hoverformat=".0f")),
        "immigrant_share": (
            "Immigrants at equilibrium",
            axis("Share of all females", rangemode="tozero", tickformat=".0%"),
        ),
    }
    plots = []
    for quantity, (title, y) in quantities.items():
        curves = {name: getattr(variant, quantity) for name, variant in result.variants.items()}
        if quantity == "K":
            y |= _capped([each.value for each in curves.values()], [each.high for each in curves.values()])
        plots.append((title, figure(variant_curves(result.climates, curves), winter_axis(result.basis.variable), y)))
    return panels(plots)


def _capped(values: list[np.ndarray], highs: list[np.ndarray]) -> Axis:
    """An axis range that a runaway upper band cannot stretch."""
    top = min(np.nanmax([*values, *highs]), 2 * np.nanmax(values))
    return {"range": [0, 1.05 * float(top) or 1.0]}


def recovery_figure(result: Recovery) -> Figure:
    chances, sizes = (
        {name: getattr(each, part) for name, each in result.variants.items()} for part in ("chance", "final")
    )
    x, chance = winter_axis(result.basis.variable), axis("Share of paths", range=[0, 1.03], tickformat=".0%")
    size = axis(
        "Breeding females", **_capped([each.value for each in sizes.values()], [each.high for each in sizes.values()])
    )
    start = [Guide("start", y=result.start)]
    return panels(
        [
            (
                f"Above {result.start:,} after {result.years} years",
                figure(variant_curves(result.climates, chances), x, chance),
            ),
            (f"Size after {result.years} years", figure(variant_curves(result.climates, sizes), x, size, start)),
        ]
    )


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
