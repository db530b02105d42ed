"""Published traits for the species of a study, wherever it has none of its own."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from birddash.data.age_table import AgeTable, YearlyRate, age_dataset
from birddash.data.catalogue.download import Downloads
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.life_history import Traits, sources_text, traits_dataset
from birddash.data.merge import with_rows
from birddash.data.names import name_key
from birddash.data.species import files
from birddash.data.species.seabirds import SEABIRDS, Seabirds, region_of, seabirds
from birddash.data.species.tables import SpeciesTables, species_tables
from birddash.data.study import Study

BIRD_STUDY = "bird:"  # before a name, among the examples: the study of that species' published traits


@dataclass(frozen=True)
class Filled:
    datasets: tuple[Dataset, ...]  # only those that changed
    matched: dict[str, Traits]  # by the study's name for the species
    unmatched: tuple[str, ...]
    values_added: int
    seabirds: tuple[str, ...]  # the names that got a table of ages

    @property
    def renamed(self) -> dict[str, Traits]:
        """The matches that were made through a former name or a subspecies, which the user should see."""
        return {name: bird for name, bird in self.matched.items() if name_key(name) not in _keys(bird)}


def bird_study(name: str, downloads: Downloads) -> Study:
    """A study that holds only what is published for one species. Nothing is downloaded for it."""
    bird = species_tables(downloads, fetch=False).named(name)
    datasets = [Dataset.of("life_history", traits_dataset([bird]).table, files.CREDIT)]
    if bird.species in SEABIRDS:
        datasets.append(age_dataset([seabirds(downloads).age_table(bird.species, bird.common_name)], files.CREDIT))
    return Study.of(bird.common_name, datasets, f"{bird.common_name} ({bird.species}), as published for the species")


def with_species(study: Study, populations: Collection[str], species: str) -> Dataset:
    """The study's counts, with these populations given this species."""
    counts = study["counts"].table
    named = counts.get("species", pd.Series("", counts.index)).astype(str)
    table = counts.assign(species=named.mask(counts["population"].isin(populations), species))
    return Dataset.of("counts", table, study["counts"].source)


def species_named(study: Study) -> list[str]:
    """Each species of the study once. A population that names no species stands for one."""
    names = [traits.species for traits in study.traits.values()]
    counted = [series.species or series.name for series in study.populations.values()]
    if len(counted) == len(names) == 1 and not next(iter(study.populations.values())).species:
        counted = []  # one population and one row of traits belong together
    counted += list(study.survey.species) if "survey" in study else []
    names += [name for name in counted if study.traits_for(name) is None]
    return list({name_key(name): name for name in names}.values())


def look_up_study(study: Study, tables: SpeciesTables) -> dict[str, Traits | None]:
    """The bird that each of the study's names means, or None."""
    return {name: _bird_called(name, study, tables) for name in species_named(study)}


def _bird_called(name: str, study: Study, tables: SpeciesTables) -> Traits | None:
    own = study.traits_for(name)
    return tables.find(name) or (tables.find(own.common_name) if own else None)


def unidentified(study: Study, tables: SpeciesTables) -> list[str]:
    """The names that match no bird, and that nobody has yet identified."""
    unmatched = (name for name, bird in look_up_study(study, tables).items() if bird is None)
    return [name for name in unmatched if not ((own := study.traits_for(name)) and own.sources)]


def fill_gaps(study: Study, tables: SpeciesTables, seabirds: Seabirds) -> Filled:
    """Add what is published for every species that the study names."""
    return _filled(study, look_up_study(study, tables), seabirds)


def identify(study: Study, names: Collection[str], bird: Traits, seabirds: Seabirds) -> Filled:
    """Say which bird these of the study's names mean. A population that names no species is given this one."""
    if unknown := set(names) - set(species_named(study)):
        raise DataError(f"This study has no population or species called “{min(unknown)[:80]}”.")
    unnamed = {name for name, series in study.populations.items() if name in names and not series.species}
    unnamed -= {name for name in unnamed if study.traits_for(name)}
    found = {bird.species if name in unnamed else name: bird for name in names}
    if not unnamed:
        return _filled(study, found, seabirds)
    named = with_species(study, unnamed, bird.species)
    filled = _filled(study.with_datasets(named), found, seabirds)
    return replace(filled, datasets=(named, *filled.datasets))


def with_region(study: Study, name: str, tables: SpeciesTables, seabirds: Seabirds, region: str) -> Dataset:
    """The study's tables of ages, with one seabird's productivity taken from another region."""
    bird = regional_seabirds(study, tables).get(name)
    if bird is None:
        raise DataError(f"The productivity of {name[:80]} was not looked up, so it is not replaced.")
    productivity = seabirds.age_table(bird.species, name, region).productivity
    return _with_ages(study, [replace(study.age_tables[name], productivity=productivity)])


def regional_seabirds(study: Study, tables: SpeciesTables) -> dict[str, Traits]:
    """The bird of each table of ages whose productivity was looked up."""
    names = [name for name, table in study.age_tables.items() if region_of(table.productivity)]
    birds = {name: _bird_called(name, study, tables) for name in names}
    return {name: bird for name, bird in birds.items() if bird and bird.species in SEABIRDS}


def _filled(study: Study, found: Mapping[str, Traits | None], seabirds: Seabirds) -> Filled:
    matched = {name: bird for name, bird in found.items() if bird}
    traits, added = _with_traits(study, matched)
    ages = [
        _with_own_values(seabirds.age_table(bird.species, name), study.traits_for(name))
        for name, bird in matched.items()
        if bird.species in SEABIRDS and not _has_rates(study, name, bird)
    ]
    datasets = traits + ([_with_ages(study, ages)] if ages else [])
    unmatched = tuple(name for name in found if name not in matched)
    return Filled(tuple(datasets), matched, unmatched, added, tuple(table.name for table in ages))


def _with_own_values(table: AgeTable, own: Traits | None) -> AgeTable:
    """A published table of ages, in which the study's own means come first. Each keeps its relative variation."""

    def rate(published: YearlyRate, trait: str) -> YearlyRate:
        mean = getattr(own, trait) if own and not own.source_of(trait) else None
        if mean is None:
            return published
        before, after = (each if trait == "fledglings" else each * (1 - each) for each in (published.mean, mean))
        return YearlyRate(mean, published.sd * after / before, "The study's traits")

    return AgeTable(
        table.name,
        rate(table.productivity, "fledglings"),
        (rate(table.immature[0], "first_year_survival"), *table.immature[1:]),
        rate(table.adult, "adult_survival"),
    )


def _keys(bird: Traits) -> set[str]:
    return {name_key(bird.species), name_key(bird.common_name)}


def _with_traits(study: Study, matched: Mapping[str, Traits]) -> tuple[list[Dataset], int]:
    before = study.datasets.get("life_history")
    records: list[dict[Any, Any]] = before.table.to_dict("records") if before else []
    rows, added = {name_key(row["species"]): row for row in records}, 0
    for name, bird in matched.items():
        own = study.traits_for(name)
        # Traits are found by the name that the study uses, so a name that is neither of the bird's own is kept.
        is_english = name_key(name) == name_key(bird.common_name) and name_key(bird.species) not in rows
        species = own.species if own else bird.species if is_english else name
        row = rows.setdefault(name_key(species), {"species": species})
        new = [source for source in bird.sources if pd.isna(row.get(source.trait))]
        row |= {source.trait: source.value for source in new}
        blank = [name for name in ("order", "family") if not isinstance(row.get(name), str) or not row[name]]
        row |= {name: getattr(bird, name) for name in blank}
        row["common_name"] = row.get("common_name") or bird.common_name
        row["sources"] = " | ".join(filter(None, (row.get("sources"), sources_text(new))))
        added += len(new) + len(blank)
    return [Dataset.of("life_history", pd.DataFrame(list(rows.values())), _credited(before))] if added else [], added


def _has_rates(study: Study, name: str, bird: Traits) -> bool:
    """Whether the study has its own table of ages or vital rates for this species, or for a population of it."""
    names = _keys(bird) | {name_key(name)}
    names |= {name_key(series.name) for series in study.populations.values() if name_key(series.species) in names}
    own = [*study.age_tables, *study.life_histories]
    if (traits := study.traits_for(name)) and traits.juvenile_survival is not None:
        return True
    return any(name_key(each) in names for each in own) or (bool(own) and len(species_named(study)) <= 1)


def _with_ages(study: Study, ages: list[AgeTable]) -> Dataset:
    table = with_rows(study, age_dataset(ages))["age_table"].table
    return Dataset.of("age_table", table, _credited(study.datasets.get("age_table")))


def _credited(before: Dataset | None) -> str:
    own = before.source if before else ""
    return own if files.CITATION in own else f"{own} {files.CREDIT}".strip()
