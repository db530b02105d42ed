"""What a fit reports."""

from dataclasses import dataclass
from typing import Literal

from birddash.analysis.core.readable import Result
from birddash.analysis.growth import Growth, Parameters
from birddash.analysis.results import Interval, bulk
from birddash.analysis.ringing.checks import Check
from birddash.analysis.sampling import Band, Convergence, Summary
from birddash.analysis.vital_rates.problem import KSource
from birddash.data import LifeHistory
from birddash.data.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class RateFit:
    """One fitted rate in its own units: fledglings of both sexes per female, or a survival.

    Attributes
    ----------
    with_density, slope
        Whether the rate "falls" or "rises" with density, or that is "unclear", by the 95% interval of this slope on
        its log or logit scale.
    p_falls
        The posterior probability that it falls.
    at_K
        Its mean over years, at K.
    change
        Its relative change from the lowest density with records to the highest.
    check
        The posterior predictive check.
    years, densities, raw, yearly
        The years with records, and in each N/K, the rate in the raw records and the fitted rate.
    grid, curve
        Densities, and the mean rate over years at each.
    """

    with_density: Literal["falls", "rises", "unclear"]
    slope: Summary
    p_falls: float
    at_K: Summary
    change: Summary
    check: Check
    years: Ints = bulk()
    densities: Floats = bulk()
    raw: Floats = bulk()
    yearly: Band = bulk()
    grid: Floats = bulk()
    curve: Band = bulk()


@dataclass(frozen=True, eq=False)
class Lack:
    """The posterior probabilities of the two halves of Lack's hypothesis, and of both.

    Attributes
    ----------
    p_survival_regulates
        That survival's part of dλ/dn at K is more negative than fecundity's.
    p_adult_share_grows
        That adult survival's share of the variance of λ is larger at K than at K/4.
    p_both
        That both hold.
    reasons
        Why a field is None, under its name.
    survival_lead, share_growth
        Draws of fecundity's part of dλ/dn less survival's, and of adult survival's share at K less that at K/4.
    """

    p_survival_regulates: float | None
    p_adult_share_grows: float | None
    p_both: float | None
    reasons: dict[str, str]
    survival_lead: Floats = bulk()
    share_growth: Floats = bulk()


@dataclass(frozen=True, eq=False)
class VitalRates(Result):
    """Vital rates fitted to field records, from `fit_vital_rates`.

    Attributes
    ----------
    name
        The population.
    K, K_source
        The carrying capacity that densities are measured against, and whether it was "given", the "level" that the
        counts return to, or their "mean".
    sampler
        The sampler whose draws are reported.
    parameters
        The posterior of the paper's model, such as `adult_slope`, on the log or logit scale. `rates`, `lack`,
        `life_history`, `growth` and `lives` also allow for a steady change of each rate over the years.
    unsettled
        The parameters whose posterior is still over half as wide as their prior.
    assumed
        The rates that had no records.
    rates
        Each fitted rate in its own units.
    lack
        The support for Lack's hypothesis that survival regulates the population.
    convergence
        Whether the draws can be trusted. None for the Laplace approximation.
    life_history
        That of the posterior means, which `growth_curves` and `simulate_population` take.
    growth
        The growth curves, with credible bands.
    intervals
        The 95% interval of each estimate, under its name. None is an open end.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    draws, lives
        Thinned posterior draws of `parameters`, and fewer of them as life histories.

    Examples
    --------
    >>> from birddash.analysis import fit_vital_rates
    >>> fit = fit_vital_rates(example("field-study"), sampler="laplace")
    >>> fit.parameters["juvenile_slope"].mean < 0, round(fit.K, -1)
    (True, 110.0)
    """

    name: str
    K: float
    K_source: KSource
    sampler: Literal["laplace", "hmc"]
    parameters: dict[str, Summary]
    unsettled: tuple[str, ...]
    assumed: tuple[str, ...]
    rates: dict[str, RateFit]
    lack: Lack
    convergence: Convergence | None
    life_history: LifeHistory
    growth: Growth
    intervals: dict[str, Interval]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    draws: dict[str, Floats] = bulk()
    lives: Parameters = bulk()
