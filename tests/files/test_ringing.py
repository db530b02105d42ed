"""Ringing records as teams keep them: with nestlings, age codes, birds found dead and several species. All invented."""

import pytest

from tests.files.making import asked, csv, reading, rows, xlsx


@pytest.mark.parametrize(
    ("heading", "words", "answers"),
    [
        ("status", ("ringed", "seen alive", "found dead"), {}),
        ("Remarks", ("", "", "killed by a cat"), {"dead-remarks": "remarks"}),
        ("Type", ("New", "Retrap", "Dead"), {}),
        ("Dead", (0, 0, 1), {}),
        ("Alive", ("TRUE", "TRUE", "FALSE"), {}),
        ("Condition", (8, 7, 2), {"dead": "1;2;3"}),
        ("Record type", ("N", "R", "X"), {"dead": "X"}),
        ("Type", ("ringing", "recapture", "recovery"), {"dead": "recovery"}),
    ],
)
def test_a_bird_found_dead_is_a_recovery_and_no_capture(heading, words, answers):
    new, again, dead = words
    lines = [("A", "2010-06-10", new), ("A", "2011-06-12", again), ("A", "2013-02-01", dead)]
    lines += [("B", "2010-06-11", new), ("B", "2010-11-20", dead), ("C", "2011-06-15", new)]
    file = csv(f"ring,date,{heading}", lines)
    assert asked(reading(file)) == list(answers)
    study = reading(file, **answers).study()
    assert rows(study, "captures") == [("A", 2010), ("A", 2011), ("B", 2010), ("C", 2011)]
    assert rows(study, "recoveries", "individual", "dead_by") == [("A", 2013), ("B", 2011), ("C", None)]


@pytest.mark.parametrize("headings", ["Date ringed,Date found", "ringing_date,recovery_date"])
def test_a_row_for_each_bird_with_the_date_of_its_finding(headings):
    lines = [
        ("A", "pullus", "15/06/2010", "20/03/2012"),
        ("B", "adult", "15/06/2010", ""),
        ("C", "chick", "16/06/2011", "30/09/2011"),
    ]
    study = reading(csv(f"Ring,Age,{headings}", lines)).study()
    assert list(study.datasets) == ["recoveries"]
    assert rows(study, "recoveries") == [("A", 2010, 0, 2012), ("B", 2010, None, None), ("C", 2011, 0, 2012)]


@pytest.mark.parametrize(
    ("ages", "answers"),
    [
        ((1, 4, 4, 4), {"ages": "euring"}),
        (("3J", 5, 6, 6), {}),
        (("nestling", "adult", "Ad", "adult"), {}),
        (("HY", "AHY", "AHY", "ASY"), {}),
    ],
)
def test_a_bird_ringed_young_keeps_its_known_age(ages, answers):
    file = csv("ring,year,age", zip("AABB", (2001, 2002, 2001, 2002), ages, strict=True))
    assert asked(reading(file)) == list(answers)
    assert rows(reading(file, **answers).study(), "captures", "age") == [(0,), (1,), (None,), (None,)]


@pytest.mark.parametrize(("heading", "id"), [("Species", "species"), ("Vogel", "split:Vogel")])
def test_several_species_never_share_one_survival_unasked(heading, id):
    lines = [("A", "TURME", 2001), ("A", "TURME", 2002), ("B", "ERIRU", 2001), ("C", "ERIRU", 2002)]
    file = csv(f"ring,{heading},year", lines)
    assert asked(reading(file)) == [id]
    assert rows(reading(file, **{id: "TURME"}).study(), "captures") == [("A", 2001), ("A", 2002)]


HEADINGS = ["year", "released", 2002, 2003]
YOUNG, ADULTS = [[2001, 50, 5, 1], [2002, 60, None, 6]], [[2001, 20, 9, 2], [2002, 30, None, 12]]


def _text(*lines):
    return "\n".join(",".join("" if cell is None else str(cell) for cell in line) for line in lines)


@pytest.mark.parametrize(
    "files",
    [
        [_text(["Age", *HEADINGS], *(["Juv", *each] for each in YOUNG), *(["Adults", *each] for each in ADULTS))],
        [("marray_juveniles.csv", _text(HEADINGS, *YOUNG)), ("marray_adults.csv", _text(HEADINGS, *ADULTS))],
        [("a.xlsx", xlsx(Nestlings=[HEADINGS, *YOUNG], Adults=[HEADINGS, *ADULTS]))],
        [_text(["Nestlings"], HEADINGS, *YOUNG, [], ["Adults"], HEADINGS, *ADULTS)],
    ],
)
def test_m_arrays_by_age(files):
    found = rows(reading(*files).study(), "m_array", "age", "2002", "2003", "never_seen")
    assert found == [("adult", 9, 2, 9), ("adult", 0, 12, 18), ("nestling", 5, 1, 44), ("nestling", 0, 6, 54)]


def test_live_dead_histories_give_captures_and_recoveries():
    file = ("a.inp", "/* Burnham's joint model */\n101001 1;\n001100 1;\n100010 1;")
    study = reading(file, live_dead="both", first_year="2001").study()
    assert rows(study, "captures", "year") == [(2001,), (2002,), (2002,), (2001,), (2003,)]
    assert rows(study, "recoveries", "year", "dead_by") == [(2001, 2004), (2002, 2003), (2001, None)]


def test_a_bird_caught_after_its_death_is_named():
    (question,) = reading("ring,year,status\nA,2001,new\nA,2002,dead\nA,2004,retrap").questions
    assert "caught alive after they were found dead: “A”" in question.wording


@pytest.mark.parametrize(
    ("heading", "words", "answers"),
    [("Hendelse", ("merket", "avlest", "påkjørt"), {"dead": "påkjørt"}), ("recovered", ("no", "no", "yes"), {})],
)
def test_what_only_ever_ends_a_birds_records_is_not_taken_for_a_capture(heading, words, answers):
    lines = [(f"R{bird}", 2001 + at, words[at if bird % 2 else min(at, 1)]) for bird in range(12) for at in range(3)]
    assert asked(reading(csv(f"ring,year,{heading}", lines))) == list(answers)
    assert len(reading(csv(f"ring,year,{heading}", lines), **answers).study()["captures"].table) == 30


def test_a_number_beside_rings_is_not_taken_for_a_count_and_a_bird_without_a_ring_is_asked_about():
    file = "Band number,Year,Permit number\nA1,2001,77\nA1,2002,77\nNA,2002,77\n,2002,77\nB2,2002,81"
    assert (asked(reading(file)), asked(reading(file, kind="captures"))) == (["kind"], ["unnamed"])
    study = reading(file, kind="captures", unnamed="omit").study()
    assert rows(study, "captures") == [("A1", 2001), ("A1", 2002), ("B2", 2002)]


def ages_in(found):
    return [age for (age,) in rows(found.study(), "captures", "age")]


def test_ages_follow_from_a_date_of_hatching():
    text = "Ring,Date,Hatch date\nA,2001-06-20,2001-05-30\nA,2004-05-01,\nB,2002-05-03,\nC,2003-04-04,2001-06-02\n"
    text += "D,2003-01-20,2002-12-15\n"
    assert asked(reading(text)) == ["hatching"]
    assert ages_in(reading(text, hatching="own")) == [0, 3, None, 2, 0]
    assert "2 ringed as young" in reading(text).parts[0].sentence
    assert "all taken as adults" in reading(text, hatching="other").parts[0].sentence


@pytest.mark.parametrize(
    ("heading", "cells", "answer", "expected"),
    [
        ("EurAgeCode", (1, 6, 5), "euring", [0, None, 1]),
        ("Age class at banding", (2, 1, 5), "bbl", [0, None, 1]),
        ("Nestling age", (8, "", 14), "days", [0, None, 0]),
    ],
)
def test_an_age_under_any_heading_is_not_lost(heading, cells, answer, expected):
    text = csv(f"Ring,Year,{heading}", zip("ABC", (2001, 2002, 2003), cells, strict=True))
    assert asked(reading(text)) == ["ages"]
    assert ages_in(reading(text, ages=answer)) == expected


@pytest.mark.parametrize("heading", ["How age was told", "Partner age", "Age at death", "Known age"])
def test_other_things_with_an_age_in_their_heading_are_not_the_birds_age(heading):
    found = reading(csv(f"Ring,Year,{heading}", [(f"R{at % 3}", 2001 + at, at % 2 + 1) for at in range(6)]))
    assert "age" not in found.study()["captures"].table


def test_a_bare_matrix_of_zeros_and_ones_is_asked_about():
    file = "1\t0\t1\t0\n1\t1\t0\t0\n0\t1\t0\t1\n0\t0\t1\t0\n"
    assert asked(reading(file)) == ["kind"]
    study = reading(file, kind="captures", first_year="2001").study()
    assert [year for _, year in rows(study, "captures")] == [2001, 2003, 2001, 2002, 2002, 2004, 2003]


def test_rings_with_states_for_their_years_are_not_counts_unasked():
    file = csv("Whole band no,2001,2002,2003,2004", [(9001, 1, 0, 4, 5), (9002, 1, 5, 5, 0), (9003, 0, 1, 0, 4)])
    assert asked(reading(file)) == ["kind"]


def test_an_unknown_word_for_an_age_may_mean_young():
    file = csv("ring,year,age", [("A", 2001, "I"), ("A", 2002, "adult"), ("B", 2001, "adult")])
    assert rows(reading(file, ages="young").study(), "captures", "age") == [(0,), (1,), (None,)]
