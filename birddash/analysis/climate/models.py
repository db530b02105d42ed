"""The four models of density and climate, ranked by AICc (after Gamelon et al. 2017, eqs 1–4, for counts alone)."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.climate.bias import calibrated
from birddash.analysis.climate.least_squares import INTERACTIONS, MODELS, Fit, fit_model, k_limit
from birddash.analysis.climate.response import WinterResponse, winter_responses
from birddash.analysis.climate.transitions import Transitions, transitions_of, turned_weather
from birddash.analysis.core.intervals import excludes_zero, variance_interval
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.core.readable import Result
from birddash.analysis.core.selection import akaike_weights
from birddash.analysis.results import Interval, bulk
from birddash.analysis.state_space import Stationarity, posterior_of, stationarity_of
from birddash.analysis.state_space.judging import judge
from birddash.data import Series
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import Climate
from birddash.data.years import describe_years

BEST = "best"  # in place of a model's name: the one of the four with the lowest AICc


@dataclass(frozen=True)
class ClimateModel:
    """One regression: Δln N = r + c·E − β·N·g(E) + noise.

    Attributes
    ----------
    r, c, beta
        The growth of a small population, the effect of one sd of the weather, and the effect of density.
    k
        How the weather changes the effect of density, or None in a model without that.
    sigma2
        The residual variance, which holds any counting error too.
    aicc, delta_aicc, weight
        The model's AICc, its distance from the lowest, and its Akaike weight.
    intervals, reasons, caveats
        95% intervals by the names above, why a value is None, and sentences on what limits the result.
    """

    r: float
    c: float
    beta: float
    k: float | None
    sigma2: float
    aicc: float | None
    delta_aicc: float | None
    weight: float | None
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]


@dataclass(frozen=True)
class Basis:
    """What a climate result rests on.

    Attributes
    ----------
    population, unit, variable
        The names of the population, its unit and the climate variable.
    years
        The years in which the fitted changes end.
    baseline, mean, sd
        The years on which the variable is standardised, and its mean and sd in them.
    timing
        Which weather acts on which change, in words.
    """

    population: str
    unit: str
    variable: str
    years: str
    baseline: str
    mean: float
    sd: float
    timing: str


@dataclass(frozen=True)
class ClimateModels(Result):
    """The four regressions of growth on density and weather.

    Attributes
    ----------
    basis, transitions
        The population, years and weather behind them, and the number of changes fitted.
    best, models
        The name of the one with the lowest AICc, and each by its name.
    interacts
        Whether an interaction ranks first, its interval leaves out zero, and the wrong years' weather seldom shows one.
    drawn, winters
        The name of one of them, and its growth and equilibrium from cold winters to mild.
    caveats
        Sentences on what limits the result.
    stationarity
        Whether the counts keep to one level, as the regressions assume.
    observed
        Four rows, with a column for each change: the year that it ends in, N, Δln N and E.

    Examples
    --------
    >>> from birddash.analysis import climate_models
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> found = climate_models(study.populations["Dipper"], climate_of(study["climate"]))
    >>> list(found.models)
    ['density', 'additive', 'ricker', 'beverton_holt']
    """

    basis: Basis
    transitions: int
    best: str
    models: dict[str, ClimateModel]
    interacts: bool
    drawn: str
    winters: tuple[WinterResponse, ...]
    caveats: tuple[str, ...]
    stationarity: Stationarity
    observed: Floats = bulk()


def climate_models(
    series: Series, climate: Climate, *, model: str | None = None, census_cv: float | None = None, seed: int = 1
) -> ClimateModels:
    """Fit Δln N = r + c·E − β·N·g(E) by least squares, for each of the four g.

    These reproduce the forms of Gamelon et al. (2017), and take the counts as exact. For the weather's effect on
    counts with error, gaps or a trend, see `climate_fans`. Intervals are profile likelihood, moved by simulation to
    allow for the bias of β. The estimates are not moved.

    Parameters
    ----------
    series, climate
        The counts, and the observed weather that acts on their changes.
    model, seed
        The regression whose curves are drawn, by default the best, and the seed of their bands.
    census_cv
        The counting error, as in `fit_state_space`. It bears on `stationarity` alone.

    Returns
    -------
    ClimateModels
        The models "density", "additive", "ricker" and "beverton_holt", ranked by AICc.

    Raises
    ------
    DataError
        If the counts and the weather share fewer than five changes from one year to the next.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> study = example("dipper")
    >>> (series,), climate = study.populations.values(), climate_of(study["climate"])
    >>> climate_models(series, climate).models["additive"].c > 0
    True
    """
    data = transitions_of(series, climate)
    fits = {name: fit_model(name, data) for name in MODELS}
    ranked = akaike_weights({name: fit.aicc for name, fit in fits.items() if fit.aicc is not None})
    models = {name: _summary(fit, *ranked.get(name, (None, None))) for name, fit in fits.items()}
    best = next(iter(ranked), "density")
    drawn = fits.get(model or best, fits[best])
    return ClimateModels(
        basis_of(series, climate, data.years),
        len(data),
        best,
        models,
        best in INTERACTIONS and excludes_zero(models["ricker"].intervals["k"]) and _stands_out(data, climate),
        drawn.model,
        winter_responses(drawn, climate, seed),
        (*models[best].caveats, *data.caveats),
        stationarity_given(series, climate, census_cv),
        np.array([data.years, data.start, data.growth, data.climate]),
    )


def _stands_out(data: Transitions, climate: Climate) -> bool:
    """Whether N·E explains more growth than with 95% of the wrong years. Its interval trusts a few odd years."""
    gains, size = [], data.start / data.start.mean() - 1
    for weather in turned_weather(climate, data)[1]:
        design = np.column_stack([np.ones(len(data)), size, weather, size * weather])
        gains.append(least_squares(design[:, :3], data.growth).rss / least_squares(design, data.growth).rss)
    return bool(np.mean(np.greater(gains, gains[len(gains) // 2])) < 0.05)


def stationarity_given(series: Series, climate: Climate, census_cv: float | None) -> Stationarity:
    """A crash or a freak year that the weather explains is what these models are for, and is not held against them."""
    alone = stationarity_of(series, census_cv)
    if alone.steady:
        return alone
    given_weather = judge(posterior_of(series, census_cv, climate)).stationarity
    return given_weather if given_weather.steady else alone


def basis_of(series: Series, climate: Climate, years: Ints) -> Basis:
    """`years` are those in which the fitted changes end."""
    return Basis(
        series.name,
        series.unit,
        climate.name,
        describe_years(years.tolist()),
        f"{climate.baseline_years[0]}–{climate.baseline_years[-1]}",
        climate.mean,
        climate.sd,
        climate.timing(int(years[-1])),
    )


def chosen_fit(data: Transitions, model: str) -> Fit:
    fits = (fit_model(name, data) for name in (MODELS if model == BEST else [model]))
    return min(fits, key=lambda fit: np.inf if fit.aicc is None else fit.aicc)


def _summary(fit: Fit, delta: float | None, weight: float | None) -> ClimateModel:
    r, c, beta = fit.best.coefficients[0].tolist()
    k = float(fit.best.k[0]) if fit.model in INTERACTIONS else None
    reasons = {} if k is not None else {"k": "In this model the climate does not change the effect of density."}
    if fit.aicc is None:
        reasons |= dict.fromkeys(("aicc", "delta_aicc", "weight"), "There are too few years for so many parameters.")
    caveats = []
    if k is not None and abs(k) > 0.999 * k_limit(fit.model, fit.data.climate):
        caveats.append("The interaction k lies at the end of its allowed range, so the counts do not settle its size.")
    intervals = profile_intervals(fit)
    if beta <= 0:
        caveats.append("Growth does not slow as numbers rise: these counts show no regulation.")
    elif (intervals["beta"][0] or 0) <= 0:
        caveats.append("Crowding has no clear effect, so these counts could come from a population without regulation.")
    return ClimateModel(r, c, beta, k, fit.sigma2, fit.aicc, delta, weight, intervals, reasons, tuple(caveats))


def profile_intervals(fit: Fit) -> dict[str, Interval]:
    slack, profile = fit.slack(), calibrated(fit)
    inside = slack >= min(0, slack.max())
    reach = np.sqrt(slack.clip(0)[inside, None] * profile.variances[inside])
    centres = profile.coefficients[inside]
    lows, highs = (centres - reach).min(axis=0).tolist(), (centres + reach).max(axis=0).tolist()
    intervals: dict[str, Interval] = dict(zip(("r", "c", "beta"), zip(lows, highs, strict=True), strict=True))
    if fit.model == "density":
        del intervals["c"]
    if fit.model in INTERACTIONS:
        low, high = profile.k[inside][[0, -1]].tolist()
        limit = k_limit(fit.model, fit.data.climate) * (1 - 1e-9)
        intervals["k"] = (low if low > -limit else None, high if high < limit else None)
    return intervals | {"sigma2": variance_interval(fit.sigma2, fit.freedom)}
