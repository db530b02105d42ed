"""A table of survival by age is read as people write it, and refused where its rates cannot be."""

import pytest

from birddash.data import AgeTable, DataError, YearlyRate
from birddash.data.age_table import age_dataset, age_tables_of
from birddash.data.editing import Edit, edited
from birddash.data.export import to_text
from tests.files.making import reading

TIDY = (
    "rate,mean,sd\nage_first_breeding,2,\nproductivity,1.25,0.3\n"
    "survival_0,0.5,0.1\nsurvival_1,0.75,0.06\nsurvival_adult,0.85,0.04\n"
)
RATES = [(1.25, 0.3), (0.5, 0.1), (0.75, 0.06), (0.85, 0.04)]
SPELLINGS = {
    "tidy": TIDY,
    "decimal commas": TIDY.replace(",", ";").replace(".", ","),
    "no headings": TIDY.partition("\n")[2],
    "the adults' survival repeated": TIDY + "survival_2,0.85,0.04\n",
    "words and percent": "Parameter,Value,Standard deviation\nAdult survival,85,4\nAge at first breeding,2,\n"
    "Survival 0-1,50,10\nSurvival 1 to 2,75%,6%\nBreeding success,1.25,0.3\n",
}


def table_of(text):
    (table,) = reading(text).study().age_tables.values()
    return table


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_rates(text):
    assert [(rate.mean, rate.sd) for rate in table_of(text).rates.values()] == RATES


def test_sites_named_like_survivals_are_sites():
    assert list(reading("site,x,y\nS0,1,2\nS1,3,4\nS2,5,7\n").study().datasets) == ["sites"]


def test_a_standard_error_is_not_taken_for_variation_between_years():
    assert {rate.sd for rate in table_of(TIDY.replace(",sd", ",se")).rates.values()} == {0}


def test_survival_in_percent_beside_small_sds_is_a_question():
    text = TIDY.replace("0.5,", "50,").replace("0.75,", "75,").replace("0.85,", "85,")
    assert [question.id for question in reading(text).questions] == ["sd-percent"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.85,0.04", "0.85,0.4", "survival_adult cannot have an sd of 0.4. With a mean of 0.85 .* under 0.357"),
        ("breeding,2", "breeding,3", "no row for survival_2"),
        ("breeding,2", "breeding,1", "survival_1 differs from survival_adult"),
        ("breeding,2", "breeding,2.5", "whole number"),
        ("survival_1,", "survival 1-3,", "A rate is .*row 5"),
        ("survival_1,", "survival_0,", "more than one row"),
        ("1.25,", ",", "A value is needed"),
    ],
)
def test_rates_that_cannot_be_are_refused_by_name(old, new, message):
    with pytest.raises(DataError, match=message):
        table_of(TIDY.replace(old, new))


def test_tables_survive_export_with_their_sources():
    slow = AgeTable("Slow", YearlyRate(0.3, 0.1, "Nest checks"), (YearlyRate(0.9, 0.02),) * 11, YearlyRate(0.97))
    dataset = age_dataset([slow, table_of(TIDY)])
    again = reading(to_text(dataset)).study()["age_table"]
    assert again.digest == dataset.digest
    assert age_tables_of(again)["Slow"] == slow


def test_an_edit_is_held_to_the_same_rules():
    study = reading(TIDY).study()
    (name,) = study.age_tables
    was = {"population": name, "rate": "survival_adult", "mean": "0.85", "sd": "0.04", "source": ""}
    assert age_tables_of(edited(study["age_table"], [Edit(was, was | {"mean": "0.9"})]))[name].adult.mean == 0.9
    with pytest.raises(DataError, match="between 0 and 1"):
        edited(study["age_table"], [Edit(was, was | {"mean": "1.2"})])
