"""An index for each group of sites, and whether their trends differ."""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from birddash.analysis.core.readable import Result
from birddash.analysis.indices.results import SpeciesIndex
from birddash.analysis.indices.species import fit_totals, index_of
from birddash.analysis.indices.totals import Totals
from birddash.analysis.indices.trends import FEWEST_YEARS, Errors, IndexTrend, slope_contrast, trend_of
from birddash.analysis.indices.usable import LeftOut
from birddash.data import DataError
from birddash.data.arrays import Floats
from birddash.data.names import name_key
from birddash.data.reading.choices import listed
from birddash.data.survey import SiteCounts

MOST_GROUPS = 60

_Fits = dict[str, tuple[Totals, LeftOut]]


@dataclass(frozen=True)
class GroupIndices(Result):
    """A species' index in each group of sites.

    Attributes
    ----------
    species, grouping
        The species, and what groups the sites, such as "habitat".
    groups
        Each group's own fit, by name.
    refused
        Why a group has no index, by name.
    p_value
        Of Welch's test that the groups share one trend, against the differences between the sites within a group.
    tested_years
        The first and last year of that test: the period that all its groups cover.
    tested
        Each group's log slope over that period.
    combined
        The trend of the groups' totals added up, in which each site's gaps are filled in from its own group.
    reasons
        Why a value is None.
    caveats
        What to bear in mind, in sentences.

    Examples
    --------
    >>> from birddash.analysis import index_by_group
    >>> survey = example("farmland").survey
    >>> list(index_by_group(survey.counts("Alauda arvensis"), "habitat").groups)
    ['arable', 'pasture']
    """

    species: str
    grouping: str
    groups: dict[str, SpeciesIndex]
    refused: dict[str, str]
    p_value: float | None
    tested_years: tuple[int, int] | None
    tested: dict[str, float]
    combined: IndexTrend | None
    reasons: dict[str, str]
    caveats: tuple[str, ...]


def index_by_group(
    counts: SiteCounts, grouping: str | None = None, *, base: int | None = None, weighted: bool = True
) -> GroupIndices:
    """Estimate a species' index in each region or habitat, and test whether their trends differ.

    Parameters
    ----------
    counts
        From ``study.survey.counts(species)``, for a survey or a site table with a column that groups the sites.
    grouping
        One of ``study.survey.groupings``. By default the first.
    base
        The year whose index is 1. By default, or where a group has no index then, the first that all groups have.
    weighted
        Whether to multiply each site's counts by its weight, if the survey has weights.

    Returns
    -------
    GroupIndices
        Each group's index, and the test.

    Raises
    ------
    DataError
        If the sites are in no groups, in one, or in too many, or if no group has an index.

    Examples
    --------
    >>> index_by_group(example("farmland").survey.counts("Alauda arvensis")).p_value < 0.05
    True
    """
    grouping = grouping_of(counts, grouping)
    labels = np.array(counts.groups[grouping])
    names = sorted(set(labels.tolist()) - {""}, key=lambda name: name.zfill(12) if name.isdecimal() else name)
    if not 1 < len(names) <= MOST_GROUPS:
        raise DataError(
            f"By {grouping}, the sites with {counts.species} fall into {len(names):,} "
            f"{'group' if len(names) == 1 else 'groups'}, and a comparison takes 2 to {MOST_GROUPS}."
        )
    fits, refused = _fit_each(counts, labels, names, weighted)
    if not fits:
        raise DataError(f"No {grouping} has an index of its own. In {names[0]}: {refused[names[0]]}")
    shared = sorted(set.intersection(*({*totals.counts.years.tolist()} for totals, _ in fits.values())))
    base = base if base in shared else next(iter(shared), None)
    groups = {name: index_of(*fit, base) for name, fit in fits.items()}

    caveats = [f"There is no index for {grouping} {name}. {why}" for name, why in list(refused.items())[:3]]
    if len(refused) > 3:
        caveats.append(f"Nor is there one for {listed(list(refused)[3:])}.")
    if ungrouped := [site for site, label in zip(counts.sites, labels, strict=True) if not label]:
        caveats.append(f"These sites have no {grouping}, and are left out: {listed(ungrouped)}.")
    if small := [name for name, each in groups.items() if each.sites < 5]:
        caveats.append(f"Fewer than 5 sites have the species in {listed(small)}, so only a large difference can show.")

    reasons = {}
    period = max(int(each.years[0]) for each in groups.values()), min(int(each.years[-1]) for each in groups.values())
    tested = _tested_fits(counts, labels, fits, period, weighted)
    slopes = {name: float(slope_contrast(each.counts.years) @ np.log(each.yearly)) for name, each in tested.items()}
    p_value = None
    if len(tested) > 1:
        errors = np.array([each.errors.of(slope_contrast(each.counts.years)) for each in tested.values()])
        freedoms = np.array([each.errors.freedom for each in tested.values()])
        p_value = welch_test(np.array(list(slopes.values())), errors, freedoms)
    else:
        reasons["p_value"] = "The test needs two groups with an index over the same three years or more."
    combined = None if refused or ungrouped else _combined([totals for totals, _ in fits.values()])
    if combined is None:
        reasons["combined"] = "The groups add up only if they hold every site, and have an index in the same years."
    years = None if p_value is None else period
    return GroupIndices(
        counts.species, grouping, groups, refused, p_value, years, slopes, combined, reasons, tuple(caveats)
    )


def welch_test(estimates: Floats, errors: Floats, freedoms: Floats) -> float:
    """The p-value of Welch's (1951) test that estimates with unequal errors have one mean."""
    weights, groups = errors**-2.0, estimates.size
    between = weights @ (estimates - np.average(estimates, weights=weights)) ** 2 / (groups - 1)
    spread = ((1 - weights / weights.sum()) ** 2 / freedoms).sum() / (groups**2 - 1)
    return float(scipy.special.fdtrc(groups - 1, 1 / (3 * spread), between / (1 + 2 * (groups - 2) * spread)))


def grouping_of(counts: SiteCounts, wanted: str | None) -> str:
    if not counts.groups:
        raise DataError(
            "The sites are not in groups. Add a column such as region or habitat to the survey, or to a table of sites."
        )
    for name in counts.groups:
        if not wanted or name_key(name) == name_key(wanted):
            return name
    raise DataError(f"The sites are not grouped by “{wanted}”. Choose from: {', '.join(counts.groups)}.")


def _fit_each(
    counts: SiteCounts, labels: NDArray[np.str_], names: list[str], weighted: bool
) -> tuple[_Fits, dict[str, str]]:
    fits, refused = {}, {}
    for name in names:
        try:
            fits[name] = fit_totals(counts.at_sites(labels == name), weighted)
        except DataError as refusal:
            refused[name] = str(refusal)
    return fits, refused


def _tested_fits(
    counts: SiteCounts, labels: NDArray[np.str_], fits: _Fits, period: tuple[int, int], weighted: bool
) -> dict[str, Totals]:
    """Trends over different periods would differ wherever the common trend bends."""
    longer = [name for name, (totals, _) in fits.items() if tuple(totals.counts.years[[0, -1]]) != period]
    within = {name: fit for name, fit in fits.items() if name not in longer}
    within |= _fit_each(counts.within(*period), labels, longer, weighted)[0]
    return {
        name: within[name][0] for name in fits if name in within and within[name][0].counts.years.size >= FEWEST_YEARS
    }


def _combined(parts: list[Totals]) -> IndexTrend | None:
    years = parts[0].counts.years
    if not all(np.array_equal(each.counts.years, years) for each in parts):
        return None
    total = np.sum([each.yearly for each in parts], axis=0)
    errors = Errors.summed([each.errors.transformed(np.diag(each.yearly / total)) for each in parts])
    return trend_of(years, np.log(total), errors)
