"""Sites' weights and groups are read from the survey, from a table of sites and from TRIM's files."""

import numpy as np
import pytest

from birddash.data import DataError
from birddash.data.editing import Edit, edited, rows_as_text
from birddash.data.export import to_text
from tests.files.making import csv, reading

SURVEY = "site,year,count\nA,2001,5\nA,2002,6\nB,2001,0\nB,2002,7"
TRIM = "1 1 5 2.5 2 1\n1 2 -1 3 2 1\n2 1 0 1 1 1\n2 2 7 1 1 2\n2 3 7 1 1 2"
COMMANDS = "FILE t.dat\nNTIMES 3\nNCOVARS 2\nLABELS\nHabitat\nSoil type\nEnd\nMISSING -1\nWEIGHT Present\nWEIGHTING "


def counts_of(*files, **answers):
    survey = reading(*files, **answers).study().survey
    return survey.counts(survey.species[0])


@pytest.mark.parametrize(
    "files",
    [
        ["Site;Jahr;Anzahl;Gewicht;Region\nA;2001;5;2,5;01\nA;2002;6;;\nB;2001;0;1;2\nB;2002;7;1;2"],
        ["site,weight,region,2001,2002\nA,2.5,01,5,6\nB,1,2,0,7"],
        [SURVEY, ("sites.csv", "site,weight,region\nB,1,2\nA,2.5,01\nC,9,3")],
        [SURVEY, ("sites.csv", "site,lat,lon,weight,region\nB,58,7,1,2\nA,59,8,2.5,01")],
    ],
)
def test_every_layout_gives_the_same_design(files):
    counts = counts_of(*files)
    assert counts.counts.tolist() == [[5, 6], [0, 7]]
    assert counts.weights.tolist() == [[2.5, 2.5], [1, 1]]
    assert counts.groups == {"region": ("01", "2")}


def test_trim_files_name_their_covariates_and_may_weight_each_year():
    counts = counts_of(("t.dat", TRIM), ("t.tcf", COMMANDS + "on"), first_year="1984")
    assert counts.weights.tolist() == [[2.5, 3, 3], [1, 1, 1]]
    assert counts.groups == {"habitat": ("2", "1"), "soil type": ("1", "2")}
    assert counts.within(1985).at_sites(np.array([True, False])).weights.tolist() == [[3, 3]]
    assert counts_of(("t.dat", TRIM), ("t.tcf", COMMANDS + "off"), first_year="1984").weights is None


def test_the_design_survives_an_export_and_an_edit():
    survey = reading(("t.dat", TRIM), ("t.tcf", COMMANDS + "on"), first_year="1984").study()["survey"]
    assert reading(to_text(survey)).study()["survey"].digest == survey.digest
    row = dict(zip(survey.table.columns, rows_as_text(survey.table)[0], strict=True))
    assert edited(survey, [Edit(row, row | {"group_habitat": "heath"})]).table["group_habitat"][0] == "heath"


def test_a_weight_that_changes_at_a_site_may_be_a_birds_and_is_not_taken():
    assert counts_of("site,year,count,weight\nA,2001,5,18.2\nA,2002,6,17.9\nB,2001,1,19\nB,2002,7,18").weights is None


def test_one_odd_cell_does_not_lose_the_weights_or_the_groups():
    rows = [f"{site},{year},5,2,fen" for site in "AB" for year in range(2001, 2006)]
    counts = counts_of("\n".join(["site,year,count,weight,habitat", "A,2000,4,n/a,Fen", *rows]))
    assert (counts.weights == 2).all()
    assert counts.groups == {"habitat": ("fen", "fen")}


def test_a_negative_weight_is_refused_by_its_row():
    with pytest.raises(DataError, match=r"cannot be negative.*row 3"):
        counts_of("site,year,count,weight\nA,2001,5,1\nB,2001,1,-2")


def test_each_site_may_have_its_own_year_of_management():
    lines = [(f"S{at}", 2010 + at if at < 5 else "", year, 9 + at) for at in range(8) for year in range(2005, 2012)]
    counts = reading(csv("site,fenced since,year,count", lines)).study().survey.counts("birds")
    assert counts.groups["fenced since"] == ("2010", "2011", "2012", "2013", "2014", "", "", "")
