"""One trait against another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from birddash.analysis.regression.influence import Without, leave_one_out
from birddash.analysis.regression.lines import Line, ordinary_line
from birddash.analysis.regression.phylogenetic import phylogenetic_line
from birddash.analysis.results import bulk
from birddash.data import DataError
from birddash.data.arrays import Floats
from birddash.data.names import name_key
from birddash.data.tree import Tree

FEWEST_POINTS = 5
COMFORTABLE_POINTS = 10
MOST_WITH_TREE = 2000
LARGEST_VALUE = 1e50


@dataclass(frozen=True)
class Regression:
    """One trait against another, across species.

    Attributes
    ----------
    species
        How many different ones the points belong to.
    ordinary, phylogenetic
        The least-squares line, and the one that allows for shared history, if there is a tree.
    without_pair
        The correlation without the two points whose loss weakens it most.
    not_in_tree
        The species that are in the ordinary line only.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    leave_one_out
        The correlation without each point.
    """

    species: int
    ordinary: Line
    phylogenetic: Line | None
    without_pair: Without | None
    not_in_tree: tuple[str, ...]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    leave_one_out: tuple[Without, ...] = bulk()


def regress(
    x: ArrayLike, y: ArrayLike, names: Sequence[str], species: Sequence[str] | None = None, tree: Tree | None = None
) -> Regression:
    """Regress y on x. The points are matched to the tree by `species`, which may repeat, or else by `names`."""
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    species = names if species is None else species
    if not xs.shape == ys.shape == (len(names),) == (len(species),) or not (np.abs([xs, ys]) < LARGEST_VALUE).all():
        raise DataError("Give one finite x, one finite y and one name for each point.")
    if refusal := _refusal(xs, ys):
        raise DataError(refusal)
    ordinary = ordinary_line(xs, ys)
    each, pair = leave_one_out(xs, ys, names)
    phylogenetic, reason = _with_tree(xs, ys, species, tree) if tree else (None, "No tree was given.")
    missing = tuple(dict.fromkeys(name for name in species if tree and name not in tree))
    different = len(set(map(name_key, species)))

    caveats = []
    if xs.size < COMFORTABLE_POINTS:
        caveats.append(f"There are only {xs.size} points, so the line is rough.")
    if pair and ordinary.p < 0.05 and (pair.p is None or pair.p >= 0.05):
        caveats.append(f"The least-squares correlation is not significant without {' and '.join(pair.names)}.")
    if different < xs.size and not phylogenetic:
        caveats.append("Populations of the same species count as independent points.")
    if not tree:
        caveats.append("Without a tree, related species count as independent, which can make a chance trend look real.")
    if tree and not phylogenetic:
        caveats.append(f"The tree is not used. {reason}")
    if phylogenetic and missing:
        some = ", ".join(missing[:5]) + (f" and {len(missing) - 5} more" if len(missing) > 5 else "")
        caveats.append(f"Not in the tree, and so only in the ordinary line: {some}.")
    if phylogenetic and tree and not tree.has_lengths:
        caveats.append("The tree has no branch lengths, so a clade is taken to be older the more species it holds.")
    reasons = {} if phylogenetic else {"phylogenetic": reason}
    return Regression(different, ordinary, phylogenetic, pair, missing, reasons, tuple(caveats), each)


def _refusal(x: Floats, y: Floats) -> str:
    if x.size < FEWEST_POINTS:
        return f"A line needs at least {FEWEST_POINTS} points, and there {'is' if x.size == 1 else 'are'} {x.size}."
    for label, values in (("x", x), ("y", y)):
        if np.ptp(values) <= max(1e-9 * np.abs(values).max(), 1 / LARGEST_VALUE):
            return f"All points have the same {label}, so there is no correlation."
    return ""


def _with_tree(x: Floats, y: Floats, species: Sequence[str], tree: Tree) -> tuple[Line | None, str]:
    rows = [row for row, name in enumerate(species) if name in tree]
    names = [species[row] for row in rows]
    different = len(set(map(name_key, names)))
    if different < FEWEST_POINTS:
        return None, f"It holds {different} of these species, and at least {FEWEST_POINTS} are needed."
    if len(rows) > MOST_WITH_TREE:
        return None, f"It can be used for at most {MOST_WITH_TREE:,} points."
    if refusal := _refusal(x[rows], y[rows]):
        return None, refusal
    if abs(np.corrcoef(x[rows], y[rows])[0, 1]) > 1 - 1e-12:
        return None, "The points lie exactly on a line."
    covariance = tree.covariance(names)
    if np.diag(covariance).min() <= 0:
        return None, "A species lies at its root, with no branch of its own."
    if np.allclose(covariance, np.diag(np.diag(covariance)), atol=1e-12 * covariance.max()):
        return None, "None of these species are closer to each other than to the rest."
    return phylogenetic_line(x[rows], y[rows], covariance), ""
