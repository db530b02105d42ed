"""The right column is taken for the year, the count and the name. All files are invented, in real exports' layouts."""

from itertools import pairwise

import numpy as np
import pytest

from tests.files.making import asked, csv, notes, reading, rows, series, xlsx

YEARS = range(2001, 2009)
BIRDS = [25, 35, 14, 28, 43, 59, 23, 27]
OTHERS = [29, 40, 11, 58, 44, 21, 11, 22]
BY_YEAR = list(zip(YEARS, BIRDS, strict=True))

EBD = (
    "GLOBAL UNIQUE IDENTIFIER,LAST EDITED DATE,TAXONOMIC ORDER,CATEGORY,COMMON NAME,SCIENTIFIC NAME,"
    "SUBSPECIES COMMON NAME,OBSERVATION COUNT,BREEDING CODE,AGE/SEX,COUNTRY,STATE,COUNTY,BCR CODE,LOCALITY,LOCALITY ID,"
    "LOCALITY TYPE,LATITUDE,LONGITUDE,OBSERVATION DATE,TIME OBSERVATIONS STARTED,OBSERVER ID,SAMPLING EVENT IDENTIFIER,"
    "PROTOCOL TYPE,DURATION MINUTES,EFFORT DISTANCE KM,NUMBER OBSERVERS,ALL SPECIES REPORTED,APPROVED,TRIP COMMENTS,"
)
DATED = {
    "eBird's basic data set": csv(
        EBD,
        (
            f"URN:{y},2021-03-0{y - 2000} 10:11:12.5,6012,species,Common Loon,Gavia immer,,{n},,,US,Maine,Knox,14,"
            f'Long Pond,L12,H,44.2,-69.1,{y}-06-11,07:00:00,obsr1,S{y},Traveling,60,1.609,2,1,1,"Windy,'.split(",")
            for y, n in BY_YEAR
        ),
        "\t",
    ),
    "eBird's My Data": csv(
        "Submission ID,Common Name,Scientific Name,Taxonomic Order,Count,State/Province,County,Location ID,Location,"
        "Latitude,Longitude,Date,Time,Protocol,Duration (Min),All Obs Reported,Number of Observers,Breeding Code",
        (
            [f"S{y},Mallard,Anas platyrhynchos,506,{n},US-ME,Knox,L1,Pond,44.2,-69.1,{y}-01-15,08:00 AM,Casual,30,1,2"]
            for y, n in BY_YEAR
        ),
    ),
    "GBIF": csv(
        "gbifID,family,genus,species,taxonRank,scientificName,locality,stateProvince,occurrenceStatus,individualCount,"
        "decimalLatitude,decimalLongitude,coordinateUncertaintyInMeters,dateIdentified,eventDate,day,month,year,"
        "taxonKey,speciesKey,recordNumber,lastInterpreted",
        (
            f"9{y},Anatidae,Anas,Anas crecca,SPECIES,Anas crecca L. 1758,Tarn,Cumbria,PRESENT,{n},54.1,-2.2,100,"
            f"2019-02-01T00:00:00,{y}-01-20T00:00,20,1,{y},82,82,{y + 7},2024-05-06T10:11:12.3Z".split(",")
            for y, n in BY_YEAR
        ),
        "\t",
    ),
    "entered and surveyed": csv(
        "Date entered,Survey date,Pairs", (("14/02/2020", f"15/05/{y}", n) for y, n in BY_YEAR)
    ),
    "dates under other names": csv(
        "created_at,observed_on,count", ((f"{y + 9}-01-01", f"{y}-05-01", n) for y, n in BY_YEAR)
    ),
    "a span of dates": csv(
        "modified,eventDate,organismQuantity", (("2020-01-01", f"{y}-01-01/{y}-01-31", n) for y, n in BY_YEAR)
    ),
    "the Seabird Monitoring Programme": csv(
        "Species,County,SiteID,Site,Master Site,Year,Start date,End date,Method,Unit,Count,Accuracy",
        (
            ("Kittiwake", "Fife", 81, "Cliff", "May", y, f"01/06/{y}", f"15/06/{y}", 1.1, "AON", n, "C")
            for y, n in BY_YEAR
        ),
    ),
    "a time of day": csv("Date GMT,Time GMT,Adults", ((f"{y}-11-20", 1400 + n, n) for y, n in BY_YEAR)),
    "a year of publication": csv("Publication year,Date,Count", ((2020, f"{y}-05-01", n) for y, n in BY_YEAR)),
    "start and end": csv("End date,Start date,N", ((f"{y + 1}-01-03", f"{y}-12-30", n) for y, n in BY_YEAR)),
    "a southern season": csv(
        "site_name,site_id,common_name,day,month,year,season_starting,penguin_count,accuracy,count_type,vantage",
        (("Cape", "CAPE", "gentoo penguin", 9, 1, y + 1, y, n, 1, "nests", "ground") for y, n in BY_YEAR),
    ),
    "a winter": csv("Year,Month,Winter,Count", ((y + 1, "Jan", f"{y}/{y - 1999:02}", n) for y, n in BY_YEAR)),
    "a WeBS year": csv(
        "Visit date,WeBS year,Count", ((f"17/01/{y + 1}", f"0{y - 2000}/0{y - 1999}", n) for y, n in BY_YEAR)
    ),
    "seasons under any heading": csv("Year,Campaign,Nests", ((y + 1, f"{y}-{y + 1}", n) for y, n in BY_YEAR)),
    "seasons that are no years": csv("Year,Season,Count", ((y, 2, n) for y, n in BY_YEAR)),
    "a day of the year": csv("Year,Day of year,Count", ((y, 140 + n, n) for y, n in BY_YEAR)),
}


@pytest.mark.parametrize("layout", DATED)
def test_the_year_is_that_of_the_fieldwork(layout):
    found = reading(DATED[layout])
    assert rows(found.study(), found.main.kind, "year", "count") == BY_YEAR


def test_the_choice_between_a_season_and_the_calendar_is_shown_and_can_be_changed():
    (choice,) = [each for each in reading(DATED["a winter"]).decisions if each.id == "years-from"]
    assert (choice.prominent, choice.value, list(choice.options)) == (True, "Winter", ["Winter", "Year"])
    assert rows(reading(DATED["a winter"], years_from="Year").study(), "counts", "year")[0] == (2002,)


def test_a_season_is_not_moved_again_by_its_winter_months():
    assert rows(reading(DATED["a southern season"], months="11-2").study(), "survey", "year", "count") == BY_YEAR


def test_two_dates_of_equal_standing_are_asked_about():
    text = csv("Date A,Date B,Count", ((f"{y + 3}-05-01", f"{y}-05-01", n) for y, n in BY_YEAR))
    assert asked(reading(text)) == ["years-from"]
    assert rows(reading(text, years_from="Date B").study(), "counts", "year", "count") == BY_YEAR


def _change(scale):
    return ["", *(scale(before, after) for before, after in pairwise(BIRDS))]


BESIDE = {
    "Change": _change(lambda a, b: b - a),
    "% change": _change(lambda a, b: f"{100 * (b / a - 1):.0f}%"),
    "Change in Dipper": _change(lambda a, b: abs(b - a)),
    "+/-": _change(lambda a, b: b - a),
    "Tilvekst": _change(lambda a, b: round(b / a, 2)),
    "r": _change(lambda a, b: round(np.log(b / a), 4)),
    "5-year running mean": [27.5, 28.2, 29.0, 35.8, 33.4, 36.0, 38.0, 36.3],
    "Nest boxes": [80] * 8,
    "No. of boxes checked": [80, 80, 85, 85, 85, 90, 90, 90],
}


@pytest.mark.parametrize("heading", BESIDE)
def test_a_derived_column_or_the_effort_is_left_out_and_named(heading):
    found = reading(csv(f"Year,{heading},Dipper", zip(YEARS, BESIDE[heading], BIRDS, strict=True)))
    assert series(found) == {"Dipper": BIRDS}
    assert f"“{heading}”" in notes(found)


@pytest.mark.parametrize(
    "headings",
    [
        "Nest boxes,Occupied",
        "Boxes available,Boxes used",
        "Number of nest boxes,Number occupied",
        "Territories,Occupied territories",
        "Sites checked,Sites occupied",
        "Nistkästen,besetzt",
    ],
)
def test_the_occupied_are_counted(headings):
    text = csv(f"Year,{headings},% occupied", ((y, 80, n, n / 0.8) for y, n in BY_YEAR))
    assert list(series(reading(text)).values()) == [BIRDS]


@pytest.mark.parametrize("names", ["Upper Esk,Lower Esk,Tweed", "Upper,Lower,Middle", "High Wood,Low Wood,Wood End"])
def test_upper_and_lower_can_be_places(names):
    found = series(reading(csv(f"Year,{names}", zip(YEARS, BIRDS, OTHERS, BIRDS[::-1], strict=True))))
    assert found == dict(zip(names.split(","), (BIRDS, OTHERS, BIRDS[::-1]), strict=True))


@pytest.mark.parametrize(
    "names", ["Esk,Lower,Upper", "Esk,Esk lower,Esk upper", "Estimate,Lower 95% CL,Upper 95% CL", "Mean,low,high"]
)
def test_limits_around_a_count_are_no_populations(names):
    found = reading(csv(f"Year,{names}", ((y, n, n - 5, n + 7) for y, n in BY_YEAR)))
    assert list(series(found).values()) == [BIRDS]


@pytest.mark.parametrize(
    ("headings", "names"),
    [
        ("Species,Scientific name", "Great tit,Parus major"),
        ("Art,Vitenskapelig navn", "Great tit,Parus major"),
        ("Species,Nomen", "Great tit,Parus major"),
        ("Species", "Great tit [Parus major]"),
    ],
)
def test_the_scientific_name_is_kept_beside_the_common_one(headings, names):
    study = reading(csv(f"{headings},Year,Count", ((names, *each) for each in BY_YEAR))).study()
    assert [(name, each.species) for name, each in study.populations.items()] == [("Great tit", "Parus major")]


def test_traits_and_surveys_go_by_the_scientific_name():
    traits = reading("Species,Latin name,Adult survival\nGreat tit,Parus major,0.5").study()
    assert rows(traits, "life_history", "species", "common_name") == [("Parus major", "Great tit")]
    names = ["Coot,Fulica atra", "Teal,Anas crecca", "Gull sp.,", "Oregon Junco,Junco hyemalis", "Junco,Junco hyemalis"]
    survey = reading(csv("Species,Scientific name,Site,Year,Count", ((each, "A", 2001, 4) for each in names)))
    assert {name for name, _ in series(survey)} == {"Fulica atra", "Anas crecca", "Gull sp.", "Oregon Junco", "Junco"}


@pytest.mark.parametrize(
    "headings", ["Species,Synonym", "Bird,Also known as", "Name,Former name", "Species,Taxon", "Species,Location"]
)
def test_a_mostly_empty_label_names_nothing(headings):
    text = f"{headings},2001,2002,2003\nCoot,,4,5,6\nTeal,Green-winged Teal,7,8,9\nRook,,1,2,3\nJay,,3,2,1"
    assert series(reading(text)) == {"Coot": [4, 5, 6], "Teal": [7, 8, 9], "Rook": [1, 2, 3], "Jay": [3, 2, 1]}


NESTED = [(place, plot, year, year % 7 + plot) for place in ("Skarn", "Voe") for plot in (1, 2) for year in YEARS]


@pytest.mark.parametrize("headings", ["Island,Colony", "Site,Plot", "Reserve,Plot", "Region,Site", "Area,Transect"])
def test_a_site_is_named_by_its_place_and_its_number(headings):
    found = series(reading(csv(f"{headings},Year,Pairs", NESTED)))
    assert [site for _, site in found] == ["Skarn 1", "Skarn 2", "Voe 1", "Voe 2"]
    assert sum(map(sum, found.values())) == sum(row[-1] for row in NESTED)


def test_nested_sites_visited_on_different_days():
    text = csv("Lake,Station,Date,N", ((lake, at, f"{year}-05-1{len(lake)}", n) for lake, at, year, n in NESTED))
    assert [site for _, site in series(reading(text))] == ["Skarn 1", "Skarn 2", "Voe 1", "Voe 2"]


def test_nested_sites_with_years_across_match_their_positions():
    counts = "Island,Colony,2001,2002\nSkarn,1,4,5\nVoe,1,6,7"
    study = reading(counts, ("sites.csv", "Island,Colony,Lat,Lon\nSkarn,1,60,-1\nVoe,1,61,-2")).study()
    assert set(study["survey"].table["site"]) == set(study["sites"].table["site"]) == {"Skarn 1", "Voe 1"}


def test_an_observer_does_not_split_a_site():
    text = csv("Site,Surveyor,Year,Count", ((site, "ABC"[y % 3], y, n) for site in ("X", "Y") for y, n in BY_YEAR))
    assert [site for _, site in series(reading(text))] == ["X", "Y"]


BODY = [[y, a, b, a + 1, b + 1] for y, a, b in zip(YEARS, BIRDS, OTHERS, strict=True)]
TWO_ROWS = {
    "year below": [["", "Great tit", "", "Blue tit", ""], ["Year", "A", "B", "A", "B"]],
    "year above": [["Year", "Great tit", "", "Blue tit", ""], ["", "A", "B", "A", "B"]],
    "repeated": [["Species", "Great tit", "Great tit", "Blue tit", "Blue tit"], ["Year", "A", "B", "A", "B"]],
    "under a title": [["Tits of the valley"], [], ["", "Great tit", "", "Blue tit"], ["Year", "A", "B", "A", "B"]],
}


@pytest.mark.parametrize("layout", TWO_ROWS)
def test_two_rows_of_headings_make_one_name(layout):
    found = series(reading("\n".join(",".join(map(str, row)) for row in TWO_ROWS[layout] + BODY)))
    assert list(found) == ["Blue tit, A", "Blue tit, B", "Great tit, A", "Great tit, B"]
    assert (found["Great tit, A"], found["Great tit, B"]) == (BIRDS, OTHERS)


def test_merged_headings_in_a_workbook():
    assert series(reading(xlsx(A=TWO_ROWS["year above"] + BODY)))["Great tit, B"] == OTHERS


@pytest.mark.parametrize(
    "text",
    [
        ",Coot,,Teal,\nSite,2001,2002,2001,2002\nA,1,2,3,4\nB,5,6,7,8",
        "Site,2001,,2002,\n,Coot,Teal,Coot,Teal\nA,1,3,2,4\nB,5,7,6,8",
    ],
)
def test_years_in_one_row_of_headings_and_species_in_the_other(text):
    expected = {("Coot", "A"): [1, 2], ("Coot", "B"): [5, 6], ("Teal", "A"): [3, 4], ("Teal", "B"): [7, 8]}
    assert series(reading(text)) == expected


@pytest.mark.parametrize("above", ["Site:,Long Marsh,", "Counts of the marsh,,", ",Counts,", ",Counted in 2001-2002,"])
def test_a_title_is_no_part_of_the_headings(above):
    assert list(series(reading(f"{above}\nYear,Coot,Teal\n2001,4,5\n2002,6,7"))) == ["Coot", "Teal"]


def test_a_row_of_units_gives_the_unit():
    study = reading("Year,Great tit,Blue tit\n,pairs,pairs\n2001,4,5\n2002,6,7").study()
    assert {name: each.unit for name, each in study.populations.items()} == {"Blue tit": "pairs", "Great tit": "pairs"}


@pytest.mark.parametrize(
    ("heading", "value", "years"),
    [("Age at maturity (months)", 30, 2.5), ("age_at_first_breeding_months", 12, 1), ("Maturity [days]", 730.5, 2)],
)
def test_an_age_in_months_or_days(heading, value, years):
    assert rows(reading(f"species,{heading}\nCoot,{value}").study(), "life_history") == [("Coot", years)]


@pytest.mark.parametrize(
    ("text", "position"),
    [
        ("site,Latitude (N),Longitude (W)\nA,57.5,6.25", (57.5, -6.25)),
        ("site,Lat °S,Long °E\nA,41.5,174", (-41.5, 174)),
        ("site,lat_s,lon_w\nA,51.5,59", (-51.5, -59)),
        ("site,lat,Longitude (W)\nA,57.5,-6.25", (57.5, -6.25)),
        ("site,Latitude (N/S),Longitude (E/W)\nA,57.5,6.25", (57.5, 6.25)),
        ("site,lat,lon\n,°N,°W\nA,57.5,6.25", (57.5, -6.25)),
    ],
)
def test_a_hemisphere_in_the_heading(text, position):
    assert rows(reading(text).study(), "sites")[0][1:] == position


@pytest.mark.parametrize("heading", ["Pairs (thousands)", "Pairs (x1000)", "Pairs ('000)"])
def test_counts_in_thousands(heading):
    study = reading(f"Year,{heading}\n2001,1.25\n2002,0.5\n2003,1.5").study()
    assert rows(study, "counts", "count", "unit") == [(1250, "pairs"), (500, "pairs"), (1500, "pairs")]


def test_counts_keep_the_place_of_their_population():
    study = reading("population,year,count,lat,lon\nA,2001,4,58.5,7\nA,2002,5,58.5,7\nB,2001,3,60,10").study()
    assert rows(study, "sites") == [("A", 58.5, 7), ("B", 60, 10)]


def test_a_column_that_is_fixed_for_each_site_is_no_species():
    lines = [
        f"{site},{year},{400 + 90 * site},{(site * year) % 7},{year % 5}"
        for site in range(4)
        for year in range(2001, 2005)
    ]
    found = reading("\n".join(["site,year,elev,Wren,Dunnock", *lines]))
    assert set(found.study()["survey"].table["species"]) == {"Wren", "Dunnock"}
    assert "“elev”" in notes(found)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [("Year,Pairs", "{} ± 35"), ("Year,Population (birds),SE", "{},3"), ("Year,Nests,Productivity", "{},0.7")],
)
def test_the_count_is_found_beside_what_is_said_of_it(headings, cells):
    lines = [f"{2000 + at},{cells.format(400 + at % 3)}" for at in range(12)]
    found = reading("\n".join([headings, *lines]), **({"text": "number"} if "±" in cells else {}))
    assert rows(found.study(), "counts", "count") == [(400 + at % 3,) for at in range(12)]
