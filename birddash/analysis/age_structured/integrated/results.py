"""What a fit of the integrated model holds."""

from dataclasses import dataclass

from birddash.analysis.core.readable import Result
from birddash.analysis.results import bulk
from birddash.analysis.ringing.checks import Check
from birddash.analysis.sampling import Band, Convergence, Summary
from birddash.data.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Draws:
    """A thinned posterior.

    Attributes
    ----------
    survival, recruitment, numbers
        As draw × year × age class. The rates lack the last year.
    immigrants
        As draw × year, from the second year on.
    """

    survival: Floats
    recruitment: Floats
    numbers: Ints
    immigrants: Ints


@dataclass(frozen=True, eq=False)
class IntegratedFit(Result):
    """The integrated population model, from `fit_integrated_model`. The rates of a year act on the step to the next.

    Attributes
    ----------
    population
        Its name.
    years, counts
        Consecutive years, and the count in each, or NaN.
    birds
        The number of ringed birds of known age.
    parameters
        The posterior of the mean rates by age class, the chance of recapture, and the sds.
    N
        The posterior of the number of females in each year.
    survival, recruitment, numbers
        As year × age class. The rates lack the last year.
    immigrants
        Their number, from the second year on.
    survival_observed, recruitment_observed
        The steps that any record bears on.
    convergence
        Whether the draws can be trusted.
    checks
        The posterior predictive checks of the counts, captures and recruits.
    caveats
        What to keep in mind when reading the result, as sentences.
    draws
        A hundred posterior draws, which show how far the means are drawn towards their long-term level.

    Examples
    --------
    >>> from birddash.analysis import fit_integrated_model
    >>> from birddash.data import RingingData
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> fit = fit_integrated_model(records)
    >>> fit.numbers.mean.shape, round(fit.parameters["recapture"].mean, 1)
    ((36, 4), 0.9)
    """

    population: str
    years: Ints
    counts: Floats
    birds: int
    parameters: dict[str, Summary]
    N: dict[int, Summary]
    survival: Band
    recruitment: Band
    numbers: Band
    immigrants: Band
    survival_observed: Flags
    recruitment_observed: Flags
    convergence: Convergence
    checks: dict[str, Check]
    caveats: tuple[str, ...]
    draws: Draws = bulk()

    @property
    def classes(self) -> int:
        return self.survival.mean.shape[1]
