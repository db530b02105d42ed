"""Synchrony of one species, against population size and against distance."""

from typing import Any

from birddash.analysis.synchrony import Synchrony
from birddash.cards.card import Card
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, two_decimals
from birddash.topics.synchrony.analyses import METHOD, NEEDS, ONE_SPECIES
from birddash.topics.synchrony.figures import distance_figure, size_figure

_IMPOSSIBLE = "These sites cannot tell: so few lie close together that the fitted correlation falls outside −1 to 1."


def size_answer(result: Synchrony) -> str:
    fitted = [(index, rho0) for index, rho0 in enumerate(result.rho0) if rho0 is not None]
    if not fitted:
        return "Too few pairs of sites reach these thresholds. Choose lower ones."
    (first, lowest), (last, highest) = fitted[0], fitted[-1]
    if result.rise is None:
        near = estimate(lowest, result.intervals.rho0[first], two_decimals)
        return f"Neighbouring sites' counts correlate by {near}. One threshold cannot show how that changes with size."
    if max(abs(lowest), abs(highest)) > 1:
        return _IMPOSSIBLE
    span = (
        f"The yearly changes in neighbouring sites' counts correlate by {two_decimals(lowest)} where both have a mean "
        f"of at least {result.thresholds[first]:,g}, and by {two_decimals(highest)} where both have at least "
        f"{result.thresholds[last]:,g}."
    )
    rising = {
        True: "Yes, and by more than counting noise gives.",
        False: "They seem to, but counting noise alone could give that.",
        None: f"They seem to, but counting noise could not be ruled out. {result.reasons.get('noise_check')}",
    }
    verdict = {1: rising[result.beyond_noise], 0: "No evidence of it.", -1: "No, the large ones do."}[result.trend]
    return f"{verdict} {span} The fitted rise is {estimate(result.rise, result.intervals.rise, two_decimals)}."


def size_columns(result: Synchrony) -> dict[str, Any]:
    blank, noise = (None,) * len(result.thresholds), result.noise_check
    columns: dict[str, Any] = {"Threshold": result.thresholds, "Pairs": result.pairs}
    for name, estimates, band in (
        ("ρ₀", result.rho0, result.intervals.rho0),
        ("ρ∞", result.rho_inf, result.intervals.rho_inf),
        ("Mean correlation", result.mean_correlation, result.intervals.mean_correlation),
        ("Noise ρ₀", noise.rho0 if noise else blank, noise.intervals["rho0"] if noise else blank),
    ):
        low, high = zip(*(each or (None, None) for each in band), strict=True)
        columns |= {name: estimates, f"{name} low": low, f"{name} high": high}
    return columns | {"Flags": ["; ".join(flags) for flags in result.flags]}


def _distance_answer(result: Synchrony) -> str:
    bins, scale = result.by_distance, result.intervals.scale_km
    if abs(bins.curve[0]) > 1:
        return _IMPOSSIBLE
    near = estimate(bins.curve[0], tuple(bins.curve_band[:, 0]), two_decimals)
    far = f"{figures(bins.km[-1])} km apart by {two_decimals(bins.correlation[-1])}"
    counts = f"Neighbouring sites correlate by {near} in their counts, and sites {far}."
    if result.true_rho0 is not None:
        corrected = estimate(result.true_rho0, result.intervals.true_rho0, two_decimals)
        true = f"Counting error aside, neighbours correlate by {corrected}."
    elif bins.curve_band[0, 0] <= 0:
        true = "So neighbours move in opposite ways." if bins.curve_band[1, 0] < 0 else "So no synchrony is clear."
    elif result.intervals.true_rho0:
        true = "Their true sizes do at least as much: say how precise the counts are to see by how much."
    else:
        true = result.reasons["true_rho0"]
    if scale == (None, None) or bins.curve[0] <= bins.curve[-1]:
        return f"{counts} {true} These data cannot say over what distance synchrony fades."
    reach = estimate(result.scale_km, scale, lambda km: f"{figures(km)} km")
    return f"{counts} {true} About two thirds of the fading is over by {reach}."


def _distance_table(result: Synchrony) -> Table:
    bins = result.by_distance
    columns = {"Mean distance (km)": bins.km, "Pairs": bins.pairs.astype(int), "Mean correlation": bins.correlation}
    return Table.of(columns | {"Low": bins.band[0], "High": bins.band[1]})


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
    table=lambda result: Table.of(size_columns(result)),
    method=METHOD,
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
    used=_used,
)
