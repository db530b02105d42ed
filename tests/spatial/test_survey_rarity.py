import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.genmod.families import Binomial

from benchmarks.calibration.rarity import across_species_alarm, disappearance_study
from benchmarks.measure import covers
from benchmarks.surveys import as_species, random_walks
from birddash.analysis import PlotModel, survey_rarity
from birddash.analysis.rarity.across_species import across_species
from birddash.analysis.rarity.linear import logistic
from birddash.analysis.rarity.split import split_variance
from birddash.analysis.rarity.today import risk_map, risks_today
from birddash.data.survey import Positions
from birddash.examples import example

WINDOW = [4, 6, 5, 7, 3, 5, 8, 4, 6, 5]
TERMS = {"interaction": "species:{size}", "body_mass": "np.log(body_mass_g)"}
TERMS["total_abundance"] = "np.log(total_abundance)"


@pytest.fixture(scope="module")
def woodland():
    study = example("woodland-survey")
    rarity = survey_rarity([study.survey.counts(name) for name in study.survey.species], study.traits, paths=300)
    rows = [vars(plot) | {"species": name} for name, plots in rarity.plots.items() for plot in plots.values()]
    table = pd.DataFrame(rows).merge(study["life_history"].table)
    return rarity, table.assign(log_size=np.log(table.mean_count))


@pytest.mark.parametrize("number", [1, 2, 3, 4])
@pytest.mark.filterwarnings("ignore")  # statsmodels warns of the separated models
def test_the_model_tables_agree_with_statsmodels(woodland, number):
    rarity, table = woodland
    models = rarity.tables[f"table_{number}"].models
    followed = table[table.followed].astype({"disappeared": float})
    for model in models[:: len(models) // 5]:
        terms = " + ".join(["1", *(TERMS.get(term, term) for term in model.terms)])
        if number < 3:
            fit = smf.ols("np.log(sigma2_p) ~ " + terms.format(size="log_size"), table).fit()
            aic = fit.aic + 2  # statsmodels does not count the variance
        else:
            fit = smf.glm("disappeared ~ " + terms.format(size="last_count"), followed, family=Binomial()).fit()
            aic = fit.aic
        assert model.aic == pytest.approx(aic, abs=1e-3)
        assert all(sign == np.sign(fit.params[TERMS.get(term, term)]) for term, sign in model.signs.items())
    assert len(models) == {1: 5, 2: 2**5, 3: 5, 4: 2**8}[number]
    assert sum(model.weight for model in models) == pytest.approx(1)
    assert models[1].weight / models[0].weight == pytest.approx(np.exp(-models[1].delta_aic / 2))


def test_the_lines_agree_with_statsmodels(woodland):
    rarity, table = woodland
    common = smf.ols("np.log(sigma2_p) ~ species + log_size", table).fit(cov_type="HC3", use_t=True)
    assert rarity.intervals["slope"] == pytest.approx(tuple(common.conf_int().loc["log_size"]))
    odds = smf.logit("disappeared ~ last_count", table[table.followed].astype({"disappeared": float}))
    ends = np.exp(odds.fit(disp=False).conf_int().loc["last_count"])
    assert np.prod(rarity.disappearance.intervals["odds_ratio"]) == pytest.approx(ends.prod(), rel=1e-4)
    assert rarity.disappearance.intervals["odds_ratio"][0] <= ends[0] * 1.0001
    means = np.log(table.groupby("species")[["total_abundance", "sigma2_p"]].mean())
    assert across_species(rarity, dict.fromkeys(rarity.species, ("", ""))).regressions[
        "mean_sigma2_p"
    ].ordinary.r == pytest.approx(means.corr().iloc[0, 1])


def test_a_separated_model_reaches_the_limit_of_its_likelihood():
    groups = np.repeat(np.eye(2), 4, axis=0)
    fit = logistic(groups, np.array([0.0, 0, 0, 0, 1, 1, 0, 0]))
    assert fit.separated
    assert fit.log_likelihood == pytest.approx(4 * np.log(0.5), abs=1e-5)


def test_the_split_recovers_both_variances_despite_counting_error():
    sizes = np.geomspace(5, 150, 20_000)[:, None]
    counts = random_walks(np.random.default_rng(1), len(sizes), 10, np.sqrt(0.02 + 0.5 / sizes), 0.15)[1]
    estimates, margins = split_variance(counts * sizes / counts.mean(axis=1, keepdims=True))
    assert (np.abs(estimates - [0.02, 0.5]) < 2 * margins).all()
    assert (margins < [0.002, 0.04]).all()


def test_poisson_counts_of_constant_populations_look_like_the_noise_check():
    counts = np.random.default_rng(2).poisson(np.geomspace(10, 300, 400)[:, None], (400, 10)).astype(float)
    found = survey_rarity([as_species(counts)], paths=100).species["Simulated"]
    assert found.noise_ratio == pytest.approx(1, abs=0.1)
    assert (found.slope, found.noise_slope) == pytest.approx((-1, -1), abs=0.12)
    assert covers(found.intervals["sigma2_d"], 0)


def test_disappearance_is_a_zero_in_a_plot_followed_for_ten_more_years():
    later = {
        "soon": [3] * 9 + [0] + [3] * 5,
        "late": [3] * 10 + [0] * 5,
        "never, but not always counted": [np.nan] * 5 + [3] * 10,
        "followed too briefly": [0] * 9 + [np.nan] * 6,
    }
    data = as_species(np.array([*(WINDOW + years for years in later.values()), [2] * 25, [0] * 25], float))
    found = survey_rarity([data], paths=100)
    assert (found.eligible, found.fitted, list(found.left_out["Simulated"])) == (5, 4, ["site 4"])
    assert [plot.disappeared for plot in found.plots["Simulated"].values()] == [True, True, False, True]
    assert [plot.followed for plot in found.plots["Simulated"].values()] == [True, True, True, False]
    assert (found.report_card.observed, found.report_card.observed_ever) == pytest.approx((1 / 3, 2 / 3))
    assert "needs 10 plots" in found.reasons["table_1"]
    assert survey_rarity([data], model=PlotModel(latest=True), paths=100).report_card is None


def test_a_map_across_the_date_line_stays_in_one_piece():
    data = as_species(np.array([WINDOW, WINDOW[::-1], [0] * 10, WINDOW], float))
    positions = Positions({"site 0": (179, -17), "site 1": (-179, -17), "site 2": (178, -16)}, geographic=True)
    drawn = risk_map(risks_today([data], 0.5, 10), positions)
    assert (sorted(drawn.east), drawn.unplaced) == ([179, 181], 1)


def test_a_known_zero_is_reported_however_few_counts_follow_the_window():
    plots = survey_rarity([as_species(np.array([[*WINDOW, 3, 0], [*WINDOW, 3, 2]], float))], paths=100).plots
    assert [plot.disappeared for sites in plots.values() for plot in sites.values()] == [True, None]


def test_the_intervals_of_disappearance_allow_for_the_luck_that_a_sites_plots_share():
    rng = np.random.default_rng(1)
    assert np.mean([disappearance_study(rng, 40, 0.7) for _ in range(150)], axis=0).min() > 0.87


def test_counting_noise_does_not_make_rare_species_look_unstable():
    rng = np.random.default_rng(1)
    assert np.mean([across_species_alarm(rng) for _ in range(100)]) < 0.12


def test_a_point_that_seldom_has_a_whole_bird_is_not_about_to_vanish():
    steady = np.random.default_rng(1).poisson(0.6, (30, 20)).astype(float)
    by_default, of_half_a_bird = (
        np.median([plot.risk or 0 for plot in risks_today([as_species(steady)], threshold, 10).plots])
        for threshold in (None, 0.5)
    )
    assert by_default < 0.2 < 0.6 < of_half_a_bird


def test_one_old_zero_does_not_lower_the_risk():
    counts = np.tile([2.0, 1, 2, 1, 1, 2, 1, 1, 2, 1, 1, 1, 2, 1, 1, 1, 2, 1, 1, 1], (2, 1))
    counts[1, 4] = 0
    always, once_missed = (risks_today([as_species(counts[[at]])], None, 10).plots[0].risk for at in (0, 1))
    assert once_missed > always - 0.03
