"""What the cards that follow from the rate models share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from birddash.analysis.age_structured.estimates import Curve, ModelBasis
from birddash.analysis.age_structured.population import VARIANTS, WITH, WITHOUT, form_label
from birddash.cards.address import link
from birddash.cards.card import Analysis, Card, Method
from birddash.cards.settings import Settings, number
from birddash.cards.table import Table
from birddash.cards.words import estimate, figures
from birddash.data.ringing import MOST_CLASSES
from birddash.figures.frame import Figure
from birddash.topics.shared.rate_models import EXAMPLE, NEEDS

R = TypeVar("R")

BOTH_VARIANTS = (
    "With the interaction, each rate takes its best form among those that have one, and without it the best among "
    "the rest. For immigrants the interaction is the logistic, which is used if its ceiling is identified. A form that "
    "you choose stands in both, less its interaction in the second. The answer speaks first of the variant with an "
    "interaction if you chose one or the test found one, and otherwise of the variant without."
)
BANDS = "Intervals come from 400 draws of the rate models' coefficients."


class AgeDisplay(Settings):
    age_class: int = number("Age class in focus", 1, 1, MOST_CLASSES)


def next_step(label: str, tab: str) -> Callable[..., Mapping[str, str]]:
    return lambda *_: {f"Next: {label}": link(tab=tab)}


def weather(variable: str, sds: float) -> str:
    """E in words: temperature 2 standard deviations below average."""
    if not round(sds, 1):
        return f"average {variable}"
    size = f"{abs(round(sds, 1)):g}"
    return f"{variable} {size} standard deviation{'s' * (size != '1')} {'above' if sds > 0 else 'below'} average"


def the_other(basis: ModelBasis, finding: str) -> str:
    """A sentence on the variant that the answer does not lead with, unless both are one model."""
    if basis.forms[WITH] == basis.forms[WITHOUT]:
        return ""
    return f" {'With' if basis.other == WITH else 'Without'} an interaction of climate and density, {finding}."


def stated(curve: Curve, at: int | tuple[int, ...], show: Callable[[float], str] = figures) -> str:
    return estimate(float(curve.value[at]), curve.interval(at), show) if np.isfinite(curve.value[at]) else "unknown"


def briefly(curve: Curve, at: int | tuple[int, ...], show: Callable[[float], str] = figures) -> str:
    return show(float(curve.value[at])) if np.isfinite(curve.value[at]) else "unknown"


def cells(curve: Curve, at: int | tuple[int, ...]) -> tuple[float, float, float]:
    return float(curve.value[at]), float(curve.low[at]), float(curve.high[at])


def curve_table(heading: str, along: Sequence[Any], curves: Mapping[tuple[str, str], Curve]) -> Table:
    """From curves by variant and quantity."""
    rows = [
        (VARIANTS[variant], quantity, place, *cells(curve, at))
        for (variant, quantity), curve in curves.items()
        for at, place in enumerate(along)
    ]
    return Table(("Model", "Quantity", heading, "Estimate", "Low", "High"), rows)


def used(basis: ModelBasis) -> str:
    variants = (
        f"{VARIANTS[name]}: {'; '.join(f'{rate}, {form_label(rate, form)}' for rate, form in forms.items())}."
        for name, forms in basis.forms.items()
    )
    return f"{basis.name}, rates of {basis.years}; {basis.timing}. {' '.join(variants)}"


def model_card(
    id: str,
    question: str,
    analysis: Analysis[Any, R],
    answer: Callable[[R], str],
    figure: Callable[[R], Figure] | None,
    table: Callable[[R], Table],
    method: Method,
    **rest: Any,
) -> Card[R]:
    """A wide card with no display settings, for a result that has a `basis`."""
    return Card(
        id,
        question,
        NEEDS,
        EXAMPLE,
        analysis,
        answer,
        (figure) if figure else None,
        table,
        method,
        used=lambda result: used(result.basis),
        wide=True,
        **rest,
    )
