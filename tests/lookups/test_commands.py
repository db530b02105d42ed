"""From a name and a position to the analyses, on the command line."""

import pytest

from birddash.data import read
from birddash.data.export import to_text
from birddash.examples import example
from tests.catalogue.mirror import running_mirror

PLACE = ("--latitude", "58.137", "--longitude", "-7.079")


@pytest.fixture
def counts(tmp_path):
    path = tmp_path / "counts.csv"
    path.write_text(to_text(example("wren")["counts"]), encoding="utf-8")
    return path


@pytest.fixture
def unlimited(mock, monkeypatch):
    mock.limited = False
    monkeypatch.setenv("BIRDDASH_WEATHER_LIMITS", "off")
    return mock


def test_a_name_gives_values_with_sources_and_a_file_that_regulation_reads(cli, tables, counts, tmp_path):
    bird = cli("species", "eurasian", "wren", "--json", "--out", tmp_path / "wren").json
    assert bird["species"] == "Troglodytes troglodytes"
    assert bird["sources"]["generation_length"] == "modelled: Bird et al. 2020"
    (fit,) = (
        cli("regulation", counts, "--life-history", tmp_path / "wren/life_history.csv", "--json")
        .json["populations"]
        .values()
    )
    survival = bird["adult_survival"]
    assert fit["generation_time"] == pytest.approx(1 + survival / (1 - survival))


def test_a_typo_is_refused_with_the_bird_that_was_meant(cli, tables):
    refused = cli("species", "Grate Tit")
    assert refused.code == 2
    assert "Did you mean: Great Tit (Parus major)" in refused.err


def test_a_seabird_comes_with_its_table_of_ages(cli, tables, tmp_path):
    assert "Wales" in cli("species", "Alca_torda", "--region", "wales", "--out", tmp_path).out
    assert read(tmp_path / "age_table.csv").age_tables["Alca torda"].age_first_breeding == 5
    assert "Try: All colonies" in cli("species", "Razorbill", "--region", "Mars").err


def test_being_offline_is_said(cli, tmp_path):
    for arguments in (("species", "Great Tit"), ("weather", *PLACE, "--out", tmp_path / "weather.csv")):
        refused = cli(*arguments)
        assert (refused.code, "seems to be offline" in refused.err) == (2, True)


def test_a_place_gives_files_that_the_search_and_the_fans_read(cli, unlimited, counts, tmp_path):
    weather, models = tmp_path / "weather.csv", tmp_path / "models.csv"
    fetched = cli("weather", *PLACE, "--out", weather, "--scenarios", models, "--json").json
    assert (fetched["latitude"], fetched["longitude"], fetched["scenarios"]["years"]) == (58.25, -7, [1950, 2050])
    assert len(read(models)["ensemble"].table) == 7 * 101 * 12
    search = cli("weather-windows", counts, "--climate", weather, "--census-month", "5", "--json").json
    assert {fit["variable"] for fit in search["by_variable"]} == {"temperature", "precipitation", "snowfall", "wind"}
    assert not search["found"]  # the mock's weather is not the wrens'
    fans = ("climate", counts, "--climate", weather, "--scenarios", models, "--paths", "100")
    told = cli(*fans, "--window", "11-9", "--census-month", "5").out
    assert "temperature of June–August" in told
    assert "High emissions" in told
    assert "winter" not in told.casefold()
    assert "as in the climate models for this place" in cli(*fans, "--until", "2090").out


def test_the_observed_weather_is_written_though_the_models_fail(cli, unlimited, tmp_path):
    unlimited.faults["climate"] = "cut"
    refused = cli("weather", *PLACE, "--out", tmp_path / "weather.csv", "--scenarios", tmp_path / "models.csv")
    assert (refused.code, "broke off" in refused.err) == (2, True)
    assert read(tmp_path / "weather.csv")["climate"].table["year"].min() == 1940


def test_a_host_can_switch_the_weather_off(cli, mock, monkeypatch, tmp_path):
    monkeypatch.setenv("BIRDDASH_WEATHER", "off")
    assert "switched off" in cli("weather", *PLACE, "--out", tmp_path / "weather.csv").err
    assert mock.asked == []


def test_the_trial_of_the_services_names_what_fails(cli, mock, shared, monkeypatch):
    with running_mirror(shared / "data/upstream") as mirror:
        monkeypatch.setenv("BIRDDASH_CATALOGUE_URL", mirror.url)
        tried = cli("try-services")
        assert (tried.code, tried.out.count("ok   "), len(mirror.asked)) == (0, 20, 18)
        mock.lacks = {("era5", "snowfall_sum")}
        tried = cli("try-services")
    assert (tried.code, "FAILED  observed weather: The reply lacks snowfall." in tried.out) == (2, True)
