"""The paper's forms as regressions of the counts: their ranking and response, and the ranking of variables."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from birddash.analysis.climate.models import ClimateModels, climate_models
from birddash.analysis.climate.variables import VariableRanking, rank_variables
from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.core.selection import akaike_weights
from birddash.analysis.results import Interval
from birddash.cards.card import Analysis, Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import estimate, listed, percent
from birddash.data.climate import is_temperature
from birddash.figures.frame import Figure, Guide, axis, figure
from birddash.figures.marks import band, bars, line, points
from birddash.figures.theme import BLUE, FAINT, INK, MUTED, ORANGE, RED, SKY
from birddash.topics.climate.common import (
    EXAMPLE,
    MODEL_LABELS,
    NEEDS,
    CountSettings,
    count_title,
    model_analysis,
    used,
)
from birddash.topics.shared.climate_page import weather_title
from birddash.topics.shared.course import mending_links

_OPEN: Interval = (None, None)
_CLOSE = 2  # models within this AICc of the best are about as good
_SYMBOLS = {"r": "r", "c": "c", "beta": "β", "k": "k"}
_WINTER_STYLES = ((BLUE, "longdash"), (SKY, "dash"), (MUTED, "solid"), (ORANGE, "dot"), (RED, "dashdot"))


def _interaction_answer(result: ClimateModels) -> str:
    if not result.stationarity.steady:
        return f"These counts cannot tell. {result.stationarity.warning}"
    ricker, best = result.models["ricker"], result.models[result.best]
    assert ricker.k is not None
    verdict = "These counts do not show it"
    if result.interacts:
        verdict = (
            f"Yes: higher {result.basis.variable} {'weakens' if ricker.k > 0 else 'strengthens'} the effect of crowding"
        )
    elif best.k is not None and excludes_zero(ricker.intervals["k"]):
        verdict = "Not clearly: the weather of the wrong years too often seems to do the same"
    return (
        f"{verdict}. The strength of the interaction (k) is {estimate(ricker.k, ricker.intervals['k'])}. Of the four "
        f"regressions, AICc ranks “{MODEL_LABELS[result.best]}” first (weight {percent(best.weight or 0)})."
    )


def _response_figure(result: ClimateModels) -> Figure:
    winters = list(zip(result.winters, _WINTER_STYLES, strict=True))
    winters = winters[2:3] if result.drawn == "density" else winters
    traces = [band(each.curve[0], each.curve[2], each.curve[3], "", style[0], 0.12) for each, style in winters[::4]]
    for winter, style in winters:
        name = f"E = {winter.E:+g}".replace("+0", "0").replace("-", "−") if len(winters) > 1 else "All years"
        traces.append(line(winter.curve[0], winter.curve[1], name, *style))
    low, high = ("Cold", "Mild") if is_temperature(result.basis.variable) else ("Low", "High")
    above, growths = result.observed[3] > 0, np.append(result.observed[2], 0)
    for chosen, name, colour, symbol in ((~above, low, BLUE, "triangle-down"), (above, high, RED, "triangle-up")):
        years, sizes, growth, effects = result.observed[:, chosen]
        labels = [f"{year - 1:.0f} to {year:.0f}, E = {E:.1f}" for year, E in zip(years, effects, strict=True)]
        traces.append(points(sizes, growth, name, colour, symbol, 8, labels))
    x = axis(f"{count_title(result.basis)} the year before", range=[0, result.winters[0].curve[0, -1]])
    margin = 0.3 * np.ptp(growths)
    y = axis("Growth, Δln N a year", range=[growths.min() - margin, growths.max() + margin])
    return figure(traces, x, y, [Guide(y=0)])


def _cells(estimates: Any, keys: Iterable[str]) -> list[float | None]:
    return [cell for key in keys for cell in (getattr(estimates, key), *estimates.intervals.get(key, _OPEN))]


def _models_table(result: ClimateModels) -> Table:
    ranked = sorted(result.models.items(), key=lambda item: -(item[1].weight or -1))
    headings = [symbol + end for symbol in _SYMBOLS.values() for end in ("", " low", " high")]
    rows = [
        (MODEL_LABELS[name], fit.aicc, fit.delta_aicc, fit.weight, *_cells(fit, _SYMBOLS), fit.sigma2)
        for name, fit in ranked
    ]
    return Table(("Model", "AICc", "ΔAICc", "Weight", *headings, "Residual variance"), rows)


def _equilibria(result: ClimateModels) -> Table:
    variable, rows = (
        result.basis.variable,
        [(each.E, each.value, *_cells(each, ("K", "gamma"))) for each in result.winters],
    )
    return Table(("E", weather_title(variable, variable), "K", "K low", "K high", "γ", "γ low", "γ high"), rows)


def _curves(result: ClimateModels) -> Table:
    return Table(
        ("E", "N", "Growth", "Low", "High"), [(each.E, *row) for each in result.winters for row in each.curve.T]
    )


REGRESSIONS: Card[ClimateModels] = Card(
    "climate-models",
    "Do the counts show that climate and density act together?",
    NEEDS,
    EXAMPLE,
    model_analysis("climate-models", ClimateModels, climate_models),
    _interaction_answer,
    _response_figure,
    _models_table,
    Method(
        "Four models of the yearly change in log numbers are fitted by least squares, which takes the counts as exact, "
        "and ranked by AICc. E is the climate in standard deviations from its baseline mean. In the two interactions "
        "the weather also scales the effect of density, through g(E). Intervals are profile likelihood. A short series "
        "overstates β, so they are moved by as much as simulations of the fitted model show. The lines are the "
        "expected growth in each kind of year, with 95% bands on the outer two. A line crosses zero at the number K "
        "that a run of such years would hold, and γ is the strength of regulation there.",
        (
            "Δln N = r + c·E − β·N·g(E) + Normal(0, σ²)",
            "Density only: c = 0, g = 1.  Density + climate: g = 1",
            "Ricker: g = exp(−kE).  Beverton–Holt: g = 1 / (1 + kE)",
            "K(E) = (r + cE) / (β·g(E))    γ(E) = r + cE",
        ),
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis, result.drawn),
    links=lambda result, shown: mending_links(result.stationarity, shown),
    downloads={"K and γ in each kind of year": _equilibria, "Curves": _curves},
    display=YearSettings,
    replaces=("climate-response",),
)


def _label(names: dict[str, float]) -> str:
    return " + ".join(names) or MODEL_LABELS["density"]


def _variables_answer(result: VariableRanking) -> str:
    best, plain = result.models[0], next(model for model in result.models if not model.effects)
    if best is plain:
        return "None: density alone ranks first."
    if not result.stationarity.steady:
        return f"These counts cannot tell. {result.stationarity.warning}"
    lead = plain.aicc - best.aicc
    clear = [name for name, interval in best.intervals.items() if excludes_zero(interval)]
    verdict = f"It is {listed(clear)}" if clear else "None stands out"
    return f"{verdict}. The model of {listed(best.effects)} ranks first, {lead:.1f} AICc ahead of density alone."


def _variables_figure(result: VariableRanking) -> Figure:
    """The ten best."""
    ranked = list(akaike_weights({_label(model.effects): model.aicc for model in result.models}).items())[:10]
    deltas, weights = np.array([scores for _, scores in ranked]).T
    trace = bars(
        weights,
        [label for label, _ in ranked],
        orientation="h",
        marker={"color": [BLUE if delta <= _CLOSE else FAINT for delta in deltas]},
        text=[f"ΔAICc {delta:.1f}" for delta in deltas],
        textposition="outside",
        textfont={"color": INK},
        cliponaxis=False,
        hovertemplate="%{y}: weight %{x:.1%}<extra></extra>",
    )
    x = axis("Akaike weight", range=[0, 1.5 * weights.max()], tickformat=".0%", tickvals=np.linspace(0, 1, 5))
    return figure([trace], x, axis(type="category", autorange="reversed", showgrid=False), bargap=0.45)


def _variables_table(result: VariableRanking) -> Table:
    rows = [
        (_label(model.effects), model.aicc, model.aicc - result.models[0].aicc, name, model.effects.get(name), *ends)
        for model in result.models
        for name, ends in (model.intervals or {"": _OPEN}).items()
    ]
    return Table(("Model", "AICc", "ΔAICc", "Variable", "Effect of one sd", "Low", "High"), rows)


VARIABLES = Card(
    "climate-variables",
    "Which climate variable explains the counts best?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "climate-variables",
        CountSettings,
        VariableRanking,
        lambda context, settings: rank_variables(
            settings.series(context.study), settings.climates(context.study), settings.given_cv()
        ),
    ),
    _variables_answer,
    _variables_figure,
    _variables_table,
    Method(
        "Density with no, one or two of the study's climate variables as added terms, on the years that all share, "
        "ranked by AICc. Two variables with a Spearman |ρ| of 0.5 or more never enter the same model. The "
        "intervals are widened for the number of variables tried, and one is named if its interval leaves out zero.",
        ("Δln N = r + c₁·E₁ + c₂·E₂ − β·N + Normal(0, σ²)",),
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
)
