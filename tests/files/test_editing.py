import pytest

from birddash.data import DataError, Dataset
from birddash.data.editing import (
    Edit,
    StaleEdit,
    described,
    doubtful_years,
    edited,
    entered_count,
    matching_rows,
    rebased,
    rows_as_text,
)

COUNTS = Dataset.of("counts", {"population": "Coot", "year": [2001, 2002], "count": [4, 5.5], "unit": "pairs"})


def row(year, count):
    return {"population": "Coot", "year": str(year), "count": count, "unit": "pairs"}


def test_rows_are_changed_added_and_removed():
    edits = [Edit(row(2001, "4"), row(2001, "4,5")), Edit(row(2002, "5.5"), None), Edit(None, row(1999, ""))]
    assert rows_as_text(edited(COUNTS, edits).table) == [
        ["Coot", "1999", "", "pairs"],
        ["Coot", "2001", "4.5", "pairs"],
    ]
    assert described(COUNTS, edits) == "Coot, 2001: count 4 → 4,5; Removed Coot, 2002; Added Coot, 1999"


def test_two_years_can_change_places():
    edits = [Edit(row(2001, "4"), row(2002, "4")), Edit(row(2002, "5.5"), row(2001, "5.5"))]
    assert edited(COUNTS, edits).table["count"].tolist() == [5.5, 4]


@pytest.mark.parametrize(
    ("now", "named"),
    [
        (row(2003, "many"), "Coot, 2003: count “many” is not a number"),
        (row(2003, "-1"), "below 0"),
        (row(2003, "1,234"), "1234 or 1.234"),
        (row(2003.5, "1"), "whole number"),
        (row("", "1"), "year cannot be blank"),
        (row(2002, "1"), "already a row for Coot, 2002: count 5.5"),
    ],
)
def test_a_bad_cell_is_named(now, named):
    with pytest.raises(DataError, match=named):
        edited(COUNTS, [Edit(None, now)])


@pytest.mark.parametrize("was", [row(2001, "3"), row(2000, "4")])
def test_a_row_that_has_since_changed_is_not_overwritten(was):
    with pytest.raises(StaleEdit):
        edited(COUNTS, [Edit(was, row(2001, "9"))])


def test_an_entered_count_takes_its_series_unit_and_finds_the_row_that_it_replaces():
    entry = {"population": "Coot", "year": "2003", "count": "0"}
    assert entered_count(COUNTS, entry) == Edit(None, row(2003, "0"))
    assert entered_count(COUNTS, entry | {"year": "2001"}).was == row(2001, "4")
    for wrong, named in (({"count": ""}, "Give the count"), ({"year": "24"}, "four digits")):
        with pytest.raises(DataError, match=named):
            entered_count(COUNTS, entry | wrong)


@pytest.mark.parametrize(
    ("years", "named"),
    [([25], "25 lies far"), ([2062], "2062 lies in the future"), ([1902, 1903], "1902"), ([2003, 1980, 1960], "")],
)
def test_a_year_that_looks_mistyped_is_asked_about(years, named):
    question = doubtful_years(COUNTS, [Edit(None, row(year, "1")) for year in years])
    assert named in question and bool(named) == bool(question)


@pytest.mark.parametrize(
    ("edit", "mine", "theirs"),
    [
        (Edit(None, row(2002, "9")), [4, 9], [4, 5.5]),  # both added the year
        (Edit(row(2002, "1"), row(2002, "9")), [4, 9], [4, 5.5]),  # both changed it
        (Edit(row(2002, "1"), None), [4], [4, 5.5]),  # they changed what I removed
        (Edit(row(2003, "1"), row(2003, "9")), [4, 5.5, 9], [4, 5.5]),  # they removed what I changed
        (Edit(row(2001, "4"), row(2002, "4")), [4], [4, 5.5]),  # I moved a count to a year that they added
        (Edit(row(2002, "1"), row(2003, "1")), [4, 5.5], [4, 5.5]),  # we changed different cells of a row
    ],
)
def test_any_clash_can_be_settled_either_way(edit, mine, theirs):
    for keep, counts in (("mine", mine), ("theirs", theirs)):
        assert edited(COUNTS, rebased(COUNTS, [edit], keep)).table["count"].tolist() == counts


def test_rows_are_found_by_name_and_year():
    assert matching_rows(COUNTS.table, "coo 2002")["count"].tolist() == [5.5]
