"""Every kind of link shows its holder what its maker saw."""

import io
import time
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from sqlalchemy import delete, update

from birddash.analysis import fit_vital_rates
from birddash.analysis.results import to_stored
from birddash.examples import example
from birddash.service import LoginNeeded, schema
from birddash.service.jobs import runs
from birddash.service.tokens import new_id
from birddash.serving.sharing import members_link, share_view
from tests.service.making import Team, client_of, page_request, services_of, study

pytestmark = pytest.mark.sweep

SITE = "https://birds.example.org/"
FITTED, COMPARED = "fitted-growth-rate", "compare-populations"


@pytest.fixture(scope="module")
def app(build_app):
    return build_app(hosted=True, public_url=SITE)


@pytest.fixture(scope="module")
def fit():
    return fit_vital_rates(example("field-study"))


@pytest.fixture
def team(app):
    with services_of(app).database.write() as connection:
        connection.execute(delete(schema.jobs))
    return Team(services_of(app), new_id())


@pytest.fixture
def ref(team):
    return team.owner().create_study(example("field-study"))


@pytest.fixture
def run_fit(app, ref, fit):
    """Ask for a fit, and answer as a worker would, with a result that `maturity` tells from others."""

    def run(browser, maturity, **state):
        started = client_of(app, browser).post("/api/jobs/vital-rates/start", query_string={"study": ref, **state})
        result = replace(fit, life_history=replace(fit.life_history, age_at_maturity=maturity))
        runs.claim(services_of(app).database, started.json["key"]).finish(to_stored(result))

    return run


def seen(app, browser, card, state):
    client = client_of(app, browser)
    return [client.get(f"/api/{part}/{card}", query_string=state).json for part in ("cards", "tables")]


def drawn(app, browser, page, state):
    return client_of(app, browser).post("/_dash-update-component", json=page_request(page, **state)).text


def state_of(link):
    return dict(parse_qsl(urlsplit(link).query))


def present(app, browser, state, cards=(FITTED,), page="life-history"):
    view = {"link": f"http://localhost/{page}?{urlencode(state)}", "page": page, "cards": cards}
    return client_of(app, browser).post("/api/join", json=view).json


@pytest.mark.parametrize("kind", ["fixed", "adjustable", "class", "members"])
@pytest.mark.parametrize("scope", ["one study", "all my studies"])
def test_a_link_shows_what_its_maker_saw_whatever_happens_next(app, team, ref, run_fit, kind, scope):
    maker, holder = (team.viewer, team.editor) if kind == "members" else (team.owner, None)
    card, state = (FITTED, {"study": ref, "K": "60"}) if scope == "one study" else (COMPARED, {"study": "all"})
    run_fit(maker, 3, K="60")
    expected = seen(app, maker, card, state)
    assert expected[0]["cards"][card]["answer"]
    if kind == "class":
        link = present(app, maker, state, [card])["link"]
    elif kind == "members":
        link = members_link(maker(), "compare", state, [card])
    else:
        link = share_view(maker(), "compare", state, [card], adjustable=kind == "adjustable")
    assert seen(app, holder, card, state_of(link)) == expected

    run_fit(team.editor, 1)
    run_fit(maker, 2, K="90")
    team.editor().save(ref, study(5, 6, 7).datasets.values())
    team.editor().create_study(study(name="Later"))
    if "share" in state_of(link):
        team.editor().rename(ref, "Renamed")
    assert seen(app, holder, card, state_of(link)) == expected
    if scope == "all my studies":
        with services_of(app).database.write() as connection:
            connection.execute(delete(schema.jobs))
        assert seen(app, holder, card, state_of(link)) == expected
        page = drawn(app, holder, "compare", state_of(link))
        assert "fitted with Carrying capacity K: 60" in page and "Nest-box field study, version 1" in page


def test_members_see_which_fit_all_my_studies_uses(app, team, run_fit):
    run_fit(team.owner, 3, K="60")
    run_fit(team.editor, 1)
    assert "fitted with Carrying capacity K: 60" in drawn(app, team.owner, "compare", {"study": "all"})
    assert "fitted with the default settings" in drawn(app, team.viewer, "compare", {"study": "all"})


def test_a_shared_fit_that_has_gone_starts_by_itself_but_no_other_does(app, team, ref, run_fit):
    run_fit(team.owner, 3, K="60")
    link = state_of(present(app, team.owner, {"study": ref, "K": "60"})["link"])
    with services_of(app).database.write() as connection:
        connection.execute(delete(schema.jobs))
    jobs = [seen(app, None, FITTED, link | more)[0]["job"] for more in ({}, {"study": ref, "K": "61"})]
    assert [job["start_label"] for job in jobs] == ["", "Fit the vital rates"]


def test_a_class_has_one_link_which_lands_on_the_card_says_what_it_opens_and_ends(app, team, ref):
    first = present(app, team.owner, {"study": ref, "present": FITTED})
    again = present(app, team.owner, {"study": ref, "present": FITTED, "K": "60"})
    unfolded = present(app, team.owner, {"study": ref, "present": FITTED, "K": "60"}, [FITTED, COMPARED])
    assert first["link"] == again["link"] == unfolded["link"]
    assert seen(app, None, COMPARED, state_of(first["link"]))[0]["cards"]
    assert state_of(first["link"]).keys() == {"share", "present"}
    assert "For 12 hours" in first["opens"] and "other populations" in first["opens"]
    (link,) = team.owner().share_links()
    assert (link.state["K"], link.expires_at) == ("60", pytest.approx(time.time() + 12 * 3600, abs=600))

    with services_of(app).database.write() as connection:
        connection.execute(update(schema.shares).filter_by(id=link.id).values(expires_at=time.time()))
    assert "has expired" in drawn(app, None, "life-history", state_of(first["link"]))
    assert team.owner().share_links() == []
    later = present(app, team.owner, {"study": ref, "present": FITTED})["link"]
    team.owner().revoke(team.owner().share_links()[0].id)
    assert len({first["link"], later, present(app, team.owner, {"study": ref, "present": FITTED})["link"]}) == 3


@pytest.mark.parametrize("scope", ["one study", "all my studies"])
def test_a_viewer_who_presents_gets_a_link_for_members_only(app, team, ref, scope):
    reply = present(
        app, team.viewer, {"study": ref if scope == "one study" else "all", "present": COMPARED}, [COMPARED]
    )
    state, foreigner = state_of(reply["link"]), Team(services_of(app), new_id()).owner
    assert ("members" in reply["opens"], state["present"]) == (True, COMPARED)
    replies = [
        client_of(app, who).get(f"/api/cards/{COMPARED}", query_string=state) for who in (team.editor, foreigner, None)
    ]
    assert [(each.status_code, "login" in each.json) for each in replies] == [(200, False), (403, False), (403, True)]


def test_a_lessons_link_opens_its_start(app):
    finished = {"lesson": "2-random-walk", "prediction": "2", "true_r": "0.9", "unfolded": "25", "present": "refit"}
    assert present(app, None, finished, ["refit"], "lessons")["link"] == f"{SITE}lessons?lesson=2-random-walk"


def test_an_ended_login_is_asked_for_in_the_same_words_whether_or_not_the_study_exists(app, team, ref):
    team.editor.account.log_out()
    asked = [client_of(app, team.editor).get(f"/api/cards/{FITTED}?study={each}") for each in (ref, new_id(), "all")]
    assert {(each.status_code, each.json["login"], each.json["error"]) for each in asked} == {
        (403, True, "You are not logged in, or your login has ended.")
    }
    wanted = urlencode({"next": f"compare?{urlencode({'seed': 5, 'study': ref})}"})
    assert f"login?{wanted}" in drawn(app, team.editor, "compare", {"study": ref, "seed": "5"})
    assert "was not found" in drawn(app, team.viewer, "compare", {"study": new_id()})


def test_an_upload_whose_login_has_ended_asks_for_it_where_visitors_may_upload_too(open_with):
    editor = Team(open_with(hosted=True, visitor_uploads=True)).editor
    upload = editor().stage("counts.csv", io.BytesIO(b"year,count"))
    editor.account.log_out()
    with pytest.raises(LoginNeeded):
        editor().staged(upload)


def test_report_refuses_before_it_says_that_it_is_ready(app, team):
    ref = team.owner().create_study(replace(example("dipper"), datasets={"climate": example("dipper")["climate"]}))
    reply = client_of(app, team.owner).post(f"/api/report/prepare?study={ref}")
    assert (reply.status_code, "nothing to report" in reply.json["error"]) == (400, True)
