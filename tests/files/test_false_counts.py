"""Numbers among the counts that are no counts: zeros without a visit, sums and effort. All files are invented."""

import pytest

from birddash.data.export import to_text
from tests.files.making import asked, csv, notes, reading, rows, series

YEARS = range(2001, 2009)
BIRDS = [125, 135, 114, 128, 143, 159, 123, 127]
OTHERS = [29, 40, 11, 58, 44, 21, 11, 22]
ACROSS = ",".join(map(str, YEARS))


@pytest.mark.parametrize(
    ("heading", "usual", "last"),
    [("Notes", "", "not counted - covid"), ("Hours", 12, 0), ("Surveyed", "yes", "no"), ("Coverage", "90%", "0%")],
)
def test_a_zero_of_a_year_without_fieldwork_is_asked_about(heading, usual, last):
    file = csv(f"Year,Count,{heading}", zip(YEARS, [0, *BIRDS[1:-1], 0], [usual] * 7 + [last], strict=True))
    found = reading(file)
    assert asked(found) == ["unvisited"] and f"“{heading}”" in found.refusal and "row 9" in found.refusal
    assert rows(reading(file, unvisited="missing").study(), "counts", "count")[::7] == [(0,), (None,)]
    assert rows(reading(file, unvisited="zero").study(), "counts", "count")[::7] == [(0,), (0,)]


@pytest.mark.parametrize(
    ("heading", "cells"), [("Notes", ["", "no birds seen"] * 4), ("Hours", [0] * 8), ("Empty boxes", [3] * 7 + [0])]
)
def test_a_true_zero_is_not_asked_about(heading, cells):
    found = reading(csv(f"Year,Count,{heading}", zip(YEARS, [*BIRDS[:-1], 0], cells, strict=True)))
    assert series(found) == {"birds": [*BIRDS[:-1], 0]}


def test_nil_is_zero_when_the_number_in_a_text_is_taken():
    file = csv("Year,Count", zip(YEARS, [*BIRDS[:-2], "Nil", "none seen"], strict=True))
    assert series(reading(file, text="number")) == {"birds": [*BIRDS[:-2], 0, 0]}


def island(extra=0, name="Skomer"):
    sums = [north + south + extra for north, south in zip(BIRDS, OTHERS, strict=True)]
    return csv(f"Site,{ACROSS}", [("North", *BIRDS), ("South", *OTHERS), (name, *sums)])


def test_a_site_that_sums_the_others_is_asked_about():
    assert asked(reading(island())) == ["summing"]
    assert set(rows(reading(island(), summing="omit").study(), "survey", "site")) == {("North",), ("South",)}
    assert asked(reading(island(extra=1))) == []


def test_a_summing_site_that_was_kept_reads_back_from_its_download():
    kept = reading(island(), summing="keep").study()
    assert rows(reading(to_text(kept["survey"]).encode("utf-8-sig")).study(), "survey") == rows(kept, "survey")


@pytest.mark.parametrize("name", ["Number of visits", "No. of species", "Sites counted", "Coverage (%)", "Sample size"])
def test_a_row_of_effort_is_no_species(name):
    file = csv(f"Species,{ACROSS}", [("Robin", *BIRDS), (name, *OTHERS)])
    assert series(reading(file)) == {"Robin": BIRDS} and "row 3" in notes(reading(file))
    assert len(series(reading(file, effort="keep"))) == 2


@pytest.mark.parametrize("name", ["The Points", "Other species", "Plot no 4", "N", "Flights"])
def test_a_name_that_only_resembles_effort_stays(name):
    assert len(series(reading(csv(f"Population,{ACROSS}", [("Moor", *BIRDS), (name, *OTHERS)])))) == 2


@pytest.mark.parametrize(
    "file",
    [
        csv(f",{ACROSS}", [("Estimate", *BIRDS), ("SE", *OTHERS), ("n", *[12] * 8)]),
        csv(f"Species,Measure,{ACROSS}", [("Robin", "SE", *OTHERS), ("Robin", "Pairs", *BIRDS)]),
        csv(
            "Year,Statistic,Value",
            [*zip(YEARS, ["estimate"] * 8, BIRDS, strict=True), *zip(YEARS, ["se"] * 8, OTHERS, strict=True)],
        ),
    ],
)
def test_a_row_for_each_quantity_is_read_like_a_column_for_each(file):
    assert rows(reading(file).study(), "counts", "year", "count", "se") == list(zip(YEARS, BIRDS, OTHERS, strict=True))


def test_rows_of_pairs_and_weather_make_counts_and_a_climate():
    study = reading(csv(f"Year,{ACROSS}", [("Pairs", *BIRDS), ("Winter temperature", *OTHERS)])).study()
    assert rows(study, "counts", "count") == [(each,) for each in BIRDS]
    assert rows(study, "climate") == list(zip(YEARS, OTHERS, strict=True))


def test_rows_of_quantities_can_be_kept_as_series():
    file = csv(f",{ACROSS}", [("Estimate", *BIRDS), ("SE", *OTHERS)])
    assert series(reading(file, quantities="series")) == {"Estimate": BIRDS, "SE": OTHERS}


@pytest.mark.parametrize("grades", ["Confirmed,Probable", "Counted,Imputed"])
def test_the_grades_of_a_total_are_no_populations(grades):
    lines = [(year, sure, rest, sure + rest) for year, sure, rest in zip(YEARS, BIRDS, OTHERS, strict=True)]
    assert series(reading(csv(f"Year,{grades},Total", lines))) == {"birds": [line[-1] for line in lines]}


@pytest.mark.parametrize(
    ("answer", "years"),
    [("middle", [1975, 1986, 2000, 2018]), ("last", [1975, 1988, 2002, 2021]), ("omit", [1975])],
)
def test_a_census_of_several_years_is_placed_as_the_user_says(answer, years):
    file = csv("Year,Pairs", zip(["1975", "1985–88", "1998-2002", "2015/21"], BIRDS, strict=False))
    assert asked(reading(file)) == ["periods"]
    assert rows(reading(file, periods=answer).study(), "counts", "year", "count") == list(
        zip(years, BIRDS, strict=False)
    )
