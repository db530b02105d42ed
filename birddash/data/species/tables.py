"""The species tables on this computer: fetched once, joined once, and then searched offline."""

import hashlib
import zlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import orjson

from birddash.data.catalogue.download import Downloads, local_downloads
from birddash.data.errors import DataError
from birddash.data.files import write_whole
from birddash.data.life_history import Traits, TraitSource, in_place_of
from birddash.data.species import files
from birddash.data.species.names import LONGEST_NAME, Names

_JOIN_VERSION = 2  # raise it when `compiled` changes, so that kept tables are joined again
_FAR_APART = 0.15  # in adult survival, between a measurement and the model
_MOST_CLUTCHES = 6  # a year; higher figures are of megapodes and cuckoos, and count single eggs


@dataclass(frozen=True, eq=False)
class SpeciesTables:
    """The world's birds, by scientific, English or former name."""

    columns: Mapping[str, Sequence[Any]]
    names: Names

    @classmethod
    def from_compiled(cls, stored: Mapping[str, Any]) -> Self:
        return cls(stored["columns"], Names(**stored["names"]))

    def __len__(self) -> int:
        return len(self.columns["species"])

    def find(self, name: str) -> Traits | None:
        """The one species that this name must mean, whatever its case, accents, hyphens and underscores."""
        row = self.names.find(name)
        return None if row is None else self.traits(row)

    def search(self, text: str, most: int = 8) -> list[Traits]:
        """The likeliest species for a whole name, the start of one, or a misspelt one."""
        return [self.traits(row) for row in self.names.search(text, most)]

    def named(self, name: str) -> Traits:
        """As `find`, but a name that is not found is refused with suggestions."""
        if found := self.find(name):
            return found
        near = [f"{each.common_name} ({each.species})" for each in self.search(name, 5)]
        advice = f"Did you mean: {'; '.join(near)}?" if near else "Try its scientific name, or its full English one."
        raise DataError(f"No bird is called exactly “{name[:LONGEST_NAME]}”. {advice}")

    def traits(self, row: int) -> Traits:
        """A measured value is preferred to a modelled one, unless the two survivals are far apart."""
        cells = {name: column[row] for name, column in self.columns.items()}
        survival, modelled = _measured_or_modelled("adult_survival", cells, "survival"), cells["modelled_survival"]
        sources = [
            in_place_of(survival, round(modelled, 3)) if abs(survival.value - modelled) > _FAR_APART else survival,
            _measured_or_modelled("age_at_maturity", cells, "age"),
            TraitSource("generation_length", round(cells["generation_length"], 2), "modelled", files.BIRD),
        ]
        if (cells["annual_clutches"] or 0) > _MOST_CLUTCHES:
            cells["annual_clutches"] = None
        sources += [
            TraitSource(trait, round(cells[trait], 2), "measured", f"compiled by {files.AMNIOTE}")
            for trait in ("clutch_size", "annual_clutches", "body_mass_g")
            if cells[trait]
        ]
        values: dict[str, Any] = {source.trait: source.value for source in sources}
        values |= {"order": cells["order"].capitalize(), "family": cells["family"]}
        return Traits(cells["species"], cells["common_name"], **values, sources=tuple(sources))


def _measured_or_modelled(trait: str, cells: Mapping[str, Any], column: str) -> TraitSource:
    if (measured := cells[f"measured_{column}"]) is None:
        return TraitSource(trait, round(cells[f"modelled_{column}"], 3), "modelled", files.BIRD)
    studies = ", ".join(study.strip() for study in cells[f"{column}_source"].split(","))
    return TraitSource(trait, measured, "measured", f"{studies}, in {files.BIRD}")


def look_up_species(name: str) -> Traits:
    """Give a bird's published traits, each with its source. The first call downloads 4 MB, and later ones work offline.

    Parameters
    ----------
    name
        The English or scientific name, in any case. Many former names and subspecies are known too.

    Returns
    -------
    Traits
        A measured value wherever there is one, and else a modelled one. `sources` says which.

    Raises
    ------
    DataError
        With suggestions, if no bird has exactly this name; or if the tables cannot be downloaded.

    Examples
    --------
    >>> look_up_species("White-throated Dipper").adult_survival  # doctest: +SKIP
    0.56
    """
    return species_tables(local_downloads()).named(name)


def is_downloaded(downloads: Downloads) -> bool:
    return all(map(downloads.holds, files.FILES))


def species_tables(downloads: Downloads, *, fetch: bool = True) -> SpeciesTables:
    """The tables, downloaded first if they are missing and `fetch` allows it."""
    if not is_downloaded(downloads):
        if not fetch:
            raise DataError(
                "The species tables have not been downloaded. Get them under “Any bird” on the Data page, or with "
                "`birddash catalogue species --fetch`."
            )
        for file in files.FILES:
            downloads.fetch(file)
    return _opened(downloads)


@lru_cache(maxsize=2)
def _opened(downloads: Downloads) -> SpeciesTables:
    """Reading the R file takes seconds, so the joined table is kept beside the downloads. zlib checks its bytes."""
    version = hashlib.sha256(repr((_JOIN_VERSION, files.FILES)).encode()).hexdigest()[:16]
    path = downloads.folder / f"species-{version}.json.z"
    try:
        return SpeciesTables.from_compiled(orjson.loads(zlib.decompress(path.read_bytes())))
    except (OSError, zlib.error):
        from birddash.data.species.compiling import compiled, read_published

        stored = compiled(*read_published(*map(downloads.fetch, (files.MEASURED, files.MODELLED, files.CLUTCHES))))
    with suppress(OSError):  # in a folder that cannot be written, they are joined at each start
        write_whole(path, zlib.compress(orjson.dumps(stored), 1))
    return SpeciesTables.from_compiled(stored)
