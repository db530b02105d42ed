"""Groups of sites, the indicator of several species, and indices as populations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from birddash.analysis import fit_index, index_by_group, multi_species_indicator, survey_indices
from birddash.analysis.indices.groups import welch_test
from birddash.data import DataError, Dataset, Study
from birddash.examples import example
from tests.indices.surveys import simulated, site_counts

HABITATS = {"habitat": ("bog",) * 20 + ("heath",) * 20}


def test_welchs_test_is_statsmodels():
    from statsmodels.stats.oneway import anova_oneway

    rng = np.random.default_rng(1)
    samples = [rng.normal(mean, sd, size) for mean, sd, size in ((0, 1, 6), (1, 3, 15), (0.5, 0.4, 9))]
    summaries = np.transpose([(each.mean(), each.std(ddof=1) / each.size**0.5, each.size - 1) for each in samples])
    assert welch_test(*summaries) == pytest.approx(anova_oneway(samples).pvalue)


def test_groups_differ_when_they_do_and_seldom_when_only_their_sites_do():
    rng = np.random.default_rng(2)
    alike = [index_by_group(site_counts(simulated(rng, trend_sd=0.05), groups=HABITATS)).p_value for _ in range(80)]
    assert np.mean(np.less(alike, 0.05)) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 80)
    table = simulated(rng, slope=np.repeat([-0.08, 0.02], 20))
    found = index_by_group(site_counts(table, groups=HABITATS))
    assert found.p_value < 0.001
    assert found.groups["heath"].total == fit_index(site_counts(table[20:])).total
    summed = np.exp(found.groups["bog"].log_totals) + np.exp(found.groups["heath"].log_totals)
    assert found.combined.slope == pytest.approx(np.exp(np.polyfit(np.arange(12), np.log(summed), 1)[0]))


def test_groups_are_compared_over_the_years_that_they_share():
    table = simulated(np.random.default_rng(3), years=20, slope=0) * np.exp(0.1 * np.abs(np.arange(20) - 10))
    table[20:, :10] = np.nan
    found = index_by_group(site_counts(table, groups=HABITATS))
    assert (found.tested_years, found.groups["bog"].base_year) == ((2010, 2019), 2010)
    assert found.p_value > 0.05


def test_a_group_without_an_index_does_not_stop_the_others():
    groups = {"region": ("north",) * 19 + ("isle",) + ("south",) * 19 + ("",)}
    found = index_by_group(site_counts(simulated(np.random.default_rng(4)), groups=groups))
    assert (list(found.groups), list(found.refused), found.combined) == (["north", "south"], ["isle"], None)
    assert "S39" in found.caveats[1]
    with pytest.raises(DataError, match="Choose from: region"):
        index_by_group(site_counts([[1, 2]] * 40, groups=groups), "soil")


@pytest.fixture(scope="module")
def three():
    rng = np.random.default_rng(5)
    tables = [simulated(rng, slope=slope) for slope in (-0.06, 0, 0.03)]
    tables[1][:, 5], tables[2][:, :4] = np.nan, np.nan
    return [fit_index(site_counts(table, name=name)) for table, name in zip(tables, "ABC", strict=True)]


def chained(indices, logs):
    """Year by year, the mean change of the species that have both years."""
    frame = pd.DataFrame({each.species: pd.Series(own, each.years) for each, own in zip(indices, logs, strict=True)})
    return frame.interpolate(limit_area="inside").diff().mean(axis=1).fillna(0).cumsum().to_numpy()


def test_the_indicator_is_the_chained_geometric_mean_with_the_errors_of_simulation(three):
    found, rng, draws = multi_species_indicator(three), np.random.default_rng(6), 500
    assert np.log([each.value for each in found.index.values()]) == pytest.approx(
        chained(three, [each.log_totals for each in three])
    )
    drawn = [rng.multivariate_normal(each.log_totals, each.log_covariance, draws) for each in three]
    scatter = np.std([chained(three, logs) for logs in zip(*drawn, strict=True)], axis=0)
    assert [each.se / each.value for each in found.index.values()] == pytest.approx(scatter, rel=4 / np.sqrt(2 * draws))
    assert found.species_counted[3:5].tolist() == [2, 3]


def test_a_species_influence_is_the_trend_over_that_without_it(three):
    found = multi_species_indicator(three)
    for left_out in three:
        others = multi_species_indicator(each for each in three if each is not left_out)
        assert found.influence[left_out.species] == pytest.approx(found.trend.slope / others.trend.slope)


def test_an_indicator_cannot_bridge_years_that_no_species_spans():
    table = simulated(np.random.default_rng(7))
    early, late = fit_index(site_counts(table)), fit_index(site_counts(table, 2020 + np.arange(12)))
    with pytest.raises(DataError, match="both up to 2011 and from 2020 on"):
        multi_species_indicator([early, late])


def test_one_species_failure_does_not_stop_a_scheme():
    table = example("farmland")["survey"].table
    lone = (table["species"] != "Perdix perdix") | (table["site"] == "Square 01")
    late = (table["species"] != "Alauda arvensis") | (table["year"] > 1999)
    scheme = survey_indices(Study.of("Odd", [Dataset.of("survey", table[lone & late])]).survey, base=1995)
    assert (len(scheme.species), list(scheme.refused), len(scheme.indicator.species)) == (11, ["Perdix perdix"], 11)
    assert scheme.species["Alauda arvensis"].caveats[0] == "There is no index for 1995, so the base year is 2000."


def test_as_a_population_each_year_has_its_own_error_whatever_the_base():
    table = simulated(np.random.default_rng(8))
    table[:, -1] = 0
    index = fit_index(site_counts(table))
    independent = replace(index, errors=replace(index.errors, model=0.1**2 * np.eye(11) + 0.5))
    rows = independent.to_counts().table
    assert (rows["se"] / rows["count"])[:11].tolist() == pytest.approx([0.1] * 11)
    assert rows.iloc[-1][["population", "year", "count", "unit"]].tolist() == ["Lark (index)", 2011, 0, "index"]
