"""What someone finds on coming back to a study: its finished fits, and how its fetches ended."""

from urllib.parse import parse_qsl

import pytest

from birddash.data import Dataset
from birddash.examples import example
from birddash.service.jobs import runs
from birddash.service.tokens import new_id
from tests.service.making import Team, client_of, page_request, services_of, study

FIELD = example("field-study")


@pytest.fixture(scope="module")
def app(build_app):
    return build_app(hosted=True)


@pytest.fixture
def team(app):
    return Team(services_of(app), new_id())


def test_a_fit_lasts_while_the_data_that_it_used_do_and_is_then_pointed_to(app, team):
    def job(ref, browser=team.owner, **state):
        return client_of(app, browser).get("/api/jobs/vital-rates", query_string={"study": ref, **state}).json

    def saved(ref, **columns):
        return team.owner().save(ref, [Dataset.of("counts", FIELD["counts"].table.assign(**columns))])

    first = team.owner().create_study(FIELD)
    started = client_of(app, team.owner).post("/api/jobs/vital-rates/start", query_string={"study": first, "K": "70"})
    assert job(first)["earlier"] is None, "it has not finished"
    runs.claim(services_of(app).database, started.json["key"]).finish(b"{}")

    with_error = saved(first, se=2.0)
    with_climate = team.owner().save(with_error, [example("dipper")["climate"]])
    team.owner().rename(with_climate, "Another name")
    assert [job(ref, K="70")["state"] for ref in (first, with_error, with_climate)] == ["done"] * 3
    assert dict(parse_qsl(job(with_climate)["earlier"]["link"][1:])) == {"study": with_climate, "K": "70"}

    corrected = job(saved(with_climate, count=FIELD["counts"].table["count"] + 1), team.viewer, K="70")
    assert (corrected["state"], "of version 1" in corrected["earlier"]["words"]) == ("idle", True)
    there = dict(parse_qsl(corrected["earlier"]["link"][1:]))
    assert (job(there.pop("study"), team.viewer, **there)["state"], there) == ("done", {"K": "70"})

    outsider = Team(services_of(app), new_id()).owner
    assert job(outsider().create_study(FIELD), outsider)["earlier"] is None


def test_a_fetch_has_its_own_lane_and_its_failure_is_told_on_return_until_dismissed(app, team):
    client, ref, database = client_of(app, team.editor), team.editor().create_study(study()), services_of(app).database

    def page(path, browser=team.editor, **state):
        return client_of(app, browser).post("/_dash-update-component", json=page_request(path, study=ref, **state)).text

    place = {"latitude": "58", "longitude": "7"}
    agreed = client.post(f"/api/studies/{ref}/weather/start", json=place).json["agreed"]
    client.post(f"/api/studies/{ref}/weather/start", json=place | agreed)
    (queued,) = runs.queued(database, "fetch")
    assert "weather that you asked for" not in page("trend")
    runs.claim(database, queued.key).fail("The service did not answer.")

    assert "could not be fetched" in page("trend")
    assert "The service did not answer." in page("data", tab="study")
    assert "could not be fetched" not in page("trend", team.owner)
    client.post(f"/api/studies/{ref}/weather/dismiss", json={"asked": agreed["agreed"]})
    assert ("could not be fetched" in page("trend"), "did not answer" in page("data", tab="study")) == (False, False)
