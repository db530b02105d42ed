"""The females by age, through the observed weather and on under a scenario (Gamelon et al. 2017, figs 4 and S5)."""

from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.age_structured.forecast import AgeForecast, AgeHindcast, age_forecast, age_hindcast
from birddash.analysis.age_structured.population import VARIANTS
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.core.fans import Fan
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.settings import Settings
from birddash.cards.table import Table
from birddash.cards.words import amount, percent
from birddash.data.pathways import CREDIT
from birddash.figures.frame import Figure, Guide, axis, figure, panels
from birddash.figures.marks import record
from birddash.figures.theme import FAINT, MUTED
from birddash.topics.climate.by_age.common import BOTH_VARIANTS, VARIANT_STYLES, used
from birddash.topics.climate.common import fan_table, path_range
from birddash.topics.shared.age_classes import class_label
from birddash.topics.shared.climate_settings import PathSettings
from birddash.topics.shared.fan_figures import count_axis, fan_bands, fan_median
from birddash.topics.shared.rate_models import EXAMPLE, NEEDS, FutureSettings, ModelSettings, from_models

_GROUPS = {"total": "All females", "immigrants": "Immigrants", "recruits": "Local recruits"}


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


AGE_FORECAST = from_models("age-forecast", ForecastSettings, AgeForecast, _forecast)
AGE_HINDCAST = from_models(
    "age-hindcast",
    ModelSettings,
    AgeHindcast,
    lambda _, models, settings: age_hindcast(models, settings.choice(), settings.seed),
)


@dataclass(frozen=True)
class AgeFans:
    future: AgeForecast
    past: AgeHindcast


def _groups(fans: dict[str, Fan]) -> dict[str, str]:
    """The key and label of each part of the population, from one variant's fans."""
    classes = len(fans) - len(_GROUPS)
    return _GROUPS | {f"age_{age + 1}": class_label(age, classes) for age in range(classes)}


def age_forecast_answer(future: AgeForecast) -> str:
    leading = future.basis.leading
    total = future.variants[leading]["total"]
    return (
        f"Under “{future.label}” the median for {total.years[-1]} is {amount(total.final.q50)} females "
        f"({path_range(total, float(np.nanmax(future.observed['total'])))}), against an average of "
        f"{amount(future.observed_mean)} so far. New immigrants are {percent(future.immigrant_share[leading])} of "
        f"them, against {percent(future.observed_share)}."
    )


def age_hindcast_answer(past: AgeHindcast) -> str:
    held = past.variants[past.basis.leading].coverage_95
    return f"Run over the past, its 95% band holds {percent(held)} of the years."


def age_fans_figure(*runs: AgeHindcast | AgeForecast) -> Figure:
    """A panel for each part of the population, with a hindcast, a forecast or both."""
    first, leading, plots = runs[0], runs[0].basis.leading, []
    past = [run.variants[leading].fans for run in runs if isinstance(run, AgeHindcast)]
    future = {name: run.variants[name] for run in runs if isinstance(run, AgeForecast) for name in VARIANTS}
    for group, title in _groups(past[0] if past else future[leading]).items():
        if group == "age_1":  # the recruits and the immigrants together
            continue
        retraced = [each[group] for each in past]
        fans = {name: replace(each[group], label=VARIANTS[name]) for name, each in future.items()}
        numbers = first.observed.get(group, np.full(first.years.size, np.nan))
        known = np.isfinite(numbers)
        observed = (first.years[known], numbers[known]) if known.any() else None
        traces = [
            *(band for fan in retraced for band in fan_bands(fan, MUTED)),
            *(fan_bands(fans[leading], VARIANT_STYLES[leading][0]) if fans else ()),
            *(fan_median(fan, "Hindcast", MUTED, width=1.5) for fan in retraced),
            *([record(*observed, "Estimated from the records")] if observed else []),
            *(fan_median(fan, fan.label, *VARIANT_STYLES[name]) for name, fan in fans.items()),
        ]
        beyond = fans[leading].years[fans[leading].extrapolating][:1].tolist() if fans else []
        guides = [Guide("new climate" * (group == "total"), x=float(year), colour=FAINT) for year in beyond]
        y = count_axis([*retraced, *fans.values()], observed, "Females")
        plots.append((title, figure(traces, axis("Year", tickformat="d"), y, guides)))
    return panels(plots, 2 if len(plots) == 4 else 3)


def _table(result: AgeFans) -> Table:
    fans: dict[tuple[str, ...], Fan] = {
        (label, title, fan.label): fan
        for name, label in VARIANTS.items()
        for group, title in _groups(result.future.variants[name]).items()
        for fan in (result.past.variants[name].fans[group], result.future.variants[name][group])
    }
    return fan_table(("Model", "Group", "Climate"), fans)


def _scores(result: AgeFans) -> Table:
    rows = [
        (VARIANTS[name], _groups(past.fans)[group], each.r, *each.intervals["r"], *coverage)
        for name, past in result.past.variants.items()
        for group, each in past.correlations.items()
        for coverage in [(past.coverage_95, past.coverage_50) if group == "total" else (None, None)]
    ]
    return Table(("Model", "Group", "r", "Low", "High", "Inside 95% band", "Inside 50% band"), rows)


AGE_FAN: Card[AgeFans] = Card(
    "age-fan",
    "What does the age-structured model expect of each age class?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "age-fans",
        Settings,
        AgeFans,
        lambda context, _: AgeFans(context.result(AGE_FORECAST), context.result(AGE_HINDCAST)),
        uses=(AGE_FORECAST, AGE_HINDCAST),
        cached=False,
    ),
    lambda result: f"{age_forecast_answer(result.future)} {age_hindcast_answer(result.past)}",
    lambda result: age_fans_figure(result.past, result.future),
    _table,
    Method(
        "The chosen rate models run on from the last year's numbers by age. Each path draws its own parameters, future "
        "climate, births and deaths, and yearly residuals of all rates together, from their estimated covariance. "
        "Lines are medians, and the shading holds 50% and 95% of the paths. From “new climate” on, a quarter of the "
        "years lie beyond any in the fit. In the grey hindcast, 2,000 paths run from the first year's numbers through "
        "the observed weather and see nothing else, though the models were fitted to those years. For their dippers, "
        "Gamelon et al. (2017) found 94.1% and 61.8% of the years inside its two bands, and correlations from 0.66 to "
        f"0.82. {BOTH_VARIANTS} The shading is that variant's.",
        (
            "recruits ~ Poisson(Σ Nᵢ·Rᵢ)",
            "survivors of class i ~ Binomial(Nᵢ, Sᵢ)",
            "immigrants ~ Poisson(μ(E, local females))",
            "residuals of all rates ~ Normal(0, Σ)",
        ),
        (GAMELON_2017, CREDIT),
    ),
    caveats=lambda result: result.future.caveats,
    used=lambda result: used(result.future.basis),
    downloads={"Scores of the hindcast": _scores},
    wide=True,
    replaces=("age-fan-parts", "age-hindcast"),
)
