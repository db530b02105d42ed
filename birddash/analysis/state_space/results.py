"""What the state-space model says about a population."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.fans import Quantiles
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space.course import Course
from birddash.analysis.state_space.model import DRIFT_SD
from birddash.analysis.stationarity import Stationarity
from birddash.data.arrays import Floats, Ints

LIKELY, VERY_LIKELY = 0.75, 0.95
_ENOUGH_COUNTS = 15
_NEGLIGIBLE_SHARE = 0.25  # of the CV of the counts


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
class Change:
    """The change in true size over three generations up to the last count, under the trend model.

    Attributes
    ----------
    years
        Three generations, rounded, at least 10 years and at most 100. Ten where the generation time is unknown.
    generation_time
        In years, or None.
    change
        The proportional change: −0.3 is a decline of 30%.
    probability
        The chances of a decline past the thresholds of the IUCN's criterion A2: `over_30`, `over_50` and `over_80`.
    extrapolated
        Whether the counts span fewer than `years`, so that their change was extended on the log scale.
    intervals, caveats
        The 95% interval of `change`, and sentences on what the figure is not.
    spread
        Evenly spaced quantiles of the change, for a figure.
    """

    years: int
    generation_time: float | None
    change: float
    probability: dict[str, float]
    extrapolated: bool
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    spread: Floats = bulk()


@dataclass(frozen=True)
class TrendModel:
    """Posterior medians under the model in which nothing pulls the population back to a level.

    Attributes
    ----------
    gamma
        The strength of regulation, which this model holds at 0.
    s
        The underlying change of ln size in a year. Its interval allows for runs of good and bad years.
    yearly_change
        exp(s) − 1: −0.03 is a fall of 3% a year.
    probability_declining
        The chance that s is below 0.
    sigma_p, sigma_y
        The sd of the real yearly noise and of the counting error, on the log scale. `sigma_y` is None if it was known.
    climate_effect
        The change of ln size for each sd of the climate variable, or None without one.
    change
        The change over three generations.
    size
        The true size in each year.
    intervals, reasons
        95% intervals by the names above, and why a value is None.
    """

    gamma: float
    s: float
    yearly_change: float
    probability_declining: float
    sigma_p: float
    sigma_y: float | None
    climate_effect: float | None
    change: Change
    size: dict[int, Band]
    intervals: dict[str, Interval]
    reasons: dict[str, str]


@dataclass(frozen=True)
class RegulatedModel:
    """Posterior medians under the model in which the population is pulled back to a level.

    Attributes
    ----------
    gamma
        The share of a departure from the level, on the log scale, that is undone in a year.
    s
        The expected change of ln size in a year, at the geometric mean of the counts.
    sigma_p, sigma_y, climate_effect
        As in `TrendModel`.
    cv
        The stationary CV of the true size (sd over mean), free of counting error and of any climate term.
    K
        The level. For counts that are not stationary it is an extrapolation.
    size
        The true size in each year.
    intervals, reasons
        95% intervals by the names above, with None for an open end, and why a value is None.
    """

    gamma: float
    s: float
    sigma_p: float
    sigma_y: float | None
    climate_effect: float | None
    cv: float | None
    K: float | None
    size: dict[int, Band]
    intervals: dict[str, Interval]
    reasons: dict[str, str]


@dataclass(frozen=True)
class Decline:
    """The chance that the true size falls below a threshold.

    Attributes
    ----------
    threshold
        In the unit of the counts.
    already
        The chance that it lay below in the year of the last count.
    chance
        The chance that it lies below in at least one of the years forecast.
    by_year
        That chance, up to each year.
    """

    threshold: float
    already: float
    chance: float
    by_year: dict[int, float]


@dataclass(frozen=True)
class StateSpace(Result):
    """One population's true numbers, trend, regulation and outlook.

    Attributes
    ----------
    name, unit
        Those of the series.
    census_cv
        The typical CV of the counting error, or None where it was unknown and so estimated.
    error_source
        Where that came from: "given", "standard errors" or "unknown".
    climate
        The name of the climate variable in both models, or None.
    probability_regulated
        The posterior probability of `regulated`, against `trend`, from even odds.
    trend, regulated
        The two models.
    course
        What the true size did over the years of the counts, averaged over both models.
    stationarity
        Whether the counts stay around one level, and any step or wild count.
    size
        The true size in every year from the first count to the last, averaged over both models.
    forecast
        Future counts, with their error, averaged over both models. Neither has less than an eighth of the weight.
    below_threshold
        The chance of falling below a number.
    caveats
        Sentences on what limits the result.
    years, counts, count_cvs
        The counts that were used, and the CV of each. `count_cvs` is empty where they are unknown.

    Examples
    --------
    >>> from birddash.analysis import fit_state_space
    >>> fit = fit_state_space(example("seabird-colony").populations["Gull Stack"], generation_time=10)
    >>> fit.trend.change.years, fit.trend.change.probability["over_30"] > 0.99
    (30, True)
    """

    name: str
    unit: str
    census_cv: float | None
    error_source: str
    climate: str | None
    probability_regulated: float
    trend: TrendModel
    regulated: RegulatedModel
    course: Course
    stationarity: Stationarity
    size: dict[int, Band]
    forecast: dict[int, Quantiles]
    below_threshold: Decline
    caveats: tuple[str, ...]
    years: Ints = bulk()
    counts: Floats = bulk()
    count_cvs: Floats = bulk()

    @property
    def median_sizes(self) -> Floats:
        """The true size in every year from the first count to the last."""
        return np.array([each.q50 for each in self.size.values()])

    @property
    def stayed_level(self) -> bool:
        """Whether the counts are stationary, and the true size neither rose, fell nor turned."""
        return self.stationarity.steady and not self.course.phases and self.course.overall.direction == "level"

    @property
    def likely_regulated(self) -> bool:
        """A few counts must be surer: ten of a random walk often show no trend, and then favour regulation."""
        return self.probability_regulated >= (LIKELY if self.years.size >= _ENOUGH_COUNTS else VERY_LIKELY)

    @property
    def has_level(self) -> bool:
        """Whether regulation is likely too, so that K may be called the level that the population returns to."""
        return self.stayed_level and self.likely_regulated

    @property
    def understates_trend(self) -> bool:
        """Whether the population changed so steeply that the prior of s holds its estimate back by a third or more."""
        seen = abs(np.log1p(self.course.overall.yearly_change))
        return bool(seen > max(DRIFT_SD, 1.5 * abs(self.trend.s))) and self.course.overall.direction != "level"

    @property
    def could_be_all_error(self) -> bool:
        """Whether the true size may hardly have varied beside the counts, which would look like strong regulation."""
        least = self.regulated.intervals.get("cv", (None, None))[0]
        return least is not None and bool(least < _NEGLIGIBLE_SHARE * self.counts.std() / self.counts.mean())

    @property
    def at_latest_pace(self) -> float:
        """The size in the forecast's last year, if the latest phase's yearly change simply went on."""
        return self.last_size.q50 * (1 + self.course.latest.yearly_change) ** (max(self.forecast) - int(self.years[-1]))

    @property
    def lately_reversed(self) -> bool:
        """Whether the true size moved against its latest phase over the last five counts, by a fifth or more."""
        change = np.log(self.last_size.q50 / self.size[int(self.years[-5:][0])].q50)
        return bool(change * np.sign(self.course.latest.yearly_change) < -np.log(1.2))

    @property
    def last_size(self) -> Band:
        """The true size in the year of the last count."""
        return self.size[int(self.years[-1])]
