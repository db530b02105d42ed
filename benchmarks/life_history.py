"""The speed of the life-history sliders and the Compare page, beside the obvious ways to compute the same.

python -m benchmarks.life_history
"""

import os
import tempfile
import time
from dataclasses import replace

import numpy as np
import statsmodels.api as sm
from scipy import optimize

from benchmarks.calibration.compare import yule_correlation
from benchmarks.measure import cpu_seconds, peak_megabytes, print_table
from birddash.analysis import compare_populations, growth_curves, relate, simulate_population
from birddash.analysis.growth import DENSITIES
from birddash.analysis.regression.phylogenetic import phylogenetic_line
from birddash.examples import example
from tests.growth.lives import eigenvalue, sensitivities

MOVES = 300
OVERVIEW = "growth-rate,elasticity,variance-shares"
WHOLE_PAGE = f"{OVERVIEW},density-dependence-by-rate,rates-by-density"
BIRDS = example("all-species")


def slider_moves(client):
    """Whole requests, each with a value not seen before: routing, the cards, JSON and gzip."""
    beside = "\n".join(f"rates:{name}" for name in ("Coot", "Guillemot", "Blue tit"))
    for name, cards, state in (
        ("Overview, 3 cards", OVERVIEW, {"study": "example-dipper"}),
        ("Life history, 5 cards", WHOLE_PAGE, {"study": "example-dipper"}),
        ("The same, maturity at 10", WHOLE_PAGE, {"study": "example-albatross"}),
        ("The same, 3 more birds beside it", WHOLE_PAGE, {"study": "example-all-species", "other_lives": beside}),
    ):
        times = []
        for survival in np.random.default_rng(len(name)).uniform(0.3, 0.9, MOVES):
            query, start = state | {"adult_k": survival}, time.thread_time()
            response = client.get(f"/api/cards/{cards}", query_string=query, headers={"Accept-Encoding": "gzip"})
            times.append(1000 * (time.thread_time() - start))
            assert response.content_encoding == "gzip"  # a refusal is too short for that
        yield name, *(f"{each:.1f}" for each in np.quantile(times[5:], (0.5, 0.95)))


def against_the_obvious():
    life = BIRDS.life_histories["Guillemot"]
    curves = growth_curves(life)
    rates = np.array(list(curves.rates.values())).T

    def eigen_solver():
        return [(eigenvalue(life.age_at_maturity, *each), sensitivities(life.age_at_maturity, each)) for each in rates]

    np.testing.assert_allclose([growth for growth, _ in eigen_solver()], curves.lambda_)
    yield f"Curves at {len(DENSITIES)} densities", lambda: growth_curves(life), "eigen-solver", eigen_solver

    rng = np.random.default_rng(1)
    shared = yule_correlation(500, rng)
    x, y = rng.multivariate_normal(np.zeros(500), 0.7 * shared + 0.3 * np.eye(500), 2)

    def statsmodels_gls():
        def misfit(pagel):
            return -sm.GLS(y, sm.add_constant(x), pagel * shared + (1 - pagel) * np.eye(500)).fit().llf

        return optimize.minimize_scalar(misfit, bounds=(0, 1)).x

    np.testing.assert_allclose(statsmodels_gls(), phylogenetic_line(x, y, shared).pagel_lambda, atol=1e-3)
    yield "Pagel's λ, 500 species", lambda: phylogenetic_line(x, y, shared), "statsmodels GLS", statsmodels_gls


def the_rest():
    life, series, table = BIRDS.life_histories["Coot"], BIRDS.populations["Coot"], compare_populations(BIRDS)
    many = replace(table, rows=tuple(replace(row, name=f"{row.name} {i}") for row in table.rows for i in range(100)))
    for name, work in {
        "400 populations run forward, 200 years": lambda: simulate_population(life, 160, series),
        "All estimates of 13 populations, with intervals": lambda: compare_populations(BIRDS),
        "D against T with its noise check, 13 populations": lambda: relate(table, "generation_time", "D"),
        "The same, 1,300 populations": lambda: relate(many, "generation_time", "D"),
    }.items():
        yield name, f"{1000 * cpu_seconds(work, 3):.0f}", f"{peak_megabytes(work):.0f}"


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ |= {"BIRDDASH_DATA_DIR": folder, "BIRDDASH_START_WORKER": "false"}
        from app import server

        print_table(("one slider move", "server CPU ms, median", "p95"), slider_moves(server.test_client()))
    rows = []
    for name, own, peer_name, peer in against_the_obvious():
        mine, theirs = cpu_seconds(own, 9), cpu_seconds(peer, 3)
        rows.append((name, f"{1000 * mine:.2f}", peer_name, f"{1000 * theirs:.1f}", f"{theirs / mine:.0f}×"))
    print_table(("work", "birddash, CPU ms", "peer", "its CPU ms", "speed-up"), rows)
    print_table(("work", "CPU ms", "peak MB"), the_rest())


if __name__ == "__main__":
    main()
