"""Every route and callback, tried by each kind of person who must not get through.

A new route fails the first test until it has a line in `ROUTES`.
"""

import io
import zipfile
from dataclasses import dataclass, replace
from types import SimpleNamespace

import orjson
import pandas as pd
import pytest

import layouts
from birddash.cards.card import Action
from birddash.data import Dataset, Study
from birddash.data.catalogue import ENTRIES, Downloads, Entry
from birddash.data.species.compiling import compiled
from birddash.data.species.tables import SpeciesTables
from birddash.service import JobStatus, Shared, people, schema, teams
from birddash.service.tokens import new_id
from birddash.serving.fetches import Fetch
from birddash.topics.registry import ANALYSES, CARD_NAMED, CARDS
from tests.service.making import PASSWORD, Browser, Team, client_of, page_request, services_of

SECRET = "Gyrfalcon"  # in the name of all that the workspace holds
CARD = "stationary-cv"


@dataclass(frozen=True)
class Try:
    """`needs` is the role below which it is refused. With none, it is open, or concerns only the asker's own things."""

    needs: str | None
    request: str
    body: object = None
    shared: bool = False  # whether a link that shows CARD opens it
    owner_gets: int = 200
    owner_sees: bytes = b""


def page(path, study="<ref>"):
    return Try(None, "POST /_dash-update-component", page_request(path, study=study))


def callback(outputs, inputs, states=None, owner_sees=b""):
    """Each is "id.property", and inputs and states map to their values. A callback refuses in words, not by status."""

    def parts(values):
        return [dict(zip(("id", "property"), name.split("."), strict=True), value=values[name]) for name in values]

    wanted = parts(dict.fromkeys(outputs))
    name, wanted = (f"..{'...'.join(outputs)}..", wanted) if len(outputs) > 1 else (outputs[0], wanted[0])
    body = {"output": name, "outputs": wanted, "inputs": parts(inputs), "state": parts(states or {})}
    return {f"callback {name}": [Try(None, "POST /_dash-update-component", body, owner_sees=owner_sees)]}


def study_route(needs, request, body=None):
    return Try(needs, request.replace(" /", " /api/studies/<ref>/"), body)


def in_workspace(needs, request, body=None):
    return Try(needs, request.replace(" /", " /api/workspaces/<workspace>/"), body)


VIEW = {"page": "variability", "state": {"study": "<ref>"}, "cards": [CARD]}
PRESSED = {f"share-offers-{name}.n_clicks": 1 for name in ("adjustable", "coordinates", "downloads")}
NEW_ROW = {"population": SECRET, "year": "2050", "count": "4"}
ROUTES = {
    "callback page.children": [*map(page, layouts.PAGES), page("compare", "all"), page("data", "<deleted>")],
    **callback(["account.children", "notice.children"], {"address.data": {"path": "data"}}, owner_sees=SECRET.encode()),
    **callback(["share-body.children"], {"share-view.data": VIEW}, owner_sees=b"Make the link"),
    **callback(
        ["share-link.children"],
        {"share.n_clicks": 1},
        {"share-view.data": VIEW, "share-label.value": "", **PRESSED},
        b"?share=",
    ),
    **callback(
        ["invitations.children"],
        {"invite.n_clicks": 1},
        {"invite-to.data": "<workspace>", "invite-role.value": "owner", "invite-label.value": ""},
        b"join#",
    ),
    **callback(
        ["bird-results.children"],
        {"bird-query.value": "gyr", "bird-download.hidden": True},
        {"bird-purpose.data": {"use": "study", "ref": "<ref>"}},
        b"Use this bird",
    ),
    **callback(["bird-download.hidden", "bird-problem.children"], {"bird-download.n_clicks": 1}, owner_sees=b"true"),
    **callback(
        ["weather-status.children", "weather-poll.disabled"],
        {"weather-poll.n_intervals": 1},
        {"weather-asked.data": {"ref": "<ref>", "asked": "60_8_"}},
        b"has arrived",
    ),
    "species.fill": [study_route("editor", "POST /species/fill")],
    "species.name_bird": [study_route("editor", "POST /species/identify", {"name": SECRET, "species": "Falcon"})],
    "species.region": [
        replace(study_route("editor", "POST /species/region", {"name": "Falcon", "region": "Wales"}), owner_gets=400)
    ],
    "weather.start": [study_route("editor", "POST /weather/start", {"latitude": "60", "longitude": "8"})],
    "weather.cancel": [study_route("editor", "POST /weather/cancel", {"asked": "60_8_"})],
    "weather.save": [study_route("editor", "POST /weather/save", {"asked": "60_8_"})],
    "weather.dismiss": [study_route("editor", "POST /weather/dismiss", {"asked": "60_8_"})],
    "actions.act": [Try("editor", f"POST /api/cards/{CARD}/actions/0?study=<ref>", {"count": "7"})],
    "/": [Try(None, "GET /?study=<ref>")],
    "/<path:path>": [Try(None, "GET /variability?study=<ref>")],
    "/_dash-layout": [Try(None, "GET /_dash-layout")],
    "/_dash-dependencies": [Try(None, "GET /_dash-dependencies")],
    "/_dash-update-component": [page("overview")],
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>": [
        Try(None, "GET /_dash-component-suites/dash/html/dash_html_components.min.js")
    ],
    "/_reload-hash": [Try(None, "GET /_reload-hash")],
    "/_favicon.ico": [Try(None, "GET /_favicon.ico")],
    "_dash_assets.static": [Try(None, "GET /assets/base.css")],
    "scripts.plotly": [Try(None, "GET /_dash-component-suites/plotly.min.js")],
    "scripts.grid": [Try(None, "GET /_dash-component-suites/grid/35/async-community.js")],
    "bundle": [Try(None, f"GET /_dash-component-suites/birddash.{kind}") for kind in ("js", "css")],
    "healthz": [Try(None, "GET /healthz")],
    "readyz": [Try(None, "GET /readyz")],
    "cards.cards": [Try("viewer", f"GET /api/cards/{CARD}?study=<ref>", shared=True)],
    "cards.questions": [Try(None, "GET /api/questions")],
    "species.pair": [
        replace(study_route("editor", "POST /species/pair", {"population": "x", "choice": "x"}), owner_gets=400)
    ],
    "cards.table": [Try("viewer", f"GET /api/tables/{CARD}?study=<ref>", shared=True)],
    "cards.csv": [Try("viewer", f"GET /api/csv/{CARD}/{number}?study=<ref>") for number in (0, 1)],
    "cards.job": [
        Try("viewer", "GET /api/jobs/a-fit?study=<ref>"),
        Try("viewer", "POST /api/jobs/a-fit/start?study=<ref>"),
        Try("viewer", "POST /api/jobs/a-fit/cancel?study=<ref>"),
    ],
    "reports.prepare": [Try("viewer", "POST /api/report/prepare?study=<small>")],
    "reports.download": [Try("viewer", f"GET /api/report/{form}?study=<small>") for form in ("html", "zip")],
    "join.join": [Try(None, "POST /api/join", {"link": "http://localhost/?study=<ref>"})],
    "catalogue.fetch": [Try(None, "POST /api/catalogue/<climate>?into=<ref>")],
    "people.whoami": [Try(None, "GET /api/account")],
    "people.log_in": [Try(None, "POST /api/account/login", {"login": "river-owner", "password": ""}, owner_gets=403)],
    "people.log_out": [Try(None, "POST /api/account/logout")],
    "people.change_password": [
        Try(
            None,
            "POST /api/account/password",
            {"login": "river-owner", "current": "", "password": PASSWORD},
            owner_gets=403,
        )
    ],
    "people.accept": [Try(None, "POST /api/account/join", {"invitation": "<invitation>"}, owner_gets=403)],
    "people.deleted_study": [
        Try("editor", "POST /api/account/deleted/<deleted>/restore"),
        Try("owner", "POST /api/account/deleted/<deleted>/erase"),
    ],
    "people.choose": [in_workspace("viewer", "POST /choose")],
    "people.rename": [in_workspace("owner", "POST /name", {"name": f"{SECRET} renamed"})],
    "people.set_role": [in_workspace("owner", "POST /members/<member>", {"role": "editor"})],
    "people.remove": [in_workspace("owner", "DELETE /members/<member>")],
    "people.withdraw": [in_workspace("owner", "DELETE /invitations/<invitation>")],
    "shares.revoke": [Try("editor", "DELETE /api/shares/<share>")],
    "studies.rows": [study_route("viewer", "GET /rows/counts")],
    "studies.plot": [study_route("viewer", "GET /plot/counts")],
    "studies.download": [study_route("viewer", "GET /download/counts")],
    "studies.save_rows": [study_route("editor", "POST /rows/counts", {"edits": [{"now": NEW_ROW}]})],
    "studies.add_count": [study_route("editor", "POST /count/counts", {"entry": NEW_ROW})],
    "studies.remove": [study_route("editor", "POST /remove/sites")],
    "studies.rename": [study_route("editor", "POST /rename", {"name": f"{SECRET} renamed"})],
    "studies.copy": [study_route("editor", "POST /copy")],
    "studies.manage": [
        study_route("editor", "POST /delete"),
        study_route("editor", "POST /restore"),
        Try("editor", "POST /api/studies/<deleted>/undelete"),
        Try("owner", "POST /api/studies/<deleted>/erase"),
    ],
    "uploads.stage": [Try(None, "POST /api/uploads?name=a.csv", b"year,count")],
    "uploads.discard": [Try(None, "POST /api/uploads/discard", {"ids": ["<upload>"]})],
    # An upload is its uploader's alone, and this one is the owner's.
    "uploads.preview": [Try("owner", "POST /api/uploads/preview", {"ids": ["<upload>"]})],
    "uploads.save": [Try("owner", "POST /api/uploads/save", {"ids": ["<upload>"]})],
    "uploads.template": [Try(None, "GET /api/templates/counts")],
    "workspace_zip.export": [Try(None, "POST /api/workspace/export")],
    "workspace_zip.import_": [Try(None, "POST /api/workspace/import", b"no zip", owner_gets=400)],
}
RANKS = {"outsider": 0, "foreigner": 0, "link holder": 0, "viewer": 1, "editor": 2, "owner": 3}


@pytest.fixture(autouse=True)
def offline_catalogue(monkeypatch):
    climate = Study.of("Climate", [Dataset.of("climate", {"year": [2000, 2001], "winter": [1.0, 2.0]})])
    monkeypatch.setattr(Downloads, "fetch", lambda *_: None)
    monkeypatch.setattr(Entry, "study", lambda *_: climate)


@pytest.fixture(autouse=True)
def offline_lookups(monkeypatch):
    birds = pd.DataFrame(
        {"species": ["Falco gyr"], "common_name": "Falcon", "family": "Falconidae", "order": "Falconiformes"}
    )
    birds = birds.assign(measured_survival=0.8, modelled_survival=0.8, measured_age=2, generation_length=7)
    older = birds[["species", "common_name"]].assign(clutch_size=4, annual_clutches=1, body_mass_g=1500)
    tables = SpeciesTables.from_compiled(compiled(birds.assign(survival_source="Made up", age_source="Made up"), older))
    monkeypatch.setattr("callbacks.species.is_downloaded", lambda _: True)
    monkeypatch.setattr("callbacks.species.species_tables", lambda *_, **__: tables)
    monkeypatch.setattr("callbacks.species.seabirds", lambda _: None)
    weather = Dataset.of("climate", {"year": [2000], "month": [1], "temperature": [1.0]})
    monkeypatch.setattr(Fetch, "status", lambda _: JobStatus("done"))
    monkeypatch.setattr(Fetch, "datasets", lambda _: [weather])


@pytest.fixture(autouse=True)
def card_with_an_action_and_a_fit(monkeypatch):
    def one_count(study, result, state):
        return [Dataset.of("counts", {"population": [SECRET], "year": [2000], "count": [state["count"]]})]

    card = replace(CARDS[CARD], actions=[Action("Keep one count", one_count)])
    for registry in (CARDS, CARD_NAMED):
        monkeypatch.setitem(registry, CARD, card)
    monkeypatch.setitem(ANALYSES, "a-fit", replace(card.analysis, name="a-fit", inputs=lambda study, _: study.digest))


@pytest.fixture(scope="module")
def site(build_app):
    app = build_app(hosted=True, visitor_uploads=True, uploads_per_minute=10_000)
    services = services_of(app)
    team, other = Team(services), Team(services, "coast")
    team.owner.account.rename(team.id, f"{SECRET} project")
    members = {"viewer": team.viewer, "editor": team.editor, "owner": team.owner, "foreigner": other.owner}
    return SimpleNamespace(
        app=app, services=services, team=team, ids={name: each().person.id for name, each in members.items()}
    )


def secret_study():
    years, values = range(2000, 2012), (40, 52, 47, 61, 55, 43, 50, 58, 49, 45, 53, 57)
    datasets = [
        Dataset.of("counts", {"population": SECRET, "year": years, "count": values}),
        Dataset.of("survey", {"species": SECRET, "site": "Cliff", "year": years, "count": values}),
        Dataset.of("sites", {"site": ["Cliff"], "latitude": [60], "longitude": [8]}),
    ]
    return Study.of(f"{SECRET} study", datasets)


def furnish(site):
    """One of everything that has an id. Returns the ids, and a share link's token."""
    services, owner, workspace = site.services, site.team.owner, site.team.id
    with services.database.write() as connection:
        connection.execute(schema.studies.delete())
        member = people.add(services.database, connection, new_id(), f"{SECRET} watcher", "")
        teams.admit(connection, workspace, member, "viewer")
    whole = secret_study()
    ref, deleted, small = (
        owner().create_study(each) for each in (whole, whole, Study.of(whole.name, [whole["counts"]]))
    )
    owner().delete(deleted)
    token = owner().share(Shared((ref,), "variability", {"study": ref}, (CARD,), adjustable=True, label=SECRET))
    owner.account.invite(workspace, "viewer", SECRET)
    table = "population,year,count\n" + "".join(f"{SECRET},{2000 + year},{40 + year}\n" for year in range(8))
    ids = {
        "ref": ref,
        "deleted": deleted,
        "small": small,
        "workspace": workspace,
        "member": member,
        "share": owner().share_links()[0].id,
        "invitation": owner.account.open_invitations(workspace)[0].id,
        "upload": owner().stage("counts.csv", io.BytesIO(table.encode())),
        "climate": next(each.slug for each in ENTRIES.values() if each.kinds == ("climate",)),
    }
    return ids, token


def belongings(site):
    """Every row that is the workspace's."""
    with site.services.database.read() as connection:

        def rows(table, column, wanted):
            return sorted(map(repr, connection.execute(table.select().where(table.c[column].in_(wanted)))))

        studies = [row.id for row in connection.execute(schema.studies.select().filter_by(workspace_id=site.team.id))]
        return [
            rows(schema.workspaces, "id", [site.team.id]),
            *(
                rows(table, "workspace_id", [site.team.id])
                for table in (schema.studies, schema.members, schema.invitations)
            ),
            *(rows(table, "study_id", studies) for table in (schema.versions, schema.shares)),
            rows(schema.people, "id", [site.ids["owner"]]),
            rows(schema.uploads, "holder", [site.ids["owner"]]),
        ]


def send(site, who, attempt, ids, token):
    def filled(text):
        for name, value in ids.items():
            text = text.replace(f"<{name}>", value)
        return text

    with site.services.database.write() as connection:
        login = people.start_login(connection, site.services.config, site.ids[who]) if who in site.ids else ""
    method, path = filled(attempt.request).split()
    if who == "link holder":
        path += f"{'&' if '?' in path else '?'}share={token}"
    if isinstance(attempt.body, bytes):
        sent = {"data": attempt.body}
    else:
        sent = {"json": orjson.loads(filled(orjson.dumps(attempt.body).decode()))} if attempt.body else {}
    with client_of(site.app, Browser(site.services, login=login)).open(path, method=method, **sent) as reply:
        return reply.status_code, str(reply.headers).encode() + unpacked(reply.data)


def unpacked(content):
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(name.encode() + archive.read(name) for name in archive.namelist())


def test_every_route_and_callback_is_listed(site):
    routes = {rule.endpoint for rule in site.app.server.url_map.iter_rules()}
    callbacks = {f"callback {output}" for output, spec in site.app.callback_map.items() if "callback" in spec}
    assert routes | callbacks == set(ROUTES)


@pytest.mark.parametrize(
    ("name", "attempt"),
    [
        pytest.param(name, each, id=f"{name}-{number}")
        for name, tries in ROUTES.items()
        for number, each in enumerate(tries)
    ],
)
def test_nobody_sees_or_changes_what_is_not_theirs(site, name, attempt):
    method, path = attempt.request.partition("?")[0].split()
    reached = site.app.server.url_map.bind("localhost").match(path, method)[0]
    assert name.startswith("callback") or reached == name
    ids, token = furnish(site)
    before = belongings(site)
    below = [who for who in RANKS if RANKS[who] < RANKS.get(attempt.needs, 0)]
    for who in dict.fromkeys(
        ["outsider", "foreigner", "link holder", "viewer", *below, *["editor"] * bool(attempt.owner_sees)]
    ):
        status, content = send(site, who, attempt, ids, token)
        if who == "link holder" and attempt.shared:
            assert status == 200
        else:
            assert status in (401, 403) if who in below else status < 500, who
            assert RANKS[who] or SECRET.lower().encode() not in content.lower(), who
        assert belongings(site) == before, who
    # The refusals count only if the same request works for someone.
    status, content = send(site, "owner", attempt, ids, token)
    assert status == attempt.owner_gets and attempt.owner_sees in content, content
