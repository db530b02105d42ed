"""The projection: forward under a scenario, and over the past."""

from collections.abc import Collection, Mapping

from birddash.analysis.age_structured.forecast import AgeForecast, AgeHindcast, age_forecast, age_hindcast
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.core.fans import Fan
from birddash.cards.card import Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import amount, estimate, percent
from birddash.data.pathways import CREDIT
from birddash.topics.age_structured.common import BOTH_VARIANTS, model_card, the_other
from birddash.topics.age_structured.figures.fans import hindcast_figure, parts_figure, total_figure
from birddash.topics.age_structured.figures.labels import group_label
from birddash.topics.shared.climate_settings import PathSettings
from birddash.topics.shared.rate_models import FutureSettings, ModelSettings, from_models

_EQUATIONS = (
    "recruits ~ Poisson(Σ Nᵢ·Rᵢ)",
    "survivors of class i ~ Binomial(Nᵢ, Sᵢ)",
    "immigrants ~ Poisson(μ(E, local females))",
    "residuals of all rates ~ Normal(0, Σ)",
)


class ForecastSettings(PathSettings, FutureSettings):
    pass


def _forecast(context: Context, models: RateModels, settings: ForecastSettings) -> AgeForecast:
    return age_forecast(
        models,
        settings.choice(),
        *settings.future(context.study, models),
        paths=settings.paths,
        parameter_uncertainty=settings.parameter_uncertainty,
        seed=settings.seed,
    )


FORECAST = from_models("age-forecast", ForecastSettings, AgeForecast, _forecast)


def _final(fan: Fan, what: str) -> str:
    return f"{_birds(fan.final.q50)} {what} (95% of paths {_birds(fan.final.q025)} to {_birds(fan.final.q975)})"


def _birds(number: float) -> str:
    """Paths without regulation can end anywhere, and a figure such as 4e11 birds would pass for an estimate."""
    return f"{number:,.0f}" if number < 1e9 else "over a billion"


def _total_answer(result: AgeForecast) -> str:
    front, other = (result.variants[name]["total"] for name in (result.basis.leading, result.basis.other))
    return (
        f"The median for {front.years[-1]} is {_final(front, 'females')} under “{result.label}”, against an average "
        f"of {amount(result.observed_mean)} so far."
    ) + the_other(result.basis, f"it is {_final(other, 'females')}")


def _parts_answer(result: AgeForecast) -> str:
    leading, other = result.basis.leading, result.basis.other
    immigrants = result.variants[leading]["immigrants"]
    return (
        f"New immigrants are {percent(result.immigrant_share[leading])} of the females in {immigrants.years[-1]} under "
        f"“{result.label}”, against {percent(result.observed_share)} so far. That is {_final(immigrants, 'birds')}."
    ) + the_other(result.basis, f"their share is {percent(result.immigrant_share[other])}")


def _fan_table(variants: Mapping[str, Mapping[str, Fan]], only: Collection[str] = ()) -> Table:
    rows = [
        (VARIANTS[name], group_label(group, sum(each.startswith("age_") for each in fans)), *row)
        for name, fans in variants.items()
        for group, fan in fans.items()
        if not only or group in only
        for row in zip(fan.years, fan.q025, fan.q25, fan.q50, fan.q75, fan.q975, strict=True)
    ]
    return Table(("Model", "Group", "Year", "2.5%", "25%", "Median", "75%", "97.5%"), rows)


_METHOD = (
    "The chosen rate models run on from the last year's numbers by age. Each path draws its own parameters, future "
    "climate, births and deaths, and yearly residuals of all rates together, from their estimated covariance. Lines "
    "are medians, and the shading holds 50% and 95% of the paths."
)

FAN = model_card(
    "age-fan",
    "How many females will there be?",
    FORECAST,
    _total_answer,
    total_figure,
    lambda result: _fan_table(result.variants, ["total"]),
    Method(
        f"{_METHOD} From “new climate” on, a quarter of the years lie beyond any in the fit. {BOTH_VARIANTS}",
        _EQUATIONS,
        (GAMELON_2017, CREDIT),
    ),
)
PARTS = model_card(
    "age-fan-parts",
    "How old will they be, and how many will be immigrants?",
    FORECAST,
    _parts_answer,
    parts_figure,
    lambda result: _fan_table(result.variants),
    Method(
        f"{_METHOD} Age 1 is the local recruits and the immigrants together. {BOTH_VARIANTS} The shading is that "
        "variant's, and thin dotted lines bound 95% of the other's paths.",
        _EQUATIONS,
        (GAMELON_2017, CREDIT),
    ),
)


def _hindcast_answer(result: AgeHindcast) -> str:
    front, other = (result.variants[name] for name in (result.basis.leading, result.basis.other))
    fit = front.correlations.get("total")
    follows = fit is not None and (fit.intervals["r"][0] or 0) > 0
    verdict = "It follows the ups and downs" if follows else "It does not clearly follow the ups and downs"
    correlation = f": the correlation is {estimate(fit.r, fit.intervals['r'])}" if fit else ""
    return (
        f"{verdict} of the total{correlation}. Its 95% band holds {percent(front.coverage_95)} of the years, and its "
        f"50% band {percent(front.coverage_50)}."
    ) + the_other(result.basis, f"they hold {percent(other.coverage_95)} and {percent(other.coverage_50)}")


def _hindcast_table(result: AgeHindcast) -> Table:
    rows = []
    for name, each in result.variants.items():
        classes = sum(group.startswith("age_") for group in each.fans)
        for group, fit in each.correlations.items():
            coverage = (each.coverage_95, each.coverage_50) if group == "total" else (None, None)
            rows.append((VARIANTS[name], group_label(group, classes), fit.r, *fit.intervals["r"], *coverage))
    return Table(("Model", "Group", "r", "Low", "High", "Inside 95% band", "Inside 50% band"), rows)


HINDCAST = model_card(
    "age-hindcast",
    "Can the age-structured model retrace the past?",
    from_models(
        "age-hindcast",
        ModelSettings,
        AgeHindcast,
        lambda _, models, settings: age_hindcast(models, settings.choice(), settings.seed),
    ),
    _hindcast_answer,
    hindcast_figure,
    _hindcast_table,
    Method(
        "From the first year's numbers, 2,000 paths run through the observed weather and see nothing else. r is the "
        "correlation of their mean with the estimated numbers. For their dippers, Gamelon et al. (2017) found "
        f"94.1% and 61.8% of the years inside the two bands, and r from 0.66 to 0.82. {BOTH_VARIANTS} The shading is "
        "that variant's, and thin dotted lines bound 95% of the other's paths.",
        _EQUATIONS,
        (GAMELON_2017,),
    ),
    downloads={"Bands by year": lambda result: _fan_table({name: each.fans for name, each in result.variants.items()})},
)
