"""The total against a slow obvious version, simulation with a known truth, and odd tables."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from birddash.analysis import colonies_of, fit_state_space, fit_total
from birddash.analysis.results import to_json
from birddash.analysis.total.choice import opens_on_total
from birddash.analysis.total.courses import Courses, diagonal, times
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Series, Study, read
from birddash.data.export import to_text
from birddash.examples import example
from birddash.report import explain, make_report, plot, report_html
from birddash.report.contents import reported_cards
from birddash.topics.registry import CARDS
from tests.indices.surveys import site_counts
from tests.total.colonies import simulated


def medians(total):
    return np.array([each.q50 for each in total.size.values()])


def steady(colonies=6, years=16, seed=1):
    """Colonies of 1,000 pairs or so, all counted with an error of 5%."""
    rng = np.random.default_rng(seed)
    return np.round(rng.lognormal(7, 0.3, (colonies, 1)) * rng.lognormal(0, 0.05, (colonies, years)))


def study_of(table, kind="counts", **columns):
    rows = pd.DataFrame([(f"C{at}", 2000 + year, count) for (at, year), count in np.ndenumerate(table)])
    rows.columns = ["population" if kind == "counts" else "site", "year", "count"]
    labels = {name: np.repeat(np.broadcast_to(each, len(table)), table.shape[1]) for name, each in columns.items()}
    return Study.of("Coast", [Dataset.of(kind, rows.assign(**labels))])


@pytest.fixture(scope="module")
def terns():
    return fit_total(colonies_of(example("tern-colonies")), generation_time=10, group_by="region")


def test_the_score_and_the_draws_are_those_of_the_written_out_normal_distribution():
    rng, at = np.random.default_rng(1), np.array([[0, 1, 4, 5, 9]])
    courses = Courses(at, np.array([5]), 12, 2.0, np.log([[0.03, 0.02, 0.1, 0.1, 0.05]]) * 2)
    logs, noise = rng.normal(0, 0.3, (1, 5)), diagonal(np.full((1, 5), 0.01))

    def written_out(variances):
        lags, (trend, bend, walk, lingering, yearly) = np.abs(np.subtract.outer(*[np.arange(12)] * 2)), variances
        of_slopes = np.array([(0.9 ** lags[:lag, :lag]).sum() for lag in range(12)])
        change = trend * lags**2 + bend * of_slopes[lags] + walk * lags
        return 2 * np.exp(-change / 4) + lingering * 0.6**lags + yearly * np.eye(12)

    def likelihood(log_variances):
        return multivariate_normal(cov=written_out(np.exp(log_variances))[np.ix_(*at, *at)] + noise[0]).logpdf(logs[0])

    here, precision = courses.log_variances[0], courses.precision(courses.log_variances, noise)
    slopes = [(likelihood(here + step) - likelihood(here - step)) / 2e-4 for step in 1e-4 * np.eye(5)]
    assert courses.score(precision, times(precision, logs))[0][0] == pytest.approx(slopes, abs=1e-4)

    noisy = logs[..., None] + rng.normal(0, 0.1, (1, 5, 20_000))
    draws = sum(courses.conditioned(courses.over_years(courses.log_variances), precision, noisy, rng))[0]
    prior = written_out(np.exp(here))
    gain = prior[:, at[0]] @ np.linalg.inv(prior[np.ix_(*at, *at)] + noise[0])
    assert draws.mean(axis=1) == pytest.approx(gain @ logs[0], abs=0.01)
    assert np.cov(draws) == pytest.approx(prior - gain @ prior[at[0]], abs=0.004)


def test_the_yearly_totals_and_the_change_are_covered():
    rng, yearly, changes = np.random.default_rng(2), [], []
    for missing in np.linspace(0.2, 0.8, 16):
        sizes, levels, counts = simulated(rng, colonies=10, years=20, missing=missing)
        total = fit_total(site_counts(counts), ahead=1)
        yearly += [each.q025 < truth < each.q975 for each, truth in zip(total.size.values(), sizes.sum(0), strict=True)]
        low, high = total.change.intervals["change"]
        changes.append(low < levels[:, -1].sum() / levels[:, -11].sum() - 1 < high)
    assert 0.88 < np.mean(yearly) < 0.995
    assert sum(changes) >= 13  # fewer has a chance under 1% at 95%


def test_an_exact_full_census_has_its_sums_as_totals():
    table = steady()
    total = fit_total(site_counts(table), census_cv=0)
    assert medians(total) == pytest.approx(table.sum(axis=0), rel=1e-3)
    assert set(total.counted_share.values()) == {1}


def test_standard_errors_count_as_a_given_counting_error_does():
    study = study_of(steady())
    rows = study["counts"].table
    with_errors = study.with_datasets(Dataset.of("counts", rows.assign(se=0.2 * rows["count"])))
    given = fit_total(colonies_of(study), census_cv=0.2)
    assert medians(fit_total(colonies_of(with_errors))) == pytest.approx(medians(given))


def test_the_median_does_not_climb_where_few_colonies_were_counted():
    rng = np.random.default_rng(3)
    sizes = np.exp(rng.uniform(4, 8, (60, 1)) + rng.normal(0, 0.2, (60, 36)).cumsum(axis=1))
    sizes *= 100_000 / sizes.sum(axis=0)
    counts = np.full(sizes.shape, np.nan)
    counts[:, 12:22], counts[:10] = sizes[:, 12:22].round(), sizes[:10].round()
    total = fit_total(site_counts(counts), ahead=1)
    assert np.sqrt(medians(total)[0] * medians(total)[-1]) == pytest.approx(100_000, rel=0.25)
    assert total.caveats[0].startswith("Only ")


def test_three_rising_colonies_do_not_raise_a_hundred_uncounted_ones():
    rng = np.random.default_rng(5)
    sizes = np.exp(rng.normal(7, 1, (103, 1)) + rng.normal(0, 0.1, (103, 30)).cumsum(axis=1)).round()
    counts = np.where(rng.random(sizes.shape) < 0.25 * (np.arange(30) < 18), sizes, np.nan)
    counts[:3] = (sizes[:3] * np.exp(0.08 * np.maximum(np.arange(30) - 17, 0))).round()
    total = fit_total(site_counts(counts), ahead=1)
    assert total.intervals["yearly_change"][0] < 0 < total.intervals["yearly_change"][1]
    assert total.size[2029].q025 < sizes[:, -1].sum() < total.size[2029].q975


def test_a_crash_that_all_share_reaches_the_uncounted_colony_and_a_slip_reaches_none():
    table = steady(8)
    table[:, 10:] = np.round(0.4 * table[:, 10:])
    truth = table.sum(axis=0)
    table[0, 9:], table[1, 4] = np.nan, 10 * table[1, 4]
    total = fit_total(site_counts(table))
    assert medians(total) == pytest.approx(truth, rel=0.06)
    assert (total.count_next, total.change.category["EN"] > 0.9) == ("S0", True)
    assert "S1 in 2004" in total.caveats[0]


def test_a_colony_is_absent_before_it_is_founded_and_after_it_is_gone():
    table = steady(3)
    table[0, :6], table[1, 12:] = [np.nan, 0, np.nan, np.nan, np.nan, 0], [0, np.nan, 0, np.nan]
    total = fit_total(site_counts(table))
    assert medians(total)[[0, -1]] == pytest.approx([table[1:, 0].sum(), table[[0, 2], -1].sum()], rel=0.1)
    assert (total.colonies["S1"].change, total.colonies["S0"].change) == (-1, None)


def test_birds_that_move_among_their_islands_keep_their_total(tmp_path):
    rng = np.random.default_rng(1)
    table = np.eye(4)[rng.integers(4, size=25)] * rng.poisson(1000, (25, 1))
    pd.DataFrame(table, pd.RangeIndex(2000, 2025, name="year"), ["Noss", "Foula", "Mousa", "Unst"]).to_csv(
        tmp_path / "t.csv"
    )
    total = fit_total(colonies_of(read(tmp_path / "t.csv")))
    assert medians(total) == pytest.approx(table.sum(axis=1), rel=0.1)
    assert abs(total.change.change) < 0.1 and total.change.category["LC"] > 0.75
    assert total.forecast[2034].q25 <= 1100 and total.forecast[2034].q50 < 1400


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("left", [[0.3] * 5, [0, 1, 1, 1, 1]], ids=["all crash", "the largest is empty"])
def test_a_loss_in_the_last_year_is_judged_as_the_course_of_the_sum_judges_it(left, seed):
    table = steady(5, 25, seed) * [[10], [1], [1], [1], [1]]
    table[:, -1] = np.round(table[:, -1] * left)
    whole = fit_state_space(Series.of(2000 + np.arange(25), table.sum(axis=0))).change
    change = fit_total(site_counts(table)).change
    assert change.change == pytest.approx(whole.change, abs=0.08)
    assert change.probability["over_30"] == pytest.approx(whole.probability["over_30"], abs=0.15)


def test_a_colony_that_was_empty_when_last_visited_may_be_gone_or_back():
    table = steady(4, 25) * [[10], [1], [1], [1]]
    table[0, 15], table[0, 16:] = 0, np.nan
    now, rest = fit_total(site_counts(table)).size[2024], table[1:, -1].sum()
    assert now.q50 == pytest.approx(rest, rel=0.15)
    assert now.q975 > rest + 0.8 * table[0, 14]


def test_the_parts_add_up_to_the_change_and_find_the_falling_region(terns):
    for parts in (terns.colonies, terns.groups):
        assert sum(each.part for each in parts.values()) == pytest.approx(terns.change.change, abs=0.04)
        assert sum(each.doubt for each in parts.values()) == pytest.approx(1)
    assert (next(iter(terns.groups)), next(iter(terns.colonies))) == ("north", "Long Holm")


def test_species_and_units_are_never_added_up():
    table = steady(5)
    mixed = study_of(table, species=["Tern"] * 4 + ["Gull"], unit=["pairs"] * 3 + ["individuals", "pairs"])
    total = fit_total(colonies_of(mixed), without=["C0"])
    assert (sorted(total.colonies), sorted(total.left_out), total.unit) == (["C1", "C2"], ["C0", "C3"], "pairs")
    assert not opens_on_total(mixed)
    assert "C4" in fit_total(colonies_of(study_of(table, species=[""] * 4 + ["Tern"]))).caveats[0]
    with pytest.raises(DataError, match="Here there is one"):
        fit_total(colonies_of(mixed, "gull"))
    with pytest.raises(DataError, match="cannot be added up"):
        fit_total(colonies_of(study_of(table, unit="index")))


def test_a_table_of_species_has_no_total(tmp_path):
    rows = "".join(f"{2000 + year},{30 + year},{50 - year},{20 + year % 3}\n" for year in range(8))
    (tmp_path / "wood.csv").write_text(f"Year,Blue tit,Great tit,Nuthatch\n{rows}")
    assert not opens_on_total(read(tmp_path / "wood.csv"))
    assert not opens_on_total(study_of(steady(3), population=["Wren", "Dipper", "Great tit, North wood"]))


def test_colonies_open_on_their_total_wide_or_long_and_a_scheme_on_its_index():
    colonies = simulated(np.random.default_rng(4), colonies=25, mean=3000)[-1]
    wide, long = study_of(colonies), study_of(colonies, "survey", species="Tern")
    assert (opens_on_total(wide), opens_on_total(long)) == (True, True)
    total = fit_total(colonies_of(long))
    assert total.size == fit_total(colonies_of(wide)).size
    assert "courses of their own" in total.instead_of_index
    assert CARDS["total"] in reported_cards(long, {})
    scheme = np.random.default_rng(4).poisson(8, (40, 12))
    assert not opens_on_total(study_of(scheme, "survey", species="Lark"))
    assert not opens_on_total(example("farmland"))


def test_a_report_on_colonies_opens_with_their_total_and_names_the_one_that_it_follows():
    study, cards = example("tern-colonies"), ["summary", "trend", "total", "total-red-list"]
    page = report_html(make_report(study, cards=cards)).rpartition("</script></head>")[2]
    places = [page.index(text) for text in ("<h2>Summary", "colonies held", "Red List", "<h2>One of them: ")]
    assert places == sorted(places)
    assert "One of them" not in report_html(make_report(study, {"population": "Long Holm"}, cards))


def test_a_total_is_named_after_what_it_leaves_out():
    assert fit_total(site_counts(steady()), without=["S1"]).population.endswith(" without S1 (total)")


def test_a_saved_total_is_a_population_and_no_colony(terns):
    study = example("tern-colonies")
    saved = study.with_datasets(*CARDS["total"].actions[0].datasets(study, terns, {}))
    assert colonies_of(saved).sites == colonies_of(study).sites
    fit = fit_state_space(saved.populations[terns.population], generation_time=10)
    assert fit.change.change == pytest.approx(terns.change.change, abs=0.07)


@pytest.mark.parametrize("seed", range(2))
def test_any_small_table_gives_finite_words_or_a_refusal(seed):
    rng, answered = np.random.default_rng(seed), 0
    for _ in range(8):
        shape = {"colonies": rng.integers(2, 6), "years": rng.integers(4, 14), "missing": rng.uniform(0, 0.7)}
        table = simulated(rng, mean=10 ** rng.uniform(-0.5, 4), walk=rng.choice([0, 1]), **shape)[-1]
        table[:, -3:] *= rng.random((len(table), 1)) < 0.6
        evaluation = Evaluation(study_of(table * rng.choice([1, 0.001])), {})
        try:
            evaluation.result(CARDS["total"].analysis)
        except DataError:
            continue
        said = [evaluation.show(card).answer for card in CARDS.values() if card.example == "tern-colonies"]
        answered += 1
        assert not {"nan", "inf"} & set(" ".join(said).replace("%", " ").split())
        assert all(0 <= each.q025 <= each.q975 < np.inf for each in evaluation.results["colony-total"].size.values())
    assert answered >= 3


def test_the_command_the_function_and_a_notebook_agree(cli, terns, tmp_path):
    files = [tmp_path / f"{kind}.csv" for kind in ("counts", "sites", "life_history")]
    for file in files:
        file.write_text(to_text(example("tern-colonies")[file.stem]), "utf-8")
    printed = cli("total", *files, "--group-by", "region", "--json", "--out", tmp_path / "out").json
    assert printed == to_json(terns, with_bulk=False)
    assert list(read(tmp_path / "out/total-population.csv").populations) == [terns.population]
    assert "Total" in [trace.name for trace in plot(terns).data]
    assert explain(replace(terns, unit="nests"))[CARDS["total"].question].count("nests") == 1


def test_the_total_and_the_index_are_of_the_one_chosen_species_and_agree_on_its_numbers():
    study = example("farmland")
    other = next(name for name in study.survey.species if name != study.survey.best_recorded)
    page = Evaluation(study, {"species": other})
    total, index = page.result(CARDS["total"].analysis), page.result(CARDS["survey-index"].analysis).index
    assert total.species == index.species == other
    changes = [np.log([total.size[year].q50 for year in index.total]), index.log_totals]
    assert np.corrcoef(changes)[0, 1] > 0.9


def test_colonies_that_have_filled_up_are_not_forecast_to_boom():
    filling = np.outer([450, 460, 260], 1 / (1 + 60 * np.exp(-np.arange(8.0))))
    total = fit_total(site_counts(np.random.default_rng(1).poisson(filling)))
    assert 0.7 < total.forecast[max(total.forecast)].q50 / filling[:, -1].sum() < 4


def test_a_colony_that_emptied_in_the_last_year_is_more_likely_lost_than_not():
    counts = np.random.default_rng(1).poisson([[1000], [40], [30]], (3, 8)).astype(float)
    counts[0, -1] = 0
    assert fit_total(site_counts(counts)).change.change < -0.8


def test_a_crash_of_the_only_colony_that_was_counted_is_its_own():
    table = steady(8)
    table[0, -2:] = np.round(0.2 * table[0, -2:])
    truth = table[:, -1].sum()
    table[1:, -2:] = np.nan
    assert medians(fit_total(site_counts(table)))[-1] == pytest.approx(truth, rel=0.15)


def test_a_last_count_that_sways_the_total_is_named():
    table = steady()
    table[2, -1] *= 10
    assert fit_total(site_counts(table)).caveats[0].startswith("Numbers at S2 changed at once in 2015")


@pytest.mark.parametrize("end", [0, -1])
def test_one_far_count_at_either_end_does_not_make_a_change_certain(end):
    table = steady()
    table[2, end] *= 30
    low, high = fit_total(site_counts(table), generation_time=5).change.intervals["change"]
    assert low < 0 < high
