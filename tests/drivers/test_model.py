"""The hand-written likelihoods, filter and gradient, against slow obvious versions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from birddash.analysis.drivers import parts
from birddash.analysis.drivers.history import draw_history
from birddash.analysis.drivers.model import Model
from birddash.analysis.drivers.records import gather_records
from birddash.analysis.ringing.life_cycle import Filter
from birddash.analysis.ringing.likelihoods import Ringed
from birddash.data import Dataset, Study
from birddash.data.captures import MArray
from birddash.examples.falling_study import Design, simulate_birds

SHORT = Design(years=9, pairs=60, later={}, recovery=0.3, first_year_survival=0.4, adult_survival=0.7, productivity=2)


def model_of(age, without=(), extra=()):
    datasets = simulate_birds(replace(SHORT, age_at_maturity=age), np.random.default_rng(1))[0]
    study = Study.of("", [*(each for each in datasets if each.kind not in without), *extra])
    series = next(iter(study.populations.values())).within(excluding=[2003])
    model = Model(gather_records(study, series, age, split=2004))
    return model.tuned(model.start)


RECRUITS = Dataset.of("recruits", {"year": [2000, 2001, 2002], "ringed": 50, "recruited": [5, 9, 7]})


@pytest.mark.parametrize(
    "options", [(1,), (2,), (4,), (2, ["captures"]), (2, ["captures", "recoveries", "breeding"], [RECRUITS])]
)
def test_the_gradient_is_the_slope_of_the_density(options):
    model = model_of(*options)
    at = model.start + np.random.default_rng(1).normal(0, 0.1, model.start.shape)
    nudges = 1e-6 * np.eye(at.size)
    slopes = (model(at + nudges)[0] - model(at - nudges)[0]) / 2e-6
    np.testing.assert_allclose(model(at)[1][:, 0], slopes, atol=5e-3, rtol=1e-4)


@pytest.mark.parametrize("dead", [False, True])
@pytest.mark.parametrize("first", [0, 2])
def test_the_likelihood_of_ringed_birds_is_the_multinomial_of_their_m_array(first, dead):
    rng, size = np.random.default_rng(1), 7
    birds = MArray(np.arange(size), np.triu(rng.poisson(3, (size, size)), 1) * 1.0, rng.poisson(20, size) * 1.0)
    survival, noticed = rng.uniform(0.2, 0.9, (2, 3, size - 1))
    slow = 0.0
    for released in range(size - 1):
        unrecorded, cells = 1.0, []
        for year in range(released, size - 1):
            lives, seen = (each[min(first + year - released, 2), year] for each in (survival, noticed))
            cells.append(unrecorded * (1 - lives if dead else lives) * seen)
            unrecorded *= lives if dead else lives * (1 - seen)
        slow += birds.recaptures[released, released + 1 :] @ np.log(cells)
        slow += birds.never_seen[released] * np.log(1 - sum(cells))
    ringed = Ringed.of({first: birds}, 3, size - 1)
    found = (ringed.recovered if dead else ringed.recaptured)(survival[..., None], noticed[..., None])[0]
    assert found == pytest.approx(slow)


@pytest.mark.parametrize("age", [1, 3])
def test_the_filter_and_the_drawn_numbers_agree_with_a_particle_filter(age):
    model, rng, size = model_of(age), np.random.default_rng(1), 100_000
    cycle, counts = model.life_cycle(model.rates(model.start)), model.counts.values
    paths, slow = cycle.first_mean[..., None] * rng.lognormal(-0.125, 0.5, (age, 1, size)), 0.0
    for year, count in enumerate(counts):
        if year:
            birds, s, young = paths[:, -1], cycle.survival[0, year - 1], cycle.recruitment[-1, year - 1] * paths[-1, -1]
            survivors = rng.normal(birds * s, np.sqrt(birds * s * (1 - s)))
            following = np.vstack([rng.normal(young, np.sqrt(young)), survivors[:-1]])
            arriving = rng.normal(cycle.net_immigration[year - 1], np.sqrt(cycle.immigration_variance), size)
            following[-1] += survivors[-1] + arriving * birds[-1]
            paths = np.concatenate([paths, np.maximum(following, 0.01)[:, None]], axis=1)
        if np.isfinite(count):
            weights = stats.norm.pdf(np.log(count), np.log(paths[-1, -1]), np.sqrt(cycle.count_error[year]))
            slow += np.log(weights.mean() * np.sqrt(2 * np.pi))
            paths = paths[..., rng.choice(size, size, p=weights / weights.sum())]
    assert Filter(cycle, model.counts).likelihood()[0] == pytest.approx(slow, abs=0.3)
    drawn = draw_history(model, np.repeat(model.start, 2000, axis=1), rng).numbers[-1]
    assert (abs(drawn.mean(axis=1) - paths[-1].mean(axis=1)) < 0.2 * drawn.std(axis=1)).all()
    np.testing.assert_allclose(drawn.std(axis=1), paths[-1].std(axis=1), rtol=0.12)


@pytest.mark.parametrize("age", [1, 2, 6])
def test_elasticities_and_steady_rates_are_those_of_the_matrix(age):
    def growth(f, s0, s, u):
        matrix = s * np.eye(age, k=-1)
        matrix[0, -1] += f * s0 / 2
        matrix[-1, -1] += s + u
        return np.linalg.eigvals(matrix).real.max()

    rates, each = np.array([1.2, 0.4, 0.8, -0.03]), np.eye(4)
    slopes = [np.log(growth(*rates * (1 + 1e-6 * row)) / growth(*rates)) / 1e-6 for row in each]
    assert parts.elasticities(rates[:, None], age)[:, 0] == pytest.approx(slopes, abs=1e-4)
    steady = parts.steady_rates(rates[:, None], age)[:, 0]
    assert [growth(*np.where(row, steady, rates)) for row in each] == pytest.approx([1] * 4)
