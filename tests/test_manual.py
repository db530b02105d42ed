"""The manual's examples run as written, and its links lead somewhere."""

import re
import shlex
import shutil
from html import unescape
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from birddash.cards.evaluation import Evaluation
from birddash.cli import build
from birddash.examples import example
from birddash.teaching.lesson import parse_lesson
from birddash.topics.registry import CARDS
from tests.browser.tutorial import COUNTS, misquoted

ROOT = Path(__file__).resolve().parents[1]
PAGES = {str(path.relative_to(ROOT)): path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
# One needs the reader's own file, one prints nothing, and one samples for a minute.
_NOT_PRINTED = ("docs/data.md", "docs/architecture.md", "docs/age-structure.md")


def blocks(page, language):
    found = re.findall(rf"^( *)```{language}\n(.*?)^ *```", PAGES[page].read_text("utf-8"), re.DOTALL | re.MULTILINE)
    return [re.sub(f"^{indent}", "", code, flags=re.MULTILINE) for indent, code in found]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """A working folder with the tutorial's file where the reader has it."""
    (tmp_path / "docs").mkdir()
    shutil.copy(COUNTS, tmp_path / "docs")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def answers_in(report):
    page = report.read_text("utf-8")
    return {card: unescape(text) for card, text in re.findall(r'<article id="([^"]+)">.*?<p>(.*?)</p>', page)}


@pytest.mark.usefixtures("checkout")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python") and page not in _NOT_PRINTED])
@pytest.mark.sweep
def test_a_python_example_prints_numbers(page, capsys):
    for code in blocks(page, "python"):
        exec(code, {})
        printed = capsys.readouterr().out
        assert re.search(r"\d", printed)
        assert not re.search(r"\bnan\b", printed)


def test_the_tutorials_commands_give_its_numbers(cli, checkout):
    (script,) = blocks("docs/tutorial.md", "sh")
    runs = [cli(*shlex.split(line.removeprefix("birddash "))) for line in script.splitlines()]
    assert [(run.code, run.err) for run in runs] == [(0, "")] * 4
    assert "--read text=" in runs[0].out
    assert misquoted(answers_in(checkout / "razorbills.html").get) == {}
    printed = runs[1].out + runs[2].out
    assert misquoted(lambda card: printed.split(f"{CARDS[card].question}\n")[1].splitlines()[0]) == {}


def test_the_tutorials_python_gives_its_numbers(checkout):
    exec(blocks("docs/tutorial.md", "python")[0], {})
    assert misquoted(answers_in(checkout / "razorbills.html").get) == {}


def test_the_tutorial_shows_its_file_as_it_is():
    assert COUNTS.read_text("utf-8").startswith(blocks("docs/tutorial.md", "csv")[0])


def test_the_age_structured_example_runs_on_the_shipped_fit(monkeypatch, capsys):
    fit = Evaluation(example("ringing-study"), {}).result(CARDS["integrated-numbers"].analysis)
    monkeypatch.setattr("birddash.analysis.fit_integrated_model", lambda records: fit)
    exec(blocks("docs/age-structure.md", "python")[0], {})
    assert re.search(r"\d", capsys.readouterr().out)


def test_the_examples_of_a_new_topic_and_its_command_answer(tmp_path):
    names, app = {}, typer.Typer()
    exec("\n".join(blocks("docs/architecture.md", "python")), names)
    assert names["TOPIC"].cards == [names["LAST_COUNT"]]
    app.command()(names["last_count"])
    (tmp_path / "counts.csv").write_text("year,count\n2001,40\n2002,52\n2003,47\n")
    printed = CliRunner().invoke(app, [str(tmp_path / "counts.csv"), "--exclude", "2003"]).output
    assert "There were 52 in 2002." in printed


def test_the_example_lesson_is_valid():
    lesson = parse_lesson("example", blocks("docs/teaching.md", "markdown")[0])
    assert lesson.front.choices[lesson.front.answer - 1] == "Only with far better survival."


def test_every_command_is_listed():
    listed = PAGES["docs/scripting.md"].read_text("utf-8")
    assert [name for name in typer.main.get_command(build()).commands if f"`{name}`" not in listed] == []


@pytest.mark.parametrize("page", [page for page in PAGES if page != "docs/architecture.md"])
@pytest.mark.sweep
def test_a_command_in_the_manual_exists_and_has_those_flags(page):
    for line in re.findall(r"(?:^ *|`)birddash ([a-z][^`#\n]*)", _code(page), re.MULTILINE):
        command = typer.main.get_command(build())
        words = line.split()
        while words and hasattr(command, "commands") and not words[0].startswith("-"):
            command = command.commands.get(words.pop(0))
            assert command, line
        flags = {"--help", *(flag for each in command.params for flag in (*each.opts, *each.secondary_opts))}
        assert set(re.findall(r"--[\w-]+", line)) <= flags, line


def _code(page):
    """Fenced, indented and inline code, without the prose around it."""
    text = PAGES[page].read_text("utf-8")
    return "\n".join(re.findall(r"(?s:```.*?```)|^ {4}.*|`[^`\n]+`", text, re.MULTILINE))


@pytest.mark.parametrize("page", [page for page in PAGES if page != "README.md"])
def test_a_question_in_a_table_is_that_of_a_card(page):
    rows = "\n".join(re.findall(r"^\|.*\n(?!\| ?---)", PAGES[page].read_text("utf-8"), re.MULTILINE))  # no headings
    for question in sorted((card.question for card in CARDS.values()), key=len, reverse=True):
        rows = rows.replace(question, "")
    assert re.findall(r"[^|*]*\w\?(?!\*|\w)", rows) == []


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    table = PAGES["README.md"].read_text("utf-8").partition("## Manual")[2]
    assert [page for page in PAGES if page != "README.md" and f"({page})" not in table] == []
    manual = "".join(path.read_text("utf-8") for path in PAGES.values())
    assert [each.name for each in ROOT.glob("docs/images/*") if f"images/{each.name})" not in manual] == []


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(r"\]\((?!https?:|\?)([^)#]*)#?([^)]*)\)", PAGES[page].read_text("utf-8")):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", path.read_text("utf-8")), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], anchor


@pytest.mark.parametrize("command", ["impact", "climate", "state-space"])
def test_help_shows_every_flag_whole_in_a_narrow_terminal(command, cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    shown = cli(command, "--help").out
    flags = [flag for each in typer.main.get_command(build()).commands[command].params for flag in each.opts]
    assert [flag for flag in flags if flag not in shown] == []
