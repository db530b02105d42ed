"""From posterior draws to the result."""

from itertools import combinations

import numpy as np

from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.growth import Parameters, curves, growth_of_draws
from birddash.analysis.sampling import Convergence, band, summarise
from birddash.analysis.vital_rates.draws import Draws
from birddash.analysis.vital_rates.predictive import check_predictions
from birddash.analysis.vital_rates.priors import prior_sd
from birddash.analysis.vital_rates.problem import Problem
from birddash.analysis.vital_rates.result import Lack, RateFit, VitalRates
from birddash.data import LifeHistory, Rate
from birddash.data.arrays import Floats
from birddash.data.kinds import RATE_NAMES
from birddash.data.logit_normal import inverse_logit, rule
from birddash.data.natural_rates import LOW

_KEPT = 4000  # draws for the download and for the summaries that cost more
_FOR_CURVES = 1000
_UNSETTLED = 0.5


def report(
    problem: Problem, draws: Draws, convergence: Convergence | None, warnings: tuple[str, ...], rng: np.random.Generator
) -> VitalRates:
    fitted, assumed = problem.records.rates, tuple(problem.assumed)
    parameters = {name: summarise(values) for name, values in draws.named(fitted).items()}
    kept = draws.thinned(_KEPT)
    few = _life_histories(problem, kept.thinned(_FOR_CURVES))
    return VitalRates(
        name=problem.name,
        K=problem.K,
        K_source=problem.K_source,
        sampler="hmc" if convergence else "laplace",
        parameters=parameters,
        unsettled=tuple(name for name, each in parameters.items() if each.sd > _UNSETTLED * prior_sd(name)),
        assumed=assumed,
        rates={rate: _rate_fit(problem, draws, few, rate, rng) for rate in fitted},
        lack=_lack(_life_histories(problem, kept), fitted),
        convergence=convergence,
        life_history=_mean_life_history(problem, _life_histories(problem, draws)),
        growth=growth_of_draws(problem.name, few, assumed=assumed),
        intervals={name: each.interval for name, each in parameters.items()},
        reasons={} if convergence else {"convergence": "A Laplace approximation has no chains to compare."},
        caveats=(*warnings, *problem.caveats),
        draws={name: values.round(6) for name, values in kept.named(fitted).items()},
    )


def _life_histories(problem: Problem, draws: Draws) -> Parameters:
    """The draws as life histories. An assumed rate is fixed, and uncorrelated with the others."""
    intercepts, slopes, sds = (draws.levels - draws.slopes).T, draws.slopes.T.copy(), draws.sds.T.copy()
    for name, rate in problem.assumed.items():
        index = RATE_NAMES.index(name)
        intercepts[:, index], slopes[:, index], sds[:, index] = rate.intercept, rate.slope, rate.sd
    both_fitted = [problem.assumed.keys().isdisjoint(pair) for pair in combinations(RATE_NAMES, 2)]
    correlations = np.where(both_fitted, draws.correlations.T, 0.0)
    return Parameters(problem.age_at_maturity, intercepts, slopes, sds, correlations)


def _mean_life_history(problem: Problem, lives: Parameters) -> LifeHistory:
    means = np.array([lives.intercepts, lives.slopes, lives.sds]).mean(axis=1).T.tolist()
    fecundity, juvenile, adult = (Rate(*each) for each in means)
    correlations = tuple(lives.correlations.mean(axis=0).tolist())
    assumed = tuple(problem.assumed)
    return LifeHistory(problem.name, problem.age_at_maturity, fecundity, juvenile, adult, correlations, assumed)


def _rate_fit(problem: Problem, draws: Draws, few: Parameters, rate: str, rng: np.random.Generator) -> RateFit:
    records, index = problem.records, RATE_NAMES.index(rate)
    used, kept = records.recorded(rate), draws.thinned(_KEPT // 2)
    densities = records.counts[used] / problem.K
    grid = np.linspace(densities.min(), densities.max(), 9)
    means = curves(few, np.append(grid, 1))[f"rates.{rate}"] * (2 if rate == "fecundity" else 1)
    yearly = np.exp(kept.links[index, used]).T
    low, high = percentile_interval(draws.slopes[index])
    check = check_predictions(records, problem.K, kept, rate, rng)
    return RateFit(
        with_density="falls" if high < 0 else "rises" if low > 0 else "unclear",
        p_falls=float(np.mean(draws.slopes[index] < 0)),
        at_K=summarise(means[:, -1]),
        change=summarise(_relative_change(draws, index, grid[0], grid[-1])),
        check=check,
        years=records.years[used],
        densities=densities,
        raw=check.observed,
        yearly=band(yearly if rate == "fecundity" else yearly / (1 + yearly)),
        grid=grid,
        curve=band(means[:, :-1]),
    )


def _relative_change(draws: Draws, index: int, start: float, end: float) -> Floats:
    """Of the mean rate. It takes every draw, so that its interval holds zero just when the slope's does."""
    if RATE_NAMES[index] == "fecundity":
        return np.expm1(np.minimum(draws.slopes[index] * (end - start), 50))
    nodes, weights, _ = rule(1)
    links = draws.levels[index] + np.outer(nodes, draws.sds[index])
    before, after = (weights @ inverse_logit(links + draws.slopes[index] * (n - 1)) for n in (start, end))
    return np.minimum(after / before, 1e20) - 1


def _lack(lives: Parameters, fitted: tuple[str, ...]) -> Lack:
    found = curves(lives, np.array([LOW, 1]))
    fecundity, juvenile, adult = (found[f"dlambda_dn_part.{rate}"][:, 1] for rate in RATE_NAMES)
    share: Floats = found["variance_share.adult"]
    lead, growth = fecundity - juvenile - adult, share[:, 1] - share[:, 0]
    regulates, grows = lead > 0, growth > 0
    reasons = {}
    if "fecundity" not in fitted or len(fitted) < 2:
        reasons["p_survival_regulates"] = "Comparing survival with fecundity needs field records of both."
    if "adult" not in fitted or len(fitted) < 2:
        reasons["p_adult_share_grows"] = (
            "Adult survival's share of the variance needs adult captures, and field records of another rate."
        )
    if reasons:
        reasons["p_both"] = " ".join(reasons.values())
    outcomes = {"p_survival_regulates": regulates, "p_adult_share_grows": grows, "p_both": regulates & grows}
    first, second, both = (None if key in reasons else float(each.mean()) for key, each in outcomes.items())
    return Lack(first, second, both, reasons, lead.round(6), growth.round(6))
