"""A report as one HTML file that needs nothing else."""

import re
from collections.abc import Container, Iterable, Sequence
from datetime import date
from html import escape
from pathlib import Path
from typing import Any

from birddash import __version__
from birddash.analysis.results import to_json
from birddash.cards.address import LIST_SEPARATOR
from birddash.cards.words import figures
from birddash.data import Study
from birddash.data.kinds import KINDS
from birddash.figures.standalone import figure_html, plotly_js
from birddash.report.contents import Finding, Report, headline
from birddash.topics.overview.topic import cards_of_all

_PRINTED_ROWS = 15
_FOLDED_ROWS = 300
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"


def report_html(report: Report) -> str:
    """Write a report as one HTML page that needs no network.

    Parameters
    ----------
    report
        From `make_report`.

    Returns
    -------
    str
        The page. Save it as UTF-8.

    Examples
    --------
    >>> from birddash.report import make_report, report_html
    >>> report_html(make_report(example("dipper"), cards=["density-dependence"]))[:15]
    '<!doctype html>'
    """
    study = report.study
    topics = {topic: findings for topic, findings in _by_topic(report).items() if not findings[0].shown.points}
    warning = '<p class="warning">These data are simulated. They describe no real population.</p>'
    body = [
        f'<header><p class="kicker">Population report</p><h1>{escape(study.name)}</h1>',
        f'<p class="muted">{escape(study.description or _subject(study))}</p>',
        f"{warning if study.simulated else ''}{_contents(topics)}</header>",
        _summary(report),
        *(_topic(topic, findings, study.simulated) for topic, findings in topics.items()),
        _unanswered(report),
        _methods(report),
        _provenance(report),
    ]
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(study.name)}: population report</title><style>{style}</style>"
        f"<script>{plotly_js().read_text('utf-8')}</script></head><body><main>{''.join(body)}</main></body></html>"
    )


def _by_topic(report: Report) -> dict[str, list[Finding]]:
    topics = dict.fromkeys(finding.topic for finding in report.findings)
    return {topic: [each for each in report.findings if each.topic == topic] for topic in topics}


def _subject(study: Study) -> str:
    """A study is often named after its file, which need not name the bird."""
    if len(study.populations) != 1:
        return ""
    (series,) = study.populations.values()
    names = (name for name in dict.fromkeys((series.name, series.species)) if name and name != study.name)
    return ", ".join([*names, f"{series.years[0]}–{series.years[-1]}"])


def _contents(topics: Iterable[str]) -> str:
    links = "".join(f'<a href="#{_anchor(topic)}">{escape(topic)}</a>' for topic in (*topics, "Methods"))
    return f'<nav aria-label="Contents">{links}</nav>'


def _anchor(topic: str) -> str:
    return "-".join(["section", *re.findall(r"\w+", topic.lower())])


def _section(topic: str, content: str) -> str:
    return f'<section class="topic"><h2 id="{_anchor(topic)}">{escape(topic)}</h2>{content}</section>'


def _summary(report: Report) -> str:
    """What the Overview opens with, and then the headline of each topic that it does not cover."""
    topic_of = {finding.card.id: finding.topic for finding in report.findings}
    leading = cards_of_all(report.study, report.settings)
    of_all = [finding for finding in report.findings if finding.card.id in leading]
    summaries = [finding for finding in report.findings if finding.shown.points]
    told = [each.card.id for each in of_all] or [point.card for each in summaries for point in each.shown.points]
    covered = {topic_of.get(card) for card in told}
    firsts = (headline(findings, report) for topic, findings in _by_topic(report).items() if topic not in covered)
    others = [each for each in firsts if each and not each.shown.points]
    rest = _answers("Other findings" if summaries or of_all else "Main findings", others)
    if of_all:
        one = f"One of them: {next(iter(report.study.populations), '')}"
        return _answers("Summary", of_all) + rest + "".join(_points(one, each, topic_of) for each in summaries)
    return "".join(_points("Summary", each, topic_of) for each in summaries) + rest


def _points(heading: str, finding: Finding, reported: Container[str]) -> str:
    shown = finding.shown
    entries = ((point.card if point.card in reported else "", point.label, point.sentence) for point in shown.points)
    notes = f'{_list(shown.caveats, "caveats")}<p class="muted">{escape(shown.used)}</p>'
    figure = figure_html(shown.figure, f"figure-{finding.card.id}") if shown.figure else ""
    opening = f'<section id="{finding.card.id}"><h2>{escape(heading)}</h2>'
    return f"{opening}{_entries(entries)}<figure>{figure}</figure>{notes}</section>"


def _answers(heading: str, findings: Sequence[Finding]) -> str:
    entries = _entries((each.card.id, each.card.question, each.shown.answer) for each in findings)
    return f"<section><h2>{heading}</h2>{entries}</section>" if findings else ""


def _entries(entries: Iterable[tuple[str, str, str]]) -> str:
    """From the id of the card to link to, if any, a heading and a text."""
    items = ""
    for card, heading, text in entries:
        linked = f'<a href="#{card}">{escape(heading)}</a>' if card else escape(heading)
        items += f"<dt>{linked}</dt><dd>{escape(text)}</dd>"
    return f'<dl class="summary">{items}</dl>'


def _topic(topic: str, findings: Sequence[Finding], simulated: bool) -> str:
    articles, said = [], set[str]()
    for finding in findings:
        card, shown = finding.card, finding.shown
        caveats = [caveat for caveat in shown.caveats if caveat not in said]
        said.update(caveats)
        caption = " ".join(filter(None, ["Simulated data." if simulated else "", shown.used]))
        figure = figure_html(shown.figure, f"figure-{card.id}") if shown.figure else ""
        articles.append(
            f'<article id="{card.id}"><div class="together"><h3>{escape(card.question)}</h3>'
            f'<p>{escape(shown.answer)}</p><figure>{figure}<figcaption class="muted">{escape(caption)}</figcaption>'
            f"</figure></div>{_list(caveats, 'caveats')}{_numbers(finding)}</article>"
        )
    return _section(topic, "".join(articles))


def _numbers(finding: Finding) -> str:
    columns, rows = finding.table.columns, finding.table.rows
    if len(rows) <= _PRINTED_ROWS and not finding.table.folded:
        return _table(columns, rows)
    where = f"The bundle has all {len(rows):,} rows, in tables/{finding.card.id}.csv."
    if finding.shown.figure is None:
        return f'{_table(columns, rows[: 4 * _PRINTED_ROWS])}<p class="muted">{where}</p>'
    return f'<details><summary class="muted">Table. {where}</summary>{_table(columns, rows[:_FOLDED_ROWS])}</details>'


def _table(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> str:
    head = "".join(f'<th scope="col">{escape(column or "Row")}</th>' for column in columns)
    body = "".join(f"<tr>{''.join(map(_cell, row, columns))}</tr>" for row in to_json(rows))
    return f'<div class="scroll" tabindex="0"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>'


def _cell(value: Any, column: str) -> str:
    if isinstance(value, bool):
        return f"<td>{'yes' if value else 'no'}</td>"
    if isinstance(value, int | float):
        is_plain = value == int(value) and (abs(value) < 1e4 or "year" in column.lower())
        return f'<td class="number">{int(value) if is_plain else figures(value, 3)}</td>'
    return f"<td>{'–' if value is None else escape(str(value))}</td>"


def _list(items: Iterable[str], kind: str) -> str:
    entries = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f'<ul class="{kind}">{entries}</ul>' if entries else ""


def _unanswered(report: Report) -> str:
    by_reason: dict[str, list[str]] = {}
    for question, reason in report.unanswered.items():
        by_reason.setdefault(reason, []).append(question)
    items = "".join(f"<dt>{escape(' '.join(asked))}</dt><dd>{escape(why)}</dd>" for why, asked in by_reason.items())
    return f"<section><h2>Questions left open</h2><dl>{items}</dl></section>" if items else ""


def _methods(report: Report) -> str:
    papers = list(dict.fromkeys(paper for finding in report.findings for paper in finding.card.method.papers))
    paragraphs: list[str] = []
    told: set[str] = set()
    for topic, findings in _by_topic(report).items():
        methods = [finding.card.method for finding in findings]
        # Cards of one analysis open with the same sentences, also under another topic.
        sentences = dict.fromkeys(each for method in methods for each in _SENTENCE_END.split(method.text))
        text = " ".join(each for each in sentences if each not in told) or "As above."
        cited = sorted({papers.index(paper) + 1 for method in methods for paper in method.papers})
        equations = dict.fromkeys(
            equation for method in methods for equation in method.equations if equation not in told
        )
        told |= {*sentences, *equations}
        paragraphs.append(
            f"<p><strong>{escape(topic)}.</strong> {escape(text)} {cited or ''}</p>{_list(equations, 'equations')}"
        )
    references = "".join(f"<li>{escape(paper)}</li>" for paper in papers)
    return _section(
        "Methods",
        f"<p>All results were computed with birddash {__version__}. Intervals "
        f"are at 95% unless stated.</p>{''.join(paragraphs)}<h3>References</h3><ol>{references}</ol>",
    )


def _provenance(report: Report) -> str:
    # A hash of withheld positions would let them be found by trial.
    study = Study.of(report.study.name, report.data.values())
    withheld = " The sites' positions are left out." if study.digest != report.study.digest else ""
    facts = [
        ("Program", f"birddash {__version__}"),
        ("Made on", date.today().isoformat()),
        ("Data version", ", ".join(filter(None, [report.data_version, f"SHA-256 {study.digest[:16]}"]))),
        ("Random seed", report.settings.get("seed", "1")),
    ]
    data = [
        (KINDS[kind].label, len(each.table), each.source or None, each.digest[:16])
        for kind, each in study.datasets.items()
    ]
    return (
        "<section><h2>How to repeat this</h2><p>The bundle made with this report holds the data and a script, "
        f"repeat.py, that computes the numbers again.{withheld}</p><dl>"
        + "".join(f"<dt>{name}</dt><dd>{escape(fact)}</dd>" for name, fact in facts)
        + f"</dl><h3>Data</h3>{_table(('Data set', 'Rows', 'Source', 'SHA-256'), data)}"
        f"<h3>Settings</h3>{_table(('Setting', 'Name', 'Value', 'Set by'), _settings(report))}</section>"
    )


def _settings(report: Report) -> list[tuple[str, str, str, str]]:
    """Those with a value. A setting without one takes it from the data."""
    rows = {}
    for model in (model for finding in report.findings for model in finding.card.settings_models()):
        for name, control in model.controls().items():
            label = f"{control.group}: {control.label}" if control.group else control.label
            default = model.model_fields[name].default
            if name in report.settings:
                rows[name] = label, name, report.settings[name].replace(LIST_SEPARATOR, "; "), "user"
            elif default not in (None, "", ()) and name != "draft":  # which only a held slider sets
                rows[name] = label, name, str(default).lower(), "default"
    return list(rows.values())
