"""Adds up joint draws of the colonies, on the natural scale."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import compress

import numpy as np

from birddash.analysis.core.colonies import UNNAMED, site_in_words
from birddash.analysis.core.fans import Quantiles, quantiles
from birddash.analysis.indices.groups import grouping_of
from birddash.analysis.state_space import Band, change_of, change_years
from birddash.analysis.state_space.priors import MOST_CROWDING
from birddash.analysis.total.census import Census, addable
from birddash.analysis.total.choice import why_not_an_index
from birddash.analysis.total.model import DRAWS_EACH, VARIANCE_DRAWS, JointModel
from birddash.analysis.total.results import BY_CHOICE, Part, Total
from birddash.data import DataError
from birddash.data.arrays import Flags, Floats
from birddash.data.reading.choices import listed
from birddash.data.survey import SiteCounts

RECENT_YEARS, FURTHEST_AHEAD, MOST_GROUPS = 10, 100, 60
_BAND = (0.025, 0.5, 0.975)
_DRAWS = VARIANCE_DRAWS * DRAWS_EACH
_LARGEST_LOG = 60.0
_LATELY, _GENTLE = 3, 0.07  # the years that give a colony's pace, and a yearly rise that need not fade


def fit_total(
    counts: SiteCounts,
    *,
    generation_time: float | None = None,
    census_cv: float | None = None,
    ahead: int = 10,
    without: Collection[str] = (),
    group_by: str | None = None,
    seed: int = 1,
) -> Total:
    """Estimate the total of colonies that were counted in different years, and its change over three generations.

    Each colony has a course of its own, beside good and bad years that all share. Their trends and variances come from
    common distributions, so a colony that was counted once or twice borrows from the others.

    Parameters
    ----------
    counts
        From `colonies_of`. Colonies in another unit than most are left out, and named.
    generation_time
        In years. Without it the change is over ten years.
    census_cv
        The sd of the counting error, as a share of the count. By default each count's own standard error, and where
        there is none it is estimated.
    ahead
        The years to forecast.
    without
        The colonies to leave out.
    group_by
        One of ``counts.groups``, such as "region", to get each group's part in the change.
    seed
        Seeds the draws, so that the result repeats.

    Returns
    -------
    Total
        The total by year, its forecast and change, and each colony's part.

    Raises
    ------
    DataError
        If fewer than two colonies can be added up, or birds were counted in fewer than three years.

    Examples
    --------
    >>> from birddash.analysis import colonies_of
    >>> total = fit_total(colonies_of(example("tern-colonies")), generation_time=10, group_by="region")
    >>> total.change.change < -0.3, sorted(total.groups)
    (True, ['north', 'south'])
    """
    if not 1 <= ahead <= FURTHEST_AHEAD or not 0 <= (census_cv or 0) <= 1:
        raise DataError(f"The forecast takes 1 to {FURTHEST_AHEAD} years, and the counting error a CV from 0 to 1.")
    if unknown := [name for name in without if name not in counts.sites]:
        raise DataError(f"There is no colony called {listed(unknown)}. Choose from: {listed(list(counts.sites))}.")
    table, unit, left_out = addable(counts.at_sites(~np.isin(counts.sites, list(without))))
    grouping = grouping_of(table, group_by) if group_by else None
    groups = _members(table, grouping)
    census = Census.of(table, census_cv, change_years(generation_time), ahead)
    observed, now = census.observed, census.observed.stop - 1
    founded = int(census.occupancy.unfounded.all(axis=0).argmin())
    sums = _sums(census, max(now - change_years(generation_time), founded), np.random.default_rng(seed))

    years, is_counted = census.years[observed].tolist(), np.isfinite(census.counts[:, observed])
    sizes = sums.typical[:, observed]
    shares = np.divide((sizes * is_counted).sum(axis=0), sizes.sum(axis=0), out=np.ones(len(years)), where=sizes.any(0))
    counted = zip(years, np.nansum(census.counts[:, observed], axis=0).tolist(), is_counted.sum(axis=0), strict=True)
    span = min(RECENT_YEARS, len(years) - 1, now - founded)
    low, yearly, high = quantiles(_ratio(sums.level[now], sums.level[now - span]) ** (1 / span) - 1, _BAND).tolist()
    colonies = _parts(census, sums, dict(zip(table.sites, ([at] for at in range(len(table.sites))), strict=True)))
    bands, ahead_of = quantiles(sums.size[observed], _BAND).T.tolist(), quantiles(sums.counts[now + 1 :]).T.tolist()
    return Total(
        species=counts.species,
        unit=unit,
        size={year: Band(*row) for year, row in zip(years, bands, strict=True)},
        counted={year: birds for year, birds, any_count in counted if any_count},
        counted_share=dict(zip(years, shares.tolist(), strict=True)),
        yearly_change=yearly,
        forecast={year: Quantiles(*row) for year, row in enumerate(ahead_of, years[-1] + 1)},
        change=change_of(sums.level[: now + 1], generation_time, len(years) - 1),
        colonies=colonies,
        groups=_parts(census, sums, groups),
        grouping=grouping,
        count_next=max(colonies, key=lambda name: (colonies[name].last_counted < years[-1], colonies[name].doubt)),
        left_out=left_out | dict.fromkeys(without, BY_CHOICE),
        instead_of_index=why_not_an_index(table),
        intervals={"yearly_change": (low, high)},
        caveats=tuple(_caveats(table, census, left_out, float(shares[-1]), sums)),
    )


def _members(table: SiteCounts, grouping: str | None) -> dict[str, list[int]]:
    groups: dict[str, list[int]] = {}
    for at, label in enumerate(table.groups[grouping] if grouping else ()):
        groups.setdefault(label or f"no {grouping}", []).append(at)
    if len(groups) > MOST_GROUPS:
        raise DataError(f"By {grouping} there are {len(groups):,} groups, and at most {MOST_GROUPS} can be shown.")
    return groups


@dataclass
class _Sums:
    level: Floats  # years × draws, of the total
    size: Floats
    counts: Floats
    marks: Floats  # 3 × colonies × draws: the level at the start of the change, the level now, and the size now
    typical: Floats  # colonies × years: the geometric mean of the draws
    wild: Flags  # colonies × years
    last_steps: Flags  # the colonies that stepped into the last year, all together or each by a tenth of the total


def _sums(census: Census, start: int, random: np.random.Generator) -> _Sums:
    occupancy, now = census.occupancy, census.observed.stop - 1
    counts = np.where(occupancy.empty, np.nan, census.counts / census.one_bird)
    model = JointModel(counts, census.error_variance, census.poisson)
    level, size, counted = np.zeros((3, census.years.size, _DRAWS))
    marks, logs = np.zeros((3, len(counts), _DRAWS)), np.zeros(counts.shape)
    known_error = np.sqrt(np.nan_to_num(census.error_variance[:, -1]))
    for part in model.draws(random):
        rows, columns = part.colonies, part.columns
        usual, occupied = occupancy.draws(rows, DRAWS_EACH, random)
        crowded = _crowding(part.level, now, random)
        levels = np.exp(np.minimum(part.level + crowded, _LARGEST_LOG)) * (census.one_bird * usual)
        sizes = np.exp(np.minimum(part.size + crowded, _LARGEST_LOG)) * (census.one_bird * occupied)
        future = sizes[:, now + 1 :]
        errors = (part.error_sd + known_error[rows])[:, None, None] * random.standard_normal(future.shape)
        level[:, columns] += levels.sum(axis=0)
        size[:, columns] += sizes.sum(axis=0)
        counted[now + 1 :, columns] += (future * np.exp(errors)).sum(axis=0)
        marks[:, rows, columns] = levels[:, start], levels[:, now], sizes[:, now]
        logs[rows] += part.size.sum(axis=2) / _DRAWS
    if census.poisson[:, -1].all():
        counted[:] = census.one_bird * random.poisson(np.minimum(counted / census.one_bird, 1e15))
    typical = np.exp(logs) * census.one_bird * ~occupancy.likely_empty
    sways = abs(typical[:, now] - typical[:, now - 1]) > typical[:, now - 1].sum() / 10
    last_steps = model.events("steps")[:, now] & sways | bool(model.shared.steps[0, -1])
    return _Sums(level, size, counted, marks, typical, model.events("wild"), last_steps)


def _crowding(level: Floats, now: int, random: np.random.Generator) -> Floats:
    """What to add to colonies × years × draws, so that a rise fades in the years ahead, as one population's does."""
    rise = np.maximum((level[:, now] - level[:, max(now - _LATELY, 0)]) / _LATELY - _GENTLE, 0)
    damping = np.exp(-random.uniform(0, MOST_CROWDING, level.shape[-1]) * rise)[:, None]
    ahead = np.maximum(np.arange(level.shape[1]) - now, 0)[:, None]
    return np.asarray((np.diff(level, axis=1, prepend=level[:, :1]) * (damping**ahead - 1)).cumsum(axis=1))


def _ratio(after: Floats, before: Floats) -> Floats:
    return np.divide(after, before, out=np.ones(after.shape), where=before > 0)


def _parts(census: Census, sums: _Sums, members: dict[str, list[int]]) -> dict[str, Part]:
    """Of each colony or group, the heaviest loss first."""
    total, found = sums.marks[0].sum(axis=0), {}
    doubts = np.diff(quantiles(sums.marks[2], (0.1, 0.9)), axis=0)[0] ** 2
    for name, rows in members.items():
        before, after, size = sums.marks[:, rows].sum(axis=1)
        draws = {"size": size, "part": (after - before) / total}
        draws |= {"change": after / before - 1} if before.all() else {}
        bands = {key: quantiles(each, _BAND).tolist() for key, each in draws.items()}
        found[name] = Part(
            size=bands["size"][1],
            change=bands["change"][1] if "change" in bands else None,
            part=bands["part"][1],
            last_counted=int(census.years[np.isfinite(census.counts[rows]).any(axis=0)][-1]),
            doubt=float(doubts[rows].sum() / (doubts.sum() or 1)),
            intervals={key: (low, high) for key, (low, _, high) in bands.items()},
            sizes=sums.typical[rows, census.observed].sum(axis=0),
        )
    return dict(sorted(found.items(), key=lambda entry: entry[1].part))


def _caveats(table: SiteCounts, census: Census, left_out: dict[str, str], share: float, sums: _Sums) -> Iterator[str]:
    sites, last = table.sites, census.years[census.observed][-1]
    if stepped := [site_in_words(site) for site in compress(sites, sums.last_steps)]:
        which = "All colonies" if sums.last_steps.all() else f"Numbers at {listed(stepped)}"
        yield f"{which} changed at once in {last}. It is too soon to tell whether that will last, or is a mistake."
    for why in dict.fromkeys(left_out.values()):
        yield f"Not in the total: {listed([name for name in left_out if left_out[name] == why])}, since {why}."
    if share < 0.5:
        counted = f"Only {share:.0%}" if share >= 0.01 else "Under 1%"
        yield f"{counted} of the total was counted in {last}. The rest is inferred from earlier counts."
    if table.species == UNNAMED:
        yield "No species is named, so all are taken to be colonies of one. Different birds have no total."
    if sums.wild.any():
        cells = [f"{site_in_words(sites[row])} in {census.years[column]}" for row, column in np.argwhere(sums.wild)]
        yield f"These counts are far from those around them, and are discounted: {listed(cells)}."
    yield (
        "The total holds these colonies only. Birds that moved to a colony outside the table count as lost, and a "
        "colony is taken to have existed before its first count, unless that is a zero."
    )
