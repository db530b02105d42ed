from itertools import combinations

import dendropy
import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.calibration.compare import study as simulated_study
from birddash.analysis.regression import regress
from birddash.analysis.regression.relatives import Taxonomy
from birddash.data import DataError
from birddash.data.tree import Tree

seeds = st.integers(0, 10_000)


def names(size):
    return [f"bird {index}" for index in range(size)]


def random_newick(size, rng):
    """Its tips lie at different depths."""
    clades = [name.replace(" ", "_") for name in names(size)]
    while len(clades) > 1:
        pair = (clades.pop(rng.integers(len(clades))) for _ in range(2))
        clades.append("(" + ",".join(f"{clade}:{rng.uniform(0.1, 1):.4f}" for clade in pair) + ")")
    return clades[0] + ";"


def shared_branches(newick, size):
    tree = dendropy.Tree.get(data=newick, schema="newick")
    shared = np.zeros((size, size))
    for node in list(tree.preorder_node_iter())[1:]:
        below = [int(leaf.taxon.label.split()[1]) for leaf in node.leaf_iter()]
        shared[np.ix_(below, below)] += node.edge.length
    return shared


@given(seeds, st.integers(5, 40))
def test_the_ordinary_line_is_that_of_statsmodels(seed, size):
    x, y = np.random.default_rng(seed).normal(3, 2, (2, size))
    line, fit = regress(x, y, names(size)).ordinary, sm.OLS(y, sm.add_constant(x)).fit()
    assert (line.intercept, line.slope, line.p) == pytest.approx([*fit.params, fit.pvalues[1]])
    assert np.array([line.intervals["intercept"], line.intervals["slope"]]) == pytest.approx(fit.conf_int())
    assert line.intervals["r"] == pytest.approx(tuple(stats.pearsonr(x, y).confidence_interval()), abs=1e-6)
    assert pytest.approx(fit.get_prediction(sm.add_constant(line.x)).conf_int()) == np.array([line.low, line.high]).T


@given(seeds)
def test_leave_one_out_is_the_correlation_of_the_rest(seed):
    x, y = np.random.default_rng(seed).standard_normal((2, 8))
    result = regress(x, y, names(8))

    def without(*rows):
        return np.corrcoef(np.delete(x, rows), np.delete(y, rows))[0, 1]

    assert [each.r for each in result.leave_one_out] == pytest.approx([without(row) for row in range(8)])
    pairs = [without(*pair) for pair in combinations(range(8), 2)]
    assert result.without_pair.r == pytest.approx(min(pairs) if result.ordinary.r > 0 else max(pairs))


def test_two_outliers_that_hide_each_other_are_named():
    x, y = np.append(np.random.default_rng(1).standard_normal((2, 12)), [[15, 16], [14, 17]], axis=1)
    result = regress(x, y, [*names(12), "fulmar", "petrel"])
    assert min(each.r for each in result.leave_one_out) > 0.85
    assert set(result.without_pair.names) == {"fulmar", "petrel"}
    assert "not clear without" in result.caveats[0]


@given(seeds, st.integers(3, 15))
def test_a_tree_gives_the_branch_length_that_species_share(seed, size):
    rng = np.random.default_rng(seed)
    newick, rows = random_newick(size, rng), rng.integers(size, size=6)
    expected = shared_branches(newick, size)[np.ix_(rows, rows)]
    found = Tree.from_newick(newick).covariance([f"BIRD_{row}" for row in rows])
    assert found == pytest.approx(expected - expected.min())


@pytest.mark.parametrize("seed", range(4))
def test_pagels_lambda_maximises_the_likelihood_of_statsmodels(seed):
    rng = np.random.default_rng(seed)
    newick = random_newick(30, rng)
    shared = shared_branches(newick, 30)

    def scaled(pagel):
        return pagel * shared + (1 - pagel) * np.diag(np.diag(shared))

    def fit(pagel):
        return sm.GLS(y, sm.add_constant(x), scaled(pagel)).fit()

    x, noise = rng.multivariate_normal(np.zeros(30), scaled(0.7), 2)
    y = x / 2 + noise
    line = regress(x, y, names(30), tree=Tree.from_newick(newick)).phylogenetic
    best = fit(line.pagel_lambda)
    assert best.llf >= max(fit(pagel).llf for pagel in np.linspace(0, 1, 51)) - 1e-6
    assert (line.intercept, line.slope, line.r**2) == pytest.approx([*best.params, best.rsquared])


def test_families_and_the_tree_mend_the_coverage_that_shared_ancestry_and_error_in_x_spoil():
    rng = np.random.default_rng(1)
    ordinary, *allowing = np.mean([simulated_study(30, 0.9, 0.5, rng, slopes=[0.5])[0] for _ in range(100)], axis=0)
    assert ordinary[0] < 0.8
    assert np.array(allowing)[:, 0].min() > 0.85


def test_the_effective_contrasts_are_dutilleuls_over_the_kinship_that_families_may_hide():
    rng, family = np.random.default_rng(1), np.repeat([0, 1], 20)
    species = [f"Genus{at} avis" for at in range(40)]
    taxonomy = Taxonomy.of(species, {name: ("Order", f"Family{at}") for name, at in zip(species, family, strict=True)})
    known, centred = 0.8 * taxonomy.covariance + 0.2 * np.eye(40), np.eye(40) - 1 / 40
    whitened = np.linalg.pinv(centred @ known @ centred, hermitian=True, rtol=1e-9)
    # Two genera of a family share a uniform part of their branches, of 0.15 in the 0.5 below the order.
    hidden = np.triu(rng.uniform(-0.5, 0.5, (200, 40, 40)), 1) * (family[:, None] == family) * 0.8 * 0.3
    products = whitened @ (known + hidden + hidden.mT)
    expected = 39**2 / np.einsum("nij,nji->n", products, products).mean()
    variances, rotation = np.linalg.eigh(known)
    assert expected < 0.85 * 39
    assert taxonomy.effective_contrasts(np.array([0.8]), rotation, variances[None]) == pytest.approx(expected, rel=0.05)


def test_a_line_on_the_expected_true_x_is_not_flattened():
    rng = np.random.default_rng(1)
    x, errors = rng.standard_normal(600), rng.uniform(0.3, 1.2, 600)
    found = regress(x + errors * rng.standard_normal(600), x + rng.normal(0, 0.3, 600), names(600), x_errors=errors)
    assert found.ordinary.slope < 0.7
    assert found.line.slope == pytest.approx(1, abs=0.15)


def test_species_share_more_history_the_more_ranks_they_share():
    lineages = dict.fromkeys(["Parus major", "Parus minor", "Poecile montanus"], ("Passeriformes", "Paridae"))
    lineages |= {"Pica pica": ("Passeriformes", "Corvidae"), "Larus canus": ("Charadriiformes", "Laridae")}
    species = [*lineages, "Unknown bird"]
    assert Taxonomy.of(species, lineages | {"Unknown bird": ("", "")}).covariance[0] == pytest.approx(
        [1, 0.9, 0.75, 0.5, 0, 0]
    )


def test_species_may_repeat_or_be_missing_from_the_tree():
    rng = np.random.default_rng(1)
    species = [*names(8), "bird 0", "Raphus cucullatus"]
    result = regress(*rng.standard_normal((2, 10)), names(10), species, Tree.from_newick(random_newick(8, rng)))
    assert (result.species, result.ordinary.points, result.phylogenetic.points) == (9, 10, 9)
    assert result.not_in_tree == ("Raphus cucullatus",)
    assert result.phylogenetic.pagel_lambda < 1


@pytest.mark.parametrize(
    ("newick", "reason"),
    [("((a:1,b:1):1,c:2);", "holds 0 of these"), (f"({','.join(f'bird_{i}:1' for i in range(6))});", "closer to each")],
)
def test_a_tree_that_cannot_help_is_passed_over_with_the_reason(newick, reason):
    result = regress(range(6), [1, 3, 2, 5, 4, 9], names(6), tree=Tree.from_newick(newick))
    assert result.phylogenetic is None
    assert reason in result.reasons["phylogenetic"]


@pytest.mark.parametrize(
    ("newick", "reason"),
    [("((a,b),c", "not valid"), ("((a,b),a);", "twice"), ("((a:1,b):1,c:1);", "no length"), ("a;", "fewer than two")],
)
def test_a_faulty_tree_is_refused(newick, reason):
    with pytest.raises(DataError, match=reason):
        Tree.from_newick(newick)


@pytest.mark.parametrize(
    ("x", "reason"), [([1, 2, 3, 4], "at least 5"), ([2] * 5, "same x"), ([1, 2, 3, 4, np.nan], "finite")]
)
def test_points_that_make_no_line_are_refused(x, reason):
    with pytest.raises(DataError, match=reason):
        regress(x, range(len(x)), names(len(x)))
