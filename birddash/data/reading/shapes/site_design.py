"""The design of a survey: each site's weight, and the groups (region, habitat) that it belongs to."""

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.kinds import GROUP
from birddash.data.reading.choices import Choices, quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.numbers import numbers
from birddash.data.reading.recognition import Clues
from birddash.data.reading.shapes.labels import one_case
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells
from birddash.data.reading.words import site_design_role, words_of

_MOST_CHANGES = 0.25  # of the rows that repeat a site


def guessed_design(clues: Clues, roles: dict[str, str], choices: Choices) -> dict[str, str]:
    """The columns that weight or group the sites. One that keeps changing at a site may describe a bird or a visit."""
    if not clues.table.headed:
        return {heading: role for heading, (role, _) in clues.meanings.items() if role in ("weight", GROUP)}
    keys = [heading for heading, role in roles.items() if role in ("site", "species")]
    if not any(role == "site" for role in roles.values()):
        return {}
    found: dict[str, str] = {}
    for heading, cells in clues.table.columns.items():
        role = site_design_role(heading)
        if not role or roles.get(heading, "series") != "series":
            continue
        if role == "weight" and (not cells.numeric or role in found.values()):
            continue
        stated = clues.table.keep(~cells.blank)
        is_tidy = list(clues.table.columns)[:5] == ["species", "site", "year", "count", heading] and role == "weight"
        if not len(stated):
            continue
        sites = stated.distinct_rows(keys)
        if is_tidy or stated.distinct_rows([*keys, heading]) - sites <= _MOST_CHANGES * (len(stated) - sites):
            found[heading] = role
        elif not choices.given(f"column:{heading}"):
            choices.note(f"{quoted(heading)} keeps changing at a site, so it is not taken as the site's {role}.")
    return found


def site_weights(mapped: Mapped) -> Floats:
    """Each row's weight, NaN where it is blank."""
    field = mapped.field("weight")
    weights = numbers(mapped, field)
    field.refuse(weights < 0, "A site's weight cannot be negative")
    mapped.choices.note(f"Indices multiply each site's counts by its weight, from {quoted(field.headings[0])}.")
    return weights


def site_groups(mapped: Mapped, rows: Ints, owners: Ints) -> dict[str, Cells]:
    """For each grouping, the group of each owner (a site, or a species at a site) of these rows of the table."""
    groupings = {}
    for heading in mapped.headings(GROUP):
        cells = mapped.table.columns[heading].renamed(lambda text: "" if is_missing(text) else text)
        cells = one_case(cells, mapped.choices, np.arange(len(cells)))
        stated = pd.DataFrame({"owner": owners, "group": cells.codes[rows]})[~cells.blank[rows]]
        pairs = stated.value_counts().reset_index()
        if changing := pairs.loc[pairs["owner"].duplicated(), "owner"].nunique():
            mapped.choices.note(f"{quoted(heading)} changes at {changing:,} of the sites. Each keeps its commonest.")
        commonest = pairs.drop_duplicates("owner")
        codes = np.full(owners.max() + 1, len(cells.values))
        codes[commonest["owner"]] = commonest["group"]
        name = "_".join([GROUP, *(word for word in words_of(heading) if word != GROUP)])
        groupings[name] = Cells.of(codes, [*cells.values, ""])
    return groupings
