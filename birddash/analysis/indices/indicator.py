"""The multi-species indicator: the geometric mean of species' indices (Gregory et al. 2005)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.readable import Result
from birddash.analysis.indices.results import SpeciesIndex, YearEstimate, checked_base, yearly_estimates
from birddash.analysis.indices.trends import Errors, IndexTrend, recent_trend, slope_contrast, trend_of
from birddash.data import DataError
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.reading.choices import listed

NONE_FOUND = 0.01  # of a species' mean index, in place of a zero


@dataclass(frozen=True)
class Indicator(Result):
    """How a set of species has done on average.

    Attributes
    ----------
    species
        Their names.
    base_year
        The year in which it is 1.
    index
        By year: the geometric mean of the species' indices.
    years, species_counted
        The years, and how many species are in it in each.
    trend, recent
        Its trend over all years, and over the last ten if there are earlier ones.
    influence
        By species: the indicator's yearly multiplier, over what it would be without that species. Above 1, the species
        lifts it. A species is missing if the others leave a break between years.
    reasons
        Why a value is None.
    caveats
        What to bear in mind, in sentences.

    Examples
    --------
    >>> from birddash.analysis import survey_indices
    >>> survey_indices(example("farmland").survey).indicator.trend.class_
    'moderate decrease'
    """

    species: tuple[str, ...]
    base_year: int
    index: dict[int, YearEstimate]
    years: Ints
    species_counted: Ints
    trend: IndexTrend | None
    recent: IndexTrend | None
    influence: dict[str, float]
    reasons: dict[str, str]
    caveats: tuple[str, ...]


def multi_species_indicator(indices: Iterable[SpeciesIndex], *, base: int | None = None) -> Indicator:
    """Combine species' indices into their geometric mean, with its interval and trend.

    From each year to the next, the indicator changes by the mean log change of the species that have an index by then
    and still have one. So a species that starts late or ends early makes no step. It is linear in the log totals,
    and its interval is the one that endless simulation from each species' covariance would give. A year in which a
    species was not found counts as 1% of its mean index, or as half a bird if that is more.

    Parameters
    ----------
    indices
        Two species or more, from `fit_index` or `survey_indices`.
    base
        The year in which the indicator is 1. By default the first.

    Returns
    -------
    Indicator
        The yearly values, the trend, and how far each species moves it.

    Raises
    ------
    DataError
        If there are fewer than two species, or no species links two of the years.

    Examples
    --------
    >>> from birddash.analysis import fit_index
    >>> survey = example("farmland").survey
    >>> pair = [fit_index(survey.counts(name)) for name in ("Alauda arvensis", "Perdix perdix")]
    >>> mean = (pair[0].index[2020].value * pair[1].index[2020].value) ** 0.5
    >>> round(multi_species_indicator(pair).index[2020].value / mean, 6)
    1.0
    """
    species = list(indices)
    if len(species) < 2:
        raise DataError("An indicator needs at least two species with an index.")
    years = np.unique([year for each in species for year in each.index])
    spanned = np.array([(years >= min(each.index)) & (years <= max(each.index)) for each in species])
    linking = spanned[:, :-1] & spanned[:, 1:]
    links = linking.sum(axis=0)
    if not links.all():
        at = int(links.argmin())
        raise DataError(
            f"None of these species has an index both up to {years[at]} and from {years[at + 1]} on, so the indicator "
            "cannot be chained across. Choose a period on one side, or add a species that spans both."
        )
    chain, changes, parts = np.tri(years.size, links.size, -1), np.zeros(linking.shape), []
    for at, each in enumerate(species):
        values = np.array([year.value for year in each.index.values()])
        to_changes = np.diff(_interpolation(np.array(list(each.index)), years), axis=0)
        changes[at] = to_changes @ np.log(with_zeros_raised(each))
        # A raised zero moves with the mean of the other years, and so has no error of its own.
        from_totals = np.where((values > 0)[:, None], np.eye(values.size), values / values.sum())[:, values > 0]
        parts.append(each.errors.transformed((chain / links) @ to_changes @ from_totals))
    logs, errors = chain @ (changes.sum(axis=0) / links), Errors.summed(parts)

    contrast, influence = slope_contrast(years), {}
    for each, own, linked in zip(species, changes, linking, strict=True):
        if (links > linked).all():
            without = chain @ ((changes.sum(axis=0) - own) / (links - linked))
            influence[each.species] = float(np.exp(contrast @ (logs - without)))
    base = checked_base(base, years, "The indicator")
    trend, recent = trend_of(years, logs, errors), recent_trend(years, logs, errors)
    reasons = {} if trend else {"trend": "There are only two years, and a trend needs three."}
    if not recent:
        reasons["recent"] = "It needs three of the last ten years, and some before them."
    return Indicator(
        species=tuple(each.species for each in species),
        base_year=base,
        index=yearly_estimates(years, logs, errors, base),
        years=years,
        species_counted=spanned.sum(axis=0),
        trend=trend,
        recent=recent,
        influence=influence,
        reasons=reasons,
        caveats=tuple(_caveats(species, years, spanned, trend, influence)),
    )


def with_zeros_raised(species: SpeciesIndex) -> Floats:
    """Its index in each year. Among very few birds, 1% of the mean would make a chance zero a crash."""
    index, totals = (np.array([year.value for year in each.values()]) for each in (species.index, species.total))
    half_a_bird = index.max() / totals.max() * totals[totals > 0].min(initial=1) / 2
    return np.where(index > 0, index, max(NONE_FOUND * index.mean(), half_a_bird))


def _interpolation(own: Ints, years: Ints) -> Floats:
    """The matrix that carries values from `own` years to `years`: along a line across gaps, level beyond the ends."""
    return np.column_stack([np.interp(years, own, unit) for unit in np.eye(own.size)])


def _caveats(
    species: list[SpeciesIndex], years: Ints, spanned: Flags, trend: IndexTrend | None, influence: dict[str, float]
) -> Iterator[str]:
    if trend and trend.direction:
        turning = [name for name, pull in influence.items() if (trend.slope / pull - 1) * trend.direction <= 0]
        if turning:
            yield f"The direction rests on single species. Leaving out just one of these turns it: {listed(turning)}."
    if absent := [each.species for each in species if each.left_out.zero_years]:
        yield f"When none was found, these count as {NONE_FOUND:.0%} of their mean, or half a bird: {listed(absent)}."
    if partial := [each.species for each, own in zip(species, spanned, strict=True) if not own.all()]:
        yield f"These start late or end early, and count only while they have an index: {listed(partial)}."
    if gappy := [each.species for each, own in zip(species, spanned, strict=True) if len(each.index) < own.sum()]:
        yield f"These have years without an index, which are bridged by a steady change: {listed(gappy)}."
    if scarce := [each.species for each in species if each.sites < 5]:
        yield f"Every species counts alike, even these, found at fewer than 5 sites: {listed(scarce)}."
    yield (
        "The interval holds for these species only, and takes their errors as independent. A change of observers or "
        "weather that affects all species alike is not in it."
    )
