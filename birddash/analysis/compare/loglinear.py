"""Vital rates under the loglinear model of density regulation, for Fig. 3 of Sæther et al. (2016)."""

from dataclasses import replace

import numpy as np

from birddash.analysis.core.lines import Line
from birddash.data import LifeHistory, Rate
from birddash.data.arrays import Floats
from birddash.data.natural_rates import LOW


def loglinear_equivalent(life: LifeHistory, counts: Floats, capacity: float, loglinear_capacity: float) -> LifeHistory:
    """A life history that has, at a quarter of K and at K only, the rates of a model that is linear in ln N.

    `life` is linear in N / `capacity`. Each of its rates is regressed on ln(N / `loglinear_capacity`) over the counted
    years, which is what fitting the rates on ln N would give on average. What the new line misses joins the noise.
    """
    counted = counts[counts > 0]
    density = Line.fit(np.log(counted / loglinear_capacity), counted / capacity)

    def refitted(rate: Rate) -> Rate:
        at_k = rate.intercept + rate.slope * density.intercept
        slope = rate.slope * density.slope * -np.log(LOW) / (1 - LOW)
        return Rate(float(at_k - slope), float(slope), float(np.sqrt(rate.sd**2 + rate.slope**2 * density.variance)))

    rates = refitted(life.fecundity), refitted(life.juvenile), refitted(life.adult)
    return replace(life, fecundity=rates[0], juvenile=rates[1], adult=rates[2], intervals=())
