"""What impacts would do to a population, with density dependence and without."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.core.readable import Result
from birddash.analysis.impact.baseline import Baseline
from birddash.analysis.impact.outcome import Outcome, compare_runs
from birddash.analysis.impact.projection import MOST_ADULTS, Futures
from birddash.analysis.impact.rates import RATE_LABELS, Rates
from birddash.analysis.impact.scenario import Impact, check_timing
from birddash.analysis.impact.sources import by_group
from birddash.data import DataError
from birddash.data.arrays import Floats, Ints

YEARS, MOST_YEARS = 30, 200
PATHS, FEWEST_PATHS, MOST_PATHS = 5000, 100, 1_000_000
MOST_SCENARIOS = 8


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment(Outcome, Result):
    """Every scenario, with density dependence and without.

    Its own `baseline`, `impacted`, `size_ratio`, `growth_ratio` and so on are those of the leading `Outcome`: the first
    scenario, with density dependence only where the baseline's `density_leads`.

    Attributes
    ----------
    name, density_dependent, baseline, impacted, size_ratio, growth_ratio, centile, baseline_risk, impacted_risk
        As in `Outcome`.
    intervals, reasons, size_ratios, growth_ratios
        As in `Outcome`.
    lambda_ratio
        The ratio of λ between the matrices of the mean rates with the first scenario and without. The yearly growth
        ratio settles at it once the age structure has. None unless the scenario only changes rates, for good.
    without_density, with_density
        An `Outcome` for each scenario.
    population
        The baseline, with its inputs and its check against the counts.
    impacts
        The scenarios.
    threshold
        In pairs.
    paths, seed, demographic_noise
        As they were given.
    caveats
        Sentences on what limits the result, the baseline's among them.

    Examples
    --------
    >>> from birddash.analysis import Impact, assess_impact, impact_baseline
    >>> dipper = impact_baseline(example("dipper").life_histories["Dipper"], pairs=500)
    >>> result = assess_impact(dipper, Impact(adult_survival_drop=0.02), paths=500)
    >>> result.with_density[0].size_ratio > result.without_density[0].size_ratio
    True
    """

    lambda_ratio: float | None
    without_density: tuple[Outcome, ...]
    with_density: tuple[Outcome, ...]
    population: Baseline
    impacts: tuple[Impact, ...]
    threshold: float
    paths: int
    seed: int
    demographic_noise: bool
    caveats: tuple[str, ...]


def assess_impact(
    population: Baseline,
    *impacts: Impact,
    years: int = YEARS,
    threshold: float | None = None,
    paths: int = PATHS,
    demographic_noise: bool = True,
    seed: int = 1,
) -> Assessment:
    """Project a population with and without each impact, through the same good and bad years.

    Both sexes are counted just after breeding. Each year every age survives (binomial), added deaths are removed, and
    the pairs fledge chicks (Poisson). The population starts at its stable age structure. Any immigrants arrive whatever
    the losses in the run with density dependence, and as a share of the adults in the run without.

    Parameters
    ----------
    population
        From `impact_baseline`.
    *impacts
        Up to eight scenarios.
    years
        How far to look ahead, up to 200.
    threshold
        The number of pairs whose crossing is a risk. By default, about half of those at the start.
    paths
        How many futures to simulate.
    demographic_noise
        Whether births and deaths are left to chance. If not, each is its expectation.
    seed
        The same seed repeats a result exactly.

    Returns
    -------
    Assessment
        Fans of pairs, the ratios of size and of growth rate, and the risks.

    Raises
    ------
    DataError
        If a setting is out of its range, or an impact lies outside the years ahead.

    Examples
    --------
    >>> from birddash.analysis import Impact, assess_impact, impact_baseline
    >>> from birddash.data import AgeTable, YearlyRate
    >>> tern = AgeTable("Tern", YearlyRate(0.8, 0.2), (YearlyRate(0.7, 0.05),) * 3, YearlyRate(0.88, 0.02))
    >>> result = assess_impact(impact_baseline(tern, pairs=2000), Impact(deaths=20), years=25)
    >>> round(result.size_ratio, 2), round(result.growth_ratio, 3)
    (0.91, 0.996)
    """
    impacts = impacts or (Impact(),)
    span = years_ahead(population.year, years, paths, impacts)
    threshold = population.half if threshold is None else threshold
    if not 0 <= threshold < np.inf:
        raise DataError("The threshold is a number of pairs, from 0 up.")
    rates, rng = population.rates, np.random.default_rng(seed)

    def simulate(size: int) -> dict[bool, list[Floats]]:
        futures = Futures(rates, population.start, years, size, rng, demographic_noise)
        return {
            dependent: [futures.pairs(each, dependent) for each in (Impact(), *impacts)] for dependent in (False, True)
        }

    # The same whatever the scenarios, so that adding one leaves the others' results as they were.
    held = years * (2 * rates.age + 14)
    without, with_ = compare_runs(simulate, impacts, span, threshold, paths, held, MOST_ADULTS / 2).values()
    lead = (with_ if population.density_leads else without)[0]
    ratio, why_none = _lambda_ratio(rates, impacts[0])
    return Assessment(
        **vars(replace(lead, reasons=lead.reasons | why_none)),
        lambda_ratio=ratio,
        without_density=without,
        with_density=with_,
        population=population,
        impacts=impacts,
        threshold=threshold,
        paths=paths,
        seed=seed,
        demographic_noise=demographic_noise,
        caveats=_caveats(population, impacts, lead),
    )


def years_ahead(start: int, years: int, paths: int, impacts: Sequence[Impact]) -> Ints:
    """The years of a projection from its start on, once its settings are found to be sound."""
    if not 1 <= years <= MOST_YEARS:
        raise DataError(f"Look from 1 to {MOST_YEARS} years ahead, not {years}.")
    if not FEWEST_PATHS <= paths <= MOST_PATHS:
        raise DataError(f"Simulate from {FEWEST_PATHS} to {MOST_PATHS:,} paths, not {paths:,}.")
    if len(impacts) > MOST_SCENARIOS:
        raise DataError(f"At most {MOST_SCENARIOS} scenarios can stand side by side.")
    span = start + np.arange(years + 1)
    for impact in impacts:
        check_timing(impact, span[1:])
    return span


def _lambda_ratio(rates: Rates, impact: Impact) -> tuple[float | None, dict[str, str]]:
    means, counted = rates.means, impact.deaths or impact.releases or impact.catastrophe
    if counted or impact.last_year is not None:
        return None, {"lambda_ratio": "Only a lasting change of rates has a matrix of its own."}
    by_age = [each.mean for each in rates.table.immature]
    changed = replace(
        means,
        productivity=max(means.productivity - impact.productivity_drop, 0),
        immature=float(np.clip(np.subtract(by_age, impact.immature_survival_drop), 0, 1).prod() ** (1 / len(by_age))),
        adult=min(max(means.adult - impact.adult_survival_drop, 0), 1),
    )
    return float(changed.growth / means.growth), {}


def _caveats(population: Baseline, impacts: Sequence[Impact], lead: Outcome) -> tuple[str, ...]:
    """Those that could change a decision come first."""
    caveats = []
    if population.contradicted and (check := population.check):
        caveats.append(
            f"These rates do not fit the counts: they give {check.simulated:+.1%} a year, and the counts "
            f"{check.observed:+.1%}.".replace("-", "−")
        )
    caveats += [note for each in impacts for note in _limits_met(each, population, len(impacts) > 1)]
    caveats += population.caveats
    if population.is_open and population.density_leads:
        caveats.append(
            "Immigrants hide an impact here by drawing on other populations, whose loss is not counted. A number of "
            "them that was fitted or tuned also holds whatever the records miss."
        )
    elif population.density_leads and not population.density_measured:
        caveats.append("The strength of density dependence is assumed. If it is weaker, the impact is larger.")
    fixed = any(each.deaths > 0 and not each.proportional for each in impacts)
    if fixed and lead.baseline.final.q50 < population.pairs / 1.5:
        caveats.append(
            "The number of deaths stays the same while the population falls, so it weighs ever more. For collisions "
            "or bycatch, let it rise and fall with the population."
        )
    if lead.baseline.final.q50 > 20 * population.pairs:
        caveats.append("No population keeps up this growth for so long. Read the ratios, not the sizes.")
    return tuple(caveats)


def _limits_met(impact: Impact, population: Baseline, named: bool) -> list[str]:
    """Where an impact asks for more than can be, and is held at the limit."""
    rates, notes = population.rates, []
    drops = {
        "productivity": impact.productivity_drop,
        "immature": impact.immature_survival_drop,
        "adult": impact.adult_survival_drop,
    }
    for group, rate in by_group(rates.table):
        drop = drops[group]
        room = rate.mean if drop > 0 else np.inf if group == "productivity" else 1 - rate.mean
        if drop and room - abs(drop) < rate.sd:
            notes.append(
                f"{RATE_LABELS[group].capitalize()} would pass {int(drop < 0)} in some years or all. "
                "It stops there, so the change is less than was asked."
            )
    adults = 2 * population.pairs
    if impact.deaths >= adults and impact.victims == "adults":
        notes.append(f"There are only about {adults:,.0f} adults, so all of them are killed.")
    if -impact.deaths > (dying := adults * (1 - rates.means.adult)):
        notes.append(f"Only about {dying:,.0f} adults die in a year, and no more than those can be saved.")
    return [f"{impact.name}: {note}" if named else note for note in dict.fromkeys(notes)]
