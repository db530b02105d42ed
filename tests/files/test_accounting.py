"""Every column is used, is harmless for a reason, or raises a question. All files are invented."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from birddash.data.reading import Source, examine
from tests.files.making import asked, csv, reading, rows, series

YEARS = range(2001, 2009)
BIRDS = [125, 135, 114, 128, 143, 159, 123, 127]
OTHERS = [29, 40, 11, 58, 44, 21, 11, 22]
ACROSS = ",".join(map(str, YEARS))


def beside(headings, *columns):
    return csv(headings, zip(YEARS, *columns, strict=True))


@pytest.mark.parametrize(
    "name",
    [
        "Mean Island",
        "Year Island",
        "Total Rock",
        "Date Creek",
        "Snow Island",
        "Trend Wood",
        "Ringed Plover",
        "Index Lake",
    ],
)
def test_a_name_made_of_telling_words_is_still_a_series(name):
    assert series(reading(beside(f"Year,Skerry,{name}", BIRDS, OTHERS))) == {"Skerry": BIRDS, name: OTHERS}
    assert series(reading(csv(f"Colony,{ACROSS}", [("Skerry", *BIRDS), (name, *OTHERS)])))["birds", name] == OTHERS


WORDS = st.sampled_from("Mean Year Total Index Rate Box Site Long Upper Trend Count Date Day Sum Skarn Voe".split())  # noqa: SIM905


@given(WORDS, st.sampled_from(["Holm", "Ness", "Isle", "Bank"]), st.sampled_from(["Pairs", "Skerry"]))
def test_a_column_whose_heading_has_an_unknown_word_is_kept_or_asked_about(word, place, first):
    found = reading(beside(f"Year,{first},{word} {place}", BIRDS, OTHERS))
    assert asked(found) or sorted(series(found).values()) == [OTHERS, BIRDS]


@pytest.mark.parametrize(
    "headings", ["Pairs,Foxes", "Total,Core", "Count,Skarn", "Wren,Voles", "Plot 1,Whole colony", "Pairs,Individuals"]
)
def test_a_guess_at_which_columns_are_birds_is_asked(headings):
    file, (first, second) = beside(f"Year,{headings}", BIRDS, OTHERS), headings.split(",")
    assert asked(reading(file)) == ["counts-from"]
    assert list(series(reading(file, counts_from=first)).values()) == [BIRDS]
    assert series(reading(file, counts_from="all")) == {first: BIRDS, second: OTHERS}


@pytest.mark.parametrize(
    ("heading", "cells", "why"),
    [
        ("Total", [a + b for a, b in zip(BIRDS, OTHERS, strict=True)], "adds up the other columns"),
        ("Spring", [year + 1 for year in YEARS], "follows the year"),
        ("WeBSYear", YEARS, "follows the year"),
        ("Zeile", range(1, 9), "numbers the rows"),
        ("Observers", OTHERS[::-1], "describes its row"),
    ],
)
def test_a_harmless_column_has_its_reason(heading, cells, why):
    found = reading(beside(f"Year,Coot,Teal,{heading}", BIRDS, OTHERS, cells))
    assert (series(found), found.main.unused) == ({"Coot": BIRDS, "Teal": OTHERS}, {heading: why})
    assert {each.species for each in found.study().populations.values()} == {"Coot", "Teal"}


@pytest.mark.parametrize("headings", ["IndexUK,IndexSc", "Index north,Index south", "index_e,index_w"])
def test_the_indices_of_regions_are_each_a_series(headings):
    assert sorted(series(reading(beside(f"Year,{headings}", BIRDS, OTHERS))).values()) == [OTHERS, BIRDS]


@pytest.mark.parametrize("heading", ["Sex", "Age", "Status", "Morph"])
def test_a_column_that_splits_the_counts_is_asked_about(heading):
    lines = [("Moor", kind, *row) for kind, n in (("a1", BIRDS), ("b2", OTHERS)) for row in zip(YEARS, n, strict=True)]
    file, id = csv(f"Site,{heading},Year,Count", lines), f"split:{heading}"
    assert asked(reading(file)) == [id]
    assert list(series(reading(file, **{id: "b2"})).values()) == [OTHERS]
    assert list(series(reading(file, **{id: "apart"})).values()) == [BIRDS, OTHERS]


@pytest.mark.parametrize(("heading", "values"), [("treatment", ["fenced", "open"]), ("Fence since", ["2004", ""])])
def test_what_describes_the_sites_reaches_the_study(heading, values):
    lines = [(f"S{at}", values[at % 2], year, 5 + (year * at) % 7) for at in range(4) for year in YEARS]
    counts = reading(csv(f"site,{heading},year,pairs", lines)).study().survey.counts("birds")
    assert counts.groups == {heading.lower(): tuple(values * 2)}


@pytest.mark.parametrize("word", ["absent", "ABSENT", "not detected"])
@pytest.mark.parametrize("heading", ["occurrenceStatus", "Status", "Seen"])
def test_a_record_marked_absent_is_a_count_of_zero(heading, word):
    lines = [
        ("Teal", "Weir", 2001, "present", 9),
        ("Teal", "Weir", 2002, word, ""),
        ("Teal", "Weir", 2003, "present", ""),
    ]
    study = reading(csv(f"species,locality,year,{heading},individualCount", lines)).study()
    assert rows(study, "survey", "count") == [(9,), (0,), (None,)]


@pytest.mark.parametrize("gone", [1, 6])
def test_none_among_counts_is_asked_about(gone):
    file = beside("Year,Nests", [*BIRDS[:-gone], *["None"] * gone])
    assert asked(reading(file)) == ["text"]
    assert series(reading(file, text="number")) == {"birds": [*BIRDS[:-gone], *[0] * gone]}


@pytest.mark.parametrize("whole", ["(Whole Colony)", "Entire island", "Total", "All plots"])
@pytest.mark.parametrize("across", [False, True])
def test_a_whole_that_is_more_than_its_plots_is_asked_about(whole, across):
    plots = [("1", OTHERS), ("2", OTHERS[::-1]), (whole, BIRDS)]
    long = csv("Plot,Year,AON", ((plot, *row) for plot, n in plots for row in zip(YEARS, n, strict=True)))
    file = csv(f"Plot,{ACROSS}", ((plot, *n) for plot, n in plots)) if across else long
    assert asked(reading(file)) == ["summing"]
    assert list(series(reading(file, summing="only")).values()) == [BIRDS]
    assert list(series(reading(file, summing="omit")).values()) == [OTHERS, OTHERS[::-1]]


@pytest.mark.parametrize("place", ["country", "scheme", "Gebietsteil"])
def test_rows_of_errors_under_any_heading(place):
    lines = [("Lark", at, kind, *n) for at in ("North", "South") for kind, n in (("index", BIRDS), ("se", OTHERS))]
    study = reading(csv(f"species,{place},type,{ACROSS}", lines)).study()
    assert rows(study, "counts", "count", "se") == list(zip(BIRDS, OTHERS, strict=True)) * 2


@pytest.mark.parametrize("heading", ["log10 density", "ln(pairs per ha)", "Log abundance"])
def test_logarithms_below_zero_are_counts(heading):
    found = reading(beside(f"year,{heading}", [f"{(n - 140) / 50:.2f}" for n in BIRDS]))
    assert (found.main.kind, asked(found)) == ("counts", ["scale"])


def test_the_month_of_a_peak_makes_no_monthly_series():
    found = reading("Site,13/14,14/15,15/16,Month of peak,Mean\nFirth,929,551,435,Jan,638\nBay,872,257,312,Dec,480")
    assert series(found) == {("birds", "Firth"): [929, 551, 435], ("birds", "Bay"): [872, 257, 312]}


def test_row_numbers_and_years_without_headings():
    assert series(reading(csv(",,wheatear", zip(range(1, 9), YEARS, BIRDS, strict=True)))) == {"wheatear": BIRDS}


@pytest.mark.parametrize("places", [[(-0.45, 52.12), (0.8, 53.1)], [(-71.6234, 4.2113), (-60.1, -3.5)]])
def test_x_and_y_that_look_like_degrees_are_asked_about(places):
    file = csv("Site,X,Y", ((f"S{at}", *place) for at, place in enumerate(places)))
    assert asked(reading(file)) == ["coordinates"]
    assert rows(reading(file, coordinates="degrees").study(), "sites", "longitude", "latitude") == places


def test_a_year_in_the_wrong_century_is_asked_about_but_an_old_census_is_not():
    typed = csv("Year,Pairs", zip([2001, 2002, 1903, *YEARS[3:]], BIRDS, strict=True))
    assert asked(reading(typed)) == ["stray-year"]
    assert series(reading(typed, stray_year="correct")) == {"birds": BIRDS}
    assert asked(reading(typed + "2003,114")) == asked(reading(typed.replace("1903", "1950"))) == []


@pytest.mark.parametrize("headings", ["Nests,Mayfield", "n,DSR", "F1,S1"])
def test_a_table_of_rates_is_not_taken_for_counts(headings):
    first = [n / 100 for n in BIRDS] if headings[0] == "F" else BIRDS
    assert "kind" in asked(reading(beside(f"Year,{headings}", first, [n / 100 for n in OTHERS])))


NESTS = [(2001 + at // 4, 101 + at, 5, at % 5) for at in range(12)]


@pytest.mark.parametrize(
    "headings", ["nest_number,clutch", "Nest No,Number of eggs", "Box number,Egg number", "Nest,Number of chicks"]
)
def test_a_row_is_one_nest_whatever_is_numbered(headings):
    found = reading(csv(f"year,{headings},fledged", NESTS))
    assert rows(found.study(), "breeding") == [(2001, 4, 6), (2002, 4, 7), (2003, 4, 8)]
    assert found.main.sentence == "Each row is one nest: 12 nests with 21 fledglings, 2001 to 2003."


@pytest.mark.parametrize(("heading", "id"), [("Art", "species"), ("Vogel", "split:Vogel"), ("Plot", "split:Plot")])
def test_nests_of_several_groups_are_not_pooled_unasked(heading, id):
    file = csv(f"year,{heading},fledged", ((year, "AB"[box % 2] * 3, young) for year, box, _, young in NESTS))
    assert asked(reading(file)) == [id]
    assert rows(reading(file, **{id: "BBB"}).study(), "breeding") == [(2001, 2, 2), (2002, 2, 5), (2003, 2, 3)]


def test_traits_per_year_are_no_years():
    text = "Species,Broods per year,First-year survival (%),Fledglings per pair\nParus major,2,30,3.3\nPica pica,1,45,2"
    assert rows(reading(text).study(), "life_history", "first_year_survival", "fledglings") == [(0.3, 3.3), (0.45, 2)]


def test_answers_hold_for_the_next_file_with_the_same_headings():
    def read(text, answers=None, memory=None):
        return examine([Source("a.csv", text.encode())], answers, remembered=memory)

    memory = read("Site,Year,N\nA,2001,4\nA,2001,6", {"repeats": "sum", "name": "Coot"}).to_remember
    again = read("year,n,site\n2002,1,A\n2002,2,A", memory=memory)
    assert series(again) == {("a", "A"): [3]}
    assert [each.id for each in again.decisions if each.recalled] == ["repeats"]
    assert series(read("Site,Year,N\nA,2001,4\nA,2001,6", {"repeats": "max"}, memory)) == {("a", "A"): [6]}
    assert asked(read("Plot,Year,N\nA,2001,4\nA,2001,6", memory=memory)) == ["repeats"]


def test_years_under_the_name_of_the_other_columns():
    assert series(reading(beside("Colony,Area 1,Area 2", BIRDS, OTHERS))) == {"Area 1": BIRDS, "Area 2": OTHERS}


def test_a_share_beside_the_nests_is_no_second_species():
    assert asked(reading(beside("Year,n_nests,BR_SUCC", BIRDS, [n / 100 for n in OTHERS]))) == ["counts-from"]


def test_a_score_beside_a_month_is_not_taken_for_climate_unasked():
    assert asked(reading(beside("Year,Month,Score", ["Jan", "Feb"] * 4, [n / 10 for n in OTHERS]))) == ["kind"]


@pytest.mark.parametrize("heading", ["Broods/year", "Max years"])
def test_a_row_for_each_species_has_no_time(heading):
    assert reading(f"Species,{heading},Mass\nParus major,2,18\nPica pica,14,210").main.kind == "life_history"


def test_a_row_of_errors_that_is_named_after_its_series():
    assert series(reading(csv(f"Species,{ACROSS}", [("Lark", *BIRDS), ("Lark SE", *OTHERS)]))) == {"Lark": BIRDS}


def test_an_observers_title_is_no_unit():
    study = reading(beside("Year,Count,Observer", BIRDS, ["Nest warden"] * 8)).study()
    assert list(study["counts"].table) == ["population", "year", "count"]


@pytest.mark.parametrize("names", ["Alpha,Beta", "Male,Female", "Long,Short", "Island,Mainland", "Local,Other"])
def test_a_heading_that_means_something_in_another_kind_of_table_is_not_dropped(names):
    found = reading(beside(f"Year,{names}", BIRDS, OTHERS))
    assert asked(found) == ["counts-from"] or sorted(series(found).values()) == [OTHERS, BIRDS]


def test_rates_beside_estimated_numbers_are_no_populations():
    file = beside(
        "Year,Sa,Sj,N breeding", [n / 200 for n in BIRDS], [n / 100 for n in OTHERS], [n + 0.4 for n in BIRDS]
    )
    assert asked(reading(file)) == ["counts-from"]
    assert series(reading(file, counts_from="N breeding")) == {"birds": [n + 0.4 for n in BIRDS]}


@pytest.mark.parametrize("birds", ["Wren,Gull sp.", "WIWR,HEGU"])
def test_a_heading_that_is_no_bird_among_birds_is_asked_about(birds):
    file = beside(f"Year,{birds},Shrubs", BIRDS, OTHERS, OTHERS[::-1])
    assert asked(reading(file)) == ["counts-from"]
    assert set(series(reading(file, counts_from="others"))) == set(birds.split(","))


def test_two_letter_codes_of_birds_mean_nothing_else():
    codes = ["BT", "CH", "GT", "JD", "R.", "SD", "SE", "WR"]
    columns = [[n * at % 37 for n in BIRDS] for at in range(1, 9)]
    assert series(reading(beside(f"Year,{','.join(codes)}", *columns))) == dict(zip(codes, columns, strict=True))


@pytest.mark.parametrize(
    "headings", ["2001,2OO2,2003,2004", "2001,2002,2003,2004-13", "chicks2001,chicks2002,pairs2001,pairs2002"]
)
def test_a_column_among_the_years_is_never_lost_unasked(headings):
    assert asked(reading(f"Colony,{headings}\nStack,40,52,47,61\nGeo,12,19,15,11")) == ["odd-years"]


def test_the_visits_to_a_nest_are_not_taken_for_nests():
    visits = [(year, box, young - visit) for year, box, _, young in NESTS for visit in (0, -1, 0)]
    assert asked(reading(csv("Year,Nest ID,Chicks", visits))) == ["revisited"]


def test_a_colony_that_was_founded_or_deserted_is_no_change_of_another():
    old, new = [2038, 2058, 1875, 1957, 0, 0, 0, 0], [0, 0, 0, 0, 2178, 1839, 2339, 2304]
    file = csv(
        "Year,Noss,Foula", zip(range(2001, 2013), old[:2] + old + old[-2:], new[:2] + new + new[-2:], strict=True)
    )
    assert set(series(reading(file))) == {"Noss", "Foula"}


def test_further_captures_in_columns_of_their_own_are_not_lost():
    file = "Ring,Year,Age,Retrap 1,Retrap 2\nA,2001,0,2003,2004\nB,2002,0,,\nC,2002,0,2003,"
    assert asked(reading(file)) == ["captures:Retrap 1", "captures:Retrap 2"]
    study = reading(file, **dict.fromkeys(asked(reading(file)), "captures")).study()
    assert rows(study, "captures") == [
        ("A", 2001, 0), ("A", 2003, 2), ("A", 2004, 3), ("B", 2002, 0), ("C", 2002, 0), ("C", 2003, 1)
    ]  # fmt: skip


@pytest.mark.parametrize("no, yes", [(0, 1), ("no", "yes")])
def test_a_year_in_which_a_bird_was_not_seen_is_no_capture(no, yes):
    file = csv(
        "Ring,Year,Seen", [(f"R{bird}", year, yes if year % (bird + 2) else no) for bird in range(4) for year in YEARS]
    )
    assert asked(reading(file)) == ["seen:Seen"]
    wanted = [(f"R{bird}", year) for bird in range(4) for year in YEARS if year % (bird + 2)]
    assert rows(reading(file, **{"seen:Seen": "yes"}).study(), "captures") == wanted


def test_a_prefix_tells_rings_of_one_number_apart():
    file = "Prefix,Band number,Year\n1881,100,2001\n1881,100,2002\n2541,100,2003\n2541,101,2003"
    assert reading(file).study()["captures"].table["individual"].nunique() == 3


def test_failed_nests_count_and_unused_boxes_do_not():
    file = csv(
        "Year,Box,Eggs,Fledged", [(year, *nest) for year in YEARS for nest in ((1, 6, 4), (2, 5, ""), (3, 0, ""))]
    )
    assert asked(reading(file)) == ["no-eggs", "blank-young"]
    assert rows(reading(file, no_eggs="omit", blank_young="zero").study(), "breeding") == [
        (year, 2, 4) for year in YEARS
    ]


@pytest.mark.parametrize("remark", ["extinct", "no birds", "colony deserted"])
def test_a_blank_beside_a_remark_on_desertion_is_asked_about(remark):
    file = beside("Year,Pairs,Notes", [*BIRDS[:6], "", ""], [*[""] * 6, remark, remark])
    assert asked(reading(file)) == ["deserted"]
    assert series(reading(file, deserted="zero")) == {"birds": [*BIRDS[:6], 0, 0]}


@pytest.mark.parametrize(
    "label, question",
    [("All islands", "summing"), ("Total Orkney", "summing"), ("Observers", "effort"), ("Rain (mm)", "effort")],
)
def test_a_row_that_is_no_site_is_asked_about(label, question):
    lines = [("Holm", *BIRDS), ("Calf", *OTHERS), (label, *[2 * each for each in BIRDS])]
    assert asked(reading(csv(f"Site,{ACROSS}", lines))) == [question]


def test_a_winters_autumn_lies_in_its_first_year():
    file = "Season,Nov,Dec,Jan,Feb\n2005/06,-4.7,6.3,-0.1,4.6\n2006/07,3.6,4.5,4.6,-2.3"
    table = reading(file, kind="climate").study()["climate"].table.set_index(["year", "month"]).squeeze()
    assert (table[2005, 12], table[2006, 1], table[2006, 12]) == (6.3, -0.1, 4.5)


@pytest.mark.parametrize("unit, factor", [("millions", 1e6), ("in Tausend", 1e3), ("hundreds", 100)])
def test_a_stated_multiplier_is_applied(unit, factor):
    assert series(reading(beside(f"Year,Pairs ({unit})", BIRDS))) == {"birds": [factor * each for each in BIRDS]}


def test_a_series_that_changes_its_place_part_way_is_not_spliced_unasked():
    spliced = csv("Year,Loch,Count", [(2000 + at, "Ard" if at < 4 else "Eye", 9 + at * 7 % 5) for at in range(8)])
    assert asked(reading(spliced)) == ["split:Loch"]
    assert set(series(reading(spliced, **{"split:Loch": "apart"}))) == {"Ard", "Eye"}
    in_turn = csv("Year,Teller,Count", [(2000 + at, "AB" if at % 2 else "CD", 9 + at * 7 % 5) for at in range(8)])
    assert not asked(reading(in_turn))


def test_a_lone_se_among_named_series_may_be_a_country():
    table = csv(
        "Year,Norway,Finland,SE", [(2000 + at, 50 + at * 3 % 7, 70 - at * 5 % 9, 61 + at % 3) for at in range(6)]
    )
    assert asked(reading(table)) == ["counts-from"]
    assert set(series(reading(table, counts_from="all"))) == {"Norway", "Finland", "SE"}


def test_some_answer_keeps_birds_of_unknown_name_without_the_other_numbers():
    birds = ["Forest Thrush", "Zenaida Dove", "Mangrove Cuckoo", "Yellow Warbler", "Pearly Thrasher", "Bananaquit"]
    lines = [(2000 + at, at % 2 + 1, *((at * step) % 7 for step in range(1, 7))) for at in range(9)]
    assert set(series(reading(csv(",".join(["Year", "Count", *birds]), lines), counts_from="likely"))) == set(birds)


def test_blanks_in_a_field_sheet_of_species_are_asked_about():
    sheet = "Site,Year,Robin,Wren\nA,2001,3,\nA,2002,,2\nA,2003,,\nB,2001,1,4\nB,2002,2,\n"
    assert asked(reading(sheet)) == ["unlisted"]
    found = series(reading(sheet, unlisted="zero"))
    assert (found["Robin", "A"], found["Wren", "A"], found["Wren", "B"]) == ([3, 0], [0, 2], [4, 0])


@pytest.mark.parametrize("young", ["fledge_brood_size", "total_young", "N fledge"])
def test_a_nests_other_numbers_are_neither_females_nor_birds(young):
    nests = [(2001 + at // 4, f"B{at}", 5, 14 + at % 3, at % 4) for at in range(8)]
    found = reading(csv(f"year,nest,clutch,n_days_nestling,{young}", nests))
    assert rows(found.study(), "breeding") == [(2001, 4, 6), (2002, 4, 6)]


def test_single_nests_are_not_read_as_counts_unasked():
    found = reading(csv("year,nestbox,outflown", [(2001 + at // 4, f"B{at % 4}", at % 5) for at in range(12)]))
    assert (found.main.kind, asked(found)) == ("breeding", ["kind"])


def test_blank_young_are_asked_about_beside_a_few_zeros():
    nests = [(2001 + at // 6, f"B{at}", ("", "", 0, 3, 4, 2)[at % 6]) for at in range(12)]
    assert asked(reading(csv("year,nest,fledged", nests))) == ["blank-young"]


@pytest.mark.parametrize(("heading", "young", "old"), [("age_sex", "JF", "AM"), ("age", 0, 1)])
def test_classes_of_age_tell_the_young_from_adults_of_unknown_age(heading, young, old):
    found = reading(csv(f"ring,year,{heading}", [("A1", 2001, young), ("A2", 2001, old), ("A3", 2002, young)]))
    assert rows(found.study(), "captures", "age") == [(0,), (None,), (0,)]


@pytest.mark.parametrize(("cell", "questions"), [("#DIV/0!", ["blanks"]), ("NA", ["blanks"]), ("-", [])])
def test_an_unknown_cell_of_an_m_array_is_no_zero(cell, questions):
    table = f"release_year,2002,2003,2004,never_seen\n2001,9,{cell},1,30\n2002,NA,8,2,31\n2003,NA,NA,7,33\n"
    assert asked(reading(table)) == questions


def test_a_survey_keeps_the_unit_of_its_heading():
    table = csv("Site,Year,Breeding pairs", [(site, year, 9 + year % 4) for site in "AB" for year in range(2001, 2006)])
    study = reading(table, sum="all").study()
    assert set(study["survey"].table["unit"]) == set(study["counts"].table["unit"]) == {"pairs"}


def test_a_count_for_each_hour_is_neither_a_second_count_nor_the_effort():
    lines = [(2001 + at, count, 8, count / 8) for at, count in enumerate((0, 4, 6, 0, 2))]
    assert list(series(reading(csv("year,how_many,hours,birds_by_hour", lines))).values()) == [[0, 4, 6, 0, 2]]


def test_a_fate_beside_a_date_of_finding_is_that_of_the_finding():
    records = [
        ("A1", 2001, 2003, "dead"),
        ("A2", 2001, 2004, "alive"),
        ("A3", 2002, "", ""),
        ("A4", 2002, 2002, "shot"),
    ]
    study = reading(csv("ring,year,recovery year,condition", records)).study()
    dead_by = [("A1", 2001, 2004), ("A2", 2001, None), ("A3", 2002, None), ("A4", 2002, 2003)]
    assert rows(study, "recoveries", "individual", "year", "dead_by") == dead_by
    assert ("A2", 2004) in rows(study, "captures", "individual", "year")


def test_records_in_unknown_words_are_asked_their_kind_and_then_their_column():
    nests = [(2001 + at // 6, f"K{at}", f"F{at % 5}", f"M{at % 4}", 6 + at % 3, at % 6) for at in range(12)]
    table = csv("year,PL,RW,RM,AE,PU", nests)
    assert asked(reading(table)) == ["kind"] and "breeding" in reading(table).questions[0].options
    assert "fledglings-from" in asked(reading(table, kind="breeding"))
    found = reading(table, kind="breeding", fledglings_from="PU")
    assert found.datasets["breeding"].table["fledglings"].tolist() == [15, 15]


def test_species_and_strata_that_split_the_rows_only_together_are_not_pooled():
    lines = [
        (bird, year, part, 50 + year % 7 * part) for year in YEARS for bird in ("amwi", "nopi") for part in range(6)
    ]
    assert set(asked(reading(csv("abbrev,yr,stratum,popn_est", lines)))) == {"split:abbrev", "split:stratum"}


def test_a_few_remarks_name_no_population():
    lines = [(year, place, 40 + year % 9, "") for place in ("Ard", "Eye") for year in YEARS]
    found = reading(csv("Year,Eiland,Pairs,Opm", [*lines, (2009, "Ard", 44, "late"), (2009, "Eye", 41, "wet")]))
    assert set(series(found)) == {"Ard", "Eye"}


def test_rows_without_a_site_can_be_kept():
    table = "Species,Colony,Year,Count\nMurre,Digges,2001,50\nMurre,Digges,2002,55\nFulmar,,2001,9\nFulmar,,2002,7\n"
    assert series(reading(table, unnamed="own"))["Fulmar", "Unnamed"] == [9, 7]


def test_a_file_named_after_a_rate_is_not_counts_unasked():
    table = csv("Year,Marion,Gough Island", [(year, 0.3 + year % 5 / 9, 0.4 + year % 3 / 7) for year in YEARS])
    assert asked(reading(table, name="Breeding success.csv")) == ["kind"]


def test_the_sentence_counts_only_the_nests_whose_outcome_is_known():
    nests = [(2001 + at // 6, f"B{at}", ("NA", 0, 0, 3, 4, 2)[at % 6]) for at in range(12)]
    assert "10 nests with 18 fledglings" in reading(csv("year,nest,fledged", nests)).main.sentence


def test_an_unknown_cause_beside_a_date_of_finding_is_a_death_unless_the_user_says_otherwise():
    table = csv("ring,year,recovery year,circumstances", [("A1", 2001, 2003, "shot"), ("A2", 2001, 2004, "oiled")])
    assert asked(found := reading(table)) == ["dead"]
    assert found.datasets["recoveries"].table["dead_by"].tolist() == [2004, 2005]
    assert rows(reading(table, dead="none").study(), "recoveries", "dead_by") == [(2004,), (None,)]


def test_a_row_for_a_finding_alone_is_no_capture():
    table = "Ring,Year,Status,Date found\nA1,2005,ringed,\nA2,2005,ringed,\nA1,2007,dead,2007-11-20\n"
    assert "captures" not in reading(table).study()


def test_n_beside_r_is_a_new_bird_and_not_a_dead_one():
    study = reading("Ring,Year,New_Recap\nA1,2005,N\nA2,2005,N\nA1,2006,R\n").study()
    assert len(study["captures"].table) == 3 and "recoveries" not in study


def test_a_row_for_each_parent_need_not_count_the_nest_twice():
    lines = [(2001 + at // 4, f"B{at}", at % 4) for at in range(8) for _parent in range(1 + (at % 4 > 1))]
    assert asked(reading(table := csv("year,box,fledged", lines))) == ["revisited"]
    assert rows(reading(table, revisited="last").study(), "breeding") == [(2001, 4, 6), (2002, 4, 6)]


def test_mean_young_are_not_those_of_one_nest():
    table = csv("year,mean_fledge,sampled", [(year, 4.5, 10 + 2 * (year % 3)) for year in YEARS])
    assert "females-from" in asked(reading(table))
    assert rows(reading(table, females_from="sampled").study(), "breeding")[0] == (2001, 10, 45)


def test_numbered_flocks_can_be_kept_apart():
    table = csv("flock,year,count", [(flock, year, 90 * flock + year % 7) for flock in (1, 2, 3) for year in YEARS])
    assert "split:flock" in asked(reading(table))
    assert len(series(reading(table, counts_from="count", **{"split:flock": "apart"}))) == 3


def test_mo_among_the_codes_of_states_is_no_month():
    lines = [(year, *(20 + year * step % 31 for step in range(2, 8))) for year in YEARS]
    assert set(series(reading(csv("Year,AL,GA,KY,MO,NV,WY", lines)))) == {"AL", "GA", "KY", "MO", "NV", "WY"}


@pytest.mark.parametrize(
    ("headings", "line", "kind"),
    [
        ("ID,Year,Young,Tarsus", lambda at: (at % 5, 2001 + at // 4, at % 3, 20.1 + at % 5), "captures"),
        ("id,year,sex,score", lambda at: (at % 5, 2001 + at // 4, "MF"[at % 5 % 2], at % 3), "captures"),
        ("Year,n_nests,BREED_SUCC", lambda at: (2001 + at, 40 + at * 3 % 7, 0.4 + at % 3 / 10), "breeding"),
        ("Observation,C,Hatched,Year", lambda at: (at * 7 % 16 + 3, 8 + at % 3, at % 7, 2001 + at // 6), "breeding"),
    ],
)
def test_a_column_of_another_kind_of_table_makes_the_kind_a_question(headings, line, kind):
    (question,) = reading(csv(headings, map(line, range(16)))).questions
    assert (question.id, kind in question.options) == ("kind", True)


def test_a_habitat_that_is_the_only_place_is_not_pooled_unasked():
    lines = [(f"{2001 + at // 4}-05-{at % 4 + 1:02}", ("oak", "juniper")[at % 2], at + 1) for at in range(8)]
    text = csv("Date,Habitat,Count", lines)
    assert asked(reading(text, repeats="max")) == ["split:Habitat"]
    assert series(reading(text, repeats="max", **{"split:Habitat": "apart"})) == {"juniper": [4, 8], "oak": [3, 7]}


def test_a_count_that_is_marked_takes_the_place_of_the_series_that_were_found():
    text = csv("Year,North,South", [(2001 + at, 5 + at * 3 % 4, 9 - at % 3) for at in range(4)])
    assert list(series(reading(text, **{"column:South": "count"})).values()) == [[9, 8, 7, 9]]


def test_row_numbers_are_never_the_counts_when_years_repeat():
    lines = [
        (at, "Shag", year, count) for at, year, count in zip(range(1, 10), [*YEARS, 2008], [*BIRDS, 90], strict=True)
    ]
    assert series(reading(csv(",species,year,pop", lines), repeats="max")) == {"Shag": BIRDS}


def test_a_mean_of_other_columns_may_be_the_count():
    file = beside("year,Anna,Ben,Average", [n - 9 for n in BIRDS], [n + 9 for n in BIRDS], BIRDS)
    assert asked(reading(file)) == ["counts-from"]
    assert series(reading(file, counts_from="Average")) == {"birds": BIRDS}


def test_weather_with_row_numbers_is_weather():
    file = csv(",year,temperature", [(at, year, at / 7 - 0.5) for at, year in enumerate(YEARS, 1)])
    assert list(reading(file).study().datasets) == ["climate"]


def test_counts_that_run_one_two_three_are_kept_where_there_are_no_others():
    assert series(reading(beside("year,females", range(1, 9)))) == {"birds": list(range(1, 9))}
