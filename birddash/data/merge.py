"""Several studies as one, for comparing their populations."""

from collections import Counter
from collections.abc import Iterable, Sequence

import pandas as pd

from birddash.data.dataset import Dataset
from birddash.data.kinds import KINDS
from birddash.data.names import name_key
from birddash.data.study import Study

_BETWEEN_SOURCES = " + "
_MOST_FILES = 10  # named as the source of one data set


def joined_sources(datasets: Iterable[Dataset]) -> str:
    """The source of what is made from these: every credit, then the last few files."""
    sources = list(
        dict.fromkeys(each for dataset in datasets for each in dataset.source.split(_BETWEEN_SOURCES) if each)
    )
    files = [each for each in sources if not _is_credit(each)]
    return _BETWEEN_SOURCES.join([*filter(_is_credit, sources), *files[-_MOST_FILES:]])


def credits_of(datasets: Iterable[Dataset]) -> list[str]:
    """The sources that must be shown wherever the data are."""
    return list(filter(_is_credit, joined_sources(datasets).split(_BETWEEN_SOURCES)))


def _is_credit(source: str) -> bool:
    return "Licence:" in source or "CC BY" in source


def merge_studies(name: str, studies: Sequence[Study]) -> Study:
    """All counts, rates and traits, and the largest tree. A population's name that recurs gets its study's too."""
    names = [{*study.populations, *study.life_histories} for study in studies]
    recurring = {population for population, times in Counter(p for own in names for p in own).items() if times > 1}
    labels = _distinct([study.name for study in studies])
    datasets = []
    for kind in ("counts", "rates"):
        tables = [
            _labelled(study[kind].table, recurring, label, kind)
            for study, label in zip(studies, labels, strict=True)
            if kind in study
        ]
        if tables:
            datasets.append(
                Dataset.of(kind, pd.concat(tables), joined_sources(each[kind] for each in studies if kind in each))
            )
    if traits := [study["life_history"].table for study in studies if "life_history" in study]:
        table = pd.concat(traits, ignore_index=True)
        datasets.append(Dataset.of("life_history", table[~table["species"].map(name_key).duplicated()]))
    if trees := [study["tree"] for study in studies if "tree" in study]:
        datasets.append(max(trees, key=lambda tree: len(tree.table["newick"].iloc[0])))
    description = "The counts, vital rates, finished fits and traits of all your studies, at their newest versions."
    return Study.of(name, datasets, description, any(study.simulated for study in studies))


def with_rows(study: Study, dataset: Dataset) -> Study:
    """The study with these rows added to its data set of their kind, in place of any with the same key."""
    if dataset.kind not in study:
        return study.with_datasets(dataset)
    table = pd.concat([study[dataset.kind].table, dataset.table]).drop_duplicates(KINDS[dataset.kind].key, keep="last")
    return study.with_datasets(Dataset.of(dataset.kind, table, joined_sources([study[dataset.kind], dataset])))


def _labelled(table: pd.DataFrame, recurring: set[str], label: str, kind: str) -> pd.DataFrame:
    population = table["population"]
    if kind == "counts":
        # The new name must not hide the species, by which traits are found.
        species = table.get("species", population)
        table = table.assign(species=species.mask(species == "", population))
    return table.assign(population=population.mask(population.isin(recurring), population + f" ({label})"))


def _distinct(names: Sequence[str]) -> list[str]:
    return [
        f"{name} {names[:index].count(name) + 1}" if name in names[:index] else name for index, name in enumerate(names)
    ]
