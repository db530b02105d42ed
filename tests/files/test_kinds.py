"""Weather, colonies, indices and mixed units are read as what they are. All files are invented."""

import datetime

import numpy as np
import pytest

from birddash.data import DataError
from birddash.data.export import to_text
from tests.files.making import asked, csv, notes, reading, rows, series

DAYS = [datetime.date(2004, 1, 1) + datetime.timedelta(days) for days in range(60)]  # to 29 February
KNMI = """# BRON: een verzonnen station
# STN         LON(east)   LAT(north)  ALT(m)      NAME
# 901         5.180       52.100      1.90        Oosterzand
# DDVEC     : Vectorgemiddelde windrichting in graden (360=noord) / Vector mean wind direction in degrees
# TG        : Etmaalgemiddelde temperatuur (in 0.1 graden Celsius) / Daily mean temperature in (0.1 degrees Celsius)
# SP        : Percentage van de langst mogelijke zonneschijnduur / Percentage of maximum potential sunshine duration
# RH        : Etmaalsom van de neerslag (in 0.1 mm) (-1 voor <0.05 mm) / Daily precipitation amount (in 0.1 mm)
# NG        : Bewolking (in achtsten, 9=onzichtbaar) / Mean daily cloud cover (in octants, 9=sky invisible)
# UG        : Etmaalgemiddelde relatieve vochtigheid (in procenten)
#
"""
POWER = """-BEGIN HEADER-
Invented values, in the layout of NASA POWER
Location: Latitude  58.5   Longitude 7.5
The value for missing source data that cannot be computed or is outside of the sources availability range: -999
Parameter(s):
T2M             Temperature at 2 Meters (C)
PS              Surface Pressure (kPa)
PRECTOTCORR     Precipitation Corrected (mm/day)
-END HEADER-
"""
# Each file, with the values that it must give for January and February.
DAILY = {
    "KNMI": (
        KNMI
        + csv(
            "# STN,YYYYMMDD,DDVEC,   TG,   SP,   RH,   NG,   UG",
            ((901, f"{d:%Y%m%d}", 200, 35, 40, 20 if d.day > 1 else -1, 6, 88) for d in DAYS),
        ),
        {"TG": [3.5, 3.5], "SP": [40, 40], "RH": [60, 56], "NG": [6, 6], "UG": [88, 88], "DDVEC": [200, 200]},
    ),
    "KNMI without its legend": (
        csv("STN,YYYYMMDD,TG,TN,SP,RH", ((901, f"{d:%Y%m%d}", 35, 12, d.day, 2 * (d.day > 1)) for d in DAYS)),
        {"TG": [35, 35], "TN": [12, 12], "SP": [16, 15], "RH": [60, 56]},
    ),
    "NOAA's daily summaries": (
        csv(
            "STATION,NAME,LATITUDE,LONGITUDE,ELEVATION,DATE,SNOW,SNOW_ATTRIBUTES,SNWD,WT01",
            (("US1", "ALDER", 43.5, -72.9, 310, d, 3, '",,7"', 20, 1) for d in DAYS),
        ),
        {"SNOW": [93, 87], "SNWD": [20, 20], "WT01": [1, 1]},
    ),
    "NOAA's daily records": (
        "".join(
            f"USC00000001,{d:%Y%m%d},{name},{value},,,7,0700\n"
            for d in DAYS
            for name, value in (("TMAX", -12), ("SNOW", 3))
        ),
        {"TMAX": [-12, -12], "SNOW": [93, 87]},
    ),
    "NASA POWER by day of the year": (
        POWER + csv("YEAR,DOY,T2M,PS,PRECTOTCORR", ((2004, at, d.month, 99.5, 2) for at, d in enumerate(DAYS, 1))),
        {"T2M": [1, 2], "PS": [99.5, 99.5], "PRECTOTCORR": [62, 58]},
    ),
    "NASA POWER without its header": (
        csv("YEAR,MO,DY,T2M_MAX,RH2M,WS10M", ((2004, d.month, d.day, 12.5, 80, 4.25) for d in DAYS)),
        {"T2M_MAX": [12.5, 12.5], "RH2M": [80, 80], "WS10M": [4.25, 4.25]},
    ),
    "Daymet": (
        csv(
            "year,yday,prcp (mm/day),swe (kg/m^2),tmin (deg c)",
            (("2004.0", f"{at}.0", 2, 9, -3) for at in range(1, 61)),
        ),
        {"prcp (mm/day)": [62, 58], "swe (kg/m^2)": [9, 9], "tmin (deg c)": [-3, -3]},
    ),
    "Environment Canada": (
        csv(
            "Station Name,Climate ID,Date/Time,Year,Month,Day,Mean Temp (°C),"
            "Total Snow (cm),Total Snow Flag,Snow on Grnd (cm)",
            (("BIRCH", 61, d, 2004, d.month, d.day, -4.5, 2, "", 30) for d in DAYS),
        ),
        {"Mean Temp (°C)": [-4.5, -4.5], "Total Snow (cm)": [62, 58], "Snow on Grnd (cm)": [30, 30]},
    ),
    "DWD": (
        csv(
            "STATIONS_ID,MESS_DATUM,QN_4,RSK,SHK_TAG,TMK,eor",
            ((44, f"{d:%Y%m%d}", 3, 1.5, 4, 2.5, "eor") for d in DAYS),
            ";",
        ),
        {"RSK": [46.5, 43.5], "SHK_TAG": [4, 4], "TMK": [2.5, 2.5]},
    ),
    "Met Éireann": (
        csv("date,ind,maxtp,ind,rain", ((f"{d:%d-%b-%Y}", 0, 8.5, 0, 2) for d in DAYS)),
        {"maxtp": [8.5, 8.5], "rain": [62, 58]},
    ),
    "a Julian day": (
        csv("Year,Julian date,New snow,Snow depth", ((2004, at, 1, 15) for at in range(1, 61))),
        {"New snow": [31, 29], "Snow depth": [15, 15]},
    ),
    "days under any name": (
        csv("Jahr,Tag,Temperatur", ((2004, at, d.month) for at, d in enumerate(DAYS, 1))),
        {"Temperatur": [1, 2]},
    ),
    "year and day in one": (
        csv("date,temp", ((2004000 + at, d.month) for at, d in enumerate(DAYS, 1))),
        {"temp": [1, 2]},
    ),
}


@pytest.mark.parametrize("source", DAILY)
def test_daily_weather(source):
    text, expected = DAILY[source]
    table = reading(text).study()["climate"].table
    assert table.round(6).to_dict("list") == {"year": [2004, 2004], "month": [1, 2]} | expected


def test_the_user_says_which_variables_are_summed():
    table = reading(DAILY["a Julian day"][0], summed="snow depth").study()["climate"].table
    assert table.iloc[0].tolist() == [2004, 1, 1, 15 * 31]


def test_a_day_that_the_year_lacks_is_named():
    with pytest.raises(DataError, match="“366” in row 3"):
        reading("year,doy,temp\n2003,365,1.5\n2003,366,2").study()


MONTHS = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"
RUNNING = "DJF,JFM,FMA,MAM,AMJ,MJJ,JJA,JAS,ASO,SON,OND,NDJ"
TWELVE = [month - 3.5 for month in range(1, 13)]
MONTHLY = {
    "NASA POWER": POWER + csv(f"PARAMETER,YEAR,{MONTHS},ANN", [("T2M", 2004, *TWELVE, 3)]),
    "NOAA's monthly summaries": csv(
        "STATION,DATE,EMNT,DP01,DT32,HTDD", (("US1", f"2004-{at:02}", v, 9, 4, 300) for at, v in enumerate(TWELVE, 1))
    ),
    "KNMI's months": csv(f"STN,YYYY,{MONTHS},YEAR", [(901, 2004, *TWELVE, 3)]),
    "running seasons down": csv("season,year,oni", zip(RUNNING.split(","), [2004] * 12, TWELVE, strict=True)),
    "running seasons across": csv(f"Year,{RUNNING}", [(2004, *TWELVE)], " "),
    "two months at a time": csv("YEAR,DJ,JF,FM,MA,AM,MJ,JJ,JA,AS,SO,ON,ND", [(2004, *TWELVE)]),
    "months, then seasons": csv(f"Year,{MONTHS},J-D,DJF,MAM,JJA,SON", [(2004, *TWELVE, 3, 1, 2, 3, 4)]),
    "the Met Office's areal series": "Monthly mean air temperature for an invented region\n"
    + csv(f"year,{MONTHS.lower()},win,spr,sum,aut,ann", [(2004, *TWELVE, 1, 2, 3, 4, 3)], "   "),
}


@pytest.mark.parametrize("source", MONTHLY)
def test_monthly_weather(source):
    table = reading(MONTHLY[source]).study()["climate"].table
    assert (table["month"].tolist(), table.iloc[:, 2].tolist()) == (list(range(1, 13)), TWELVE)


@pytest.mark.parametrize("names", [("DJF", "MAM", "JJA", "SON"), ("Winter", "Spring", "Summer", "Autumn")])
def test_four_seasons_are_four_variables(names):
    text = csv("year,season,temp", ((y, name, at + y - 2000.5) for y in (2001, 2002) for at, name in enumerate(names)))
    assert rows(reading(text).study(), "climate", "year", f"{names[0]}, temp") == [(2001, 0.5), (2002, 1.5)]


def test_birds_beside_weather_are_not_taken_for_it():
    text = "year,Fossekall,winter temperature\n2001,40,-1.5\n2002,52,0.25"
    assert asked(reading(text)) == ["kind"]
    study = reading(text, kind="counts").study()
    assert (list(study.populations), list(study["climate"].table)) == (["Fossekall"], ["year", "winter temperature"])
    migrants = csv("Date,Wind,Robin,Wren,Goldcrest", ((d, 4, d.day, 2, 7) for d in DAYS))
    assert set(series(reading(migrants, repeats="sum"))) == {"Robin", "Wren", "Goldcrest"}


COLONIES = [(year, name, 100 + year % 9, 60 + year % 5) for year in (2001, 2002) for name in ("Stack", "Geo")]


@pytest.mark.parametrize(
    "headings", ["Year,Colony,Adults,Chicks", "Season,Site,Birds,Fledged", "Year,Plot,Adults,Young"]
)
def test_colonies_are_not_nests(headings):
    text = csv(headings, COLONIES)
    assert (asked(reading(text)), asked(reading(text, kind="breeding"))) == (["kind"], ["adults"])
    assert list(series(reading(text, kind="survey")).values()) == [[103, 104]] * 2
    assert rows(reading(text, kind="breeding", adults="half").study(), "breeding") == [
        (2001, 103, 122),
        (2002, 104, 124),
    ]


def test_colonies_with_only_their_young_or_with_their_nests():
    young = csv("Year,Colony,Chicks", ((year, name, chicks) for year, name, _, chicks in COLONIES))
    assert (asked(reading(young)), asked(reading(young, kind="breeding"))) == (["kind"], ["split:Colony", "nests"])
    assert asked(reading("Year,Colony,Chicks\n2001,A,9\n2001,B,12\n2002,A,3")) == ["kind"]
    nests = reading(csv("Year,Colony,Nests,Chicks", COLONIES), repeated_rows="sum").study()
    assert rows(nests, "breeding") == [(2001, 206, 122), (2002, 208, 124)]


def _mixed(headings, units):
    counted = zip(
        range(2001, 2006), (units[0], units[1], units[0], units[2], units[0]), (70, 150, 72, 90, 75), strict=True
    )
    return csv(headings, (("Stack", "Shag", *each) for each in counted))


MIXED = [
    _mixed("site_id,species_id,season,count_type,count", ("nests", "adults", "chicks")),
    _mixed("Site,Species,Year,Unit,Count", ("AON", "IND", "Chicks")),
    _mixed("Site,Species,Year,Measure,N", ("Apparently occupied nests", "Individuals on land at the colony", "Eggs")),
    _mixed("Site,Species,Year,Unit,N", ("PRS", "IND", "Burrow entrances")),
    _mixed("Population,Species,Year,What,N", ("Breeding pairs", "Individuals", "Young")),
]


@pytest.mark.parametrize("text", MIXED)
def test_nests_adults_and_chicks_do_not_become_one_series(text):
    assert asked(reading(text)) == ["counted"]
    outcomes = {"usual": [[70, 72, 75]], "individuals": [[150]], "together": [[70, 150, 72, 90, 75]]}
    for answer, expected in (outcomes | {"apart": [[70, 72, 75], [90], [150]]}).items():
        assert sorted(series(reading(text, counted=answer)).values()) == expected


def test_nests_and_pairs_are_one_unit_and_each_species_may_have_its_own():
    text = "Site,Species,Year,Unit,Count\nA,Shag,2001,AON,4\nA,Shag,2002,Pairs,5\nA,Auk,2001,IND,9\nA,Auk,2002,IND,8"
    assert series(reading(text)) == {("Auk", "A"): [9, 8], ("Shag", "A"): [4, 5]}


def _survey(scale, base=None):
    walks = np.exp(np.random.default_rng(3).normal(0, 0.1, (6, 12)).cumsum(axis=1))
    values = (scale * (walks / walks[:, [base]] if base is not None else walks)).round(6)
    return csv("site,year,count", ((f"S{at}", 2001 + y, f"{v:.6f}") for (at, y), v in np.ndenumerate(values)))


@pytest.mark.parametrize("text", [_survey(0.001), _survey(0.7), _survey(100, base=0), _survey(1, base=5)], ids=range(4))
def test_a_survey_of_index_values_is_asked_about_once(text):
    assert asked(reading(text)) == ["scale"]
    for answer, unit in (("index", "index"), ("birds", "")):
        study = reading(text, scale=answer).study()
        assert study.survey.counts("birds").unit == unit
        assert reading(to_text(study["survey"])).study()["survey"].digest == study["survey"].digest


def test_small_whole_counts_and_large_estimates_are_birds():
    ones = csv("site,year,count", ((site, year, 1 + (year > 2001)) for site in "ABC" for year in (2001, 2002)))
    assert asked(reading(ones)) == asked(reading(_survey(40))) == []


@pytest.mark.parametrize("values", [(0.0012, 0.0009, 0.0011), (1, 0.93, 1.08), (100, 93.5, 108.2)])
def test_one_series_of_index_values_gets_that_unit(values):
    found = reading(csv("year,count", zip((2001, 2002, 2003), values, strict=True)))
    assert (found.study().populations["birds"].unit, "index" in notes(found)) == ("index", True)


def test_an_index_gets_no_risk_of_extinction_as_if_it_were_birds(cli, tmp_path):
    (file := tmp_path / "wren.csv").write_text(_survey(0.001))
    for one_plot in ([], ["--site", "S0"]):
        run = cli("rarity", file, "--read", "scale=index", *one_plot)
        assert (run.code, "are an index" in run.err) == (2, True)


VISITS = [(place, year) for place in range(6) for year in range(2001, 2005)]


@pytest.mark.parametrize(
    ("headings", "lines", "kind"),
    [
        ("karta,yr,art,ind", [f"{at}C,{year},Lark,{1 + (at + year) % 3}" for at, year in VISITS], "survey"),
        ("strip,year,ind", [f"{at}C,{year},{1 + (at + year) % 3}" for at, year in VISITS], "counts"),
        ("year,ind", [f"{2000 + at},{100 + 7 * at}" for at in range(9)], "counts"),
        ("box,year,ind", [f"B{at},{year},{1 + (at + year) % 9}" for at, year in VISITS], "captures"),
        ("year,ind", [f"{year},{1 + at // 2}" for at, year in VISITS], "captures"),
    ],
)
def test_numbers_under_ind_count_birds_where_they_cannot_name_them(headings, lines, kind):
    found = reading("\n".join([headings, *lines]))
    assert found.main.kind == kind
    if kind != "captures":
        assert found.study()[kind].table["count"].sum() == sum(int(line.rpartition(",")[2]) for line in lines)


def test_a_legend_that_gives_each_columns_position_still_tells_of_tenths():
    legend = "01-06 SOUID: Source identifier\n08-15 DATE : Date YYYYMMDD\n17-21 TG   : mean temperature in 0.1 C\n\n"
    days = "".join(f"100522,{day:%Y%m%d},{25 + 10 * day.month:5}\n" for day in DAYS)
    assert rows(reading(f"{legend} SOUID,    DATE,   TG\n{days}").study(), "climate", "TG") == [(3.5,), (4.5,)]


def test_a_word_in_the_name_of_the_file_does_not_make_estimates_weather():
    file = csv("Year,Nibb,Other", [(2000 + at, 3000.5 + at**2, 2000.25 - at) for at in range(8)])
    assert asked(reading(file, name="snow_eider.csv")) == ["kind"]


def test_visits_within_years_across_the_top():
    file = csv("site,2014_1,2014_2,2015_1,2015_2,2016_1,2016_6", [("A", 3, 5, 4, 2, 6, 7), ("B", 1, 0, 2, 2, 0, 3)])
    assert list(series(reading(file, repeats="max")).values()) == [[5, 4, 7], [1, 2, 3]]
