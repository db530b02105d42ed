"""Synchrony of one species, against population size and against distance."""

from birddash.analysis.results import Interval
from birddash.analysis.synchrony import Synchrony
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, two_decimals
from birddash.topics.synchrony.analyses import METHOD, NEEDS, ONE_SPECIES
from birddash.topics.synchrony.figures import distance_figure, size_figure


def _km(distance: float) -> str:
    return f"{figures(distance)} km"


def size_answer(result: Synchrony) -> str:
    fitted = [(index, rho0) for index, rho0 in enumerate(result.rho0) if rho0 is not None]
    if not fitted:
        return "Too few pairs of sites reach these thresholds. Choose lower ones."
    (first, lowest), (last, highest) = fitted[0], fitted[-1]
    if result.rise is None:
        near = estimate(lowest, result.intervals.rho0[first] if result.intervals else None, two_decimals)
        return f"Neighbouring sites correlate by {near}. One threshold cannot show how that changes with size."
    span = (
        f"Neighbouring sites' yearly changes correlate by {two_decimals(lowest)} where both have a mean count of at "
        f"least {result.thresholds[first]:,g}, and by {two_decimals(highest)} where both have at least "
        f"{result.thresholds[last]:,g}."
    )
    if not result.intervals:
        return span
    rising = {
        True: "Yes, and by more than counting noise gives.",
        False: "They seem to, but counting noise alone could give that.",
        None: "They seem to.",
    }
    verdict = {1: rising[result.beyond_noise], 0: "No evidence of it.", -1: "No, the large ones do."}[result.trend]
    return f"{verdict} {span} The fitted rise is {estimate(result.rise, result.intervals.rise, two_decimals)}."


def _size_caveats(result: Synchrony) -> list[str]:
    unchecked = result.intervals and not result.noise_check
    return [
        *result.caveats,
        *([f"Counting noise could not be checked as a cause. {result.reasons['noise_check']}"] if unchecked else []),
    ]


def _size_table(result: Synchrony) -> Table:
    blank: tuple[Interval | None, ...] = (None,) * len(result.thresholds)
    intervals, noise = result.intervals, result.noise_check
    columns: dict[str, object] = {"Threshold": result.thresholds, "Pairs": result.pairs}
    for name, estimates, band in (
        ("ρ₀", result.rho0, intervals.rho0 if intervals else blank),
        ("ρ∞", result.rho_inf, intervals.rho_inf if intervals else blank),
        ("Mean correlation", result.mean_correlation, intervals.mean_correlation if intervals else blank),
        ("Noise ρ₀", noise.rho0 if noise else blank, noise.intervals["rho0"] if noise else blank),
    ):
        low, high = zip(*(each or (None, None) for each in band), strict=True)
        columns |= {name: estimates, f"{name} low": low, f"{name} high": high}
    return Table.of(columns | {"Flags": ["; ".join(flags) for flags in result.flags]})


def _distance_answer(result: Synchrony) -> str:
    bins = result.by_distance
    if not result.intervals:
        return f"Neighbouring sites correlate by {two_decimals(bins.curve[0])}."
    low, high = bins.curve_band[:, 0]
    near = f"Neighbouring sites correlate by {estimate(bins.curve[0], (low, high), two_decimals)}"
    far = f"{near}, and sites {figures(bins.km[-1])} km apart by {two_decimals(bins.correlation[-1])}."
    if result.intervals.scale_km == (None, None) or bins.curve[0] <= bins.curve[-1]:
        return f"{far} These data cannot say over what distance synchrony fades."
    return (
        f"{far} About two thirds of the fading is over by {estimate(result.scale_km, result.intervals.scale_km, _km)}."
    )


def _distance_table(result: Synchrony) -> Table:
    bins = result.by_distance
    columns = {"Mean distance (km)": bins.km, "Pairs": bins.pairs.astype(int), "Mean correlation": bins.correlation}
    return Table.of(columns | ({"Low": bins.band[0], "High": bins.band[1]} if result.intervals else {}))


def _used(result: Synchrony) -> str:
    pairs = result.by_distance.pairs.sum()
    return f"{result.species}, {result.years[0]}–{result.years[1]}: {pairs:,.0f} pairs of {result.sites:,} sites"


BY_SIZE = Card(
    id="synchrony-by-size",
    question="Do small populations fall out of step?",
    needs=NEEDS,
    example="dipper",
    analysis=ONE_SPECIES,
    answer=size_answer,
    figure=size_figure,
    table=_size_table,
    method=METHOD,
    caveats=_size_caveats,
    used=_used,
)

BY_DISTANCE = Card(
    id="synchrony-by-distance",
    question="How far does synchrony reach?",
    needs=NEEDS,
    example="dipper",
    analysis=ONE_SPECIES,
    answer=_distance_answer,
    figure=distance_figure,
    table=_distance_table,
    method=METHOD,
    caveats=lambda result: [caveat for caveat in result.caveats if "ρ₀" not in caveat],
    used=_used,
)
