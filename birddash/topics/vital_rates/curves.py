"""The life-history curves of the fit, with credible bands."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from birddash.analysis.growth import Growth
from birddash.analysis.growth.result import UNREGULATED
from birddash.analysis.vital_rates import VitalRates
from birddash.cards.card import Card, Method
from birddash.cards.settings import Settings, select
from birddash.cards.words import estimate, figures
from birddash.figures.frame import Figure
from birddash.topics.shared import growth_figures as drawn
from birddash.topics.shared import growth_wording as told
from birddash.topics.shared.field_records import standing
from birddash.topics.vital_rates import wording
from birddash.topics.vital_rates.common import DOWNLOADS, fit_card, to_sliders
from birddash.topics.vital_rates.figures import with_unseen_shaded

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
    assumed = ["An assumed rate is taken as exact, so its part here is assumed too."] * bool(fit.assumed)
    return *fit.caveats, beyond, *_clear_caveats(fit.growth), *wording.limits(fit), *assumed


def _clear_caveats(growth: Growth) -> tuple[str, ...]:
    """The caveats of the mean curve, less those that its bands do not bear out."""
    low, high = growth.intervals["lambda.k"]
    unbalanced = not (low or 0) <= 1 <= (high or 0)
    unregulated = not _includes_zero(growth, "dlambda_dn.k")
    return tuple(each for each in growth.caveats if (unregulated if each == UNREGULATED else unbalanced))


class _Curve(NamedTuple):
    label: str
    answer: Callable[[VitalRates], str]
    figure: Callable[[Sequence[Growth]], Figure]
    method: Method


_CURVES = {
    "growth": _Curve("Growth rate", _growth_rate, drawn.growth_rate_figure, told.GROWTH_METHOD),
    "slope": _Curve("Through which rate density acts", _slope, drawn.slope_figure, told.SLOPE_METHOD),
    "elasticity": _Curve(
        "Which rate matters most",
        lambda fit: told.elasticity(fit.growth),
        drawn.elasticity_figure,
        told.ELASTICITY_METHOD,
    ),
    "variance": _Curve(
        "Which rate makes it vary", lambda fit: told.variance(fit.growth), drawn.variance_figure, told.VARIANCE_METHOD
    ),
}
_TABLED = (
    "lambda",
    "var_lambda",
    "generation_time",
    "rates",
    "dlambda_dn",
    "dlambda_dn_part",
    "elasticity",
    "variance_share",
)


class CurveChoice(Settings):
    fitted_curve: str = select("Curve", "growth", {name: each.label for name, each in _CURVES.items()})


CURVES: Card[VitalRates] = replace(
    fit_card(
        "fitted-growth-rate",
        "How does its growth change as it fills up?",
        _growth_rate,
        lambda fit, display: with_unseen_shaded(_CURVES[display.fitted_curve].figure([fit.growth]), *_seen(fit)),
        lambda fit: told.curve_table([fit.growth], *_TABLED),
        Method(
            " ".join(each.method.text for each in _CURVES.values()) + _BANDS,
            [equation for each in _CURVES.values() for equation in each.method.equations],
            told.GROWTH_METHOD.papers,
        ),
        _growth_notes,
        CurveChoice,
        downloads=DOWNLOADS,
        links=to_sliders,
        replaces=("fitted-density-dependence", "fitted-elasticity", "fitted-variance-shares"),
    ),
    answer=lambda fit, display: standing(fit.convergence) + _CURVES[display.fitted_curve].answer(fit),
)
