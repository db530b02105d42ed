"""What the total of many colonies gives."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.colonies import SAVED_TOTAL, UNNAMED
from birddash.analysis.core.fans import Quantiles
from birddash.analysis.core.intervals import Z
from birddash.analysis.core.readable import Result
from birddash.analysis.results import bulk
from birddash.analysis.state_space import Band, Change
from birddash.data import Dataset
from birddash.data.arrays import Floats
from birddash.data.reading.choices import listed

BY_CHOICE = "you left it out"


@dataclass(frozen=True)
class Part:
    """A colony, or a group of colonies, within the total.

    Attributes
    ----------
    size
        Its true size in the last year.
    change
        The proportional change of its own level over the period of the total's `change`. None if it had no birds then.
    part
        What it adds to the total's change: −0.1 is ten percentage points of the decline.
    last_counted
        The year of its latest count.
    doubt
        Its share of the uncertainty of the last year's sizes, by their variances.
    intervals
        The 95% intervals of `size`, `change` and `part`.
    sizes
        Its estimated size in every year of the total.
    """

    size: float
    change: float | None
    part: float
    last_counted: int
    doubt: float
    intervals: dict[str, tuple[float, float]]
    sizes: Floats = bulk()


@dataclass(frozen=True)
class Total(Result):
    """The true total of a species' colonies, its outlook, and its change over three generations.

    Attributes
    ----------
    species, unit
        What was counted.
    size
        The true total in every year from the first count to the last.
    counted, counted_share
        By year: the sum of the counts that were made, and the share of the total at the colonies that were counted.
    yearly_change
        The mean yearly change of the total's level over its last ten years, or over all if they are fewer.
    forecast
        What a count of all colonies would find in each year ahead.
    change
        The change of the total's level over three generations, and the chance of each Red List category.
    colonies, groups
        Each colony's part in that change, the heaviest loss first, and each group's if `grouping` names one.
    grouping
        What groups the colonies, such as "region", or None.
    count_next
        The colony whose size in the last year is least certain, in birds, of those not counted then if there are any.
    left_out
        Why a colony is not in the total, by name.
    instead_of_index
        Why the total suits these counts better than TRIM's index, or "" if the index suits them too.
    intervals
        The 95% interval of `yearly_change`.
    caveats
        What to bear in mind, in sentences.

    Examples
    --------
    >>> from birddash.analysis import colonies_of, fit_total
    >>> total = fit_total(colonies_of(example("tern-colonies")), generation_time=10)
    >>> total.change.years, round(sum(total.change.category.values()), 6)
    (30, 1.0)
    """

    species: str
    unit: str
    size: dict[int, Band]
    counted: dict[int, float]
    counted_share: dict[int, float]
    yearly_change: float
    forecast: dict[int, Quantiles]
    change: Change
    colonies: dict[str, Part]
    groups: dict[str, Part]
    grouping: str | None
    count_next: str
    left_out: dict[str, str]
    instead_of_index: str
    intervals: dict[str, tuple[float, float]]
    caveats: tuple[str, ...]

    @property
    def population(self) -> str:
        """Its name among a study's populations."""
        omitted = [name for name, why in self.left_out.items() if why == BY_CHOICE]
        but = f" without {listed(omitted, 3)}" if omitted else ""
        return f"{'All colonies' if self.species == UNNAMED else self.species}{but} {SAVED_TOTAL}"

    def to_counts(self) -> Dataset:
        """The total as yearly counts with standard errors, which the analyses of one population take.

        Years in which no colony was counted are left out.

        Returns
        -------
        Dataset
            Of the kind "counts".

        Examples
        --------
        >>> from birddash.analysis import colonies_of, fit_total
        >>> fit_total(colonies_of(example("tern-colonies"))).to_counts().table["population"][0]
        'Thalasseus sandvicensis (total)'
        """
        years = list(self.counted)
        low, median, high = np.array([tuple(vars(self.size[year]).values()) for year in years]).T
        names = {"population": self.population, "species": self.species * (self.species != UNNAMED), "unit": self.unit}
        errors = np.where(median > 0, (high - low) / (2 * Z), np.nan)
        return Dataset.of(
            "counts", {**names, "year": years, "count": median, "se": errors}, "The total of the colonies"
        )
