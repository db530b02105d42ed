"""What a file leaves open is asked, and each answer has its effect."""

from datetime import date

import numpy as np
import pytest

from birddash.data import DataError
from birddash.data.reading.joining import mismatches
from tests.files.making import asked, csv, reading, rows, series

LOGS = "year,count\n2001,4.0431\n2002,3.3673\n2003,4.2047"
UNLISTED = "species,site,year,count\nCoot,A,2001,3\nCoot,A,2002,4\nTeal,A,2001,5\nCoot,B,2001,6"
# The file; the question's id and what it must name; each answer with the values that it gives.
CASES = [
    ("year,count\n2006,1\n2007,4\n2007,8", "repeats", "2007", {"max": [1, 8], "mean": [1, 6], "sum": [1, 12]}),
    ("year,nests\n2006,1\n2007,1\n2007,1", "repeats", "2007", {"sum": [1, 2]}),
    ("year;count\n2001;1,234\n2002;980", "decimal", "row 2", {"point": [1234, 980], "comma": [1.234, 980]}),
    ("year,count\n2001,1.234\n2002,980", "decimal", "1.234", {"point": [1.234, 980], "comma": [1234, 980]}),
    (
        "year,count\n2001,c. 40\n2002,>100\n2003,12-15\n2004,7",
        "text",
        "row 3",
        {"number": [40, 100, 13.5, 7], "missing": [None] * 3 + [7]},
    ),
    ("year,count\n2001,5\n2002,-1\n2003,7", "negative", "row 3", {"missing": [5, None, 7]}),
    ("year,count\n2001,5\n2002,999\n2003,7", "codes", "row 3", {"missing": [5, None, 7], "keep": [5, 999, 7]}),
    (UNLISTED, "unlisted", "not listed", {"zero": [3, 4, 6, 5, 0], "missing": [3, 4, 6, 5]}),
    (LOGS, "scale", "logarithms", {"ln": [57, 29, 67], "index": [4.0431, 3.3673, 4.2047]}),
    ("year,log10(count)\n2001,1\n2002,2", "scale", "logarithms", {"log10": [10, 100]}),
    ("site,year,index\nA,2001,100\nB,2001,88", "scale", "index", {"birds": [100, 88]}),
    ("year,count\n2001,5\n20O2,6\n2003,7\n2004,8", "undated", "20O2", {"omit": [5, 7, 8]}),
    ("year,count\n2001,5\n2200,6\n2003,7", "future", "2200", {"omit": [5, 7], "keep": [5, 7, 6]}),
    ("year,species,count\n2001,Coot,5\n,Teal,6\n2002,Coot,7", "undated", "row 3", {"above": [5, 7, 6]}),
    ("site,year,count\nA,2001,5\n,2002,6\nB,2001,7", "unnamed", "row 3", {"above": [5, 6, 7], "omit": [5, 7]}),
    ("year,count\n98,5\n99,6\n00,7", "short-years", "99", {"calendar": [5, 6, 7], "points": [7, 5, 6]}),
    ("year,count\n2001,1,234\n2002,980\n2003,990", "extra-cells", "row 2", {"ignore": [1, 980, 990]}),
    ("year,value\n2001,21.5\n2002,30.25", "kind", "climate", {"counts": [21.5, 30.25]}),
]


@pytest.mark.parametrize(("text", "question", "named", "outcomes"), CASES)
def test_questions_on_counts(text, question, named, outcomes):
    assert [each.id for each in reading(text).questions] == [question]
    with pytest.raises(DataError, match=f"{named}.*--read {question}="):
        reading(text).study()
    for answer, expected in outcomes.items():
        found = reading(text, **{question: answer})
        counts = found.study()[found.main.kind].table["count"]
        np.testing.assert_allclose(counts, np.array(expected, float), rtol=1e-4)


@pytest.mark.parametrize(
    "text", ["year;count\n2001;1.234\n2002;980,5", "year\tcount\n2001\t1,234\n2002\t980.5", "year;count\n2001;1 234"]
)
def test_another_cell_settles_the_decimal_mark(text):
    assert rows(reading(text).study(), "counts", "count")[0] == (1234,)


@pytest.mark.parametrize(
    ("heading", "years"),
    [("count", range(2000, 2200, 5)), ("count", range(2000, date.today().year + 2)), ("temp", [2001, 2002, 2200])],
)
def test_years_that_run_on_into_the_future_or_belong_to_a_climate_raise_no_question(heading, years):
    assert reading(f"year,{heading}\n" + "".join(f"{year},{year % 7 + 1}\n" for year in years)).questions == []


def test_999_among_counts_of_its_size_is_a_count():
    assert reading("year,count\n2001,950\n2002,999\n2003,1100").questions == []


def test_day_and_month_are_asked_where_months_matter():
    text = "date,temperature\n01/02/2001,1.5\n01/03/2001,2.5"
    assert [each.id for each in reading(text).questions] == ["dates"]
    assert rows(reading(text, dates="dmy").study(), "climate") == [(2001, 2, 1.5), (2001, 3, 2.5)]


def test_a_mean_of_visits_counts_those_on_which_the_species_was_absent():
    text = "species,site,date,count\nCoot,A,2001-12-01,6\nCoot,A,2002-01-15,2\nCoot,A,2002-06-15,1\nTeal,A,2002-01-15,8"
    mean = reading(text, unlisted="zero", repeats="mean", new_year="calendar").study()
    assert rows(mean, "survey", "year", "count") == [(2001, 6), (2002, 1.5), (2001, 0), (2002, 4)]
    winter = reading(text, unlisted="zero", repeats="mean", months="12-2").study()
    assert rows(winter, "survey", "year", "count") == [(2001, 4), (2001, 4)]


@pytest.mark.parametrize(
    ("text", "answer", "expected"),
    [
        ("site,lat,lon\nA,-78.5,41\nB,-79,40.5", "swapped", (41, -78.5)),
        ("site,lat,lon\nA,-122.5,41\nB,-121,40.5", "swapped", (41, -122.5)),
        ("site,lat,lon\nA,58.5,7\nB,585,7\nC,58,7", "degrees", (58.5, 7)),
        ("site,lat,lon\nA,6500000,420000\nB,6510000,425000", "metres", (420, 6500)),
        ("site,x,y\nA,420000,6500000\nB,425000,6510000", "metres", (420, 6500)),
    ],
)
def test_doubtful_coordinates(text, answer, expected):
    assert [each.id for each in reading(text).questions] == ["coordinates"]
    assert rows(reading(text, coordinates=answer).study(), "sites")[0][1:] == expected


@pytest.mark.parametrize(
    "text", ["recovery matrix group=1;\n10 13;\n58;\n231 649;", "year,ringed,2001,2002\n2001,231,10,13\n2002,649,,58"]
)
def test_dead_recoveries_never_become_an_m_array(text):
    assert (reading(text).main.summary.total, reading(text).questions[-1].id) == (81, "age")
    table = reading(text, recoveries="dead", age="nestling", first_year="2001").study()["recoveries"].table
    fates = table.fillna(0).groupby(["year", "dead_by"]).size().to_dict()
    assert fates == {(2001, 0): 208, (2001, 2002): 10, (2001, 2003): 13, (2002, 0): 591, (2002, 2003): 58}


def test_histories_that_lost_their_leading_zeros():
    text = "ch\n1010\n11\n1"
    assert [each.id for each in reading(text).questions] == ["short-histories"]
    assert rows(reading(text, short_histories="pad").study(), "captures", "year") == [(1,), (3,), (3,), (4,), (4,)]


def test_ringing_codes_are_not_taken_for_ages():
    text = "ring,year,age\nA,2001,4\nA,2004,4\nB,2001,5\nB,2005,6"
    assert [each.id for each in reading(text).questions] == ["ages"]
    assert "age" not in reading(text, ages="codes").study()["captures"].table


def test_files_that_disagree():
    files = ("a.csv", "species,year,count\nCoot,2001,4\nCoot,2002,5"), ("b.csv", "species,year,count\nCoot,2002,6")
    assert "Coot, 2002" in reading(*files).questions[0].wording
    assert rows(reading(*files, overlap_counts="last").study(), "counts", "count") == [(4,), (6,)]
    assert rows(reading(files[0], files[0]).study(), "counts", "count") == [(4,), (5,)]


def test_species_match_across_files_and_the_rest_are_listed():
    counts = "species,year,count\nParus major,2001,4\nUria aalge,2001,5"
    study = reading(counts, "species,adult_survival\nPARUS_MAJOR,0.5", "((parus_major:1,b:1):1,c:2);").study()
    assert mismatches(study) == [
        "These have no life-history traits: Uria aalge.",
        "These are not in the tree: Uria aalge.",
    ]


def test_any_decision_can_be_changed():
    text = "a,b,c\nwhen,wet,dry\n2001,4,77\n2002,5,6"
    answers = {"header": "2", "kind": "counts", "missing": "77", "column:dry": "count", "column:wet": "ignore"}
    assert rows(reading(text, **answers).study(), "counts", "year", "count") == [(2001, None), (2002, 6)]


@pytest.mark.parametrize(
    ("content", "named"),
    [
        ("", "empty"),
        ("year,count", "no rows"),
        ("colour,shape\nred,round", "not those of any kind"),
        (b"%PDF-1.7 \x01\x02", "no text file"),
        (b"PK\x03\x04broken", "damaged"),
        ("species,adult_survival\nCoot,140", "“140” in row 2, column “adult_survival”"),
        ("year,released,2002\n2001,3,5", "More birds were recaptured"),
        ("ch\n0101\n01A1", "“01A1” in row 3"),
        ("year,ringed,recruited\n2001,3,5", "row 2"),
        ('year,count\n2001,"4\n2002,5\n2003,"6" x', '“"4” in row 2'),
        ('year,count,note\n2001,"4\n2002,5,\n2003,"6" x,', "quotation mark"),
        ("((a,b),c", "Newick"),
    ],
)
def test_faults_are_named(content, named):
    with pytest.raises(DataError, match=named):
        reading(content).study()


WINTERS = [(f"{2000 + at + (month < 7)}-{month:02}-10", 10 * at + month) for at in range(3) for month in (10, 11, 1, 2)]


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("first", [(2000, 11), (2001, 21), (2002, 31)]),
        ("second", [(2001, 11), (2002, 21), (2003, 31)]),
        ("calendar", [(2000, 11), (2001, 21), (2002, 31), (2003, 22)]),
    ],
)
def test_a_season_over_the_new_year_is_not_cut_in_two_unasked(answer, expected):
    text = csv("Date,Count", WINTERS)
    assert "new-year" in asked(reading(text))
    assert rows(reading(text, new_year=answer, repeats="max").study(), "counts", "year", "count") == expected


@pytest.mark.parametrize("months", [(1, 7), (4, 5, 6), (1, 2, 7, 8), range(1, 13), (12,), (1, 4, 7, 10, 12)])
def test_other_rounds_of_visits_go_by_the_calendar(months):
    lines = [(f"{2000 + at}-{month:02}-10", at + 5) for at in range(4) for month in months]
    assert not asked(reading(csv("Date,Count", lines)))


def test_a_column_of_years_that_follows_the_seasons_settles_them():
    lines = [(2000 + at // 4, *line) for at, line in enumerate(WINTERS)]
    assert series(reading(csv("Year,Date,Count", lines), repeats="max")) == {"birds": [11, 21, 31]}
