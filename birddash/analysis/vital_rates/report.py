"""From posterior draws to the result."""

import numpy as np

from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.growth import Parameters, curves, growth_of_draws
from birddash.analysis.growth.curves import moments
from birddash.analysis.ringing.checks import Check, check_fates, check_totals
from birddash.analysis.ringing.likelihoods import live_chances
from birddash.analysis.sampling import Convergence, band, summarise, thinned, warnings_of
from birddash.analysis.vital_rates.posterior import Posterior
from birddash.analysis.vital_rates.priors import prior_sd
from birddash.analysis.vital_rates.problem import Problem
from birddash.analysis.vital_rates.result import Lack, RateFit, VitalRates
from birddash.analysis.vital_rates.time import allowing_for_time
from birddash.data import LifeHistory, Rate
from birddash.data.arrays import Floats
from birddash.data.kinds import RATE_NAMES
from birddash.data.logit_normal import inverse_logit
from birddash.data.natural_rates import LOW

_REPORTED, _FOR_CURVES = 4000, 1000  # draws
_UNSETTLED = 0.5


def report(
    posterior: Posterior, positions: Floats, convergence: Convergence | None, rng: np.random.Generator
) -> VitalRates:
    problem, positions = posterior.records, thinned(positions, _REPORTED)
    named, links = posterior.named(positions), posterior.links(positions)
    parameters, assumed = {name: summarise(values) for name, values in named.items()}, tuple(problem.assumed)
    lives = allowing_for_time(posterior, posterior.lives(positions), rng)
    few = lives.take(slice(None, None, -(-positions.shape[1] // _FOR_CURVES)))
    growth, adjusted = growth_of_draws(problem.name, few, assumed=assumed), named | posterior.parts(lives)
    limits = growth.intervals | {key: percentile_interval(each) for key, each in adjusted.items()}
    intervals = tuple((key, low, high) for key, (low, high) in limits.items() if low is not None and high is not None)
    fecundity, juvenile, adult = (
        Rate(*each) for each in np.mean([lives.intercepts, lives.slopes, lives.sds], 1).T.tolist()
    )
    correlations = tuple(lives.correlations.mean(axis=0).tolist())
    checks = {rate: _check(problem, rate, named, links[RATE_NAMES.index(rate)], rng) for rate in problem.rates}
    return VitalRates(
        name=problem.name,
        K=problem.K,
        K_source=problem.K_source,
        sampler="hmc" if convergence else "laplace",
        parameters=parameters,
        unsettled=tuple(name for name, each in parameters.items() if each.sd > _UNSETTLED * prior_sd(name)),
        assumed=assumed,
        rates={rate: _rate_fit(problem, rate, lives, links, check) for rate, check in checks.items()},
        lack=_lack(lives, problem.rates),
        convergence=convergence,
        life_history=LifeHistory(
            problem.name, lives.age_at_maturity, fecundity, juvenile, adult, correlations, assumed, intervals
        ),
        growth=growth,
        intervals={name: each.interval for name, each in parameters.items()},
        reasons={} if convergence else {"convergence": "A Laplace approximation has no chains to compare."},
        caveats=(*warnings_of(convergence), *problem.caveats),
        draws={name: values.round(6) for name, values in named.items()},
        lives=few,
    )


def _check(problem: Problem, rate: str, named: dict[str, Floats], links: Floats, rng: np.random.Generator) -> Check:
    used, sd = problem.recorded(rate), named[f"{rate}_sd"]
    line = named[f"{rate}_intercept"] + named[f"{rate}_slope"] * problem.densities[:, None]
    if rate != "adult":
        totals = (problem.fledglings, problem.females) if rate == "fecundity" else (problem.recruited, problem.ringed)
        return check_totals(
            problem.years[used], totals[0][used], totals[1][used], line[used], sd, rate == "juvenile", rng
        )
    fresh, recapture = np.where(problem.counted[:, None], rng.normal(line, sd), links), named["recapture"]
    fitted, anew = (
        live_chances(inverse_logit(each)[None], problem.searched[:, None] * recapture) for each in (links, fresh)
    )
    return check_fates(problem.live["adult"], used, 0, range(1), fitted, anew, rng)


def _rate_fit(problem: Problem, rate: str, lives: Parameters, links: Floats, check: Check) -> RateFit:
    index, used = RATE_NAMES.index(rate), problem.recorded(rate)
    densities, slopes = problem.densities[used], lives.slopes[:, index]
    grid, yearly = np.linspace(densities.min(), densities.max(), 9), links[index, used].T
    means = moments(lives, np.append(grid, 1))[0][index] * (2 if rate == "fecundity" else 1)
    low, high = percentile_interval(slopes)
    return RateFit(
        with_density="falls" if high < 0 else "rises" if low > 0 else "unclear",
        slope=summarise(slopes),
        p_falls=float(np.mean(slopes < 0)),
        at_K=summarise(means[:, -1]),
        change=summarise(np.minimum(means[:, -2] / means[:, 0], 1e20) - 1),
        check=check,
        years=problem.years[used],
        densities=densities,
        raw=check.observed,
        yearly=band(np.exp(yearly) if rate == "fecundity" else inverse_logit(yearly)),
        grid=grid,
        curve=band(means[:, :-1]),
    )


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
