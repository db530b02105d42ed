"""The curves in sentences and tables. A result with intervals is told with them."""

from collections.abc import Callable, Sequence

from birddash.analysis.growth import Growth
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures, percent
from birddash.data.kinds import RATE_NAMES
from birddash.figures.theme import RATE_LABELS

COINCIDE = "Fecundity and juvenile survival have the same elasticity, because λ depends only on their product."


def growth_rate(result: Growth) -> str:
    low, at_k = (_said(result, f"lambda.{at}", lambda value: figures(value, 3)) for at in ("low", "k"))
    ratio = _value(result, "ratio.lambda")
    if abs(ratio - 1) < 1e-9:
        return f"λ is {at_k} at every density."
    return f"λ {'falls' if ratio < 1 else 'rises'} from {low} at a quarter of K to {at_k} at K."


def slope(result: Growth) -> str:
    parts = {rate: _value(result, f"dlambda_dn_part.{rate}.k") for rate in RATE_NAMES}
    total = sum(parts.values())
    if not any(abs(part) > 1e-9 for part in parts.values()):
        return "No rate changes with density, so neither does λ."
    opening = f"At K, λ changes by {_said(result, 'dlambda_dn.k')} per unit of N/K."
    if total >= 0:
        return f"{opening} Density does not hold this population back."
    leader = min(parts, key=lambda rate: parts[rate])
    if max(parts.values()) > 1e-9:
        return f"{opening} {RATE_LABELS[leader]} holds it back most ({figures(parts[leader])}), while a rate rises."
    survival = percent(1 - parts["fecundity"] / total)
    return f"{opening} {RATE_LABELS[leader]} carries the most, and the two survivals together {survival}."


def elasticity(result: Growth) -> str:
    adult, others = (
        _said(result, f"elasticity.{rate}.k", lambda value: f"{figures(value)}%") for rate in ("adult", "fecundity")
    )
    return f"At K, 1% more adult survival raises λ by {adult}, and 1% more fecundity or juvenile survival by {others}."


def variance(result: Growth) -> str:
    if "variance_share" in result.reasons:
        return result.reasons["variance_share"]
    leader = max(RATE_NAMES, key=lambda rate: _value(result, f"variance_share.{rate}.k"))
    share = _said(result, f"variance_share.{leader}.k", percent)
    low, at_k = (percent(_value(result, f"variance_share.adult.{at}")) for at in ("low", "k"))
    return (
        f"At K, {RATE_LABELS[leader].lower()} gives the largest share of the variance of λ, {share}. "
        f"Adult survival's share goes from {low} at a quarter of K to {at_k} at K."
    )


def rates(result: Growth) -> str:
    fecundity, juvenile, adult = (_change(_value(result, f"ratio.{rate}")) for rate in RATE_NAMES)
    return f"From a quarter of K to K, fecundity {fecundity}, juvenile survival {juvenile} and adult survival {adult}."


def curve_table(results: Sequence[Growth], *groups: str) -> Table:
    """The curves whose keys are, or begin with, one of `groups`, and their bands if there are any."""
    keys = [
        key
        for group in groups
        for key in ([f"{group}.{rate}" for rate in getattr(results[0], group)] if group in _BY_RATE else [group])
    ]
    banded = all(result.bands for result in results)
    ends = ("", "_low", "_high") if banded else ("",)
    rows: list[tuple[object, ...]] = []
    for result in results:
        columns = [each for key in keys for each in (result.curve(key), *(result.bands[key] if banded else ()))]
        rows += [(result.name, *row) for row in zip(result.n, *columns, strict=True)]
    return Table(["life_history", "n", *(key.replace(".", "_") + end for key in keys for end in ends)], rows)


_BY_RATE = ("rates", "elasticity", "dlambda_dn_part", "variance_share")


def _value(result: Growth, key: str) -> float:
    return result.estimates[key] or 0.0


def _said(result: Growth, key: str, show: Callable[[float], str] = figures) -> str:
    return estimate(_value(result, key), result.intervals.get(key), show)


def _change(ratio: float) -> str:
    return (
        "stays the same"
        if abs(ratio - 1) < 5e-4
        else f"{'falls' if ratio < 1 else 'rises'} by {percent(abs(ratio - 1))}"
    )
