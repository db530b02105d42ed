"""The integrated model: its inputs, its likelihoods against slow ones, and one hard fit."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from birddash.analysis.age_structured.integrated.fit import check_ringing_data, fit_integrated_model
from birddash.analysis.age_structured.integrated.model import Model
from birddash.analysis.age_structured.integrated.states import draw_states
from birddash.analysis.ringing.life_cycle import Counts, Filter, LifeCycle, normal_count
from birddash.data import DataError, Dataset, Series, Study
from birddash.data.ringing import RingingData
from birddash.examples import example
from birddash.examples.ringing import Design, simulate_ringing
from birddash.examples.ringing_fit import shipped_fit


def records(study, classes=4, without=()):
    (counts,) = study.populations.values()
    return RingingData.of(counts.within(excluding=without), study["captures"], study["recruitment"], classes)


@pytest.mark.parametrize("classes", [2, 4])
def test_the_gradient_is_the_slope_of_the_density(classes):
    study = Study.of("", simulate_ringing(Design(years=8), seed=2).datasets)
    mothers = Dataset.of("recruitment", study["recruitment"].table.query("age < 4"))
    model = Model(records(study.with_datasets(mothers), classes, [1983]))
    model = model.tuned(model.start)
    at = model.start + np.random.default_rng(1).normal(0, 0.3, model.start.shape)
    nudges = 1e-6 * np.eye(at.size)
    np.testing.assert_allclose(model(at)[1][:, 0], (model(at + nudges)[0] - model(at - nudges)[0]) / 2e-6, atol=2e-3)


@pytest.mark.parametrize("classes", [2, 8])
def test_the_capture_likelihood_is_the_sum_over_each_birds_year_of_death(classes):
    study = Study.of("", simulate_ringing(Design(years=12), seed=2).datasets)
    table = study["captures"].table.query("year != 1985")  # a year without fieldwork
    data = records(study.with_datasets(Dataset.of("captures", table)), classes)
    survival, recapture = np.random.default_rng(1).uniform(0.3, 0.8, (11, classes)), 0.7

    slow = 0.0
    for _, bird in table.dropna(subset="age").groupby("individual"):
        seen, age = set(bird["year"] - 1980), int(bird["age"].iloc[0])
        first, total, alive = min(seen), 0.0, 1.0
        for year in range(first, 12):
            lives = survival[year, min(age + year - first, classes) - 1] if year < 11 else 0
            total += alive * (1 - lives) * (year >= max(seen))
            alive *= lives * (recapture if year + 1 in seen else 1 if year + 1 == 5 else 1 - recapture)
        slow += np.log(total)
    caught = recapture * data.histories.searched[1:, None]
    assert Model(data).ringed.recaptured(survival.T[..., None], caught)[0] == pytest.approx(slow)


@pytest.mark.parametrize("classes", [2, 8])
def test_the_count_likelihood_is_that_of_simulated_populations(classes):
    """One count follows two missing ones, so its density can be read off the simulation."""
    rng, paths = np.random.default_rng(1), 200_000
    survival, recruitment = rng.uniform(0.4, 0.7, (3, classes)), rng.uniform(0.1, 0.3, (3, classes))
    shares = np.full(classes, 1 / classes)
    birds = np.tile(np.full(classes, 160 // classes), (paths, 1))
    for lives, breeds in zip(survival, recruitment, strict=True):
        survivors = rng.binomial(birds, lives)
        birds = np.column_stack([rng.poisson(birds @ breeds + 30), survivors[:, :-1]])
        birds[:, -1] += survivors[:, -1]
    totals = birds.sum(axis=1)
    count = totals.mean() + totals.std()
    rates, none = (survival.T[..., None], recruitment.T[..., None], np.full((3, 1), 30.0)), np.zeros((3, 1))
    cycle = LifeCycle(
        *rates, none, none[0], 160 * shares[:, None], 1e-6 * np.eye(classes)[..., None], np.full((4, 1), 1e-6)
    )
    counts = Counts(np.array([np.nan] * 3 + [count]), np.ones(classes), normal_count)
    found = Filter(cycle, counts).likelihood()[0] - 0.5 * np.log(2 * np.pi)
    assert found == pytest.approx(stats.norm.logpdf(count, totals.mean(), totals.std()), abs=0.015)


def test_the_numbers_of_birds_follow_their_exact_posterior():
    draws, (s, r, arriving, error) = 4000, (0.6, 0.2, 3.0, 1.5)
    constant = np.ones((draws, 1, 2))
    rates = {"survival": s * constant, "recruitment": r * constant, "first_shares": constant[:, 0] / 2}
    rates |= {"immigration": np.full((draws, 1), arriving), "count_sd": np.full(draws, error)}
    numbers, immigrants = draw_states(rates, np.array([10.0, 14.0]), np.random.default_rng(1))

    first, survivors, new = np.array(list(itertools.product(range(1, 20), range(20), range(25)))).T
    weights = stats.norm.pdf(first, 10, error) * stats.binom.pmf(survivors, first, s)
    weights *= stats.poisson.pmf(new, r * first + arriving) * stats.norm.pdf(14, survivors + new, error)
    exact = (first, survivors, new, new * arriving / (r * first + arriving))
    drawn = numbers[:, 0].sum(axis=1), numbers[:, 1, 1], numbers[:, 1, 0], immigrants[:, 0]
    for values, found in zip(exact, drawn, strict=True):
        assert found.mean() == pytest.approx(np.average(values, weights=weights), abs=4 * found.std() / draws**0.5)


def test_fifteen_females_with_missing_counts_are_fitted_and_the_truth_is_covered(monkeypatch):
    monkeypatch.setattr("birddash.analysis.sampling.diagnostics.RHAT_LIMIT", 1.1)  # to save time
    truth, gaps = simulate_ringing(Design(years=24, size=15), seed=4), [1985, 1986, 1987, 1997]
    fit = fit_integrated_model(records(Study.of("", truth.datasets), 3, gaps), draws=40)

    assert fit.convergence.max_rhat < 1.1
    assert fit.convergence.divergences <= 2
    totals, (low, high) = truth.numbers.sum(axis=1), np.array([each.interval for each in fit.N.values()]).T
    assert np.mean((low <= totals) & (totals <= high)) > 0.8
    assert fit.N[1986].sd > 1.3 * fit.N[1992].sd
    for name, value in {"recapture": 0.85, "mean_immigrants": truth.immigrants.mean()}.items():
        assert abs(fit.parameters[name].mean - value) < 3.5 * fit.parameters[name].sd
    assert all(check.fits for check in fit.checks.values())
    assert any("no count for 1985–1987, 1997" in caveat for caveat in fit.caveats)
    assert any("rest on few birds" in caveat for caveat in fit.caveats)


def test_the_shipped_fit_is_of_the_example_and_covers_its_truth():
    study, truth = example("ringing-study"), simulate_ringing(Design(), seed=1)
    fit = shipped_fit(study)
    assert fit, "Run python -m birddash.examples.ringing_fit"
    assert (fit.convergence.converged, fit.convergence.divergences) == (True, 0)
    for name in ("survival", "numbers", "immigrants"):
        band, values = getattr(fit, name), getattr(truth, name)
        assert np.mean((band.low <= values) & (values <= band.high)) > 0.85
    assert shipped_fit(study.with_datasets(Dataset.of("captures", study["captures"].table[1:]))) is None


@pytest.mark.parametrize(
    ("kind", "change", "reason"),
    [
        ("counts", lambda table: table.assign(count=3), "needs at least 5"),
        ("counts", lambda table: table.assign(count=0), "no count above zero"),
        ("counts", lambda table: table.assign(count=1e12), "Check them"),
        ("counts", lambda table: table.assign(unit="index"), "an index"),
        ("counts", lambda table: table[::2], "no usable changes"),
        ("captures", lambda table: table.drop(columns="age"), "need an age column"),
        ("captures", lambda table: table.drop_duplicates("individual"), "more than one year"),
        ("captures", lambda table: table.assign(age=table["age"] + 2), "count age in breeding seasons"),
        ("captures", lambda table: table[table["age"] < 4], "Use fewer age classes"),
        ("recruitment", lambda table: table.assign(mothers=0), "but no mothers"),
        ("recruitment", lambda table: table.assign(year=table["year"] - 50), "no mothers in"),
    ],
)
def test_records_that_cannot_be_fitted_are_refused_with_the_reason(kind, change, reason):
    study = example("ringing-study")
    with pytest.raises(DataError, match=reason):
        check_ringing_data(records(study.with_datasets(Dataset.of(kind, change(study[kind].table)))))


def test_a_birds_age_follows_from_any_capture_that_has_one():
    captures = pd.DataFrame(
        [("a", 2000, np.nan), ("a", 2002, 3), ("b", 2000, 0), ("b", 2001, 1), ("c", 2001, np.nan), ("d", 2000, 5)],
        columns=["individual", "year", "age"],
    )
    recruits = Dataset.of("recruitment", {"year": [2000], "age": 1, "mothers": 3, "recruits": 1})
    counts = Series.of([2000, 2001, 2002], [9, 9, 9])
    seen = RingingData.of(counts, Dataset.of("captures", captures), recruits, 2).histories
    assert seen.caught.tolist() == [[1, 1], [1, 0], [0, 1]]
    assert seen.lived.tolist() == [[1, 0], [0, 1], [0, 0]]
    assert (seen.birds, seen.recaptures, seen.misses) == (3, 1, 1)
