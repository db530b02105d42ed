"""What could make an index mislead, in sentences. The gravest come first."""

from collections.abc import Iterator, Sequence

import numpy as np

from birddash.analysis.indices.results import SpeciesIndex, WildVisit
from birddash.analysis.indices.totals import Totals
from birddash.analysis.indices.trends import IndexTrend, trend_of
from birddash.analysis.indices.usable import usable_counts
from birddash.data import DataError
from birddash.data.arrays import Flags, Ints
from birddash.data.reading.choices import listed
from birddash.data.years import describe_years

FEW_SITES = 10
CARRYING_SITES = 3  # at most so many sites hold half of the total ...
CARRYING_SHARE = 0.05  # ... or at most this share of them
THIN_CHAIN = 0.25  # of the total, on sites counted both early and late
_SHARE_OF_SCATTER = 0.25  # about the model, in one wild count
_FEWEST_FREEDOMS = 20


def cautions(index: SpeciesIndex, totals: Totals) -> tuple[str, ...]:
    return (
        *_years_left_out(index),
        *dict.fromkeys(totals.reasons.values()),
        *_missing_zeros(totals),
        *_turnover(index, totals),
        *_joined_at_a_peak(totals),
        *_few_sites(totals),
        *_thin_years(index, totals),
        *_sites_left_out(index),
    )


def wild_count(totals: Totals) -> WildVisit | None:
    """A very large count drags the model after it, and then shows only in its share of the year's total."""
    counts = totals.counts
    if totals.freedom < _FEWEST_FREEDOMS:
        return None
    means = totals.expected / (1 if counts.weights is None else counts.weights)
    scatter = np.nan_to_num((counts.counts - means) ** 2 / means)
    tests = (
        (scatter, scatter.max() > _SHARE_OF_SCATTER * scatter.sum(), 5),
        (totals.counted, totals.counted.max() > np.median(totals.yearly), 10),
    )
    for table, large, times in tests:
        site, column = np.unravel_index(table.argmax(), table.shape)
        count, others = counts.counts[site, column], np.delete(counts.counts[site], column)
        if large and np.isfinite(others).any() and count > times * max(highest := np.nanmax(others), 1):
            return WildVisit(counts.sites[site], int(counts.years[column]), float(count), float(highest))
    return None


def yearly_change(multiplier: float) -> str:
    """0.986 is −1.4%."""
    percent = 100 * (multiplier - 1)
    digits = 2 if abs(percent) < 0.095 else 1 if abs(percent) < 20 else 0
    return "over +1,000%" if percent > 1000 else f"{percent:+,.{digits}f}%".replace("-", "−")


def yearly_range(trend: IndexTrend) -> str:
    return " to ".join(map(yearly_change, trend.intervals["slope"]))


def _years(years: Sequence[int]) -> str:
    return describe_years(list(years))


def _sites(names: Sequence[str]) -> str:
    return f"site {names[0]}" if len(names) == 1 else f"{len(names):,} sites ({listed(list(names))})"


def _years_left_out(index: SpeciesIndex) -> Iterator[str]:
    left_out = index.left_out
    if zeros := [year for year in left_out.zero_years if year < index.years[-1]]:
        yield f"None was found in {_years(zeros)}. The trend is that of the years with birds."
    if left_out.unlinked_years:
        yield (
            f"There is no index for {_years(left_out.unlinked_years)}: the birds found then were at "
            f"{_sites(left_out.unlinked_sites)}, which no year with birds ties to the other sites. "
            "To see those years, choose them as the period."
        )
    if left_out.uncounted_years:
        yield (
            f"Too few of its sites were counted in {_years(left_out.uncounted_years)}, so there is no index then. "
            "The trend is still per calendar year."
        )


def _sites_left_out(index: SpeciesIndex) -> Iterator[str]:
    if index.left_out.empty_sites:
        yield f"The species was never found at {_sites(index.left_out.empty_sites)}, which the index leaves out."
    if index.left_out.weightless_sites:
        yield f"The weight is zero at {_sites(index.left_out.weightless_sites)}, which the index leaves out."


def _missing_zeros(totals: Totals) -> Iterator[str]:
    counts = totals.counts.counts
    counted = np.isfinite(counts)
    if not counted.all() and not (counts == 0).any() and (counts == 1).sum() >= max(10, 0.15 * counted.sum()):
        yield (
            "Many counts are 1, but none is 0. If visits that found no bird were left blank, they have been filled in "
            "as if birds were there, which hides change. Enter them as zeros."
        )


def _turnover(index: SpeciesIndex, totals: Totals) -> Iterator[str]:
    """Compares the trend with that of the sites which were counted in both the first and the last third."""
    counts, trend = totals.counts, index.trend
    years, counted = counts.years, np.isfinite(counts.counts)
    early, late = years <= years[0] + np.ptp(years) / 3, years >= years[-1] - np.ptp(years) / 3
    lasting = (counted[:, early].sum(axis=1) > 0) & (counted[:, late].sum(axis=1) > 0)
    share = totals.completed[lasting].sum() / totals.completed.sum()
    if trend is None or share > 0.95:
        return
    both = f"counted both by {years[early][-1]} and from {years[late][0]} on"
    if share < THIN_CHAIN:
        yield (
            f"Sites that joined or left could make this trend: those {both} hold only {share:.0%} of the total, "
            "so the trend is a chain of comparisons between different sites."
        )
        return
    try:
        own = Totals.fit(usable_counts(counts.at_sites(lasting))[0])
    except DataError:
        return
    steady = trend_of(own.counts.years, np.log(own.yearly), own.errors)
    if steady is None:
        return
    low, high = trend.intervals["slope"]
    # The difference must be beyond the interval, and a third of the trend or more.
    if not low <= steady.slope <= high and abs(np.log(steady.slope / trend.slope)) > abs(np.log(trend.slope)) / 3:
        yield (
            f"Sites that joined or left shape this trend. The {lasting.sum():,} sites {both} give "
            f"{yearly_change(steady.slope)} a year ({yearly_range(steady)}), "
            f"against {yearly_change(trend.slope)} for all."
        )


def _joined_at_a_peak(totals: Totals) -> Iterator[str]:
    """A site taken up because the birds were there tends to fall back, and one given up when they left may refill."""
    counted = np.isfinite(totals.counts.counts)
    first, last = counted.argmax(axis=1), counted.shape[1] - 1 - counted[:, ::-1].argmax(axis=1)
    if (excess := _clear_excess(totals, first, first > 0)) > 0:
        yield (
            f"Sites that joined later had {excess:.0%} more birds in their first year than the model expects. "
            "If they were chosen for their birds, the trend is too gloomy."
        )
    if (excess := _clear_excess(totals, last, last < counted.shape[1] - 1)) < 0:
        yield (
            f"Sites that left had {-excess:.0%} fewer birds in their last year than the model expects. "
            "If they were given up as their birds went, the trend misses what happened there next."
        )


def _clear_excess(totals: Totals, columns: Ints, wanted: Flags) -> float:
    """By what share one count at each wanted site exceeds the model, or 0 if they are few or it may be chance."""
    sites = np.flatnonzero(wanted & (np.isfinite(totals.counts.counts).sum(axis=1) > 2))
    if sites.size < max(FEW_SITES, wanted.size / 4):
        return 0
    expected = totals.expected[sites, columns[sites]]
    excess = totals.completed[sites, columns[sites]] - expected
    is_clear = abs(excess.sum()) > max(0.15 * expected.sum(), 3 * np.sqrt(sites.size) * excess.std(ddof=1))
    return float(excess.sum() / expected.sum()) if is_clear else 0


def _few_sites(totals: Totals) -> Iterator[str]:
    sites, shares = totals.counts.sites, totals.completed.sum(axis=1) / totals.completed.sum()
    order = np.argsort(-shares, kind="stable")
    carrying = order[: np.searchsorted(shares[order].cumsum(), 0.5) + 1]
    held, few = shares[carrying].sum(), max(CARRYING_SITES, CARRYING_SHARE * len(sites))
    if carrying.size <= few and held > 1.75 * carrying.size / len(sites):
        names = _sites([sites[at] for at in carrying])
        yield f"Of the total at {len(sites):,} sites, {held:.0%} is at {names}, which the index mostly follows."


def _thin_years(index: SpeciesIndex, totals: Totals) -> Iterator[str]:
    years, filled = index.years, totals.filled_share
    if (mostly := filled > 0.5).any():
        when = _years(years[mostly].tolist())
        when = when if when.count(",") < 5 else f"{mostly.sum()} of the {years.size} years"
        base = " The base year is one of them, which widens the band of every other year." * bool(
            index.base_year in years[mostly] and not mostly.all()
        )
        yield f"Most of the total is filled in, not counted, in {when} (up to {filled.max():.0%}).{base}"
