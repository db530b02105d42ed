"""One trait against another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from birddash.analysis.regression.error_in_x import expected_true
from birddash.analysis.regression.influence import Without, leave_one_out
from birddash.analysis.regression.lines import Line, ordinary_line
from birddash.analysis.regression.phylogenetic import phylogenetic_line
from birddash.analysis.regression.relatives import Lineage, Taxonomy
from birddash.analysis.results import bulk
from birddash.data import DataError
from birddash.data.arrays import Floats
from birddash.data.names import name_key
from birddash.data.tree import Tree

FEWEST_POINTS = 5
MOST_WITH_TREE = 2000  # points; the cost grows with their cube
LARGEST_VALUE = 1e50
_NO_LENGTHS = "The tree has no branch lengths, so a clade is taken to be older the more species it holds."


@dataclass(frozen=True)
class Regression:
    """One trait against another, across species.

    Attributes
    ----------
    species
        How many different ones the points belong to.
    line
        The one to quote. It allows for shared history, and for the error of the values across.
    ordinary, phylogenetic
        The least-squares line, and the one that allows for shared history alone, by a tree or the species' families.
    without_pair
        The correlation without the two points whose loss weakens it most.
    not_in_tree, without_family
        The species that are in the ordinary line only, and those whose family was wanted and is not known.
    reasons
        Why a field is None, under its name.
    caveats
        What to keep in mind when reading the result, as sentences.
    leave_one_out
        The correlation without each point.
    """

    species: int
    line: Line
    ordinary: Line
    phylogenetic: Line | None
    without_pair: Without | None
    not_in_tree: tuple[str, ...]
    without_family: tuple[str, ...]
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    leave_one_out: tuple[Without, ...] = bulk()


def regress(
    x: ArrayLike,
    y: ArrayLike,
    names: Sequence[str],
    species: Sequence[str] | None = None,
    tree: Tree | None = None,
    lineages: Mapping[str, Lineage] | None = None,
    x_errors: Floats | None = None,
) -> Regression:
    """Regress y on x. The points are matched to the tree by `species`, which may repeat, or else by `names`.

    `lineages` stand in for a tree that is absent or cannot be used. With neither, the points count as independent.
    """
    xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    species = names if species is None else species
    if not xs.shape == ys.shape == (len(names),) == (len(species),) or not (np.abs([xs, ys]) < LARGEST_VALUE).all():
        raise DataError("Give one finite x, one finite y and one name for each point.")
    if refusal := _refusal(xs, ys):
        raise DataError(refusal)
    ordinary = ordinary_line(xs, ys)
    each, pair = leave_one_out(xs, ys, names)
    caveats, unknown, different = [], tuple[str, ...](), len(set(map(name_key, species)))
    kinship: Floats | Taxonomy | None = None
    rows, reason = list(range(xs.size)), "Shared ancestry was not asked for."
    if tree:
        try:
            rows, kinship = _in_tree(xs, ys, species, tree)
        except DataError as unusable:
            caveats.append(reason := f"The tree is not used. {unusable}")
        else:
            caveats += [_NO_LENGTHS] * (not tree.has_lengths)
    if kinship is None and lineages is not None:
        reason = _why_no_kinship(xs, ys) or "None of these species are known to be closer than the rest."
        if xs.size > MOST_WITH_TREE:
            caveats.append(f"{reason} A chance trend may then look real.")
        if different > 1 and not _why_no_kinship(xs, ys):
            kinship = Taxonomy.of(species, lineages)
            unknown = tuple(dict.fromkeys(name for name in species if not lineages[name][1]))
    line = exact = ordinary if kinship is None else phylogenetic_line(xs[rows], ys[rows], kinship)
    if x_errors is not None and x_errors[rows].any():
        true = expected_true(xs[rows], x_errors[rows], kinship.covariance if isinstance(kinship, Taxonomy) else kinship)
        line = ordinary_line(true, ys) if kinship is None else phylogenetic_line(true, ys[rows], kinship)
    missing = tuple(dict.fromkeys(species[row] for row in np.setdiff1d(range(xs.size), rows)))
    if pair and max(line.p, ordinary.p) < 0.05 and (pair.p is None or pair.p >= 0.05):
        caveats.append(f"The correlation is not clear without {' and '.join(pair.names)}.")
    if unknown:
        caveats.append(
            f"The intervals would be narrower if the families were known of: {some(unknown)}. The species "
            "tables give them, once any bird has been looked up by name."
        )
    if missing:
        caveats.append(f"Not in the tree, and so only in the ordinary line: {some(missing)}.")
    return Regression(
        species=different,
        line=line,
        ordinary=ordinary,
        phylogenetic=None if exact.pagel_lambda is None else exact,
        without_pair=pair,
        not_in_tree=missing,
        without_family=unknown,
        reasons={"phylogenetic": reason} if exact.pagel_lambda is None else {},
        caveats=tuple(caveats),
        leave_one_out=each,
    )


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _refusal(x: Floats, y: Floats) -> str:
    if x.size < FEWEST_POINTS:
        return f"A line needs at least {FEWEST_POINTS} points, and there {'is' if x.size == 1 else 'are'} {x.size}."
    for label, values in (("x", x), ("y", y)):
        if np.ptp(values) <= max(1e-9 * np.abs(values).max(), 1 / LARGEST_VALUE):
            return f"All points have the same {label}, so there is no correlation."
    return ""


def _why_no_kinship(x: Floats, y: Floats) -> str:
    if x.size > MOST_WITH_TREE:
        return f"Shared ancestry can be allowed for in at most {MOST_WITH_TREE:,} points."
    return _refusal(x, y) or "The points lie exactly on a line." * bool(abs(np.corrcoef(x, y)[0, 1]) > 1 - 1e-12)


def _in_tree(x: Floats, y: Floats, species: Sequence[str], tree: Tree) -> tuple[list[int], Floats]:
    """The rows that are in the tree, and their covariance. A DataError says why it cannot be used."""
    rows = [row for row, name in enumerate(species) if name in tree]
    if (different := len({name_key(species[row]) for row in rows})) < FEWEST_POINTS:
        raise DataError(f"It holds {different} of these species, and at least {FEWEST_POINTS} are needed.")
    if refusal := _why_no_kinship(x[rows], y[rows]):
        raise DataError(refusal)
    covariance = tree.covariance([species[row] for row in rows])
    if np.diag(covariance).min() <= 0:
        raise DataError("A species lies at its root, with no branch of its own.")
    if np.allclose(covariance, np.diag(np.diag(covariance)), atol=1e-12 * covariance.max()):
        raise DataError("None of these species are closer to each other than to the rest.")
    return rows, covariance
