"""One test, fixed in advance, of whether climate and density interact in a rate.

AICc over six forms of interaction finds one too readily, and the forms with slopes by age lean on differences between
classes that posterior means have mostly lost. This test compares years alone: Ricker's k, with common slopes.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.age_structured.forms import FORMS
from birddash.analysis.age_structured.mixed import Likelihood, RateModel
from birddash.analysis.age_structured.rows import Rows
from birddash.analysis.climate.least_squares import k_limit
from birddash.analysis.results import Interval

TESTED, NULL = "ricker_common", "additive"


@dataclass(frozen=True)
class InteractionTest:
    """The test of whether climate and density interact in one rate.

    Attributes
    ----------
    k
        The interaction of the Ricker form with common slopes.
    p_value, found
        The p value against the additive form, and whether it is below 5%.
    intervals
        Under "k", its profile-likelihood interval. An end is None where it passes ±2.
    """

    k: float
    p_value: float
    found: bool
    intervals: dict[str, Interval]


def interaction_test(models: dict[str, RateModel], rows: Rows) -> InteractionTest | None:
    """The likelihood ratio is read as an F statistic on the years, which corrects it for their small number."""
    if TESTED not in models or NULL not in models:
        return None
    tested, years = models[TESTED], rows.year_sizes.size
    gain = max(2 * (tested.log_likelihood - models[NULL].log_likelihood), 0)
    p_value = float(scipy.special.fdtrc(1, tested.freedom, tested.freedom * np.expm1(min(gain / years, 500))))
    allowed = years * np.log1p(scipy.special.fdtri(1, tested.freedom, 0.95) / tested.freedom)
    likelihood, k = Likelihood(FORMS[TESTED], rows), float(tested.coefficients["k"][0])
    ratio = likelihood.start(tested)[0]

    def excess(other: float) -> float:
        return likelihood.best(np.array([ratio, other]), hold_k=True)[0] + 2 * tested.log_likelihood - allowed

    def end(limit: float) -> float | None:
        # The profile can have a second hollow across 0, so search inwards from the limit.
        steps = np.linspace(limit, k, 9)
        inside = next((at for at, step in enumerate(steps) if excess(step) <= 0), None)
        return float(scipy.optimize.brentq(excess, steps[inside - 1], steps[inside], xtol=1e-3)) if inside else None

    limit = k_limit("ricker", rows.climate)
    return InteractionTest(k, p_value, p_value < 0.05, {"k": (end(-limit), end(limit))})
