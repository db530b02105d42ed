"""Counts, known-age recaptures and recruits of one population, laid out by year and age class."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import LONGEST_STUDY, Captures
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.series import Series
from birddash.data.years import describe_years

KINDS_NEEDED = ("counts", "captures", "recruitment")
FEWEST_CLASSES, USUAL_CLASSES, MOST_CLASSES = 2, 4, 8


@dataclass(frozen=True, eq=False)
class Histories:
    """All that the Cormack–Jolly–Seber likelihood needs. The first five arrays are year × age class.

    Attributes
    ----------
    caught, last, caught_next_year
        The birds caught, and those of them that were never caught again, or were in the next year.
    lived, caught_again
        The birds known to have survived from this year to the next, and those of them that were caught in the next.
    searched
        Whether any bird was caught in each year.
    birds
        The number of birds of known age.
    """

    caught: Floats
    lived: Floats
    caught_again: Floats
    last: Floats
    caught_next_year: Floats
    searched: Flags
    birds: int

    @property
    def recaptures(self) -> float:
        return float(self.caught.sum() - self.birds)

    @property
    def misses(self) -> float:
        """How often a bird that was known to be alive went unseen in a year with fieldwork."""
        return float(self.lived[:-1][self.searched[1:]].sum() - self.recaptures)


@dataclass(frozen=True, eq=False)
class RingingData:
    """The counts, known-age recaptures and recruits that the integrated model takes. Make it with `RingingData.of`.

    Attributes
    ----------
    name
        The population.
    years, counts
        Consecutive years, and the count of breeding females in each, or NaN.
    histories
        The capture histories, summed by year and age class. The last class is open-ended.
    mothers, recruits
        The numbers of mothers and of their recruited daughters, as year × age class, without the last year. There are
        fewer classes where the records pool the older mothers.
    caveats
        What was left out or assumed, as sentences.

    Examples
    --------
    >>> from birddash.data import RingingData
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> records.classes, records.years.size
    (4, 36)
    """

    name: str
    years: Ints
    counts: Floats
    histories: Histories
    mothers: Floats
    recruits: Floats
    caveats: tuple[str, ...]

    @property
    def classes(self) -> int:
        return self.histories.caught.shape[1]

    @classmethod
    def of(cls, counts: Series, captures: Dataset, recruitment: Dataset, classes: int = USUAL_CLASSES) -> Self:
        """Lay one population's records out by year and age class.

        Parameters
        ----------
        counts
            The breeding females, over at most 200 years.
        captures, recruitment
            The study's data sets of these kinds. The captures need ages.
        classes
            The number of age classes, from 2 to 8.

        Raises
        ------
        DataError
            If the counts are an index, or the captures or recruits cannot give a rate for each class.
        """
        if not FEWEST_CLASSES <= classes <= MOST_CLASSES:
            raise DataError(f"Choose from {FEWEST_CLASSES} to {MOST_CLASSES} age classes.")
        years, values, notes = _yearly_counts(counts)
        histories, capture_notes = _histories(Captures.of(captures), years, classes)
        mothers, recruits, recruit_notes = _recruits(recruitment.table, years, classes)
        crowded = years[histories.caught.sum(axis=1) > 1.5 * values + 5]
        if crowded.size:
            notes.append(
                f"Far more birds were caught than counted in {describe_years(crowded.tolist())}. "
                "The model takes both to be breeding females: check that no males are among the captures."
            )
        return cls(counts.name, years, values, histories, mothers, recruits, (*notes, *capture_notes, *recruit_notes))


def _yearly_counts(series: Series) -> tuple[Ints, Floats, list[str]]:
    if series.unit == "index":
        raise DataError(f"The counts of {series.name} are an index, and this model needs numbers of birds.")
    if not series.counts.any():
        raise DataError(f"{series.name} has no count above zero in these years.")
    years = np.arange(series.years[0], series.years[-1] + 1)
    if years.size > LONGEST_STUDY:
        raise DataError(f"The counts span {years.size} years, and at most {LONGEST_STUDY} can be used.")
    counts = np.full(years.size, np.nan)
    counts[series.years - years[0]] = series.counts
    notes = []
    if (missing := years[np.isnan(counts)]).size:
        notes.append(f"There is no count for {describe_years(missing.tolist())}, so the model alone gives the numbers.")
    if series.unit == "individuals":
        notes.append("The counts are of individuals, but the model takes them as breeding females.")
    return years, counts, notes


def _histories(captures: Captures, years: Ints, classes: int) -> tuple[Histories, list[str]]:
    table = pd.DataFrame({"bird": captures.birds, "year": captures.years})
    hatched = (table["year"] - np.floor(captures.ages)).groupby(table["bird"])
    table["age"] = table["year"] - hatched.transform("first")
    inside = table["year"].between(years[0], years[-1]) & ~(table["age"] < 1)
    known = table[inside & table["age"].notna()].astype(np.int64)
    if known.empty:
        raise DataError(
            f"No bird of known age was caught as an adult in {years[0]}–{years[-1]}, the years of the counts. "
            "The captures need an age column, in years, with 1 for the year after hatching."
        )
    if known["age"].min() > 1:
        raise DataError(
            f"The youngest birds caught are {known['age'].min()} years old, but the model has birds breed from "
            "age 1. For a species that starts later, count age in breeding seasons."
        )
    birds = known["bird"].to_numpy()
    when, age = known["year"].to_numpy() - years[0], known["age"].to_numpy() - 1
    gap = np.append(np.where(birds[1:] == birds[:-1], np.diff(when), 0), 0)  # to the next capture; 0 for none

    def tally(keep: Flags, later: int = 0) -> Floats:
        cells = np.zeros((years.size, classes))
        np.add.at(cells, (when[keep] + later, np.minimum(age[keep] + later, classes - 1)), 1)
        return cells

    if not gap.any():
        raise DataError("No bird of known age was caught in more than one year, so survival cannot be estimated.")
    caught, lived = tally(gap >= 0), np.sum([tally(gap > later, later) for later in range(gap.max())], axis=0)
    if (empty := np.flatnonzero(caught[:-1].sum(axis=0) == 0)).size:
        raise DataError(f"No bird was caught in age class {empty[0] + 1} before the last year. Use fewer age classes.")
    again = np.sum([tally(gap == later + 1, later) for later in range(gap.max())], axis=0)
    searched = np.isin(years, table["year"][inside])
    histories = Histories(caught, lived, again, tally(gap == 0), tally(gap == 1), searched, int((gap == 0).sum()))

    notes = []
    if unknown := table["bird"][inside & table["age"].isna()].nunique():
        notes.append(
            f"{unknown:,} of {unknown + histories.birds:,} ringed birds are of unknown age. "
            "They are part of the counts, but say nothing here about survival."
        )
    if muddled := int((hatched.nunique() > 1).sum()):
        notes.append(f"For {muddled:,} birds the recorded ages do not rise by one a year. The first was used.")
    if outside := int((~table["year"].between(years[0], years[-1])).sum()):
        notes.append(f"{outside:,} captures lie outside the years of the counts, and were left out.")
    if not searched.all():
        notes.append(f"No bird was caught in {describe_years(years[~searched].tolist())}: taken as no fieldwork.")
    return histories, notes


def _recruits(table: pd.DataFrame, years: Ints, classes: int) -> tuple[Floats, Floats, list[str]]:
    table = table.dropna(subset=["mothers", "recruits"])
    table = table[table["year"].between(years[0], years[-1] - 1)]
    if not (orphans := table[(table["mothers"] == 0) & (table["recruits"] > 0)]).empty:
        year, age = orphans["year"].iloc[0], orphans["age"].iloc[0]
        raise DataError(f"Recruits by mother's age: {year} has recruits of age class {age}, but no mothers.")
    table = table[table["mothers"] > 0]
    if table.empty:
        raise DataError(f"Recruits by mother's age: there are no mothers in {years[0]}–{years[-1] - 1}.")
    recorded = min(classes, int(table["age"].max()))
    cells = table["year"].to_numpy() - years[0], np.minimum(table["age"].to_numpy(), recorded) - 1
    mothers, recruits = np.zeros((2, years.size - 1, recorded))
    np.add.at(mothers, cells, table["mothers"].to_numpy())
    np.add.at(recruits, cells, table["recruits"].to_numpy())
    notes = []
    if recorded < classes:
        notes.append(f"Mothers are recorded up to age {recorded}, so older classes share that age's recruitment.")
    if (empty := np.flatnonzero(mothers.sum(axis=0) == 0)).size:
        notes.append(f"No mother of age class {empty[0] + 1} is recorded, so its recruitment rests on the prior.")
    return mothers, recruits, notes
