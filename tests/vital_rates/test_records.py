"""The checks before a fit."""

import numpy as np
import pandas as pd
import pytest

from birddash.analysis.state_space import course_of
from birddash.analysis.vital_rates.problem import prepare
from birddash.data import DataError
from tests.vital_rates.studies import field_tables, m_array_table, study_of, with_cell

TABLES = field_tables(years=12)
M_ARRAY = m_array_table(TABLES["captures"])


def with_m_array(table):
    return {"captures": None, "m_array": table}


def shifted(kind, by):
    return {kind: TABLES[kind].assign(year=TABLES[kind].year + by)}


def test_histories_and_their_m_array_are_the_same_records():
    counted, summed = (prepare(study_of(TABLES, **each)).live["adult"] for each in ({}, with_m_array(M_ARRAY)))
    assert counted.recaptures.sum() > 100
    np.testing.assert_array_equal(counted.recaptures, summed.recaptures)
    np.testing.assert_array_equal(counted.never_seen, summed.never_seen)


@pytest.mark.parametrize(
    ("replaced", "words"),
    [
        ({"recruits": with_cell(TABLES["recruits"], 2004, recruited=151)}, "2004: more young were recruited"),
        ({"recruits": with_cell(TABLES["recruits"], 2004, recruited=0.2)}, "2004: .* whole numbers"),
        ({"breeding": with_cell(TABLES["breeding"], 2007, females=0)}, "2007: there are fledglings but no females"),
        ({"breeding": with_cell(TABLES["breeding"], 2007, fledglings=1e6)}, "2007: over 100 fledglings"),
        (with_m_array(with_cell(M_ARRAY, 2005, **{"2003": 2})), "2005 has birds recaptured in or before"),
        (with_m_array(with_cell(M_ARRAY, 2005, **{"2006": 500})), "does not add up, 2006"),
        (with_m_array(with_cell(M_ARRAY, 2005, **{"2006": 1.5})), "2005 holds a number that is not a whole"),
        (with_m_array(with_cell(M_ARRAY, 2005, never_seen=np.nan)), "2005 does not say how many"),
        (with_m_array(M_ARRAY.assign(released=1)), "2000 does not add up"),
        (shifted("breeding", 30), "None of the breeding records .* from 2000–2011.* of 2030–2041 lie outside"),
        (shifted("captures", -30), "None of the adult captures .* lie outside"),
        ({"captures": TABLES["captures"].drop_duplicates("individual")}, "no bird that was met again"),
        ({"counts": TABLES["counts"][:4]}, "5 or more counts"),
        ({kind: table.query("year < 2004") for kind, table in TABLES.items() if kind != "counts"}, "only 4 years"),
        ({"counts": TABLES["counts"].assign(count=0)}, "Every count of Wood is zero"),
        ({"counts": None}, "has no counts"),
        ({"recruits": None}, "give the juvenile survival to assume"),
        (dict.fromkeys(["breeding", "recruits", "captures"]), "no field records"),
    ],
)
def test_records_that_disagree_are_refused_with_the_year(replaced, words):
    with pytest.raises(DataError, match=words):
        prepare(study_of(TABLES, **replaced))


def test_cohorts_too_young_to_have_recruited_are_left_out():
    problem = prepare(study_of(TABLES), age_at_maturity=3)
    assert problem.years[problem.recorded("juvenile")].max() == 2008
    assert any("ringed in 2009–2010 are left out" in caveat for caveat in problem.caveats)


def test_captures_before_maturity_are_left_out_even_where_one_capture_has_the_age():
    young = pd.DataFrame({"individual": "young", "year": [2003, 2004, 2005], "age": [0, np.nan, np.nan]})
    both = study_of(TABLES, captures=pd.concat([TABLES["captures"], young]))
    with_young, without = (prepare(study, age_at_maturity=2).live["adult"] for study in (both, study_of(TABLES)))
    np.testing.assert_array_equal(with_young.released - without.released, with_young.years == 2005)


def test_recruits_are_derived_from_the_captures_of_nestlings():
    young = [("a", 2003, 0), ("a", 2005, 2), ("b", 2003, 0), ("c", 2004, 0), ("c", 2005, 1), ("d", 2011, 0)]
    captures = pd.concat([TABLES["captures"], pd.DataFrame(young, columns=["individual", "year", "age"])])
    records = prepare(study_of(TABLES, captures=captures, recruits=None), age_at_maturity=1)
    assert records.ringed.tolist() == [0, 0, 0, 2, 1] + [0] * 7
    assert records.recruited.tolist() == [0, 0, 0, 1, 1] + [0] * 7


def test_a_year_missing_from_one_data_set_stays_in_the_others():
    records = prepare(study_of(TABLES, breeding=TABLES["breeding"].query("year != 2003")))
    assert [records.recorded(rate)[3] for rate in ("fecundity", "juvenile", "adult")] == [False, True, True]


def test_k_is_the_level_of_the_trend_page_or_else_the_mean_count():
    study = study_of(TABLES)
    assert course_of(study.populations["Wood"]).equilibrium.level == prepare(study).K
    growing = TABLES["counts"].assign(count=[10, 12, 14, 18, 22, 28, 36, 45, 60, 77, 105, 140])
    problem = prepare(study_of(TABLES, counts=growing))
    assert pytest.approx(growing["count"].mean()) == problem.K
    assert any("stands in for K" in caveat for caveat in problem.caveats)
