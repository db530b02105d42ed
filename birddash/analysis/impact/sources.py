"""The rates that a table, a life history or a fit gives a what-if, and the tuning of one of them to a trend."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from birddash.analysis.drivers import Drivers, FittedRates
from birddash.analysis.growth.curves import Parameters
from birddash.analysis.impact.inputs import LIFE_PARTS, named_rates
from birddash.analysis.impact.rates import RATE_LABELS, LifeRates, Means, RateName, Rates, TableRates, shifted_to_grow
from birddash.analysis.vital_rates.result import VitalRates
from birddash.data import AgeTable, DataError, LifeHistory, YearlyRate
from birddash.data.age_table import ASSUMED
from birddash.data.arrays import Floats
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES

_MOST_DRAWS = 500
_PLAUSIBLE_RECRUITS = 0.25, 2.0  # the factors within which an automatic tuning prefers to change recruitment

Source = AgeTable | LifeHistory | VitalRates | Drivers
Tune = Literal["auto", "none", "productivity", "immature", "adult", "immigration"]


@dataclass(frozen=True, eq=False)
class GivenRates:
    """Rates before any tuning."""

    rates: Rates
    assumed: tuple[str, ...] = ()  # in the names of a life history's parts
    immigration_fitted: bool = False

    @classmethod
    def of(cls, source: Source, compensation: float) -> Self:
        if isinstance(source, AgeTable):
            return cls(TableRates(source, compensation))
        if isinstance(source, Drivers):
            return cls(_fitted_table(source.rates_now, compensation), immigration_fitted=True)
        life, draws = (source, {}) if isinstance(source, LifeHistory) else (source.life_history, source.draws)
        return cls(LifeRates(_life_draws(life, draws)), life.assumed)

    @property
    def density_measured(self) -> bool:
        return isinstance(self.rates, LifeRates) and not {"density_dependence", *RATE_NAMES} & set(self.assumed)

    @property
    def assumed_rates(self) -> list[RateName]:
        found = (
            group
            for group, _, rate in named_rates(self.rates)
            if LIFE_PARTS[group] in self.assumed or rate.source.startswith(ASSUMED)
        )
        return list(dict.fromkeys(found))

    def with_immigration(self, per_adult: float) -> Self:
        """In place of any that was fitted."""
        rates = replace(self.rates, immigration=YearlyRate(per_adult))
        if isinstance(rates, TableRates):
            rates = replace(rates, draws=rates.draws[:, :0])
        return replace(self, rates=rates, immigration_fitted=False)

    def tuned(self, tune: Tune, log_growth: float) -> tuple[RateName, Rates]:
        """The rate that was shifted to give this growth, and the rates after it."""
        if tune not in ("auto", "none"):
            candidates: list[RateName] = [tune]
        elif self.immigration_fitted:  # it holds whatever the records miss
            candidates = ["immigration", "adult"]
        else:  # the least known first
            assumed = self.assumed_rates
            candidates = sorted(("immature", "productivity"), key=lambda rate: rate not in assumed)
            candidates += ["adult" if log_growth < self.rates.log_growth else "immigration"]
        found = [(rate, rates) for rate in candidates if (rates := shifted_to_grow(self.rates, rate, log_growth))]
        if not found:
            raise DataError(
                f"No value of {RATE_LABELS.get(tune, 'one rate')} alone gives the {np.expm1(log_growth):+.1%} a year "
                "of the counts. Tune another rate, or none."
            )
        return next((each for each in found if self._is_plausible(each[1].means)), found[0])

    def _is_plausible(self, tuned: Means) -> bool:
        """Young birds do not outlive adults, and recruitment is seldom misjudged by more than some fold."""
        given, (least, most) = self.rates.means, _PLAUSIBLE_RECRUITS
        outlive = tuned.immature > max(given.immature, given.adult)
        return not outlive and least * given.recruits <= tuned.recruits <= most * given.recruits

    def without_assumed_density(self, rates: Rates) -> Rates:
        """For an open population, in which a steady number of immigrants is the known buffer."""
        if isinstance(rates, TableRates):
            return replace(rates, compensation=0.0)
        lives = rates.lives
        at_k = replace(lives, intercepts=lives.intercepts + lives.slopes, slopes=np.zeros_like(lives.slopes))
        return rates if self.density_measured else replace(rates, lives=at_k)


def _fitted_table(fit: FittedRates, compensation: float) -> TableRates:
    draws = np.array([fit.productivity, fit.first_year_survival, fit.adult_survival, fit.net_immigration])
    sds = fit.productivity_sd, fit.first_year_survival_sd, fit.adult_survival_sd, fit.net_immigration_sd
    means = draws.mean(axis=1)
    chicks, first_year, later, immigration = (
        YearlyRate(float(mean), float(np.median(sd))) for mean, sd in zip(means, sds, strict=True)
    )
    table = AgeTable(fit.name, chicks, (first_year, *[later] * (fit.age_at_maturity - 1)), later)
    return TableRates(table, compensation, immigration, draws[:3] / means[:3, None])


def _life_draws(life: LifeHistory, draws: dict[str, Floats]) -> Parameters:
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
    return Parameters(life.age_at_maturity, intercepts, slopes, sds, correlations)
