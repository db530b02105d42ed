"""What the test of a management gives."""

import math
from dataclasses import dataclass

from birddash.analysis.core.readable import Result
from birddash.analysis.results import bulk
from birddash.data.arrays import Floats, Ints

_CLEAR_AMONG_MANY = 1.5  # arms of a 95% interval, or about three standard errors


@dataclass(frozen=True)
class Ratio:
    """A size over what it would have been without the management.

    Attributes
    ----------
    ratio, intervals
        The estimate, and under "ratio" its 95% interval.
    """

    ratio: float
    intervals: dict[str, tuple[float, float]]

    @property
    def direction(self) -> int:
        """1 or −1 where the interval lies above or below 1, else 0."""
        low, high = self.intervals["ratio"]
        return (low > 1) - (high < 1)

    @property
    def clarity(self) -> float:
        """How far the ratio lies from 1, in units of its interval's arm on that side."""
        arm = abs(math.log(self.intervals["ratio"][self.ratio < 1] / self.ratio))
        return abs(math.log(self.ratio)) / max(arm, 1e-9)


@dataclass(frozen=True)
class Effect(Ratio, Result):
    """What became of managed sites, against what would have without the management.

    Attributes
    ----------
    ratio, intervals
        The typical managed site's size in `last_year` over what it would have been, and under "ratio" its 95% interval.
    species, unit
        What was counted.
    label
        What the managed sites are called, such as "fenced".
    managed
        Each managed site in the estimate, with its first year under the management.
    others
        The sites that they are compared with. Without any, they are compared with their own forecast.
    last_year
        The last year in which both were counted, and any site had birds.
    by_year
        The ratio in each year since the management began.
    by_site
        The same estimate for each site alone. For the other sites it is pretended, and shows what chance does.
    rank
        For a single managed site, its place among all sites by how far it departs, either way: 1 is the furthest.
    pretended_starts
        The same estimate from the years before, as if the management had begun in each of some earlier years.
    dip_years
        The years just before the start, if the managed sites then did unusually badly. The interval holds the
        estimates with and without them.
    left_out
        The managed sites that have too few counts.
    caveats
        What to bear in mind, in sentences.
    years, happened, expected, elsewhere
        For a figure: the managed sites' total with its gaps filled in, what it would have been, and the other sites'
        total scaled to theirs before the start.

    Examples
    --------
    >>> from birddash.analysis import colonies_of, estimate_effect
    >>> effect = estimate_effect(colonies_of(example("fenced-meadows")))
    >>> effect.label, len(effect.managed), effect.direction
    ('fenced', 8, 1)
    """

    species: str
    unit: str
    label: str
    managed: dict[str, int]
    others: tuple[str, ...]
    last_year: int
    by_year: dict[int, Ratio]
    by_site: dict[str, float]
    rank: int | None
    pretended_starts: dict[int, Ratio]
    dip_years: tuple[int, ...]
    left_out: tuple[str, ...]
    caveats: tuple[str, ...]
    years: Ints = bulk()
    happened: Floats = bulk()
    expected: Floats = bulk()
    elsewhere: Floats = bulk()

    @property
    def clearest_year(self) -> int | None:
        """The year with the clearest effect, if that is beyond what looking at every year would find by chance."""
        clarity = {year: each.clarity for year, each in self.by_year.items()}
        year = max(clarity, key=clarity.__getitem__)
        return year if clarity[year] > _CLEAR_AMONG_MANY else None
