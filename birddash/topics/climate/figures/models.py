"""The ranking of models, and the response that the chosen one describes."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.climate.models import ClimateModels
from birddash.analysis.climate.response import ClimateResponse
from birddash.analysis.climate.variables import VariableRanking
from birddash.data.climate import is_temperature
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band, bars, line, points
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE, RED, SKY
from birddash.topics.climate.figures.labels import SHORT_MODEL_LABELS, count_title, variables_label

_WINTER_STYLES = ((BLUE, "longdash"), (SKY, "dash"), (MUTED, "solid"), (ORANGE, "dot"), (RED, "dashdot"))
_CLOSE = 2  # models within this AICc of the best are about as good


def models_figure(result: ClimateModels) -> Figure:
    ranked = sorted(
        (model.delta_aicc, model.weight or 0.0, name)
        for name, model in result.models.items()
        if model.delta_aicc is not None
    )
    deltas, weights, names = zip(*ranked, strict=True)
    return _ranking([SHORT_MODEL_LABELS[name] for name in names], deltas, weights)


def variables_figure(result: VariableRanking) -> Figure:
    deltas = np.array([model.aicc - result.models[0].aicc for model in result.models])
    weights = np.exp(-deltas / 2) / np.exp(-deltas / 2).sum()
    names = [variables_label(model.effects) for model in result.models]
    return _ranking(names[:10], deltas[:10].tolist(), weights[:10].tolist())


def _ranking(names: Sequence[str], deltas: Sequence[float], weights: Sequence[float]) -> Figure:
    trace = bars(
        weights,
        names,
        orientation="h",
        marker={"color": [BLUE if delta <= _CLOSE else FAINT for delta in deltas]},
        text=[f"ΔAICc {delta:.1f}" for delta in deltas],
        textposition="outside",
        textfont={"color": INK},
        cliponaxis=False,
        hovertemplate="%{y}: weight %{x:.1%}<extra></extra>",
    )
    x = axis("Akaike weight", range=[0, 1.5 * max(weights)], tickformat=".0%", tickvals=np.linspace(0, 1, 5))
    return figure([trace], x, axis(type="category", autorange="reversed", showgrid=False), bargap=0.45)


def response_figure(result: ClimateResponse) -> Figure:
    traces = []
    winters = list(zip(result.winters, _WINTER_STYLES, strict=True))
    if result.model == "density":
        winters = winters[2:3]
    for winter, (colour, _) in winters[::4]:
        traces.append(band(result.sizes, winter.growth_low, winter.growth_high, colour=colour, opacity=0.12))
    for winter, (colour, dash) in winters:
        name = f"E = {winter.E:+g}".replace("+0", "0").replace("-", "−") if len(winters) > 1 else "All years"
        traces.append(line(result.sizes, winter.growth, name, colour, dash))
    low, high = ("Cold", "Mild") if is_temperature(result.basis.variable) else ("Low", "High")
    above = result.observed_climate > 0
    for chosen, name, colour, symbol in ((~above, low, BLUE, "triangle-down"), (above, high, RED, "triangle-up")):
        years, effects = result.observed_years[chosen], result.observed_climate[chosen]
        labels = [f"{year - 1} to {year}, E = {effect:.1f}" for year, effect in zip(years, effects, strict=True)]
        sizes, growth = result.observed_sizes[chosen], result.observed_growth[chosen]
        traces.append(points(sizes, growth, name, colour, symbol, 8, labels))
    lowest, highest = min(result.observed_growth.min(), 0), max(result.observed_growth.max(), 0)
    margin = 0.3 * (highest - lowest)
    return figure(
        traces,
        axis(f"{count_title(result.basis)} the year before", range=[0, result.sizes[-1]]),
        axis("Growth, Δln N a year", range=[lowest - margin, highest + margin]),
        [Guide(y=0)],
    )
