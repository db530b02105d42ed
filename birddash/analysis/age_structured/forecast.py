"""Fans for the total and its parts (Gamelon et al. 2017, Fig. 4), and the same run over the past."""

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.age_structured.demography import AnnualRates
from birddash.analysis.age_structured.estimates import ModelBasis, model_caveats
from birddash.analysis.age_structured.mixed import RateModel
from birddash.analysis.age_structured.population import Choice, PopulationModel, population_models
from birddash.analysis.age_structured.projection import Paths, simulate_alike, usual_shares
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.age_structured.rows import RATES
from birddash.analysis.climate.least_squares import POLE_FLOOR
from birddash.analysis.climate.projection import AT_POLE, WITHOUT_PARAMETER_UNCERTAINTY
from birddash.analysis.climate.scenarios import Scenarios
from birddash.analysis.climate.simulation import beyond_fit, filled_in
from birddash.analysis.core.chunks import Simulated, simulate_in_chunks
from birddash.analysis.core.fans import Fan
from birddash.analysis.core.intervals import correlation_interval
from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, Progress, bulk, no_progress
from birddash.data.arrays import Floats, Ints

HINDCAST_PATHS = 2000


@dataclass(frozen=True, eq=False)
class AgeForecast(Result):
    """An age-structured projection, from `age_forecast`.

    Attributes
    ----------
    basis
        The models behind it.
    scenario, label
        The scenario's key, and its name in words.
    variants
        For "with_interaction" and "without_interaction", the fans of `total`, `immigrants`, `recruits`, and `age_1`
        onwards.
    immigrant_share
        For each variant, the immigrants' share of the birds in the last year, as a mean over the paths that have any.
    observed_share, observed_mean
        The immigrants' share in the fitted years, and the mean total.
    caveats
        What to keep in mind when reading the result, as sentences.
    years, observed
        The fitted years, and the estimated numbers in them, under the keys of the fans.

    Examples
    --------
    >>> from birddash.analysis import Choice, Demography, age_forecast, climate_scenarios
    >>> from birddash.analysis import fit_integrated_model, rate_models
    >>> from birddash.data import RingingData, climate_of
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> climate = climate_of(study["climate"])
    >>> models = rate_models(Demography.of(fit_integrated_model(records)), [climate])
    >>> scenarios = climate_scenarios(climate, models.last_year)
    >>> forecast = age_forecast(models, Choice(), scenarios, "no_change", paths=500)
    >>> final = forecast.variants[forecast.basis.leading]["total"].final
    >>> final.q025 < final.q50 < final.q975
    True
    """

    basis: ModelBasis
    scenario: str
    label: str
    variants: dict[str, dict[str, Fan]]
    immigrant_share: dict[str, float]
    observed_share: float
    observed_mean: float
    caveats: tuple[str, ...]
    years: Ints = bulk()
    observed: dict[str, Floats] = bulk()


@dataclass(frozen=True)
class Correlation:
    """A correlation.

    Attributes
    ----------
    r, intervals
        Pearson's coefficient, and its 95% interval.
    """

    r: float
    intervals: dict[str, Interval]


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """One variant run over the past.

    Attributes
    ----------
    coverage_95, coverage_50
        The shares of the estimated totals that lie inside the 95% and the 50% band.
    correlations
        Of the mean path with the estimates, for each part of the population that varies.
    fans
        Those of `total`, `immigrants`, `recruits`, and `age_1` onwards.
    """

    coverage_95: float
    coverage_50: float
    correlations: dict[str, Correlation]
    fans: dict[str, Fan] = bulk()


@dataclass(frozen=True, eq=False)
class AgeHindcast(Result):
    """The age-structured model run over the past, from `age_hindcast`.

    Attributes
    ----------
    basis
        The models behind it.
    variants
        The runs "with_interaction" and "without_interaction".
    caveats
        What to keep in mind when reading the result, as sentences.
    years, observed
        The fitted years, and the estimated numbers in them, under the keys of the fans.

    Examples
    --------
    >>> from birddash.analysis import Choice, Demography, age_hindcast, fit_integrated_model, rate_models
    >>> from birddash.data import RingingData, climate_of
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> climate = climate_of(study["climate"])
    >>> models = rate_models(Demography.of(fit_integrated_model(records)), [climate])
    >>> hindcast = age_hindcast(models, Choice())
    >>> hindcast.variants["with_interaction"].correlations["total"].r > 0
    True
    """

    basis: ModelBasis
    variants: dict[str, Reconstruction]
    caveats: tuple[str, ...]
    years: Ints = bulk()
    observed: dict[str, Floats] = bulk()


def age_forecast(
    models: RateModels,
    choice: Choice,
    scenarios: Scenarios,
    scenario: str,
    *,
    paths: int = 4000,
    parameter_uncertainty: bool = True,
    seed: int = 1,
    progress: Progress = no_progress,
) -> AgeForecast:
    """Project the females by age under a climate scenario (Gamelon et al. 2017, Fig. 4).

    Two variants, with and without an interaction of climate and density, run on from the last year's numbers
    through the same winters and the same yearly noise.

    Parameters
    ----------
    models
        From `rate_models`.
    choice
        The form of each rate. `Choice()` takes the best by AICc.
    scenarios
        From `climate_scenarios`, for the years after `models.last_year`.
    scenario
        A key of `scenarios.each`, such as "no_change".
    paths
        The number of simulated futures. Memory does not grow with it.
    parameter_uncertainty
        Whether each path draws its own coefficients.
    seed
        Seeds the simulations, so that the result repeats.
    progress
        Called now and then with the stage in words and the share of the work that is done.

    Returns
    -------
    AgeForecast
        A fan of the total and of each of its parts, for both variants.

    Raises
    ------
    DataError
        If a chosen form could not be fitted to these data, or the models are `unsettled`.

    Examples
    --------
    >>> from birddash.analysis import Choice, Demography, age_forecast, climate_scenarios
    >>> from birddash.analysis import fit_integrated_model, rate_models
    >>> from birddash.data import RingingData, climate_of
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> climate = climate_of(study["climate"])
    >>> models = rate_models(Demography.of(fit_integrated_model(records)), [climate])
    >>> scenarios = climate_scenarios(climate, models.last_year)
    >>> forecast = age_forecast(models, Choice(), scenarios, "no_change", paths=500)
    >>> list(forecast.variants["with_interaction"])
    ['total', 'immigrants', 'recruits', 'age_1', 'age_2', 'age_3', 'age_4']
    """
    models.check_level()
    rates, rng, label = models.rates, np.random.default_rng(seed), scenarios.each[scenario].label
    variants, seeds = population_models(models, choice), count(seed)
    years, at = np.append(models.last_year, scenarios.years), models.last_year - rates.years[0]
    starts = starting_numbers(models, variants, at)

    def simulate(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        climate = scenarios.each[scenario].draw(size, rng)
        drawn = population_models(models, choice, size, next(seeds)) if parameter_uncertainty else variants
        found = _groups(simulate_alike(drawn, starts, climate, rng))
        for name, model in variants.items():
            total = found[name, "total"][-1]
            found["runaway", name], found["alive", name] = total > 100 * models.typical_size, total > 0
            # Path by path, since one runaway path would swamp a ratio of sums.
            found["immigrant_share", name] = found[name, "immigrants"][-1] / np.maximum(total, 1)
            found["pole", name] = np.array([_meets_pole(getattr(models, it)[model.forms[it]], climate) for it in RATES])
        return found | {("outside", ""): beyond_fit(climate.T, _fitted_winters(models))}

    simulated = simulate_in_chunks(simulate, paths, _values_per_path(models, years), progress)
    means, outside = simulated.means, simulated.means["outside", ""]
    fans, shares, caveats = {}, {}, []
    for name in variants:
        fans[name] = _fans(label, years, simulated, name, outside)
        shares[name] = float(means["immigrant_share", name]) / max(float(means["alive", name]), 1 / paths)
        if (runaway := means["runaway", name]) > 0.025:
            caveats.append(f"Density barely limits growth: {runaway:.0%} of the paths pass 100 times today's size.")
        if means["pole", name]:
            caveats.append(AT_POLE)
    if outside[-1] >= 0.1:
        caveats.insert(0, f"By {years[-1]}, {outside[-1]:.0%} of the years have weather unlike any in the study.")
    if not parameter_uncertainty:
        caveats.append(WITHOUT_PARAMETER_UNCERTAINTY)
    if rates.by_age is None:
        caveats.append("Numbers by age were not given, so the paths start at the steady age structure.")
    both = np.isfinite(rates.total + rates.immigrants)
    return AgeForecast(
        ModelBasis.of(models, variants),
        scenario,
        label,
        fans,
        shares,
        float(rates.immigrants[both].sum() / max(rates.total[both].sum(), 1e-9)),
        models.typical_size,
        (*dict.fromkeys(caveats), *model_caveats(models, variants), *scenarios.caveats),
        rates.years,
        _observed(rates),
    )


def age_hindcast(models: RateModels, choice: Choice, seed: int = 1) -> AgeHindcast:
    """Run the age-structured model over its own years, from the first year's numbers, knowing nothing but the winters.

    Parameters
    ----------
    models
        From `rate_models`.
    choice
        The form of each rate. `Choice()` takes the best by AICc.
    seed
        Seeds the simulations, so that the result repeats.

    Returns
    -------
    AgeHindcast
        The fans of both variants, and how well they hold the estimated numbers.

    Raises
    ------
    DataError
        If a chosen form could not be fitted to these data.

    Examples
    --------
    >>> from birddash.analysis import Choice, Demography, age_hindcast, fit_integrated_model, rate_models
    >>> from birddash.data import RingingData, climate_of
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> climate = climate_of(study["climate"])
    >>> models = rate_models(Demography.of(fit_integrated_model(records)), [climate])
    >>> hindcast = age_hindcast(models, Choice())
    >>> hindcast.variants["with_interaction"].coverage_95 > 0.8
    True
    """
    rates, rng = models.rates, np.random.default_rng(seed)
    known = np.flatnonzero(np.isfinite(rates.total))
    span = slice(max(known[0], np.flatnonzero(np.isfinite(models.winters))[0] - 1), known[-1] + 1)
    span = slice(known[known >= span.start][0], span.stop)
    years, winters = rates.years[span], models.winters[span][1:]
    observed = _observed(rates)
    later = {group: values[span][1:] for group, values in observed.items()}
    counted, fitted, variants = np.isfinite(later["total"]), population_models(models, choice), {}

    def simulate(size: int) -> dict[tuple[str, str], NDArray[Any]]:
        climate = filled_in(winters, _fitted_winters(models), size, rng).T
        return _groups(simulate_alike(fitted, starting_numbers(models, fitted, span.start), climate, rng))

    simulated = simulate_in_chunks(simulate, HINDCAST_PATHS, _values_per_path(models, years))
    for name in fitted:
        fans = _fans("Hindcast", years, simulated, name)
        correlations = {}
        for group, values in later.items():
            pair = np.array([values, simulated.means[name, group][-winters.size :]])[:, np.isfinite(values)]
            if pair.shape[1] > 3 and np.ptp(pair, axis=1).all():
                r = float(np.corrcoef(pair)[0, 1])
                correlations[group] = Correlation(r, {"r": correlation_interval(r, pair.shape[1])})
        coverage = fans["total"].coverage(years[1:][counted], later["total"][counted].round())
        variants[name] = Reconstruction(*coverage, correlations, fans)
    caveats = ["The models were fitted to these same years, so this flatters their skill."]
    if np.isnan(winters).any():
        caveats.append(f"{np.isnan(winters).sum()} years are not in the fit, and are drawn from the others.")
    return AgeHindcast(
        ModelBasis.of(models, fitted), variants, (*caveats, *models.source_caveats), rates.years, observed
    )


def _fitted_winters(models: RateModels) -> Floats:
    return models.winters[np.isfinite(models.winters)]


def _meets_pole(rate: RateModel, climate: Floats) -> bool:
    nearest = 1 + np.outer(rate.coefficients["k"], [climate.min(), climate.max()]).min()
    return rate.form.startswith("beverton_holt") and bool(nearest < POLE_FLOOR)


def _values_per_path(models: RateModels, years: Ints) -> int:
    """The noise, and both variants' groups."""
    return years.size * (4 * models.rates.classes + 8)


def starting_numbers(models: RateModels, variants: dict[str, PopulationModel], at: int) -> dict[str, Floats]:
    rates, usual = models.rates, (models.typical_size, float(np.nanmean(models.winters)))
    if rates.by_age is not None:
        return dict.fromkeys(variants, rates.by_age[at])
    return {name: rates.total[at] * usual_shares(model, *usual) for name, model in variants.items()}


def _groups(runs: dict[str, Paths]) -> dict[tuple[str, str], NDArray[Any]]:
    return {(variant, group): values for variant, run in runs.items() for group, values in run.groups().items()}


def _fans(
    label: str, years: Ints, simulated: Simulated[tuple[str, str]], variant: str, outside: Floats | None = None
) -> dict[str, Fan]:
    return {
        group: Fan.of(label, years[-bands.shape[1] :], bands, outside)
        for (name, group), bands in simulated.quantiles.items()
        if name == variant
    }


def _observed(rates: AnnualRates) -> dict[str, Floats]:
    found = {"total": rates.total, "immigrants": rates.immigrants}
    if rates.by_age is not None:
        found["recruits"] = rates.by_age[:, 0] - rates.immigrants
        found |= {f"age_{age}": values for age, values in enumerate(rates.by_age.T, start=1)}
    return found
