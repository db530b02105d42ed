"""The population as it would be without the impact: its rates, its size today, and their fit to the counts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.core.fans import default_threshold
from birddash.analysis.core.readable import Result
from birddash.analysis.drivers import Drivers
from birddash.analysis.impact.counts import CountCheck, Counted, pairs_per_count
from birddash.analysis.impact.inputs import TUNED, Input, rate_inputs, with_sources
from birddash.analysis.impact.projection import Start
from birddash.analysis.impact.rates import CLOSED, RATE_LABELS, RateName, Rates
from birddash.analysis.impact.sources import Source, Tune, assumed_rates, life_of, rates_of, tuned_to
from birddash.analysis.results import Interval, bulk
from birddash.analysis.vital_rates.result import VitalRates
from birddash.data import AgeTable, DataError, Series, YearlyRate
from birddash.data.age_table import ASSUMED
from birddash.data.arrays import Floats, Ints
from birddash.data.kinds import RATE_NAMES

COMPENSATION = 0.25
ASSUMED_PAIRS = 1000
MOST_PAIRS = 1e9
_GIVEN, _FITTED, _FROM_THE_COURSE = "Given", "Fitted to the counts", "estimated from the counts"
_UNIT_CAVEATS = {
    "index": "The counts are an index, so they give no number of pairs. Give one: deaths weigh by it.",
    "individuals": "The counted birds are taken to be breeding adults, two to a pair.",
    "": "The counts name no unit, and are taken to be breeding pairs.",
}


@dataclass(frozen=True, eq=False)
class Baseline(Result):
    """A population's rates and size, ready for a what-if. Make one with `impact_baseline`.

    Attributes
    ----------
    name, source
        The population, and where its rates came from.
    year, pairs
        Where the projection starts. Without counts the year is 0, unless one was given.
    yearly_change
        The mean change in a year at the start: −0.03 is a fall of 3%. Once tuned, it is the counts' present trend.
    tuned
        The rate that was shifted to match that trend, or None.
    immigrants
        The adults that move in each year, less those that leave. Zero for a closed population.
    density_measured
        Whether data stand behind the density dependence.
    density_leads
        Whether the result with it comes first: where immigrants are known to arrive, or a life history holds the
        counts at a level.
    check, tuned_check
        How the rates as given, and as tuned, fit the counts. None without five counts, or without tuning.
    table, inputs
        The rates by age as they are used, and every number that was used, each with its source.
    assumed
        In words, what no data stand behind.
    intervals
        The 95% interval of `yearly_change`, where the baseline was tuned.
    caveats
        Sentences on what limits the baseline.
    counted_years, counted_pairs
        The counts, as pairs.
    start, rates
        The model itself, for the functions that run it.

    Examples
    --------
    >>> from birddash.analysis import impact_baseline
    >>> impact_baseline(example("dipper").life_histories["Dipper"], pairs=80).pairs
    80.0
    """

    name: str
    source: str
    year: int
    pairs: float
    yearly_change: float
    tuned: RateName | None
    immigrants: float
    density_measured: bool
    density_leads: bool
    check: CountCheck | None
    tuned_check: CountCheck | None
    table: AgeTable
    inputs: tuple[Input, ...]
    assumed: tuple[str, ...]
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    counted_years: Ints = bulk()
    counted_pairs: Floats = bulk()
    start: Start = bulk()
    rates: Rates = bulk()

    @property
    def is_open(self) -> bool:
        """Whether immigrants arrive. “With density dependence” then means that losses here do not deter them."""
        return self.immigrants > 0

    @property
    def follows_counts(self) -> bool:
        """Whether it is the forecast of the counts, in both cases. Otherwise the rates alone make it."""
        return self.start.course is not None

    @property
    def half(self) -> float:
        """Half of the pairs at the start, to two digits: the threshold of a risk, unless another is given."""
        return default_threshold(self.pairs, whole=True)

    @property
    def contradicted(self) -> bool:
        """Whether the counts show a trend that these rates could not have given."""
        return self.check is not None and not self.check.consistent and self.tuned is None


def impact_baseline(
    rates: Source,
    counts: Series | None = None,
    *,
    pairs: float | None = None,
    year: int | None = None,
    tune: Tune = "auto",
    immigrants: float | None = None,
    capacity: float | None = None,
    compensation: float = COMPENSATION,
    census_cv: float | None = None,
    source: str = _GIVEN,
    seed: int = 1,
) -> Baseline:
    """Set up a population for `assess_impact`, and tune its rates to its counts.

    Parameters
    ----------
    rates
        A table of survival by age, a life history, or a fit from `fit_drivers` or `fit_vital_rates`, whose
        uncertainty is carried on.
    counts
        The population's counts. From five on, they give its size and its trend now, as `course_of` does. A fit
        from `fit_drivers` brings its own.
    pairs
        Breeding pairs at the start, in place of what the counts give. With neither, 1,000 are assumed.
    year
        The year of the start. By default that of the last count, or 0.
    tune
        The rate to shift until the rates give the present trend: "productivity", "immature" or "adult"
        survival, "immigration", or "none". "auto" takes the least known rate that is enough. It leaves alone only a
        life history whose density dependence already holds the counts at their level. With any but "none", the
        baseline then follows the forecast of the counts.
    immigrants
        Adults of both sexes that move in each year, at the size at the start. By default those of a fit from
        `fit_drivers`, or none.
    capacity
        Pairs at which the rates hold under density dependence, which is a life history's K. With it, the rates
        make the baseline, and not the forecast of the counts.
    compensation
        For a table, the density dependence to assume: the share by which productivity rises when numbers halve.
    census_cv
        The CV of the counting error, where the counts have no standard errors.
    source
        Where the rates came from, for the list of inputs.
    seed
        Seeds the fit to the counts and the check against them.

    Returns
    -------
    Baseline
        The start, the rates as they will be used, the check, and the source of each number.

    Raises
    ------
    DataError
        If no birds are left to start from, or if no value of the chosen rate gives the trend of the counts.

    Examples
    --------
    >>> from birddash.analysis import impact_baseline
    >>> from birddash.data import AgeTable, Series, YearlyRate
    >>> tern = AgeTable("Tern", YearlyRate(0.8, 0.2), (YearlyRate(0.7, 0.05),) * 3, YearlyRate(0.88, 0.02))
    >>> counts = Series.of(range(2000, 2025, 3), 900 * 0.96 ** np.arange(0, 25, 3), unit="pairs")
    >>> colony = impact_baseline(tern, counts)
    >>> colony.check.consistent, colony.tuned, round(colony.yearly_change, 2)
    (False, 'immature', -0.04)
    """
    _check_settings(pairs, capacity, immigrants, compensation, tune)
    if counts is None and isinstance(rates, Drivers):
        counts = rates.series
    counted, caveats = _counted(counts, census_cv, seed)
    if counted and isinstance(rates, Drivers):
        counted = replace(counted, since=rates.split)
    size = _size(counts, counted, pairs)
    scale = pairs_per_count(counts.unit) if counts else 1.0
    if counted and counted.course.unit == "index":
        scale = size.value / counted.course.last_size.q50
    level = _capacity(capacity, rates, counted, scale, size.value)
    followed = counted.state if counted and tune != "none" and capacity is None else None
    reference = replace(level, value=size.value, source="The size without the impact, each year") if followed else level
    given, life = rates_of(rates, compensation), life_of(rates)
    if immigrants is not None:
        arrivals = YearlyRate(immigrants / (2 * reference.value))
        given = replace(given, immigration=arrivals, errors=given.errors * [[1], [1], [1], [0]])
    assumed = set(life.assumed if life else ())
    measured = life is not None and not assumed & {"density_dependence", *RATE_NAMES}
    regulated = (
        measured if not counted else bool(life and (counted.course.equilibrium or (measured and counted.is_level)))
    )

    check = counted.check(given, level.value, scale, regulated, seed) if counted else None
    tuned, used = None, given
    if tune not in ("auto", "none") and not counted:
        raise DataError("Tuning a rate to the counts needs at least five counts, and birds in the last of them.")
    if counted and tune != "none" and not (tune == "auto" and regulated and check and check.consistent):
        tuned, used = tuned_to(given, tune, counted.trend)
    arriving = 2 * reference.value * used.immigration.mean
    if arriving > 0:  # immigrants are the known buffer, so none is assumed
        used = replace(used, compensation=0.0, slopes=used.slopes * measured)
    # Immigrants that only fill a gap between the rates and the counts are no ground for the milder case.
    known_to_arrive = tune == "immigration" or given.immigration.mean + np.quantile(given.errors[3], 0.025) > 0
    leads = regulated or bool(arriving > 0 and known_to_arrive)
    if year is None:
        year = int(counts.years[-1]) if counts is not None and counts.years.size else 0
    size_errors = counted.size_errors * (pairs is None) if counted else np.zeros(1)

    table = with_sources(given.table, used.table, tuned, source, "variation" in assumed)
    inputs = [size, *rate_inputs(table, used, source, assumed if measured else {*assumed, "density_dependence"})]
    inputs.append(reference)
    if used.immigration != CLOSED:
        origin = TUNED if tuned == "immigration" else source if immigrants is None else _GIVEN
        inputs.append(Input("Net immigrants a year", arriving, 2 * reference.value * used.immigration.sd, origin))
    if counted and tuned:
        inputs.append(Input("Trend of log numbers", counted.trend, float(counted.state.slope.std()), _FITTED))
    name, drawn = (counts or rates).name, counts if counts is not None and (counted or counts.unit != "index") else None
    return Baseline(
        name=name,
        source=source,
        year=year,
        pairs=size.value,
        yearly_change=float(used.means.growth) - 1 if regulated and not tuned else math.expm1(used.log_growth),
        tuned=tuned,
        immigrants=arriving,
        density_measured=measured,
        density_leads=leads,
        check=check,
        tuned_check=counted.check(used, level.value, scale, regulated, seed) if counted and tuned else None,
        table=replace(table, name=name),
        inputs=tuple(inputs),
        assumed=_assumed_in_words(given.table, assumed, size),
        intervals=counted.course.now.intervals if counted and tuned else {},
        caveats=(*caveats, *_caveats(rates, counts, pairs, followed is not None)),
        counted_years=drawn.years if drawn else np.empty(0, np.int64),
        counted_pairs=drawn.counts * scale if drawn else np.empty(0),
        start=Start(year, size.value, reference.value, size_errors, followed),
        rates=used,
    )


def _check_settings(
    pairs: float | None, capacity: float | None, immigrants: float | None, compensation: float, tune: str
) -> None:
    bounded = ("number of pairs", pairs, 1), ("carrying capacity", capacity, 1), ("number of immigrants", immigrants, 0)
    for name, value, least in bounded:
        if value is not None and not least <= value <= MOST_PAIRS:
            raise DataError(f"The {name} is {value:g}, but must lie between {least} and {MOST_PAIRS:,.0f}.")
    if not 0 <= compensation <= 1:
        raise DataError("The rise in productivity when numbers halve must lie between 0 and 1.")
    if tune not in (choices := ("auto", "none", *RATE_LABELS)):
        raise DataError(f"“{tune}” is no rate to tune. Choose from: {', '.join(choices)}.")


def _counted(counts: Series | None, census_cv: float | None, seed: int) -> tuple[Counted | None, tuple[str, ...]]:
    if counts is None:
        return None, ("Without counts, nothing checks that these rates fit this population.",)
    try:
        counted = Counted.of(counts, census_cv, seed)
    except DataError as why:
        return None, (f"The rates were not checked against the counts. {why}",)
    if gone := counted.course.gone_since:
        return None, (f"The counts have been zero since {gone}, so they give no trend to tune the rates to.",)
    return counted, ()


def _size(counts: Series | None, counted: Counted | None, pairs: float | None) -> Input:
    name = "Breeding pairs at the start"
    if pairs is not None:
        return Input(name, float(pairs), None, _GIVEN)
    if counts is None or counts.unit == "index" or not counts.years.size:
        return Input(name, ASSUMED_PAIRS, None, ASSUMED)
    year, scale = counts.years[-1], pairs_per_count(counts.unit)
    size = Input(name, float(counts.counts[-1]) * scale, None, f"The count of {year}")
    if counted:
        true = max(counted.course.last_size.q50 * scale, min(size.value, 1))  # a last pair that was seen is there
        size = Input(
            name, true, true * float(counted.size_errors.std()), f"The true size in {year}, {_FROM_THE_COURSE}"
        )
    if size.value < 1:
        raise DataError(
            f"By its counts, {counts.name} had no pair left in {year}. Give a number of pairs to start from."
        )
    _check_settings(size.value, None, None, 0, "none")
    return size


def _capacity(given: float | None, rates: Source, counted: Counted | None, scale: float, pairs: float) -> Input:
    name = "Pairs at which the rates hold (K)"
    if given is not None:
        return Input(name, given, None, _GIVEN)
    if counted and isinstance(rates, VitalRates):
        return Input(name, rates.K * scale, None, "That of the fit")
    if counted and counted.course.equilibrium:
        return Input(name, counted.course.equilibrium.level * scale, None, f"The level, {_FROM_THE_COURSE}")
    return Input(name, pairs, None, f"{ASSUMED}: the size at the start")


def _assumed_in_words(table: AgeTable, assumed: set[str], size: Input) -> tuple[str, ...]:
    others = {"age_at_maturity": "the age at first breeding", "variation": "the variation between years"}
    return (
        *(["the number of pairs"] if size.assumed else []),
        *(RATE_LABELS[rate] for rate in assumed_rates(table)),
        *(words for part, words in others.items() if part in assumed),
    )


def _caveats(rates: Source, counts: Series | None, pairs: float | None, follows_counts: bool) -> list[str]:
    caveats = []
    if isinstance(rates, VitalRates | Drivers):
        if rates.convergence and not rates.convergence.converged:
            caveats.append("The fit to the field records has not converged, so nothing here can be relied on yet.")
    elif not follows_counts:
        caveats.append("The mean rates are taken as known: the bands allow only for good and bad years.")
    if counts and pairs is None and counts.unit in _UNIT_CAVEATS:
        caveats.append(_UNIT_CAVEATS[counts.unit])
    return caveats
