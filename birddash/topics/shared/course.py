"""The course of a population as every topic presents it: its page, its analysis and its words."""

import math
from dataclasses import replace
from statistics import median

from birddash.analysis.state_space import Change, Course, Event, Phase, StateSpace, Stationarity, fit_state_space
from birddash.analysis.state_space.change import CATEGORIES, IUCN_THRESHOLDS
from birddash.analysis.state_space.generation import generation_time_of
from birddash.analysis.total.choice import opens_on_total
from birddash.cards.address import State, link
from birddash.cards.card import Analysis, Context, Method
from birddash.cards.common import YearSettings
from birddash.cards.table import Table
from birddash.cards.topic import Page
from birddash.cards.words import chance, estimate, figures, listed, number_of, percent, with_unit
from birddash.data import Study
from birddash.data.climate import Climate
from birddash.data.series import in_whole_birds
from birddash.data.years import describe_years, parse_years
from birddash.topics.shared.counting import FitSettings

PAGE = Page("trend", "Trend", "Is it rising or falling, and how fast?")
EXAMPLE = "seabird-colony"
_MANY = 4  # populations
_FAR = 100  # times the highest count, or so many times less than the lowest
_SHORT_PHASE, _SHORT_PAUSE = 3, 8  # the fewest years of a phase, and of an earlier level one, that are told
_MARKED = 0.25  # of the usual size
_EASED = 0.25  # the share of the latest phase's pace that is left in the forecast
_FEW_BIRDS = 20
_FOLD = 9  # a gain from which percentages are hard to read
_MODEL = Method(
    "The logarithm of the true size is a level plus a passing fluctuation. The level is steady, has one trend, has "
    "a trend that changes, or settles after an early rise or fall. In about one year of a hundred it takes a lasting "
    "step, and about one count in a hundred is wild. A Kalman filter weighs all of this against the counts, so years "
    "without a count need nothing special.",
    (
        "L(t+1) = L(t) + b(t) + Normal(0, σL²) + step",
        "b(t+1) = φ b(t) + Normal(0, σb²)",
        "u(t+1) = ρ u(t) + Normal(0, σu²)",
        "ln count = L + u + Normal(0, σy²) + wild",
    ),
)


def method(text: str) -> Method:
    return replace(_MODEL, text=f"{_MODEL.text} {text}")


FORECAST_METHOD = method(
    "Each of 2,000 paths runs on from a draw of the parameters and of the size and trend now. In one year of "
    "forty a new trend sets in. The bands are of future counts, with their error. The chance of a fall, or of "
    "extinction, is that of the true size being below the number in any year so far."
)


def opens_on_all(study: Study, state: State) -> bool:
    """Whether a page opens on the table of all populations, since there are many and none is chosen."""
    return len(study.populations) >= _MANY and "population" not in state and not opens_on_total(study)


def fit_as_set(study: Study, settings: FitSettings, climate: Climate | None = None) -> StateSpace:
    """The same seed gives the same draws whatever else is asked, so all cards agree."""
    series, asked = settings.series(study), settings.model_dump(include={"generation_time", "ahead", "threshold"})
    asked["generation_time"] = asked.get("generation_time") or generation_time_of(study, series)
    return fit_state_space(series, climate, census_cv=settings.given_cv(), seed=settings.seed, **asked)


def run_fit(context: Context, settings: FitSettings) -> StateSpace:
    return fit_as_set(context.study, settings)


STATE_SPACE = Analysis("state-space", FitSettings, StateSpace, run_fit)


def signed(share: float) -> str:
    return f"+{percent(share)}" if share >= 0.0005 else percent(share)


def about(size: float, course: Course, unit: bool = False) -> str:
    """An estimated size to two digits, which is all that it can claim, and in whole birds if the counts are."""
    size = round(size) if in_whole_birds(course.counts, course.unit) else size
    digits = f"{float(f'{size:.2g}'):,.12g}" if not size or 1e-4 <= size < 1e12 else figures(size)
    return with_unit(digits, course.unit if unit else "")


def used(fit: StateSpace) -> str:
    error = {
        "unknown": "counting error unknown",
        "given": f"counting error {fit.census_cv or 0:.0%}",
        "standard errors": f"counting error {fit.census_cv or 0:.0%}, as the study says",
    }[fit.error_source]
    weather = f"; with {fit.climate}" if fit.climate else ""
    return f"{fit.name}, {fit.years[0]}–{fit.years[-1]}: {fit.years.size} counts; {error}{weather}"


def _leaving_out(years: list[int], shown: YearSettings) -> dict[str, str]:
    excluded = describe_years([*years, *parse_years(shown.exclude)])
    return {f"Leave out {describe_years(years)}": link(exclude=excluded)} if years else {}


def doubtful_count_links(course: Course, shown: YearSettings) -> dict[str, str]:
    """Offers to leave out a last count that is far from the rest, which the model takes as real."""
    return _leaving_out([each.year for each in course.events if each.provisional], shown)


def mending_links(stationarity: Stationarity, shown: YearSettings) -> dict[str, str]:
    """For a card that needs one level: offers to leave out the wild counts, or the years before a turn or step."""
    links = _leaving_out(list(stationarity.wild_years), shown)
    if since := stationarity.since:
        last = shown.span()[1]
        links[f"Use the years from {since} only"] = link(years=f"{since}-{last or ''}")
    return links


def course_label(course: Course) -> str:
    """The latest move, in a few words for a table."""
    latest, event = course.latest, course.last_break
    if course.gone_since:
        return f"Gone since {course.gone_since}"
    if course.swing and not course.swing.passing:
        return f"{course.heading.capitalize()} since {course.swing.year}"
    if event and latest.direction == "level" and course.heading != "level":
        return f"Sudden {'rise' if course.heading == 'up' else 'drop'} {event.when}"
    words = {"rose": "Rising", "fell": "Falling", "level": "No clear trend"}[latest.direction]
    return f"{words} since {latest.first}" if course.phases[1:] else words


def course_sentence(course: Course, most: int | None = None) -> str:
    """The course as a warden would tell it, latest phase first, with at most so many earlier parts."""
    steps = {each.year: each for each in course.events if each.kind == "step"}
    parts: list[Phase | Event] = []
    for phase in course.phases:
        parts += [steps[phase.first]] if phase.first in steps else []
        shortest = _SHORT_PAUSE if phase.direction == "level" and phase is not course.latest else _SHORT_PHASE
        parts += [phase] if phase.last - phase.first >= shortest or len(course.phases) == 1 else []
    if course.gone_since:
        last_seen = course.years[course.counts > 0][-1]
        story = f"The population has been gone since {course.gone_since}. The last birds were counted in {last_seen}"
    else:
        story = _lately(course, parts.pop())
    earlier = [_earlier(each) for each in reversed(parts)][:most]
    if earlier and not course.swing:
        story += f", after {earlier.pop(0)}"
    sentences = [f"{story}.", *[f"Before that came {', and earlier '.join(earlier)}."] * bool(earlier)]
    if course.founded and most is None:
        sentences.append(f"The first birds were counted in {course.founded}.")
    if course.last_break and course.last_break.provisional:
        sentences.append("It is too soon to tell whether that will last.")
    if wild := course.stationarity.wild_years:
        sentences.append(_wild(course, wild))
    return " ".join(sentences)


def _lately(course: Course, part: Phase | Event) -> str:
    subject, have, are = ("The index", "has", "is") if course.unit == "index" else ("Numbers", "have", "are")
    last, size = int(course.years[-1]), course.last_size.q50
    reached = "next to none" if about(size, course) == "0" else f"about {about(size, course, True)}"
    if isinstance(part, Event):
        standing = f"to {reached}" if part.year == last else f"and stood at {reached} in {last}"
        return f"{subject} {part.change} {part.when}, {standing}"
    moved = f"{'risen' if part.direction == 'rose' else 'fallen'} by {percent(abs(part.yearly_change))} a year"
    trend = "shown no clear trend" if part.direction == "level" else moved
    if swing := course.swing:
        way = f"up {_gain(swing.change)} from a low" if swing.change > 0 else f"down {_loss(swing.change)} from a peak"
        whole = f"Over all the years since {part.first} {'it' if course.unit == 'index' else 'they'} {have} {trend}"
        return f"{subject} {are} {way} around {swing.year}, to {reached} in {last}. {whole}"
    others = [each.q50 for year, each in course.size.items() if year < last]
    above_usual, record = size / median(others[part.first - last :]) - 1, ""
    if part.direction == ("rose" if above_usual > 0 else "fell"):
        return f"{subject} {have} {trend} since {part.first}, to {reached} in {last}"
    if size < min(others) and above_usual < -_MARKED:
        record = f", a new low and {_loss(above_usual)} below the usual size"
    elif size > max(others) and above_usual > _MARKED:
        record = f", a new high and {_gain(above_usual)} above the usual size"
    on_average = "" if part.direction == "level" else " on average"
    return f"{subject} {have} {trend}{on_average} since {part.first}, and stood at {reached} in {last}{record}"


def _earlier(part: Phase | Event) -> str:
    if isinstance(part, Event):
        change = (part.factor or 0) - 1
        jump = f"a jump of {_gain(change)}" if change < _FOLD else f"a {_gain(change)} jump"
        return f"{jump if change > 0 else f'a drop of {_loss(change)}'} {part.when}"
    if part.direction == "level":
        return f"a spell without a clear trend from {part.first}"
    kind = "rise" if part.direction == "rose" else "fall"
    return f"a {kind} of {percent(abs(part.yearly_change))} a year from {part.first}"


def _gain(change: float) -> str:
    return f"{float(f'{100 * change:.2g}'):,.0f}%" if change < _FOLD else f"{float(f'{change + 1:.2g}'):,.0f}-fold"


def _loss(change: float) -> str:
    return "over 99%" if change < -0.99 else f"{-change:.0%}"


def _wild(course: Course, years: tuple[int, ...]) -> str:
    if len(years) > 1:
        which = f"The counts of {listed(map(str, years))}" if len(years) <= 4 else f"{len(years)} counts"
        return f"{which} are far from those around them, and are discounted."
    (event,) = (each for each in course.events if each.kind == "wild")
    return f"{str(event).removesuffix('.')}, and is discounted."


def fluctuations(course: Course) -> str:
    """The one level and the one CV, or the yearly noise of a population that keeps to no level."""
    if (found := course.equilibrium) is None:
        noise = estimate(course.noise.yearly, course.noise.intervals["yearly"], lambda sd: percent(math.expm1(sd)))
        return f"Trend and counting error aside, the size now typically changes by {noise} from year to year."
    level, cv = about(found.level, course, True), estimate(found.cv, found.intervals["cv"], percent)
    return f"Counting error aside, the size varies around a level of {level} with a CV of {cv}."


def outlook(fit: StateSpace) -> str:
    year, fall = max(fit.forecast), fit.below_threshold
    final, threshold = fit.forecast[year], with_unit(f"{fall.threshold:,.10g}", fit.unit)
    if fit.gone_since:
        return "Expect none, unless birds settle again from elsewhere."
    expected = f"{'an index' if fit.unit == 'index' else 'a count'} of about {about(final.q50, fit, True)}"
    few = about(final.q50, fit) == "0" or final.q50 < fit.counts[fit.counts > 0].min() / _FAR
    ahead = f"Expect {'next to none' if few else expected} in {year}"
    ahead += f" (95% range {far_range(final.q025, final.q975, fit)})"
    latest, pace = fit.latest, (final.q50 / fit.last_size.q50) ** (1 / len(fit.forecast)) - 1
    if latest.direction != "level" and not fit.swing and pace / latest.yearly_change < _EASED:
        ahead = f"The {'rise' if latest.direction == 'rose' else 'fall'} may not go on. {ahead}"
    last_bird = in_whole_birds(fit.counts, fit.unit) and fall.threshold <= 1 <= fit.counts[-1]
    if fall.already >= 0.5 and not last_bird:
        return f"{ahead}. It was probably below {threshold} already in {fit.years[-1]}."
    return f"{ahead}. The chance of falling below {threshold} by then is {chance(fall.chance)}."


def far_range(low: float, high: float, course: Course) -> str:
    """Paths without regulation can end anywhere, and a figure such as 4e11 birds would pass for an estimate."""
    vanished = 0 < low < course.counts[course.counts > 0].min() / _FAR < high
    top = f"over {_FAR} times the highest count" if high > course.counts.max() * _FAR else about(high, course)
    return f"{'next to none' if vanished and top != '0' else about(low, course)} to {top}"


def forecast_table(fit: StateSpace) -> Table:
    """All that `forecast_figure` draws."""
    counts, fall = dict(zip(fit.years.tolist(), fit.counts.tolist(), strict=True)), fit.below_threshold
    past = [
        (year, "True size", counts.get(year), each.q025, None, each.q50, None, each.q975, None)
        for year, each in fit.size.items()
    ]
    ahead = [(year, "Forecast", None, *vars(each).values(), fall.by_year[year]) for year, each in fit.forecast.items()]
    below = f"Chance of having been below {fall.threshold:,.10g}"
    return Table(("Year", "Quantiles of", "Count", "2.5%", "25%", "Median", "75%", "97.5%", below), [*past, *ahead])


def forecast_caveats(fit: StateSpace) -> list[str]:
    caveats = []
    if fit.last_break and fit.last_break.provisional:
        caveats.append(f"This rests on the one count of {fit.years[-1]}. If that is a mistake, leave it out.")
    if len(fit.forecast) > fit.years[-1] - fit.years[0]:
        caveats.append("This looks further ahead than the counts look back.")
    if fit.unit != "index" and 0 < fit.last_size.q50 < _FEW_BIRDS:
        caveats.append("As birds become fewer, the chance deaths of single ones add a risk that the model leaves out.")
    return [*caveats, "A forecast carries the past on. It knows nothing of new threats, or of help.", *fit.caveats]


def change_sentence(change: Change, last_year: int) -> str:
    period = number_of(change.years, "year")
    if change.generation_time is not None and round(3 * change.generation_time) == change.years:
        period = f"three generations ({period})"
    amount = estimate(change.change, change.intervals["change"], lambda c: signed(c) if c < 100 else "over +10,000%")
    said = (
        f"Over the {period} up to {last_year}, the level changed by {amount}. The chance of a decline past 30% is "
        f"{chance(change.probability['over_30'])}."
    )
    # The median's category. The likeliest single one can be Least Concern while a decline is probable.
    passed = [each for each in change.probability.values() if each >= 0.5]
    if not passed:
        return said
    basis = "By this change alone" if change.generation_time else "Unless three generations are longer than that"
    category = list(CATEGORIES.values())[len(passed)] + " or worse" * (len(passed) < len(IUCN_THRESHOLDS))
    return f"{said} {basis}, the Red List category is probably {category} ({chance(passed[-1])})."


def change_table(change: Change) -> Table:
    rows: list[tuple[object, ...]] = [(f"Change over {change.years} years", change.change, *change.intervals["change"])]
    rows += [
        (f"Chance of a decline past {percent(share)}", change.probability[key], None, None)
        for key, share in IUCN_THRESHOLDS.items()
    ]
    rows += [(f"Chance of {name}", change.category[key], None, None) for key, name in CATEGORIES.items()]
    return Table(("Quantity", "Estimate", "95% low", "95% high"), rows)
