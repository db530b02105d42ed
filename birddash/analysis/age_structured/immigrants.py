"""Poisson models of the yearly immigrants, with a normal year effect on the log scale.

All forms are cases of 1/mean = exp(−intercept − climate·E − local·N_local) + 1/U. With a finite U that is the
logistic U/(1 + exp(θ0 + θ1·E + B·N_local)); with an infinite one it is log-linear.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.age_structured.rows import Rows
from birddash.analysis.core.intervals import t_interval
from birddash.analysis.core.selection import aicc
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats

# The free ones among intercept, climate, local and 1/U.
_FREE = {"constant": [0], "climate": [0, 1], "local": [0, 2], "log_linear": [0, 1, 2], "logistic": [0, 1, 2, 3]}
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(11)
_SMALLEST_SD = 1e-4
_FURTHEST_ABOVE_CEILING = 1.0  # that a parameter draw may take the log mean
UNIDENTIFIED = "The data show no ceiling on immigrants: a model without one fits about as well."


@dataclass(frozen=True, eq=False)
class ImmigrantModel:
    """One form of the mean number of immigrants: 1/mean = exp(−intercept − climate·E − local·N) + 1/U.

    Attributes
    ----------
    form
        Its name.
    aicc, log_likelihood, parameters
        The AICc, and what it is made of.
    intercept, climate, local
        The coefficients. N is the number of local females.
    year_sd
        The sd of the year effect on the log scale.
    U, theta0, theta1, B
        The ceiling, and the same curve in the paper's form U/(1 + exp(θ0 + θ1·E + B·N)). None without a ceiling.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    covariance
        Of the intercept, climate, local and 1/U.
    year_effects
        The most likely one in each fitted year.
    """

    form: str
    aicc: float
    log_likelihood: float
    parameters: int
    intercept: float
    climate: float
    local: float
    year_sd: float
    U: float | None
    theta0: float | None
    theta1: float | None
    B: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    covariance: Floats = bulk()
    year_effects: Floats = bulk()


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The log of the mean number of immigrants. Arrays end with an axis of parameter draws, which may be 1 long."""

    fit: ImmigrantModel
    errors: Floats | None = None  # in intercept, climate, local and 1/U

    def __call__(self, local: Floats, climate: Floats) -> Floats:
        """The logistic is linearised in its errors: its parameters trade off along curves that normal draws leave."""
        fit, errors = self.fit, np.zeros(4) if self.errors is None else self.errors
        linear = fit.intercept + fit.climate * climate + fit.local * local
        shift = errors[0] + errors[1] * climate + errors[2] * local
        if fit.U is None:
            return linear + shift
        filled = scipy.special.expit(linear - np.log(fit.U))
        below_ceiling = -np.logaddexp(0, np.log(fit.U) - linear) + (1 - filled) * shift - filled * fit.U * errors[3]
        return np.log(fit.U) + np.minimum(below_ceiling, _FURTHEST_ABOVE_CEILING)


def poisson_lognormal(counts: Floats, mean: Floats, sd: float) -> tuple[float, Floats, float, Floats]:
    """By adaptive quadrature: ln L, its derivatives in each log `mean` and in `sd`, and the likeliest year effects."""
    effect = (np.log(counts + 0.5) - mean) * (counts + 0.5) / (counts + 0.5 + sd**-2)
    for _ in range(50):
        expected = np.exp(mean + effect)
        step = (counts - expected - effect / sd**2) / (expected + sd**-2)
        effect = effect + step.clip(-1, 1)
        if np.abs(step).max() < 1e-7:
            break
    width = (expected + sd**-2) ** -0.5
    nodes = effect[:, None] + width[:, None] * _NODES
    logs = mean[:, None] + nodes
    terms = counts[:, None] * logs - np.exp(logs) - 0.5 * (nodes / sd) ** 2 + 0.5 * _NODES**2 + np.log(_WEIGHTS)
    peak = terms.max(axis=1, keepdims=True)
    weights = np.exp(terms - peak)
    mass = weights.sum(axis=1, keepdims=True)
    rows = (peak + np.log(mass))[:, 0] + np.log(width / sd / np.sqrt(2 * np.pi)) - scipy.special.gammaln(counts + 1)
    scores = weights / mass * (counts[:, None] - np.exp(logs))
    return float(rows.sum()), scores.sum(axis=1), float(np.sum(scores * nodes) / sd), effect


def fit_immigrants(form: str, rows: Rows, simpler: ImmigrantModel | None = None) -> ImmigrantModel | None:
    """None where the rows are too few for the form, or cannot tell its terms apart."""
    free, size, typical = _FREE[form], rows.response.size // rows.copies, float(rows.response.mean())
    centre, spread = float(rows.density.mean()), float(rows.density.std()) or 1.0
    design = np.column_stack([np.ones(rows.climate.size), rows.climate, (rows.density - centre) / spread])
    linear = [at for at in free if at < 3]
    if size <= len(free) + 2 or np.linalg.matrix_rank(design[:, linear], rtol=1e-9) < len(linear):
        return None

    def evaluate(point: Floats) -> tuple[float, Floats, Floats, Floats, Floats]:
        """The point is the three coefficients, typical/U and the sd, for a mean in units of `typical`."""
        unbounded = np.exp(-(design @ point[:3]).clip(-15, 15))
        relative = 1 / (unbounded + point[3])
        value, in_mean, in_sd, effects = poisson_lognormal(rows.response, np.log(typical * relative), point[4])
        slopes = design * (unbounded * relative)[:, None]
        gradient = np.array([*(in_mean @ slopes), -in_mean @ relative, in_sd])
        return -value / rows.copies, -gradient / rows.copies, slopes, relative, effects

    limits = [(-15.0, 15.0), (-5.0, 5.0), (-5.0, 5.0), (0.0, 1.5)]
    bounds = [limit if at in free else (0.0, 0.0) for at, limit in enumerate(limits)] + [(_SMALLEST_SD, 5.0)]
    starts = [np.array([0, 0, 0, 0, 0.3])]
    if form == "logistic" and simpler:
        climate, local, sd = simpler.climate, simpler.local * spread, max(simpler.year_sd, 0.05)
        starts = [np.array([-np.log(1 - v), climate / (1 - v), local / (1 - v), v, sd]) for v in (0, 0.6)]
    options = {"jac": True, "bounds": bounds, "options": {"ftol": 1e-12}}
    best = min((scipy.optimize.minimize(lambda x: evaluate(x)[:2], x, **options) for x in starts), key=lambda x: x.fun)
    point, (loss, _, slopes, relative, effects) = best.x, evaluate(best.x)

    ceiling = typical / float(point[3]) if point[3] > 1e-6 else None
    uncertain = free if ceiling else linear
    weighted = np.column_stack([slopes, -relative]) / np.sqrt(1 / (typical * relative) + point[4] ** 2)[:, None]
    per_bird = np.diag([1, 1, 1 / spread, 1 / typical])
    per_bird[0, 2] = -centre / spread
    root = per_bird[:, uncertain] @ np.linalg.pinv(weighted[:, uncertain])
    covariance = root @ root.T * rows.copies * size / (size - len(free))
    intercept, climate, local = values = ((per_bird @ point[:4])[:3] + np.array([np.log(typical), 0, 0])).tolist()
    errors = np.sqrt(covariance.diagonal())
    names = ("intercept", "climate", "local")
    unidentified = form == "logistic" and (ceiling is None or (simpler and -loss - simpler.log_likelihood < 1.92))
    why = "The best fit has no ceiling." if form == "logistic" else "This form has no ceiling."
    return ImmigrantModel(
        form=form,
        aicc=aicc(-loss, len(free) + 1, size) or 0.0,
        log_likelihood=-loss,
        parameters=len(free) + 1,
        intercept=intercept,
        climate=climate,
        local=local,
        year_sd=float(point[4]) if point[4] > 2 * _SMALLEST_SD else 0.0,
        U=ceiling,
        theta0=float(np.log(ceiling)) - intercept if ceiling else None,
        theta1=-climate if ceiling else None,
        B=-local if ceiling else None,
        intervals={names[at]: t_interval(values[at], errors[at], size - len(free)) for at in linear},
        reasons={} if ceiling else dict.fromkeys(("U", "theta0", "theta1", "B"), why),
        caveats=(UNIDENTIFIED,) if unidentified else (),
        covariance=covariance,
        year_effects=effects.reshape(rows.copies, -1).mean(axis=0),
    )
