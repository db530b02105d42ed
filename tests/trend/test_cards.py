"""What the pages, the command and the report say about the course of a population."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

from birddash.analysis import fit_state_space
from birddash.analysis.results import to_json
from birddash.analysis.state_space import change_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Series, Study, read
from birddash.examples import example
from birddash.report import make_report, report_html
from birddash.topics.overview.topic import TOPIC as OVERVIEW
from birddash.topics.registry import CARDS
from birddash.topics.shared.course import change_sentence, outlook
from birddash.topics.trend.topic import TOPIC
from tests.trend.simulated import series

FALLING = series(cv=0.1, s=-0.04, sigma_p=0.03, size=2400)
LEVEL = series(cv=0.05, gamma=0.6, sigma_p=0.2, size=100)


def study_of(counts, years=LEVEL.years, **columns):
    table = {"population": "Birds", "year": years[: len(counts)], "count": np.round(counts), "unit": "pairs", **columns}
    weather = {"year": LEVEL.years, "rain": np.random.default_rng(2).normal(size=30)}
    traits = {"species": ["Birds"], "age_at_maturity": 1, "adult_survival": 0.5}
    tables = {"counts": table, "climate": weather, "life_history": traits}
    return Study.of("Simulated", [Dataset.of(kind, each) for kind, each in tables.items()])


def said(study, card, /, **state):
    return Evaluation(study, state).show(CARDS[card])


def followed(link):
    return dict(parse_qsl(link.partition("?")[2]))


QUIET = series(cv=0.02, gamma=0.6, sigma_p=0.03, size=5000).counts
STORIES = {
    "a fall": (
        1000 * 0.95 ** np.arange(20),
        r"Numbers have fallen by 5.0% a year since 1990, to about 380 pairs in 2009\.",
    ),
    "a turn": (
        QUIET * np.exp(-0.09 * abs(np.arange(30) - 18)),
        r"Numbers have fallen by \d.\d% a year since 2008, .* after a rise of 9.\d% a year from 1990",
    ),
    "a crash": (
        QUIET * np.where(LEVEL.years == 2019, 0.4, 1),
        r"Numbers dropped by (5[5-9]|6[0-5])% in 2019, to about .* too soon to tell",
    ),
    "a crash that lasts": (
        QUIET * np.where(LEVEL.years >= 2018, 0.58, 1),
        r"Numbers dropped by [34]\d% in 2018, and stood at about [23],\d00 pairs in 2019, after a spell without",
    ),
    "a hard winter": (
        [300, 310, 295, 305, 320, 300, 315, 310, 90, 110, 150, 190, 230, 270, 295, 300, 310],
        r"Numbers have risen by \d+% a year since 1998, to about 310 pairs in 2006, after a drop of [67]\d% in 1998",
    ),
    "a typing mistake": (
        np.where(LEVEL.years == 2004, 90_000, LEVEL.counts),
        r"Numbers have shown no clear trend since 1990, .* The count of 2004 is far above .* discounted",
    ),
    "years entered as zero": (
        np.where(LEVEL.years % 8 == 1, 0, 3 * LEVEL.counts),
        r"Numbers have shown no clear trend .* The counts of 1993, 2001, 2009 and 2017 are far from",
    ),
    "gone": ([100, 90, 110, 95, 105, 0, 0, 0, 0], r"The population has been gone since 1995\."),
    "founded": ([0, 0, 0, 0, 1, 1, 3, 5, 9, 17, 30, 55, 98], r"Numbers have risen .* first birds were counted in 1994"),
    "a new low": (
        [920, 1297, 1234, 1045, 1338, 1482, 1062, 636, 291],
        r"Numbers .*(a new low|down \d+%|dropped|fallen)",
    ),
}


@pytest.mark.parametrize(("counts", "story"), STORIES.values(), ids=STORIES)
def test_the_first_sentence_tells_the_latest_phase_first_and_the_summary_is_short(counts, story):
    study = study_of(counts)
    assert re.match(story, said(study, "trend").answer)
    assert len(said(study, "summary").answer.split()) < 100


def test_a_low_is_new_only_if_no_earlier_phase_was_lower():
    settled = [*series(cv=0, years=22, gamma=0.7, sigma_p=0.15, size=5000).counts, 4100, 3600]
    for start, new in ([], True), ([20, 150, 700, 2000, 3500], False):
        assert ("a new low" in said(study_of([*start, *settled]), "trend", precision="census").answer) == new


def test_a_few_counts_that_plainly_fall_are_said_to():
    study = study_of([1200, 900, 870, 400, 380], [1985, 1995, 2002, 2015, 2023])
    assert said(study, "summary").answer.startswith("Numbers have fallen by 3")


@pytest.mark.parametrize("counts", [[100, 88, 77, 68, 59], [34, 30, 27, 23, 20], [100, 95, 77, 72, 59]])
def test_a_short_even_fall_is_a_fall_and_has_no_level(counts):
    summary = said(study_of(counts), "summary").answer
    assert summary.startswith("Numbers have fallen by 12% a year")
    assert "around a level" not in summary
    shuffled = [counts[at] for at in (1, 4, 0, 3, 2)]
    assert said(study_of(shuffled), "summary").answer.startswith("Numbers have shown no clear trend")


def test_the_change_of_the_numbers_is_given_where_it_parts_from_that_of_the_level():
    cycle = 1000 * np.exp(0.3 * np.cos(np.arange(-29, 1) * np.pi / 2))  # ten years apart lie a low and a peak
    answer = said(study_of(cycle), "three-generations", precision="census").answer
    level, own = re.search(r"level changed by (\S+)% .* numbers changed by \+(\d+)%", answer).groups()
    assert abs(float(level.replace("−", "-"))) < 5
    assert int(own) == pytest.approx(100 * np.expm1(0.6), abs=4)
    assert "numbers changed" not in said(study_of(STORIES["a fall"][0]), "three-generations").answer


@pytest.mark.parametrize("counts", [[7] * 12, [0, 0, 0, 0, 0, 1], [9, 0, 0, 0, 0], [1, 1e9] * 4, 2.0 ** np.arange(9)])
def test_odd_counts_get_an_answer_from_every_card(counts):
    evaluation = Evaluation(study_of(counts), {})
    for card in (CARDS["summary"], *TOPIC.cards):
        words = f"{evaluation.show(card).answer} {evaluation.table(card).to_csv()}"
        assert not re.search(r"\b(nan|inf|None)\b", words), card.id


def test_two_counts_are_refused_by_every_card():
    for card in (CARDS["summary"], *TOPIC.cards):
        with pytest.raises(DataError, match="a trend needs at least 5"):
            Evaluation(study_of([3, 4]), {}).show(card)


def test_the_plot_marks_the_events_and_the_summarys_table_holds_what_it_plots():
    counts = STORIES["a turn"][0] * np.where(LEVEL.years >= 1999, 0.3, 1) * np.where(LEVEL.years == 2014, 10, 1)
    evaluation = Evaluation(study_of(counts), {})
    traces = {each["name"]: each for each in evaluation.show(CARDS["summary"]).figure["data"]}
    assert [list(traces[name]["x"]) for name in ("Step", "Turn", "Discounted")] == [[1998.5], [2008], [2014]]
    table = evaluation.table(CARDS["summary"])
    table = pd.DataFrame(table.rows, columns=table.columns)
    assert table["Median"].tolist() == pytest.approx([*traces["True size"]["y"], *traces["Forecast"]["y"][1:]], 1e-4)
    assert table["Count"].dropna().tolist() == pytest.approx(list(traces["Counts"]["y"]))


def test_a_doubtful_count_is_left_out_by_its_link_beside_the_years_already_left_out():
    for story, card, year in ("a typing mistake", "stationary-cv", 2004), ("a crash", "summary", 2019):
        study = study_of(STORIES[story][0])
        state = followed(said(study, card, exclude="1995").links[f"Leave out {year}"])
        assert state == {"exclude": f"1995, {year}"}
        assert "around a level of" in said(study, "summary", **state).answer


def test_page_command_and_function_agree_on_counts_with_standard_errors(cli, tmp_path):
    path, kept = tmp_path / "colony.csv", LEVEL.within(excluding=[1993, 2001])
    pd.DataFrame({"year": kept.years, "count": kept.counts.round(), "se": 12}).to_csv(path, index=False)
    study = read(path)
    fit = fit_state_space(study.populations["colony"])
    assert cli("state-space", path, "--json").json["populations"]["colony"] == to_json(fit, with_bulk=False)
    assert to_json(Evaluation(study, {}).result(CARDS["summary"].analysis)) == to_json(fit)


def test_the_overview_and_the_variability_page_give_one_level_and_one_cv():
    study = example("dipper")
    level, cv = re.search(r"a level of (\d+) .* a CV of (\d+%)", said(study, "summary").answer).groups()
    assert {level, cv} <= set(re.findall(r"\d+%?", said(study, "stationary-cv").answer))


@pytest.mark.parametrize("name", ["crash_last_year", "crash_ten_counts", "rise_then_fall", "sparse_colonies"])
def test_overview_trend_fan_and_what_if_agree_on_the_size_now_and_the_direction(shared, name):
    study = read(shared / f"files/course/{name}.csv")
    weather = {"year": np.arange(1950, 2027), "rain": np.random.default_rng(2).normal(size=77)}
    study = study.with_datasets(Dataset.of("climate", weather))
    for population, counts in study.populations.items():
        end = int(counts.years[-1]) + 10
        state = {"population": population, "until": str(end), "life_history": "preset:seabird", "impact_paths": "400"}
        page = Evaluation(study, state)
        overview, trend, fans, impact = (
            page.result(CARDS[card].analysis) for card in ("summary", "trend-forecast", "climate-fan", "impact")
        )
        fan, baseline = fans.scenarios["no_change"], impact.assessment.baseline
        starts = np.array([overview.last_size.q50, trend.last_size.q50, fan.q50[0], baseline.q50[0]])
        ends = np.array([overview.forecast[end].q50, trend.forecast[end].q50, fan.final.q50, baseline.q50[10]])
        assert starts == pytest.approx(counts.counts[-1], rel=0.06), population
        assert starts == pytest.approx(starts[0], rel=0.02), population
        directions = np.digitize(ends / starts, [0.9, 1 / 0.9]) - 1
        expected = {"rise_then_fall": -1, "SparseTurn": -1, "ShortFall": -1, "RiseFlu": 1}.get(population, 0)
        assert directions.tolist() == [expected] * 4, population


def test_counts_every_third_year_get_a_trend_and_an_effect_of_weather(cli, tmp_path):
    study = study_of(FALLING.counts[::3], FALLING.years[::3])
    for kind in ("counts", "climate"):
        study[kind].table.to_csv(tmp_path / f"{kind}.csv", index=False)
    files = tmp_path / "counts.csv", "--climate", tmp_path / "climate.csv"
    assert "One standard deviation more of rain" in cli("state-space", *files, "--out", tmp_path / "out").out
    assert len(pd.read_csv(tmp_path / "out" / "Birds-trend.csv")) == 28


def test_a_kept_answer_gives_the_same_fit_and_can_be_taken_back():
    study, card = example("seabird-colony"), CARDS["trend"]
    keep = card.actions[0]
    before = Evaluation(study, {"population": "North Cliff", "precision": "rough"}).result(card.analysis)
    kept = study.with_datasets(*keep.datasets(study, before, {}))
    after = Evaluation(kept, {"population": "North Cliff"}).result(card.analysis)
    assert (keep.offered(study, before), keep.offered(kept, after)) == (True, False)
    assert after.probability_regulated == pytest.approx(before.probability_regulated)
    assert kept.populations["Gull Stack"].se.tolist() == study.populations["Gull Stack"].se.tolist()
    unknown = Evaluation(kept, {"population": "North Cliff", "precision": "unknown"}).result(card.analysis)
    assert kept.with_datasets(*keep.datasets(kept, unknown, {})).populations["North Cliff"].se is None


def test_many_populations_open_on_the_table_of_all_until_one_is_chosen():
    (overview,), table = OVERVIEW.tabs, TOPIC.tabs[-1]
    many, chosen = example("all-species"), {"population": next(iter(example("all-species").populations))}
    assert (overview.instead(many, {}), table.opens(many, {})) == (("all-trends",), True)
    for study, state in (many, chosen), (example("dipper"), {}):
        assert (overview.instead(study, state), table.opens(study, state)) == ((), False)


def test_a_report_opens_with_the_summary():
    page = report_html(make_report(example("seabird-colony"), cards=["summary", "trend"]))
    assert re.search(r'<dt><a href="#trend">Trend</a></dt><dd>Numbers have fallen', page)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({-0.2: 46, -0.4: 30, -0.6: 24}, "probably Vulnerable or worse (54%)"),
        ({-0.2: 33, -0.4: 30, -0.6: 37}, "probably Vulnerable or worse (67%)"),
        ({-0.6: 30, -0.9: 70}, "probably Critically Endangered (70%)"),
        ({-0.2: 60, -0.6: 40}, "past 30% is 40%"),
    ],
)
def test_the_red_list_category_is_that_of_the_median_change(changes, named):
    now = 1 + np.repeat(list(changes), list(changes.values()))
    level = np.vstack([np.ones((10, now.size)), now])
    assert change_sentence(change_of(level, None, 10), 2020).endswith(f"{named}.")


def test_a_forecast_that_does_not_carry_a_fall_on_says_so():
    uneven = Series.of(range(1998, 2013), [52, 48, 35, 21, 22, 17, 19, 25, 40, 35, 47, 33, 25, 14, 7])
    even = Series.of(range(1998, 2013), (900 * 0.93 ** np.arange(15)).round())
    assert outlook(fit_state_space(uneven)).startswith("The fall may not go on.")
    assert outlook(fit_state_space(even)).startswith("Expect")
