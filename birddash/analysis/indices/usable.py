"""The sites and years of a survey that can be tied into one index."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np
import scipy

from birddash.data import DataError
from birddash.data.arrays import Flags, Floats
from birddash.data.reading.choices import listed
from birddash.data.survey import SiteCounts
from birddash.data.years import describe_years

_ENOUGH_FOR_A_ZERO = 5  # visits, or half of a usual year's: a few empty ones do not show that all are


@dataclass(frozen=True)
class LeftOut:
    """The sites and years that have no part in an index.

    Attributes
    ----------
    empty_sites
        The species was never found there.
    unlinked_sites, unlinked_years
        No count above zero ties them to the rest.
    weightless_sites
        Their weight is zero.
    uncounted_years
        No site that ever had the species was counted, though earlier and later years were.
    zero_years
        Every count was zero.
    """

    empty_sites: tuple[str, ...]
    unlinked_sites: tuple[str, ...]
    weightless_sites: tuple[str, ...]
    uncounted_years: tuple[int, ...]
    zero_years: tuple[int, ...]
    unlinked_years: tuple[int, ...]


def usable_counts(counts: SiteCounts) -> tuple[SiteCounts, LeftOut]:
    """The largest part of the table in which every site and year effect is finite, and what that leaves out."""
    species, table, years = counts.species, counts.counts, counts.years
    visited = np.isfinite(table).sum(axis=1) > 0
    if counts.weights is not None:
        _check_weights(counts, counts.weights)
        table = np.where(counts.weights > 0, table, np.nan)
    counted, found = np.isfinite(table), table > 0
    if not found.any():
        raise DataError(f"{species} has no count above zero in these years, so it has no index.")
    weightless = visited & ~counted.any(axis=1)
    if counts.weights is not None and (partly := (counts.weights == 0).any(axis=1) & ~weightless & visited).any():
        raise DataError(
            f"The weight is zero in some years only at {listed(list(compress(counts.sites, partly)))}. Give a site a "
            "weight above zero in all years, or in none to leave it out."
        )
    sites, columns = _largest_linked(counted, found)
    occupied, seen = found.sum(axis=1) > 0, found.sum(axis=0) > 0
    visits = counted[occupied].sum(axis=0)  # zeros at sites that never had the species say nothing of a year
    in_run = np.bincount(run := seen.cumsum(), visits * ~seen)[run]  # over the years in a row without birds
    surveyed = seen | ((visits > 0) & (in_run >= min(_ENOUGH_FOR_A_ZERO, np.median(visits[seen]) / 2)))
    _check_enough(counts, occupied, seen, counted[np.ix_(sites, columns)])
    span = np.arange(years[visits > 0][0], years[visits > 0][-1] + 1)
    left_out = LeftOut(
        empty_sites=tuple(compress(counts.sites, visited & ~occupied & ~weightless)),
        unlinked_sites=tuple(compress(counts.sites, occupied & ~sites)),
        weightless_sites=tuple(compress(counts.sites, weightless)),
        uncounted_years=tuple(np.setdiff1d(span, years[surveyed]).tolist()),
        zero_years=tuple(years[surveyed & ~seen].tolist()),
        unlinked_years=tuple(years[seen & ~columns].tolist()),
    )
    return replace(counts, counts=table).at_sites(sites).within(excluding=years[~columns].tolist()), left_out


def _largest_linked(counted: Flags, found: Flags) -> tuple[Flags, Flags]:
    """The sites and years of the strongly connected component with the most counts.

    Any count bounds a year's level from above, given its site's, but only a count above zero bounds it from below.
    """
    graph = scipy.sparse.block_array([[None, scipy.sparse.csr_array(counted)], [scipy.sparse.csr_array(found.T), None]])
    labels = scipy.sparse.csgraph.connected_components(graph, connection="strong")[1]
    of_sites, of_years = labels[: len(counted)], labels[len(counted) :]
    inside = (counted & (of_sites[:, None] == of_years)).sum(axis=1)
    # A component of one site or one year has no index, however many counts it holds.
    has_index = (np.bincount(of_sites, minlength=labels.size) > 1) & (np.bincount(of_years, minlength=labels.size) > 1)
    largest = (np.bincount(of_sites, inside, labels.size) * has_index).argmax()
    return of_sites == largest, of_years == largest


def _check_weights(counts: SiteCounts, weights: Floats) -> None:
    if (lacking := (np.isnan(weights) & (counts.counts > 0)).sum(axis=1) > 0).any():
        raise DataError(
            f"Other sites have a weight, but not {listed(list(compress(counts.sites, lacking)))}. "
            "Give every site a weight, or switch the weights off."
        )


def _check_enough(counts: SiteCounts, occupied: Flags, seen: Flags, linked: Flags) -> None:
    species = counts.species
    if occupied.sum() == 1:
        raise DataError(
            f"{species} was found at one site only ({counts.sites[occupied.argmax()]}), and an index joins two or "
            "more. To see that site's own trend, read the file as counts instead of as a survey."
        )
    if seen.sum() == 1:
        raise DataError(
            f"{species} was found in {describe_years(counts.years[seen].tolist())} only, and an index compares two "
            "years or more. Choose a longer period, or add more years."
        )
    if min(linked.shape) < 2 or linked.sum() < sum(linked.shape):
        raise DataError(
            f"The sites with {species} share too few years to tell a change between years from a difference between "
            "sites. An index needs at least two sites that were both counted, with birds, in the same two years."
        )
