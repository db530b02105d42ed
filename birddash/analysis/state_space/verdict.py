"""The verdict on a population's course, from which all the wording comes."""

from dataclasses import dataclass

from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats, Ints


@dataclass(frozen=True)
class Band:
    """One year's true size.

    Attributes
    ----------
    q025, q50, q975
        The low end of its 95% interval, its median, and the high end.
    """

    q025: float
    q50: float
    q975: float


@dataclass(frozen=True)
class Phase:
    """Years in which the level went one way. A turn, a step or a marked bend ends them.

    Attributes
    ----------
    first, last
        Its years. A turn's year belongs to both of its phases.
    yearly_change
        That of a straight line through the log of the true size: −0.03 is a fall of 3% a year.
    direction
        "rose" or "fell" where the size probably doubled or halved, or moved by a factor of 1.3 along a nearly straight
        line, or where the level moved by a tenth and by more than it wandered. Otherwise "level".
    intervals
        The 95% interval of `yearly_change`.
    """

    first: int
    last: int
    yearly_change: float
    direction: str
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Event:
    """Something that is probable enough to name. As text it is a sentence.

    Attributes
    ----------
    kind
        "turn" (the trend changed), "step" (a sudden change that lasted) or "wild" (one count is far off).
    year
        The year of the turn or the count, or the first year counted after the step.
    probability
        Its posterior probability.
    factor
        The size after a step over that before, or a wild count over the true size. None for a turn.
    provisional
        Whether it is a step at the last count, which may yet pass or prove a mistake.
    after
        For a step, the year of the count before it.
    """

    kind: str
    year: int
    probability: float
    factor: float | None = None
    provisional: bool = False
    after: int | None = None

    def __str__(self) -> str:
        if self.factor is None:
            return f"The trend changed around {self.year}."
        if self.kind == "step":
            return f"Numbers {self.change} {self.when}."
        if not self.factor:
            return f"The zero of {self.year} is far from the counts around it."
        return f"The count of {self.year} is far {'above' if self.factor > 1 else 'below'} those around it."

    @property
    def when(self) -> str:
        """ "in 2022", or "between 2019 and 2022" for a step in a gap."""
        return (
            f"between {self.after} and {self.year}" if self.after and self.year - self.after > 1 else f"in {self.year}"
        )

    @property
    def change(self) -> str:
        """A step in words, such as "dropped by 60%"."""
        factor = self.factor or 0.0
        if factor >= 2:
            return f"jumped {float(f'{factor:.2g}'):,.12g}-fold"
        if factor < 0.01:
            return "dropped by over 99%"
        return f"jumped by {factor - 1:.0%}" if factor > 1 else f"dropped by {1 - factor:.0%}"


@dataclass(frozen=True)
class Swing:
    """A marked move since a peak or a low, which the direction of the latest phase does not tell.

    It did happen, but a run of bad or good years can give one, and so it is no turn.

    Attributes
    ----------
    year
        That of the peak or the low.
    change
        Of the true size since: −0.4 is a fall of 40%.
    passing
        Whether the population may well be steady all the same.
    """

    year: int
    change: float
    passing: bool


@dataclass(frozen=True)
class Now:
    """The trend in the year of the last count, which the forecast carries on.

    Attributes
    ----------
    yearly_change
        The mean of that of the level: −0.03 is a fall of 3% a year. Zero for a population that is gone.
    probability_falling
        The chance that it is below zero. About a half for a level population.
    intervals
        The 95% interval of `yearly_change`.
    """

    yearly_change: float
    probability_falling: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Stationarity:
    """Whether the counts stay around one level, as every estimate of an equilibrium assumes.

    Attributes
    ----------
    stationary
        False where the level rose, fell, turned, stepped, or wandered more than the size fluctuates around it.
    since
        The first year of the latest phase, where that is level, follows another and has ten counts or more.
    wild_years
        The years of wild counts. The course allows for them, but they sway the papers' estimators.
    warning
        Why no equilibrium should be read from these counts as they stand, in words. Empty where one may.
    """

    stationary: bool
    since: int | None = None
    wild_years: tuple[int, ...] = ()
    warning: str = ""

    @property
    def steady(self) -> bool:
        """Whether the counts are stationary and none is wild."""
        return not self.warning

    @property
    def caveats(self) -> tuple[str, ...]:
        return (self.warning,) if self.warning else ()


@dataclass(frozen=True)
class Equilibrium:
    """The level that a stationary population stays around, and its fluctuations.

    Attributes
    ----------
    level
        In the unit of the counts. Half of all years lie above it.
    cv
        The sd of the true size over its mean, free of counting error.
    intervals
        The 95% intervals of both.
    """

    level: float
    cv: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Noise:
    """The real and the apparent changes between years, as sds on the log scale.

    Attributes
    ----------
    yearly
        Of the real push that the size gets each year, apart from trend and steps.
    counting_error
        Of the counting error, or None where it was known.
    intervals
        The 95% intervals of both.
    """

    yearly: float
    counting_error: float | None
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Course(Result):
    """What a population did, and where it stands.

    Attributes
    ----------
    name, unit
        Those of the series.
    size
        The true size in every year from the first count to the last.
    phases
        The stretches in which the level went one way, oldest first. There is at least one.
    events
        The turns, steps and wild counts, by year.
    swing
        A marked recent move that is no turn, or None.
    now
        The trend in the year of the last count.
    stationarity
        Whether the counts stay around one level.
    equilibrium
        That level and the CV around it, or None where they do not.
    noise
        The real yearly noise, and the counting error.
    founded, gone_since
        The first year with birds after zeros, and the first of the zeros that have lasted since. Otherwise None.
    years, counts
        The counts that were used.
    """

    name: str
    unit: str
    size: dict[int, Band]
    phases: tuple[Phase, ...]
    events: tuple[Event, ...]
    swing: Swing | None
    now: Now
    stationarity: Stationarity
    equilibrium: Equilibrium | None
    noise: Noise
    founded: int | None
    gone_since: int | None
    years: Ints = bulk()
    counts: Floats = bulk()

    @property
    def latest(self) -> Phase:
        """The last phase."""
        return self.phases[-1]

    @property
    def last_break(self) -> Event | None:
        """The latest turn or step."""
        return next((each for each in reversed(self.events) if each.kind != "wild"), None)

    @property
    def last_size(self) -> Band:
        """The true size in the year of the last count."""
        return self.size[int(self.years[-1])]

    @property
    def heading(self) -> str:
        """The latest phase, lasting swing or step of the last ten years: "up", "down", "level" or "gone"."""
        if self.gone_since:
            return "gone"
        if self.swing and not self.swing.passing:
            return "up" if self.swing.change > 0 else "down"
        step, since = self.last_break, self.latest.last - self.latest.first
        if step and step.factor and step.year == self.latest.first and self.latest.direction == "level" and since < 10:
            return "up" if step.factor > 1 else "down"
        return {"rose": "up", "fell": "down", "level": "level"}[self.latest.direction]
