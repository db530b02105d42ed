"""Odd surveys get an answer with its warning, or a cause and a way on."""

import numpy as np
import orjson
import pytest

from birddash.analysis import fit_index
from birddash.analysis.indices import gee
from birddash.analysis.indices.results import YearEstimate
from birddash.analysis.results import to_json
from birddash.data import DataError
from birddash.topics.indices.wording import index_answer
from tests.indices.surveys import simulated, site_counts

NAN = np.nan


@pytest.fixture
def table():
    return simulated(np.random.default_rng(1), missing=0.15)


def caveats(table, **design):
    return " ".join(fit_index(site_counts(table, **design)).caveats)


def test_a_sound_survey_has_no_caveats(table):
    assert caveats(table) == ""


def test_empty_sites_and_years_are_named_and_change_nothing_else(table):
    odd = np.vstack([table, np.zeros(12), np.full(12, NAN)])
    odd[:, 3], odd[:41, 11] = NAN, 0
    kept = np.delete(np.arange(12), [3, 11])
    index, clean = fit_index(site_counts(odd)), fit_index(site_counts(table[:, kept], 2000 + kept))
    assert (index.total, index.slope) == (clean.total | {2011: YearEstimate(0, 0, {"value": (0, 0)})}, clean.slope)
    assert (index.left_out.empty_sites, index.left_out.uncounted_years, index.lost_since) == (
        ("S40",),
        (2003,),
        (2011,),
    )


def test_sites_that_share_no_year_with_the_rest_are_left_out(table):
    table[:30, 9:], table[30:, :9] = NAN, NAN
    index = fit_index(site_counts(table))
    assert index.total == fit_index(site_counts(table[:30, :9])).total
    assert (len(index.left_out.unlinked_sites), index.left_out.unlinked_years) == (10, (2009, 2010, 2011))
    assert "choose them as the period" in index.caveats[0]


def test_a_year_tied_to_the_rest_only_by_zeros_is_left_out(table):
    table[:, 0], table[0] = NAN, [5] + [0] * 11
    assert fit_index(site_counts(table)).left_out.unlinked_years == (2000,)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([[3, 4, 5]], "one site only"),
        ([[3, 4, 5], [0, 0, 0]], r"one site only \(S0\)"),
        ([[0, 0], [0, NAN]], "no count above zero"),
        ([[0, 2], [0, 3]], "in 2001 only"),
        ([[1, 2, NAN, NAN], [NAN, NAN, 3, 4]], "share too few years"),
        ([[1, 2, NAN], [NAN, 2, 3]], "share too few years"),
    ],
)
def test_refusals_name_the_cause(table, cause):
    with pytest.raises(DataError, match=cause):
        fit_index(site_counts(table))


def test_a_base_year_without_an_index_is_refused_with_those_that_have_one(table):
    with pytest.raises(DataError, match=r"no index for 1990\. Choose a base year from 2000–2011"):
        fit_index(site_counts(table), base=1990)


def test_what_cannot_be_estimated_is_none_with_a_reason(table):
    two_years, exact = fit_index(site_counts(table[:, :2])), fit_index(site_counts([[2, 4, 6], [1, 2, 3]]))
    biennial = fit_index(site_counts(table, 2000 + 2 * np.arange(12)))
    assert (two_years.slope, exact.overdispersion, biennial.serial_correlation) == (None, None, None)
    assert "needs three" in two_years.reasons["slope"]
    assert "Poisson" in exact.reasons["overdispersion"]
    assert exact.total[2002].se == pytest.approx(3)
    assert "two years running" in biennial.reasons["serial_correlation"]


def test_a_fit_that_does_not_converge_drops_the_correlation_and_then_is_refused(table, monkeypatch):
    monkeypatch.setattr(gee, "LARGEST_CORRELATION", 0.01)
    index = fit_index(site_counts(table))
    assert index.serial_correlation is None
    assert "did not converge" in index.caveats[0]
    monkeypatch.setattr(gee, "MOST_ITERATIONS", 1)
    with pytest.raises(DataError, match=r"did not converge.*Choose a period"):
        fit_index(site_counts(table))


def test_weights_that_are_missing_or_zero(table):
    weights = np.ones(table.shape)
    weights[2] = 0
    assert "weight is zero at site S2" in caveats(table, weights=weights)
    weights[5] = NAN
    with pytest.raises(DataError, match=r"but not S5\. Give"):
        caveats(table, weights=weights)
    assert fit_index(site_counts(table, weights=weights), weighted=False).sites == 40


def test_warns_of_one_large_site_a_slip_and_a_year_filled_in(table):
    large, slip, thin = table.copy(), table.copy(), table.copy()
    large[7] *= 60
    slip[3, 4] = 900
    thin[8:, 0] = NAN
    assert "is at site S7" in caveats(large)
    assert "900 at site S3 in 2004" in index_answer("Lark", fit_index(site_counts(slip)))
    assert "filled in, not counted, in 2000" in caveats(thin)


def test_warns_where_zeros_were_left_blank():
    table = simulated(np.random.default_rng(1), mean=1.5)
    assert "Enter them as zeros" in caveats(np.where(table == 0, NAN, table))
    assert "Enter them as zeros" not in caveats(table)


def test_warns_where_sites_that_come_and_go_make_the_trend():
    rng = np.random.default_rng(2)
    table = simulated(rng, sites=90, years=18, missing=0, mean=100, noise=0.05, slope=np.repeat([0, -0.15], [35, 55]))
    joined = rng.integers(-2, 14, (90, 1))
    passing = (np.arange(18) < joined) | (np.arange(18) >= joined + 6)
    assert "chain of comparisons" in caveats(np.where(passing, NAN, table))
    passing[:35] = False
    assert "The 35 sites counted both by 2005 and from 2012 on" in caveats(np.where(passing, NAN, table))


def test_warns_where_sites_join_in_their_best_year():
    table = simulated(np.random.default_rng(3), sites=80, years=15, missing=0, slope=0, mean=4, noise=0.4)
    table[20:][np.arange(15) < 1 + table[20:, 1:8].argmax(axis=1)[:, None]] = NAN
    assert "chosen for their birds" in caveats(table)


@pytest.mark.parametrize("seed", range(4))
def test_any_small_table_gives_finite_numbers_or_a_refusal(seed):
    rng, answered = np.random.default_rng(seed), 0
    for _ in range(40):
        shape = {"sites": rng.integers(1, 12), "years": rng.integers(1, 14), "missing": rng.uniform(0, 0.7)}
        table = simulated(rng, mean=10 ** rng.uniform(-1, 3), noise=rng.choice([0, 0.5, 3]), trend_sd=0.2, **shape)
        try:
            index = fit_index(site_counts(table))
        except DataError:
            continue
        answered += 1
        assert b"null" not in orjson.dumps(to_json([index.total, index.index, index.intervals, index.log_covariance]))
        assert all(each.low <= each.value <= each.high for each in index.index.values())
    assert answered > 15


@pytest.mark.parametrize("year", [2008, 2018, 2019])
def test_a_crash_is_named_and_not_left_to_the_trend_line(year):
    table = simulated(np.random.default_rng(2), years=20, mean=60, slope=0.02)
    table[:, year - 2000 :] = (0.35 * table[:, year - 2000 :]).round()
    index = fit_index(site_counts(table))
    assert (index.sudden_change.year, index.sudden_change.factor) == (year, pytest.approx(0.36, abs=0.05))
    assert f"% in {year}" in index_answer("Lark", index)


def test_a_flock_that_drags_the_model_after_it_is_named_in_the_answer():
    table = simulated(np.random.default_rng(2), years=20, missing=0)
    table[3, 18] = 5000
    assert "5,000 at site S3 in 2018, which sways" in index_answer("Lark", fit_index(site_counts(table)))


@pytest.mark.parametrize(("sites", "mean"), [(5, 2), (12, 1), (30, 20)])
def test_steady_surveys_are_seldom_said_to_jump_or_to_hold_a_slip(sites, mean):
    rng = np.random.default_rng(sites)
    found = [fit_index(site_counts(simulated(rng, sites, 20, mean, missing=0.2))) for _ in range(40)]
    assert sum(bool(each.sudden_change or each.wild_count) for each in found) <= 1
