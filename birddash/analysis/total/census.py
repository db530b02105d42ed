"""The colonies that can be added up, laid out on every year that the total needs."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from birddash.analysis.core.colonies import commonest_unit, units_of
from birddash.analysis.core.counts import error_sd
from birddash.analysis.total.occupancy import Occupancy
from birddash.data import DataError
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.survey import SiteCounts

FEWEST_YEARS, LONGEST_SPAN = 3, 200


def addable(counts: SiteCounts) -> tuple[SiteCounts, str, dict[str, str]]:
    """The colonies with birds in the commonest unit, that unit, and why each other colony is left out."""
    units = units_of(counts)
    if (unit := commonest_unit(units)) == "index":
        raise DataError("These are indices, each on a scale of its own, and cannot be added up. A total needs numbers.")
    left_out = dict.fromkeys(getattr(counts, "strays", ()), "it is not marked as the same species")
    for site, own, has_birds in zip(counts.sites, units, (counts.counts > 0).sum(axis=1), strict=True):
        if own != unit:
            left_out[site] = f"it is in another unit ({own or 'not stated'})"
        elif not has_birds:
            left_out[site] = "no bird was counted there in these years"
    kept = counts.at_sites(np.array([site not in left_out for site in counts.sites], dtype=bool))
    if len(kept.sites) < 2:
        raise DataError(
            f"A total needs two colonies or more with birds, of one species and in one unit. Here there "
            f"{'is one' if kept.sites else 'are none'}. Different species and units are never added up."
        )
    years = kept.years[(kept.counts > 0).any(axis=0)]
    if years.size < FEWEST_YEARS:
        raise DataError(f"A total's course needs birds counted in {FEWEST_YEARS} years or more, not {years.size}.")
    if np.ptp(kept.years[np.isfinite(kept.counts).any(axis=0)]) > LONGEST_SPAN:
        raise DataError(f"The counts span over {LONGEST_SPAN} years. Check the years, or choose a shorter period.")
    return kept, unit, left_out


@dataclass(frozen=True)
class Census:
    """The tables are colonies × `years`."""

    years: Ints  # from before the first count, if the change needs that, to the end of the forecast
    observed: slice  # from the first count to the last
    counts: Floats  # NaN where there is none
    error_variance: Floats  # of the log count, NaN at a colony where it is unknown
    poisson: Flags
    one_bird: float  # 1, unless the values are fractions, such as thousands of pairs
    occupancy: Occupancy

    @classmethod
    def of(cls, table: SiteCounts, census_cv: float | None, back: int, ahead: int) -> Self:
        seen = np.isfinite(table.counts).any(axis=0)
        first, last = table.years[seen][[0, -1]].tolist()
        years = np.arange(min(first, last - back), last + ahead + 1)
        counts, errors = np.full((2, len(table.sites), years.size), np.nan)
        counts[:, table.years[seen] - years[0]] = table.counts[:, seen]
        if table.se is not None:
            errors[:, table.years[seen] - years[0]] = table.se[:, seen]
        stated = pd.DataFrame((errors / np.where(counts > 0, counts, np.nan)).T)
        cvs = stated.fillna(stated.median()).to_numpy().T if census_cv is None else np.full(counts.shape, census_cv)
        is_whole = not (counts % 1 > 0).any()
        one_bird = 1.0 if is_whole else float(counts[counts > 0].min(initial=1))
        occupancy = Occupancy.of(counts / one_bird)
        has_chance_zeros = ((counts == 0) & ~occupancy.empty).any(axis=1, keepdims=True)
        poisson = (counts == 0) | (np.isnan(cvs) & is_whole) | has_chance_zeros
        observed = slice(first - years[0], last - years[0] + 1)
        return cls(years, observed, counts, error_sd(cvs) ** 2, poisson, one_bird, occupancy)
