"""Hosts, cookies, headers and logs."""

import logging
import re
from pathlib import Path

import pytest

from birddash.data import DataError
from birddash.service import Config, load_config
from birddash.service.logs import Lines
from birddash.serving.sharing import share_view
from tests.service.making import PASSWORD, Browser, Team, client_of, page_request, services_of, study

CLASSROOM = "http://192.0.2.7:8050"  # only a header: the test client opens no socket


@pytest.fixture(scope="module")
def laptop(build_app):
    return build_app(allowed_hosts="192.0.2.7", public_url=CLASSROOM)


@pytest.fixture(scope="module")
def hosted(build_app):
    app = build_app(hosted=True)
    Team(services_of(app))
    return app


def test_a_laptop_answers_only_to_its_own_names(build_app):
    client = client_of(build_app())
    names = ("localhost:8050", "127.0.0.1", "[::1]:8050", "example.org", "localhost.example.org", "192.0.2.7")
    assert [client.get("/", headers={"Host": name}).status_code for name in names] == [200] * 3 + [400] * 3


def test_the_token_opens_the_same_workspace_and_leaves_the_address(laptop):
    services = services_of(laptop)
    token = services.personal_token()
    assert token == services.personal_token()
    client = client_of(laptop)
    assert client.get(f"/?token={'0' * 48}").status_code == 403
    assert client.get(f"/climate?token={token}&tab=checks").location == "/climate?tab=checks"
    assert client.get("/api/account").json["workspace"]["kind"] == "personal"


def test_students_get_examples_lessons_and_shares_but_not_the_lecturers_workspace(laptop):
    services, lecturer, student = services_of(laptop), client_of(laptop), client_of(laptop)
    own = Browser(services, services.personal_token())
    ref = own().create_study(study(name="Unpublished"))
    lecturer.get(f"/?token={services.personal_token()}")
    assert lecturer.get("/api/account").json["site"] == f"{CLASSROOM}/"
    token = share_view(own(), "variability", {"study": ref}, ["stationary-cv"]).partition("=")[2]

    def sees(path, base_url=CLASSROOM, **state):
        return student.post("/_dash-update-component", json=page_request(path, **state), base_url=base_url).text

    assert "Dipper" in sees("overview")
    assert "Lesson 1" in sees("lessons")
    assert "Unpublished" in sees("variability", share=token)
    for base_url in (CLASSROOM, "http://localhost"):
        assert "Unpublished" not in sees("overview", base_url) + sees("overview", base_url, study=ref)


def test_cookies_are_hidden_from_scripts_and_other_sites_and_need_https(hosted):
    client, login = client_of(hosted), {"login": "river-owner", "password": PASSWORD}
    replies = (
        client.get("/", base_url="https://example.org"),
        client.post("/api/account/login", json=login, base_url="http://example.org"),
    )
    cookies = [cookie for reply in replies for cookie in reply.headers.getlist("Set-Cookie")]
    assert {cookie.partition("=")[0] for cookie in cookies} == {"birddash-browser", "birddash-login"}
    assert all({"Secure", "HttpOnly", "SameSite=Lax"} <= set(cookie.split("; ")) for cookie in cookies)
    assert hosted.server.secret_key is None


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "same-origin"}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://localhost:9999"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_another_site_cannot_make_a_browser_post(hosted, headers, status):
    assert client_of(hosted).post("/api/account/logout", headers=headers).status_code == status


def test_the_page_may_run_only_its_own_scripts(hosted):
    policy = dict(
        rule.split(" ", 1) for rule in client_of(hosted).get("/").headers["Content-Security-Policy"].split("; ")
    )
    assert (policy["default-src"], policy["frame-ancestors"]) == ("'self'", "'none'")
    assert re.fullmatch(r"'self'( 'sha256-[^']+')*", policy["script-src"])


@pytest.mark.parametrize("sent", [b"", b"[]", b"{", b'{"login": 3}', b'{"login": "\\u0000", "password": "\\ud800"}'])
def test_a_malformed_login_gets_a_message(hosted, sent):
    reply = client_of(hosted).post("/api/account/login", data=sent, content_type="application/json")
    assert (reply.status_code in (400, 403), bool(reply.json["error"])) == (True, True)


def test_tokens_stay_out_of_the_log(laptop, caplog):
    token = services_of(laptop).personal_token()
    with caplog.at_level(logging.INFO):
        for path in (f"/?token={token}", f"/api/cards/stationary-cv?share={token}", f"/{token}"):
            client_of(laptop).get(path)
    lines = [Lines(as_json=True).format(record) for record in caplog.records]
    assert (len(lines), token in "".join(lines)) == (3, False)


def test_a_wrong_setting_is_named(monkeypatch):
    monkeypatch.setenv("BIRDDASH_PUBLIC_URL", "birds.example.org")
    with pytest.raises(DataError, match=r"BIRDDASH_PUBLIC_URL.*whole address"):
        load_config()


def test_every_setting_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    assert [name for name in Config.model_fields if f"`BIRDDASH_{name.upper()}`" not in page] == []


@pytest.mark.parametrize(("most", "refused"), [(39, True), (40, False)])
def test_a_host_can_lower_the_sites_that_synchrony_takes(build_app, most, refused):
    client = client_of(build_app(max_sites=most))
    card = client.get("/api/cards/synchrony-by-size").json["cards"]["synchrony-by-size"]
    assert ("has 40 sites" in card.get("refusal", "")) == refused
    assert ("has 40 sites" in client.post("/api/jobs/survey-synchrony/start").text) == refused
