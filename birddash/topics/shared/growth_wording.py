"""The curves in sentences and tables. A result with intervals is told with them."""

from collections.abc import Callable, Sequence

from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.growth import Growth
from birddash.cards.card import Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.table import Table
from birddash.cards.topic import Page
from birddash.cards.words import estimate, figures, percent
from birddash.data.kinds import RATE_NAMES
from birddash.figures.theme import RATE_LABELS

PAGE = Page("life-history", "Life history", "Which rates drive growth, at which density?")
GROWTH_METHOD = Method(
    "λ is the dominant eigenvalue of a post-breeding matrix of the mean rates at each density n = N/K: daughters per "
    "female f, survival q from fledging to maturity at age α, and adult survival p. Log fecundity and the logits of "
    "the survivals are linear in n, with normal noise between years that the means allow for.",
    ("λ^α − p·λ^(α−1) − q·f = 0", "f = exp(a + b·n + σ²/2) / 2", "q, p = mean of logit⁻¹(a + b·n + ε)"),
    (SAETHER_2016,),
)
SLOPE_METHOD = Method(
    "Each rate's part is the sensitivity of λ to it, times the slope of its mean on n = N/K. "
    "The three parts add up to the slope of the λ curve exactly.",
    ("dλ/dn = ∂λ/∂f · df/dn + ∂λ/∂q · dq/dn + ∂λ/∂p · dp/dn",),
    (SAETHER_2016,),
)
ELASTICITY_METHOD = Method(
    "An elasticity is the relative change of λ for a small relative change of one mean rate. Those to fecundity f and "
    "juvenile survival q are both one over the generation time T, so slow lives depend on adult survival p.",
    ("e_f = e_q = 1/T", "T = α + p/(λ − p)", "α·e_q + e_p = 1"),
    (SAETHER_2016,),
)
VARIANCE_METHOD = Method(
    "The variance of λ between years at a fixed density, to first order: g holds the sensitivities of λ, and C the "
    "covariances of the three rates on their natural scale. The covariances' share is what the rates' own shares "
    "leave of 100%, and is negative where a good year for one rate tends to be a bad year for another.",
    ("var λ = gᵀ·C·g", "share of rate i = gᵢ²·Cᵢᵢ / var λ"),
    (SAETHER_2016,),
)
RATES_METHOD = Method(
    "Each rate's mean over years. The sliders' values at a quarter of K and at K fix a straight line on the log or "
    "logit scale, chosen so that the means come out exactly as set once the variation between years is added.",
    ("log fledglings = a + b·n + ε", "logit survival = a + b·n + ε"),
    (SAETHER_2016,),
)
COINCIDE = "Fecundity and juvenile survival have the same elasticity, because growth depends only on their product."


def growth_rate(result: Growth) -> str:
    low, at_k = (_said(result, f"lambda.{at}", lambda value: figures(value, 3)) for at in ("low", "k"))
    sparse, full = (_course(result, f"lambda.{at}") for at in ("low", "k"))
    ratio = _value(result, "ratio.lambda")
    if _unclear(result, "dlambda_dn.k"):
        return (
            "The data do not show that growth changes with density. At the carrying capacity K, the growth rate λ from "
            f"local births and deaths alone is {at_k}, where 1 is steady."
        )
    if abs(ratio - 1) < 1e-9:
        return f"At every density the population would {full}: its growth rate λ is {at_k}."
    return (
        f"The population would {sparse} at a quarter of its carrying capacity K, and {full} at K. "
        f"Its growth rate λ {'falls' if ratio < 1 else 'rises'} from {low} to {at_k}."
    )


def slope(result: Growth) -> str:
    unclear = [rate for rate in RATE_NAMES if _unclear(result, f"dlambda_dn_part.{rate}.k")]
    parts = {rate: _value(result, f"dlambda_dn_part.{rate}.k") for rate in RATE_NAMES}
    total = sum(parts.values())
    if not any(abs(part) > 1e-9 for part in parts.values()):
        return "No rate changes with density, so neither does growth."
    size = f"At K, the slope of the growth rate λ on N/K is {_said(result, 'dlambda_dn.k')}."
    leader = min(parts, key=lambda rate: parts[rate])
    if total >= 0 and not _unclear(result, "dlambda_dn.k"):
        return f"Density does not hold this population back. {size}"
    opening = f"Crowding slows growth most through {RATE_LABELS[leader].lower()}"
    if leader in unclear or _unclear(result, "dlambda_dn.k"):
        return f"These data cannot tell through which rate, if any, crowding slows growth most. {size}"
    if parts[rising := max(parts, key=lambda rate: parts[rate])] > 1e-9:
        improving = "" if rising in unclear else f", while {RATE_LABELS[rising].lower()} improves with it"
        return f"{opening}{improving}. {size}"
    return (
        f"{opening}. The two survivals together carry {percent(1 - parts['fecundity'] / total)} of its effect. {size}"
    )


def elasticity(result: Growth) -> str:
    keys = "elasticity.adult.k", "elasticity.fecundity.k"
    adult, others = (_said(result, key, lambda value: f"{figures(value)}%") for key in keys)
    (lowest, highest), (least, most) = (_ends(result, key) for key in keys)
    verdict = "No rate clearly matters most." if result.intervals else "The rates matter about equally."
    if adult != others and lowest > most:
        verdict = "Adult survival matters most."
    elif adult != others and least > highest:
        verdict = "Fecundity and juvenile survival matter most."
    return (
        f"{verdict} At K, 1% more adult survival raises the growth rate from local births and deaths by {adult}, and "
        f"1% more fecundity or juvenile survival by {others}."
    )


def variance(result: Growth) -> str:
    if "variance_share" in result.reasons:
        return result.reasons["variance_share"]
    shares = {part: _value(result, f"variance_share.{part}.k") for part in (*RATE_NAMES, "covariance")}
    leader = max(shares, key=lambda part: shares[part])
    what = "the rates' rising and falling together" if leader == "covariance" else RATE_LABELS[leader].lower()
    lowest, _ = _ends(result, f"variance_share.{leader}.k")
    if result.intervals and lowest < sorted(shares.values())[-2]:
        share = _said(result, f"variance_share.{leader}.k", percent)
        return f"No source of variance in growth is clearly the largest. The likeliest is {what}, with {share} at K."
    said = (
        f"At K, the largest share of the variance in growth between years, "
        f"{_said(result, f'variance_share.{leader}.k', percent)}, comes from {what}."
    )
    if leader == "covariance":
        single = max(RATE_NAMES, key=lambda rate: shares[rate])
        said += f" Of the single rates, {RATE_LABELS[single].lower()} gives most, {percent(shares[single])}."
    elif shares["covariance"] < -0.1:
        said += f" Good years for one rate are bad for another, which takes off {percent(-shares['covariance'])}."
    if "correlations" in result.assumed:
        said += " The correlations between the rates are assumed."
    low, at_k = (percent(_value(result, f"variance_share.adult.{at}")) for at in ("low", "k"))
    return f"{said} Adult survival's share goes from {low} at a quarter of K to {at_k} at K."


def rates(result: Growth) -> str:
    fecundity, juvenile, adult = (_change(_value(result, f"ratio.{rate}")) for rate in RATE_NAMES)
    return (
        f"As the population grows from a quarter of its carrying capacity K to K, fecundity {fecundity}, juvenile "
        f"survival {juvenile} and adult survival {adult}."
    )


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


def _unclear(result: Growth, key: str) -> bool:
    return key in result.intervals and not excludes_zero(result.intervals[key])


def _said(result: Growth, key: str, show: Callable[[float], str] = figures) -> str:
    return estimate(_value(result, key), result.intervals.get(key), show)


def _ends(result: Growth, key: str) -> tuple[float, float]:
    """Those of its interval, or the value twice."""
    low, high = result.intervals.get(key, (None, None))
    return _value(result, key) if low is None else low, _value(result, key) if high is None else high


def _course(result: Growth, key: str) -> str:
    """What a growth rate means, claiming no more than its interval does."""
    change, (low, high) = _value(result, key) - 1, _ends(result, key)
    if abs(change) < 0.005:
        return "hold steady" if low == high else "about hold steady"
    return f"{'perhaps ' * (low < 1 < high)}{'grow' if change > 0 else 'shrink'} by {percent(abs(change))} a year"


def _change(ratio: float) -> str:
    return (
        "stays the same"
        if abs(ratio - 1) < 5e-4
        else f"{'falls' if ratio < 1 else 'rises'} by {percent(abs(ratio - 1))}"
    )
