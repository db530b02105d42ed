import numpy as np
import pytest

from birddash.analysis.core.counts import LOG_REACH, miscounted, simulate_log_sizes


def test_a_gompertz_population_settles_at_its_known_variance():
    noise = np.random.default_rng(1).normal(0, 0.2, (40, 20_000))
    logs = simulate_log_sizes(np.full(20_000, 3.0), 40, lambda year, now: noise[year] - 0.5 * now)
    assert (logs[0] == 3).all()
    assert (logs[-1].mean(), logs[-1].var()) == pytest.approx((0, 0.2**2 / (1 - 0.5**2)), abs=0.005)


def test_a_runaway_path_stays_finite():
    assert simulate_log_sizes(1.0, 2000, lambda _, now: now)[-1] == 1 + LOG_REACH


def test_counts_have_the_asked_cv_about_the_true_size():
    counts = miscounted(np.full(100_000, 50.0), 0.4, np.random.default_rng(1))
    assert (np.median(counts), counts.std() / counts.mean()) == pytest.approx((50, 0.4), rel=0.015)
