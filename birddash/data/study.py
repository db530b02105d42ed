"""Data sets that belong together."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from birddash.data.age_table import AgeTable, age_tables_of
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.kinds import KINDS
from birddash.data.life_history import LifeHistory, Traits, life_histories_of, traits_of
from birddash.data.names import name_key
from birddash.data.series import Series, populations_of
from birddash.data.survey import Positions, Survey


@dataclass(frozen=True, eq=False)
class Study:
    """Data sets that belong together, at most one of each kind. Make it with `read` or `Study.of`.

    `study["counts"]` is a data set, and `"counts" in study` says whether there is one. The analyses take these views of
    them: `populations`, `life_histories`, `age_tables` and `traits`, which are dicts, and `survey` and `positions`.

    Attributes
    ----------
    name, description
        What the study is called, and a line about it.
    datasets
        Its data sets by kind.
    simulated
        Whether the data are invented, which pages and reports then say.

    Examples
    --------
    >>> from birddash.data import Dataset, Study
    >>> counts = Dataset.of("counts", {"population": "Dipper", "year": [2001, 2002], "count": [10, 12]})
    >>> study = Study.of("River", [counts])
    >>> list(study.populations), "climate" in study
    (['Dipper'], False)
    """

    name: str
    datasets: Mapping[str, Dataset]
    description: str = ""
    simulated: bool = False

    @classmethod
    def of(cls, name: str, datasets: Iterable[Dataset], description: str = "", simulated: bool = False) -> Self:
        """Make a study from data sets.

        Parameters
        ----------
        name, description
            What the study is called, and a line about it.
        datasets
            Of two of the same kind, the later is kept.
        simulated
            Whether the data are invented.
        """
        return cls(name, {dataset.kind: dataset for dataset in datasets}, description, simulated)

    def __contains__(self, kind: str) -> bool:
        return kind in self.datasets

    def __getitem__(self, kind: str) -> Dataset:
        if kind not in self.datasets:
            held = ", ".join(KINDS[other].label.lower() for other in self.datasets) or "nothing"
            raise DataError(f"This needs {KINDS[kind].label.lower()}, but {self.name} holds {held}.")
        return self.datasets[kind]

    def with_datasets(self, *datasets: Dataset) -> Self:
        """The same study with these data sets added, in place of any of the same kind."""
        return replace(self, datasets={**self.datasets, **{dataset.kind: dataset for dataset in datasets}})

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(" ".join(sorted(each.digest for each in self.datasets.values())).encode()).hexdigest()

    @cached_property
    def populations(self) -> dict[str, Series]:
        """Each population's counts, under its name."""
        return populations_of(self["counts"]) if "counts" in self else {}

    @cached_property
    def life_histories(self) -> dict[str, LifeHistory]:
        """Each population's vital rates, under its name."""
        return life_histories_of(self["rates"]) if "rates" in self else {}

    @cached_property
    def age_tables(self) -> dict[str, AgeTable]:
        """The tables of survival by age, under the names of their populations."""
        return age_tables_of(self["age_table"]) if "age_table" in self else {}

    @cached_property
    def traits(self) -> dict[str, Traits]:
        """Each species' traits. To look one up by a name as people write it, use `traits_for`."""
        return traits_of(self["life_history"]) if "life_history" in self else {}

    @cached_property
    def survey(self) -> Survey:
        """The counts at many sites: `survey.species` lists the species, and `survey.counts(species)` gives one."""
        return Survey(self["survey"], self.datasets.get("sites"))

    @cached_property
    def positions(self) -> Positions:
        """Where the sites lie."""
        return Positions.of(self["sites"])

    def traits_for(self, *names: str) -> Traits | None:
        """The traits of the first of these scientific or common names that the study knows."""
        return next(
            (self._traits_by_any_name[key] for key in map(name_key, names) if key in self._traits_by_any_name), None
        )

    def traits_of(self, series: Series) -> Traits | None:
        """A population's traits. The only population goes with the only species, unless its counts name another."""
        if len(self.populations) == len(self.traits) == 1 and not series.species:
            return next(iter(self.traits.values()))
        return self.traits_for(series.species, series.name)

    def rates_for(self, series: Series) -> LifeHistory | None:
        """The vital rates under the name of this population, or else of its species."""
        traits = self.traits_of(series)
        names = [series.name, series.species, *((traits.species, traits.common_name) if traits else ())]
        return next((self._rates_by_key[key] for key in map(name_key, names) if key in self._rates_by_key), None)

    @cached_property
    def _rates_by_key(self) -> dict[str, LifeHistory]:
        return {name_key(name): life for name, life in self.life_histories.items()}

    @cached_property
    def _traits_by_any_name(self) -> dict[str, Traits]:
        return {name_key(row.common_name): row for row in self.traits.values() if row.common_name} | self.traits
