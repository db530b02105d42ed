"""Which model and which variable the counts support, and the response that follows."""

from birddash.analysis.climate.models import Basis, ClimateModel, ClimateModels, climate_models
from birddash.analysis.climate.projectors import STATE_SPACE
from birddash.analysis.climate.response import ClimateResponse, WinterResponse, climate_response
from birddash.analysis.climate.variables import VariableRanking, rank_variables
from birddash.analysis.results import Interval
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import amount, estimate, figures, percent
from birddash.topics.climate.common import (
    EXAMPLE,
    GROWTH_EQUATION,
    NEEDS,
    CountClimateSettings,
    ModelSettings,
    effect_on_numbers,
    in_units,
    is_clear,
    used,
)
from birddash.topics.climate.figures.labels import MODEL_LABELS, variables_label
from birddash.topics.climate.figures.models import models_figure, response_figure, variables_figure
from birddash.topics.trend.wording import mending_links, warned

_OPEN: Interval = (None, None)
_UNSETTLED = ((0, None), _OPEN)
_CLOSE = 2  # AICc units
_SYMBOLS = {"r": "r", "c": "c", "beta": "β", "k": "k", "sigma2": "σ²"}


def _finding(result: ClimateModels) -> str:
    """An interaction is claimed by one test, the interval of Ricker's k, and never by its rank alone."""
    ricker, additive, variable = result.models["ricker"], result.models["additive"], result.basis.variable
    ranked_first = result.models[result.best].k is not None
    if ricker.k is not None and ranked_first and is_clear(ricker.intervals["k"]):
        verdict = "Yes" if result.stationarity.steady else "Perhaps, though the counts keep to no one level"
        return (
            f"{verdict}: higher {variable} {'weakens' if ricker.k > 0 else 'strengthens'} the effect of crowding. The "
            f"strength of this interaction is k = {estimate(ricker.k, ricker.intervals['k'])}."
        )
    alone = "has an effect" if is_clear(additive.intervals["c"]) else "has no clear effect"
    effect = effect_on_numbers(additive.c, additive.intervals["c"])
    return (
        f"These counts do not show it{', and the lead of an interaction model may be chance' * ranked_first}. By "
        f"itself, {variable} {alone}: one standard deviation more changes the next count by {effect}."
    )


def _models_answer(result: ClimateModels) -> str:
    rivals = [
        MODEL_LABELS[name]
        for name, model in result.models.items()
        if name != result.best and model.delta_aicc is not None and model.delta_aicc <= _CLOSE
    ]
    close = f" About as good: {', '.join(rivals)}." if rivals else ""
    weight = percent(result.models[result.best].weight or 0)
    ranking = f"Of the four models, “{MODEL_LABELS[result.best]}” fits best (weight {weight}).{close}"
    return warned(result.stationarity, f"{_finding(result)} {ranking}")


def _models_table(result: ClimateModels) -> Table:
    def cells(model: ClimateModel) -> list[float | None]:
        return [cell for key in _SYMBOLS for cell in (getattr(model, key), *model.intervals.get(key, _OPEN))]

    ranked = sorted(result.models.items(), key=lambda item: -(item[1].weight or -1))
    headings = [heading for symbol in _SYMBOLS.values() for heading in (symbol, f"{symbol} low", f"{symbol} high")]
    return Table(
        ("Model", "AICc", "ΔAICc", "Weight", *headings),
        [(MODEL_LABELS[name], model.aicc, model.delta_aicc, model.weight, *cells(model)) for name, model in ranked],
    )


MODELS = Card(
    "climate-models",
    "Do climate and density act together?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "climate-models",
        CountClimateSettings,
        ClimateModels,
        lambda context, settings: climate_models(settings.series(context.study), settings.climate(context.study)),
    ),
    _models_answer,
    models_figure,
    _models_table,
    Method(
        "Four models of the yearly change in log numbers are fitted by least squares and ranked by AICc. E is the "
        "climate in standard deviations from its baseline mean. In the two interactions the weather also scales the "
        "effect of density, through g(E). Intervals are profile likelihood. A short series overstates β, so they are "
        "moved by as much as simulations of the fitted model show. The estimates are not moved.",
        (
            GROWTH_EQUATION,
            "Density only: c = 0, g = 1.  Density + climate: g = 1",
            "Ricker: g = exp(−kE).  Beverton–Holt: g = 1 / (1 + kE)",
        ),
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
)


def _held(winter: WinterResponse, basis: Basis) -> str:
    if winter.K is None:
        return "no steady number"
    if winter.intervals["K"] in _UNSETTLED:
        return "a number that the counts do not settle"
    return estimate(winter.K, winter.intervals["K"], amount).replace(amount(winter.K), in_units(winter.K, basis), 1)


def _respond(context: Context, settings: ModelSettings) -> ClimateResponse:
    """The curves are those of a regression, whichever model the fans run."""
    model = None if settings.model == STATE_SPACE else settings.named_model()
    return climate_response(
        settings.series(context.study), settings.climate(context.study), model=model, seed=settings.seed
    )


def _response_answer(result: ClimateResponse) -> str:
    if warning := result.stationarity.warning:
        return f"These counts cannot tell. {warning}"
    _coldest, low, middle, high, _mildest = result.winters
    if all(winter.K is None or winter.intervals["K"] in _UNSETTLED for winter in result.winters):
        return "These counts do not show a number at which the population would settle, in any kind of year."
    if result.model == "density":
        return (
            f"The model in use has no effect of {result.basis.variable}, so every kind of year would hold "
            f"{_held(middle, result.basis)}."
        )
    return (
        f"A run of years with low {result.basis.variable} ({figures(low.value)}) would hold "
        f"{_held(low, result.basis)}. With high {result.basis.variable} ({figures(high.value)}) it would hold "
        f"{_held(high, result.basis)}. Low and high lie one standard deviation from the average."
    ) + " The difference may be chance." * (_holds(low, high.K) or _holds(high, low.K))


def _holds(winter: WinterResponse, size: float | None) -> bool:
    """Whether the size lies within the interval of this kind of year's K."""
    low, high = winter.intervals.get("K", _OPEN)
    return winter.K is not None and size is not None and (low or 0) <= size <= (high or size)


def _response_table(result: ClimateResponse) -> Table:
    return Table(
        ("E", result.basis.variable, "K", "K low", "K high", "γ", "γ low", "γ high", "Within the years seen"),
        [
            (
                *(winter.E, winter.value),
                *(winter.K, *winter.intervals.get("K", _OPEN)),
                *(winter.gamma, *winter.intervals.get("gamma", _OPEN)),
                "yes" if winter.observed else "no",
            )
            for winter in result.winters
        ],
    )


def _curves(result: ClimateResponse) -> Table:
    rows = [
        (winter.E, *row)
        for winter in result.winters
        for row in zip(result.sizes, winter.growth, winter.growth_low, winter.growth_high, strict=True)
    ]
    return Table(("E", "N", "Growth", "Low", "High"), rows)


RESPONSE: Card[ClimateResponse] = Card(
    "climate-response",
    "How many birds can each kind of year hold?",
    NEEDS,
    EXAMPLE,
    Analysis("climate-response", ModelSettings, ClimateResponse, _respond),
    _response_answer,
    response_figure,
    _response_table,
    Method(
        "The model's expected growth against last year's number, for years from two standard deviations below the "
        "baseline mean to two above, with 95% bands on the outer two. A line crosses zero at the number K that a run "
        "of such years would hold. γ is the strength of regulation there.",
        ("K(E) = (r + cE) / (β·g(E))", "γ(E) = −∂ln λ/∂ln N at K = r + cE"),
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis, result.model),
    display=YearSettings,
    links=lambda result, shown: mending_links(result.stationarity, shown),
    downloads={"Curves": _curves},
)


def _variables_answer(result: VariableRanking) -> str:
    best = result.models[0]
    if not best.effects:
        return "No variable clearly matters by itself: density alone explains the counts best."
    names = " and ".join(best.effects)
    plain = next(model for model in result.models if not model.effects)
    clear = plain.aicc - best.aicc > _CLOSE and all(is_clear(best.intervals[name]) for name in best.effects)
    verdict = f"The counts are best explained by {names}." if clear else f"Perhaps {names}, but the evidence is weak."
    effects = " and ".join(
        effect_on_numbers(value, best.intervals[name]) + f" for {name}" * (len(best.effects) > 1)
        for name, value in best.effects.items()
    )
    return f"{verdict} One standard deviation more changes the next count by {effects}."


def _variables_table(result: VariableRanking) -> Table:
    rows = [
        (
            variables_label(model.effects),
            model.aicc,
            model.aicc - result.models[0].aicc,
            name,
            model.effects.get(name),
            *interval,
        )
        for model in result.models
        for name in model.effects or [""]
        for interval in [model.intervals.get(name, _OPEN)]
    ]
    return Table(("Model", "AICc", "ΔAICc", "Variable", "Effect of one sd", "Low", "High"), rows)


VARIABLES = Card(
    "climate-variables",
    "Which climate variable matters?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "climate-variables",
        CountClimateSettings,
        VariableRanking,
        lambda context, settings: rank_variables(settings.series(context.study), settings.climates(context.study)),
    ),
    _variables_answer,
    variables_figure,
    _variables_table,
    Method(
        "Density with no, one or two of the study's climate variables as added terms, on the years that all share, "
        "ranked by AICc. Two variables with a Spearman |ρ| of 0.5 or more never enter the same model.",
        ("Δln N = r + c₁·E₁ + c₂·E₂ − β·N + Normal(0, σ²)",),
        (GAMELON_2017,),
    ),
    used=lambda result: used(result.basis),
)
