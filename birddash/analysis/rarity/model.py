"""The choices behind a plot's forecast, and the windows of counts that they pick."""

from dataclasses import dataclass, field

import numpy as np

from birddash.analysis.rarity.posterior import Prior
from birddash.analysis.rules import FEWEST_TRANSITIONS
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.errors import DataError
from birddash.data.survey import SiteCounts

SHORTEST_WINDOW, LONGEST_WINDOW = FEWEST_TRANSITIONS + 1, 100
LONGEST_HORIZON = 50


@dataclass(frozen=True)
class PlotModel:
    """The choices behind a plot's forecast. The defaults are those of Sæther et al. (2011), but for the threshold.

    Attributes
    ----------
    window
        The number of consecutive years with counts above zero that are fitted, from 6 to 100.
    horizon
        The number of years to forecast, from 1 to 50.
    threshold
        The size below which a population counts as extinct. It is above zero, which a log size never reaches.
    latest
        Whether to fit the last such window, and not the first.
    prior
        The priors on the two variances.

    Examples
    --------
    >>> from birddash.analysis import PlotModel, forecast_plot
    >>> series = example("dipper").populations["Dipper"]
    >>> forecast_plot(series, PlotModel(window=15, latest=True), paths=2000).last_year == int(series.years[-1])
    True
    """

    window: int = 10
    horizon: int = 10
    threshold: float = 0.5
    latest: bool = False
    prior: Prior = field(default_factory=Prior)

    def __post_init__(self) -> None:
        if not SHORTEST_WINDOW <= self.window <= LONGEST_WINDOW:
            raise DataError(f"The window must be {SHORTEST_WINDOW} to {LONGEST_WINDOW} years.")
        if not 1 <= self.horizon <= LONGEST_HORIZON:
            raise DataError(f"The horizon must be 1 to {LONGEST_HORIZON} years.")
        if not self.threshold > 0:
            raise DataError("The threshold must be above zero, which a population on a log scale never reaches.")
        if not (self.prior.process > 0 and 0.05 <= self.prior.counting / self.prior.process <= 20):
            raise DataError("The priors' scales must be above zero, and within a factor of 20 of each other.")

    def check_index(self, name: str, values: Floats) -> None:
        """Refuse a threshold that is meant for birds, or that an index lies below from the start."""
        typical = float(np.median(values[values > 0])) if (values > 0).any() else np.inf
        if self.threshold >= typical or (self.threshold == PlotModel.threshold and typical < 5):
            level, tenth = (
                np.format_float_positional(each, 2, fractional=False, trim="-") for each in (typical, typical / 10)
            )
            raise DataError(
                f"The values of {name} are an index, typically {level}, and a threshold of {self.threshold:g} "
                "does not mark its extinction. For the risk of a fall to a tenth of that level, set the extinction "
                f"threshold (--threshold) to {tenth}."
            )

    def windows(self, years: Ints, counts: Floats) -> tuple[Ints, Ints]:
        """The rows of `counts` that have a window, and the columns of each one's window."""
        size = self.window
        if years.size < size:
            return np.empty(0, int), np.empty((0, size), int)
        positive = np.pad((counts > 0).cumsum(axis=1), ((0, 0), (1, 0)))
        unbroken = years[size - 1 :] - years[: years.size - size + 1] == size - 1
        opens = (positive[:, size:] - positive[:, :-size] == size) & unbroken
        rows = np.flatnonzero(opens.any(axis=1))
        starts = opens.shape[1] - 1 - opens[rows, ::-1].argmax(axis=1) if self.latest else opens[rows].argmax(axis=1)
        return rows, starts[:, None] + np.arange(size)

    def sites_by_size(self, data: SiteCounts) -> list[str]:
        """The sites that can be fitted, from the smallest mean count in the window to the largest."""
        rows, columns = self.windows(data.years, data.counts)
        counts = data.counts[rows[:, None], columns]
        return [data.sites[rows[i]] for i in np.argsort(counts.mean(axis=1), kind="stable") if varies(counts[i])]


def varies(counts: Floats) -> Flags:
    """False for a window whose log changes are all equal, which has no proper posterior."""
    return np.ptp(np.diff(np.log(counts)), axis=-1) > 1e-10
