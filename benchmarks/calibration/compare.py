"""Coverage and false alarms of the cross-species regressions.

python -m benchmarks.calibration.compare [random] [birds] [noise] [--studies N]

`birds` needs the reference data, and the species tables for the families.
"""

import argparse
from functools import partial

import numpy as np
import scipy

from benchmarks.measure import SHARED, covers, print_table, rate
from birddash.analysis.compare.noise import shuffled_correlations
from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.regression.error_in_x import expected_true
from birddash.analysis.regression.lines import ordinary_line
from birddash.analysis.regression.phylogenetic import phylogenetic_line
from birddash.analysis.regression.relatives import Taxonomy, lineage_of
from birddash.data import Tree, read

SLOPE = 0.5
ERROR = 0.5  # the sd of the error in each estimate, against a sd of 1 between species


def yule_correlation(species, rng):
    """The shared history of a pure-birth tree, built backward in time by joining random clades."""
    clades, age, ages = [[tip] for tip in range(species)], 0.0, np.zeros((species, species))
    while len(clades) > 1:
        age += rng.exponential(1 / len(clades))
        one, other = (clades.pop(rng.integers(len(clades))) for _ in range(2))
        ages[np.ix_(one, other)] = ages[np.ix_(other, one)] = age
        clades.append(one + other)
    return 1 - ages / age


def lineages_of(shared):
    """Orders and families, cut from the tree so that there are about 8 and 3 species in each."""
    ages = scipy.cluster.hierarchy.linkage(scipy.spatial.distance.squareform(1 - shared, checks=False))
    orders, families = (scipy.cluster.hierarchy.fcluster(ages, max(len(shared) // n, 2), "maxclust") for n in (8, 3))
    return {
        f"s{at}": (f"o{order}", f"f{family}") for at, (order, family) in enumerate(zip(orders, families, strict=True))
    }


def random_birds(species, rng):
    shared = yule_correlation(species, rng)
    return shared, lineages_of(shared)


def real_birds():
    """As `random_birds`, but a sample of the species in a published tree, with their real orders and families."""
    study = read(SHARED / "data/life_history.csv", SHARED / "data/phylogeny.nwk")
    tree, lineages = Tree.of(study["tree"]), {each.species: lineage_of(each.species) for each in study.traits.values()}
    known = [name for name, (_, family) in lineages.items() if family and name in tree]

    def sample(species, rng):
        names = rng.choice(known, species, replace=False).tolist()
        shared = tree.covariance(names)
        return shared / np.sqrt(np.outer(*[shared.diagonal()] * 2)), {name: lineages[name] for name in names}

    return sample


def study(species, pagel, error, rng, birds=random_birds, slopes=(SLOPE, 0)):
    """For each true slope, and then the ordinary line and those with no families, with families and with the tree:
    whether the interval covers that slope, and whether the card finds a trend.
    """
    shared, lineages = birds(species, rng)
    root = np.linalg.cholesky(pagel * shared + (1 - pagel + 1e-9) * np.eye(species))
    x, noise = rng.standard_normal((2, species)) @ root.T
    errors = error * rng.uniform(0.5, 1.5, species)
    seen = x + errors * rng.standard_normal(species)
    lines = [partial(ordinary_line, seen)]
    taxonomies = (Taxonomy.of(list(lineages), each) for each in (dict.fromkeys(lineages, ("", "")), lineages))
    for kinship in (*taxonomies, shared):
        across = expected_true(seen, errors, getattr(kinship, "covariance", kinship)) if error else seen
        lines.append(partial(phylogenetic_line, across, kinship=kinship))
    found = [(slope, [line(slope * x + noise).intervals for line in lines]) for slope in slopes]
    return [[(covers(each["slope"], slope), excludes_zero(each["r"])) for each in fits] for slope, fits in found]


def noise_check_alarms(studies):
    """With γ independent of generation time, how often D = γT passes the usual test, and how often the noise check."""
    rng, rows = np.random.default_rng(1), []
    for species in (15, 60):
        times, yearly = 1 + rng.lognormal(1, 1, (studies, species)), rng.uniform(0.04, 0.6, (studies, species))
        pairs = list(zip(times, times * yearly, strict=True))
        usual = [ordinary_line(*pair).p < 0.05 for pair in pairs]
        shuffled = [shuffled_correlations(*pair, False, False, seed).p <= 0.05 for seed, pair in enumerate(pairs)]
        rows.append([species, rate(usual), rate(shuffled)])
    print_table(["species", "usual test", "noise check"], rows)


def line_rows(birds, studies):
    rng = np.random.default_rng(1)
    for case in ((30, 0, 0), (15, 0.9, 0), (30, 0.9, 0), (60, 0.9, 0), (30, 0.9, ERROR)):
        real, none = 100 * np.mean([study(*case, rng, birds) for _ in range(studies)], axis=0)
        yield [*case, *(", ".join(f"{share:.1f}" for share in each) for each in (none[:, 1], *real.T))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["random", "birds", "noise"])
    parser.add_argument("--studies", type=int, default=400)
    asked = parser.parse_args()
    for part in asked.parts:
        if part == "noise":
            noise_check_alarms(asked.studies)
        else:
            rows = line_rows(random_birds if part == "random" else real_birds(), asked.studies)
            print("A cell has the ordinary line, then that with no families, with families and with the tree.")
            print_table(["species", "true λ", "error in x", "false alarms", "slope covered", "power"], rows)


if __name__ == "__main__":
    main()
