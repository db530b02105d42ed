"""What the index of one species gives."""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.core.readable import Result
from birddash.analysis.indices.trends import IndexTrend, bounded_exp
from birddash.analysis.indices.usable import LeftOut
from birddash.analysis.results import bulk
from birddash.analysis.stationarity import Step
from birddash.data import DataError, Dataset
from birddash.data.arrays import Floats, Ints
from birddash.data.years import describe_years


@dataclass(frozen=True)
class YearEstimate:
    """One year's total or index.

    Attributes
    ----------
    value, se
        The estimate and its standard error.
    intervals
        Under "value", the 95% interval, which is symmetric on the log scale.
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
        By year: the counts, plus the expected count of each site that was not counted.
    index
        By year: the total over that of the base year.
    years
        Those that have an index.
    filled_share, sites_counted
        In each of them, the share of the total that was filled in, and how many of the sites were counted.
    slope, slope_se, class_, change
        The trend over all years, as in `IndexTrend`. None with under three years.
    recent
        The trend of the last ten years, if there are earlier ones.
    between_sites
        The trend over all years, with the interval that holds if each site has a trend of its own. Use it where the
        sites stand for a wider area.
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
    log_covariance
        Of the logarithms of the totals, years × years.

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
    sudden_change: Step | None
    wild_count: WildVisit | None
    overdispersion: float | None
    serial_correlation: float | None
    left_out: LeftOut
    intervals: dict[str, tuple[float, float]]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    log_covariance: Floats = bulk()

    @property
    def log_totals(self) -> Floats:
        return np.log([each.value for each in self.total.values()])

    @property
    def trend(self) -> IndexTrend | None:
        """The trend over all years, in the form of `recent`."""
        if self.slope is None or self.slope_se is None or self.class_ is None or self.change is None:
            return None
        first, last = min(self.index), max(self.index)
        intervals = {key: self.intervals[key] for key in ("slope", "change")}
        return IndexTrend(first, last, self.slope, self.slope_se, self.class_, self.change, intervals)

    @property
    def lost_since(self) -> tuple[int, ...]:
        """The years after the last index in which sites were counted, and none had the species."""
        return tuple(year for year in self.left_out.zero_years if year > max(self.index))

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
        covariance, values = self.log_covariance, np.array([each.value for each in self.index.values()])
        about_mean = covariance.diagonal() - 2 * covariance.mean(axis=0) + covariance.mean()
        errors = values * np.sqrt(np.maximum(about_mean, 0) * values.size / (values.size - 1))
        zeros = len(self.left_out.zero_years)
        columns = {
            "year": [*self.index, *self.left_out.zero_years],
            "count": np.pad(values, (0, zeros)),
            "se": np.pad(errors, (0, zeros), constant_values=np.nan),
        }
        names = {"population": self.population, "species": self.species, "unit": "index"}
        return Dataset.of("counts", {**names, **columns}, "Indices of the survey")


def yearly_estimates(years: Ints, logs: Floats, variances: Floats, critical: float) -> dict[int, YearEstimate]:
    """From logarithms and their variances, by the delta method."""
    errors = np.sqrt(np.maximum(variances, 0))
    values, lows, highs = (bounded_exp(logs + side * critical * errors) for side in (0, -1, 1))
    rows = np.column_stack([values, values * errors, lows, highs]).tolist()
    return {
        year: YearEstimate(value, se, {"value": (low, high)})
        for year, (value, se, low, high) in zip(years.tolist(), rows, strict=True)
    }


def relative_estimates(
    years: Ints, logs: Floats, covariance: Floats, base_year: int, critical: float
) -> dict[int, YearEstimate]:
    """Each year over the base year."""
    base = int(np.searchsorted(years, base_year))
    variances = covariance.diagonal() - 2 * covariance[base] + covariance[base, base]
    return yearly_estimates(years, logs - logs[base], variances, critical)


def checked_base(base: int | None, years: Ints, name: str) -> int:
    if base is not None and base not in years:
        raise DataError(f"{name} has no index for {base}. Choose a base year from {describe_years(years.tolist())}.")
    return int(years[0]) if base is None else base
