"""The chance of falling below a threshold, and the shares of a fan's uncertainty."""

from collections.abc import Iterable

from birddash.analysis.climate.projection import ClimateFans, prepare
from birddash.analysis.climate.scenarios import NO_CHANGE
from birddash.analysis.climate.uncertainty import UncertaintyShares, uncertainty_shares
from birddash.analysis.results import Interval
from birddash.cards.card import Analysis, Card, Context, Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import chance, percent
from birddash.topics.climate.common import CHOICE, EXAMPLE, NEEDS, in_units, used
from birddash.topics.climate.fans import ProjectionSettings, project, qualified
from birddash.topics.climate.figures.labels import SOURCE_LABELS
from birddash.topics.climate.figures.outlook import risk_figure, shares_figure
from birddash.topics.shared.climate_settings import HighlightSettings
from birddash.topics.shared.fan_figures import highlighted
from birddash.topics.trend.settings import ThresholdSettings

_CAUSES = {
    "climate": "the unknown future weather",
    "process": "other good and bad years",
    "parameters": "what the counts leave unknown about the birds",
}


class RiskSettings(ThresholdSettings, ProjectionSettings):
    pass


def _risk_answer(result: ClimateFans, display: HighlightSettings) -> str:
    name = highlighted(result.scenarios, display.highlight)
    fan, risks = result.scenarios[name], result.below_threshold
    answer = (
        f"The chance of at least one year below {in_units(result.threshold, result.basis)} by {fan.years[-1]} is "
        f"{chance(risks[name].chance)}"
    )
    if name == NO_CHANGE:
        return f"{answer} with no change in climate."
    label = "your trend" if result.source == "sliders" else fan.label
    return f"{answer} under {label}, against {chance(risks[NO_CHANGE].chance)} with no change in climate."


def _simulation_error(intervals: Iterable[Interval]) -> str:
    """Kept out of the answer, where so narrow a range would pass for the uncertainty of the estimate itself."""
    points = max(50 * ((high or 0) - (low or 0)) for low, high in intervals)
    return f"With another random seed, these figures could differ by about {max(points, 0.1):.1f} percentage points."


def _risk_table(result: ClimateFans) -> Table:
    chances = {fan.label: result.below_threshold[name].by_year for name, fan in result.scenarios.items()}
    return Table.of({"Year": result.scenarios[NO_CHANGE].years, **chances})


RISK = Card(
    "climate-threshold",
    "How likely is a fall below a threshold?",
    NEEDS,
    EXAMPLE,
    Analysis(
        "climate-threshold",
        RiskSettings,
        ClimateFans,
        lambda context, settings: project(context, settings, settings.threshold),
        uses=(CHOICE,),
    ),
    lambda result, shown: qualified(result, _risk_answer(result, shown)),
    risk_figure,
    _risk_table,
    Method(
        "The share of a fan's paths that have been below the threshold in any year so far, whether or not they "
        "recover.",
        papers=(GAMELON_2017,),
    ),
    caveats=lambda result: (
        "The model has no chance deaths of single birds, so it understates the risk to a very small population.",
        *result.caveats,
        _simulation_error(risk.intervals["chance"] for risk in result.below_threshold.values()),
    ),
    used=lambda result: used(result.basis, result.model),
    display=HighlightSettings,
)


class ShareSettings(HighlightSettings, ProjectionSettings):
    pass


def _shares(context: Context, settings: ShareSettings) -> UncertaintyShares:
    ensemble, options, _ = settings.scenario_inputs(context.study)
    run = prepare(
        settings.series(context.study),
        settings.climate(context.study),
        ensemble,
        options,
        context.result(CHOICE).model,
        settings.parameter_uncertainty,
        settings.paths,
        settings.seed,
        settings.given_cv(),
    )
    context.progress("Switching each source on and off", 0.1)
    return uncertainty_shares(run, highlighted(run.scenarios.each, settings.highlight))


def _shares_answer(result: UncertaintyShares) -> str:
    first, *rest = sorted(result.final, key=lambda source: -result.final[source])
    others = " and ".join(f"{_CAUSES[source]} ({percent(result.final[source])})" for source in rest)
    return (
        f"The largest cause is {_CAUSES[first]}, with {percent(result.final[first])} of the spread in "
        f"{result.years[-1]} ({result.scenario}). Then come {others}."
    )


SHARES = Card(
    "fan-uncertainty",
    "Why is the forecast so uncertain?",
    NEEDS,
    EXAMPLE,
    Analysis("climate-uncertainty", ShareSettings, UncertaintyShares, _shares, uses=(CHOICE,)),
    _shares_answer,
    shares_figure,
    lambda result: Table.of(
        {"Year": result.years} | {SOURCE_LABELS[source]: share for source, share in result.shares.items()}
    ),
    Method(
        "The fan is run with every combination of its three sources switched on. A source's share is what it adds to "
        "the spread, averaged over all orders of switching on (its Shapley value), so the shares sum to 100%. Future "
        "climate covers both the weather of single years and the differences between climate models. More years of "
        "counts shrink only the share of the parameters.",
        ("spread = variance of ln N, with paths outside the 95% band moved to its edge",),
    ),
    caveats=lambda result: (*result.caveats, _simulation_error(result.intervals.values())),
    used=lambda result: used(result.basis, result.model),
)
