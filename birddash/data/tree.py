"""A phylogeny, as the history that its species share."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.names import name_key

_STATEMENT = re.compile(r"(?:[^;\[']+|\[[^\[\]]*\]|'[^']*'|[^;])++")
_TREE_COMMAND = re.compile(r"(?i)(?:\s+|\[[^\[\]]*\])*+(?:translate|(u?tree))\s")
_TOO_DEEP = "The tree is nested too deeply to read. Prune it to the species that you compare."


@dataclass(frozen=True, eq=False)
class Tree:
    """A phylogeny. Make it with `Tree.of(study["tree"])` or `Tree.from_newick`.

    Attributes
    ----------
    tips
        Each species' position in the Newick text, which keeps each clade together. `species in tree` looks one up.
    depths
        The branch length from the root to each tip.
    splits
        The branch length from the root to the last common ancestor of each tip and the next.
    has_lengths
        False where the text gave no branch lengths, so that Grafen's are used.

    Examples
    --------
    >>> from birddash.data import Tree
    >>> tree = Tree.from_newick("((Parus_major:1,Cyanistes_caeruleus:1):2,Turdus_merula:3);")
    >>> tree.covariance(["Parus major", "Cyanistes caeruleus", "Turdus merula"])[0].tolist()
    [3.0, 2.0, 0.0]
    """

    tips: dict[str, int]
    depths: Floats
    splits: Floats
    has_lengths: bool

    @classmethod
    def of(cls, tree: Dataset) -> Self:
        """Read a study's data set of the kind "tree"."""
        return cls.from_newick(str(tree.table["newick"].iloc[0]))

    @classmethod
    def from_newick(cls, newick: str) -> Self:
        """A tree with no branch lengths gets Grafen's: a clade is as old as it has species, less one."""
        nodes = _nodes(newick)
        lengths = [node.edge.length for node in nodes[1:]]
        has_lengths = any(length is not None for length in lengths)
        if has_lengths and not all(length is not None and 0 <= length < np.inf for length in lengths):
            raise DataError("Some branches of the tree have no length, or a negative one. Give all lengths or none.")
        species: dict[Any, int] = {}
        for node in reversed(nodes):
            species[node] = sum(species[child] for child in node.child_nodes()) or 1
        depth = {nodes[0]: 0.0}
        tips: dict[str, int] = {}
        depths: list[float] = []
        splits: list[float] = []
        for previous, node in pairwise(nodes):
            parent = node.parent_node
            depth[node] = depth[parent] + (node.edge.length if has_lengths else species[parent] - species[node])
            if previous.is_leaf():
                splits.append(depth[parent])
            if node.is_leaf():
                key = name_key(node.label or "")
                if key and key in tips:
                    raise DataError(f"The tree holds “{node.label}” twice.")
                tips[key] = len(depths)
                depths.append(depth[node])
        tips.pop("", None)
        return cls(tips, np.array(depths), np.array(splits), has_lengths)

    def __contains__(self, species: str) -> bool:
        return name_key(species) in self.tips

    def covariance(self, species: Sequence[str]) -> Floats:
        """The branch length that each pair shares since the last ancestor of them all. A species may repeat."""
        positions, rows = np.unique([self.tips[name_key(name)] for name in species], return_inverse=True)
        shared = np.diag(self.depths[positions])
        if positions.size > 1:
            between = np.minimum.reduceat(self.splits[: positions[-1]], positions[:-1])
        for first in range(positions.size - 1):
            shared[first, first + 1 :] = shared[first + 1 :, first] = np.minimum.accumulate(between[first:])
        return (shared - shared.min())[np.ix_(rows, rows)]


def statements(text: str) -> Iterator[str]:
    """Of a Newick or Nexus file. A semicolon in a comment or a quoted name ends none."""
    return (found[0] for found in _STATEMENT.finditer(text) if found[0].strip())


def newick_of_nexus(nexus: str) -> str:
    """The first tree, with the names that a TRANSLATE table gives."""
    import dendropy

    wanted: dict[str, str] = {}
    for statement in statements(nexus):
        if command := _TREE_COMMAND.match(statement):
            wanted["tree" if command[1] else "translate"] = statement
            if command[1]:
                break
    else:
        raise DataError("The Nexus file holds no tree.")
    # The library may never return from a file that is cut short, so it gets these statements alone.
    block = f"#NEXUS\nbegin trees;\n{';'.join(wanted.values())};\nend;"
    try:
        tree = dendropy.Tree.get(data=block, schema="nexus")
        return str(tree.as_string("newick", suppress_rooting=True, suppress_internal_node_labels=True)).strip()
    except RecursionError:
        raise DataError(_TOO_DEEP) from None
    except (dendropy.utility.error.DataParseError, ValueError):
        raise DataError("The Nexus file's first tree is not valid: check its brackets, commas and names.") from None


def _nodes(newick: str) -> list[Any]:
    """Parents before their children."""
    import dendropy

    try:
        tree = dendropy.Tree.get(
            data=newick.strip().removesuffix(";") + ";", schema="newick", suppress_leaf_node_taxa=True
        )
    except RecursionError:
        raise DataError(_TOO_DEEP) from None
    except (dendropy.utility.error.DataParseError, ValueError):
        raise DataError("The tree is not valid Newick: check its brackets, commas and branch lengths.") from None
    nodes = list(tree.preorder_node_iter())
    if len(nodes) < 3:
        raise DataError("The tree has fewer than two species.")
    return nodes
