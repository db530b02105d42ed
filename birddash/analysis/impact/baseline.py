"""The population as it would be without the impact: its rates, its size today, and their fit to the counts."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from birddash.analysis.core.fans import default_threshold
from birddash.analysis.core.readable import Result
from birddash.analysis.growth.curves import Parameters
from birddash.analysis.impact.counts import CountCheck, Counted, log_error, pairs_per_count
from birddash.analysis.impact.inputs import ASSUMED, LIFE_PARTS, Input, named_rates, rate_inputs
from birddash.analysis.impact.projection import Start
from birddash.analysis.impact.rates import RATE_LABELS, RATES, LifeRates, RateName, Rates, TableRates, shifted_to_grow
from birddash.analysis.results import bulk
from birddash.analysis.state_space import StateSpace, fit_state_space
from birddash.analysis.state_space.course import Phase, jump_or_turn
from birddash.analysis.stationarity import in_words
from birddash.analysis.vital_rates.result import VitalRates
from birddash.data import AgeTable, DataError, LifeHistory, Series, YearlyRate
from birddash.data.arrays import Floats, Ints
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES

COMPENSATION = 0.25
ASSUMED_PAIRS = 1000
MOST_PAIRS = 1e9
_ANOTHER_TREND = 0.02  # in the yearly log change
_MOST_DRAWS = 500
_MOST_RECRUIT_CHANGE = 4  # an automatic tuning that would divide recruitment by more turns to adult survival
_GIVEN = "Given"

Tune = Literal["auto", "none", "productivity", "immature", "adult"]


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
        The mean change in a year without density dependence: −0.03 is a fall of 3%.
    tuned
        The rate that was shifted to match the trend of the counts, or None.
    density_measured
        Whether data stand behind the density dependence.
    density_leads
        Whether the result with it comes first: for a life history that was not tuned, where it was measured or the
        counts show regulation.
    check, tuned_check
        How the rates as given, and as tuned, fit the counts. None without five counts, or without tuning.
    inputs
        Every number that was used, with its source.
    assumed
        In words, what no data stand behind.
    caveats
        Sentences on what limits the baseline.
    disturbance
        The wild count, sudden change or turn in the counts, which misleads their trend and the check. Otherwise "".
    since_turn
        The first and last year of the counts since that turn, if there was one.
    counted_years, counted_pairs
        The counts, as pairs.
    start, table, lives, compensation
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
    density_measured: bool
    density_leads: bool
    check: CountCheck | None
    tuned_check: CountCheck | None
    inputs: tuple[Input, ...]
    assumed: tuple[str, ...]
    caveats: tuple[str, ...]
    counted_years: Ints = bulk()
    counted_pairs: Floats = bulk()
    start: Start = bulk()
    table: AgeTable | None = bulk()
    lives: Parameters | None = bulk()
    compensation: float = bulk()
    disturbance: str = ""
    since_turn: tuple[int, int] | None = None

    @property
    def rates(self) -> Rates:
        if self.lives is not None:
            return LifeRates(self.lives)
        assert self.table is not None
        return TableRates(self.table, self.compensation)

    def as_table(self) -> AgeTable:
        """The rates as they are used, with their sources. A life history's youth is spread evenly over its years."""
        sources = {each.name: each.source for each in self.inputs}
        productivity, *young, adult = (replace(rate, source=sources[name]) for _, name, rate in named_rates(self.rates))
        if self.lives is not None:
            age, (whole,) = self.rates.age, young
            yearly = whole.mean ** (1 / age)
            sd = yearly * math.sqrt((1 + (whole.sd / whole.mean) ** 2) ** (1 / age) - 1)
            young = [YearlyRate(yearly, sd, whole.source)] * age
        productivity, *young, adult = (
            replace(rate, mean=float(f"{rate.mean:.5g}"), sd=float(f"{rate.sd:.3g}"))
            for rate in (productivity, *young, adult)
        )
        return AgeTable(self.name, productivity, tuple(young), adult)

    @property
    def half(self) -> float:
        """Half of the pairs at the start, to two digits: the threshold of a risk, unless another is given."""
        return default_threshold(self.pairs, whole=True)

    @property
    def contradicted(self) -> bool:
        """Whether the counts show a trend that these rates could not have given."""
        return self.check is not None and not self.check.consistent and self.tuned is None


def impact_baseline(
    rates: AgeTable | LifeHistory | VitalRates,
    counts: Series | None = None,
    *,
    pairs: float | None = None,
    year: int | None = None,
    tune: Tune = "auto",
    capacity: float | None = None,
    compensation: float = COMPENSATION,
    census_cv: float | None = None,
    source: str = _GIVEN,
    seed: int = 1,
) -> Baseline:
    """Set up a population for `assess_impact`, and check its rates against its counts.

    Parameters
    ----------
    rates
        A table of survival by age, a life history, or a fit from `fit_vital_rates`, whose uncertainty is carried on.
    counts
        The population's counts. From five on, they give its last true size and its trend.
    pairs
        Breeding pairs at the start, in place of what the counts give. With neither, 1,000 are assumed.
    year
        The year of the start. By default that of the last count, or 0.
    tune
        The rate to shift until the baseline follows the trend of the counts: "productivity", "immature" or "adult"
        survival, or "none". "auto" tunes a life history in which a rate was assumed, unless the
        counts show regulation, and never a table.
    capacity
        Pairs at which the rates hold under density dependence, which is a life history's K.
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
    >>> impact_baseline(tern, counts).check.consistent
    False
    >>> round(impact_baseline(tern, counts, tune="immature").yearly_change, 2)
    -0.04
    """
    _check_settings(pairs, capacity, compensation, tune)
    given, assumed = _rates_of(rates, compensation)
    fit, caveats = _fit(counts, census_cv, seed)
    size = _size(counts, fit, pairs)
    counted = Counted.of(fit, size.value) if fit else None
    measured = isinstance(given, LifeRates) and not {"density_dependence", *RATE_NAMES} & set(assumed)
    level = _capacity(capacity, rates, counts, counted, size.value, measured)
    # Counts that keep returning to a level have no trend for assumed rates to follow.
    regulated = isinstance(given, LifeRates) and counted is not None and counted.regulated
    tuned, used = _tuned(given, "none" if regulated and tune == "auto" else tune, assumed, fit)
    inputs = [size, *rate_inputs(given, used, tuned, source, assumed), level]
    growth_error = 0.0
    if tuned and counted:
        inputs.append(Input("Trend of log numbers", counted.fit.trend.s, counted.trend_error, "Fitted to the counts"))
        growth_error = 0.0 if isinstance(rates, VitalRates) else counted.trend_error
    if year is None:
        year = int(counts.years[-1]) if counts is not None and counts.years.size else 0
    scale = counted.pairs_per_count if counted else pairs_per_count(counts.unit) if counts else 1.0
    drawn = counts if counts is not None and (counted or counts.unit != "index") else None
    return Baseline(
        name=counts.name if counts else rates.name,
        source=source,
        year=year,
        pairs=size.value,
        yearly_change=math.expm1(used.log_growth),
        tuned=tuned,
        density_measured=measured,
        density_leads=(measured or regulated) and not tuned,
        check=counted.check(given, level.value, measured or regulated, seed) if counted else None,
        tuned_check=counted.check(used, level.value, False, seed) if counted and tuned else None,
        inputs=tuple(inputs),
        assumed=_assumed_in_words(given, assumed, size),
        caveats=(*caveats, *_caveats(rates, counts, pairs, tuned)),
        counted_years=drawn.years if drawn else np.empty(0, np.int64),
        counted_pairs=drawn.counts * scale if drawn else np.empty(0),
        start=Start(year, size.value, (size.sd or 0) / size.value, growth_error, level.value),
        table=used.table if isinstance(used, TableRates) else None,
        lives=used.lives if isinstance(used, LifeRates) else None,
        compensation=compensation,
        disturbance=_disturbance(fit) if fit else "",
        since_turn=(turn.first, turn.last) if fit and (turn := _turn(fit)) else None,
    )


def _turn(fit: StateSpace) -> Phase | None:
    """The latest phase, if the trend over all the years does not describe it."""
    latest, abrupt = fit.course.latest, fit.stationarity.abrupt or fit.course.late_jump
    unlike = abs(math.log1p(latest.yearly_change) - fit.trend.s) > _ANOTHER_TREND
    return latest if fit.course.phases and unlike and not abrupt else None


def _disturbance(fit: StateSpace) -> str:
    if fit.stationarity.abrupt:
        return in_words(fit.stationarity.wild_counts) or str(fit.stationarity.step)
    if fit.course.late_jump or _turn(fit):
        latest = fit.course.latest
        pace = f"{latest.direction} by {abs(latest.yearly_change):.1%} a year"
        return jump_or_turn(fit.course, since="showed no clear trend" if latest.direction == "level" else pace)
    return ""


def _check_settings(pairs: float | None, capacity: float | None, compensation: float, tune: str) -> None:
    for name, value in (("number of pairs", pairs), ("carrying capacity", capacity)):
        if value is not None and not 1 <= value <= MOST_PAIRS:
            raise DataError(f"The {name} is {value:g}, but must lie between 1 and {MOST_PAIRS:,.0f}.")
    if not 0 <= compensation <= 1:
        raise DataError("The rise in productivity when numbers halve must lie between 0 and 1.")
    if tune not in (choices := ("auto", "none", *RATES)):
        raise DataError(f"“{tune}” is no rate to tune. Choose from: {', '.join(choices)}.")


def _rates_of(rates: AgeTable | LifeHistory | VitalRates, compensation: float) -> tuple[Rates, tuple[str, ...]]:
    """The rates, and the parts of a life history that are assumed."""
    if isinstance(rates, AgeTable):
        return TableRates(rates, compensation), ()
    life, draws = (rates, {}) if isinstance(rates, LifeHistory) else (rates.life_history, rates.draws)
    mean = Parameters.of(life)
    size = min(max(map(len, draws.values()), default=1), _MOST_DRAWS)

    def columns(names: list[str], means: Floats) -> Floats:
        """Evenly spaced draws. What was not fitted stays at its assumed value."""
        found = [np.asarray(draws.get(name, [value]), float) for name, value in zip(names, means, strict=True)]
        return np.column_stack([each[np.linspace(0, each.size - 1, size).astype(int)] for each in found])

    parts = {"intercept": mean.intercepts, "slope": mean.slopes, "sd": mean.sds}
    intercepts, slopes, sds = (
        columns([f"{rate}_{part}" for rate in RATE_NAMES], means) for part, means in parts.items()
    )
    correlations = columns(list(CORRELATION_NAMES), mean.correlations)
    return LifeRates(Parameters(life.age_at_maturity, intercepts, slopes, sds, correlations)), life.assumed


def _fit(counts: Series | None, census_cv: float | None, seed: int) -> tuple[StateSpace | None, tuple[str, ...]]:
    if counts is None:
        return None, ("Without counts, nothing checks that these rates fit this population.",)
    try:
        return fit_state_space(counts, census_cv=census_cv, ahead=1, seed=seed), ()
    except DataError as why:
        return None, (f"The rates were not checked against the counts. {why}",)


def _size(counts: Series | None, fit: StateSpace | None, pairs: float | None) -> Input:
    name = "Breeding pairs at the start"
    if pairs is not None:
        return Input(name, float(pairs), None, _GIVEN)
    if counts is None or counts.unit == "index" or not counts.years.size:
        return Input(name, ASSUMED_PAIRS, None, ASSUMED)
    year, scale = counts.years[-1], pairs_per_count(counts.unit)
    size = Input(name, float(counts.counts[-1]) * scale, None, f"The count of {year}")
    if fit:
        true = max(fit.last_size.q50 * scale, min(size.value, 1))  # a last pair that was seen is there
        size = Input(name, true, true * log_error(fit.last_size), f"The true size in {year}, estimated from the counts")
    if size.value < 1:
        raise DataError(
            f"By its counts, {counts.name} had no pair left in {year}. Give a number of pairs to start from."
        )
    _check_settings(size.value, None, 0, "none")
    return size


def _capacity(
    given: float | None,
    rates: AgeTable | LifeHistory | VitalRates,
    counts: Series | None,
    counted: Counted | None,
    pairs: float,
    measured: bool,
) -> Input:
    name = "Pairs at which the rates hold (K)"
    if given is not None:
        return Input(name, given, None, _GIVEN)
    if isinstance(rates, VitalRates) and (counted or (counts and counts.unit != "index")):
        scale = counted.pairs_per_count if counted else pairs_per_count(counts.unit if counts else "")
        return Input(name, rates.K * scale, None, "That of the fit")
    if counted and counted.fit.stationarity.steady and counted.fit.regulated.K:
        return Input(name, counted.fit.regulated.K * counted.pairs_per_count, None, "The level of the counts")
    if counted and measured:
        mean = float(counted.fit.counts.mean()) * counted.pairs_per_count
        return Input(name, mean, None, f"{ASSUMED}: the mean count, as the counts show no level")
    return Input(name, pairs, None, f"{ASSUMED}: the size at the start")


def _tuned(rates: Rates, tune: Tune, assumed: tuple[str, ...], fit: StateSpace | None) -> tuple[RateName | None, Rates]:
    if tune == "none" or (tune == "auto" and fit is None):
        return None, rates
    if fit is None:
        raise DataError("Tuning a rate to the counts needs at least five counts.")
    if tune != "auto":
        if tuned := shifted_to_grow(rates, tune, fit.trend.s):
            return tune, tuned
        raise DataError(
            f"No value of {RATE_LABELS[tune]} alone gives the {fit.trend.yearly_change:+.1%} a year of the counts. "
            "Tune another rate. Birds may also be moving in or out, which this model leaves out."
        )
    guessed = [rate for rate in RATES if LIFE_PARTS[rate] in assumed]
    if not guessed:
        return None, rates
    # What no assumed rate can plausibly explain is left to adult survival, even if that was looked up.
    candidates: list[RateName] = [*(rate for rate in ("immature", "productivity") if rate in guessed), "adult"]
    found = {rate: tuned for rate in candidates if (tuned := shifted_to_grow(rates, rate, fit.trend.s))}
    fewest = rates.means.recruits / _MOST_RECRUIT_CHANGE
    modest = (rate for rate, tuned in found.items() if tuned.means.recruits >= fewest)
    chosen = next(modest, None)
    return (chosen, found[chosen]) if chosen else (None, rates)


def _assumed_rates(rates: Rates, assumed: tuple[str, ...]) -> list[RateName]:
    found = (
        group
        for group, _, rate in named_rates(rates)
        if LIFE_PARTS[group] in assumed or rate.source.startswith(ASSUMED)
    )
    return list(dict.fromkeys(found))


def _assumed_in_words(rates: Rates, assumed: tuple[str, ...], size: Input) -> tuple[str, ...]:
    others = {"age_at_maturity": "the age at first breeding", "variation": "the variation between years"}
    return (
        *(["the number of pairs"] if size.assumed else []),
        *(RATE_LABELS[rate] for rate in _assumed_rates(rates, assumed)),
        *(words for part, words in others.items() if part in assumed),
    )


def _caveats(
    rates: AgeTable | LifeHistory | VitalRates, counts: Series | None, pairs: float | None, tuned: RateName | None
) -> list[str]:
    caveats = []
    if counts and pairs is None:
        about_unit = {
            "index": "The counts are an index, so they give no number of pairs. Give one: deaths weigh by it.",
            "individuals": "The counted birds are taken to be breeding adults, two to a pair.",
            "": "The counts name no unit, and are taken to be breeding pairs.",
        }
        caveats += [about_unit[counts.unit]] if counts.unit in about_unit else []
    if isinstance(rates, VitalRates):
        if rates.convergence and not rates.convergence.converged:
            caveats.insert(0, "The fit of the vital rates has not converged, so nothing here can be relied on yet.")
        caveats.append("Ringing misses birds that settle elsewhere, so fitted survival is too low if any do.")
    elif not tuned:
        caveats.append(
            "The mean rates are taken as known: the bands allow for good and bad years, not for wrong means."
        )
    return caveats
