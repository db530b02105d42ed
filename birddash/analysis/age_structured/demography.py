"""Annual rates and numbers, whether the integrated model estimated them or they came from elsewhere."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.data.arrays import Flags, Floats, Ints
from birddash.data.captures import LONGEST_STUDY
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.ringing import MOST_CLASSES

LARGEST_NUMBER = 1e9


@dataclass(frozen=True, eq=False)
class AnnualRates:
    """Rates and numbers in consecutive years, with NaN for what is unknown.

    Attributes
    ----------
    years
        The years, which all the arrays follow.
    survival, recruitment
        As year × age class, acting on the step to the next year. Where one has fewer classes than the other, its last
        class stands for the older ones too.
    total, local, immigrants
        The number of all females, of those that did not immigrate that year, and of those that did.
    by_age
        The numbers as year × age class, if they are known.
    """

    years: Ints
    survival: Floats
    recruitment: Floats
    total: Floats
    local: Floats
    immigrants: Floats
    by_age: Floats | None = None

    @property
    def classes(self) -> int:
        return max(self.survival.shape[1], self.recruitment.shape[1], 2)

    @classmethod
    def of(cls, rates: Dataset, numbers: Dataset) -> Self:
        by_year = numbers.table.set_index("year")
        given = np.concatenate([rates.table["year"], by_year.index])
        years = np.arange(given.min(), given.max() + 1)
        if years.size > LONGEST_STUDY:
            raise DataError(f"The rates and numbers span {years.size} years, and at most {LONGEST_STUDY} can be used.")
        if max(by_year.fillna(0).max().max(), rates.table["recruitment"].fillna(0).max()) > LARGEST_NUMBER:
            raise DataError(f"The rates and numbers hold a value above {LARGEST_NUMBER:,.0f}. Check them.")
        total, local, immigrants = (by_year[name].reindex(years).to_numpy() for name in by_year)
        total = np.where(np.isnan(total), local + immigrants, total)
        if (wrong := np.fmax(local, immigrants) > total * (1 + 1e-9)).any():
            raise DataError(f"In {years[wrong][0]} there are more local birds or immigrants than birds in all.")
        local = np.where(np.isnan(local), total - immigrants, local)
        survival, recruitment = (_by_class(rates.table, name, years) for name in ("survival", "recruitment"))
        return cls(
            years, survival, recruitment, total, local, np.where(np.isnan(immigrants), total - local, immigrants)
        )

    def omitting(self, years: Collection[int]) -> Self:
        """Without the numbers of these years, and the rates on the steps into and out of them."""
        gone = np.isin(self.years, list(years))
        steps = (gone | np.isin(self.years + 1, list(years)))[:, None]
        blanks = dict.fromkeys(("total", "local", "immigrants"), gone) | {"survival": steps, "recruitment": steps}
        blanks |= {} if self.by_age is None else {"by_age": gone[:, None]}
        return replace(self, **{name: np.where(at, np.nan, getattr(self, name)) for name, at in blanks.items()})

    def datasets(self, source: str = "") -> tuple[Dataset, Dataset]:
        """The two tables that `of` reads."""
        ages = np.arange(1, self.classes + 1)
        rates = pd.DataFrame({"year": np.repeat(self.years, ages.size), "age": np.tile(ages, self.years.size)})
        for name, values in (("survival", self.survival), ("recruitment", self.recruitment)):
            rates[name] = np.pad(values, ((0, 0), (0, ages.size - values.shape[1])), constant_values=np.nan).ravel()
        numbers = {"year": self.years, "total": self.total, "local": self.local, "immigrants": self.immigrants}
        known = rates.dropna(subset=["survival", "recruitment"], how="all")
        return Dataset.of("annual_rates", known, source), Dataset.of("numbers", numbers, source)


def _by_class(table: pd.DataFrame, name: str, years: Ints) -> Floats:
    known = table.dropna(subset=name)
    ages = np.unique(known["age"])
    if not ages.size:
        raise DataError(f"The annual rates hold no {name}.")
    if ages[-1] > MOST_CLASSES or ages[-1] != ages.size:
        listed = ", ".join(map(str, ages[:12]))
        raise DataError(
            f"The annual rates give {name} for the age classes {listed}. Number them 1, 2, … up to {MOST_CLASSES}."
        )
    return known.pivot(index="year", columns="age", values=name).reindex(years).to_numpy()


@dataclass(frozen=True, eq=False)
class Demography:
    """The yearly rates and numbers that the rate models and the projection start from. Make it with `Demography.of`.

    Attributes
    ----------
    name
        The population.
    rates
        The rates and numbers.
    fit
        The integrated model that they came from. None for rates estimated elsewhere.
    omitted
        The years that `within` has left out.

    Examples
    --------
    >>> from birddash.analysis import Demography, fit_integrated_model
    >>> from birddash.data import RingingData
    >>> study = example("ringing-study")
    >>> records = RingingData.of(study.populations["Simulated dipper"], study["captures"], study["recruitment"])
    >>> fit = fit_integrated_model(records)
    >>> Demography.of(fit).rates.classes
    4
    """

    name: str
    rates: AnnualRates
    fit: IntegratedFit | None = None
    omitted: tuple[int, ...] = ()

    @classmethod
    def of(cls, fit: IntegratedFit) -> Self:
        """Take the posterior means of an integrated model, from its second year on.

        Parameters
        ----------
        fit
            From `fit_integrated_model`.
        """
        means = fit.survival.mean, fit.recruitment.mean, fit.numbers.mean, fit.immigrants.mean
        return cls(fit.population, _annual(fit, *means), fit)

    def within(self, first: int | None = None, last: int | None = None, excluding: Collection[int] = ()) -> Self:
        """The same in the years from `first` to `last`, both included, less those in `excluding`."""
        years = np.append(self.rates.years, self.rates.years[-1] + 1)
        gone = np.isin(years, list(excluding)) | (years < (first or years[0])) | (years > (last or years[-1]))
        return replace(self, rates=self.rates.omitting(years[gone]), omitted=(*self.omitted, *years[gone].tolist()))

    def draws(self) -> list[AnnualRates]:
        if self.fit is None:
            return []
        kept = self.fit.draws
        each = zip(kept.survival, kept.recruitment, kept.numbers, kept.immigrants, strict=True)
        return [_annual(self.fit, *draw).omitting(self.omitted) for draw in each]


def _annual(fit: IntegratedFit, survival: Floats, recruitment: Floats, numbers: Floats, arrived: Floats) -> AnnualRates:
    """From the second year on, as in the paper, since the first year's numbers lean on their prior."""

    def observed(rates: Floats, steps: Flags) -> Floats:
        return np.vstack([np.where(steps[:, None], rates, np.nan)[1:], np.full(rates.shape[1], np.nan)])

    by_age, immigrants = numbers[1:].astype(float), arrived.astype(float)
    rates = observed(survival, fit.survival_observed), observed(recruitment, fit.recruitment_observed)
    total = by_age.sum(axis=1)
    return AnnualRates(fit.years[1:], *rates, total, np.maximum(total - immigrants, 0), immigrants, by_age)
