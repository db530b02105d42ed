"""The two special cases that weigh all years alike: their priors, and the counts as they see them.

With X the log of the true size less c, the mean log count:

    X(t+1) = X(t) + s − γ·X(t) + effect·E(t+1) + Normal(0, σp²)        ln count − c = X(t) + Normal(0, error variance)

`trend` has γ = 0, and `regulated` has γ uniform up to `LARGEST_GAMMA`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.counting_error import census_cvs
from birddash.analysis.state_space.counts import acting_weather, check_counts
from birddash.analysis.state_space.filter import CLIMATE_EFFECT_SD
from birddash.data import Series
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.climate import Climate

LARGEST_GAMMA = 1.5
FIRST_SIZE_SD = 1.0  # of X in the first year, around that year's log count
DRIFT_SD = 0.1
PROCESS_SD_SCALE = 0.5  # of a half-normal, as is the next
ERROR_SD_SCALE = 0.2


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
    birds: Floats | None  # with zeros: the counts as Poisson numbers
    one_bird: float  # in the counts' unit

    @classmethod
    def of(cls, series: Series, census_cv: float | None = None, climate: Climate | None = None) -> Self:
        check_counts(series)
        years = np.arange(series.years[0], series.years[-1] + 1)
        counted, has_zeros = np.isin(years, series.years), bool((series.counts == 0).any())

        def by_year(values: Floats) -> Floats:
            spread = np.zeros(years.size)
            spread[counted] = values
            return spread

        one_bird = series.one_bird()
        logs = np.log(series.counts + has_zeros * one_bird / 2)
        cvs = census_cvs(series, census_cv)
        inputs = np.full((years.size, 1), DRIFT_SD)
        if climate is not None:
            acting = acting_weather(series, climate, years)
            # Centred, so that s stays the change in an ordinary year. Unmeasured weather is taken as ordinary.
            inputs = np.column_stack([inputs, CLIMATE_EFFECT_SD * np.nan_to_num(acting - np.nanmean(acting))])
        return cls(
            years,
            counted,
            by_year(logs - logs.mean()),
            float(logs.mean()),
            cvs is not None,
            np.zeros(years.size) if cvs is None else by_year(np.log1p(cvs**2)),
            inputs,
            by_year(series.counts / one_bird) if has_zeros else None,
            one_bird,
        )
