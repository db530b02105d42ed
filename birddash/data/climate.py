"""Observed climate, a value for each year, and ensembles of modelled climate."""

import calendar
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from birddash.data.arrays import Floats, Ints
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.window import Window

FEWEST_BASELINE_YEARS = 5
YEARLY = 0  # in a monthly table, the month of the variables that have one value a year
DAYS_LACKING = 3  # a month that lacks more of its days has no value
_VALUE = " value"  # a working column, under a name that no variable can have
MOST_SCENARIOS = 8
HIGH_EMISSIONS = "High emissions"  # the one scenario of the weather service, which is close to SSP5-8.5
MOST_ENSEMBLE_CELLS = 10_000_000
STANDARD_SCENARIO = re.compile(r"(?:rcp|ssp[ _]?(?P<story>\d))[ _-]?(?P<watts>\d)[._]?(?P<tenths>\d)", re.IGNORECASE)
_AMOUNT = re.compile(r"rain|precip|prcp|snow(?![ _]?(depth|cover))|nedb|nederb|niederschl|neerslag|pluie|lluvia")
_TEMPERATURE = re.compile(r"temp|lämpö|°c|celsius|(^|[^a-z])(tas|sst|t2m|t_?(mean|avg|min|max)|t[gmnx]?)([^a-z]|$)")


@dataclass(frozen=True)
class Season:
    """Consecutive months, which may run over New Year. It is labelled by its January, or else by the nearest one.

    Attributes
    ----------
    first, last
        The first and the last month, from 1 to 12. The default is December to February.

    Examples
    --------
    >>> from birddash.data import Season
    >>> print(Season(11, 3))
    November–March
    """

    first: int = 12
    last: int = 2

    def __post_init__(self) -> None:
        if not (1 <= self.first <= 12 and 1 <= self.last <= 12):
            raise DataError("Months are numbered from 1 to 12.")

    def __str__(self) -> str:
        return "–".join(calendar.month_name[month] for month in dict.fromkeys((self.first, self.last)))

    def years_before_label(self) -> dict[int, int]:
        """For each month, 1 if it lies in the calendar year before the season's label, else 0."""
        if self.first > self.last:
            return dict.fromkeys(range(self.first, 13), 1) | dict.fromkeys(range(1, self.last + 1), 0)
        late = self.first > 1 and self.first + self.last >= 13
        return dict.fromkeys(range(self.first, self.last + 1), int(late))

    def months(self) -> list[tuple[int, int]]:
        """In order, each month and the number of calendar years that it lies before the label."""
        return list(self.years_before_label().items())


WINTER = Season()


@dataclass(frozen=True, eq=False)
class Climate:
    """One climate variable in its observed years. Make it with `climate_of` or `Climate.of`.

    The models use E, which is the value in standard deviations from the mean of the baseline years.

    Attributes
    ----------
    name
        The variable.
    years, values
        The years with which the values are labelled, in order, and the values in their own units.
    lag
        The value labelled y acts on the change in numbers into the year y + `lag`.
    baseline
        The first and the last year on which it is standardised. None is all.
    season
        The months that each value covers. None where the file gave one value a year.

    Examples
    --------
    >>> from birddash.data import Climate
    >>> climate = Climate.of(range(2001, 2006), [-4, -2, -3, -5, -1], "temperature")
    >>> climate.mean, climate.standardised.round(2).tolist()
    (-3.0, [-0.63, 0.63, 0.0, -1.26, 1.26])
    """

    name: str
    years: Ints
    values: Floats
    lag: int = 0
    baseline: tuple[int, int] | None = None
    season: Season | Window | None = None

    def __post_init__(self) -> None:
        values = self.values[np.isin(self.years, self.baseline_years)]
        if values.size < FEWEST_BASELINE_YEARS:
            where = f" in the baseline {self.baseline[0]}–{self.baseline[1]}" if self.baseline else ""
            span = f" Its record runs from {self.years[0]} to {self.years[-1]}." if self.years.size else ""
            held = f"{values.size or 'no'} year{'s' * (values.size != 1)}"
            raise DataError(f"{self.name} has {held}{where}, and at least {FEWEST_BASELINE_YEARS} are needed.{span}")
        if np.abs(self.values).max() > 1e100:
            raise DataError(f"{self.name} holds a value too large to be a measurement.")
        if values.std() <= 1e-12 * np.abs(values).max():
            raise DataError(f"{self.name} is the same in every year of the baseline, so it can explain nothing.")

    @classmethod
    def of(
        cls,
        years: ArrayLike,
        values: ArrayLike,
        name: str = "Climate",
        lag: int = 0,
        baseline: tuple[int, int] | None = None,
    ) -> Self:
        """Make a climate variable from one value a year.

        Parameters
        ----------
        years, values
            In any order. NaN or None is a year that was not measured.
        name, lag, baseline
            As in the class.

        Raises
        ------
        DataError
            If the baseline has fewer than five years, or the same value in all.
        """
        if np.ndim(years) != 1 or np.shape(years) != np.shape(values):
            raise DataError("Give one climate value for each year.")
        table = Dataset.of("climate", {"year": years, "value": values}).table.dropna()
        return cls(name, table["year"].to_numpy(), table["value"].to_numpy(), lag, baseline)

    @property
    def label(self) -> str:
        """The variable with its months, such as "October–February temperature"."""
        return f"{self.season} {self.name}" if self.season else self.name

    @cached_property
    def baseline_years(self) -> Ints:
        if self.baseline is None:
            return self.years
        return self.years[(self.years >= self.baseline[0]) & (self.years <= self.baseline[1])]

    @cached_property
    def mean(self) -> float:
        return float(self.values[np.isin(self.years, self.baseline_years)].mean())

    @cached_property
    def sd(self) -> float:
        return float(self.values[np.isin(self.years, self.baseline_years)].std(ddof=1))

    @cached_property
    def standardised(self) -> Floats:
        """E, in each of `years`."""
        return (self.values - self.mean) / self.sd

    def in_winters(self, labels: ArrayLike) -> Floats:
        """E in the years with these labels. NaN where it was not observed."""
        at = np.searchsorted(self.years, np.asarray(labels)).clip(max=self.years.size - 1)
        return np.where(self.years[at] == labels, self.standardised[at], np.nan)

    def acting_on(self, years: ArrayLike) -> Floats:
        """The E that acts on the change into each of these years. NaN where it was not observed."""
        return self.in_winters(np.asarray(years) - self.lag)

    def timing(self, year: int) -> str:
        """Which weather acts on which change, by the example of the change into `year`."""
        label = year - self.lag
        when = str(label)
        if self.season:
            spanned = sorted({label - before for _, before in self.season.months()})
            when = f"{self.season} {'/'.join(map(str, spanned))}"
        return f"{self.name} of {when} acts on the change from {year - 1} to {year}"


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The runs of climate models, from `ensemble_of`.

    Attributes
    ----------
    years
        Consecutive years.
    scenarios
        For each scenario, its values as members × years, with NaN for one that a member lacks.
    variable
        What is modelled, where the table names it.

    Examples
    --------
    >>> from birddash.data import ensemble_of
    >>> ensemble = ensemble_of(example("dipper")["ensemble"])
    >>> ensemble.scenarios["High emissions"].shape[1] == ensemble.years.size
    True
    """

    years: Ints
    scenarios: dict[str, Floats]
    variable: str = ""

    def in_winters(self, scenario: str, labels: Ints) -> Floats:
        at = labels - self.years[0]
        inside = (at >= 0) & (at < self.years.size)
        return np.where(inside, self.scenarios[scenario][:, at.clip(0, self.years.size - 1)], np.nan)


def is_temperature(variable: str) -> bool:
    return bool(_TEMPERATURE.search(variable.casefold()))


def is_amount(variable: str) -> bool:
    """Whether the months of a window add up, as rain and snowfall do, and are not averaged."""
    return bool(_AMOUNT.search(variable.casefold())) and not is_temperature(variable)


def variables_of(climate: Dataset) -> list[str]:
    """The variables that hold any value, temperatures first."""
    table = climate.table
    names = [str(name) for name in table if name not in ("year", "month") and table[name].notna().any()]
    return sorted(names, key=lambda name: not is_temperature(name))


def monthly_variables(climate: Dataset) -> list[str]:
    """Those of `variables_of` that have a value for each month, and not one a year."""
    table = climate.table
    if "month" not in table:
        return []
    held = table[table["month"] != YEARLY].notna().any()
    return [name for name in variables_of(climate) if held[name]]


def climate_of(
    climate: Dataset,
    variable: str | None = None,
    *,
    season: Season | Window = WINTER,
    lag: int = 0,
    baseline: tuple[int, int] | None = None,
) -> Climate:
    """Take one variable from a climate table, with one value for each year.

    Parameters
    ----------
    climate
        The study's data set of the kind "climate", with yearly or monthly values.
    variable
        Its column. The default is the first temperature, or else the first variable.
    season
        The months over which monthly values are averaged, in each year that has them all. Over a `Window`, rain and
        snowfall are summed, and the window sets the lag.
    lag
        The years by which the effect on the birds is delayed. At 0, the weather acts on the change between the counts
        around it.
    baseline
        The first and the last year on which the values are standardised. The default is all.

    Returns
    -------
    Climate
        The variable, ready for the climate analyses.

    Raises
    ------
    DataError
        If there is no such variable, or its baseline has fewer than five years or does not vary.

    Examples
    --------
    >>> from birddash.data import climate_of
    >>> climate = climate_of(example("dipper")["climate"], baseline=(1961, 1990))
    >>> climate.name, climate.baseline_years.size
    ('temperature', 30)
    """
    variables = variables_of(climate)
    if not variables:
        raise DataError("The climate table has years, but no column of measurements.")
    name = variables[0] if variable is None else variable
    if name not in variables:
        raise DataError(f"There is no climate variable called “{name}”. Choose from: {', '.join(variables[:12])}.")
    table, monthly = climate.table.dropna(subset=name), name in monthly_variables(climate)
    if isinstance(season, Window):
        lag = season.lag
        if not monthly:
            raise DataError(f"A window of months needs monthly weather, and {name} has one value a year.")
    values = seasonal_means(table, name, season) if monthly else table.set_index("year")[name]
    return Climate(name, values.index.to_numpy(np.int64), values.to_numpy(), lag, baseline, season if monthly else None)


def seasonal_means(table: pd.DataFrame, name: str, season: Season | Window) -> pd.Series:
    return _over_months(table.rename(columns={name: _VALUE}), season, name, [])


def _over_months(table: pd.DataFrame, season: Season | Window, name: str, keys: list[str]) -> pd.Series:
    """The value of each season that has all its months, by the keys and the season's label."""
    months = pd.DataFrame(season.months(), columns=["month", "before"])
    rows = table[[*keys, "year", "month", _VALUE]].merge(months, on="month")
    seasons = rows.assign(year=rows["year"] + rows["before"]).groupby([*keys, "year"])[_VALUE]
    values = seasons.sum() if isinstance(season, Window) and is_amount(name) else seasons.mean()
    return values[seasons.count() == len(months)].rename(name)


def is_monthly_ensemble(ensemble: Dataset) -> bool:
    return {"variable", "month"} <= set(ensemble.table)


def _modelled_variable(ensemble: Dataset, observed: str) -> str | None:
    """The variable of a monthly ensemble that goes with an observed one: its namesake, or temperature for another."""
    names: list[str] = ensemble.table["variable"].unique().tolist()
    alike = [name for name in names if is_temperature(name) and is_temperature(observed)]
    return observed if observed in names else next(iter(alike), None)


def _by_season(ensemble: Dataset, climate: Climate | None) -> tuple[pd.DataFrame, str]:
    table = ensemble.table
    names = sorted(table["variable"].unique(), key=lambda name: not is_temperature(name))
    name = _modelled_variable(ensemble, climate.name) if climate else names[0]
    season = climate.season if climate else WINTER
    if name is None:
        raise DataError(f"The ensemble models only {' and '.join(names[:6])}.")
    if season is None:
        raise DataError("The ensemble is monthly, but the observed climate has one value a year and names no months.")
    rows = table[table["variable"] == name].rename(columns={"value": _VALUE})
    return _over_months(rows, season, name, ["scenario", "member"]).rename("value").reset_index(), name


def ensemble_of(ensemble: Dataset, climate: Climate | None = None) -> Ensemble:
    """Take the runs of climate models from a table, with one value for each year.

    Parameters
    ----------
    ensemble
        The study's data set of the kind "ensemble".
    climate
        The observed variable, whose months and name pick the values from a monthly ensemble. The default is the
        temperature of December to February.

    Returns
    -------
    Ensemble
        The scenarios, the weakest first.

    Raises
    ------
    DataError
        If the table has no values for the variable, or more than eight scenarios.

    Examples
    --------
    >>> from birddash.data import ensemble_of
    >>> ensemble = ensemble_of(example("dipper")["ensemble"])
    >>> list(ensemble.scenarios)
    ['Low emissions', 'Mid emissions', 'High emissions']
    """
    monthly = is_monthly_ensemble(ensemble)
    table, variable = _by_season(ensemble, climate) if monthly else (ensemble.table.dropna(subset="value"), "")
    if table.empty:
        raise DataError("The climate ensemble holds no values.")
    if table["value"].abs().max() > 1e100:
        raise DataError("The climate ensemble holds a value too large to be a measurement.")
    years = np.arange(table["year"].min(), table["year"].max() + 1)
    groups = table.groupby("scenario", sort=False)
    if groups.ngroups > MOST_SCENARIOS:
        raise DataError(f"The ensemble has {groups.ngroups} scenarios, and at most {MOST_SCENARIOS} can be drawn.")
    scenarios, cells = {}, 0
    for name, rows in groups:
        member, members = pd.factorize(rows["member"])
        cells += len(members) * years.size
        if cells > MOST_ENSEMBLE_CELLS:
            raise DataError(f"The ensemble spans over {MOST_ENSEMBLE_CELLS:,} member-years. Check its member column.")
        values = np.full((len(members), years.size), np.nan)
        values[member, rows["year"].to_numpy() - years[0]] = rows["value"].to_numpy()
        scenarios[str(name)] = values
    return Ensemble(years, {name: scenarios[name] for name in _weakest_first(scenarios)}, variable)


def _weakest_first(scenarios: dict[str, Floats]) -> list[str]:
    """By the forcing in their names, or else by where they end up: for temperature, from cool to hot."""
    matches = {name: STANDARD_SCENARIO.fullmatch(name) for name in scenarios}
    forcing = {name: match["watts"] + match["tenths"] for name, match in matches.items() if match}
    return sorted(scenarios, key=lambda name: (forcing.get(name, ""), _late_level(scenarios[name])))


def _late_level(members: Floats) -> float:
    return float(np.nanmean(members[:, np.isfinite(members).any(axis=0)][:, -30:]))
