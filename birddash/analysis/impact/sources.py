"""The rates that a table, a life history or a fit gives a what-if, and the tuning of one of them to a trend."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from birddash.analysis.drivers import Drivers
from birddash.analysis.growth.curves import Parameters, moments
from birddash.analysis.impact.rates import RATE_LABELS, RateName, Rates
from birddash.analysis.vital_rates.result import VitalRates
from birddash.data import AgeTable, DataError, LifeHistory, YearlyRate
from birddash.data.age_table import ASSUMED, MOST_CHICKS
from birddash.data.kinds import RATE_NAMES
from birddash.data.natural_rates import to_natural

_PLAUSIBLE_RECRUITS = 0.25, 2.0  # the factors within which an automatic tuning prefers to change recruitment

Source = AgeTable | LifeHistory | VitalRates | Drivers
Tune = Literal["auto", "none", "productivity", "immature", "adult", "immigration"]


def life_of(source: Source) -> LifeHistory | None:
    return (
        source.life_history if isinstance(source, VitalRates) else source if isinstance(source, LifeHistory) else None
    )


def rates_of(source: Source, compensation: float) -> Rates:
    """`compensation` is for the sources that say nothing of density."""
    if isinstance(source, AgeTable):
        return Rates(source, compensation=compensation)
    if isinstance(source, Drivers):
        return replace(_of_drivers(source), compensation=compensation)
    if isinstance(source, LifeHistory):
        return _of_life(source)
    own = np.array(moments(source.lives, np.ones(1))[0])[..., 0]
    errors = np.vstack([own / own.mean(axis=1, keepdims=True), 0 * own[0]])
    return replace(_of_life(source.life_history), slopes=source.lives.slopes.T, errors=errors)


def _of_drivers(fit: Drivers) -> Rates:
    means, later = fit.later_rates.mean(axis=1), fit.age_at_maturity - 1
    chicks, first_year, adult = map(_possible, means[:3].tolist(), fit.yearly_sds[:3].tolist(), (MOST_CHICKS, 1, 1))
    factors = fit.later_rates[:3] / means[:3, None]
    errors = np.array([factors[0], factors[1] * factors[2] ** later, factors[2], fit.later_rates[3] - means[3]])
    immigration = YearlyRate(float(means[3]), float(fit.yearly_sds[3]))
    return Rates(AgeTable(fit.name, chicks, (first_year, *[adult] * later), adult), immigration, errors=errors)


def _of_life(life: LifeHistory) -> Rates:
    """The survival of the young, and its variation, are spread evenly over their years."""
    (chicks, young, adult), age = (to_natural(name, getattr(life, name)) for name in RATE_NAMES), life.age_at_maturity
    yearly = young.at_k ** (1 / age)
    rates = (
        _possible(chicks.at_k, chicks.at_k * chicks.variation, MOST_CHICKS),
        _possible(yearly, yearly * math.sqrt((1 + (young.variation / young.at_k) ** 2) ** (1 / age) - 1), 1),
        _possible(adult.at_k, adult.variation, 1),
    )
    first, second, third = (
        replace(rate, source=ASSUMED * (name in life.assumed)) for name, rate in zip(RATE_NAMES, rates, strict=True)
    )
    table = AgeTable(life.name, first, (second,) * age, third)
    return Rates(table, correlations=life.correlations, slopes=Parameters.of(life).slopes[:, None])


def _possible(mean: float, sd: float, top: float) -> YearlyRate:
    return YearlyRate(mean, min(sd, 0.99 * math.sqrt(max(mean * (top - mean), 0))))


def by_group(table: AgeTable) -> list[tuple[RateName, YearlyRate]]:
    groups: list[RateName] = ["productivity", *["immature"] * table.age_first_breeding, "adult"]  # type: ignore[list-item]
    return list(zip(groups, table.rates.values(), strict=True))


def assumed_rates(table: AgeTable) -> list[RateName]:
    return list(dict.fromkeys(group for group, rate in by_group(table) if rate.source.startswith(ASSUMED)))


def tuned_to(given: Rates, tune: Tune, log_growth: float) -> tuple[RateName, Rates]:
    """The rate that was shifted to give this growth, and the rates after it."""
    if tune not in ("auto", "none"):
        candidates: list[RateName] = [tune]
    elif given.errors[3].any():  # a fitted immigration holds whatever the records miss
        candidates = ["immigration", "adult", "productivity"]
    else:  # the least known first
        candidates = sorted(("immature", "productivity"), key=lambda rate: rate not in assumed_rates(given.table))
        candidates += ["adult" if log_growth < given.log_growth else "immigration"]
    found = [(rate, rates) for rate in candidates if (rates := given.growing_by(rate, log_growth))]
    if not found:
        raise DataError(
            f"No value of {RATE_LABELS.get(tune, 'one rate')} alone gives the {np.expm1(log_growth):+.1%} a year "
            "of the counts. Tune another rate, or none."
        )
    return next((each for each in found if _is_plausible(given, each[1])), found[0])


def _is_plausible(given: Rates, tuned: Rates) -> bool:
    """Young birds do not outlive adults, and recruitment is seldom misjudged by more than some fold."""
    before, after, (least, most) = given.means, tuned.means, _PLAUSIBLE_RECRUITS
    return after.immature <= max(before.immature, before.adult) and least <= after.recruits / before.recruits <= most
