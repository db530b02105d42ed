"""The model, its priors, and the counts as it sees them.

With X the log of the true size less c, the mean log count:

    X(t+1) = X(t) + s − γ·X(t) + effect·E(t+1) + Normal(0, σp²)        ln count − c = X(t) + Normal(0, error variance)

`trend` has γ = 0, and `regulated` has γ uniform up to `LARGEST_GAMMA`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.counting_error import census_cvs
from birddash.analysis.rules import counted_in, usable_changes
from birddash.data import DataError, Series
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.climate import Climate

FEWEST_COUNTS = 5
LONGEST_SPAN = 1000
LARGEST_GAMMA = 1.5
FIRST_SIZE_SD = 1.0  # of X in the first year, around that year's log count
DRIFT_SD = 0.1
CLIMATE_EFFECT_SD = 0.25
PROCESS_SD_SCALE = 0.5  # of a half-normal, as is the next
ERROR_SD_SCALE = 0.2
_FEWEST_MEASURED = 5
_WIDEST_RANGE = 1e12


@dataclass(frozen=True, eq=False)
class Parameters:
    """What the filter cannot integrate out, for many cells of a grid or many draws at once."""

    gamma: Floats
    sigma_p: Floats
    sigma_y: Floats  # zero where the counting error is known

    def __len__(self) -> int:
        return self.gamma.size

    def __getitem__(self, which: slice | Ints) -> "Parameters":
        return Parameters(self.gamma[which], self.sigma_p[which], self.sigma_y[which])


@dataclass(frozen=True, eq=False)
class Observations:
    """The arrays have a row for each year from the first count to the last."""

    years: Ints
    counted: Flags
    logs: Floats  # ln count − `centre`
    centre: float
    error_known: bool
    error_variance: Floats  # zeros where it is unknown
    inputs: Floats  # years × effects: what acts on the change into a year, each times its prior sd
    weather: Floats  # the measured values of E alone; empty without climate
    climate_mean: float  # their mean, on which the climate's input is centred
    birds: Floats | None  # with zeros: the counts as Poisson numbers
    one_bird: float  # in the counts' unit

    @classmethod
    def of(cls, series: Series, census_cv: float | None = None, climate: Climate | None = None) -> Self:
        _check(series)
        years = np.arange(series.years[0], series.years[-1] + 1)
        counted, has_zeros = np.isin(years, series.years), bool((series.counts == 0).any())

        def by_year(values: Floats) -> Floats:
            spread = np.zeros(years.size)
            spread[counted] = values
            return spread

        one_bird = series.one_bird()
        logs = np.log(series.counts + has_zeros * one_bird / 2)
        cvs = census_cvs(series, census_cv)
        inputs, weather, climate_mean = np.full((years.size, 1), DRIFT_SD), np.zeros(0), 0.0
        if climate is not None:
            acting = _acting_weather(series, climate, years)
            weather = acting[np.isfinite(acting)]
            # Centred, so that s stays the change in an ordinary year. Unmeasured weather is taken as ordinary.
            climate_mean = float(weather.mean())
            inputs = np.column_stack([inputs, CLIMATE_EFFECT_SD * np.nan_to_num(acting - climate_mean)])
        return cls(
            years,
            counted,
            by_year(logs - logs.mean()),
            float(logs.mean()),
            cvs is not None,
            np.zeros(years.size) if cvs is None else by_year(np.log1p(cvs**2)),
            inputs,
            weather,
            climate_mean,
            by_year(series.counts / one_bird) if has_zeros else None,
            one_bird,
        )


def _check(series: Series) -> None:
    name, counts = series.name, series.counts
    if counts.size < FEWEST_COUNTS:
        raise DataError(
            f"{name} has {counts.size} {'count' if counts.size == 1 else 'counts'}, and a trend needs at least "
            f"{FEWEST_COUNTS}. They need not be in consecutive years.{counted_in(series.years)}"
        )
    if not counts.any():
        raise DataError(f"Every count of {name} is zero, so there is no population to follow.")
    if series.years[-1] - series.years[0] >= LONGEST_SPAN:
        raise DataError(f"The counts of {name} run from {series.years[0]} to {series.years[-1]}. Check those years.")
    if not max(counts.max() / _WIDEST_RANGE, 1e-100) <= counts[counts > 0].min() <= 1e100:
        raise DataError(f"The counts of {name} are too large, too small or too far apart. Check their units.")


def _acting_weather(series: Series, climate: Climate, years: Ints) -> Floats:
    acting = climate.acting_on(years)
    acting[0] = np.nan  # no change leads into the first year
    if (measured := int(np.isfinite(acting).sum())) < _FEWEST_MEASURED:
        raise DataError(
            f"{series.name} was counted from {years[0]} to {years[-1]} and {climate.name} measured from "
            f"{climate.years[0]} to {climate.years[-1]}. They share {usable_changes(measured)}, "
            f"and at least {_FEWEST_MEASURED} are needed."
        )
    return acting
