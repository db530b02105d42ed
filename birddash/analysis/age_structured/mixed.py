"""Linear mixed models of a rate by age, with the year as a random intercept, by maximum likelihood.

Given the ratio of the two variances and k, the fit is least squares on rows from which a share of their year's mean
is taken. Only that ratio and k are searched for.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.age_structured.forms import TERMS, Form, crowding_and_slope
from birddash.analysis.age_structured.rows import Rows
from birddash.analysis.climate.least_squares import k_limit
from birddash.analysis.core.intervals import t_interval
from birddash.analysis.core.selection import aicc
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats

_LARGEST_RATIO = 16.0  # ln(1 + year variance / residual variance); reached when the classes move in parallel
_K_STARTS = np.linspace(-0.9, 0.9, 7)  # as shares of k's limit


@dataclass(frozen=True, eq=False)
class RateModel:
    """One form of logit survival or log recruitment: intercept + climate·E + density·N·g(E; k).

    Attributes
    ----------
    form
        Its name.
    aicc, log_likelihood, parameters
        The AICc, and what it is made of.
    year_sd, residual_sd
        The sd of the year effect, and that of the classes about it.
    k
        The interaction, where all classes share one.
    coefficients, standard_errors
        For each term, a value for each age class, which is 0 where the form lacks the term.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    freedom
        The years, less the terms that are estimated between years.
    covariance
        Of the coefficients, term by term.
    """

    form: str
    aicc: float
    log_likelihood: float
    parameters: int
    year_sd: float
    residual_sd: float
    k: float | None
    coefficients: dict[str, Floats]
    standard_errors: dict[str, Floats]
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    freedom: int = bulk()
    covariance: Floats = bulk()


class Likelihood:
    """The deviance of one form, with the coefficients and the residual variance profiled out."""

    def __init__(self, form: Form, rows: Rows) -> None:
        self.form, self.rows = form, rows
        self.expansion = form.expansion(rows.classes)
        self.ks = {"": 0, "common": 1, "by_age": rows.classes}[form.k]
        self.linear = self.expansion.shape[1] - self.ks
        self.scale = float(rows.density.mean())
        self._picks = self.expansion.reshape(len(TERMS), rows.classes, -1)[:, rows.age]
        self._fixed = self._picks[0] + self._picks[1] * rows.climate[:, None]

    def solve(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """At (log ratio, k…): the linear coefficients, the residuals, and the derivatives in all free parameters."""
        rows, picks = self.rows, self._picks
        g, slope = crowding_and_slope(self.form.shape, picks[3][:, self.linear :] @ point[1:], rows.climate)
        design = self._fixed + picks[2] * (rows.density / self.scale * g)[:, None]
        linear = design[:, : self.linear]
        whitened = self.whiten(np.column_stack([linear, rows.response]), point[0])
        beta = np.linalg.lstsq(whitened[:, :-1], whitened[:, -1])[0]
        along_k = (picks[2][:, : self.linear] @ beta) * rows.density / self.scale * slope
        return beta.astype(float), rows.response - linear @ beta, design + picks[3] * along_k[:, None]

    def whiten(self, columns: Floats, log_ratio: float) -> Floats:
        sizes = self.rows.year_sizes
        taken = (1 - (1 + sizes * np.expm1(log_ratio)) ** -0.5) / sizes
        return columns - (taken[:, None] * (self.rows.in_year @ columns))[self.rows.year]

    def residual_variance(self, residuals: Floats, log_ratio: float) -> float:
        return max(float(np.mean(self.whiten(residuals[:, None], log_ratio) ** 2)), 1e-24)

    def deviance(self, point: Floats) -> tuple[float, Floats]:
        """−2 ln L, and its gradient."""
        rows, ratio = self.rows, np.expm1(point[0])
        _, residuals, derivatives = self.solve(point)
        variance, inflation = self.residual_variance(residuals, point[0]), 1 + rows.year_sizes * ratio
        sums = rows.in_year @ residuals / inflation
        in_ratio = (1 + ratio) * np.sum(rows.year_sizes / inflation - sums**2 / variance)
        in_k = -2 / variance * (residuals - ratio * sums[rows.year]) @ derivatives[:, self.linear :]
        deviance = residuals.size * (np.log(2 * np.pi * variance) + 1) + np.log(inflation).sum()
        return float(deviance), np.append(in_ratio, in_k)

    @property
    def largest_ratio(self) -> float:
        return _LARGEST_RATIO if self.rows.year_sizes.max() > 1 else 0.0

    def best(self, start: Floats, hold_k: bool = False) -> tuple[float, Floats]:
        limit = k_limit(self.form.shape, self.rows.climate) if self.ks else 0
        bounds = [(0, self.largest_ratio), *((k, k) if hold_k else (-limit, limit) for k in start[1:])]
        options = {"ftol": 1e-11, "maxiter": 100}
        found = scipy.optimize.minimize(self.deviance, start, jac=True, bounds=bounds, options=options)
        return float(found.fun), found.x

    def start(self, simpler: RateModel | None) -> Floats:
        """From a simpler model's variances, with the most likely of its k and a coarse grid of others."""
        ratio = np.log1p((simpler.year_sd / simpler.residual_sd) ** 2) if simpler else 1.0
        ks = [np.zeros(0)]
        if self.ks:
            ks = [np.full(self.ks, k) for k in _K_STARTS * k_limit(self.form.shape, self.rows.climate)]
            ks += [simpler.coefficients["k"][: self.ks]] if simpler else []
        points = [np.append(min(ratio, self.largest_ratio), k) for k in ks]
        return min(points, key=lambda point: self.deviance(point)[0]) if self.ks else points[0]


def fit_rate(name: str, form: Form, rows: Rows, simpler: RateModel | None = None) -> RateModel | None:
    """None where the rows are too few for the form, or cannot tell its terms apart."""
    likelihood, size = Likelihood(form, rows), rows.response.size
    parameters = likelihood.expansion.shape[1] + 1 + bool(likelihood.largest_ratio)
    freedom = rows.year_sizes.size - sum(map(bool, form.sharing))
    if size <= parameters + 1 or freedom < 2:
        return None
    deviance, point = likelihood.best(likelihood.start(simpler))
    beta, residuals, derivatives = likelihood.solve(point)
    if np.linalg.matrix_rank(derivatives[:, : likelihood.linear], rtol=1e-9) < likelihood.linear:
        return None
    variance, inverse = likelihood.residual_variance(residuals, point[0]), likelihood.whiten(derivatives, point[0])
    inverse = np.linalg.pinv(inverse).astype(float)
    per_bird = np.repeat([1, 1, 1 / likelihood.scale, 1], rows.classes)[:, None] * likelihood.expansion
    # Maximum likelihood ignores the degrees of freedom that the terms use up.
    covariance = variance * rows.year_sizes.size / freedom * (per_bird @ inverse) @ (per_bird @ inverse).T
    values, errors = (
        dict(zip(TERMS, each.reshape(len(TERMS), -1), strict=True))
        for each in (per_bird @ np.append(beta, point[1:]), np.sqrt(np.diag(covariance)))
    )
    intervals: dict[str, Interval] = {
        f"{term}_{age + 1}" if shared == "by_age" else term: t_interval(value, error, freedom)
        for term, shared in zip(TERMS, form.sharing, strict=True)
        for age, (value, error) in enumerate(zip(values[term].tolist(), errors[term].tolist(), strict=True))
        if shared
    }
    at_limit = form.k and np.abs(point[1:]).max() > k_limit(form.shape, rows.climate) * 0.999
    return RateModel(
        form=name,
        aicc=aicc(-deviance / 2, parameters, size) or 0.0,
        log_likelihood=-deviance / 2,
        parameters=parameters,
        year_sd=float(np.sqrt(variance * np.expm1(point[0]))),
        residual_sd=float(np.sqrt(variance)),
        k=float(point[1]) if form.k == "common" else None,
        coefficients=values,
        standard_errors=errors,
        intervals=intervals,
        reasons={} if form.k == "common" else {"k": "It differs by age." if form.k else "There is no interaction."},
        caveats=("The interaction k lies at the limit of its range, so the data do not pin it down.",)
        if at_limit
        else (),
        freedom=freedom,
        covariance=covariance,
    )
