"""Other programs' files, and text or workbooks that hide some of their cells. All files are invented."""

import io
import zipfile

import numpy as np
import pytest

from birddash.data import DataError
from birddash.data.captures import Captures
from birddash.data.tree import Tree
from tests.files.making import asked, csv, notes, reading, rows, series, xlsx, zipped


def histories(found):
    return sorted(found.study()["captures"].table.groupby("individual")["year"].agg(list))


def mark(text, **answers):
    return reading(text, name="birds.inp", **answers)


@pytest.mark.parametrize(
    "text",
    [
        "glabel(1)=Males;\nglabel(2)=Females;\n1010\n  1 0;\n0110 0\n2\n;",
        "proc title;\r\nproc chmatrix occasions=4 groups=2 etype=Live;\r\n1010 1 0; 0110 0 2; // two\r\nproc stop;",
        "/* A; ringed\n2001 */ 1010 1 0\n0110 0 2;",
        "1010 1 0\n0110 0 2",
        "glabel(1)=All;\n1010 1 12;\n0110 2 13;",
    ],
)
def test_a_mark_statement_ends_at_its_semicolon(text):
    assert histories(mark(text)) == [[1, 3], [2, 3], [2, 3]]


def test_a_labelled_group_can_be_chosen():
    text = "glabel(1)=Males;\nglabel(2)=Females;\n1010 1 0;\n0110 0 2;"
    assert histories(reading(text, name="tits.txt", group="Females")) == [[2, 3], [2, 3]]


def test_time_intervals_place_the_occasions():
    assert histories(mark("time interval 1 3;\n111 1;", first_year="2001")) == [[2001, 2002, 2005]]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("time interval 0.5 0.5;\n111 1;", "not whole years"),
        ("Nest Survival Group=1;\n1 35 35 0 1;", "nest survival"),
        ("known fate group=1;\n40 2;\n38 1;", "known fate"),
        ("1010 1;\n0110;", "“0110” in row 2"),
    ],
)
def test_what_mark_files_cannot_give(text, named):
    with pytest.raises(DataError, match=named):
        mark(text).study()


def test_an_occasion_not_sampled_reaches_the_models_as_one_without_fieldwork():
    found = mark("11.10 4;\n10.01 5;\n01.11 6;\n...11 2;")
    assert Captures.of(found.study()["captures"]).m_array().searched.tolist() == [True, True, False, True, True]
    assert "no fieldwork on occasion 3" in notes(found)


def test_an_occasion_sampled_for_some_birds_only_is_asked_about():
    text = "11.1 1;\n1011 1;"
    assert asked(mark(text)) == ["not-sampled"]
    outcomes = {"occasions": [[1, 2, 4], [1, 4]], "birds": [[1, 3, 4]], "missed": [[1, 2, 4], [1, 3, 4]]}
    assert {answer: histories(mark(text, not_sampled=answer)) for answer in outcomes} == outcomes


LIVE_DEAD = ["10101010", "10110000", "00101100", "10001001", "11000000"]


@pytest.mark.parametrize(
    "text",
    [
        " 1;\n".join([*LIVE_DEAD, ""]),
        "\n".join(["ch", *LIVE_DEAD]),
        "/* Burnham's joint model */\n101001 4;\n100010 3;",
    ],
)
def test_live_dead_histories_are_not_read_as_twice_the_occasions(text):
    assert asked(reading(text)) == ["live-dead"]
    assert "captures" not in reading(text, live_dead="dead").datasets


def test_the_live_encounters_of_live_dead_histories():
    found = histories(reading("\n".join(["ch", *LIVE_DEAD]), live_dead="live-only"))
    assert found == [[1], [1, 2], [1, 2, 3, 4], [1, 3], [2, 3]]


def test_live_histories_are_seldom_taken_for_live_dead_ones():
    rng = np.random.default_rng(1)
    for occasions in (4, 6, 8) * 10:
        first, life = rng.integers(0, occasions - 1, (40, 1)), rng.geometric(0.5, (40, 1))
        age = np.arange(occasions) - first
        caught = (age == 0) | ((age > 0) & (age < life) & (rng.random(age.shape) < 0.6))
        assert asked(reading("\n".join(["ch", *("".join(map(str, row)) for row in caught.astype(int))]))) == []


@pytest.mark.parametrize(
    ("one", "zero", "unknown"), [("1.0", "0.0", ""), ("1", "0", "N/A"), ("TRUE", "FALSE", "?"), ("1,00", "0,00", "NaN")]
)
@pytest.mark.parametrize("labels", ["ring,site", "sex,wing"])
def test_a_table_of_zeros_and_ones_in_any_spelling(one, zero, unknown, labels):
    lines = [("A", "X", one, zero, one), ("B", "X", zero, one, unknown), ("C", "Y", unknown, one, one)]
    found = reading(csv(f"{labels},y2001,y2002,y2003", lines, ";"))
    assert histories(found) == [[2001, 2003], [2002], [2002, 2003]]


def test_many_rows_of_zeros_and_ones_at_a_colony_are_birds():
    assert histories(reading(csv("colony,X2001,X2002,X2003", [("A", 1.0, 0.0, 1.0)] * 4))) == [[2001, 2003]] * 4


NEXUS = """#nexus
[From an invented analysis; two samples]
begin taxa; dimensions ntax=3; taxlabels Parus_major 'Pica pica' Upupa_epops; end;
begin trees;
  translate 1 Parus_major, 2 'Pica pica', 3 Upupa_epops;
  tree one = [&R] ((1[&rate=0.5,hpd={1,2}]:1,2:1)0.98:2,3:3);
  tree two = [&R] ((1:2,3:2):2,2:4);
end;"""


@pytest.mark.parametrize(
    "text",
    [
        NEXUS,
        "[made up; (not real)]\n((Parus_major:1,Pica_pica:1):2,Upupa_epops:3);",
        "((Parus_major[tit; common]:1,'Pica pica':1)'clade; a':2,\nUpupa_epops:3);\n((a,b),c);",
    ],
)
def test_trees(text):
    tree = Tree.of(reading(text, name="tree.txt").study()["tree"])
    assert tree.covariance(["Parus major", "Pica pica", "Upupa epops"]).tolist() == [[3, 2, 0], [2, 3, 0], [0, 0, 3]]


@pytest.mark.parametrize(
    ("text", "named"),
    [("#NEXUS\nbegin taxa; end;", "Nexus"), (NEXUS.replace(":1)", ":1"), "brackets"), (NEXUS[:90], "no tree")],
)
def test_faulty_nexus(text, named):
    with pytest.raises(DataError, match=named):
        reading(text).study()


@pytest.mark.parametrize("separator", ["\t", ";", ","])
@pytest.mark.parametrize(
    "remarks",
    [
        ('"on the ice', "", 'snow 3"', ""),
        ("", '"never closed', "", ""),
        ("", "", "", '"last'),
        ('"a\nb"', '"c ""d"""', "", ""),
    ],
)
@pytest.mark.parametrize("last", [True, False])
def test_a_quotation_mark_loses_no_row(separator, remarks, last):
    lines = [(2001 + at, at, remark) if last else (2001 + at, remark, at) for at, remark in enumerate(remarks)]
    text = csv("year,count,remarks" if last else "year,remarks,count", lines, separator)
    assert series(reading(text)) == {"birds": [0, 1, 2, 3]}


def christmas_count(counts, quote, padded):
    years = range(2014, 2014 + len(counts))
    blocks = [
        ["CircleName,Abbrev,LatLong", "Alder Bend,ZZAB,45.1/-88.4"],
        ["CountYear3,LowTemp,HighTemp,AMCloud", *(f"{y - 1899},-9.0 Celsius,1.0 Celsius,Clear" for y in years)],
        ["CountYear5,LowTemp3,HighTemp2,AMCloud2,PMClouds2", *(f"{y - 1899},12/27/{y},19,61.5,41" for y in years)],
        ["COM_NAME,CountYear,how_manyCW,NumberByPartyHours,Flags"]
        + [
            f"{quote}{name}{quote},{quote}{y} [{y - 1899}]\nCount Date: 12/27/{y}\n# Participants: 19\n"
            f"# Species Reported: 41\nTotal Hrs.: 61.50{quote},{count},0.5200,"
            for name in ("Snow Bunting\n[Plectrophenax nivalis]", "gull sp.\n[Larinae sp.]")
            for y, count in zip(years, counts, strict=True)
        ],
        ["CountYear1,FirstName,LastName,IsPrimary", *(f"{y - 1899},Some,One,True" for y in years)],
    ]
    lines = [line for block in blocks for line in [*block, ""]]
    return "\r\n".join(line + "," * (8 - line.count(",")) * padded for line in lines)


@pytest.mark.parametrize("quote", ['"', ""])
@pytest.mark.parametrize("padded", [True, False])
@pytest.mark.parametrize("years", [4, 120])
def test_the_christmas_bird_count(quote, padded, years):
    study = reading(christmas_count(range(1, years + 1), quote, padded)).study()
    bunting = study.populations["Snow Bunting"]
    assert (bunting.species, bunting.years[0], bunting.counts.tolist()) == (
        "Plectrophenax nivalis",
        2014,
        list(range(1, years + 1)),
    )
    assert len(study.populations) == 2


def test_the_christmas_bird_counts_blanks_are_asked_about():
    text = christmas_count([4, "", "cw", 7], '"', False)
    assert asked(reading(text)) == ["blanks"]
    assert series(reading(text, blanks="zero"))["Snow Bunting"] == [4, 0, 0, 7]


def test_of_two_like_tables_the_user_chooses():
    text = (
        csv("Year,Coot", ((y, 4) for y in range(2001, 2005)))
        + "\n"
        + csv("Year,Teal", ((y, 9) for y in range(2001, 2005)))
    )
    assert asked(reading(text)) == ["block"]
    assert series(reading(text, block="7")) == {"Teal": [9] * 4}


FORMULAS = [
    [],
    [None, "Year", "Pairs"],
    [None, 2001, 25],
    [None, 2002, "=28+58"],
    [None, 2003, "#REF!"],
    [None, 2004, 7],
]


def _rewritten(workbook, old, new):
    archive = zipfile.ZipFile(io.BytesIO(workbook))
    return zipped(
        {
            name: archive.read(name).replace(b"<v />", b"<v/>").replace(b"<v></v>", b"<v/>").replace(old, new)
            for name in archive.namelist()
        }
    )


@pytest.mark.parametrize("stored", [b"<v/>", b"", b"<v>0</v>"])
def test_formulas_without_a_stored_value_and_errors_are_named(stored):
    workbook = _rewritten(xlsx(A=FORMULAS), b"<v/>", stored)
    (question,) = reading(workbook).questions
    assert all(each in question.wording for each in ("=28+58}” in row 4", "“#REF!” in row 5"))
    assert rows(reading(workbook, formulas="missing").study(), "counts", "count") == [(25,), (None,), (None,), (7,)]


def test_a_stored_value_is_read_and_a_total_needs_none():
    found = reading(_rewritten(xlsx(A=FORMULAS), b"<v/>", b"<v>86</v>"))
    assert (series(found), "#REF!" in notes(found)) == ({"birds": [25, 86, 7]}, True)
    totalled = xlsx(
        A=[
            ["Year", "A", "B", "Total"],
            [2001, 1, 2, "=B2+C2"],
            [2002, 3, 4, "=B3+C3"],
            [2003, 5, 6],
            ["Total", "=SUM(B2:B4)"],
        ]
    )
    assert series(reading(totalled)) == {"A": [1, 3, 5], "B": [2, 4, 6]}


def test_a_total_at_the_foot_does_not_hide_the_kind():
    assert histories(reading("ring,2001,2002,2003\nA,1,1,0\nB,0,1,1\nTotal,1,2,1")) == [[2001, 2002], [2002, 2003]]
    m_array = "release_year,2002,2003,never_seen\n2001,5,1,4\n2002,,6,14\nTotal,5,7,18"
    assert list(reading(m_array).study().datasets) == ["m_array"]
    assert "birds released" in reading("release_year,2002,2003\n2001,5,1\n2002,,6").refusal


def test_negative_numbers_as_accounts_write_them():
    bracketed = "year,temp,rain\n2001,(2.5),80\n2002,(1.5),90\n2003,0.5,70"
    assert asked(reading(bracketed)) == ["text"]
    for found in (reading(bracketed, text="negative"), reading(bracketed.replace("(", "").replace(")", "-"))):
        assert rows(found.study(), "climate", "temp") == [(-2.5,), (-1.5,), (0.5,)]


@pytest.mark.parametrize("other", ["LOW", "low.", "\uff4c\uff4f\uff57"])
def test_one_name_in_two_spellings(other):
    text = f"scenario,member,year,value\n{other},a,2030,0.5\nlow,a,2031,1.5\nlow,a,2032,2"
    assert rows(reading(text).study(), "ensemble", "scenario") == [("low",)] * 3
    assert series(reading(f"species,year,count\n{other},2001,4\nlow,2002,5\nlow,2003,6")) == {"low": [4, 5, 6]}


@pytest.mark.parametrize("remark", ["", '"calm, dry"', '"two\nlines"', '"never closed', "a,b,c"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_long_file_is_read_like_a_short_one(remark, end):
    lines = [(f" S{at // 20}", 2001 + at % 20, at % 7, remark if at == 32 else "fine") for at in range(6000)]
    text = csv("site,year,count,notes", lines).replace("\n S9,", "\n\n S9,").replace(",3,fine", ",3").replace("\n", end)
    assert sorted(rows(reading(text).study(), "survey", "site", "year", "count")) == sorted(
        (site.strip(), year, count) for site, year, count, _ in lines
    )
