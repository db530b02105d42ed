"""The few sentences that open the Overview and a report. They rest on the counts alone."""

from birddash.analysis.rules import FEWEST_TRANSITIONS
from birddash.analysis.state_space import StateSpace
from birddash.cards.address import link
from birddash.cards.card import Card, Point
from birddash.cards.common import YearSettings
from birddash.cards.table import Table
from birddash.data import Series
from birddash.data.years import describe_years
from birddash.topics.trend import analyses, wording
from birddash.topics.trend.analyses import Trend
from birddash.topics.trend.cards import EXAMPLE, FORECAST, NEEDS, TREND, course_of, method
from birddash.topics.trend.course import tendency_in_brief
from birddash.topics.trend.figures import forecast_figure
from birddash.topics.trend.keeping import keeping_actions
from birddash.topics.trend.regulated import REGULATED
from birddash.topics.variability.stationary import STATIONARY_CV


def _told(result: Trend) -> StateSpace:
    return result.ordinary or result.fit


def _points(result: Trend) -> list[Point]:
    fit = _told(result)
    regulated = REGULATED.id, link("trend", tab="regulated")
    yearly = Series(fit.name, fit.years, fit.counts).transition_starts().size >= FEWEST_TRANSITIONS and fit.counts.all()
    fluctuating = (STATIONARY_CV.id, link("variability")) if yearly else regulated
    fluctuations = [] if fit.stationarity.abrupt else [Point("Fluctuations", wording.fluctuations(fit), *fluctuating)]
    outlook, last = wording.outlook(fit), int(result.fit.years[-1])
    if last > fit.years[-1]:  # no later count shows that the wild one was a mistake
        outlook = f"This holds only if the count of {last} is a mistake. {outlook}"
    return [
        Point("Trend", f"{course_of(result).removesuffix('.')}{tendency_in_brief(fit)}.", TREND.id, link("trend")),
        *fluctuations,
        Point("Regulation", wording.regulation(fit), *regulated),
        Point("Outlook", outlook, FORECAST.id, link("trend")),
    ]


def _caveats(result: Trend) -> list[str]:
    if result.ordinary is None:
        return list(result.fit.caveats)
    years = describe_years([each.year for each in result.fit.stationarity.wild_counts])
    return [
        f"This summary leaves out {years}. The other cards keep it in until you leave it out.",
        *_told(result).caveats,
    ]


SUMMARY = Card(
    id="summary",
    question="How is this population doing?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=analyses.TREND,
    display=YearSettings,
    answer=lambda result: " ".join(point.sentence for point in _points(result)),
    points=_points,
    figure=lambda result: forecast_figure(_told(result), threshold=False),
    table=lambda result: Table(("Question", "Finding"), [(each.label, each.sentence) for each in _points(result)]),
    method=method("The summary rests on the counts alone, and on no assumed vital rate."),
    caveats=_caveats,
    used=lambda result: wording.used(_told(result)),
    links=lambda result, shown: wording.mending_links(result.fit.stationarity, shown, stretch=False),
    actions=keeping_actions(lambda result: result.fit),
    wide=True,
)
