"""Trends in words, and the methods behind the index cards."""

import numpy as np

from birddash.analysis.indices.cautions import yearly_change, yearly_range
from birddash.analysis.indices.results import SpeciesIndex
from birddash.analysis.indices.species import LOST
from birddash.analysis.indices.trends import IndexTrend
from birddash.cards.card import Method
from birddash.cards.words import figures
from birddash.data.years import describe_years

TRIM = "Pannekoek & van Strien (2005). TRIM 3 manual: Trends and Indices for Monitoring data. Statistics Netherlands."
GREGORY_2005 = (
    "Gregory et al. (2005). Developing indicators for European birds. "
    "Philosophical Transactions of the Royal Society B 360."
)


def percent_change(multiplier: float | None) -> float | None:
    return None if multiplier is None else 100 * (multiplier - 1)


def change_in_all(multiplier: float) -> str:
    if multiplier > 1000:
        return "a rise by a factor of over 1,000"
    if multiplier >= 2:
        return f"a rise by a factor of {figures(multiplier)}"
    if multiplier < 0.01:
        return "a fall of over 99%"
    return f"a {'rise' if multiplier > 1 else 'fall'} of {abs(multiplier - 1):.0%}"


def period(trend: IndexTrend) -> str:
    return f"{trend.first_year}–{trend.last_year}"


def yearly(trend: IndexTrend) -> str:
    return f"{yearly_change(trend.slope)} a year (95% interval {yearly_range(trend)})"


def trend_sentences(trend: IndexTrend, subject: str) -> str:
    """Begins with the class, in lower case."""
    course = f"From {trend.first_year} to {trend.last_year} {subject} changed by {yearly(trend)}"
    if trend.direction:
        return f"{trend.class_}. {course}. Along the trend line, that is {change_in_all(trend.change)}."
    low, high = map(change_in_all, trend.intervals["change"])
    return f"{trend.class_}. {course}. Along the trend line, that is anything from {low} to {high}."


def turned(whole: IndexTrend, recent: IndexTrend | None) -> str:
    """Whether the last ten years have "risen" or "fallen", where that is clearly another way than the whole period."""
    if not recent or recent.direction in (0, whole.direction):
        return ""
    return "risen" if recent.direction > 0 else "fallen"


def turn(whole: IndexTrend, recent: IndexTrend | None) -> str:
    if not (recent and (verb := turned(whole, recent))):
        return ""
    return f"{verb} over {period(recent)}, by {yearly_change(recent.slope).lstrip('+−')} a year on average"


def _lately(index: SpeciesIndex) -> str:
    if not (index.trend and index.recent):
        return ""
    low, high = index.intervals["recent_ratio"]
    verdict = "better" if low > 1 else "worse" if high < 1 else ""
    return f" Since {index.recent.first_year} it has done {verdict}: {yearly(index.recent)}." * bool(verdict)


def index_answer(name: str, index: SpeciesIndex) -> str:
    trend = index.trend
    if lost := index.lost_since:
        before = f" Until then the total changed by {yearly(trend)}." if trend else ""
        verdict = "lost" if index.class_ == LOST else "unseen, though it may come back"
        return f"{name}: {verdict}. None was found in {describe_years(list(lost))}.{before}"
    if wild := index.wild_count:
        return (
            f"{name}: check the count of {wild.count:,.0f} at site {wild.site} in {wild.year}, which sways the whole "
            f"index.{f' With it, the total changed by {yearly(trend)}.' if trend else ''}"
        )
    if not index.shares_course:
        return f"{name}: the sites do not share one course, so one index misleads. Use the total of their own courses."
    if trend is None:
        (first, last), change = index.years.tolist(), float(np.exp(np.diff(index.log_totals)[0]))
        return f"{name}: {change_in_all(change)} from {first} to {last}. Two years make no trend."
    if step := index.sudden_change:
        return f"{name}: the total {step.change} {step.when}. Over {period(trend)} its mean change was {yearly(trend)}."
    if lately := turn(trend, index.recent):
        return f"{name}: the total has {lately}. The whole period is classed as {trend_sentences(trend, 'it')}"
    return f"{name}: {trend_sentences(trend, 'the total')}{_lately(index)}"


INDEX_METHOD = Method(
    "This is model 3 of TRIM. Each site has its own level and each year its own effect, which all sites share. "
    "They are fitted by generalised estimating equations, with overdispersion and with serial correlation within "
    "a site. A year's total is its counts, plus the expected count of each site that was not counted, each times "
    "the site's weight if it has one. The index is that total over the base year's. The trend is the "
    "least-squares line through the logarithms of the totals. The intervals come from how far the sites "
    "disagree (a sandwich estimate), and are never narrower than TRIM's. "
    "The trend is a strong increase or decrease if its whole "
    "interval lies beyond 5% a year, a moderate one if the interval excludes no change, stable if it lies within 5% "
    "either way, and otherwise uncertain. A species is lost if the last counts did not find it, for longer than ever "
    "before and beyond chance.",
    ("ln(expected count) = site effect + year effect", "variance = overdispersion × expected count"),
    (TRIM,),
)
GROUP_METHOD = Method(
    "Each group of sites has its own fit of TRIM's model 3, with its own overdispersion and serial correlation. Their "
    "trends are compared by Welch's test, over the years that all groups cover. The test's errors come from the "
    "differences between the sites within each group, so that one unusual site cannot make a group stand out.",
    papers=(TRIM,),
)
INDICATOR_METHOD = Method(
    "The indicator is the geometric mean of the species' indices, so that one species doubling offsets another "
    "halving. It is chained: from one year to the next it changes by the mean log change of the species that have an "
    "index, and one that starts late makes no step. Its interval follows from the covariance of each species' totals. "
    "A species' pull is the indicator's yearly change, against what that would be without it.",
    papers=(GREGORY_2005, TRIM),
)
