"""What the index of one species gives."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.intervals import t_critical
from birddash.analysis.core.readable import Result
from birddash.analysis.indices.trends import Errors, IndexTrend, bounded_exp
from birddash.analysis.indices.usable import LeftOut
from birddash.analysis.results import bulk
from birddash.analysis.state_space import Event
from birddash.data import DataError, Dataset
from birddash.data.arrays import Floats, Ints
from birddash.data.years import describe_years


@dataclass(frozen=True)
class YearEstimate:
    """One year's total or index.

    Attributes
    ----------
    value, se
        The estimate, and its standard error as in TRIM.
    intervals
        Under "value", the 95% interval, from the error clustered by site. It is symmetric on the log scale.
    """

    value: float
    se: float
    intervals: dict[str, tuple[float, float]]

    @property
    def low(self) -> float:
        return self.intervals["value"][0]

    @property
    def high(self) -> float:
        return self.intervals["value"][1]


@dataclass(frozen=True)
class WildVisit:
    """One count far above all the others at its site, which moves the index.

    Attributes
    ----------
    site, year, count
        Where and when it was made, and what it was.
    highest_other
        The site's next highest count.
    """

    site: str
    year: int
    count: float
    highest_other: float


@dataclass(frozen=True)
class SpeciesIndex(Result):
    """A species' yearly index and trend, from counts at many sites.

    Attributes
    ----------
    species
        Its name in the survey.
    base_year
        The year whose index is 1.
    sites, counts
        How many sites, and counts at them, are in the fit.
    weighted
        Whether the sites' weights multiply their counts.
    total
        By year: the counts, plus the expected count of each site that was not counted. It is 0 where none was found.
    index
        By year: the total over that of the base year.
    years
        Those whose index is above zero, to which the model and the trend are fitted.
    filled_share, sites_counted
        In each of them, the share of the total that was filled in, and how many of the sites were counted.
    slope, slope_se, class_, change
        The trend over all years, as in `IndexTrend`. None with under three years. The class is "lost" if the last
        counts found no bird, for longer than ever before and beyond chance.
    recent
        The trend of the last ten years, if there are earlier ones.
    between_sites, trim
        That trend with its error clustered by site, which gives the four values above, and with TRIM's own error, which
        is too small where sites have trends of their own.
    shares_course
        False where a few sites with courses of their own make the total. Use `fit_total` then.
    sudden_change
        A jump of the total in one year that has lasted, as after bird flu, and that no trend line describes.
    wild_count
        The count that may be a slip, if one stands out.
    overdispersion
        The variance of a count over its mean. It is 1 for Poisson counts.
    serial_correlation
        The correlation between a site's departures from the model in two years running.
    left_out
        The sites and years that have no part in it.
    intervals
        The 95% intervals of `slope` and `change`, and as "recent_ratio" that of the recent slope over `slope`.
    reasons
        Why a value is None.
    caveats
        What to bear in mind, in sentences.
    errors
        The covariances of the logarithms of the totals.

    Examples
    --------
    >>> from birddash.analysis import fit_index
    >>> index = fit_index(example("farmland").survey.counts("Alauda arvensis"))
    >>> index.index[index.base_year].value
    1.0
    """

    species: str
    base_year: int
    sites: int
    counts: int
    weighted: bool
    total: dict[int, YearEstimate]
    index: dict[int, YearEstimate]
    years: Ints
    filled_share: Floats
    sites_counted: Ints
    slope: float | None
    slope_se: float | None
    class_: str | None
    change: float | None
    recent: IndexTrend | None
    between_sites: IndexTrend | None
    trim: IndexTrend | None
    shares_course: bool
    sudden_change: Event | None
    wild_count: WildVisit | None
    overdispersion: float | None
    serial_correlation: float | None
    left_out: LeftOut
    intervals: dict[str, tuple[float, float]]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    errors: Errors = bulk()

    @property
    def log_totals(self) -> Floats:
        """In `years`."""
        return np.log([self.total[year].value for year in self.years.tolist()])

    @property
    def log_covariance(self) -> Floats:
        """TRIM's covariance of `log_totals`."""
        return self.errors.model

    @property
    def trend(self) -> IndexTrend | None:
        """The trend over all years, in the form of `recent`."""
        return self.between_sites

    @property
    def lost_since(self) -> tuple[int, ...]:
        """The last years, if sites were counted in them and none had the species."""
        return tuple(year for year in self.left_out.zero_years if year > self.years[-1])

    @property
    def population(self) -> str:
        """Its name among a study's populations."""
        return f"{self.species} (index)"

    def to_counts(self) -> Dataset:
        """The index as yearly counts with standard errors, which the analyses of one population take.

        The index's own standard errors are those of a comparison with the base year: none in that year, and its error
        in all the others. Here each year has the error of a comparison with the mean of all years, which is its own.
        A year in which no bird was found is a zero.

        Returns
        -------
        Dataset
            Of the kind "counts", with the unit "index".

        Examples
        --------
        >>> from birddash.analysis import fit_index
        >>> study = example("farmland")
        >>> study = study.with_datasets(fit_index(study.survey.counts("Alauda arvensis")).to_counts())
        >>> study.populations["Alauda arvensis (index)"].unit
        'index'
        """
        values = np.array([each.value for each in self.index.values()])
        errors = np.full(values.size, np.nan)
        errors[values > 0] = values[values > 0] * yearly_errors(self.errors)
        columns = {"year": list(self.index), "count": values, "se": errors}
        names = {"population": self.population, "species": self.species, "unit": "index"}
        return Dataset.of("counts", {**names, **columns}, "Indices of the survey")


def yearly_errors(errors: Errors) -> Floats:
    """Each log total's own error: that of its departure from the mean of all years."""
    size = len(errors.model)
    return errors.as_in_trim().of(np.eye(size) - 1 / size) * np.sqrt(size / (size - 1))


def yearly_estimates(
    years: Ints, logs: Floats, errors: Errors, base_year: int | None = None, zero_years: Iterable[int] = ()
) -> dict[int, YearEstimate]:
    """The totals, or each over the base year's, from their logarithms by the delta method."""
    contrasts = np.eye(years.size) - (years == base_year)
    logs, margins = contrasts @ logs, t_critical(errors.freedom) * errors.of(contrasts)
    values, lows, highs = (bounded_exp(logs + side * margins) for side in (0, -1, 1))
    rows = np.column_stack([values, values * errors.as_in_trim().of(contrasts), lows, highs]).tolist()
    found = dict(zip(years.tolist(), rows, strict=True)) | dict.fromkeys(zero_years, [0.0] * 4)
    return {
        year: YearEstimate(value, se, {"value": (low, high)}) for year, (value, se, low, high) in sorted(found.items())
    }


def checked_base(base: int | None, years: Ints, name: str) -> int:
    if base is not None and base not in years:
        raise DataError(f"{name} has no index for {base}. Choose a base year from {describe_years(years.tolist())}.")
    return int(years[0]) if base is None else base
