"""The Christmas Bird Count's export: several blocks, of which one has the counts, in cells of several lines."""

import re
from itertools import accumulate, pairwise

import numpy as np

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.limits import Limits
from birddash.data.reading.profile import Opened, Profile, matching
from birddash.data.reading.table import Table, columns_of

_HEADINGS = re.compile(r'COM_NAME"?([,;\t])"?CountYear"?."?how_manyCW')
# The species and its scientific name; the year with the count's number and its effort; the count. Quotes may be lost.
_RECORD = r'(?m)^"?([^\n"\[]+(?:\s\[[^\]\n]*\])?)"?{0}(?:"(\d{{4}}) \[[^"]*"|(\d{{4}}) \[[^{0}]*){0}"?([^{0}\n"]*)'


def _counts_block(text: str, _: Choices, limits: Limits) -> Opened:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    separator = re.findall(_HEADINGS, text)[0]
    if not (records := list(re.finditer(_RECORD.format(separator), text))):
        raise DataError("This export of the Christmas Bird Count lists no species.")
    columns = columns_of(([each[1], each[2] or each[3], each[4]] for each in records), limits, len(text))
    starts = [0, *(each.start() for each in records)]
    rows = 1 + np.array(list(accumulate(text.count("\n", *span) for span in pairwise(starts))))
    return Table(dict(zip(("COM_NAME", "CountYear", "how_manyCW"), columns, strict=True)), rows), None


def _with_blanks_settled(table: Table, choices: Choices) -> Table:
    heading = matching(table, "howmanycw")[0]
    if not (unseen := table[heading].map(lambda text: text.lower() in ("", "cw"))).any():
        return table
    wording = f"{unseen.sum():,} counts are blank or “cw”, seen only in the count week. What do they mean?"
    answer = choices.ask("blanks", wording, zero="None was seen on the day: count 0", missing="It was not counted")
    return table.with_columns({heading: table[heading].replaced(unseen, "0" if answer == "zero" else "")})


PROFILES = (
    Profile(
        "a Christmas Bird Count",
        "counts",
        ("comname", "howmanycw"),
        {"comname": "species", "howmanycw": "count", "abbrev|circlename": "site"},
        recognises=lambda _, opening: _HEADINGS.search(opening) and "Count Date:" in opening,
        opens=_counts_block,
        prepare=_with_blanks_settled,
    ),
)
