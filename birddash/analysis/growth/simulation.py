"""How much a population with a given life history would fluctuate, beside how much the counted one does."""

import math
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.readable import Result
from birddash.analysis.growth.forward import CEILING, environment, simulate_females
from birddash.analysis.growth.result import growth_curves
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space import Equilibrium
from birddash.data import DataError, LifeHistory, Series
from birddash.data.arrays import Floats, Ints

PATHS = 400
YEARS_WITHOUT_COUNTS = 40
FEMALES_BEHIND_AN_INDEX = 1000
_SETTLING, _LONG_RUN = 60, 100  # years
_NO_GAP = 0.005  # between λ(K) and 1
_FEWEST_SURVIVING = 0.1
_MOST_FEMALES = 1e9  # past this, chance births and deaths are nothing, and more would overflow


@dataclass(frozen=True)
class Simulation(Result):
    """Populations simulated from a life history, from `simulate_population`. Each CV is sd over mean.

    Attributes
    ----------
    capacity
        K, in the unit of the counts.
    cv, cv_long_run
        The median CV of simulated series that are counted in the same years as the real one, and the CV in the long
        run.
    observed_cv
        That of the real counts.
    extinct
        The share of the series that die out. They are in no CV.
    immigration
        The birds that move in, for each breeding female and year.
    intervals
        Under "cv", the range that holds 95% of the simulated series.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    years, quantiles
        The years, and rows of the 2.5%, 50% and 97.5% quantiles of the numbers in each.
    paths
        Three of the paths.

    Examples
    --------
    >>> from birddash.analysis import simulate_population
    >>> simulated = simulate_population(example("dipper").life_histories["Dipper"], capacity=100)
    >>> simulated.extinct, simulated.quantiles.shape
    (0.0, (3, 40))
    """

    capacity: float
    cv: float | None
    cv_long_run: float | None
    observed_cv: float | None
    extinct: float
    immigration: float
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    years: Ints = bulk()
    quantiles: Floats = bulk()
    paths: Floats = bulk()


def simulate_population(
    life: LifeHistory,
    capacity: float,
    series: Series | None = None,
    *,
    close_gap: bool | LifeHistory = False,
    seed: int = 1,
) -> Simulation:
    """Simulate how much a population with this life history would fluctuate, bird by bird and year by year.

    Parameters
    ----------
    life
        The vital rates.
    capacity
        K, in the unit of the counts, or in breeding females without counts.
    series
        Counts to compare with. The 400 simulated populations start from the first and are counted in the same years.
        Without them, they run from K for 40 years.
    close_gap
        Whether birds move in or out at the rate that makes λ(K) = 1. Given another life history, such as these rates
        before a change, they move at the rate that does so for that one.
    seed
        Seeds the simulations, so that the result repeats.

    Returns
    -------
    Simulation
        The simulated CV beside the observed one, and a fan of the paths.

    Raises
    ------
    DataError
        If K is not above zero, or the series has fewer than three counts above zero.

    Examples
    --------
    >>> from birddash.analysis import simulate_population
    >>> simulated = simulate_population(example("dipper").life_histories["Dipper"], capacity=100)
    >>> round(simulated.cv, 1)
    0.2
    """
    if not 0 < capacity < np.inf:
        raise DataError("K must be above zero.")
    if series is not None and np.count_nonzero(series.counts) < 3:
        raise DataError(f"{series.name} needs at least three counts above zero to be compared with the simulations.")
    counted = np.arange(YEARS_WITHOUT_COUNTS) if series is None else series.years[np.argmax(series.counts > 0) :]
    counts = None if series is None else series.counts[-counted.size :]
    years = np.arange(counted[0], counted[-1] + 1)
    females, caveats = _females(capacity, series.unit if series else "females")
    start = 1.0 if counts is None else min(counts[0] / capacity, CEILING)
    immigration = _gap(close_gap if isinstance(close_gap, LifeHistory) else life) if close_gap else 0.0
    gap = _gap(life) - immigration

    rng = np.random.default_rng(seed)
    deviations = environment(life, rng.standard_normal((years.size + _SETTLING + _LONG_RUN, PATHS, 3)))
    history = simulate_females(life, females, deviations, rng, start, immigration=immigration)
    n = np.vstack([np.full(PATHS, start), history / females])
    study, long_run = n[counted - counted[0]], n[-_LONG_RUN:]

    reasons = {key: why for key, span in (("cv", study), ("cv_long_run", long_run)) if (why := _why_no_cv(span))}
    cv, intervals = None, dict[str, Interval]()
    if "cv" not in reasons:
        low, cv, high = np.quantile(_cv(study[:, study[-1] > 0]), (0.025, 0.5, 0.975)).tolist()
        intervals["cv"] = low, high
    lasting = long_run[:, long_run[-1] > 0]
    if counts is None:
        reasons["observed_cv"] = "There are no counts."
    if abs(gap) > _NO_GAP:
        side = "below" if gap > 0 else "above"
        caveats += (f"The growth rate λ at K is {side} 1, so the simulated numbers drift {side} K unless birds move.",)
    return Simulation(
        capacity=capacity,
        cv=cv,
        cv_long_run=None if "cv_long_run" in reasons else float(_cv(lasting.ravel())),
        observed_cv=None if counts is None else float(_cv(counts / counts.max())),
        extinct=float(np.mean(study[-1] == 0)),
        immigration=immigration,
        intervals=intervals,
        reasons=reasons,
        caveats=caveats,
        years=years,
        quantiles=np.quantile(n[: years.size], (0.025, 0.5, 0.975), axis=1) * capacity,
        paths=n[: years.size, :3].T * capacity,
    )


def explains(simulation: Simulation, counted: Equilibrium) -> bool:
    """Whether the simulated CV and that of the true numbers differ by less than their two 95% margins, combined."""
    margins = []
    for one, other in ((simulation, counted), (counted, simulation)):
        own, low, high = one.cv or 0, *one.intervals["cv"]
        margins.append(own - (low or 0) if (other.cv or 0) < own else (high or np.inf) - own)
    return abs((simulation.cv or 0) - counted.cv) <= math.hypot(*margins)


def _gap(life: LifeHistory) -> float:
    """The birds that must move in, for each female and year, for numbers to hold at K."""
    gap = growth_curves(life, 1).estimates["immigration"] or 0.0
    return gap if abs(gap) > _NO_GAP else 0.0


def _cv(sizes: Floats) -> Floats:
    return sizes.std(axis=0, ddof=1) / sizes.mean(axis=0)


def _females(capacity: float, unit: str) -> tuple[float, tuple[str, ...]]:
    """The breeding females at K, which set the strength of demographic noise."""
    if unit == "index" or capacity < 2:
        return FEMALES_BEHIND_AN_INDEX, (
            f"The counts are taken as an index, with {FEMALES_BEHIND_AN_INDEX:,} breeding females assumed at K.",
        )
    if unit == "individuals":
        return min(capacity / 2, _MOST_FEMALES), ("Half of the counted birds are taken to be breeding females.",)
    return min(capacity, _MOST_FEMALES), () if unit else ("The counts are taken to be breeding pairs or females.",)


def _why_no_cv(n: Floats) -> str:
    if np.mean(n[-1] > 0) < _FEWEST_SURVIVING:
        return "Nearly all the simulated populations die out, so they have no CV."
    if np.mean(n.max(axis=0) > CEILING / 2) > 0.025:
        return "The simulated populations grow to hundreds of times K, so they have no CV around it."
    return ""
