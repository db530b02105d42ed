"""All the species of a monitoring scheme."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from birddash.analysis.batch import for_each
from birddash.analysis.core.readable import Result
from birddash.analysis.indices.indicator import Indicator, multi_species_indicator
from birddash.analysis.indices.results import SpeciesIndex
from birddash.analysis.indices.species import fit_totals, index_of
from birddash.analysis.results import Progress, no_progress
from birddash.data import DataError, Dataset
from birddash.data.survey import SiteCounts, Survey
from birddash.data.years import describe_years


@dataclass(frozen=True)
class SurveyIndices(Result):
    """The index of every species in a survey, and their indicator.

    Attributes
    ----------
    species
        Each index, by name.
    refused
        Why a species has none, by name.
    indicator
        The geometric mean of all the indices.
    reasons
        Why `indicator` is None.

    Examples
    --------
    >>> from birddash.analysis import survey_indices
    >>> survey_indices(example("farmland").survey).species["Perdix perdix"].class_
    'strong decrease'
    """

    species: dict[str, SpeciesIndex]
    refused: dict[str, str]
    indicator: Indicator | None
    reasons: dict[str, str]

    def to_counts(self) -> Dataset:
        """Every index as a population, as in `SpeciesIndex.to_counts`."""
        parts = [each.to_counts() for each in self.species.values()]
        return Dataset.of("counts", pd.concat(part.table for part in parts), parts[0].source)


def survey_indices(
    survey: Survey,
    species: Iterable[str] | None = None,
    *,
    years: tuple[int | None, int | None] = (None, None),
    exclude: Collection[int] = (),
    base: int | None = None,
    weighted: bool = True,
    progress: Progress = no_progress,
) -> SurveyIndices:
    """Estimate the index of each species in a survey, and their indicator. One that fails does not stop the others.

    Parameters
    ----------
    survey
        From ``study.survey``.
    species
        The names to take. By default all.
    years
        The first and the last year to use. By default all.
    exclude
        Years to leave out.
    base
        The year whose index is 1. A species without an index then takes its nearest year, and says so. By default each
        species' first.
    weighted
        Whether to multiply each site's counts by its weight, if the survey has weights.
    progress
        Called with the stage in words and the share of the work that is done.

    Returns
    -------
    SurveyIndices
        The indices, the reason for each species without one, and the indicator.

    Raises
    ------
    DataError
        If no species has an index, or none has one in the base year.

    Examples
    --------
    >>> scheme = survey_indices(example("farmland").survey, years=(2005, 2024), base=2010)
    >>> len(scheme.species), scheme.indicator.index[2010].value
    (12, 1.0)
    """
    names = survey.species if species is None else list(dict.fromkeys(map(survey.name_of, species)))
    indices, refused = for_each(
        names, lambda name: _near_base(survey.counts(name).in_period(*years, exclude), base, weighted), progress
    )
    if base is not None and not any(base in each.years for each in indices.values()):
        known = describe_years([year for each in indices.values() for year in each.years.tolist()])
        raise DataError(f"There is no index for {base}. Choose a base year from {known}.")
    try:
        return SurveyIndices(indices, refused, multi_species_indicator(indices.values(), base=base), {})
    except DataError as refusal:
        return SurveyIndices(indices, refused, None, {"indicator": str(refusal)})


def _near_base(counts: SiteCounts, base: int | None, weighted: bool) -> SpeciesIndex:
    totals, left_out = fit_totals(counts, weighted)
    years = totals.counts.years
    if base is None or base in years:
        return index_of(totals, left_out, base)
    index = index_of(totals, left_out, int(years[np.abs(years - base).argmin()]))
    return replace(
        index, caveats=(f"There is no index for {base}, so the base year is {index.base_year}.", *index.caveats)
    )
