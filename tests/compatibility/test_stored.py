"""What users stored with commit 2e40323 opens whole. `write_stored.py` made the files, from simulated data."""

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
from birddash.report import make_report
from birddash.service import Config, open_services
from birddash.serving.sharing import shown_cards
from birddash.serving.studies import open_study
from birddash.teaching.lesson import load_lessons
from birddash.topics.registry import CARDS
from tests.service.making import Browser, Team, counted, counts

STORED = Path(__file__).with_name("stored")
EXPECTED = json.loads((STORED / "expected.json").read_text("utf-8"))
REFS = EXPECTED["refs"]
HISTORY = [("Editor", "Wrong station"), ("Owner", "More"), ("Editor", "First season")]


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setenv("BIRDDASH_DATA_DIR", str(tmp_path))
    return Config(hosted=True, visitor_uploads=True, database_url="", redis_url="")


def assert_same(study, name):
    expected = EXPECTED["studies"][name]
    assert (study.name, study.description, study.simulated) == (expected["name"], expected["description"], True)
    assert {kind: each.source for kind, each in study.datasets.items()} == expected["sources"]
    for kind, table in expected["tables"].items():
        assert json.loads(study[kind].table[table["columns"]].to_json(orient="split", index=False)) == table, kind


def assert_whole(services):
    people = {
        role: Browser(services, login=Browser(services).account.log_in(role, EXPECTED["password"]))
        for role in ("owner", "editor", "viewer")
    }
    for role, browser in people.items():
        assert (browser().workspace.name, browser().workspace.role) == ("River project", role)
    owner = people["owner"]
    for name in EXPECTED["studies"]:
        assert_same(people["viewer"]().study(REFS[name]), name)
    assert [(each.author, each.note) for each in owner().history(REFS["third"])] == HISTORY
    assert counted(owner().study(owner().undelete(REFS["deleted"]))) == [3, 4]
    assert counted(Browser(services, EXPECTED["browser"])().study(REFS["visitor's"])) == [5, 6]
    assert owner().job_result("finished") == b'{"draws":[1,2]}'

    links = {name: Browser(services, share=token)() for name, token in EXPECTED["links"].items()}
    allowed = {name: (it.shared.adjustable, it.shared.coordinates, it.shared.downloads) for name, it in links.items()}
    assert allowed == {"fixed": (False,) * 3, "open": (True,) * 3, "several": (False,) * 3}
    assert (links["fixed"].shared.label, links["fixed"].shared.state["years"]) == ("Talk", "1985-2020")
    assert set(open_study(links["several"], {}).populations) == {"Dipper", "Wren"}
    for visit in links.values():
        (card,) = shown_cards(visit.shared)
        assert Evaluation(open_study(visit, {}), visit.shared.state).show(card).answer
    assert people["editor"]().save(REFS["third"], [counts(1, 2)]).endswith(".4")


def test_the_database_opens_whole(config):
    shutil.copy(STORED / "birddash.sqlite", config.data_dir)
    with closing(open_services(config)) as services:
        assert Browser(services, login=EXPECTED["login"])().person.name == "Owner"
        assert Browser(services).account.invitation(EXPECTED["invitation"]).role == "editor"
        assert_whole(services)


def test_the_backup_restores_whole(config, cli):
    assert cli("restore", STORED / "backup.zip").code == 0
    with closing(open_services(config)) as services:
        assert_whole(services)


def test_the_workspace_zip_imports_whole(config, cli):
    with closing(open_services(config)) as services:
        visit = Team(services).viewer()
        assert cli("workspace", "import", STORED / "workspace.zip").code == 0
        whole, wrens = (entry.ref for entry in visit.studies() if entry.group == "Your studies")
        assert_same(visit.study(whole), "whole")
        for version, name in zip(visit.history(wrens), ("third", "second", "first"), strict=True):
            assert_same(visit.study(version.ref), name)
        assert [each.note for each in visit.history(wrens)] == [note for _, note in HISTORY]


def numbers(table):
    cells = (cell for row in csv.reader(table.splitlines()[1:]) for cell in row)
    return [float(cell) for cell in cells if cell.lstrip("-")[:1].isdigit() and " " not in cell]


def test_the_report_bundle_repeats(tmp_path, capsys):
    """Its script also compares sentences, which later releases may word better, so the numbers are compared here."""
    with zipfile.ZipFile(STORED / "bundle.zip") as bundle:
        bundle.extractall(tmp_path)
    recipe = json.loads((tmp_path / "report.json").read_text("utf-8"))
    runpy.run_path(str(tmp_path / "repeat.py"))["repeat"](tmp_path)
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()[:-1]] == list(recipe["answers"])

    data = read(*(tmp_path / path for path in recipe["data"].values()), expect=list(recipe["data"]))
    report = make_report(Study.of("Dipper", data.datasets.values()), recipe["settings"], ["growth-rate", "elasticity"])
    assert len(report.findings) == 2
    for finding in report.findings:
        stored = numbers((tmp_path / "tables" / f"{finding.card.id}.csv").read_text("utf-8"))
        assert stored
        assert numbers(finding.table.to_csv()) == pytest.approx(stored, rel=1e-6, abs=1e-12)


def test_the_lesson_files_open_whole():
    lessons, problems = load_lessons(STORED / "lessons")
    stored = [lesson for lesson in lessons if lesson.slug.startswith("stored-")]
    assert (len(stored), problems) == (8, [])
    for lesson in stored:
        text = (STORED / "lessons" / f"{lesson.slug}.md").read_text("utf-8")
        assert len(lesson.parts) == 4
        assert all(part and part in text for part in lesson.parts.values())
        assert set(lesson.front.cards) <= set(CARDS)
