"""Each way of looking at the curves against density, for a life history and for a fit."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from birddash.analysis.growth import Growth
from birddash.cards.card import Method
from birddash.figures.frame import Figure
from birddash.topics.shared import growth_figures as drawn
from birddash.topics.shared import growth_wording as told


class View(NamedTuple):
    answer: Callable[[Growth], str]
    figure: Callable[[Sequence[Growth]], Figure]
    method: Method
    curves: tuple[str, ...]  # for `curve_table`


VIEWS = {
    "growth": View(
        told.growth_rate, drawn.growth_rate_figure, told.GROWTH_METHOD, ("lambda", "var_lambda", "generation_time")
    ),
    "slope": View(told.slope, drawn.slope_figure, told.SLOPE_METHOD, ("dlambda_dn", "dlambda_dn_part")),
    "elasticity": View(told.elasticity, drawn.elasticity_figure, told.ELASTICITY_METHOD, ("elasticity",)),
    "variance": View(told.variance, drawn.variance_figure, told.VARIANCE_METHOD, ("var_lambda", "variance_share")),
    "rates": View(told.rates, drawn.rates_figure, told.RATES_METHOD, ("rates",)),
}
