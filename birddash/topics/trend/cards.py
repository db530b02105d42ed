"""The course of one population, its change over three generations, and its forecast."""

from dataclasses import replace

from birddash.analysis.state_space import StateSpace
from birddash.analysis.state_space.fit import IUCN_THRESHOLDS
from birddash.analysis.stationarity import in_words
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.table import Table
from birddash.cards.words import chance, estimate, figures, percent
from birddash.topics.trend import analyses, wording
from birddash.topics.trend.analyses import Trend
from birddash.topics.trend.course import course_sentence, moved, tendency
from birddash.topics.trend.figures import change_figure, forecast_figure, size_figure
from birddash.topics.trend.keeping import keeping_actions
from birddash.topics.trend.settings import AxisDisplay

NEEDS = ("counts",)
EXAMPLE = "seabird-colony"
_MODEL = Method(
    "Each count is the true size times a counting error. The logarithm of the true size either drifts with a trend or "
    "is pulled back to a level, and gets a random push each year. Both models start at even odds, and a Kalman filter "
    "weighs them against the counts on a grid of their parameters, so years without a count need nothing special.",
    ("X(t+1) = X(t) + s − γ (X(t) − c) + Normal(0, σp²)", "ln count = X + Normal(0, σy²)"),
)


def method(text: str) -> Method:
    return replace(_MODEL, text=f"{_MODEL.text} {text}")


class SizeDisplay(AxisDisplay, YearSettings):
    pass


def links(fit: StateSpace, shown: YearSettings) -> dict[str, str]:
    return wording.mending_links(fit.stationarity, shown, stretch=False)


def course_of(result: Trend) -> str:
    """A wild count comes first, since it sways all the rest."""
    wild = result.fit.stationarity.wild_counts
    if not wild or result.ordinary is None:
        return course_sentence(result.fit)
    rest = course_sentence(result.ordinary)
    return f"{in_words(wild)} Without {'it' if len(wild) == 1 else 'those counts'}, {rest[0].lower()}{rest[1:]}"


def _trend_answer(result: Trend) -> str:
    fit = result.fit
    return course_of(result) if fit.stationarity.abrupt else f"{course_of(result)} {tendency(fit)}"


def sizes_table(fit: StateSpace) -> Table:
    counts = dict(zip(fit.years.tolist(), fit.counts.tolist(), strict=True))
    rows = [(year, counts.get(year), size.q50, size.q025, size.q975) for year, size in fit.size.items()]
    return Table(("Year", "Count", "True size", "95% low", "95% high"), rows)


def _rates_table(result: Trend) -> Table:
    fit = result.fit
    rows = [
        (
            f"Seen in {each.first}–{each.last} (interval for counting error alone)",
            each.yearly_change,
            *each.intervals["yearly_change"],
        )
        for each in (fit.course.overall, *fit.course.phases)
    ]
    rows.append(("Underlying trend", fit.trend.yearly_change, *fit.trend.intervals["yearly_change"]))
    return Table(("Yearly change", "Estimate", "95% low", "95% high"), rows)


TREND = Card(
    id="trend",
    question="Is it rising or falling?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=analyses.TREND,
    display=SizeDisplay,
    answer=_trend_answer,
    figure=lambda result, shown: size_figure(result.fit, shown.log_counts),
    table=lambda result: sizes_table(result.fit),
    method=method(
        "The line and its band average over both. The yearly change is the slope of a straight line through the log "
        "of the true sizes, or of two lines where the population clearly turned. The underlying trend is s. Its "
        "interval allows for chance runs of good or bad years, which also make a slope."
    ),
    caveats=lambda result: result.fit.caveats,
    used=lambda result: wording.used(result.fit),
    links=lambda result, shown: links(result.fit, shown),
    downloads={"Yearly changes": _rates_table},
    actions=keeping_actions(lambda result: result.fit),
    wide=True,
)


def _change_answer(fit: StateSpace) -> str:
    change = fit.trend.change
    period = f"{change.years} years"
    if change.generation_time is not None:
        exact = round(3 * change.generation_time) == change.years
        period = f"three generations ({period})" if exact else f"{period} (the IUCN's limit on three generations)"
    amount = estimate(change.change, change.intervals["change"], _signed_change)
    verb = "would be, at the pace seen," if change.extrapolated else "was"
    chances = {key: chance(each) for key, each in change.probability.items()}
    odds = f"The chance of a decline past 30% is {chances['over_30']}"
    if change.probability["over_30"] >= 0.01:
        odds += f", that of one past 50% is {chances['over_50']}, and past 80% it is {chances['over_80']}"
    return f"The change over the {period} up to {fit.years[-1]} {verb} {amount}. {odds}.{_since_the_peak(fit)}"


def _since_the_peak(fit: StateSpace) -> str:
    """A rise early in the period can hide a fall that is still going on."""
    phases, start = fit.course.phases, fit.years[-1] - fit.trend.change.years
    if [each.direction for each in phases] != ["rose", "fell"] or phases[1].first <= start or fit.lately_reversed:
        return ""
    return f" That hides a turn: after a peak around {phases[1].first}, numbers {moved(phases[1])}."


def _signed_change(share: float) -> str:
    return wording.signed(share) if share < 10 else f"×{figures(1 + share)}"


def _change_caveats(fit: StateSpace) -> list[str]:
    caveats = [*fit.trend.change.caveats, *fit.caveats]
    if fit.course.overall.direction == "level" and not fit.course.phases and not fit.stationarity.abrupt:
        caveats.insert(0, "These counts show no clear trend, so this compares two years of their ups and downs.")
    return caveats


def _change_table(fit: StateSpace) -> Table:
    change = fit.trend.change
    rows = [(f"Change over {change.years} years", change.change, *change.intervals["change"])]
    rows += [
        (f"Chance of a decline past {percent(share)}", change.probability[key], None, None)
        for key, share in IUCN_THRESHOLDS.items()
    ]
    return Table(("Quantity", "Estimate", "95% low", "95% high"), rows)


def _change_links(fit: StateSpace, shown: YearSettings) -> dict[str, str]:
    unknown = fit.trend.change.generation_time is None
    return links(fit, shown) | (
        {"Look up the generation time": link("data", tab="study", ask="name-species")} if unknown else {}
    )


THREE_GENERATIONS = Card(
    id="three-generations",
    question="How large is the change over three generations?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=analyses.CHANGE,
    display=YearSettings,
    answer=lambda fit: wording.warned(fit.stationarity, _change_answer(fit)),
    figure=change_figure,
    table=_change_table,
    method=method(
        "The change is that of the true size under the trend model, over three generations up to the last count, but "
        "over at least 10 years and at most 100. Declines of 30%, 50% and 80% are the thresholds of the Red List's "
        "criterion A2 for Vulnerable, Endangered and Critically Endangered.",
    ),
    caveats=_change_caveats,
    used=wording.used,
    links=_change_links,
)


def forecast_table(fit: StateSpace) -> Table:
    rows = [(year, *vars(each).values(), fit.below_threshold.by_year[year]) for year, each in fit.forecast.items()]
    below = f"Chance of having been below {fit.below_threshold.threshold:,.10g}"
    return Table(("Year", "2.5%", "25%", "Median", "75%", "97.5%", below), rows)


def forecast_caveats(fit: StateSpace) -> list[str]:
    caveats = ["A forecast carries the past on. It knows nothing of new threats, or of help."]
    if len(fit.forecast) > fit.years[-1] - fit.years[0]:
        caveats.insert(0, "This looks further ahead than the counts look back.")
    if fit.understates_trend:
        caveats.insert(0, "The forecast carries on only part of so steep a change: the model doubts that one can last.")
    elif not fit.stationarity.stationary and fit.probability_regulated > 0.5:
        caveats.insert(0, "Most paths level off, since the counts could be nearing a new level. That is a guess.")
    if fit.unit != "index" and fit.last_size.q50 < 20:
        caveats.append("Among so few birds, chance deaths of single ones add a risk that the model leaves out.")
    return [*fit.caveats[:1], *caveats, *fit.caveats[1:]] if fit.stationarity.abrupt else [*caveats, *fit.caveats]


FORECAST_METHOD = method(
    "Each of 2,000 paths runs on from its own draw of the model, its parameters and the last true size. Neither model "
    "gets less than an eighth of the paths, which makes the bands hold on real counts. The bands are of future counts, "
    "with their error. The chance is that of the true size being below the number in any year so far."
)
FORECAST = Card(
    id="trend-forecast",
    question="What lies ahead?",
    needs=NEEDS,
    example=EXAMPLE,
    analysis=analyses.FORECAST,
    display=SizeDisplay,
    answer=lambda fit: wording.warned(fit.stationarity, wording.outlook(fit)),
    figure=lambda fit, shown: forecast_figure(fit, shown.log_counts),
    table=forecast_table,
    method=FORECAST_METHOD,
    caveats=forecast_caveats,
    used=wording.used,
    links=links,
)
