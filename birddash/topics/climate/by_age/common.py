"""What the cards that follow from the rate models share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from birddash.analysis.age_structured.estimates import Curve, Curves, ModelBasis
from birddash.analysis.age_structured.forms import form_label
from birddash.analysis.age_structured.population import VARIANTS, WITH, WITHOUT
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
from birddash.figures.theme import GREEN, PURPLE

VARIANT_STYLES = {WITH: (GREEN, "solid"), WITHOUT: (PURPLE, "dash")}
BOTH_VARIANTS = (
    "With the interaction, each rate takes its best form among those that have one, and without it the best among "
    "the rest. For immigrants the interaction is the logistic, which is used if its ceiling is identified. A form that "
    "you choose stands in both, less its interaction in the second. The answer speaks of the variant with an "
    "interaction if you chose one or the test found one, and otherwise of the variant without."
)
BANDS = "Intervals come from 400 draws of the rate models' coefficients."


def weather(variable: str, sds: float) -> str:
    """E in words: temperature 2 standard deviations below average."""
    if not round(sds, 1):
        return f"average {variable}"
    size = f"{abs(round(sds, 1)):g}"
    return f"{variable} {size} standard deviation{'s' * (size != '1')} {'above' if sds > 0 else 'below'} average"


def stated(curve: Curve, at: int | tuple[int, ...], show: Callable[[float], str] = figures) -> str:
    return estimate(float(curve.value[at]), curve.interval(at), show) if np.isfinite(curve.value[at]) else "unknown"


def briefly(curve: Curve, at: int | tuple[int, ...], show: Callable[[float], str] = figures) -> str:
    return show(float(curve.value[at])) if np.isfinite(curve.value[at]) else "unknown"


def curve_rows(result: Curves, labels: Mapping[str, str], along: Sequence[Any]) -> list[tuple[Any, ...]]:
    """For each variant, the curves that `labels` names, at each place along them."""
    return [
        (VARIANTS[name], label, place, *cells)
        for name, variant in result.variants.items()
        for quantity, label in labels.items()
        for place, *cells in zip(along, *vars(variant[quantity]).values(), strict=False)
    ]


def curve_table(along: str, rows: Sequence[tuple[Any, ...]]) -> Table:
    return Table(("Model", "Quantity", along, "Estimate", "Low", "High"), rows)


def used(basis: ModelBasis) -> str:
    forms = "; ".join(f"{rate}, {form_label(rate, form)}" for rate, form in basis.forms[basis.leading].items())
    return f"{basis.name}, rates of {basis.years}; {basis.timing}. {VARIANTS[basis.leading]}: {forms}."
