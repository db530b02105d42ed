"""The paper's forms as regressions of the counts: their ranking and response, and the ranking of variables."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.models import ClimateModel, ClimateModels, climate_models
from birddash.analysis.climate.projectors import STATE_SPACE
from birddash.analysis.climate.response import ClimateResponse, climate_response
from birddash.analysis.climate.variables import VariableRanking, rank_variables
from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.results import Interval
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import Settings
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
    ModelSettings,
    count_title,
    used,
)
from birddash.topics.shared.climate_page import weather_title
from birddash.topics.shared.course import mending_links

_OPEN: Interval = (None, None)
_CLOSE = 2  # models within this AICc of the best are about as good
_SYMBOLS = {"r": "r", "c": "c", "beta": "β", "k": "k"}
_WINTER_STYLES = ((BLUE, "longdash"), (SKY, "dash"), (MUTED, "solid"), (ORANGE, "dot"), (RED, "dashdot"))


def _fit(context: Context, settings: CountSettings) -> ClimateModels:
    study = context.study
    return climate_models(settings.series(study), settings.climate(study), census_cv=settings.given_cv())


def _respond(context: Context, settings: ModelSettings) -> ClimateResponse:
    """The curves are those of a regression, whichever model the fans run."""
    study, model = context.study, None if settings.model == STATE_SPACE else settings.model
    return climate_response(settings.series(study), settings.climate(study), model=model, seed=settings.seed)


MODELS = Analysis("climate-models", CountSettings, ClimateModels, _fit)
RESPONSE = Analysis("climate-response", ModelSettings, ClimateResponse, _respond)


@dataclass(frozen=True)
class Regressions:
    ranking: ClimateModels
    response: ClimateResponse


def interaction_answer(result: ClimateModels) -> str:
    """An interaction is claimed by one test, the interval of Ricker's k, and never by its rank alone."""
    if not result.stationarity.steady:
        return f"These counts cannot tell. {result.stationarity.warning}"
    ricker, best = result.models["ricker"], result.models[result.best]
    assert ricker.k is not None
    verdict = "These counts do not show it"
    if best.k is not None and excludes_zero(ricker.intervals["k"]):
        verdict = (
            f"Yes: higher {result.basis.variable} {'weakens' if ricker.k > 0 else 'strengthens'} the effect of crowding"
        )
    return (
        f"{verdict}. The strength of the interaction (k) is {estimate(ricker.k, ricker.intervals['k'])}. Of the four "
        f"regressions, AICc ranks “{MODEL_LABELS[result.best]}” first (weight {percent(best.weight or 0)})."
    )


def _response_figure(regressions: Regressions) -> Figure:
    result = regressions.response
    winters = list(zip(result.winters, _WINTER_STYLES, strict=True))
    if result.model == "density":
        winters = winters[2:3]
    traces = [band(result.sizes, each.growth_low, each.growth_high, "", style[0], 0.12) for each, style in winters[::4]]
    for winter, style in winters:
        name = f"E = {winter.E:+g}".replace("+0", "0").replace("-", "−") if len(winters) > 1 else "All years"
        traces.append(line(result.sizes, winter.growth, name, *style))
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


def _models_table(result: Regressions) -> Table:
    def cells(model: ClimateModel) -> list[float | None]:
        return [cell for key in _SYMBOLS for cell in (getattr(model, key), *model.intervals.get(key, _OPEN))]

    ranked = sorted(result.ranking.models.items(), key=lambda item: -(item[1].weight or -1))
    headings = [heading for symbol in _SYMBOLS.values() for heading in (symbol, f"{symbol} low", f"{symbol} high")]
    return Table(
        ("Model", "AICc", "ΔAICc", "Weight", *headings, "Residual variance"),
        [(MODEL_LABELS[name], fit.aicc, fit.delta_aicc, fit.weight, *cells(fit), fit.sigma2) for name, fit in ranked],
    )


def _equilibria(result: Regressions) -> Table:
    variable = result.response.basis.variable
    rows = [
        (each.E, each.value, each.K, *each.intervals.get("K", _OPEN), each.gamma, *each.intervals.get("gamma", _OPEN))
        for each in result.response.winters
    ]
    return Table(("E", weather_title(variable, variable), "K", "K low", "K high", "γ", "γ low", "γ high"), rows)


def _curves(result: Regressions) -> Table:
    rows = [
        (winter.E, *row)
        for winter in result.response.winters
        for row in zip(result.response.sizes, winter.growth, winter.growth_low, winter.growth_high, strict=True)
    ]
    return Table(("E", "N", "Growth", "Low", "High"), rows)


REGRESSIONS: Card[Regressions] = Card(
    "climate-models",
    "Do the counts show that climate and density act together?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "climate-regressions",
        Settings,
        Regressions,
        lambda context, _: Regressions(context.result(MODELS), context.result(RESPONSE)),
        uses=(MODELS, RESPONSE),
        cached=False,
    ),
    lambda result: interaction_answer(result.ranking),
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
    caveats=lambda result: (*result.ranking.caveats, *result.response.caveats),
    used=lambda result: used(result.response.basis, result.response.model),
    links=lambda result, shown: mending_links(result.ranking.stationarity, shown),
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
    lead = plain.aicc - best.aicc
    clear = [name for name, interval in best.intervals.items() if excludes_zero(interval) and lead > _CLOSE]
    verdict = f"It is {listed(clear)}" if clear else "None stands out"
    return f"{verdict}. The model of {listed(best.effects)} ranks first, {lead:.1f} AICc ahead of density alone."


def _variables_figure(result: VariableRanking) -> Figure:
    return _weights_figure({_label(model.effects): model.aicc for model in result.models})


def models_figure(result: ClimateModels) -> Figure:
    return _weights_figure(
        {MODEL_LABELS[name]: fit.aicc for name, fit in result.models.items() if fit.aicc is not None}
    )


def _weights_figure(aicc: dict[str, float]) -> Figure:
    """The ten best of the models, given each one's label and AICc."""
    ranked = sorted(aicc, key=lambda label: aicc[label])
    deltas = np.array([aicc[label] - aicc[ranked[0]] for label in ranked])
    weights, deltas = (np.exp(-deltas / 2) / np.exp(-deltas / 2).sum())[:10], deltas[:10]
    trace = bars(
        weights,
        ranked[:10],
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
        lambda context, settings: rank_variables(settings.series(context.study), settings.climates(context.study)),
    ),
    _variables_answer,
    _variables_figure,
    _variables_table,
    Method(
        "Density with no, one or two of the study's climate variables as added terms, on the years that all share, "
        "ranked by AICc. Two variables with a Spearman |ρ| of 0.5 or more never enter the same model.",
        ("Δln N = r + c₁·E₁ + c₂·E₂ − β·N + Normal(0, σ²)",),
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
)
