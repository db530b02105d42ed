"""The effect of a management against a closed form, simulation with a known truth, and odd designs."""

from dataclasses import replace

import numpy as np
import pytest

from birddash.analysis import colonies_of, estimate_effect
from birddash.analysis.effect.design import offered_managed
from birddash.analysis.results import to_json
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.data.export import to_text
from birddash.examples import example
from birddash.report import explain
from birddash.report.contents import reported_cards
from birddash.topics.registry import CARDS
from tests.effect.meadows import START, simulated
from tests.indices.surveys import site_counts


def covered(effect, truth):
    low, high = effect.intervals["ratio"]
    return low < truth < high


def test_without_noise_a_jump_and_a_slope_are_found_exactly_whatever_the_starts():
    rng, years = np.random.default_rng(1), np.arange(2000, 2018)
    starts = np.array([2008, 2010, 2012, *[9999] * 4])[:, None]
    effects = (0.3 + 0.05 * (years - starts)) * (years >= starts)
    logs = 14 + np.outer(rng.normal(0, 0.05, 7), years - 2009) + rng.normal(0, 0.2, years.size) + effects
    found = estimate_effect(site_counts(np.exp(logs).round()), {"S0": 2008, "S1": 2010, "S2": 2012})
    of_started = effects[:3, 8:].mean(axis=0, where=effects[:3, 8:] > 0)
    assert np.log([each.ratio for each in found.by_year.values()]) == pytest.approx(of_started, abs=2e-3)
    assert found.expected == pytest.approx(np.exp(logs - effects)[:3].sum(axis=0), rel=3e-3)


@pytest.mark.parametrize(
    "design", [{"apart": 0.05, "missing": 0.2}, {"managed": 1, "others": 20}, {"mean": 3, "apart": -0.05}], ids=str
)
def test_false_alarms_are_rare(design):
    rng, studies = np.random.default_rng(2), 100
    alarms = [estimate_effect(*simulated(rng, **design)[:2], START).direction != 0 for _ in range(studies)]
    assert np.mean(alarms) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / studies)


def test_a_gain_of_seven_percent_a_year_is_found_and_covered():
    rng, outcomes = np.random.default_rng(3), []
    for _ in range(100):
        counts, managed, truth = simulated(rng, gain=0.07, walk=0.03, noise=0.1)
        effect = estimate_effect(counts, managed, START)
        outcomes.append((effect.direction > 0, covered(effect, truth)))
    assert (np.mean(outcomes, axis=0) > (0.8, 0.88)).all()


def test_sites_that_lose_every_bird_show_a_loss():
    counts, managed, _ = simulated(np.random.default_rng(4), managed=3)
    counts.counts[:3, 10:] = 0
    assert estimate_effect(counts, managed, START).intervals["ratio"][1] < 0.2


def test_a_dip_before_the_start_is_named_and_its_recovery_is_no_effect():
    counts, managed, _ = simulated(np.random.default_rng(5), mean=300, walk=0.02, noise=0.05)
    counts.counts[:8, 8:10] = np.round(0.5 * counts.counts[:8, 8:10])
    effect = estimate_effect(counts, managed, START)
    assert (effect.dip_years, effect.direction) == ((2008, 2009), 0)
    assert "recover by themselves" in effect.caveats[0]


@pytest.mark.parametrize("dip", [0.3, 0.5])
def test_the_recovery_of_a_few_noisy_sites_seldom_passes_for_a_gain(dip):
    rng = np.random.default_rng(1)
    found = [estimate_effect(*simulated(rng, 4, 6, dip=dip)[:2], START) for _ in range(30)]
    assert sum(each.direction != 0 or each.clearest_year is not None for each in found) <= 3


def test_one_site_is_ranked_among_the_others_or_set_against_its_forecast():
    counts, managed, truth = simulated(np.random.default_rng(6), 1, 20, after=4, jump=-1.5, mean=300, noise=0.05)
    among, alone = (
        estimate_effect(counts, managed, START),
        estimate_effect(counts.at_sites(np.arange(21) < 1), None, START),
    )
    assert (among.rank, among.direction, covered(among, truth)) == (1, -1, True)
    assert (alone.others, alone.direction, covered(alone, truth)) == ((), -1, True)
    assert "no other sites" in alone.caveats[0]
    assert explain(alone)[CARDS["effect"].question].startswith("A loss: in 2013 S0 held about 0.")


def test_several_sites_with_no_others_count_as_one_population():
    counts, managed, truth = simulated(np.random.default_rng(7), 5, 0, after=3, jump=1.5, missing=0.2)
    effect = estimate_effect(counts, managed, START)
    assert (effect.direction, covered(effect, truth)) == (1, True)


@pytest.mark.parametrize(
    ("design", "managed", "start", "cause"),
    [
        ({"before": 2}, ["S0"], START, "at least 3 years before 2010 and 2 from then on. At best, S0 has 2 before"),
        ({"after": 1}, ["S0"], START, "and 1 since"),
        ({"before": 4, "managed": 1, "others": 0}, None, START, "at least 5 years before 2010, and there are 4"),
        ({}, ["Nowhere"], START, "no site or group called “Nowhere”"),
        ({}, None, START, "Choose the managed sites"),
        ({}, ["S0"], None, "Give the first year"),
    ],
)
def test_refusals_say_what_is_needed(design, managed, start, cause):
    with pytest.raises(DataError, match=cause):
        estimate_effect(simulated(np.random.default_rng(8), **design)[0], managed, start)


@pytest.mark.parametrize(
    ("grouping", "labels", "offered"),
    [
        ("treatment", ("control", "fenced"), ["treatment: fenced"]),
        ("type", ("Impact", "Reference"), ["type: Impact"]),
        ("fenced", ("0", "1"), ["fenced: 1"]),
        ("control", ("no", "yes"), []),
        ("region", ("north", "south"), []),
        ("treatment", ("mown", "grazed"), []),
    ],
)
def test_a_column_is_offered_only_where_it_says_which_sites_were_managed(grouping, labels, offered):
    assert offered_managed(site_counts([[1, 2]] * 2, groups={grouping: labels})) == offered


@pytest.mark.parametrize("seed", range(2))
def test_any_small_table_gives_finite_numbers_or_a_refusal(seed):
    rng, answered = np.random.default_rng(seed), 0
    for _ in range(25):
        sizes = dict(
            zip(("managed", "others", "before", "after"), rng.integers((1, 0, 2, 1), (4, 4, 12, 8)), strict=True)
        )
        counts, managed, _ = simulated(rng, mean=10 ** rng.uniform(-0.5, 3), missing=rng.uniform(0, 0.5), **sizes)
        try:
            effect = estimate_effect(replace(counts, counts=counts.counts * rng.choice([1, 0.01])), managed, START)
        except DataError:
            continue
        answered += 1
        assert 0 < effect.intervals["ratio"][0] <= effect.ratio <= effect.intervals["ratio"][1] < np.inf
        assert np.isfinite([effect.happened, effect.expected]).all()
        assert len(explain(effect)) == 2
    assert answered > 8


def test_the_page_the_report_and_the_command_agree_with_the_function(cli, tmp_path):
    study, card = example("fenced-meadows"), CARDS["effect"]
    assert Evaluation(study, {}).show(card).answer.startswith("A gain: in 2024 the typical fenced site held about")
    assert card in reported_cards(study, {})
    assert card not in reported_cards(example("farmland"), {})
    (tmp_path / "meadows.csv").write_text(to_text(study["survey"]), "utf-8")
    flags = "--managed", "Meadow 01,Meadow 02", "--from", 2015, "--other-starts", "Meadow 03 2017", "--json"
    expected = estimate_effect(colonies_of(study), {"Meadow 01": 2015, "Meadow 02": 2015, "Meadow 03": 2017})
    assert cli("effect", tmp_path / "meadows.csv", *flags).json == to_json(expected, with_bulk=False)


def answer_for(counts):
    return explain(estimate_effect(site_counts(counts), ["S0", "S1", "S2"], 2010))[CARDS["effect"].question]


@pytest.mark.parametrize("seed", range(4))
def test_sites_that_fill_up_and_level_off_have_come_to_no_harm(seed):
    filling = 100 / (1 + 18 * np.exp(-0.6 * np.arange(18)))
    counts = np.random.default_rng(seed).poisson([*[filling] * 3, *[np.full(18, 80)] * 5])
    assert answer_for(counts).startswith("No clear effect")


@pytest.mark.parametrize("starts", [[2010] * 6, [2007, 2008, 2009, 2010, 2011, 2012]], ids=["together", "in turn"])
@pytest.mark.parametrize("goes_on", [True, False])
def test_a_fall_that_began_shortly_before_the_start_is_not_blamed_on_it(starts, goes_on):
    since = np.arange(2000, 2020) - np.array([*starts, *[9999] * 8])[:, None]
    logs = np.log(200) - 0.25 * np.clip(since + 3, 0, None if goes_on else 2)
    for seed in range(3):
        counts = site_counts(np.random.default_rng(seed).poisson(np.exp(logs)))
        assert estimate_effect(counts, dict(zip(counts.sites, starts, strict=False))).direction >= 0


def test_a_gain_is_found_where_it_is_the_other_sites_that_fall_or_the_managed_ones_were_newly_settled():
    years, random = np.arange(18), np.random.default_rng(1)
    tripled = np.where(years < 10, 300, 900)
    assert answer_for(random.poisson([*[tripled] * 3, *[900 * 0.86**years] * 6])).startswith("A gain")
    assert answer_for(random.poisson([*[tripled * (years > 4)] * 3, *[np.full(18, 300)] * 6])).startswith("A gain")


def test_a_large_site_that_did_otherwise_than_the_typical_one_is_not_hidden():
    sizes = np.full((24, 18), 2000.0)
    sizes[0], sizes[1:12, 10:] = np.repeat([200_000, 140_000], [10, 8]), 4000
    effect = estimate_effect(site_counts(sizes), [f"S{at}" for at in range(12)], 2010)
    assert effect.expected[-1] == pytest.approx(200_000 + 11 * 2000, rel=0.1)
    answer = explain(effect)[CARDS["effect"].question]
    assert answer.startswith("A gain") and "together they held 184,000, against about" in answer


@pytest.mark.parametrize(("later", "why"), [(0, "No site has had birds since 2014"), (np.nan, "counted after 2014")])
def test_a_comparison_that_ends_before_the_counts_says_why(later, why):
    counts = np.random.default_rng(1).poisson(40, (6, 18)).astype(float)
    counts[3 * np.isnan(later) :, 15:] = later
    effect = estimate_effect(site_counts(counts), ["S0", "S1", "S2"], 2010)
    assert effect.last_year == 2014 and why in effect.caveats[0]


def test_a_harm_that_passed_is_still_told():
    counts, managed, _ = simulated(np.random.default_rng(1))
    assert estimate_effect(counts, managed, START).clearest_year is None
    harmed = np.isin(counts.sites, managed)[:, None] & (counts.years >= START) & (counts.years < START + 6)
    effect = estimate_effect(replace(counts, counts=np.round(counts.counts * np.where(harmed, 0.3, 1))), managed, START)
    assert effect.direction == 0 and START <= effect.clearest_year < START + 6
    assert effect.by_year[effect.clearest_year].direction == -1


def test_a_late_collapse_is_not_smoothed_away():
    counts = np.random.default_rng(1).poisson(40, (12, 18)).astype(float)
    counts[:3, -1] = 0
    assert estimate_effect(site_counts(counts), ["S0", "S1", "S2"], 2010).intervals["ratio"][1] < 0.1


def test_the_last_site_that_is_still_counted_does_not_speak_for_its_group():
    counts = np.random.default_rng(1).poisson(40, (12, 18)).astype(float)
    counts[3, 14:], counts[4:, 14:] = 10, np.nan
    effect = estimate_effect(site_counts(counts), ["S0", "S1", "S2"], 2010)
    assert (effect.last_year, effect.direction) == (2013, 0)
