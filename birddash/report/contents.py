"""What goes into a report."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

import pandas as pd

from birddash.analysis.results import Progress, no_progress
from birddash.cards.address import SITE_SETTINGS, state_of
from birddash.cards.card import Card
from birddash.cards.evaluation import Evaluation, Shown
from birddash.cards.table import Table
from birddash.data import DataError, Dataset, Study
from birddash.topics.overview.topic import cards_of_all
from birddash.topics.registry import CARD_NAMED, CARDS, RETIRED_SETTINGS, SETTINGS, TOPIC_OF
from birddash.topics.shared.counting import CountingSettings

POSITION_COLUMNS = ("latitude", "longitude", "x", "y")


@dataclass(frozen=True, eq=False)
class Finding:
    """One card's answer in a report. `print` gives its words, `plot` its figure and `to_frame` its table.

    Attributes
    ----------
    topic
        The title of the report's section.
    card
        The card, with its `id`, `question` and `method`.
    shown
        The card's `answer`, `caveats` and `figure`, and under `used` the data behind them.
    table
        The numbers behind the figure, as `columns` and `rows`.

    Examples
    --------
    >>> from birddash.report import make_report
    >>> report = make_report(example("dipper"), cards=["density-dependence"])
    >>> (finding,) = report.findings
    >>> finding.card.id, finding.to_frame().empty
    ('density-dependence', False)
    """

    topic: str
    card: Card[Any]
    shown: Shown
    table: Table

    def to_frame(self) -> pd.DataFrame:
        """The card's table."""
        return pd.DataFrame(list(self.table.rows), columns=list(self.table.columns))

    def __str__(self) -> str:
        return "\n".join([self.card.question, self.shown.answer, *(f"- {caveat}" for caveat in self.shown.caveats)])


@dataclass(frozen=True)
class Report:
    """A study's findings, from `make_report`. `report_html` and `report_bundle` write it out.

    Attributes
    ----------
    study
        The data.
    settings
        The settings that were given and used. The rest have their defaults.
    findings
        The cards that could be answered, in order.
    unanswered
        For each of the other questions, why.
    data_version
        The version of a saved study, or "".
    coordinates
        Whether the sites' positions may be written out.

    Examples
    --------
    >>> from birddash.report import make_report
    >>> report = make_report(example("dipper"), cards=["density-dependence"])
    >>> report.study.name, len(report.findings), report.unanswered
    ('Dipper', 1, {})
    """

    study: Study
    settings: Mapping[str, str]
    findings: Sequence[Finding]
    unanswered: Mapping[str, str]
    data_version: str = ""
    coordinates: bool = False

    @property
    def data(self) -> dict[str, Dataset]:
        """The data sets that go out with the report."""
        datasets = dict(self.study.datasets)
        if "sites" in datasets and not self.coordinates:
            sites = datasets.pop("sites")
            rest = sites.table.drop(columns=list(POSITION_COLUMNS), errors="ignore")
            if len(rest.columns) > 1:  # weights or groups
                datasets["sites"] = replace(sites, table=rest)
        return datasets


def make_report(
    study: Study,
    settings: Mapping[str, object] | None = None,
    cards: Collection[str] | None = None,
    progress: Progress = no_progress,
    *,
    coordinates: bool = False,
) -> Report:
    """Answer the dashboard's questions about a study.

    Parameters
    ----------
    study
        The data, from `birddash.data.read` or `example`.
    settings
        Values under the names that a page's address uses, such as `{"census_cv": 0.1}`.
    cards
        The ids of the cards to answer. The default is all that the study has the data for, which can take minutes.
    progress
        Called now and then with the stage in words and the share of the work that is done.
    coordinates
        Whether the report and its bundle may hold the sites' positions. Without it they hold none, and a map is drawn
        only if it is named in `cards`.

    Returns
    -------
    Report
        The findings, and why any question has none.

    Raises
    ------
    DataError
        If a setting or card does not exist, a value is out of range, or no card can be answered.

    Examples
    --------
    >>> from birddash.report import make_report
    >>> report = make_report(example("dipper"), {"census_cv": 0.1}, cards=["density-dependence"])
    >>> len(report.findings), report.settings
    (1, {'census_cv': '0.1'})
    """
    evaluation = Evaluation(study, state_of(**(settings or {})))
    _check_names("setting", settings or (), {*SETTINGS, *SITE_SETTINGS, *RETIRED_SETTINGS})
    _check_names("card", cards or (), CARD_NAMED)
    # A stored bundle's script looks each finding up under the id that it asked for.
    named = [CARDS.get(name) or replace(CARD_NAMED[name], id=name) for name in cards or ()]
    chosen = named or reported_cards(study, evaluation.state, coordinates)
    return gather(evaluation, chosen, progress, coordinates=coordinates)


def _check_names(what: str, given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            (nearest,) = get_close_matches(name, known, n=1, cutoff=0)
            raise DataError(f"There is no {what} “{name}”. The nearest is “{nearest}”.")


def headline(findings: Sequence[Finding], report: Report) -> Finding | None:
    """The one of a topic's findings that stands on the report's first page, if any may."""
    if cards_of_all(report.study, report.settings):  # nobody chose the one population that these are about
        findings = [each for each in findings if "population" not in each.card.setting_names()]
    if findings and (choose := TOPIC_OF[findings[0].card.id].headline):
        card = choose(report.study, report.settings)
        return next((each for each in findings if each.card is card), None)
    return next((each for each in findings if _is_firm(each, report)), None)


def _is_firm(finding: Finding, report: Report) -> bool:
    """It rests neither on assumed rates nor on one survey site that nobody chose."""
    study, names = report.study, finding.card.setting_names()
    if "site" in names and "survey" in study and not report.settings.get("site"):
        return False
    if finding.card.needs and "rates" not in "|".join(finding.card.needs).split("|"):
        return True
    # A card that needs no data runs on whatever rates the study, a preset or the user's sliders give it.
    lives, own_settings = study.life_histories.values(), names - CountingSettings.model_fields.keys() - {"seed"}
    return bool(lives) and not any(life.assumed for life in lives) and not own_settings & report.settings.keys()


def reported_cards(study: Study, state: Mapping[str, str], coordinates: bool = False) -> list[Card[Any]]:
    answerable = (
        card for card in CARDS.values() if not card.lacking(study) and (coordinates or not card.reveals_sites)
    )
    return [
        card
        for card in answerable
        if not card.lacks_bird(study, state) and TOPIC_OF[card.id].reported(card, study, state)
    ]


def gather(
    evaluation: Evaluation,
    cards: Sequence[Card[Any]],
    progress: Progress = no_progress,
    data_version: str = "",
    coordinates: bool = False,
) -> Report:
    models = {model for card in cards for model in card.settings_models()}
    for model in models:
        model.read(evaluation.state)  # a bad setting is the user's to mend, not a finding
    findings, unanswered = [], {}
    for index, card in enumerate(cards):
        progress(card.question, index / len(cards))
        try:
            findings.append(Finding(TOPIC_OF[card.id].title, card, evaluation.show(card), evaluation.table(card)))
        except DataError as refusal:
            unanswered[card.question] = str(refusal)
    if not findings:
        reason = next(iter(unanswered.values()), "It has no counts, life history, survey or field records.")
        raise DataError(f"There is nothing to report on {evaluation.study.name}. {reason}")
    names = {name for model in models for name in model.model_fields}
    settings = {name: value for name, value in evaluation.state.items() if name in names}
    return Report(evaluation.study, settings, findings, unanswered, data_version, coordinates)
