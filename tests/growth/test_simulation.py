from dataclasses import replace

import numpy as np
import pytest
from scipy.special import expit, logit

from birddash.analysis.growth.forward import environment, simulate_females
from birddash.analysis.growth.simulation import simulate_population
from birddash.data import DataError, Rate, Series
from birddash.data.natural_rates import Natural, life_history_from
from birddash.examples import birds, example
from tests.growth.lives import GULL, OWL, eigenvalue, mean_rates


def annual(variation):
    """In balance at K, where only fecundity varies and only juvenile survival depends on density."""
    return life_history_from("Bird", 1, Natural(4, 4, variation), Natural(0.4, 0.25, 0), Natural(0.5, 0.5, 0))


def test_the_environment_has_the_asked_sds_and_correlations():
    noise = environment(OWL, np.random.default_rng(1).standard_normal((100_000, 3)))
    assert noise.std(axis=0) == pytest.approx([0.9, 1.1, 0.7], rel=0.01)
    assert np.corrcoef(noise.T)[np.triu_indices(3, 1)] == pytest.approx(OWL.correlations, abs=0.013)


@pytest.mark.parametrize("age", [1, 2, 5])
def test_without_noise_or_crowding_numbers_grow_by_the_eigenvalue(age):
    life = replace(GULL, age_at_maturity=age, fecundity=Rate(0, 0, 0), juvenile=Rate(-0.5, 0, 0), adult=Rate(2, 0, 0))
    females = simulate_females(life, 1e9, np.zeros((60, 1, 3)), np.random.default_rng(1))[:, 0]
    assert females[-1] / females[-2] == pytest.approx(eigenvalue(age, *mean_rates(life, 1)), rel=1e-4)


@pytest.mark.parametrize(("variation", "capacity"), [(0.1, 1e8), (0, 400), (0.1, 400)])
def test_the_cv_is_that_of_the_linearised_model(variation, capacity):
    life = annual(variation)
    pull = 1 + 2 * life.juvenile.slope * 0.25 * 0.75
    noise = (0.5 * variation) ** 2 + (0.5 + 0.25) / capacity  # environmental, then Poisson and binomial
    assert simulate_population(life, capacity).cv_long_run == pytest.approx(np.sqrt(noise / (1 - pull**2)), rel=0.04)


def test_movement_holds_a_sink_at_k_and_without_it_the_drift_is_named():
    sink = replace(annual(0.1), adult=Rate(-0.8, 0, 0))
    left, closed = simulate_population(sink, 500), simulate_population(sink, 500, close_gap=True)
    balancing = logit((1 - expit(-0.8)) / 2)  # the juvenile survival at which two daughters replace the dead
    settled = 500 * (balancing - sink.juvenile.intercept) / sink.juvenile.slope
    assert left.quantiles[1, -1] == pytest.approx(settled, rel=0.05)
    assert "drift below K" in left.caveats[-1]
    assert closed.quantiles[1, -1] == pytest.approx(500, rel=0.05)


def test_a_doomed_or_exploding_population_has_no_cv_and_says_why():
    doomed = simulate_population(replace(annual(0.1), fecundity=Rate(-3, 0, 0)), 20)
    exploding = simulate_population(replace(annual(0.1), juvenile=Rate(2, 0.1, 0)), 20)
    assert (doomed.cv, doomed.extinct, exploding.cv) == (None, 1, None)
    assert "die out" in doomed.reasons["cv"]
    assert "grow to hundreds" in exploding.reasons["cv"]


def test_counts_set_the_years_the_start_and_the_observed_cv():
    series = Series.of([1999, 2000, 2001, 2005, 2006], [0, 50, 80, 120, 90], unit="pairs")
    result = simulate_population(annual(0.1), 100, series, seed=3)
    assert result.years.tolist() == list(range(2000, 2007))
    assert result.quantiles[:, 0] == pytest.approx(50)
    assert result.observed_cv == pytest.approx(np.std([50, 80, 120, 90], ddof=1) / 85)
    assert result.cv == simulate_population(annual(0.1), 100, series, seed=3).cv
    assert result.cv != simulate_population(annual(0.1), 100, series, seed=4).cv
    with pytest.raises(DataError, match="three counts above zero"):
        simulate_population(annual(0.1), 100, series.within(last=2001))


@pytest.mark.parametrize("slug", birds.BIRDS)
def test_each_example_fluctuates_as_its_own_life_history_predicts(slug):
    bird, study = birds.BIRDS[slug], example(slug)
    result = simulate_population(study.life_histories[bird.name], bird.capacity, study.populations[bird.name])
    low, high = result.intervals["cv"]
    assert low < result.observed_cv < high
    assert study.simulated
