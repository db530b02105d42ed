"""The life-history curves of the fit, with credible bands."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from birddash.analysis.growth import Growth
from birddash.analysis.growth.result import UNREGULATED
from birddash.analysis.vital_rates import VitalRates
from birddash.cards.card import Card, Method
from birddash.cards.words import estimate, figures
from birddash.figures.frame import Figure
from birddash.topics.growth import curves as methods
from birddash.topics.growth import figures as drawn
from birddash.topics.growth import wording as told
from birddash.topics.vital_rates import wording
from birddash.topics.vital_rates.figures import with_unseen_shaded
from birddash.topics.vital_rates.fit import fit_card, to_sliders

_BANDS = " Each curve is the mean over posterior draws of the fit to the field records, and its band holds 95% of them."


def _growth_rate(fit: VitalRates) -> str:
    if not _includes_zero(fit.growth, "dlambda_dn.k"):
        return told.growth_rate(fit.growth)
    at_k = estimate(fit.growth.estimates["lambda.k"] or 0, fit.growth.intervals["lambda.k"], lambda x: figures(x, 3))
    return (
        f"The data do not show that growth changes with density. At the carrying capacity K, the growth rate λ from "
        f"local births and deaths alone is {at_k}, where 1 is steady."
    )


def _slope(fit: VitalRates) -> str:
    if wording.falling(fit):
        unclear = [rate for rate, found in fit.rates.items() if found.with_density == "unclear"]
        return told.slope(fit.growth, unclear)
    slope = estimate(fit.growth.estimates["dlambda_dn.k"] or 0, fit.growth.intervals["dlambda_dn.k"])
    return f"No rate is seen to fall with density. At K, the slope of the growth rate λ on N/K is {slope}."


def _includes_zero(growth: Growth, key: str) -> bool:
    low, high = growth.intervals[key]
    return (low or 0) <= 0 <= (high or 0)


def _seen(fit: VitalRates) -> tuple[float, float]:
    return min(each.grid[0] for each in fit.rates.values()), max(each.grid[-1] for each in fit.rates.values())


def _growth_notes(fit: VitalRates) -> tuple[str, ...]:
    low, high = _seen(fit)
    beyond = f"The records cover {low:.0%} to {high:.0%} of K. In the shaded parts, every curve is extrapolated."
    return *fit.caveats, beyond, *_clear_caveats(fit.growth), *wording.limits(fit)


def _clear_caveats(growth: Growth) -> tuple[str, ...]:
    """The caveats of the mean curve, less those that its bands do not bear out."""
    low, high = growth.intervals["lambda.k"]
    unbalanced = not (low or 0) <= 1 <= (high or 0)
    unregulated = not _includes_zero(growth, "dlambda_dn.k")
    return tuple(each for each in growth.caveats if (unregulated if each == UNREGULATED else unbalanced))


def _assumed_notes(fit: VitalRates) -> list[str]:
    return ["An assumed rate is taken as exact, so its part here is assumed too."] * bool(fit.assumed)


def _card(
    id: str,
    question: str,
    answer: Callable[[VitalRates], str],
    figure: Callable[[Sequence[Growth]], Figure],
    groups: tuple[str, ...],
    method: Method,
    notes: Callable[[VitalRates], Sequence[str]] = _assumed_notes,
    **rest: Any,
) -> Card[VitalRates]:
    return fit_card(
        id,
        question,
        answer,
        lambda fit: with_unseen_shaded(figure([fit.growth]), *_seen(fit)),
        lambda fit: told.curve_table([fit.growth], *groups),
        replace(method, text=method.text + _BANDS),
        notes,
        **rest,
    )


GROWTH_RATE = _card(
    "fitted-growth-rate",
    "Does this population's growth slow as it fills up?",
    _growth_rate,
    drawn.growth_rate_figure,
    ("lambda", "var_lambda", "generation_time", "rates"),
    methods.GROWTH_METHOD,
    _growth_notes,
    with_downloads=True,
    links=to_sliders,
)
SLOPE = _card(
    "fitted-density-dependence",
    "Through which rate does density act on it?",
    _slope,
    drawn.slope_figure,
    ("dlambda_dn", "dlambda_dn_part"),
    methods.SLOPE_METHOD,
)
ELASTICITY = _card(
    "fitted-elasticity",
    "Which rate matters most to its growth?",
    lambda fit: told.elasticity(fit.growth),
    drawn.elasticity_figure,
    ("elasticity",),
    methods.ELASTICITY_METHOD,
    lambda fit: (told.COINCIDE, *_assumed_notes(fit)),
)
VARIANCE = _card(
    "fitted-variance-shares",
    "Which rate makes its good and bad years?",
    lambda fit: told.variance(fit.growth),
    drawn.variance_figure,
    ("var_lambda", "variance_share"),
    methods.VARIANCE_METHOD,
)
