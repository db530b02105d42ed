"""What users stored with each release opens whole. `write_stored.py` made the files, from simulated data."""

import csv
import json
import runpy
import shutil
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from birddash.cards.evaluation import Evaluation
from birddash.data import Study, read
from birddash.data.stored import stored as stored_form
from birddash.report import make_report
from birddash.service import Config, open_services
from birddash.serving.sharing import shown_cards
from birddash.serving.studies import open_study
from birddash.teaching.lesson import load_lessons
from birddash.topics.registry import CARD_NAMED
from tests.service.making import Browser, Team, counted, counts

LESSONS = {"2e40323": 8, "7aaff21": 10}  # by release
HISTORY = [("Editor", "Wrong station"), ("Owner", "More"), ("Editor", "First season")]


@pytest.fixture(params=LESSONS)
def stored(request):
    return Path(__file__).with_name("stored") / request.param


@pytest.fixture
def expected(stored):
    return json.loads((stored / "expected.json").read_text("utf-8"))


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path))
    return Config(hosted=True, visitor_uploads=True, database_url="", redis_url="")


def assert_same(study, expected):
    assert (study.name, study.description, study.simulated) == (expected["name"], expected["description"], True)
    assert {kind: each.source for kind, each in study.datasets.items()} == expected["sources"]
    for kind, table in expected["tables"].items():
        assert json.loads(study[kind].table[table["columns"]].to_json(orient="split", index=False)) == table, kind


def assert_whole(services, expected):
    refs = expected["refs"]
    people = {
        role: Browser(services, login=Browser(services).account.log_in(role, expected["password"]))
        for role in ("owner", "editor", "viewer")
    }
    for role, browser in people.items():
        assert (browser().workspace.name, browser().workspace.role) == ("River project", role)
    owner = people["owner"]
    for name in expected["studies"]:
        assert_same(study := people["viewer"]().study(refs[name]), expected["studies"][name])
        for kind, digest in expected["studies"][name].get("digests", {}).items():
            assert study[kind].digest == stored_form(study[kind]).digest == digest, kind
    assert [(each.author, each.note) for each in owner().history(refs["third"])] == HISTORY
    assert counted(owner().study(owner().undelete(refs["deleted"]))) == [3, 4]
    assert counted(Browser(services, expected["browser"])().study(refs["visitor's"])) == [5, 6]
    assert owner().job_result("finished") == b'{"draws":[1,2]}'

    links = {name: Browser(services, share=token)() for name, token in expected["links"].items()}
    allowed = {name: (it.shared.adjustable, it.shared.coordinates, it.shared.downloads) for name, it in links.items()}
    assert allowed.pop("class", (False,) * 3) == (False,) * 3
    assert allowed == {"fixed": (False,) * 3, "open": (True,) * 3, "several": (False,) * 3}
    assert (links["fixed"].shared.label, links["fixed"].shared.state["years"]) == ("Talk", "1985-2020")
    assert set(open_study(links["several"], {}).populations) == {"Dipper", "Wren"}
    if "large" in refs:  # what only the later release stored
        assert set(open_study(links["several"], {}).life_histories) == {"Dipper", "Wren"}, "the link pins a fit"
        large = Browser(services, "a" * 48)().study(refs["large"])["survey"]
        assert (large.digest, len(large.block_rows) > 1) == (expected["large digest"], True)
    for visit in links.values():
        (card,) = shown_cards(visit.shared)
        assert Evaluation(open_study(visit, {}), visit.shared.state).show(card).answer
    assert people["editor"]().save(refs["third"], [counts(1, 2)]).endswith(".4")


def test_the_database_opens_whole(stored, expected, config):
    shutil.copy(stored / "birddash.sqlite", config.data_dir)
    with closing(open_services(config)) as services:
        assert Browser(services, login=expected["login"])().person.name == "Owner"
        assert Browser(services).account.invitation(expected["invitation"]).role == "editor"
        assert_whole(services, expected)


def test_the_backup_restores_whole(stored, expected, config, cli):
    assert cli("restore", stored / "backup.zip").code == 0
    with closing(open_services(config)) as services:
        assert_whole(services, expected)


def test_the_workspace_zip_imports_whole(stored, expected, config, cli):
    with closing(open_services(config)) as services:
        visit = Team(services).viewer()
        assert cli("workspace", "import", stored / "workspace.zip").code == 0
        whole, wrens = (entry.ref for entry in visit.studies() if entry.group == "Your studies")
        assert_same(visit.study(whole), expected["studies"]["whole"])
        for version, name in zip(visit.history(wrens), ("third", "second", "first"), strict=True):
            assert_same(visit.study(version.ref), expected["studies"][name])
        assert [each.note for each in visit.history(wrens)] == [note for _, note in HISTORY]


def numbers(table):
    cells = (cell for row in csv.reader(table.splitlines()[1:]) for cell in row)
    return [float(cell) for cell in cells if cell.lstrip("-")[:1].isdigit() and " " not in cell]


def test_the_report_bundle_repeats(stored, tmp_path, capsys):
    """Its script also compares sentences, which later releases may word better, so the numbers are compared here."""
    with zipfile.ZipFile(stored / "bundle.zip") as bundle:
        bundle.extractall(tmp_path)
    recipe = json.loads((tmp_path / "report.json").read_text("utf-8"))
    runpy.run_path(str(tmp_path / "repeat.py"))["repeat"](tmp_path)
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()[:-1]] == list(recipe["answers"])

    data = read(*(tmp_path / path for path in recipe["data"].values()), expect=list(recipe["data"]))
    report = make_report(Study.of("Dipper", data.datasets.values()), recipe["settings"], ["growth-rate", "elasticity"])
    assert len(report.findings) == 2
    for finding in report.findings:
        printed = numbers((tmp_path / "tables" / f"{finding.card.id}.csv").read_text("utf-8"))
        assert printed
        assert numbers(finding.table.to_csv()) == pytest.approx(printed, rel=1e-6, abs=1e-12)


def test_the_lesson_files_open_whole(stored):
    lessons, problems = load_lessons(stored / "lessons")
    own = [lesson for lesson in lessons if lesson.slug.startswith("stored-")]
    assert (len(own), problems) == (LESSONS[stored.name], [])
    for lesson in own:
        text = (stored / "lessons" / f"{lesson.slug}.md").read_text("utf-8")
        assert len(lesson.parts) == 4
        assert all(part and part in text for part in lesson.parts.values())
        assert set(lesson.front.cards) <= set(CARD_NAMED)
