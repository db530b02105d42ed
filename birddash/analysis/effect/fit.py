"""The effect of a management, by the design that the counts allow."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from statistics import geometric_mean
from typing import Any

import numpy as np

from birddash.analysis.core.colonies import commonest_unit, units_of
from birddash.analysis.core.fans import quantiles
from birddash.analysis.effect.contrast import Contrast
from birddash.analysis.effect.design import starts_of
from birddash.analysis.effect.results import Effect, Ratio
from birddash.analysis.indices.species import fit_totals, series_of
from birddash.analysis.state_space import FEWEST_COUNTS, posterior_of
from birddash.analysis.state_space.counts import lifetime
from birddash.data import DataError, Series
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.reading.choices import listed
from birddash.data.survey import SiteCounts
from birddash.data.years import describe_years

FEWEST_BEFORE, FEWEST_AFTER, LONGEST_SPAN = 3, 2, 200
DIP_YEARS, MOST_PRETENDED = 2, 4


def estimate_effect(
    counts: SiteCounts,
    managed: Collection[str] | Mapping[str, int] | None = None,
    start: int | None = None,
    *,
    seed: int = 1,
) -> Effect:
    """Estimate how many birds managed sites hold, over how many they would have held without the management.

    What would have been is each site's own earlier trend, carried on, plus what happened at the other sites. With no
    other sites it is the forecast from the years before. It serves as well for harm, such as a wind farm.

    Parameters
    ----------
    counts
        From `colonies_of`.
    managed
        The managed sites, or groups of them such as "treatment: fenced". A dict gives each its own first year. By
        default those that a column such as treatment marks, or the only site.
    start
        The first year in which the management could affect the counts. By default from a column such as "fenced since".
    seed
        Seeds the forecast that is used without other sites.

    Returns
    -------
    Effect
        The ratio in the last year and in each year, with the checks of what chance alone gives.

    Raises
    ------
    DataError
        If the sites or the year are unknown, or there are too few counts before or after it.

    Examples
    --------
    >>> from birddash.analysis import colonies_of
    >>> meadows = colonies_of(example("fenced-meadows"))
    >>> low, high = estimate_effect(meadows, ["treatment: fenced"], 2015).intervals["ratio"]
    >>> 1 < low < 1.07**10 < high
    True
    """
    starts, label = starts_of(counts, managed, start)
    counts = _since_founding(counts)
    is_managed, usual = np.isin(counts.sites, list(starts)), int(np.median(list(starts.values())))
    begins = np.array([starts.get(site, usual) for site in counts.sites])
    counted, before = np.isfinite(counts.counts), counts.years < begins[:, None]
    earlier, later = (counted & before).sum(axis=1), (counted & ~before).sum(axis=1)
    usable = (earlier >= FEWEST_BEFORE) & (later >= FEWEST_AFTER) & ((counts.counts > 0) & before).any(axis=1)
    if not (usable & is_managed).any():
        best = np.where(is_managed, np.minimum(earlier - FEWEST_BEFORE, later - FEWEST_AFTER), -np.inf).argmax()
        raise DataError(
            f"This needs a managed site with birds, counted in at least {FEWEST_BEFORE} years before {begins[best]} "
            f"and {FEWEST_AFTER} from then on. At best, {counts.sites[best]} has {earlier[best]} before "
            f"({(counts.counts[best, before[best]] > 0).sum()} with birds) and {later[best]} since."
        )
    table, own = counts.at_sites(usable), is_managed[usable]
    if np.ptp(table.years[np.isfinite(table.counts).any(axis=0)]) > LONGEST_SPAN:
        raise DataError(f"The counts span over {LONGEST_SPAN} years. Check the years, or choose a shorter period.")
    found = _against_forecast(table, begins[usable], seed) if own.all() else _against_others(table, begins[usable], own)
    last, final = next(reversed(found["by_year"].items()))
    effect = Effect(
        **vars(final),
        **found,
        species=counts.species,
        unit=commonest_unit(units_of(table.at_sites(own))),
        label=label,
        managed={site: starts[site] for site in table.at_sites(own).sites},
        others=table.at_sites(~own).sites,
        last_year=last,
        left_out=counts.at_sites(is_managed & ~usable).sites,
        caveats=(),
    )
    goes_on = np.isfinite(table.counts[own][:, table.years > last]).any()
    cut = [f"{_why_no_later(table, last)}, so the comparison ends there."] if goes_on else []
    return replace(effect, caveats=(*cut, *_caveats(effect, unusable=int((~is_managed & ~usable).sum()))))


def _since_founding(counts: SiteCounts) -> SiteCounts:
    """The step from an empty site to a settled one is no trend."""
    founded = [lifetime(each)[0] if (each := counts.series(site)).counts.any() else None for site in counts.sites]
    unfounded = counts.years < np.array([year or counts.years[0] for year in founded])[:, None]
    return replace(counts, counts=np.where(unfounded, np.nan, counts.counts))


def _against_others(table: SiteCounts, begins: Ints, managed: Flags) -> dict[str, Any]:
    seen = [table.years[np.isfinite(table.counts[group]).any(axis=0)] for group in (managed, ~managed)]
    ends = np.where(np.isfinite(table.counts), table.years, 0).max(axis=1)
    # One site that goes on must not speak for a large group.
    followed = (np.sort(ends[group])[-min(math.ceil(group.sum() / 3), 3)] for group in (managed, ~managed))
    last = min(*followed, table.years[(table.counts > 0).any(axis=0)][-1])
    years = np.arange(min(each[0] for each in seen), last + 1)
    if begins[managed].max() > last:
        raise DataError(f"{_why_no_later(table, last)}, before all the managed sites had started.")
    table, counts = table.within(years[0], years[-1]), np.full((len(table.sites), years.size), np.nan)
    counts[:, table.years - years[0]] = table.counts
    # An index or a density has no whole birds, and so no Poisson noise to speak of.
    smallest = np.where(counts > 0, counts, np.inf).min(axis=1)
    one_bird = np.where((counts % 1 > 0).any(axis=1), smallest / 100, 1)[:, None]
    fit, first = Contrast.fit(counts / one_bird, begins - years[0], managed), int(begins[managed].min() - years[0])

    usual = int(np.median(begins[managed]))
    backs = _pretended_backs(fit, counts)
    pretended = {usual - back: fit.pretended(back).bent().ratio() for back in backs}
    lag = fit.pretended(DIP_YEARS).ratio() if DIP_YEARS in backs else Ratio(1, {"ratio": (1, 1)})
    # Nothing tells whether a lag behind their line would have passed or lasted, so the answer holds both. One of a
    # standard error is enough for that, since a dip that is missed passes for a gain.
    lagged, dip = lag.ratio * (lag.intervals["ratio"][1] or 1) < 1, (fit.since < 0) & (fit.since >= -DIP_YEARS)
    fits = [fit.bent(), *([fit.without(dip).bent()] if lagged else [])]
    # A dip is a fall. Sites that merely stop rising have not dipped.
    has_dipped = lag.direction < 0 and fit.change_before(DIP_YEARS, as_counted=True).mean() < np.log(lag.ratio) / 2
    happened = np.where(np.isnan(counts), one_bird * np.exp(fit.smoothed), counts)

    own, others = happened[managed].sum(axis=0), happened[~managed].sum(axis=0)
    logs, errors = np.mean([(effects[:, -1], errors) for effects, errors in map(Contrast.by_site, fits)], axis=0)
    expected = (one_bird[managed] * np.exp(np.mean([each.untouched() for each in fits], axis=0))).sum(axis=0)
    departures = np.abs(logs / errors)
    return {
        "by_year": {int(years[at]): _spanning([each.ratio(at) for each in fits]) for at in range(first, years.size)},
        "by_site": dict(zip(table.sites, np.exp(logs).tolist(), strict=True)),
        "rank": int((departures >= departures[managed][0]).sum()) if managed.sum() == 1 else None,
        "pretended_starts": pretended,
        "dip_years": tuple(range(usual - DIP_YEARS, usual)) if has_dipped else (),
        "years": years,
        "happened": own,
        "expected": np.where(np.arange(years.size) < first, own, expected),
        "elsewhere": others * own[:first].sum() / others[:first].sum(),
    }


def _pretended_backs(fit: Contrast, counts: Floats) -> list[int]:
    """By how many years to pretend an earlier start, the most first. The usual site needs counts on both sides."""
    since, counted = fit.since[fit.managed], np.isfinite(counts[fit.managed])
    room = [
        back
        for back in range(DIP_YEARS, -since.min())
        if np.median((counted & (since < -back)).sum(axis=1)) >= FEWEST_BEFORE
        and (counted & (since >= -back) & (since < 0)).any()
    ]
    chosen = np.unique(np.linspace(0, len(room) - 1, MOST_PRETENDED).round().astype(int))
    return [room[at] for at in chosen[::-1] if room]


def _spanning(ratios: list[Ratio]) -> Ratio:
    lows, highs = zip(*(each.intervals["ratio"] for each in ratios), strict=True)
    return Ratio(geometric_mean(each.ratio for each in ratios), {"ratio": (min(lows), max(highs))})


def _why_no_later(table: SiteCounts, last: int) -> str:
    if (table.counts[:, table.years > last] > 0).any():
        return f"Too few of the managed or of the other sites were counted after {last}"
    return f"No site has had birds since {last}"


def _against_forecast(table: SiteCounts, begins: Ints, seed: int) -> dict[str, Any]:
    """The sites share their good and bad years, and so count as one population."""
    series = table.series(table.sites[0]) if len(table.sites) == 1 else series_of(*fit_totals(table, weighted=False))
    start = int(begins.min())
    if (known := int((series.years < start).sum())) < FEWEST_COUNTS or series.years[-1] < start:
        raise DataError(
            f"With no other sites to compare with, this needs counts in at least {FEWEST_COUNTS} years before {start}, "
            f"and there are {known}. With other sites, {FEWEST_BEFORE} are enough."
        )
    by_year, expected = _over_forecast(series, start, seed)
    earlier = series.within(last=start - 1)
    room = earlier.years[FEWEST_COUNTS:-1].tolist()
    pretended = {
        year: _over_forecast(earlier, year, seed)[0][earlier.years[-1]] for year in room[:: len(room) // 2 or 1]
    }
    return {
        "by_year": by_year,
        "by_site": {},
        "rank": None,
        "pretended_starts": pretended,
        "dip_years": (),
        "years": series.years,
        "happened": series.counts,
        "expected": np.append(earlier.counts, expected),
        "elsewhere": np.empty(0),
    }


def _over_forecast(series: Series, start: int, seed: int) -> tuple[dict[int, Ratio], list[float]]:
    """Each count from `start` on over its forecast from the years before, and the forecast's medians."""
    before, after = series.within(last=start - 1), series.within(first=start)
    draws = posterior_of(before, seed=seed).forecast(int(after.years[-1] - before.years[-1]))[1]
    draws = np.maximum(draws[after.years - before.years[-1] - 1], series.one_bird() / 2)
    counts = np.maximum(after.counts, series.one_bird() / 2)[:, None]
    bands = quantiles(counts / draws, (0.025, 0.5, 0.975)).T.tolist()
    ratios = [Ratio(ratio, {"ratio": (low, high)}) for low, ratio, high in bands]
    return dict(zip(after.years.tolist(), ratios, strict=True)), np.median(draws, axis=1).tolist()


def _caveats(effect: Effect, unusable: int) -> Iterator[str]:
    if not effect.others:
        yield "There are no other sites to compare with, so anything else that changed then would look the same."
    if effect.dip_years:
        yield (
            f"The managed sites did unusually badly in {describe_years(list(effect.dip_years))}. Sites chosen for that "
            "tend to recover by themselves, so the interval holds both a recovery and a lasting fall."
        )
    elif alarms := [year for year, each in effect.pretended_starts.items() if each.direction]:
        yield (
            f"A pretended start in {describe_years(alarms)} also shows an effect, so these sites may have begun to "
            "change before the management did."
        )
    if effect.others and len(effect.managed) == 1:
        yield "With one managed site, anything else that changed there at the same time would look the same."
    if effect.left_out:
        yield f"Left out, with too few counts or no birds before the start: {listed(list(effect.left_out))}."
    if unusable:
        yield f"Of the other sites, {unusable:,} had too few counts or no birds before the start, and are left out."
    if effect.others:
        yield "Birds that moved between the managed and the other sites make the effect look larger than it is."
