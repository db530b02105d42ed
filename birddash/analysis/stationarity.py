"""Whether counts stay around one level, as every estimate of an equilibrium assumes."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.lines import Line
from birddash.data import Series
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.years import describe_years

TRENDING = 0.5  # the share of the variance of the log counts, explained by a line, from which they are not stationary
SHORTEST_STRETCH = 10  # counts
_MAD_TO_SD = 1.4826
_WILD_FACTOR, _WILD_FACTOR_AT_AN_END = 4.0, 8.0
_STEP_FACTOR = 2.0
_LATE_JUMP_FACTOR = 1.5
_LATE_COUNTS = 5
_SURPRISING = 5.0  # standard deviations of the ordinary yearly changes
_NEIGHBOURS = 4
_MOST_NAMED = 3
_LONGEST_SUDDEN_GAP = 5  # years
_AVERAGED_AT_AN_END = 3
_FEWEST_BESIDE_A_STEP = 3
_FEWEST_TO_VANISH = 10  # birds, among fewer of which a zero may be chance


@dataclass(frozen=True)
class WildCount:
    """A count far from those around it.

    Attributes
    ----------
    year, count
        When it was made, and what it was.
    typical
        The median of its four nearest neighbours.
    """

    year: int
    count: float
    typical: float

    def __str__(self) -> str:
        return (
            f"The count of {_rounded(self.count, 6)} in {self.year} is far from those around it, which are near "
            f"{_rounded(self.typical)}."
        )


@dataclass(frozen=True)
class Step:
    """A sudden, lasting change.

    Attributes
    ----------
    year
        The first year at the new level.
    factor
        That year's count over the one before.
    """

    year: int
    factor: float

    def __str__(self) -> str:
        if not self.factor:
            return f"The counts dropped to zero in {self.year} and did not recover."
        return f"The counts {self.change} in {self.year} and stayed {'higher' if self.factor > 1 else 'lower'}."

    @property
    def change(self) -> str:
        """In words, such as "dropped by 60%"."""
        return f"jumped {_rounded(self.factor)}-fold" if self.factor > 1 else f"dropped by {1 - self.factor:.0%}"


@dataclass(frozen=True)
class Stationarity:
    """Whether the counts stay around one level.

    Attributes
    ----------
    trend_share
        The R² of the log of the positive counts on the year.
    stationary
        False where `trend_share` is 0.5 or more.
    direction
        "rose" or "fell": the sign of that line's slope.
    step
        The largest sudden and lasting change of level, if there is one.
    wild_counts
        Single counts far from their neighbours. They are named, never dropped.
    recent_stretch
        Where the counts trend or step: the first and last year of the longest stretch of ten or more counts, up to the
        last, that does neither.
    warning
        Why no equilibrium should be read from these counts, in words. Empty where one may.
    """

    trend_share: float
    stationary: bool
    direction: str
    step: Step | None
    wild_counts: tuple[WildCount, ...]
    recent_stretch: tuple[int, int] | None
    warning: str

    @property
    def steady(self) -> bool:
        """Whether an equilibrium may lead an answer: there is no trend, step or wild count."""
        return not self.warning

    @property
    def abrupt(self) -> bool:
        """Whether there is a step or a wild count, which misleads a trend as much as an equilibrium."""
        return bool(self.step or self.wild_counts)

    @property
    def caveats(self) -> tuple[str, ...]:
        return (self.warning,) if self.warning else ()


def assess_stationarity(series: Series) -> Stationarity:
    share, slope = _trend(series.years, series.counts)
    wild, step = np.zeros(series.counts.size, bool), None
    typical = series.counts
    if series.counts.size > _NEIGHBOURS and series.counts.any():
        wild, typical = _wild_counts(series)
        empty, around = _empty_years(series)
        wild, typical = wild | empty, np.where(empty, around, typical)
        step = _step(series.within(excluding=series.years[wild].tolist()))
    stretch = None
    if share >= TRENDING or step:
        recent = series.within(step.year if step else None, excluding=series.years[wild].tolist())
        stretch = _recent_stretch(recent, np.inf if step else abs(slope) / 2)
    named = zip(series.years[wild].tolist(), series.counts[wild].tolist(), typical[wild].tolist(), strict=True)
    direction = "rose" if slope > 0 else "fell"
    wild_counts = tuple(WildCount(*each) for each in named)
    warning = _warning(series, share, direction, step, wild_counts)
    return Stationarity(share, share < TRENDING, direction, step, wild_counts, stretch, warning)


def in_words(wild: tuple[WildCount, ...]) -> str:
    zeros = [each for each in wild if not each.count]
    if len(zeros) < 2:
        return " ".join(map(str, wild[:_MOST_NAMED]))
    years, typical = describe_years([each.year for each in zeros]), np.median([each.typical for each in zeros])
    empty = (
        f"The counts are 0 in {years}, between years with about {_rounded(float(typical))}: perhaps nobody counted, "
        "or the birds did not breed."
    )
    return " ".join([empty, *[str(each) for each in wild if each.count][: _MOST_NAMED - 1]])


def _warning(series: Series, share: float, direction: str, step: Step | None, wild: tuple[WildCount, ...]) -> str:
    sentences = [in_words(wild), "Whether a mistake or a freak year, one such count sways every estimate."] * bool(wild)
    if step:
        sentences.append(f"{step} Something sudden happened to the birds, or to the way they were counted.")
    elif share >= TRENDING:
        ends = min(_AVERAGED_AT_AN_END, series.counts.size // 2)
        early, late = (_about(series.years[part], series.counts[part]) for part in (slice(ends), slice(-ends, None)))
        sentences.append(f"The counts {direction} from {early} to {late}, so they do not stay around one level.")
    return " ".join(sentences)


def _about(years: Ints, counts: Floats) -> str:
    return f"about {_rounded(counts.mean())} in {years[0]}" + (f"–{years[-1]}" if years.size > 1 else "")


def _rounded(number: float, digits: int = 2) -> str:
    return f"{float(f'{number:.{digits}g}'):,.12g}"


def _trend(years: Ints, counts: Floats) -> tuple[float, float]:
    """The R² and the slope."""
    positive = counts > 0
    if positive.sum() < 3 or np.ptp(counts[positive]) == 0:
        return 0.0, 0.0
    logs = np.log(counts[positive])
    line = Line.fit(years[positive].astype(float), logs)
    return min(float(line.slope**2 * line.x_squares / (logs.var() * logs.size)), 1.0), float(line.slope)


def _recent_stretch(series: Series, steepest: float) -> tuple[int, int] | None:
    """Its later half must not trend either, or a rise and a fall would pass as one level.

    Nor may it slope more than `steepest`: ten noisy counts of a steady decline often have a low R².
    """
    years, counts = series.years, series.counts
    for start in range(years.size - SHORTEST_STRETCH + 1):
        later = min((start + years.size) // 2, years.size - SHORTEST_STRETCH)
        share, slope = _trend(years[start:], counts[start:])
        if max(share, _trend(years[later:], counts[later:])[0]) < TRENDING and abs(slope) <= steepest:
            return int(years[start]), int(years[-1])
    return None


def _logs(series: Series) -> tuple[Floats, Floats]:
    """The log counts, and the variance that each has by chance alone if it is a number of birds."""
    birds = series.counts / series.one_bird()
    if (birds == birds.round()).all() or not birds.all():
        return np.log(birds + 0.5), 1 / (birds + 0.5)
    return np.log(birds), np.zeros(birds.size)


def _yearly_changes(years: Ints, logs: Floats) -> tuple[Floats, float]:
    """The changes between counts less the usual one, and their robust variance for one year."""
    changes, gaps = np.diff(logs), np.diff(years)
    changes = changes - np.median(changes / gaps) * gaps
    return changes, float(_MAD_TO_SD * np.median(np.abs(changes) / np.sqrt(gaps))) ** 2


def _wild_counts(series: Series) -> tuple[Flags, Floats]:
    """A wild count lies far from the counts on both sides of it, and from the median of its four nearest."""
    (logs, chance), size = _logs(series), series.counts.size
    windows = (np.arange(size) - _NEIGHBOURS // 2).clip(0, size - _NEIGHBOURS - 1)[:, None] + np.arange(_NEIGHBOURS + 1)
    neighbours = windows[windows != np.arange(size)[:, None]].reshape(size, _NEIGHBOURS)
    typical, departure = np.median(series.counts[neighbours], axis=1), logs - np.median(logs[neighbours], axis=1)
    changes, variance = _yearly_changes(series.years, logs)
    into, out_of = np.append(-changes[0], changes), np.append(-changes, changes[-1])
    distance = np.min(np.sign(departure) * np.array([departure, into, out_of]), axis=0)
    gaps = np.diff(series.years)
    nearest = np.minimum(np.append(gaps[0], gaps), np.append(gaps, gaps[-1]))
    chance = np.median(chance[neighbours], axis=1)
    factor = np.full(size, _WILD_FACTOR)
    factor[[0, -1]] = _WILD_FACTOR_AT_AN_END
    return distance > np.maximum(np.log(factor), _SURPRISING * np.sqrt(variance * nearest + chance)), typical


def _empty_years(series: Series) -> tuple[Flags, Floats]:
    """Zeros between counts too high and steady to have led to them. Several would hide each other as wild counts."""
    empty, around, seen = np.zeros(series.counts.size, bool), series.counts.copy(), series.counts > 0
    rest = series.within(excluding=series.years[~seen].tolist())
    if seen.all() or rest.counts.size <= _NEIGHBOURS:
        return empty, around
    variance = _yearly_changes(rest.years, _logs(rest)[0])[1]
    for at in np.flatnonzero(~seen & (rest.years[0] < series.years) & (series.years < rest.years[-1])).tolist():
        after = int(np.searchsorted(rest.years, series.years[at]))
        birds = rest.counts[after - 1 : after + 1].min() / series.one_bird() + 0.5
        gap = np.abs(rest.years[after - 1 : after + 1] - series.years[at]).min()
        empty[at] = birds > _FEWEST_TO_VANISH and np.log(2 * birds) > _SURPRISING * np.sqrt(variance * gap + 1 / birds)
        around[at] = np.median(rest.counts[max(after - _NEIGHBOURS // 2, 0) : after + _NEIGHBOURS // 2])
    return empty, around


def _step(series: Series) -> Step | None:
    """A jump that the counts beside it keep, and that still shows between all the counts before and all after."""
    if series.counts.size < 2 * _FEWEST_BESIDE_A_STEP or not series.counts.any():
        return None
    logs, chance = _logs(series)
    changes, variance = _yearly_changes(series.years, logs)
    limits = _SURPRISING * np.sqrt(variance * np.diff(series.years) + np.minimum(chance[1:], chance[:-1]))
    large = np.abs(changes) > np.maximum(np.log(_STEP_FACTOR), limits)
    sudden = np.flatnonzero(large & (np.diff(series.years) <= _LONGEST_SUDDEN_GAP))
    for at in sorted((sudden + 1).tolist(), key=lambda at: -abs(changes[at - 1])):
        before, after, jump = logs[:at], logs[at:], logs[at] - logs[at - 1]
        if min(before.size, after.size) < _FEWEST_BESIDE_A_STEP or not series.counts[at - 1]:
            continue
        near = np.median(after[:_NEIGHBOURS]) - np.median(before[-_NEIGHBOURS:])
        if jump and 0.7 < near / jump < 2 and (np.median(after) - np.median(before)) / jump > 0.5:
            return Step(int(series.years[at]), float(series.counts[at] / series.counts[at - 1]))
    return None


def late_jump(series: Series) -> Step | None:
    """A jump among the last counts, as after bird flu, that they keep. It is too recent or too small to be a step."""
    if series.counts.size <= SHORTEST_STRETCH or not series.counts[-_LATE_COUNTS - 1 :].all():
        return None
    logs, chance = _logs(series)
    changes, variance = _yearly_changes(series.years, logs)
    at = logs.size - _LATE_COUNTS + int(np.abs(changes[-_LATE_COUNTS:]).argmax())
    jump, gap = logs[at] - logs[at - 1], series.years[at] - series.years[at - 1]
    least = max(np.log(_LATE_JUMP_FACTOR), _SURPRISING * np.sqrt(variance * gap + chance[at - 1 : at + 1].min()))
    if gap > _LONGEST_SUDDEN_GAP or min(abs(jump), abs(changes[at - 1])) <= least:
        return None
    kept = ((logs[at:] - np.median(logs[at - _FEWEST_BESIDE_A_STEP : at])) / jump > 0.5).all()
    return Step(int(series.years[at]), float(series.counts[at] / series.counts[at - 1])) if kept else None
