"""Every layout gives the tidy table that it stands for, with no question asked."""

import datetime
import gzip

import pytest

from birddash.data.natural_rates import to_natural
from birddash.data.templates import TEMPLATES
from tests.files.making import asked, csv, reading, rows, saved, series, xlsx, zipped

THREE_YEARS = [(1998, 40), (1999, 0), (2000, 52)]
COUNTS = {
    "German": "Jahr;Brutpaare\n1998;40\n1999;0\n2000;52",
    "Norwegian": "År\tAntall par\n1998\t40\n1999\t0\n2000\t52",
    "French": "Année;Effectif\n1998;40\n1999;0\n2000;52",
    "no headings": "1998 40\n1999 0\n2000 52",
    "population heads the counts": "year,population\n1998,40\n1999,0\n2000,52",
    "an unknown heading": "yr,Dipper\n1998,40\n1999,0\n2000,52",
    "a bird named like a role": "year,Ringed Plover\n1998,40\n1999,0\n2000,52",
    "R's row names": '"","year","N"\n"1",1998,40\n"2",1999,0\n"3",2000,52',
    "R's headless row names": '"year" "N"\n"1" 1998 40\n"2" 1999 0\n"3" 2000 52',
    "years across": "species,X1998,X1999,X2000\nDipper,40,0,52",
    "years across, with no label": "1998,1999,2000\n40,0,52",
    "years across, labelled year": "Year,1998,1999,2000\nPairs,40,0,52",
    "years across, with totals": "name,1998,1999,2000,Total\nDipper,40,0,52,92\nTotal,40,0,52,92",
    "dates": "date,count\n14/05/1998,40\n03/05/1999,0\n01/06/2000,52",
    "dates whose order is no matter": "date,count\n04/05/1998,40\n03/05/1999,0\n01/06/2000,52",
    "seasons": "season,count\n1998/99,40\n1999/00,0\n2000/01,52",
    "titles, notes and a total": "Dippers\nCounted each May\n\nYear,Nests\n2000,52\n1998,40\n\n1999,0\nTotal,92\n"
    "Source: the ringing group, 2004",
    "a row of units": "year,count\n-,pairs\n1998,40\n1999,0\n2000,52",
    "a row twice": "year,count\n1998,40\n1999,0\n1999,0\n2000,52",
    "observers beside": "year,observer,count,comment\n1998,editor,40,\n1999,owner,0,flood\n2000,owner,52,",
    "GPDD": "DataID,MainID,Population,PopulationUntransformed,SampleYear,TimePeriodID,SeriesStep\n"
    "1,7,1.6,40,1998,408,0\n2,7,0,0,1999,408,1\n3,7,1.72,52,2000,408,2",
    "aligned": "  year   place name    count\n  1998   Long Marsh       40\n  1999   Long Marsh        0\n"
    "  2000   Long Marsh       52",
    "gzip": gzip.compress(b"year,count\n1998,40\n1999,0\n2000,52"),
    "a workbook": xlsx(About=[["Read me first"]], Birds=[[], [None, "Year", "N"], *([None, *r] for r in THREE_YEARS)]),
    "a workbook's dates": xlsx(A=[["Date", "N"], *([datetime.date(year, 5, 1), n] for year, n in THREE_YEARS)]),
    "a sheet for each year": xlsx(**{str(year): [["species", "count"], ["Dipper", n]] for year, n in THREE_YEARS}),
    "a zip": zipped({"a/n.csv": "year,n\n1998,40\n1999,0\n2000,52", "README.txt": "x", "__MACOSX/._n.csv": "\0"}),
}


@pytest.mark.parametrize("shape", COUNTS)
def test_counts(shape):
    assert rows(reading(COUNTS[shape]).study(), "counts", "year", "count") == THREE_YEARS


SURVEYS = {
    "long": "site,year,count\n007,2001,4\n007,2002,0\n7,2001,9\n7,2002,8\nNA,2001,2\nNA,2002,3",
    "site by year": "Plot,2001,2002\n007,4,0\n7,9,8\nNA,2,3\nSum,15,11",
    "a column per species": "site,year,Wren\n007,2001,4\n007,2002,0\n7,2001,9\n7,2002,8\nNA,2001,2\nNA,2002,3",
    "a column per site": "year,007,7,NA\n2001,4,9,2\n2002,0,8,3",
}


@pytest.mark.parametrize("shape", SURVEYS)
def test_surveys_keep_site_ids_as_text(shape):
    found = rows(reading(SURVEYS[shape], expect="survey").study(), "survey", "site", "year", "count")
    assert found == [
        ("007", 2001, 4),
        ("007", 2002, 0),
        ("7", 2001, 9),
        ("7", 2002, 8),
        ("NA", 2001, 2),
        ("NA", 2002, 3),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "year,Coot,Mute Swan,Total\n2001,4,9,13\n2002,5,8,13",
        "species,year,count\nCoot,2001,4\ncoot,2002,5\nMute Swan,2001,9\nMUTE_SWAN,2002,8",
        "year,water,count\n2001,Coot,4\n2002,Coot,5\n2001,Mute Swan,9\n2002,Mute Swan,8",
        ",2001,2002,2003\nCoot,4,5,\nMute Swan,9,8,",
    ],
)
def test_several_populations(text):
    found = rows(reading(text).study(), "counts", "population", "count")
    assert found == [("Coot", 4), ("Coot", 5), ("Mute Swan", 9), ("Mute Swan", 8)]


def test_missing_is_never_zero():
    text = "Missing value = -7\nyear,count\n2001,0\n2002,\n2003,NA\n2004,NULL\n2005,-\n2006,?\n2007,-7\n2008,3"
    assert rows(reading(text).study(), "counts", "count") == [(0,), *[(None,)] * 6, (3,)]


def test_only_mapped_columns_are_kept():
    study = reading("year,count,observer,nest_lat,nest_lon\n2001,4,editor,58.1,7.2\n2002,5,owner,58.3,7.1").study()
    assert {kind: list(each.table) for kind, each in study.datasets.items()} == {
        "counts": ["population", "year", "count"]
    }


def test_weather_beside_the_counts_becomes_climate():
    study = reading("year,pairs,winter temperature\n2001,4,-1.5\n2002,5,0.25").study()
    assert rows(study, "counts", "count", "unit") == [(4, "pairs"), (5, "pairs")]
    assert rows(study, "climate") == [(2001, -1.5), (2002, 0.25)]


def test_coordinates_in_the_survey():
    text = "site;year;count;lat;lon\nA;2001;4;59°30'N;10°15'W\nA;2002;4;59°30'N;10°15'W\nB;2001;1;60,125;11,250"
    assert rows(reading(text).study(), "sites") == [("A", 59.5, -10.25), ("B", 60.125, 11.25)]


def test_sites_sum_only_in_years_when_all_were_counted():
    text = "site,year,count\nA,2001,4\nA,2002,5\nB,2001,10\nC,2001,100\nC,2002,100"
    assert rows(reading(text, sum="a; B").study(), "counts", "year", "count") == [(2001, 14), (2002, None)]


def test_breeding_bird_survey_with_its_routes_and_species_list():
    state = (
        "CountryNum,StateNum,Route,RPID,Year,AOU,Count10,StopTotal,SpeciesTotal\n840,02,001,101,2001,07550,1,2,3\n"
        "840,02,001,101,2001,07610,1,2,6\n840,02,001,101,2003,07610,1,2,7\n840,02,002,101,2001,07610,1,2,8"
    )
    routes = "CountryNum,StateNum,Route,Latitude,Longitude\n840,2,1,34.5,-87.5\n840,2,2,34.25,-87\n840,3,1,61.5,-150"
    names = "Seq,AOU,English_Common_Name,Genus,Species\n1,7550,Wood Thrush,Hylocichla,mustelina"
    study = reading(("state.csv", state), ("routes.csv", routes), ("list.csv", names)).study()
    assert rows(study, "sites") == [("840-02-001", 34.5, -87.5), ("840-02-002", 34.25, -87)]
    thrush = [row[1:] for row in rows(study, "survey") if row[0] == "Hylocichla mustelina"]
    assert thrush == [("840-02-001", 2001, 3), ("840-02-001", 2003, 0)]


def test_trim_file_with_its_commands():
    files = ("t.dat", "1 1 5 2\n1 2 -1 2\n2 1 0 1\n2 2 7 1"), ("t.tcf", "FILE C:\\t.dat\nNTIMES 2\nMISSING -1")
    found = rows(reading(*files, first_year="1984").study(), "survey", "site", "year", "count")
    assert found == [("1", 1984, 5), ("1", 1985, None), ("2", 1984, 0), ("2", 1985, 7)]


CAPTURES = {
    "histories": "ch,sex\n0101,F\n1000,M\n1000,M",
    "frequencies": "ch,freq\n0101,1\n1000,2",
    "no headings": "0101 F\n1000 M\n1000 M",
    "MARK": "/* two\ngroups */\n/* A1 */ 0101 1 0 9.5;\n1000 0 2 8.25;",
    "a column per year": "ring,y2001,y2002,y2003,y2004\nA,0,1,0,1\nB,1,0,0,0\nC,1,0,0,0",
    "a column per occasion": "occ1,occ2,occ3,occ4\n0,1,0,1\n1,0,0,0\n1,0,0,0",
    "dated records": "ring,date\nA,2002-05-01\nA,2002-06-01\nA,2004-05-03\nB,2001-05-09\nC,2001-05-09",
}


@pytest.mark.parametrize("shape", CAPTURES)
def test_captures(shape):
    table = reading(CAPTURES[shape], first_year="2001").study()["captures"].table
    assert table.groupby("individual")["year"].agg(list).tolist() == [[2002, 2004], [2001], [2001]]


@pytest.mark.parametrize(
    "text",
    [
        "release_year,2002,2003,never_seen\n2001,5,1,4\n2002,0,6,14",
        "year,released,2002,2003\n2001,10,5,1\n2002,20,,6",
        "occasion,released,2,3\n1,10,5,1\n2,20,,6",
    ],
)
def test_m_arrays(text):
    found = rows(reading(text, first_year="2001").study(), "m_array", "release_year", "2002", "2003", "never_seen")
    assert found == [(2001, 5, 1, 4), (2002, 0, 6, 14)]


def test_a_row_per_nest_is_summed_without_nests_of_unknown_outcome():
    text = "year,nest,female,fledged,ringed,recruited\n2001,1,A,4,4,1\n2001,2,A,3,2,0\n2001,3,B,0,0,0\n"
    text += "2001,4,C,,,\n2002,1,A,5,5,2"
    study = reading(text).study()
    assert rows(study, "breeding") == [(2001, 2, 7), (2002, 1, 5)]
    assert rows(study, "recruits") == [(2001, 6, 1), (2002, 5, 2)]


def test_a_row_per_mother():
    text = "mother,year,age,recruits\nA,2001,1,0\nB,2001,1,2\nC,2001,4+,1\nA,2002,2,1"
    assert rows(reading(text).study(), "recruitment") == [(2001, 1, 2, 2), (2001, 4, 1, 1), (2002, 2, 1, 1)]


MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
MONTHLY = [(year, month, month - 3.5 + year - 2001) for year in (2001, 2002) for month in range(1, 13)]
_WIDE = "\n".join(f"{year} " + " ".join(str(v) for y, _, v in MONTHLY if y == year) for year in (2001, 2002))
_DAYS = [datetime.date(2001, 1, 1) + datetime.timedelta(days) for days in range(730)]
CLIMATES = {
    "long": "year,month,value\n" + "\n".join(f"{y},{m},{v}" for y, m, v in MONTHLY),
    "month names": "year,month,temp\n" + "\n".join(f"{y},{MONTHS[m - 1]},{v}" for y, m, v in MONTHLY),
    "year-month": "date,temp\n" + "\n".join(f"{y}-{m:02},{v}" for y, m, v in MONTHLY),
    "a column per month": f"Year {' '.join(MONTHS)}\n{_WIDE}",
    "a line of units": "Upland\n   yyyy  mm   tmax\n                C\n"
    + "\n".join(f"{y:7}{m:4}{v:7}" for y, m, v in MONTHLY),
    "twelve bare columns": _WIDE,
    "a column per year": "month,2001,2002\n" + "\n".join(f"{MONTHS[m - 1]},{v},{v + 1}" for _, m, v in MONTHLY[:12]),
    "daily": "date;temperature\n" + "\n".join(f"{d:%d.%m.%Y};{d.month - 3.5 + d.year - 2001}" for d in _DAYS),
}


@pytest.mark.parametrize("shape", CLIMATES)
def test_monthly_climate(shape):
    assert rows(reading(CLIMATES[shape]).study(), "climate") == MONTHLY


def test_chosen_months_make_a_winter():
    assert rows(reading(CLIMATES["long"], winter="Dec-Jan").study(), "climate") == [(2002, (8.5 - 1.5) / 2)]


def test_daily_rain_is_summed_and_a_month_that_lacks_days_is_blank():
    text = "date,rain\n" + "\n".join(f"{day},2" for day in _DAYS[:40])
    assert rows(reading(text).study(), "climate") == [(2001, 1, 62), (2001, 2, None)]


def test_a_winters_climate_takes_its_second_year_and_says_so():
    found = reading("winter,temperature\n1998/99,-2.5\n1999/00,1.5")
    assert rows(found.study(), "climate") == [(1999, -2.5), (2000, 1.5)]
    assert "1998/1999 is 1999" in found.parts[0].choices.notes[0]


def test_climate_codes_go_only_where_they_cannot_be_measurements():
    text = (
        "year,temp,pressure,rain\n2001,-9.9,999.9,-99\n2002,-99.9,1004.5,999\n2003,-7.5,-9999,870\n2004,99.9,1010,1200"
    )
    assert rows(reading(text + "\n2005,2,995,640").study(), "climate")[:4] == [
        (2001, -9.9, 999.9, None),
        (2002, None, 1004.5, 999),
        (2003, -7.5, None, 870),
        (2004, None, 1010, 1200),
    ]


@pytest.mark.parametrize(
    "text", ["scenario,year,a,b\nlow,2030,0.5,-1\nlow,2031,1.5,2", "ssp,model,2030,2031\nlow,a,0.5,1.5\nlow,b,-1,2"]
)
def test_ensembles(text):
    expected = [("low", "a", 2030, 0.5), ("low", "a", 2031, 1.5), ("low", "b", 2030, -1), ("low", "b", 2031, 2)]
    assert rows(reading(text).study(), "ensemble") == expected


@pytest.mark.parametrize("survivals", [("48", "92.5"), ("48%", "92.5 %"), ("0.48", "0.925")])
def test_survival_in_percent(survivals):
    text = "Species,Age at maturity,Adult survival (%)\nParus_major,1,{}\nUria aalge,5,{}".format(*survivals)
    assert rows(reading(text).study(), "life_history") == [("Parus major", 1, 0.48), ("Uria aalge", 5, 0.925)]


def test_rates_as_fledglings_and_survivals():
    life = reading(TEMPLATES["rates"]).study().life_histories["North wood"]
    adult, fecundity = to_natural("adult", life.adult), to_natural("fecundity", life.fecundity)
    assert (adult.low, adult.at_k, adult.variation, fecundity.at_k) == pytest.approx((0.54, 0.44, 0.07, 8), rel=1e-5)
    assert life.assumed == ("correlations",)


@pytest.mark.parametrize("kind", TEMPLATES)
def test_each_template_is_read_as_its_kind(kind):
    assert list(reading(TEMPLATES[kind]).study().datasets) == [kind]


def test_old_and_open_workbooks():
    import xlwt
    from odf import opendocument, table, text

    cells = [("year", "count"), *THREE_YEARS]
    old, new = xlwt.Workbook(), opendocument.OpenDocumentSpreadsheet()
    sheet, grid = old.add_sheet("A"), table.Table(name="A")
    for at, row in enumerate(cells):
        grid.addElement(line := table.TableRow())
        for column, value in enumerate(row):
            sheet.write(at, column, value)
            line.addElement(
                cell := table.TableCell(**({"valuetype": "float", "value": value} if at else {"valuetype": "string"}))
            )
            cell.addElement(text.P(text=str(value)))
    new.spreadsheet.addElement(grid)
    for book in (old, new):
        assert rows(reading(saved(book)).study(), "counts", "year", "count") == THREE_YEARS


@pytest.mark.parametrize("zeros", [".0", ".00"])
def test_a_year_written_with_decimals_is_no_season(zeros):
    text = f"year,temperature\n1998{zeros},-1.5\n1999{zeros},2.5"
    assert rows(reading(text).study(), "climate") == [(1998, -1.5), (1999, 2.5)]


def test_a_list_of_names_beside_a_survey_does_not_hold_it_up():
    names = "species.csv", "species,common_name\nParus major,Great Tit\nPica pica,Magpie"
    survey = "species,site,year,count\nParus major,A,2001,4\nParus major,B,2001,0"
    assert list(reading(survey, names).study().datasets) == ["survey"]


@pytest.mark.parametrize(
    ("headings", "when"), [("time", "2005-02-{:02}T{:02}:00"), ("Year,Month,Day,Hour", "2005,2,{},{}")]
)
def test_the_rain_of_hours_adds_up_and_their_temperatures_are_averaged(headings, when):
    hours = [(when.format(day, hour), hour, hour % 2) for day in range(1, 29) for hour in range(24)]
    study = reading(csv(f"{headings},Temperature,Rain", hours)).study()
    assert rows(study, "climate", "year", "Temperature", "Rain") == [(2005, 11.5, 28 * 12)]


def test_a_stations_number_is_no_count_and_a_mean_beside_min_and_max_is_kept():
    months = [(86071, 2005, month, month + 0.5) for month in range(1, 13)]
    study = reading(csv("Bureau of Meteorology station number,Year,Month,Mean maximum temperature", months)).study()
    assert rows(study, "climate") == [line[1:] for line in months]
    years = [(2000 + at, -5.5 - at, 0.5 * at, 8.5 + at) for at in range(8)]
    assert rows(reading(csv("Year,Min,Mean,Max", years)).study(), "climate") == years


@pytest.mark.parametrize(
    ("heading", "questions"),
    [
        ("Fledged per nest", []),
        ("Mean fledglings", []),
        ("Fledglings", ["young"]),
        ("Fledged per successful nest", ["young"]),
    ],
)
def test_young_per_nest_are_never_taken_for_the_years_total(heading, questions):
    file = csv(f"Year,Females,{heading}", [(2001, 50, 4.2), (2002, 40, 3.5), (2003, 20, 5)])
    assert asked(reading(file)) == questions
    assert rows(reading(file, young="mean").study(), "breeding") == [(2001, 50, 210), (2002, 40, 140), (2003, 20, 100)]


def test_a_column_that_numbers_the_rows_is_no_index():
    counts = [30, 41, 35, 28, 33, 39, 26]
    file = csv("index,year,Curlew", [(at, 2001 + at, count) for at, count in enumerate(counts)])
    assert rows(reading(file).study(), "counts", "count") == [(count,) for count in counts]


def test_colonies_that_are_counted_in_turn_keep_their_names():
    names = [f"Skerry {letter}" for letter in "ABCDEFGHIJ"]
    lines = [[2000 + year, *(600 + year if at % 5 == year % 5 else "" for at in range(10))] for year in range(15)]
    assert list(series(reading(csv(",".join(["year", *names]), lines)))) == names
