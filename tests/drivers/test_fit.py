"""What the fit says where the truth is known, what it refuses, and the cards and command."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from birddash.analysis import fit_drivers, impact_baseline
from birddash.analysis.drivers import records_every_rate
from birddash.analysis.drivers.records import gather_records
from birddash.analysis.drivers.report import name_driver
from birddash.analysis.state_space import course_of
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.data.export import to_text
from birddash.examples import example, falling_study
from birddash.examples.falling_study import Design, simulate_birds
from birddash.topics.drivers import wording
from birddash.topics.drivers.topic import TOPIC
from birddash.topics.shared.drivers_fit import DRIVERS, DRIVERS_FILE


def simulated(**design):
    datasets, truth = simulate_birds(Design(**design), np.random.default_rng(1))
    return Study.of("Owls", datasets), truth


def changed(study, **tables):
    """A table of None leaves that data set out, and a function changes it."""
    held = {kind: each.table for kind, each in study.datasets.items()}
    held |= {kind: table(held[kind]) if callable(table) else table for kind, table in tables.items()}
    return Study.of(study.name, [Dataset.of(kind, table) for kind, table in held.items() if table is not None])


def with_hard_winters(monkeypatch, *years):
    usual = falling_study._yearly_rates

    def yearly_rates(design, simulated_years, rng):
        rates = usual(design, simulated_years, rng)
        rates["adult_survival"][np.isin(simulated_years, years)] = 0.05
        return rates

    monkeypatch.setattr(falling_study, "_yearly_rates", yearly_rates)


SMALL = simulated(years=12, pairs=80, recovery=0.2)[0]


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ({"productivity": 2}, "pairs raised fewer young"),
        ({"first_year_survival": 0.12}, "fewer young survived their first year"),
        ({"adult_survival": 0.47}, "fewer adults survived"),
        ({"net_immigration": 0.25}, "more birds came from elsewhere, or of something else that the records miss"),
    ],
)
def test_the_rate_that_changed_is_named(later, words):
    fit = fit_drivers(simulated(later=later, years=20, pairs=300)[0], split=2010, quick=True)
    assert [fit.driver] == list(later)
    assert f"from 2010, mainly because {words}" in wording.cause(fit)


@pytest.mark.parametrize("year", [2012, 2021, 2022])
def test_one_hard_winter_is_explained_by_itself_and_is_no_lasting_change(monkeypatch, year):
    with_hard_winters(monkeypatch, year)
    fit = fit_drivers(simulated(later={}, net_immigration=0.03, pairs=400, year_sds=(0.03,) * 3)[0], quick=True)
    assert (fit.shock.step.after, fit.shock.rate, fit.driver) == (year, "adult_survival", None)
    assert fit.after.adult_survival == pytest.approx(0.62, abs=0.025)
    assert f"between {year} and {year + 1}, mainly because fewer adults survived" in wording.cause(fit)


def test_two_hard_winters_neither_pass_for_a_lasting_change_nor_hide_one(monkeypatch):
    with_hard_winters(monkeypatch, 2002, 2006)
    design = {"pairs": 3000, "years_before": 15, "year_sds": (0.03,) * 3}
    steady, changing = (
        fit_drivers(simulated(later=later, **design)[0], quick=True) for later in ({}, {"productivity": 2.4})
    )
    assert steady.before.adult_survival == pytest.approx(0.62, abs=0.025)
    assert (steady.driver, changing.driver, changing.split) == (None, "productivity", 2015)


def test_the_later_rates_are_checked_against_the_later_counts_alone():
    check = impact_baseline(fit_drivers(example("falling-study"), quick=True)).check
    assert (check.years[0], check.consistent) == (2012, True)


def test_a_population_that_fell_throughout_is_compared_with_steady_rates():
    study = simulated(later={}, adult_survival=0.5, pairs=400, years=14, year_sds=(0.01,) * 3)[0]
    fit = fit_drivers(study, quick=True)
    assert (fit.driver, fit.verdict) == (None, "no_change")
    assert fit.steady.adult_survival == pytest.approx(1 - 0.06 - 1.6 * 0.22, abs=0.04)
    assert "fell overall. To hold steady from 2007 it would have needed" in wording.cause(fit)


def test_a_fall_in_a_rate_without_records_is_not_blamed_on_another():
    study = changed(example("falling-study"), captures=None)
    fit = fit_drivers(study, quick=True)
    assert (fit.driver, fit.verdict, records_every_rate(study)) == (None, "inseparable", False)
    assert "cannot be told apart from each other or from immigration" in wording.cause(fit)
    assert "recaptures or recoveries of ringed adults" in wording.cause(fit)


def test_a_rate_is_named_only_if_it_shifted_and_outweighs_those_that_cannot_be_told_apart():
    noise = np.random.default_rng(1).normal(0, 0.05, 1000)
    changes = {"productivity": -0.03 + 0 * noise, "adult_survival": -0.025 + noise, "net_immigration": -0.025 - noise}
    assert name_driver(changes, changes, ()) == ("named", "productivity")
    assert name_driver(changes, {"productivity": noise - 0.03}, ()) == ("run_of_years", "productivity")
    assert name_driver(changes, changes, ("adult_survival", "net_immigration")) == ("inseparable", None)


def test_the_split_is_the_trend_pages_latest_turn_or_step():
    study = changed(SMALL, counts=lambda t: t.assign(count=np.where(t["year"] < 2008, 200, 60) + t["year"] % 3, se=4))
    assert course_of(*study.populations.values()).last_break.year == 2008
    assert gather_records(study).split == 2008


def test_where_the_counts_show_no_turn_the_split_is_the_year_in_which_a_rate_shifted():
    study = simulated(later={"productivity": 2}, years=20, years_before=14, census_cv=0.5)[0]
    assert (gather_records(study).split, fit_drivers(study, quick=True).split) == (2010, 2014)


def test_dead_recoveries_tell_death_from_leaving():
    """A bird that left is never caught again, but may still be found dead."""
    study, truth = simulated(later={}, pairs=300, years=14, recovery=0.4)
    captures, rng = study["captures"].table, np.random.default_rng(1)
    birds = pd.factorize(captures["individual"])[0]
    stays = (rng.random(birds.max() + 1) < 0.5)[birds] | ~(captures["age"] > 0)
    fit = fit_drivers(changed(study, captures=captures[stays]), quick=True)
    assert fit.fidelity["first_year"].q50 == pytest.approx(0.5, abs=0.1)
    assert fit.mean.first_year_survival == pytest.approx(truth["first_year_survival"][:-1].mean(), abs=0.03)


ODD = {
    "broods alone": {"captures": None, "recoveries": None},
    "recoveries alone": {"captures": None, "breeding": None},
    "adults alone": {"captures": lambda t: t[t["age"] != 0], "recoveries": None, "breeding": None},
    "ringing began late": {"captures": lambda t: t[t["year"] > 2007], "recoveries": None},
    "none found dead": {"recoveries": lambda t: t.assign(dead_by=np.nan)},
    "no fledglings": {"breeding": lambda t: t.assign(fledglings=0)},
    "large broods that once failed": {
        "breeding": lambda t: t.assign(fledglings=12 * t["females"] * (t["year"] != 2004)),
    },
    "a zero count": {"counts": lambda t: t.assign(count=t["count"].mask(t["year"] == 2004, 0))},
    "every other count": {"counts": lambda t: t[::2]},
    "exact constant counts": {"counts": lambda t: t.assign(count=80, se=0)},
    "a wild count": {"counts": lambda t: t.assign(count=t["count"].mask(t["year"] == 2004, 8000))},
    "millions of individuals": {"counts": lambda t: t.assign(count=t["count"] * 1e5, unit="individuals")},
}


@pytest.mark.parametrize("tables", ODD.values(), ids=ODD)
def test_odd_records_give_whole_cards(tables):
    evaluation = Evaluation(changed(SMALL, **tables), {})
    evaluation.results[DRIVERS.name] = fit_drivers(evaluation.study, quick=True)
    for card in TOPIC.cards:
        shown = evaluation.show(card)
        assert not re.search(r"\b(nan|None|inf)\b", " ".join([shown.answer, *shown.caveats])), card.id
        assert evaluation.table(card).rows


EARLY = pd.DataFrame({"age": "nestling", "release_year": [2000], "2001": 3, "2002": 1, "never_seen": 20})


@pytest.mark.parametrize(
    ("tables", "options", "words"),
    [
        ({"counts": None}, {}, "has no counts"),
        (dict.fromkeys(["breeding", "captures", "recoveries"]), {}, "counts alone cannot tell"),
        ({"counts": lambda t: t.assign(unit="index")}, {}, "an index"),
        ({"counts": lambda t: t[:5]}, {}, "5 counts above zero"),
        ({"counts": lambda t: t.assign(year=t["year"] - 50)}, {}, "None of .* of 2000–2011 lie outside"),
        ({"recoveries": lambda t: t.assign(dead_by=t["year"] + 1)}, {}, r"L\d+ was caught alive in \d+, but had been"),
        ({"captures": None, "recoveries": lambda t: t.assign(dead_by=2003)}, {}, r"L\d+ was ringed in 2003"),
        ({"captures": None, "m_array": EARLY}, {"age_at_maturity": 2}, "2000: some were caught again before the age"),
        ({"m_array": EARLY.assign(age="egg")}, {}, "not “egg”"),
        ({}, {"split": 2001}, "from 2002 to 2009"),
        ({}, {"age_at_maturity": 11}, "at most 10"),
    ],
)
def test_records_that_cannot_be_used_are_refused_with_the_years_or_rows(tables, options, words):
    with pytest.raises(DataError, match=words):
        gather_records(changed(SMALL, **tables), **options)


def test_recruits_can_be_found_before_any_adult_was_ringed():
    recruits = pd.DataFrame({"year": [2000, 2001], "ringed": 50, "recruited": 6})
    late = changed(SMALL, captures=lambda t: t[(t["age"] != 0) & (t["year"] > 2005)], recruits=recruits)
    assert gather_records(late).searched[:-1].all()


def test_the_age_at_first_breeding_is_read_from_the_nestlings_that_returned():
    assert gather_records(simulated(age_at_maturity=3, years=10)[0]).age_at_maturity == 3


def test_the_command_covers_the_truth_and_writes_a_fit_that_reads_back(cli, tmp_path):
    design = replace(Design(), years=12)
    datasets, truth = simulate_birds(design, np.random.default_rng(1))
    for each in datasets:
        (tmp_path / f"{each.kind}.csv").write_text(to_text(each), "utf-8")
    found = cli("drivers", tmp_path, "--split", design.split, "--json", "--out", tmp_path / "out").json
    assert found["convergence"]["converged"]
    for name, rates in truth.items():
        low, high = found["mean"]["intervals"][name]
        assert abs(found["mean"][name] - rates[:-1].mean()) < 0.75 * (high - low) < 0.2, name  # three sds
    fit = DRIVERS_FILE.read(tmp_path / "out")
    assert np.median(fit.later_rates[2]) == pytest.approx(found["after"]["adult_survival"], abs=0.005)
    (tmp_path / "out" / "drivers.json").write_text("{}")
    with pytest.raises(DataError, match="damaged"):
        DRIVERS_FILE.read(tmp_path / "out")


def test_the_lesson_says_what_its_study_shows():
    study = example("falling-study")
    (series,) = study.populations.values()
    fit, rough = (fit_drivers(study, census_cv=cv, quick=True) for cv in (None, 0.3))
    assert (fit.split, fit.driver, rough.driver) == (2012, "adult_survival", "adult_survival")
    assert (series.counts[series.years < 2012].mean(), series.counts[-1] < 50) == (pytest.approx(140, abs=10), True)
    assert fit.steady.productivity > 4 / 3 * fit.after.productivity
    assert fit_drivers(study, series.within(2000, 2011), quick=True).driver is None
    widths = [{rate: np.ptp(ends) for rate, ends in each.mean.intervals.items()} for each in (fit, rough)]
    assert max(widths[0], key=lambda rate: widths[1][rate] / widths[0][rate]) == "net_immigration"
