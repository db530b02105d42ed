"""The names of species, sites and populations."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from birddash.data.arrays import Ints
from birddash.data.names import name_key
from birddash.data.reading.choices import Choices, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.shapes.visits import firsts
from birddash.data.reading.table import Cells, group_codes
from birddash.data.reading.words import BINOMIAL, is_bird

_BOTH_NAMES = re.compile(rf"(.+?) ?(?:\[([A-Z][a-z]+ [^\]]+)\]|\(({BINOMIAL})\))")


def species_names(cells: Cells) -> Cells:
    """One spelling for each species, whatever the case, spacing or underscores."""
    return _unified(cells.renamed(lambda name: " ".join(name.replace("_", " ").split()) or name), _loose_key)


def common_and_scientific(mapped: Mapped) -> tuple[Cells, Cells]:
    """Each row's everyday name and its species, from two columns or from “Pine Siskin [Spinus pinus]”."""
    written, common = mapped.label("species"), mapped.label("common_name")
    if "common_name" not in mapped and not any(map(_BOTH_NAMES.fullmatch, written.values)):
        return (names := species_names(written)), names
    species = written.renamed(lambda name: found[2] or found[3] if (found := _BOTH_NAMES.fullmatch(name)) else name)
    own = written.renamed(lambda name: found[1] if (found := _BOTH_NAMES.fullmatch(name)) and found[2] else name)
    if "common_name" in mapped:
        own = common.joined(own, lambda one, other: one or other)
        species = species.joined(own, lambda one, other: one or other)
    # Two forms of one species, such as the juncos, stay two.
    own, species = species_names(own), species_names(species)
    forms = np.bincount(species.codes[firsts(own.codes.astype(np.int64))], minlength=len(species.values))
    if forms.max() > 1:
        shared = {name for name, count in zip(species.values, forms, strict=True) if count > 1}
        species = species.joined(own, lambda one, other: other if one in shared else one)
    return own, species


def site_names(mapped: Mapped) -> Cells:
    names = mapped.label("site")
    # A program that took the ids for numbers has written every one of them as 12.0.
    floats = all(re.fullmatch(r"\d+\.0|", name) for name in names.values)
    return names.renamed(lambda name: name.removesuffix(".0")) if floats else names


def birds_named(headings: Cells) -> Cells:
    """The species in each heading, such as “Great tit, Wood A”, if the headings name several. Otherwise blank."""
    binomials = all(re.fullmatch(BINOMIAL, each) for each in headings.values)
    birds = headings.renamed(lambda name: name if binomials else next(filter(is_bird, name.split(", ")), ""))
    if len(set(birds.values) - {""}) < 2 and ("" not in birds.values or len(birds.values) == 1):
        return Cells.repeating("", len(headings))
    return species_names(birds.joined(headings, lambda bird, heading: bird or heading))


def one_case(cells: Cells, choices: Choices, *keys: Ints) -> Cells:
    """Names that differ only in case are one, unless they occur side by side under the same `keys`."""
    merged = _unified(cells, _plain)
    if len(merged.values) == len(cells.values):
        return cells
    apart = group_codes(cells.codes, *keys).max() != group_codes(merged.codes, *keys).max()
    example = next(name for name in cells.values if name not in set(merged.values))
    options = {"same": "Are the same", "different": "Are different"}
    wording = f"Names that differ only in capitals or a full stop, such as {quoted(example)}"
    return (
        cells if choices.decide("case", wording, options, "different" if apart else "same") == "different" else merged
    )


def joined(left: Cells, right: Cells, between: str = ", ") -> Cells:
    if right.values == [""]:
        return left
    return right if left.values == [""] else left.joined(right, lambda *both: between.join(filter(None, both)))


def one_name_a_row(names: Cells, rows: Ints) -> Cells:
    """Rows that share a name get their numbers after it."""
    shared = np.bincount(names.codes)[names.codes] > 1
    labels = [f"{names[at]} (row {row})" if shared[at] else names[at] for at, row in enumerate(rows.tolist())]
    return Cells.of(np.arange(len(labels)), labels)


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".") or name


def _loose_key(name: str) -> str:
    return name_key(_plain(name))


def _unified(cells: Cells, key: Callable[[str], str]) -> Cells:
    usual: dict[str, str] = {}
    for at in np.argsort(-np.bincount(cells.codes, minlength=len(cells.values)), kind="stable").tolist():
        usual.setdefault(key(cells.values[at]), cells.values[at])
    return cells.renamed(lambda name: usual[key(name)])
