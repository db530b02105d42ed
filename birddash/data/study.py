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
    """At most one data set of each kind."""

    name: str
    datasets: Mapping[str, Dataset]
    description: str = ""
    simulated: bool = False

    @classmethod
    def of(cls, name: str, datasets: Iterable[Dataset], description: str = "", simulated: bool = False) -> Self:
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
        return populations_of(self["counts"]) if "counts" in self else {}

    @cached_property
    def life_histories(self) -> dict[str, LifeHistory]:
        return life_histories_of(self["rates"]) if "rates" in self else {}

    @cached_property
    def age_tables(self) -> dict[str, AgeTable]:
        """The tables of survival by age, under the names of their populations."""
        return age_tables_of(self["age_table"]) if "age_table" in self else {}

    @cached_property
    def traits(self) -> dict[str, Traits]:
        return traits_of(self["life_history"]) if "life_history" in self else {}

    @cached_property
    def survey(self) -> Survey:
        return Survey(self["survey"], self.datasets.get("sites"))

    @cached_property
    def positions(self) -> Positions:
        return Positions.of(self["sites"])

    def traits_for(self, *names: str) -> Traits | None:
        """The traits of the first of these scientific or common names that the study knows."""
        return next(
            (self._traits_by_any_name[key] for key in map(name_key, names) if key in self._traits_by_any_name), None
        )

    def rates_for(self, series: Series) -> LifeHistory | None:
        """The vital rates under the name of this population, or else of its species."""
        traits = self.traits_for(series.species, series.name)
        names = [series.name, series.species, *((traits.species, traits.common_name) if traits else ())]
        return next((self._rates_by_key[key] for key in map(name_key, names) if key in self._rates_by_key), None)

    @cached_property
    def _rates_by_key(self) -> dict[str, LifeHistory]:
        return {name_key(name): life for name, life in self.life_histories.items()}

    @cached_property
    def _traits_by_any_name(self) -> dict[str, Traits]:
        return {name_key(row.common_name): row for row in self.traits.values() if row.common_name} | self.traits
