"""The curves as a result, with the numbers that sum them up."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from birddash.analysis.core.intervals import TAILS, percentile_interval
from birddash.analysis.core.readable import Result
from birddash.analysis.growth.curves import Parameters, curves
from birddash.analysis.results import Interval, bulk
from birddash.data import DataError, LifeHistory
from birddash.data.arrays import Floats
from birddash.data.kinds import RATE_NAMES
from birddash.data.natural_rates import LOW

HIGHEST = 10.0
DENSITIES = tuple(step / 20 for step in range(31))

_DRAWS_AT_ONCE = 250  # bounds the memory of the quadrature


@dataclass(frozen=True)
class Growth(Result):
    """A life history's curves against density, from `growth_curves`. Fecundity is in daughters per female.

    Attributes
    ----------
    name, age_at_maturity
        Those of the life history.
    n
        The densities N/K, which all the curves follow.
    lambda_, dlambda_dn, var_lambda
        The yearly growth rate λ, its slope on N/K, and its variance between years.
    generation_time
        In years.
    rates, elasticity, dlambda_dn_part
        For "fecundity", "juvenile" and "adult": the rate's mean, the elasticity of λ to it, and its part of the slope
        of λ.
    variance_share
        Each rate's share of the variance of λ, and that of their "covariance", which can be negative.
    estimates
        Every curve's value at n = 0.25 and at K (`lambda.low`, `elasticity.adult.k`, …), the ratios of the two
        (`ratio.lambda`, `ratio.adult`, …), and `immigration`, the adults per female and year that make λ(K) = 1.
    intervals
        The 95% intervals of `estimates`. Empty unless the rates come from posterior draws.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    assumed
        The parts of the life history that were assumed and not measured.
    bands
        The low and high ends of each curve's 95% band, under the keys of `curve`. Empty without draws.

    Examples
    --------
    >>> from birddash.analysis import growth_curves
    >>> growth = growth_curves(example("dipper").life_histories["Dipper"])
    >>> round(growth.estimates["elasticity.adult.k"], 2), growth.curve("elasticity.adult").shape
    (0.52, (31,))
    """

    name: str
    age_at_maturity: int
    n: Floats
    lambda_: Floats
    dlambda_dn: Floats
    var_lambda: Floats
    generation_time: Floats
    rates: dict[str, Floats]
    elasticity: dict[str, Floats]
    dlambda_dn_part: dict[str, Floats]
    variance_share: dict[str, Floats]
    estimates: dict[str, float | None]
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    assumed: tuple[str, ...]
    bands: dict[str, tuple[Floats, Floats]] = bulk()

    def curve(self, key: str) -> Floats:
        """A curve by its key in `curves`."""
        group, _, rate = key.partition(".")
        return getattr(self, group)[rate] if rate else getattr(self, "lambda_" if key == "lambda" else key)


def growth_curves(life: LifeHistory, at: ArrayLike = DENSITIES) -> Growth:
    """Work out how a life history's growth rate, elasticities and variance change with density (Sæther et al. 2016).

    Parameters
    ----------
    life
        The vital rates, each with its dependence on density and its variation between years.
    at
        The densities N/K at which the curves are wanted: up to 1,000 values from 0 to 10. The default is 0 to 1.5.

    Returns
    -------
    Growth
        The curves, and their values at a quarter of K and at K.

    Raises
    ------
    DataError
        If a density is out of range.

    Examples
    --------
    >>> from birddash.analysis import growth_curves
    >>> growth = growth_curves(example("dipper").life_histories["Dipper"], at=[0.25, 1])
    >>> growth.lambda_.round(2).tolist()
    [1.46, 1.0]
    """
    n = _densities(at)
    return _result(
        life.name, life.age_at_maturity, n, curves(Parameters.of(life), np.append(n, (LOW, 1))), life.assumed
    )


def growth_of_draws(name: str, draws: Parameters, at: ArrayLike = DENSITIES, assumed: tuple[str, ...] = ()) -> Growth:
    """The same for posterior draws, with 95% bands and intervals.

    The curves are posterior means, so that parts still add up to their whole.
    """
    n = _densities(at)
    starts = range(0, len(draws.intercepts), _DRAWS_AT_ONCE)
    chunks = [curves(draws.take(slice(i, i + _DRAWS_AT_ONCE)), np.append(n, (LOW, 1))) for i in starts]
    found = {key: np.concatenate([chunk[key] for chunk in chunks]) for key in chunks[0]}
    return _result(name, draws.age_at_maturity, n, found, assumed)


def _densities(at: ArrayLike) -> Floats:
    n = np.array(at, dtype=float, ndmin=1)
    if n.ndim != 1 or not 0 < n.size <= 1000 or not (n.min() >= 0 and n.max() <= HIGHEST):
        raise DataError(f"Give 1 to 1,000 densities N/K, each from 0 to {HIGHEST:g}.")
    return n


def _estimates(found: dict[str, Floats]) -> dict[str, Any]:
    """From curves whose last two points are n = 0.25 and K."""
    at = {}
    for key, curve in found.items():
        at[f"{key}.low"], at[f"{key}.k"] = curve.T[-2], curve.T[-1]
    at["ratio.lambda"] = at["lambda.k"] / at["lambda.low"]
    at |= {f"ratio.{rate}": at[f"rates.{rate}.k"] / at[f"rates.{rate}.low"] for rate in RATE_NAMES}
    at["immigration"] = 1 - at["rates.adult.k"] - at["rates.juvenile.k"] * at["rates.fecundity.k"]
    return at


def _result(name: str, age: int, n: Floats, found: dict[str, Floats], assumed: tuple[str, ...]) -> Growth:
    """From curves that may have a first axis of draws."""
    at, drawn = _estimates(found), found["lambda"].ndim > 1
    grouped: dict[str, Any] = {}
    for key, curves_drawn in found.items():
        (group, _, rate), curve = key.partition("."), np.atleast_2d(curves_drawn)[:, :-2].mean(axis=0)
        if rate:
            grouped.setdefault(group, {})[rate] = curve
        else:
            grouped["lambda_" if key == "lambda" else key] = curve
    means = {key: float(each.mean()) if drawn else float(each) for key, each in at.items()}
    intervals = {key: percentile_interval(each) for key, each in at.items() if drawn and math.isfinite(means[key])}
    constant = "Growth does not vary between years, so there is no variance to share out."
    return Growth(
        name,
        age,
        n,
        **grouped,
        estimates={key: value if math.isfinite(value) else None for key, value in means.items()},
        intervals=dict(intervals),
        reasons={} if all(map(math.isfinite, means.values())) else {"variance_share": constant},
        caveats=_caveats(means, intervals),
        assumed=assumed,
        bands={key: tuple(np.quantile(each[:, :-2], TAILS, axis=0)) for key, each in found.items() if drawn},
    )


def _caveats(estimates: dict[str, float], intervals: dict[str, tuple[float, float]]) -> tuple[str, ...]:
    """Only what the intervals bear out, where there are any."""
    caveats = []
    growth, immigration = estimates["lambda.k"], estimates["immigration"]
    low, high = intervals.get("lambda.k", (growth, growth))
    if high < 0.995:
        caveats.append(
            f"The growth rate λ at K is {growth:.3g}, not 1. Each year {immigration:.2g} immigrants per breeding "
            "female would close the gap: apparent survival counts emigrants as dead, and the model has no immigrants."
        )
    elif low > 1.005:
        caveats.append(
            f"The growth rate λ at K is {growth:.3g}, not 1. To hold the population at K, {-immigration:.2g} females "
            "per breeding female would have to leave or stay unpaired each year."
        )
    if intervals.get("ratio.lambda", [estimates["ratio.lambda"]])[0] >= 1:
        caveats.append(
            "Growth does not fall between a quarter of K and K, so these rates do not regulate the population."
        )
    return tuple(caveats)
