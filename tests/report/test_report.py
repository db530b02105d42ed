import io
import json
import re
import subprocess
import sys
import zipfile
from html import escape

import numpy as np
import pandas as pd
import pytest

from birddash import __version__
from birddash.data import DataError, Dataset, Study
from birddash.examples import example
from birddash.report import make_report, report_bundle, report_html
from birddash.report.contents import reported_cards
from birddash.topics.impact.baseline import CHECK
from birddash.topics.impact.limits import HALTING
from birddash.topics.impact.projection import IMPACT


def without_plotly(page):
    return page[page.index("<body>") :]


def counts(name="Wren", years=30):
    sizes = np.round(100 * np.exp(np.random.default_rng(1).normal(0, 0.2, years)))
    return Dataset.of("counts", {"population": name, "year": range(1990, 1990 + years), "count": sizes})


def repeat(folder):
    return subprocess.run([sys.executable, folder / "repeat.py"], capture_output=True, text=True, check=False)


@pytest.mark.sweep
def test_the_script_repeats_every_number_of_a_whole_study(cli, tmp_path):
    done = cli("report", "example-dipper", "--out", tmp_path / "d.html", "--seed", 7, "--set", "adult_k=0.6")
    assert done.code == 0, done.err
    zipfile.ZipFile(tmp_path / "d-bundle.zip").extractall(tmp_path / "bundle")
    recipe = json.loads((tmp_path / "bundle/report.json").read_text("utf-8"))
    assert recipe["settings"] == {"seed": "7", "adult_k": "0.6"}
    assert {"stationary-cv", "elasticity", "climate-fan"} <= recipe["answers"].keys()
    assert "synchrony-by-size" in recipe["needs_positions"]
    assert "refit" not in recipe["answers"]

    page = without_plotly((tmp_path / "d.html").read_text("utf-8"))
    assert all(escape(sentence) in page for answer in recipe["answers"].values() for sentence in answer.split(". "))
    counted = example("dipper")["counts"]
    for fact in ("These data are simulated", f"birddash {__version__}", counted.digest[:16], "Sæther et al."):
        assert fact in page
    assert "<dt>Random seed</dt><dd>7</dd>" in page

    repeated = repeat(tmp_path / "bundle")
    assert repeated.returncode == 0, repeated.stdout + repeated.stderr
    assert repeated.stdout.count("same ") == len(recipe["answers"])


def test_positions_go_out_only_when_asked_for(tmp_path):
    source = example("dipper")
    names = source["sites"].table["site"]
    sites = {"site": names, "latitude": -71.2345, "longitude": 123.4567 + 0.02 * np.arange(len(names)), "weight": 2}
    study = Study.of("Nests", [source["survey"], Dataset.of("sites", sites)])
    for asked in (True, False):
        bundle = zipfile.ZipFile(io.BytesIO(report_bundle(make_report(study, coordinates=asked))))
        telling = {name for name in bundle.namelist() if re.search(rb"71\.234|123\.4567", bundle.read(name))}
        assert telling >= {"report.html", "data/sites.csv"} if asked else not telling
        assert (study["sites"].digest[:16].encode() in bundle.read("report.html")) == asked
    assert bundle.read("data/sites.csv").startswith(b"site,weight")
    bundle.extractall(tmp_path)
    repeated = repeat(tmp_path)
    assert repeated.returncode == 0, repeated.stdout + repeated.stderr
    assert "not tried synchrony-by-size" in repeated.stdout


def test_the_script_tells_new_words_from_new_numbers(tmp_path):
    report = make_report(Study.of("Wren", [counts()]), cards=["density-dependence"])
    zipfile.ZipFile(io.BytesIO(report_bundle(report))).extractall(tmp_path)
    recipe = json.loads((tmp_path / "report.json").read_text("utf-8"))
    (tmp_path / "report.json").write_text(json.dumps(recipe | {"answers": {"density-dependence": "Older words."}}))
    repeated = repeat(tmp_path)
    assert (repeated.returncode, repeated.stdout.split()[:2]) == (0, ["reworded", "density-dependence"])


def test_a_table_of_credited_data_carries_the_credit():
    credit = "A. Counter (2001). Licence: CC0."
    study = Study.of("Wren", [Dataset("counts", counts().table, credit)])
    bundle = zipfile.ZipFile(io.BytesIO(report_bundle(make_report(study, cards=["density-dependence"]))))
    assert pd.read_csv(bundle.open("tables/density-dependence.csv"))["credit"].dropna().tolist() == [credit]


def test_the_script_notices_one_changed_count(tmp_path):
    (tmp_path / "bundle.zip").write_bytes(
        report_bundle(make_report(Study.of("Wren", [counts()]), cards=["growth-models"]))
    )
    zipfile.ZipFile(tmp_path / "bundle.zip").extractall(tmp_path)
    data = tmp_path / "data/counts.csv"
    rows = data.read_text().splitlines()
    data.write_text("\n".join([*rows[:5], *rows[6:]]))
    repeated = repeat(tmp_path)
    assert repeated.returncode == 1
    assert "DIFFERENT growth-models" in repeated.stdout


def test_counts_alone_get_no_made_up_life_history_and_are_told_what_is_open():
    report = make_report(Study.of("Wren", [counts()]))
    assert "Life history" not in {finding.topic for finding in report.findings}
    assert "Life history" in {each.topic for each in make_report(report.study, {"adult_k": 0.5}).findings}
    page = without_plotly(report_html(report))
    assert report.unanswered
    assert all(escape(reason) in page for reason in report.unanswered.values())
    assert "These data are simulated" not in page


def test_a_decline_is_named_and_prints_no_equilibrium():
    falling = np.round(2000 * np.exp(-0.04 * np.arange(30) + np.random.default_rng(1).normal(0, 0.1, 30)))
    table = Dataset.of("counts", {"population": "Shag", "year": range(1990, 2020), "count": falling})
    report = make_report(Study.of("my file", [table]), cards=["stationary-cv", "growth-models", "density-dependence"])
    printed = re.sub("<details>.*?</details>", "", without_plotly(report_html(report)))
    assert "Shag, 1990–2019" in printed
    assert "Equilibrium K" not in printed
    fluctuation, *of_one_level = (finding.to_frame() for finding in report.findings)
    assert "Level" not in set(fluctuation["Quantity"])
    assert all(table["Note"].str.startswith("Do not quote").all() for table in of_one_level)

    steady = report_html(make_report(Study.of("Wren", [counts()]), cards=["growth-models"]))
    assert "Equilibrium K" in re.sub("<details>.*?</details>", "", without_plotly(steady))


def test_cards_in_any_order_stand_under_their_topic_which_the_contents_link_to():
    cards = ["trend", "stationary-cv", "regulated"]
    page = without_plotly(report_html(make_report(Study.of("Wren", [counts()]), cards=cards)))
    assert re.findall(r'<article id="(.*?)"', page) == ["trend", "regulated", "stationary-cv"]
    assert re.findall(r'href="#(section-.*?)"', page) == re.findall(r'<h2 id="(.*?)"', page) != []


def test_names_stay_text():
    name = "</script><b>x</b>"
    page = without_plotly(report_html(make_report(Study.of(name, [counts(name)], description=name))))
    assert "<b>x" not in page
    assert page.count("</script>") == page.count("<script>")
    assert escape(name) in page


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["--set", "adult_k=7"], "outside the range"),
        (["--set", "nonsense"], "NAME=VALUE"),
        (["--set", "sensus_cv=0.1"], "no setting “sensus_cv”. The nearest is “census_cv”"),
        (["--card", "nonsense"], "no card “nonsense”"),
        (["--out", "counts.csv"], ".html"),
    ],
)
def test_bad_arguments_are_refused_and_write_nothing(cli, tmp_path, monkeypatch, arguments, reason):
    monkeypatch.chdir(tmp_path)
    done = cli("report", "example-dipper", *arguments)
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert reason in done.err


def test_a_study_with_nothing_to_say_is_refused():
    with pytest.raises(DataError, match="nothing to report on Wren"):
        make_report(Study.of("Wren", [counts(years=3)]), cards=["growth-models"])


def test_species_are_compared_only_in_a_study_of_several():
    assert "compare-cv" not in [card.id for card in reported_cards(example("dipper"), {})]
    assert "compare-cv" in [card.id for card in reported_cards(example("all-species"), {})]


def test_one_population_is_not_ranked_against_itself():
    assert "cv-side-by-side" not in [card.id for card in reported_cards(example("dipper"), {})]
    assert "cv-side-by-side" in [card.id for card in reported_cards(example("all-species"), {})]


@pytest.mark.parametrize(("impact", "first"), [({"adult_deaths": 5}, IMPACT), ({}, HALTING)])
def test_the_first_page_has_the_what_if_that_was_asked_or_else_what_would_help(impact, first):
    cards = (IMPACT, CHECK, HALTING)
    settings = {"impact_rates": "preset:tit", **impact}
    report = make_report(Study.of("Wren", [counts()]), settings, ["summary", *(card.id for card in cards)])
    opening = without_plotly(report_html(report)).partition('<section class="topic">')[0]
    assert [card for card in cards if f'href="#{card.id}"' in opening] == [first]
    assert "rates are assumed" in opening
