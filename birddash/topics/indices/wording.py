"""Trends in words, and the methods behind the index cards."""

from birddash.analysis.indices.cautions import yearly_change, yearly_range
from birddash.analysis.indices.results import SpeciesIndex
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


def turn(whole: IndexTrend, recent: IndexTrend | None) -> str:
    """Where the last ten years go clearly another way than the whole period."""
    if not recent or recent.direction in (0, whole.direction):
        return ""
    verb = "risen" if recent.direction > 0 else "fallen"
    return f" Since {recent.first_year} it has {verb}, by {yearly_change(recent.slope).lstrip('+−')} a year."


def index_answer(name: str, index: SpeciesIndex) -> str:
    trend, lost, opening = index.trend, index.lost_since, f"{name}: "
    if lost:
        opening += f"none was found in {describe_years(list(lost))}. Until then: "
    if trend is None:
        (first, before), (last, after) = index.index.items()
        return f"{opening}{change_in_all(after.value / before.value)} from {first} to {last}. Two years make no trend."
    answer = opening + trend_sentences(trend, "the total")
    if zeros := len(index.left_out.zero_years) - len(lost):
        answer += f" This leaves out {zeros} {'earlier ' * bool(lost)}year{'s' * (zeros > 1)} in which none was found."
    if is_doubtful(index):
        answer += " The sites are too few or too unlike to show that this holds beyond them."
    return answer + turn(trend, index.recent) + _hidden_by_the_line(index)


def _hidden_by_the_line(index: SpeciesIndex) -> str:
    if wild := index.wild_count:
        return f" But one count, {wild.count:,.0f} at site {wild.site} in {wild.year}, sways all of this: check it."
    if step := index.sudden_change:
        lasted = "" if step.year == index.years[-1] else f" and stayed {'higher' if step.factor > 1 else 'lower'}"
        return f" The line hides a sudden change: the total {step.change} in {step.year}{lasted}."
    return ""


def is_doubtful(index: SpeciesIndex) -> bool:
    return bool(index.trend and index.trend.direction and index.between_sites and not index.between_sites.direction)


INDEX_METHOD = Method(
    "This is model 3 of TRIM. Each site has its own level and each year its own effect, which all sites share. "
    "They are fitted by generalised estimating equations, with overdispersion and with serial correlation within "
    "a site. A year's total is its counts, plus the expected count of each site that was not counted, each times "
    "the site's weight if it has one. The index is that total over the base year's. The trend is the "
    "least-squares line through the logarithms of the totals. It is a strong increase or decrease if its whole "
    "interval lies beyond 5% a year, a moderate one if the interval excludes no change, stable if it lies within 5% "
    "either way, and otherwise uncertain.",
    ("ln(expected count) = site effect + year effect", "variance = overdispersion × expected count"),
    (TRIM,),
)
RECENT_METHOD = Method(
    "Each trend is a line through the logarithms of the same yearly totals, with an interval from their covariance. "
    "That interval takes all sites to share one trend. The last row drops this: its interval comes from how far each "
    "site pulls the line (a sandwich estimate), and counts a few large sites as fewer than their number.",
    papers=(TRIM,),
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
