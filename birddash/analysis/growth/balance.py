"""Balancing a life history, so that the population holds steady at K."""

import math
from dataclasses import replace

from birddash.data import DataError, LifeHistory, Rate
from birddash.data.kinds import RATE_NAMES
from birddash.data.logit_normal import centre_for
from birddash.data.natural_rates import MARGIN, to_natural


def rescaled(life: LifeHistory, name: str) -> LifeHistory:
    """The life history with one rate's intercept moved so that λ(K) = 1, which is where p + q·f = 1."""
    fledglings, juvenile, adult = (to_natural(each, getattr(life, each)).at_k for each in RATE_NAMES)
    rate: Rate = getattr(life, name)
    needed = {
        "fecundity": 2 * (1 - adult) / juvenile,
        "juvenile": 2 * (1 - adult) / fledglings,
        "adult": 1 - juvenile * fledglings / 2,
    }[name]
    if needed <= MARGIN or (name != "fecundity" and needed >= 1 - MARGIN):
        label = name if name == "fecundity" else f"{name} survival"
        raise DataError(f"For numbers to hold at K, {label} would have to be {needed:.2f}. Rescale another rate.")
    centre = math.log(needed) - rate.sd**2 / 2 if name == "fecundity" else centre_for(needed, rate.sd)
    return replace(life, **{name: replace(rate, intercept=centre - rate.slope)})  # type: ignore[arg-type]
