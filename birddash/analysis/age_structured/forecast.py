"""Fans for the total and its parts (Gamelon et al. 2017, Fig. 4), and the same run over the past."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.age_structured.demography import AnnualRates
from birddash.analysis.age_structured.estimates import ModelBasis, model_caveats, typical_size
from birddash.analysis.age_structured.population import Choice, PopulationModel, population_models
from birddash.analysis.age_structured.projection import Paths, simulate_alike, usual_shares
from birddash.analysis.age_structured.rate_models import RateModels
from birddash.analysis.climate.least_squares import POLE_FLOOR
from birddash.analysis.climate.scenarios import Scenarios
from birddash.analysis.climate.simulation import beyond_fit
from birddash.analysis.core.fans import Fan, quantiles
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats, Ints

MOST_PATHS = 20_000
HINDCAST_PATHS = 2000


@dataclass(frozen=True, eq=False)
class AgeForecast:
    """For each variant a fan of `total`, `immigrants`, `recruits`, and `age_1` onwards."""

    basis: ModelBasis
    scenario: str
    label: str
    variants: dict[str, dict[str, Fan]]
    immigrant_share: dict[str, float]  # of all birds on all paths in the last year
    observed_share: float
    observed_mean: float  # of the total
    caveats: tuple[str, ...]
    years: Ints = bulk()
    observed: dict[str, Floats] = bulk()


@dataclass(frozen=True)
class Correlation:
    r: float
    intervals: dict[str, Interval]


@dataclass(frozen=True, eq=False)
class Reconstruction:
    coverage_95: float
    coverage_50: float
    correlations: dict[str, Correlation]  # of the mean path with the estimates, for each part that varies
    fans: dict[str, Fan] = bulk()


@dataclass(frozen=True, eq=False)
class AgeHindcast:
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
) -> AgeForecast:
    """Both variants run on from the last year's numbers, through the same winters and the same yearly noise."""
    rates, rng, label = models.rates, np.random.default_rng(seed), scenarios.each[scenario].label
    climate = scenarios.each[scenario].draw(paths, rng)
    outside = beyond_fit(climate, _fitted_winters(models)).mean(axis=0)
    variants = population_models(models, choice, paths if parameter_uncertainty else 0, seed)
    years, at = np.append(models.last_year, scenarios.years), models.last_year - rates.years[0]
    fans, shares, caveats = {}, {}, []
    for name, run in simulate_alike(variants, _starts(models, variants, at), climate, rng).items():
        model = variants[name]
        fans[name] = _fans(label, years, run, outside)
        final = run.numbers[-1].sum(axis=0)
        shares[name] = float(run.immigrants[-1].sum() / max(final.sum(), 1))
        if (runaway := np.mean(final > 100 * typical_size(models))) > 0.025:
            caveats.append(f"Density barely limits growth: {runaway:.0%} of the paths pass 100 times today's size.")
        if any(_meets_pole(response.shape, response.k, climate) for response in (model.survival, model.recruitment)):
            caveats.append(
                f"Some winters near the pole of the Beverton–Holt form, where 1 + kE is held at {POLE_FLOOR}."
            )
    if outside[-1] >= 0.1:
        caveats.insert(0, f"By {years[-1]}, {outside[-1]:.0%} of the winters lie beyond any in the fit.")
    if not parameter_uncertainty:
        caveats.append("The bands leave out the uncertainty of the parameters, as the paper's do.")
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
        typical_size(models),
        (*dict.fromkeys(caveats), *model_caveats(models, variants), *scenarios.caveats),
        rates.years,
        _observed(rates),
    )


def age_hindcast(models: RateModels, choice: Choice, seed: int = 1) -> AgeHindcast:
    """From the first year's numbers, knowing nothing but the winters."""
    rates, rng = models.rates, np.random.default_rng(seed)
    known = np.flatnonzero(np.isfinite(rates.total))
    span = slice(max(known[0], np.flatnonzero(np.isfinite(models.winters))[0] - 1), known[-1] + 1)
    span = slice(known[known >= span.start][0], span.stop)
    years, winters = rates.years[span], models.winters[span][1:]
    climate = np.where(np.isnan(winters), rng.choice(_fitted_winters(models), (HINDCAST_PATHS, winters.size)), winters)
    observed = _observed(rates)
    later = {group: values[span][1:] for group, values in observed.items()}
    counted, fitted, variants = np.isfinite(later["total"]), population_models(models, choice), {}
    for name, run in simulate_alike(fitted, _starts(models, fitted, span.start), climate, rng).items():
        fans, groups = _fans("Hindcast", years, run), run.groups()
        found = {group: _correlation(later[group], groups[group][-winters.size :].mean(axis=1)) for group in later}
        coverage = fans["total"].coverage(years[1:][counted], later["total"][counted].round())
        variants[name] = Reconstruction(*coverage, {group: each for group, each in found.items() if each}, fans)
    caveats = ["The models were fitted to these same years, so this flatters their skill."]
    if np.isnan(winters).any():
        caveats.append(f"{np.isnan(winters).sum()} winters are not in the fit, and are drawn from the others.")
    return AgeHindcast(
        ModelBasis.of(models, fitted), variants, (*caveats, *models.source_caveats), rates.years, observed
    )


def _fitted_winters(models: RateModels) -> Floats:
    return models.winters[np.isfinite(models.winters)]


def _meets_pole(shape: str, k: Floats, climate: Floats) -> bool:
    return shape == "beverton_holt" and bool((1 + k * [climate.min(), climate.max()] < POLE_FLOOR).any())


def _starts(models: RateModels, variants: dict[str, PopulationModel], at: int) -> dict[str, Floats]:
    rates, usual = models.rates, (typical_size(models), float(np.nanmean(models.winters)))
    if rates.by_age is not None:
        return dict.fromkeys(variants, rates.by_age[at])
    return {name: rates.total[at] * usual_shares(model, *usual) for name, model in variants.items()}


def _fans(label: str, years: Ints, run: Paths, outside: Floats | None = None) -> dict[str, Fan]:
    return {
        group: Fan.of(label, years[-len(values) :], quantiles(values), outside)
        for group, values in run.groups().items()
    }


def _observed(rates: AnnualRates) -> dict[str, Floats]:
    found = {"total": rates.total, "immigrants": rates.immigrants}
    if rates.by_age is not None:
        found["recruits"] = rates.by_age[:, 0] - rates.immigrants
        found |= {f"age_{age}": values for age, values in enumerate(rates.by_age.T, start=1)}
    return found


def _correlation(observed: Floats, predicted: Floats) -> Correlation | None:
    known = np.isfinite(observed)
    if known.sum() < 4 or not np.ptp(observed[known]) or not np.ptp(predicted[known]):
        return None
    r = float(np.corrcoef(observed[known], predicted[known])[0, 1])
    centre, margin = np.arctanh(np.clip(r, -0.999999, 0.999999)), 1.96 / np.sqrt(known.sum() - 3)
    return Correlation(r, {"r": (float(np.tanh(centre - margin)), float(np.tanh(centre + margin)))})
