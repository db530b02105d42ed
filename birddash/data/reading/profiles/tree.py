"""Trees, in Newick or Nexus."""

import re

import numpy as np

from birddash.data.errors import DataError
from birddash.data.reading.choices import Choices
from birddash.data.reading.limits import Limits
from birddash.data.reading.profile import Opened, Profile
from birddash.data.reading.table import Cells, Table
from birddash.data.tree import newick_of_nexus, statements

_NEXUS = re.compile(r"(?i)\s*#nexus")
_LARGEST_TREE = 5_000_000


def _is_tree(name: str, opening: str) -> bool:
    named = name.lower().endswith((".nwk", ".newick", ".tre", ".tree", ".trees", ".phy"))
    start = re.sub(r"\[[^\[\]]*\]", "", opening[:20_000])
    return named or bool(_NEXUS.match(start) or re.match(r"\s*\(\s*(\(|[^;]*(\):[\d.]|\);))", start[:5000]))


def _first_tree(text: str, choices: Choices, _: Limits) -> Opened:
    start = text[: _LARGEST_TREE + 1].strip()
    if _NEXUS.match(start):
        newick, several = newick_of_nexus(start), len(re.findall(r"(?im)^\s?[ \t]*u?tree\s", start)) > 1
    else:
        first = next(statements(start), "")
        if len(first) >= _LARGEST_TREE - 1000:
            raise DataError("The tree is larger than 5 MB. Prune it to the species that you compare.")
        newick, several = f"{first};", "(" in start[len(first) :]
    if several:
        choices.note("The file holds several trees. The first is taken.")
    return Table({"newick": Cells.repeating(newick, 1)}, np.ones(1, np.int64), False), PROFILES[0]


PROFILES = (Profile("a tree", "tree", columns={"newick": "newick"}, recognises=_is_tree, opens=_first_tree),)
