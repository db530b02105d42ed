"""Several tables on one sheet, and headings that could mislead."""

import pytest

from tests.files.making import reading, rows

BESIDE = "Year,Pairs,,Year,Pairs\n1990,4,,1992,7\n1991,5,,,"


def counts(content, **answers):
    found = rows(reading(content, **answers).study(), "counts", "population", "year", "count")
    return [row for row in found if row[2] is not None]


def test_tables_side_by_side_keep_their_own_years():
    text = "Year,Coot,,Year,Dipper\n1990,4,,1991,7\n1991,5,,1992,8"
    assert counts(text) == [("Coot", 1990, 4), ("Coot", 1991, 5), ("Dipper", 1991, 7), ("Dipper", 1992, 8)]


@pytest.mark.parametrize(
    ("answer", "names"), [("continued", ["birds"] * 3), ("apart", ["Pairs", "Pairs", "Pairs (2)"])]
)
def test_with_the_same_headings_the_user_says_whether_they_are_one_series(answer, names):
    assert [each.id for each in reading(BESIDE).questions] == ["side-by-side"]
    assert counts(BESIDE, side_by_side=answer) == list(zip(names, (1990, 1991, 1992), (4, 5, 7), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "Site,Year,N,Year,N\nA,1990,4,1991,7\nB,1990,5,1991,8",
        "Site,Year,N,Site,Year,N\nA,1990,4,B,1991,8\nB,1990,5,A,1991,7",
    ],
)
def test_sites_may_stand_once_or_in_each_table(text):
    found = rows(reading(text, side_by_side="continued").study(), "survey", "site", "year", "count")
    assert found == [("A", 1990, 4), ("A", 1991, 7), ("B", 1990, 5), ("B", 1991, 8)]


def test_a_faulty_cell_on_the_right_is_named_by_its_own_row():
    assert "“c. 7” in row 2" in reading(BESIDE.replace(",7", ",c. 7"), side_by_side="continued").refusal


@pytest.mark.parametrize(
    ("titles", "names"), [(("Coot", "Dipper"), ["Coot", "Coot", "Dipper"]), (("Page 1", "Page 2"), ["birds"] * 3)]
)
def test_a_title_names_the_table_below_it(titles, names):
    text = "{}\nYear,Pairs\n1990,4\n1991,5\n\n{}\nYear,Pairs\n1992,7".format(*titles)
    assert counts(text) == list(zip(names, (1990, 1991, 1992), (4, 5, 7), strict=True))


def test_a_title_can_be_the_year():
    study = reading("1990\nSite,Count\nA,4\nB,5\n\n1991\nSite,Count\nA,6").study()
    assert rows(study, "survey", "site", "year", "count") == [("A", 1990, 4), ("A", 1991, 6), ("B", 1990, 5)]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("year,males,females,total\n1990,4,5,9\n1991,5,7,12", {"males", "females"}),
        ("Year,1990,1991,1992\nCoot,4,5,6\nDipper,8,9,12", {"Coot", "Dipper"}),
    ],
)
def test_every_series_is_kept_under_its_name(text, names):
    assert set(reading(text).study().populations) == names


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.csv", "Year,Box,Clutch size,No. fledged\n2001,1,8,6\n2001,2,9,0\n2002,1,7,7", "breeding"),
        ("a.csv", "Year,Jan,Feb,Mar,D-N\n1990,-.18,-.24,-.09,-.2\n1991,-.2,.14,.03,.1", "climate"),
        ("rcp45.csv", "year,m1,m2\n2020,1.1,1.3\n2021,1.2,1.5", "ensemble"),
    ],
)
def test_these_are_not_taken_for_counts(name, text, kind):
    assert list(reading(text, name=name).study().datasets) == [kind]


def test_a_count_with_its_error_gives_the_count():
    assert counts("year,count\n1990,40 ± 3\n1991,50 +/- 4", text="number") == [("birds", 1990, 40), ("birds", 1991, 50)]
