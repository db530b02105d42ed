"""What is added to a study continues it, and what birddash writes reads back."""

import runpy
import zipfile

import numpy as np
import pytest

from birddash.data import Dataset, Season, Study, climate_of, read
from birddash.data.editing import Edit, edited, rows_as_text
from birddash.data.export import as_written, to_text
from birddash.data.merge import credits_of, merge_studies, with_rows
from birddash.data.names import download_stem
from birddash.data.reading import Source, examine
from birddash.data.reading.belonging import for_study, subject_of
from birddash.report import make_report, report_bundle

WREN = "year,count\n2021,10\n2022,12\n2023,11\n"
NEXT = "year,count\n2024,15\n"
CREDIT = "A. Author (2020). Licence: CC BY 4.0."


def reading(study, files, **answers):
    answers = {name.replace("_", "-"): value for name, value in answers.items()}
    sources = [Source(name, text.encode()) for name, text in files.items()]
    return for_study(examine(sources, answers, lenient=True), study, "", answers)


def saved(study, files, **answers):
    new = reading(study, files, **answers).study()
    return study.with_datasets(*new.datasets.values()) if study else new


def rows(study, kind="counts"):
    return [" ".join(filter(None, row)) for row in rows_as_text(study[kind].table)]


def asked(study, files):
    return " ".join(each.wording for each in reading(study, files).questions)


@pytest.fixture
def wren():
    return saved(None, {"Wren.csv": WREN})


@pytest.mark.parametrize(
    "name", ["Wren2024.csv", "Pasted cells", "Pasted cells 2", "wren_counts_2023-24 (1).csv", "counts.csv", "2024.txt"]
)
def test_next_years_counts_extend_the_series(wren, name):
    assert rows(saved(wren, {name: NEXT})) == ["Wren 2021 10", "Wren 2022 12", "Wren 2023 11", "Wren 2024 15"]


def test_a_series_named_after_an_earlier_years_file_is_continued_too():
    held = Study.of("Garden", [Dataset.of("counts", {"population": ["Wren2023", "Robin"], "year": 2023, "count": 4})])
    assert rows(saved(held, {"Wren2024.csv": NEXT})) == ["Robin 2023 4", "Wren2023 2023 4", "Wren2023 2024 15"]
    assert "Whose counts are these?" in asked(held, {"Pasted cells": NEXT})
    assert rows(saved(held, {"Pasted cells": NEXT}, series="=Robin"))[1] == "Robin 2024 15"


def test_a_file_named_after_something_else_is_asked_about_unless_it_names_its_population(wren):
    assert "Whose counts are these?" in asked(wren, {"Robin.csv": NEXT})
    assert list(saved(wren, {"Robin.csv": NEXT}, series="new").populations) == ["Robin", "Wren"]
    assert len(saved(wren, {"Wren.csv": NEXT}, series="new").populations) == 2
    assert list(saved(wren, {"Wren.csv": "population,year,count\nRobin,2024,3"}).populations) == ["Robin", "Wren"]


def test_a_survey_of_one_species_is_continued():
    study = saved(None, {"Skylark.csv": "site,year,count\nA,2022,1\nB,2022,2\nA,2023,3\nB,2023,4"}, kind="survey")
    study = saved(study, {"Skylark 2024.csv": "site,year,count\na,2024,5\nB,2024,6"}, kind="survey")
    assert rows(study, "survey")[:3] == ["Skylark A 2022 1", "Skylark A 2023 3", "Skylark A 2024 5"]


@pytest.mark.parametrize(
    ("files", "name", "population"),
    [
        ({"Wren2023.csv": WREN, "Wren2024.csv": NEXT}, "Wren", "Wren"),
        ({"counts.csv": WREN}, "Counts 2021–2023", "Population"),
        ({"counts.csv": "population,year,count\nDipper,2020,4"}, "Dipper", "Dipper"),
        ({"weather.csv": "year,temp\n2021,3", "Kjøttmeis_på_Ås.csv": WREN}, "Kjøttmeis på Ås", "Kjøttmeis på Ås"),
        ({"breeding.csv": "year,females,fledglings\n2021,3,9", "counts.csv": WREN}, "Counts 2021–2023", "Population"),
    ],
)
def test_a_new_study_and_its_population_get_sensible_names(files, name, population):
    study = saved(None, files)
    assert (study.name, list(study.populations)) == (name, [population])


@pytest.mark.parametrize(
    "name",
    [
        "Black-tailed Godwit",
        "Plot 12",
        "New Forest wrens",
        "Newt pond",
        "Table Mountain",
        "Tree pipit",
        "Simulated tit",
    ],
)
def test_a_real_name_is_left_whole(name):
    assert subject_of(f"{name} 2024") == name


def test_years_that_disagree_are_asked_about(wren):
    files = {"Wren2024.csv": "year,count\n2023,14\n2024,15"}
    assert "“Wren, 2023” (count 11 and 14)" in asked(wren, files)
    assert rows(saved(wren, files, overlap_counts="last"))[2:] == ["Wren 2023 14", "Wren 2024 15"]
    assert rows(saved(wren, files, overlap_counts="first"))[2:] == ["Wren 2023 11", "Wren 2024 15"]


@pytest.mark.parametrize(
    ("answer", "counts"), [("last", [9, np.nan, 11]), ("filled", [9, 12, 11]), ("first", [10, 12, 11])]
)
def test_a_count_corrected_to_na_is_asked_about(wren, answer, counts):
    files = {"Wren.csv": "year,count\n2021,9\n2022,NA\n2023,11"}
    assert "blank in 1 of the study's rows, such as “Wren, 2022” (count 12)" in asked(wren, files)
    np.testing.assert_array_equal(saved(wren, files, overlap_counts=answer)["counts"].table["count"], counts)


def test_a_blank_is_a_correction_in_any_table_but_a_missing_column_is_none():
    study = saved(None, {"w.csv": "year,Temp,rain\n2021,3,700\n2022,4,800"})
    study = saved(study, {"w.csv": "year,temp\n2021,NA\n2022,4\n2023,5"}, overlap_climate="last")
    assert rows(study, "climate") == ["2021 700", "2022 4 800", "2023 5"]


def test_a_corrected_count_loses_the_standard_error_of_the_old_one():
    study = saved(None, {"Wren.csv": "year,count,se\n2021,10,2\n2022,12,3"})
    assert rows(saved(study, {"Wren.csv": "year,count\n2021,10\n2022,40"}, overlap_counts="last")) == [
        "Wren 2021 10 2",
        "Wren 2022 40",
    ]


@pytest.mark.parametrize(
    ("answer", "row"),
    [
        ("convert", "Wren 2024 15 pairs"),
        ("same", "Wren 2024 30 pairs"),
        ("apart", "Wren (individuals) 2024 30 individuals"),
    ],
)
def test_individuals_join_a_series_of_pairs_only_as_the_user_says(answer, row):
    pairs, files = saved(None, {"Wren.csv": WREN.replace("count", "pairs")}), {"Wren.csv": "year,individuals\n2024,30"}
    assert "is of pairs, but the new counts are of individuals" in asked(pairs, files)
    assert rows(saved(pairs, files, unit_individuals_as_pairs=answer))[-1] == row
    assert rows(saved(pairs, {"Wren.csv": "year,count\n2020,8"}))[0] == "Wren 2020 8 pairs"


def test_names_that_differ_in_case_alone_are_one_also_when_they_arrive_apart(wren):
    assert list(saved(wren, {"x.csv": "population,year,count\nWREN,2024,3"}).populations) == ["Wren"]
    typed = edited(wren["counts"], [Edit(None, {"population": "wren", "year": "2024", "count": "3"})])
    assert set(typed.table["population"]) == {"Wren"}
    survey = Dataset.of("survey", {"species": "Wren", "site": ["North Wood", "a", "A"], "year": 2020, "count": 1})
    study = saved(Study.of("Wood", [survey]), {"s.csv": "site,latitude,longitude\nnorth wood,60,8\na,61,8\nA,62,8"})
    assert set(study["sites"].table["site"]) == {"North Wood", "a", "A"}


def test_a_credit_outlasts_every_addition(wren):
    study = wren.with_datasets(Dataset("counts", wren["counts"].table, CREDIT))
    for year in range(2000, 2015):
        study = saved(study, {f"Wren{year}.csv": f"year,count\n{year},3"})
    study = merge_studies("All", [with_rows(study, wren["counts"]), wren])
    assert credits_of(study.datasets.values()) == [CREDIT]


DOUBTFUL = [
    Dataset.of(
        "counts", {"population": "Wren", "year": range(2010, 2020), "count": [40, 52, 47, 999, 55, 43, 50, 58, 49, 45]}
    ),
    Dataset.of(
        "counts", {"population": "Wren", "year": range(2010, 2020), "count": np.log(np.arange(40, 50)).round(2)}
    ),
]


@pytest.mark.parametrize("dataset", DOUBTFUL)
def test_a_download_and_a_bundle_read_back_without_a_question(dataset, tmp_path):
    assert asked(None, {"Wren.csv": to_text(dataset)})
    assert saved(None, {"any.csv": "\ufeff" + to_text(dataset)})["counts"].digest == dataset.digest
    (tmp_path / "b.zip").write_bytes(report_bundle(make_report(Study.of("Wren", [dataset]), cards=["growth-models"])))
    zipfile.ZipFile(tmp_path / "b.zip").extractall(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        runpy.run_path(str(tmp_path / "repeat.py"), run_name="__main__")
    assert read(tmp_path / "data/counts.csv")["counts"].digest == dataset.digest


def test_every_digit_and_name_reads_back():
    names = ["NA", "=1+1", "007", 'a, "b"'] * 50
    dataset = Dataset.of(
        "counts", {"population": names, "year": range(200), "count": np.random.default_rng(1).lognormal(0, 9, 200)}
    )
    assert as_written("counts", to_text(dataset).encode(), "").digest == dataset.digest


def test_a_download_keeps_its_letters():
    assert download_stem("Kjøttmeis på A\u030as") == "Kjøttmeis-på-Ås"
    assert download_stem('../"\r\n') == "data"


MONTHLY = "year,month,temperature\n" + "".join(
    f"{y},{m},{m + y % 7}.5\n" for y in range(2001, 2009) for m in range(1, 13)
)


@pytest.mark.parametrize(("heading", "name"), [("nao", "nao"), ("Temperature", "temperature (yearly)")])
def test_a_yearly_climate_leaves_the_monthly_record_whole(heading, name):
    monthly = saved(None, {"w.csv": MONTHLY})
    both = saved(monthly, {"y.csv": f"year,{heading}\n" + "".join(f"{y},-{y % 5}.5\n" for y in range(2001, 2009))})
    for study in (both, saved(None, {"climate.csv": to_text(both["climate"])})):
        july = climate_of(study["climate"], "temperature", season=Season(7, 7))
        assert july.values.tolist() == [7.5 + year % 7 for year in range(2001, 2009)]
        assert climate_of(study["climate"], name).values.tolist() == [-0.5 - year % 5 for year in range(2001, 2009)]


@pytest.mark.parametrize(
    ("held", "added", "columns"),
    [
        ("Temperature", "temperature (°C)", 1),
        ("rain_mm", "Rain", 1),
        ("Temp (°C)", "Temp (°F)", 2),
        ("Temp", "Temp max", 2),
    ],
)
def test_a_variable_that_only_states_its_unit_is_the_same(held, added, columns):
    study = saved(saved(None, {"a.csv": f"year,{held}\n2021,3.5"}), {"b.csv": f"year,{added}\n2022,4.5"})
    assert list(study["climate"].table) == ["year", held, added][: columns + 1]


def test_a_count_corrected_in_the_grid_loses_its_error_unless_that_is_corrected_too():
    counts = saved(None, {"Wren.csv": "year,count,se\n2021,10,2\n2022,12,3"})["counts"]
    first, second = (dict(zip(counts.table, row, strict=True)) for row in rows_as_text(counts.table))
    changed = edited(counts, [Edit(first, first | {"count": "40"}), Edit(second, second | {"count": "9", "se": "1"})])
    assert [row[2:] for row in rows_as_text(changed.table)] == [["40", ""], ["9", "1"]]


@pytest.mark.parametrize(
    "text",
    [
        "Adult survival,Age at first breeding\n0.45,1",
        "Trait,Value\nAdult survival (%),45\nAge at first breeding,1",
        "Adult survival,0.45\nAge at first breeding,1",
    ],
)
def test_traits_that_name_no_species_are_those_of_the_one_bird(text):
    counts = {"a.csv": "species,year,count\nParus major,2021,10"}
    for study in (saved(saved(None, counts), {"notes.csv": text}), saved(None, {**counts, "notes.csv": text})):
        assert rows(study, "life_history") == ["Parus major 1 0.45"]


def test_a_survey_that_names_no_species_is_of_the_studys(wren):
    files = {"county.csv": "site,year,count\nA,2022,1\nB,2022,2"}
    assert (
        saved(wren, files).survey.species == saved(saved(wren, files), {"more.csv": files["county.csv"]}).survey.species
    )
    assert list(saved(wren, files).survey.species) == ["Wren"]
    two = saved(None, {"a.csv": "year,Wren,Robin\n2021,10,4"})
    assert "Whose counts are these?" in asked(two, files)


@pytest.mark.parametrize("text", [WREN, "year,temperature\n2021,3.5\n2022,4.5"])
def test_the_credit_in_a_download_comes_back_as_its_source(text):
    (dataset,) = saved(None, {"Wren.csv": text}).datasets.values()
    (again,) = saved(None, {"any.csv": to_text(dataset, [CREDIT])}).datasets.values()
    assert (again.digest, again.source) == (dataset.digest, CREDIT)
