"""The design of a survey: each site's weight, and the groups (region, habitat) that it belongs to."""

import numpy as np
import pandas as pd

from birddash.data.arrays import Floats, Ints
from birddash.data.kinds import GROUP
from birddash.data.reading.choices import quoted
from birddash.data.reading.mapped import Mapped
from birddash.data.reading.numbers import numbers
from birddash.data.reading.shapes.labels import one_case
from birddash.data.reading.spelling import is_missing
from birddash.data.reading.table import Cells
from birddash.data.reading.words import words_of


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
