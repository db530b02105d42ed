"""Tables of estimates: the size is told from the sample behind it, and its error is kept in any form. All invented."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.files.making import asked, csv, notes, reading, rows

YEARS = range(2001, 2011)
SIZES = [412, 398, 405, 371, 366, 340, 352, 318, 301, 296]
ERRORS = [31, 28, 35, 30, 26, 29, 24, 27, 22, 25]
SAMPLES = [14, 12, 17, 18, 16, 21, 19, 24, 23, 26]
Z95, Z85 = 1.959964, 1.439531


def table(headings, cells, mark=","):
    """`cells` makes a row from the size, its standard error and the size of the sample."""
    lines = ((year, *cells(*rest)) for year, *rest in zip(YEARS, SIZES, ERRORS, SAMPLES, strict=True))
    return csv(f"Year,{headings}", lines, mark)


def column(found, name):
    return [value for (value,) in rows(found.study(), "counts", name)]


def limits(size, error, z=Z95):
    return f"{size - z * error:.2f}", f"{size + z * error:.2f}"


WITH_ERRORS = {
    "Estimate,SE,n": lambda size, se, n: (size, se, n),
    "n,mean,sd,se": lambda size, se, n: (n, size, round(se * n**0.5), se),
    "Nhat,SE(Nhat),n": lambda size, se, n: (size, se, n),
    "Estimate,n,Standard error": lambda size, se, n: (size, n, se),
    "Index,SE,Smoothed,Squares": lambda size, se, n: (size, se, 500 - 5 * n, n),
    "fitted,se_fit,imputed,se_imp": lambda size, se, n: (size + n, se - 9, size, se),
    "n_routes,abundance_est,abundance_se": lambda size, se, n: (n, size, se),
    "Population size,SE,Number of flights": lambda size, se, n: (size, se, n),
    "Pairs,Pairs (SE)": lambda size, se, n: (size, se),
    "Count,CV": lambda size, se, n: (size, f"{se / size:.5f}"),
    "Count,CV (%)": lambda size, se, n: (size, f"{100 * se / size:.4f}"),
    "Count,%SE": lambda size, se, n: (size, f"{100 * se / size:.4f}"),
    "Estimate,LCL,UCL": lambda size, se, n: (size, *limits(size, se)),
    "Pairs,Lower 95% CI,Upper 95% CI": lambda size, se, n: (size, *limits(size, se)),
    "est,est_ll85,est_ul85": lambda size, se, n: (size, *limits(size, se, Z85)),
    "mean,2.5%,97.5%,Rhat": lambda size, se, n: (size, *limits(size, se), 1),
    "Index,Index_q_0.025,Index_q_0.975,obs_mean,nrts": lambda size, se, n: (size, *limits(size, se), size - n, n),
    "Estimate,95% CI": lambda size, se, n: (size, "–".join(limits(size, se))),
    "Pairs,95% CI": lambda size, se, n: (size, f"{Z95 * se:.2f}"),
    "Pairs (95% CI)": lambda size, se, n: (f"{size} ({'-'.join(limits(size, se))})",),
    "Pairs ± SE": lambda size, se, n: (f"{size} ± {se}",),
    "Pairs (SE)": lambda size, se, n: (f"{size} ({se})",),
}


@pytest.mark.parametrize("headings", WITH_ERRORS)
def test_the_estimate_and_its_standard_error_are_found(headings):
    found = reading(table(headings, WITH_ERRORS[headings]))
    assert column(found, "count") == SIZES
    assert column(found, "se") == pytest.approx(ERRORS, abs=0.01)
    assert set(column(found, "population")) == {"birds"}


@given(st.permutations(["Estimate", "SE", "n", "Year"]))
def test_the_order_of_the_columns_makes_no_difference(order):
    columns = {"Year": YEARS, "Estimate": SIZES, "SE": ERRORS, "n": SAMPLES}
    found = reading(csv(",".join(order), zip(*(columns[each] for each in order), strict=True)))
    assert (column(found, "count"), column(found, "se")) == (SIZES, ERRORS)


@pytest.mark.parametrize(
    ("headings", "cells", "answer"),
    [
        ("Estimate", lambda size, se, n: (f"{size} ± {se}",), "se"),
        ("Estimate,Lower,Upper", lambda size, se, n: (size, *limits(size, se)), "95"),
    ],
)
def test_an_interval_of_no_stated_kind_is_used_only_once_the_user_names_it(headings, cells, answer):
    found = reading(table(headings, cells))
    assert column(found, "count") == SIZES and "se" not in found.study()["counts"].table
    assert [each.value for each in found.decisions if each.id == "interval" and each.prominent] == ["unused"]
    assert column(reading(table(headings, cells), interval=answer), "se") == pytest.approx(ERRORS, abs=0.01)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Robin,SE,Wren,SE", lambda size, se, n: (size, se, 2 * size, n)),
        ("Robin,Wren,Wren SE,Robin SE", lambda size, se, n: (size, 2 * size, n, se)),
    ],
)
def test_each_series_keeps_its_own_errors(headings, cells):
    assert column(reading(table(headings, cells)), "se") == ERRORS + SAMPLES


def test_the_error_of_another_quantity_is_not_the_counts():
    found = reading(table("Pairs,Productivity,SE", lambda size, se, n: (size, n / 40, se / 400)))
    assert "se" not in found.study()["counts"].table and "“SE”" in notes(found)


def test_se_beside_other_points_of_the_compass_is_a_place():
    found = reading(table("NE,NW,SE", lambda size, se, n: (size, n, se)))
    assert column(found, "count") == SIZES + SAMPLES + ERRORS


def test_errors_follow_their_counts_out_of_thousands_and_logarithms():
    thousands = reading(table("Count (thousands),SE", lambda size, se, n: (size / 100, se / 100)))
    assert column(thousands, "se") == pytest.approx([10 * each for each in ERRORS])
    logs = table("ln count,SE", lambda size, se, n: (f"{math.log(size):.6f}", f"{se / size:.6f}"))
    assert column(reading(logs, scale="ln"), "se") == pytest.approx(ERRORS, abs=0.01)


@pytest.mark.parametrize(
    "effort",
    [
        "Sites",
        "Sample size",
        "N transects",
        "No. of colonies",
        "Number of counters",
        "Leks counted",
        "Anzahl Flächen",
        "Km walked",
        "Area surveyed (km2)",
        "Net metres",
    ],
)
@pytest.mark.parametrize("birds", ["Curlew", "Index", "Number of birds"])
def test_what_was_sampled_is_no_population(effort, birds):
    found = reading(table(f"{effort},{birds}", lambda size, se, n: (n, size)))
    assert column(found, "count") == SIZES and f"“{effort}”" in notes(found)


@pytest.mark.parametrize("headings", ["Km 4,Km 9", "Nests in colonies,Lone nests", "Area 1,Area 2"])
def test_names_that_only_resemble_effort_or_limits_stay(headings):
    found = reading(table(headings, lambda size, se, n: (n, size)))
    assert sorted(column(found, "count")) == sorted(SIZES + SAMPLES)


@pytest.mark.parametrize(
    ("headings", "answer", "sizes"),
    [("Index,n", "Index", SIZES), ("Curlew,n", "Curlew", SIZES), ("Curlew,n", "n", SAMPLES), ("Index,N", "N", SAMPLES)],
)
def test_two_columns_with_as_good_a_claim_are_asked_about(headings, answer, sizes):
    file = table(headings, lambda size, se, n: (size, n))
    assert asked(reading(file)) == ["counts-from"]
    assert column(reading(file, counts_from=answer), "count") == sizes


def test_n_after_several_names_may_be_the_sample_of_them_all():
    file = table("Robin,Wren,n", lambda size, se, n: (size, se, n))
    assert column(reading(file, counts_from="others"), "count") == SIZES + ERRORS


def test_an_unknown_name_beside_an_estimate_and_its_error_is_not_dropped():
    assert asked(reading(table("Pairs,SE,Fossekall", lambda size, se, n: (size, se, n)))) == ["counts-from"]


def test_a_survey_keeps_its_errors_and_a_sum_of_sites_adds_their_variances():
    found = reading("Site,Year,Count,SE\nA,2001,40,3\nB,2001,50,4\nA,2002,45,\nB,2002,55,5", sum="all").study()
    assert rows(found, "survey", "site", "se") == [("A", 3), ("A", None), ("B", 4), ("B", 5)]
    assert rows(found, "counts", "count", "se") == [(90, 5), (100, None)]
    assert found.survey.counts("birds").series("B").se.tolist() == [4, 5]


def test_raw_counts_never_take_the_errors_of_an_estimate():
    file = table("Count,Estimate,SE", lambda size, se, n: (n, size, se))
    assert asked(reading(file)) == ["counts-from"]
    assert column(reading(file, counts_from="Estimate"), "se") == ERRORS
    assert "se" not in reading(file, counts_from="Count").study()["counts"].table


def test_an_index_or_density_made_from_the_counts_raises_no_question():
    assert column(reading(table("N,Index", lambda size, se, n: (size, round(size / 4.12)))), "count") == SIZES
    lines = [
        (site, y, n, round(n / area, 1))
        for site, area in (("A", 3), ("B", 8))
        for y, n in zip(YEARS, SIZES, strict=True)
    ]
    assert rows(reading(csv("Site,Year,n,Density", lines)).study(), "survey", "count") == [(n,) for n in SIZES * 2]


@pytest.mark.parametrize("headings", ["Best estimate,Min,Max", "Curlew,Minimum,Maximum"])
def test_the_least_and_most_around_a_count_are_no_populations(headings):
    assert column(reading(table(headings, lambda size, se, n: (size, size - se, size + n))), "count") == SIZES


@pytest.mark.parametrize("headings", ["Visit 1,Visit 2,Max", "Count 1,Count 2,Peak", "Early visit,Late visit,Mean"])
def test_a_column_for_each_visit_is_one_population(headings):
    file = table(headings, lambda size, se, n: (size - se, size, size))
    assert asked(reading(file)) == ["repeats"]
    assert column(reading(file, repeats="max"), "count") == SIZES
    assert len(set(column(reading(file, visits="apart"), "population"))) == 2


def test_a_unit_in_square_brackets_and_a_label_total_in_every_row_lose_nothing():
    assert column(reading(table("Population [pairs]", lambda size, se, n: (size,))), "count") == SIZES
    file = csv("Label,Year,Count", (("Total", *row) for row in zip(YEARS, SIZES, strict=True)))
    assert column(reading(file), "count") == SIZES


def test_a_question_that_an_estimate_and_its_limits_all_raise_is_put_once():
    text = table("Estimate,LCL,UCL", lambda size, se, n: (f"2.{size}", f"1.{size}", f"3.{size}"), ";")
    (question,) = [each.wording for each in reading(text).questions]
    assert question.count("Which is the decimal mark?") == 1
    assert all(f"column “{each}”" in question for each in ("Estimate", "LCL", "UCL"))
