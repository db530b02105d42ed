"""What every card says of short, gappy, falling and otherwise awkward counts. All are invented."""

import re
from functools import cache

import numpy as np
import pytest

from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Dataset, Study
from birddash.examples import example
from birddash.topics.registry import CARDS, SETTINGS, TABS

_NOISE = np.random.default_rng(5).standard_normal(30)
_LEVEL = (100 * np.exp(0.12 * _NOISE)).round()
COUNTS = {
    "one": [10],
    "two": [10, 8],
    "six": [30, 41, 28, 35, 22, 31],
    "constant": [12] * 14,
    "zeros": [3, 1, 0, 2, 4, 5, 2, 0, 0, 1, 3, 6, 4, 2, 1, 0, 2, 3, 1, 2],
    "extinct": [30, 26, 28, 21, 17, 19, 14, 11, 12, 8, 6, 7, 4, 2, 3, 1, 0, 0, 0, 0],
    "gaps": np.where(np.arange(30) % 4 == 2, np.nan, _LEVEL),
    "level": _LEVEL,
    "rising": (_LEVEL * 1.1 ** np.arange(30)).round(),
    "step": _LEVEL * np.repeat([1, 6], 15),
    "wild": np.where(np.arange(30) == 14, 90_000, _LEVEL),
    "seesaw": [40 + 25 * (-1) ** year + 3 * (year % 3) for year in range(24)],
    "index": _LEVEL / 100,
}
STATE = {"alpha": "2", "survival": "0.7", "paths": "200", "impact_paths": "200", "adult_deaths": "1"}
STATE["life_history"] = "preset:seabird"
BROKEN = re.compile(
    r"\b(?:None\b(?! of| have|:)|nan\b|inf\b)"
    r"|(?<![\d.,])1 (?:usable |more )?(?:years|changes|counts|females|pairs)\b"
    r"|\de[+−-]?\d|−0\.0%|\d index\b|\d{10}|(?:,\d{3}){4}"
)


@cache
def evaluation_of(name, **state):
    counts = np.array(COUNTS[name], float)
    columns = {"population": "Bird", "year": 1990 + np.arange(counts.size), "count": counts}
    counted = Dataset.of("counts", columns | ({"unit": "index"} if name == "index" else {}))
    return Evaluation(Study.of("Odd", [counted, example("dipper")["climate"]]), STATE | state)


def said(name, card, **state):
    try:
        shown = evaluation_of(name, **state).show(CARDS[card])
    except DataError as refusal:
        return str(refusal)
    return " ".join([shown.answer, *shown.caveats])


def cards_for_counts():
    study = evaluation_of("level").study
    cards = (card for card in CARDS.values() if not card.lacking(study) and "years" in settings_of(card))
    return [card for card in cards if not card.id.startswith(("compare-", "cv-side"))]  # those are of many birds


def settings_of(card):
    return {name for model in card.settings_models() for name in model.model_fields}


@pytest.mark.parametrize("name", COUNTS)
def test_no_card_breaks_its_sentence(name):
    words = {card.id: said(name, card.id) for card in cards_for_counts()}
    assert {card: each for card, each in words.items() if BROKEN.search(each)} == {}


def test_years_without_counts_are_refused_with_those_that_have_some():
    refusals = {card.id: said("level", card.id, population="Bird", years="1900-1910") for card in cards_for_counts()}
    reason = "was not counted in the chosen years. Its counts are from 1990–2019."
    assert {card: each for card, each in refusals.items() if reason not in each} == {}
    for card in ("trend", "stationary-cv", "return-time", "climate-models"):
        assert "Its counts are from 1990–1991." in said("two", card)


def test_questions_labels_and_methods_name_their_papers_and_no_symbol_stands_alone():
    tabs = [tab for each in TABS.values() for tab in each]
    titles = [card.question for card in CARDS.values()] + [tab.title for tab in tabs]
    titles += [control.label for control in SETTINGS.values()]
    prose = [card.method.text for card in CARDS.values() if not card.method.papers] + [tab.intro for tab in tabs]
    prose += [control.help for control in SETTINGS.values()]
    assert [text for text in titles + prose if re.search("[Tt]he paper", text) and "et al." not in text] == []
    assert [title for title in titles if re.search(r"^\w$|(?<!\()[Α-ω]", title)] == []


@pytest.mark.parametrize("name", ["rising", "extinct", "step"])
def test_counts_that_keep_to_no_level_are_given_none(name):
    assert "around a level" in said("level", "summary")
    for card in ("summary", "stationary-cv"):
        assert "around a level" not in said(name, card), card
    for card in ("growth-models", "density-dependence", "climate-models"):
        assert "do not stay around one level" in said(name, card), card


def test_a_forecast_starts_from_after_a_step_and_discounts_a_wild_count():
    for name, level in ("step", 600), ("wild", 100):
        expected = re.search(r"a count of about (\d+)", said(name, "trend-forecast"))[1]
        assert int(expected) == pytest.approx(level, rel=0.15)


def test_one_wild_count_does_not_deny_a_return_to_the_level():
    assert said("wild", "return-time").startswith("These counts cannot tell.")


def test_rates_are_said_to_explain_only_a_cv_that_their_simulations_reach():
    verdicts = set()
    for spread in (0.1, 0.2, 0.3, 0.45, 0.6):
        dipper, counts = example("dipper"), (90 * np.exp(spread * _NOISE[:12])).round()
        counted = Dataset.of("counts", {"population": "Dipper", "year": np.arange(2000, 2012), "count": counts})
        answer = Evaluation(dipper.with_datasets(counted), {}).show(CARDS["simulated-cv"]).answer
        low, high, cv = map(float, re.search(r"simulations: (\S+) to (\S+)\).* have a CV of (\S+)", answer).groups())
        assert answer.startswith("They could") == (low <= cv <= high), answer
        verdicts.add(answer.split(".")[0])
    assert {"They could", "These counts cannot tell"} <= verdicts
