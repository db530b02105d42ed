"""Any valid table, in any spelling, reads back the same."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from birddash.data import Dataset
from birddash.data.export import to_text
from birddash.examples import EXAMPLES, example
from tests.files.making import reading, rows

NAMES = ["007", "7", "NA", "Østmarka", "Long Marsh", "a, b", 'say "x"', "<b>x</b>", "=1+1", "$x$", "../x", "-1", "2001"]
YEARS = ["{}", "{}.0", "X{}", "{}-05-14", "14.05.{}", "season"]
COUNTS = st.none() | st.integers(0, 900) | st.integers(1000, 9000) | st.integers(80, 40_000).map(lambda n: n / 4)


@st.composite
def surveys(draw):
    sites = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True))
    first = draw(st.integers(1900, 2020))
    table = {(site, year): draw(COUNTS) for site in sites for year in range(first, first + draw(st.integers(3, 6)))}
    # One value that proves the decimal mark, without which 1.234 would rightly be asked about.
    return table | {(sites[0], first): 20.5}


@settings(max_examples=150)
@given(surveys(), st.data())
def test_any_spelling_reads_back_the_same(table, data):
    def one_of(*options):
        return data.draw(st.sampled_from(options))

    decimal, thousands = one_of((".", ""), (",", ""), (".", ","), (",", "."), (",", "\xa0"))
    missing, years, pad = one_of("", "NA", "NULL", "-", "?"), one_of(*YEARS), one_of("", " ")

    def number(value):
        return missing if value is None else f"{value:,}".translate({ord(","): thousands, ord("."): decimal})

    def when(year):
        return f"{year}/{(year + 1) % 100:02}" if years == "season" else years.format(year)

    case = one_of(str.lower, str.upper, str.title)
    if one_of("long", "wide") == "long":
        head = [
            case(each)
            for each in (one_of("site", "plot"), one_of("year", "år", "Jahr", "année"), one_of("count", "N", "pairs"))
        ]
        body = [[site, when(year), number(value)] for (site, year), value in table.items()]
    else:
        sites, columns = dict.fromkeys(site for site, _ in table), sorted({year for _, year in table})
        head = [case("site"), *map(when, columns)]
        body = [[site, *(number(table.get((site, year))) for year in columns)] for site in sites]
    above = one_of([], [["Birds of the valley"], []])
    below = one_of([], [[], ["Note: counted from the bank"]], [["Total", *[""] * (len(head) - 2), "12"]])
    margin = one_of([], [""])
    out = io.StringIO()
    writer = csv.writer(out, delimiter=one_of(",", ";", "\t"), lineterminator=one_of("\n", "\r\n", "\r"))
    lines = [*above, head, *data.draw(st.permutations(body)), *below]
    writer.writerows([*margin, *(cell + pad for cell in line)] for line in lines)
    encoding = one_of("utf-8", "utf-8-sig", "utf-16", "cp1252")
    study = reading(out.getvalue().encode(encoding)).study()
    found = {(site, year): count for site, year, count in rows(study, "survey", "site", "year", "count")}
    assert {k: v for k, v in found.items() if v is not None} == {k: v for k, v in table.items() if v is not None}


@given(st.lists(st.sampled_from(NAMES), min_size=1, unique=True), st.floats(20, 1e30), st.booleans())
def test_an_export_reads_back_and_holds_no_formula(names, count, survey):
    table = {"population": names, "year": 2001, "count": count}
    dataset = Dataset.of("survey", table | {"species": "=A1", "site": names}) if survey else Dataset.of("counts", table)
    text = to_text(dataset)
    assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(io.StringIO(text)) for cell in row)
    assert rows(reading(text, codes="keep").study(), dataset.kind) == [
        tuple(r) for r in dataset.table.itertuples(index=False)
    ]


@pytest.mark.parametrize("slug", [slug for slug, each in EXAMPLES.items() if len(each.kinds) > 3])
def test_each_example_reads_back_from_its_downloads(slug):
    study = example(slug)
    back = reading(*((f"{kind}.csv", to_text(each)) for kind, each in study.datasets.items())).study()
    for kind, dataset in study.datasets.items():
        filled = [name for name, cells in dataset.table.items() if (cells != "").any()]
        assert rows(back, kind, *filled) == rows(study, kind, *filled)
