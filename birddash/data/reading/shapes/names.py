"""The names of species, sites and populations."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd

from birddash.data.names import name_key
from birddash.data.reading.choices import Choices, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.table import Cells, Codes, firsts, group_codes, joined
from birddash.data.reading.words import BINOMIAL, is_bird

_BOTH_NAMES = re.compile(rf"(.+?) ?(?:\[([A-Z][a-z]+ [^\]]+)\]|\(({BINOMIAL})\))")


def species_names(cells: Cells) -> Cells:
    """One spelling for each species, whatever the case, spacing or underscores."""
    spaced = cells.renamed(lambda name: " ".join(name.replace("_", " ").split()) or name)
    return _unified(spaced, lambda name: name_key(_plain(name)))


def common_and_scientific(mapped: Mapped) -> tuple[Cells, Cells]:
    """Each row's everyday name and its species, from two columns or from “Pine Siskin [Spinus pinus]”."""
    written = mapped.label("species")
    both = {name: found for name in written.values if (found := _BOTH_NAMES.fullmatch(name))}
    if "common_name" not in mapped and not both:
        return (names := species_names(written)), names
    own = written.renamed(lambda name: both[name][1] if name in both and both[name][2] else name)
    own = species_names(mapped.label("common_name").otherwise(own))
    species = written.renamed(lambda name: both[name][2] or both[name][3] if name in both else name)
    species = species_names(species.otherwise(own))
    shared = _having_several(species, own.codes)  # two forms of one species, such as the juncos, stay two
    return own, species.paired(own, lambda one, other: other if one in shared else one)


def site_names(mapped: Mapped) -> Cells:
    names = mapped.label("site")
    # A program that took the ids for numbers has written every one of them as 12.0.
    floats = all(re.fullmatch(r"\d+\.0|", name) for name in names.values)
    return names.renamed(lambda name: name.removesuffix(".0")) if floats else names


def population_names(long: Mapped, species: Cells, wide: Mapped) -> Cells:
    """From as many of its labels as tell a population from the others. `wide` is the table as it came."""
    own, sites, headed = long.label("population", ", "), site_names(long), long.label("series")
    if "population" not in long:
        own = joined(species, sites)
    elif "species" in long and all(map(str.isdecimal, own.values)):
        own = joined(species, sites).paired(own, "{} ({})".format)
    for other in (sites, species):
        own = joined(other, own) if _having_several(own, other.codes) else own
    if own.blank.all() and not ("series" in wide and "series" in long):
        own = own.renamed(lambda _: long.name("population"))
    if "yearly" in wide and "visit" not in wide and (shared := _having_several(own, long.table.rows)):
        options = {"own": "Each row is its own population", "same": "They are counts of one population"}
        if long.choices.decide("rows", "Rows that share a name", options, "own") == "own":
            rows = Cells(long.table.rows, list(map(str, range(long.table.rows.max() + 1))))
            own = own.paired(rows, lambda name, row: f"{name} (row {row})" if name in shared else name)
    return one_case(joined(own, headed, long.label("stage")), long.choices, long.when[0])


def _having_several(names: Cells, codes: Codes) -> set[str]:
    times = np.bincount(names.codes[firsts(group_codes(names.codes, codes))])
    return {names.values[at] for at in np.flatnonzero(times > 1)}


def birds_named(headings: Cells) -> Cells:
    """The species in each heading, such as “Great tit, Wood A”, if the headings name several. Otherwise blank."""
    binomials = all(re.fullmatch(BINOMIAL, each) for each in headings.values)
    birds = headings.renamed(lambda name: name if binomials else next(filter(is_bird, name.split(", ")), ""))
    return species_names(birds.otherwise(headings)) if len(birds.values) > 1 else Cells.repeating("", len(birds))


def one_case(cells: Cells, choices: Choices, *keys: Codes) -> Cells:
    """Names that differ only in case are one, unless they occur side by side under the same `keys`."""
    if len((merged := _unified(cells, _plain)).values) == len(cells.values):
        return cells
    apart = group_codes(cells.codes, *keys).max() != group_codes(merged.codes, *keys).max()
    example = quoted(min(set(cells.values) - set(merged.values)))
    wording = f"Names that differ only in capitals or a full stop, such as {example}"
    options = {"same": "Are the same", "different": "Are different"}
    return merged if choices.decide("case", wording, options, "different" if apart else "same") == "same" else cells


def commonest(cells: Cells, groups: Codes, on_a_tie: str = "") -> Cells:
    """For each row, the text that its group has most often."""
    if len(cells.values) == 1:
        return cells
    tally = pd.DataFrame({"group": groups, "code": cells.codes})[~cells.blank].value_counts().reset_index()
    tally["count"] += np.array([0.5 * (text == on_a_tie) for text in cells.values])[tally["code"]]
    tally = tally.sort_values("count", ascending=False, kind="stable").drop_duplicates("group")
    codes = np.full(groups.max() + 1, len(cells.values))
    codes[tally["group"]] = tally["code"]
    return Cells.of(codes[groups], [*cells.values, ""])


def _plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().rstrip(".") or name


def _unified(cells: Cells, key: Callable[[str], str]) -> Cells:
    rarest_first = np.argsort(-np.bincount(cells.codes, minlength=len(cells.values)), kind="stable")[::-1]
    usual = {key(cells.values[at]): cells.values[at] for at in rarest_first.tolist()}
    return cells.renamed(lambda name: usual[key(name)])
