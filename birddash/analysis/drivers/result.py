"""What a fit reports. Each estimate is a posterior median."""

from dataclasses import dataclass
from typing import Literal

from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.analysis.ringing.checks import Check
from birddash.analysis.sampling import Convergence
from birddash.analysis.state_space.verdict import Band, Event
from birddash.data import Series
from birddash.data.arrays import Floats, Ints


@dataclass(frozen=True)
class ByRate:
    """A number for each of the four rates.

    Attributes
    ----------
    productivity
        Fledglings of both sexes per pair.
    first_year_survival, adult_survival
        From fledging to the next breeding season, and in each later year.
    net_immigration
        Per breeding female. It has no records of its own, so it also holds whatever the records miss.
    intervals
        The 95% interval of each, under its name.
    """

    productivity: float
    first_year_survival: float
    adult_survival: float
    net_immigration: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class ByPart(ByRate):
    """A number for each part of the growth rate λ.

    Attributes
    ----------
    productivity, first_year_survival, adult_survival, net_immigration
        The part of each rate.
    intervals
        The 95% interval of each.
    age_structure
        The part of the share of females that are old enough to breed.
    chance
        What the other parts leave: mostly the luck of single birds.
    """

    age_structure: float
    chance: float


@dataclass(frozen=True)
class Sources:
    """Where next year's breeders come from, as shares that add up to 1.

    Attributes
    ----------
    survivors, recruits, immigrants
        This year's breeders, birds that were raised here, and net immigration, which may be negative.
    intervals
        The 95% interval of each, under its name.
    """

    survivors: float
    recruits: float
    immigrants: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class Shock:
    """A crash or a jump between two counts.

    Attributes
    ----------
    step
        The change in numbers, as the course of the counts has it.
    rate
        The rate whose part in it is the largest, if that is clear.
    value, usual
        That rate's mean during the step, and in the years without one.
    """

    step: Event
    rate: str | None
    value: float | None
    usual: float | None


Verdict = Literal["named", "run_of_years", "inseparable", "unclear", "no_change"]


@dataclass(frozen=True, eq=False)
class Drivers(Result):
    """Why a population changed, from `fit_drivers`. The rates of a year act on the step to the next.

    Attributes
    ----------
    name, age_at_maturity
        The population, and the age at which its birds first breed.
    split
        The first of the later years, which are compared with those before.
    shock
        The largest step in the counts, or None. The years that made any step belong to neither period.
    fell
        Whether the latest move of the counts is down.
    largest_part
        The part of λ that changed most in the direction of λ's own change, if the intervals of both changes exclude
        zero.
    driver
        The same, if the interval of that rate's shift between the periods also excludes zero. Otherwise None, and
        `reasons` says why.
    verdict
        Whether a driver is "named", may be a mere "run_of_years", lies among the `inseparable` rates or is "unclear",
        or growth shows "no_change".
    growth_change, change
        The mean λ of the later years less that of the earlier ones, and each part's share in that, in the same unit.
    long_run_growth
        The λ that the mean rates of the later years would settle to.
    share
        Each part's share of the variance of λ between years.
    mean, before, after
        The rates over all years, the earlier years and the later years.
    fidelity
        The chance that a surviving bird of each age stays, where live and dead records together show it. Elsewhere a
        survival from live recaptures counts a bird that left as dead.
    elasticity, steady
        For the rates of the later years: the relative change of λ per relative change of each, and the value of each
        that would hold the population steady if the others stayed as they are.
    sources
        Where next year's breeders come from.
    pairs, rates, parts
        By year: the breeding pairs, each rate, and each part's departure from its mean.
    unrecorded
        The rates that have no records at all.
    inseparable
        Net immigration and the rates that lack records on one side of the split, if there are any such. The records
        show only their joint effect.
    checks
        The posterior predictive check of each data set.
    convergence
        Whether the draws can be trusted. None for the first look.
    intervals
        The 95% interval of each estimate, under its name.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    years, counts
        Consecutive years, and the pairs counted in each, or NaN.
    series
        The counts as they were given, with any stated counting error.
    recorded
        The years in which each rate has records of its own.
    breeders
        The expected number of next year's breeders from each source, by year.
    later_rates, yearly_sds
        For `impact_baseline`: draws of the four rates' means in the later years, with survival as the counts see it,
        and their sds between years.

    Examples
    --------
    >>> from birddash.analysis import fit_drivers
    >>> fit = fit_drivers(example("falling-study"), quick=True)
    >>> fit.after.adult_survival < fit.before.adult_survival
    True
    """

    name: str
    age_at_maturity: int
    split: int
    shock: Shock | None
    fell: bool
    driver: str | None
    verdict: Verdict
    largest_part: str | None
    growth_change: float
    long_run_growth: float
    change: ByPart
    share: ByPart
    mean: ByRate
    before: ByRate
    after: ByRate
    fidelity: dict[str, Band]
    elasticity: ByRate
    steady: ByRate
    sources: Sources
    pairs: dict[int, Band]
    rates: dict[str, dict[int, Band]]
    unrecorded: tuple[str, ...]
    inseparable: tuple[str, ...]
    checks: dict[str, Check]
    convergence: Convergence | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    years: Ints = bulk()
    counts: Floats = bulk()
    series: Series = bulk()
    recorded: dict[str, Ints] = bulk()
    parts: dict[str, Floats] = bulk()
    breeders: dict[str, Floats] = bulk()
    later_rates: Floats = bulk()
    yearly_sds: Floats = bulk()
