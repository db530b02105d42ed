import numpy as np
import pytest

from birddash.analysis import ScenarioOptions
from birddash.analysis.climate.scenarios import climate_scenarios
from birddash.data import Climate, DataError, Dataset, ensemble_of
from birddash.data.climate import Ensemble
from birddash.data.pathways import global_warming

YEARS = np.arange(1951, 2101)
RECORD = Climate("temperature", YEARS[:70], np.random.default_rng(1).normal(-3, 2, 70))


def members(count, warming=0.05, seed=2):
    return np.random.default_rng(seed).normal(0, 1, (count, YEARS.size)) + warming * (YEARS - 2020).clip(0)


def scenarios(ensemble=None, climate=RECORD, **options):
    given = Ensemble(YEARS, ensemble) if ensemble else None
    return climate_scenarios(climate, 2020, given, ScenarioOptions(**{"reshuffle": False} | options))


def test_each_member_is_standardised_on_its_own_baseline():
    runs = members(3) * [[1], [2], [5]] + [[0], [273], [-9]]
    mean, sd = runs[:, :70].mean(axis=1, keepdims=True), runs[:, :70].std(axis=1, ddof=1, keepdims=True)
    own, pooled = (scenarios({"a": runs}, until=2100, pooled=each).each["a"].runs for each in (False, True))
    assert own == pytest.approx((runs[:, 70:] - mean) / sd)
    assert pooled == pytest.approx((runs[:, 70:] - mean.mean()) / sd.mean())


def test_members_weigh_alike():
    drawn = scenarios({"a": members(7)}).draw(700, 1)["a"]
    assert np.unique(drawn[:, 0], return_counts=True)[1].tolist() == [100] * 7


def test_reshuffling_keeps_the_trend_and_the_spread_of_a_lone_member():
    run = members(1)
    mean, sd = run[0, :70].mean(), run[0, :70].std(ddof=1)
    drawn = scenarios({"a": run}, until=2100, reshuffle=True).draw(4000, 1)["a"]
    assert drawn.mean(axis=0) == pytest.approx((0.05 * np.arange(1, 81) - mean) / sd, abs=0.7)
    assert np.abs(np.diff(drawn.mean(axis=0))).max() < 0.2
    assert drawn.std(axis=0).mean() == pytest.approx(1 / sd, rel=0.15)


def test_sliders_set_the_trend_and_the_last_years_variance():
    drawn = scenarios(source="sliders", until=2060, trend=0.5, variance_ratio=4).draw(20_000, 1)
    recent, last = RECORD.standardised[-30:], drawn["trend"][:, -1]
    assert np.unique(drawn["no_change"]) == pytest.approx(np.sort(recent))
    assert (last.mean(), last.var()) == pytest.approx((recent.mean() + 2, 4 * recent.var()), rel=0.04)


def test_pathways_scale_global_warming_by_the_local_factor():
    world = global_warming().scenarios["ssp585"]
    warming = np.mean(world[:, 2080 - 1950] - world[:, 1:71].mean(axis=1))
    result = scenarios(until=2080, warming_factor=1.5)
    assert list(result.each) == ["ssp126", "ssp245", "ssp370", "ssp585", "no_change"]
    assert result.draw(20_000, 1)["ssp585"][:, -1].mean() == pytest.approx(1.5 * warming / RECORD.sd, abs=0.03)


def test_the_table_warms_about_as_the_ipcc_reports():
    """2081–2100 against 1995–2014, in the unconstrained CMIP6 mean."""
    table = global_warming()
    late = {name: np.nanmean(runs[:, table.years > 2080]) for name, runs in table.scenarios.items()}
    assert late == pytest.approx({"ssp126": 1.2, "ssp245": 2.0, "ssp370": 3.1, "ssp585": 4.0}, abs=0.2)


def test_the_observed_slope_on_the_global_mean_is_recovered():
    world = np.nanmean(global_warming().scenarios["ssp245"][:, 1:71], axis=0)
    result = scenarios(climate=Climate("temperature", RECORD.years, 1.8 * world + 0.05 * RECORD.standardised))
    assert result.warming_slope == pytest.approx(1.8, abs=0.06)


def test_only_a_temperature_gets_the_pathways_by_default():
    assert scenarios(climate=Climate("NAO", RECORD.years, RECORD.values)).source == "sliders"


def test_lagged_winters_that_have_passed_are_as_observed():
    drawn = scenarios(climate=Climate("temperature", RECORD.years, RECORD.values, lag=2)).draw(50, 1)
    for winters in drawn.values():
        assert winters[:, :2] == pytest.approx(np.tile(RECORD.standardised[-2:], (50, 1)))
        assert winters[:, 2].std() > 0.1


def test_short_scenarios_and_members_with_gaps_are_named():
    future, past = members(4), members(2)
    future[0, 80], future[:, YEARS > 2060], past[:, YEARS > 2005] = np.nan, np.nan, np.nan
    result = scenarios({"historical": past, "rcp45": future}, until=2090)
    assert (list(result.each), result.years[-1]) == (["rcp45", "no_change"], 2060)
    assert all(said in " ".join(result.caveats) for said in ("historical is left out", "1 of 4", "end in 2060"))
    with pytest.raises(DataError, match="end in 2005"):
        scenarios({"historical": past})


@pytest.mark.parametrize(
    ("levels", "order"),
    [
        ({"hot": 3, "cool": 1, "mild": 2}, ["cool", "mild", "hot"]),
        ({"SSP5-8.5": 1, "ssp126": 3, "RCP4.5": 2}, ["ssp126", "RCP4.5", "SSP5-8.5"]),
    ],
)
def test_scenarios_run_from_weak_to_strong(levels, order):
    table = {"scenario": list(levels), "member": "a", "year": 2050, "value": list(levels.values())}
    assert list(ensemble_of(Dataset.of("ensemble", table)).scenarios) == order
