"""The weather client, against a mock that keeps the service's limits by a clock that only waiting moves."""

import zlib
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from birddash.analysis import ScenarioOptions, climate_scenarios
from birddash.analysis.climate.sources import local_warming
from birddash.analysis.results import no_progress
from birddash.data import DataError, Dataset, Study, Window, climate_of, ensemble_of
from birddash.data.weather.joining import joined, replaces_own_ensemble
from birddash.data.weather.place import Place, Sites, degrees_of
from birddash.data.weather.series import modelled_weather, observed_weather
from birddash.data.weather.service import OpenMeteo
from birddash.view.weather_credit import linked_credit
from tests.catalogue.mirror import dead_address
from tests.lookups.weather_mock import WARMING_FACTOR, daily

NEST = Place(58.1372, 7.0791)


@pytest.fixture
def service(mock, tmp_path):
    now = [datetime(2025, 6, 20, tzinfo=UTC).timestamp()]
    mock.clock = lambda: now[0]
    return OpenMeteo(tmp_path, mock.url, clock=mock.clock, sleep=lambda seconds: now.append(now.pop() + seconds))


def observed(service, place=NEST):
    return observed_weather(service, place, no_progress)


def modelled(service, *variables):
    return modelled_weather(service, NEST, variables or ["temperature"], no_progress)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_a_place_is_the_nearest_quarter_of_a_degree(latitude, longitude):
    place = Place(latitude, longitude)
    for exact, kept in ((latitude, place.latitude), (longitude, place.longitude)):
        assert (kept * 4).is_integer()
        assert abs(kept - exact) <= 0.125 + 1e-12


@pytest.mark.parametrize("position", [(91, 0), (0, 412_000), (float("nan"), 0)])
def test_what_is_not_degrees_is_refused(position):
    with pytest.raises(DataError, match="must be in degrees"):
        Place(*position)


def test_a_position_is_read_as_people_write_it():
    for text in ("-7.2", "−7,2", "7.2 w", "7.2°W", "7° 12′ W", "7°12'0\"W", " -7 12 "):
        assert degrees_of(text, "longitude") == pytest.approx(-7.2)
    for text in ("", "7.2 N", "-7.2 W", "412000", "7 75", "nan", "58.1, 7.2"):
        with pytest.raises(DataError, match="longitude"):
            degrees_of(text, "longitude")


def test_the_middle_of_sites_across_the_date_line_lies_between_them():
    sites = Dataset.of("sites", {"site": ["a", "b"], "latitude": [0, 0], "longitude": [179, -178]})
    middle = Sites.of(Study.of("", [sites]))
    assert (middle.place, middle.farthest_km) == (Place(0, -179.5), pytest.approx(1.5 * 111.19, abs=0.1))


def test_months_are_means_or_sums_of_the_days_and_only_the_rounded_place_is_sent(mock, service):
    mock.missing_days = [f"1990-03-0{day}" for day in range(1, 6)]
    climate = observed(service)
    table = climate.table.set_index(["year", "month"])
    february = np.arange("1984-02-01", "1984-03-01", dtype="datetime64[D]")
    assert table.loc[1984, 2]["temperature"] == pytest.approx(
        daily("temperature_2m_mean", "era5", february).mean(), abs=0.006
    )
    assert table.loc[1984, 2]["snowfall"] == pytest.approx(daily("snowfall_sum", "era5", february).sum())
    assert (table.index[0], table.index[-1]) == ((1940, 1), (2025, 5))
    assert (1990, 3) not in table.index
    assert "Open-Meteo.com, CC BY 4.0" in climate.source
    (asked,) = mock.asked
    assert set(asked) == {"path", "latitude", "longitude", "elevation", "start_date", "end_date", "models", "daily"}
    assert (asked["latitude"], asked["longitude"], asked["elevation"], asked["models"]) == ("58.25", "7", "nan", "era5")


def test_it_waits_out_the_minute_is_never_refused_and_asks_for_nothing_twice(mock, service):
    stages, start = [], mock.clock()
    first = observed(service)
    modelled_weather(service, NEST, ["temperature"], lambda stage, done: stages.append(stage))
    assert 60 <= mock.clock() - start <= 62
    assert any("Waiting 30 s" in stage for stage in stages)
    assert observed(service, Place(58.2, 7.1)).digest == first.digest
    assert (len(mock.asked), mock.refusals) == (2, [])


def test_a_request_that_would_pass_the_hour_is_not_sent(mock, service):
    for longitude in range(5):
        observed(service, Place(0, longitude))
    with pytest.raises(DataError, match=r"5,000 free calls an hour.*Try again in 5\d minutes"):
        modelled(service)
    service.sleep(3600)
    modelled(service)
    assert mock.refusals == []


def test_a_minute_that_others_used_up_is_waited_out_and_an_hour_is_explained(mock, service):
    mock.calls.append((mock.clock(), 4500))
    observed(service)
    assert mock.refusals == [429]
    with pytest.raises(DataError, match=r"error 429.*Hourly.*try again later"):
        modelled(service)


def test_dates_and_models_that_the_service_lacks_are_left_out_and_named(mock, service):
    mock.days_behind, mock.withdrawn, mock.lacks = 70, {"NICAM16_8S"}, {("FGOALS_f3_H", "temperature_2m_mean")}
    assert observed(service).table.iloc[-1][["year", "month"]].tolist() == [2025, 3]
    ensemble = modelled(service)
    assert ensemble.table["member"].nunique() == 5
    assert "no temperature here: FGOALS_f3_H, NICAM16_8S" in ensemble.source


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("silent", "took too long"),
        ("cut", "broke off"),
        ("login page", "not weather"),
        ("redirect", "error 302"),
        ("nulls", "only 0 of the"),
        ("short", "only 400 of the"),
    ],
)
def test_a_fault_is_explained_and_leaves_nothing_behind(mock, service, fault, message):
    mock.faults["archive"] = fault
    with pytest.raises(DataError, match=message):
        observed(replace(service, silence_seconds=0.2) if fault == "silent" else service)
    assert len(mock.asked) == 1
    mock.faults.clear()
    assert len(observed(service).table) > 1000


def test_a_reply_that_lacks_a_variable_is_used_but_asked_for_again(mock, service):
    mock.lacks = {("era5", "temperature_2m_mean")}
    assert "no temperature here" in observed(service).source
    mock.lacks = set()
    assert "temperature" in observed(service).table


def test_an_empty_reply_that_is_on_disk_already_is_asked_for_again(mock, service):
    whole = observed(service)
    (kept,) = service.folder.glob("*.json.z")
    kept.write_bytes(zlib.compress(b'{"daily": {"time": ["1940-01-01"], "temperature_2m_mean": [null]}}'))
    assert observed(service).digest == whole.digest


def test_a_key_that_is_refused_is_told_the_plan_that_it_needs(mock, service):
    mock.faults["archive"] = "lesser plan"
    with pytest.raises(DataError, match="Professional plan"):
        observed(replace(service, key="secret"))


def test_the_credit_links_to_the_service_and_the_licence(service):
    links = [part.href for part in linked_credit(observed(service).source) if not isinstance(part, str)]
    assert links == ["https://open-meteo.com/", "https://creativecommons.org/licenses/by/4.0/"]


def test_being_offline_is_said_without_the_key_and_uses_up_no_calls(service):
    with dead_address() as address:
        for key in (None, "secret"):
            with pytest.raises(DataError, match="seems to be offline") as refusal:
                observed(replace(service, base_url=address, key=key))
    assert "secret" not in str(refusal.value) + repr(replace(service, key="secret"))
    assert not list(service.folder.rglob("*.call"))


def test_a_key_leads_to_the_customers_addresses(tmp_path):
    assert OpenMeteo(tmp_path).address("archive") == "https://archive-api.open-meteo.com/v1/archive"
    assert OpenMeteo(tmp_path, key="k").address("climate") == "https://customer-climate-api.open-meteo.com/v1/climate"


def test_the_ensemble_follows_any_window_and_hands_its_warming_to_the_pathways(service):
    climate = climate_of(observed(service), "temperature", season=Window(16, 3, 5))
    dataset = modelled(service)
    ensemble = ensemble_of(dataset, climate)
    rows = dataset.table.query("member == 'CMCC_CM2_VHR4' and (year == 2029 or (year == 2030 and month <= 2))")
    assert ensemble.in_winters("High emissions", np.array([2030]))[0, 0] == pytest.approx(rows["value"].mean())
    assert local_warming(ensemble) == pytest.approx(WARMING_FACTOR, abs=0.1)
    assert climate_scenarios(climate, 2020, ensemble, ScenarioOptions(until=2050)).source == "ensemble"
    later, by_hand = (
        climate_scenarios(climate, 2020, given, ScenarioOptions(until=2090, warming_factor=factor))
        for given, factor in ((ensemble, None), (None, local_warming(ensemble)))
    )
    assert (later.source, later.years[-1]) == ("pathways", 2090)
    assert later.each["ssp585"].runs == pytest.approx(by_hand.each["ssp585"].runs)
    with pytest.raises(DataError, match="models only temperature"):
        ensemble_of(dataset, climate_of(observed(service), "wind"))


def test_a_studys_own_monthly_weather_stays_beside_what_is_fetched_and_fetched_again(service):
    own = Dataset.of("climate", {"year": [1930, 2000], "month": 1, "temperature": [-3, -4]}, "station.csv")
    study, fetched = Study.of("", [own]), [observed(service)]
    assert not replaces_own_ensemble(study, fetched)
    for _ in range(2):
        study = study.with_datasets(*joined(study, fetched))
        table = study["climate"].table
        assert list(table)[2:] == ["temperature", "temperature (ERA5)", "precipitation", "snowfall", "wind"]
        assert table["temperature"].dropna().tolist() == [-3, -4]
        assert study["climate"].source == f"station.csv {fetched[0].source}"
    yearly = Study.of("", [Dataset.of("climate", {"year": range(2000, 2005), "nao": range(1, 6)})])
    (both,) = joined(yearly, fetched)
    assert climate_of(both, "nao").values.tolist() == [1, 2, 3, 4, 5]
    assert climate_of(both, "temperature").years.size == 85
