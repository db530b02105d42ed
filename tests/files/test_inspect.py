"""`birddash inspect`, the real files, and the library folder."""

import json
import shlex

import pytest

from birddash.data import read
from birddash.data.library import library_studies


def test_the_real_files_give_their_independent_totals(cli, shared, monkeypatch):
    monkeypatch.chdir(shared)
    for case in json.loads((shared / "reference" / "files.json").read_text()):
        run = cli(*shlex.split(case["command"]))
        if "refuse" in case:
            assert (run.code, case["refuse"] in run.err, "--read repeats=" in run.err) == (2, True, True)
            continue
        expected = case["expect"] | {"total": pytest.approx(case["expect"]["total"], abs=1e-3)}
        assert {key: run.json[key] for key in expected} == expected
        assert bool(run.json["questions"]) == any(name in case["command"] for name in ("kenya", "brownadt"))


def test_visits_and_implied_zeros_in_real_surveys(shared):
    kenya = read(shared / "files/kenya_waterbird_counts.xlsx", answers={"repeats": "max", "unlisted": "zero"})
    assert kenya["survey"].table["count"].sum() == 446_777
    delaware = read(shared / "files/Delawar.csv", shared / "files/routes.csv")
    thrush = delaware["survey"].table.query("species == '07550'")["count"]
    assert (len(thrush), (thrush == 0).sum(), thrush.sum(), len(delaware["sites"].table)) == (442, 17, 5559, 17)


def test_a_question_is_listed_with_its_flag_and_answered_by_it(cli, tmp_path):
    (file := tmp_path / "coot.csv").write_text("year;count\n2006;1\n2007;4\n2007;8")
    (question,) = cli("inspect", file, "--json").json["questions"]
    assert question["flag"] == "--read repeats=max|mean|sum"
    assert cli("inspect", file, "--out", tmp_path / "tidy").code == 2
    assert cli("inspect", file, "--read", "repeats=most").code == 2
    assert cli("inspect", file, "--read", "repeats=sum", "--out", tmp_path / "tidy").code == 0
    assert (tmp_path / "tidy/counts.csv").read_text() == "population,year,count\ncoot,2006,1\ncoot,2007,12\n"


def test_a_file_that_is_not_there(cli, tmp_path):
    run = cli("inspect", tmp_path / "none.csv")
    assert (run.code, "cannot be opened" in run.err) == (2, True)


def test_a_library_makes_studies_of_files_and_folders(tmp_path):
    files = {
        "coot.csv": "species,year,count\nFulica atra,2001,4",
        "traits.csv": "species,adult_survival\nFulica atra,0.7",
        "unclear.csv": "year,count\n2001,4\n2001,5",
        "README.md": "year,count\n2001,4",
        "river/counts.csv": "year,count\n2001,4",
        "river/weather.csv": "year,temperature\n2001,-4",
        "lakes/north.csv": "year,count\n2001,4",
        "lakes/south.csv": "year,count\n2001,9",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    assert {slug: set(study.datasets) for slug, study in library_studies(tmp_path).items()} == {
        "coot": {"counts", "life_history"},
        "lakes-north": {"counts"},
        "lakes-south": {"counts"},
        "river": {"counts", "climate"},
    }


def test_the_odd_files_keep_their_names_and_raise_their_questions(cli, shared):
    odd = shared / "files/odd"
    assert list(read(odd / "polish_cp1250.csv", answers={"encoding": "cp1250"}).populations) == ["Łabędź niemy"]
    assert list(read(odd / "two_header_rows.csv").populations) == ["Blue tit, Pairs", "Great tit, Pairs"]
    assert "Blue tit, Wood B" in read(odd / "merged_headings.xlsx").populations
    assert [each.counts.sum() for each in read(odd / "boxes.csv").populations.values()] == [537]
    (formulas,) = cli("inspect", odd / "uncomputed_formulas.xlsx", "--json").json["questions"]
    assert all(cell in formulas["question"] for cell in ("=28+58", "=15+48", "#REF!"))
    assert "--read scale=" in cli("rarity", odd / "survey_index.csv").err
