"""Coverage and false alarms of the cross-species regressions: python -m benchmarks.calibration.compare"""

from functools import partial

import numpy as np
import scipy

from benchmarks.measure import covers, print_table, rate
from birddash.analysis.compare.noise import shuffled_correlations
from birddash.analysis.regression.error_in_x import expected_true
from birddash.analysis.regression.lines import ordinary_line
from birddash.analysis.regression.phylogenetic import phylogenetic_line
from birddash.analysis.regression.relatives import taxonomic_tree

STUDIES = 250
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


def study(species, pagel, error, rng):
    """Whether each line covers the true slope, and whether it finds one where there is none."""
    shared = yule_correlation(species, rng)
    root = np.linalg.cholesky(pagel * shared + (1 - pagel + 1e-9) * np.eye(species))
    x, noise = rng.standard_normal((2, species)) @ root.T
    errors = error * rng.uniform(0.5, 1.5, species)
    seen, lineages = x + errors * rng.standard_normal(species), lineages_of(shared)
    by_family = taxonomic_tree(list(lineages), lineages).covariance(list(lineages))
    lines = [partial(ordinary_line, seen)]
    for covariance in (by_family, shared):
        across = expected_true(seen, errors, covariance) if error else seen
        lines.append(partial(phylogenetic_line, across, covariance=covariance))
    slopes = [line(SLOPE * x + noise).intervals["slope"] for line in lines]
    # With an exact x, taking the true slope off y moves the interval and nothing else.
    alarms = [
        line(noise).p < 0.05 if error else not covers(slope, SLOPE) for line, slope in zip(lines, slopes, strict=True)
    ]
    return *(covers(slope, SLOPE) for slope in slopes), *alarms


def noise_check_alarms():
    """With γ independent of generation time, how often D = γT passes the usual test, and how often the noise check."""
    rng, rows = np.random.default_rng(1), []
    for species in (15, 60):
        times, yearly = 1 + rng.lognormal(1, 1, (STUDIES, species)), rng.uniform(0.04, 0.6, (STUDIES, species))
        pairs = list(zip(times, times * yearly, strict=True))
        usual = [ordinary_line(*pair).p < 0.05 for pair in pairs]
        shuffled = [shuffled_correlations(*pair, False, False, seed).p <= 0.05 for seed, pair in enumerate(pairs)]
        rows.append([species, rate(usual), rate(shuffled)])
    print_table(["species", "usual test", "noise check"], rows)


def line_rows():
    rng = np.random.default_rng(1)
    for case in ((30, 0, 0), (15, 0.9, 0), (30, 0.9, 0), (60, 0.9, 0), (30, 0.9, ERROR)):
        yield [*case, *map(rate, np.transpose([study(*case, rng) for _ in range(STUDIES)]))]


def main():
    lines = [f"{what}: {line}" for what in ("slope", "false alarms") for line in ("ordinary", "families", "tree")]
    print_table(["species", "true λ", "error in x", *lines], line_rows())
    noise_check_alarms()


if __name__ == "__main__":
    main()
