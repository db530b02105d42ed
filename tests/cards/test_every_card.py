"""What must hold for every card, whatever its topic."""

import re

import orjson
import pytest

from birddash.analysis.results import to_stored
from birddash.cards.common import Seeded
from birddash.cards.evaluation import Evaluation
from birddash.cards.settings import Settings, number
from birddash.examples import example
from birddash.figures.standalone import dumps
from birddash.serving.evaluation import decode
from birddash.teaching.glossary import glossary
from birddash.topics.registry import CARDS, TABS, controls_of


@pytest.fixture(scope="module")
def evaluation_of():
    made = {}
    return lambda slug: made.setdefault(slug, Evaluation(example(slug), {}))


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_a_card_answers_on_its_example_and_the_same_from_the_cache(card, evaluation_of):
    evaluation = evaluation_of(card.example)
    assert card.lacking(evaluation.study) == []
    shown, table = evaluation.show(card), evaluation.table(card)

    words = " ".join([shown.answer, shown.used, *shown.caveats])
    assert shown.answer.endswith((".", "?"))
    assert not re.search(r"\b(nan|None|inf)\b", words)
    assert table.rows
    assert {len(row) for row in table.rows} == {len(table.columns)}
    assert card.figure is None or shown.figure["data"]

    cached = Evaluation(evaluation.study, {})
    cached.results[card.analysis.name] = decode(card.analysis, to_stored(evaluation.result(card.analysis)))
    assert orjson.loads(dumps(vars(cached.show(card)))) == orjson.loads(dumps(vars(shown)))
    assert cached.table(card).to_csv() == table.to_csv()


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_every_setting_has_a_control_and_numbers_are_bounded(card):
    for model in card.settings_models():
        assert model.controls().keys() == model.model_fields.keys()
        for control in model.controls().values():
            assert control.kind not in ("slider", "number") or control.low < control.high


def test_every_card_that_a_tab_names_exists():
    assert {card for tabs in TABS.values() for tab in tabs for card in tab.card_ids} == set(CARDS)


def test_a_tab_opens_with_three_cards_at_most_and_the_overview_with_its_summary_and_six_plots():
    crowded = {tab.id: len(tab.cards) for tabs in TABS.values() for tab in tabs if len(tab.cards) > 3}
    assert crowded == {"all": 7}


def test_a_setting_cannot_take_a_name_that_is_in_use():
    class Own(Settings):
        seed: int = number("Seeds eaten", 0, 0, 9)

    class OfTheSite(Settings):
        tab: int = number("Tab", 0, 0, 9)

    class Sharing(Seeded):
        pass

    assert controls_of([Seeded, Sharing]).keys() == {"seed"}
    for model, name in ((Own, "seed"), (OfTheSite, "tab")):
        with pytest.raises(ValueError, match=f"“{name}” names two settings"):
            controls_of([Seeded, model])


def test_a_name_in_the_address_means_one_thing_on_every_page():
    meanings = {}
    for card_id, card in CARDS.items():
        for model in card.settings_models():
            for name, control in model.controls().items():
                meaning = control.kind, control.low, control.high, model.model_fields[name].default
                assert meanings.setdefault(name, meaning) == meaning, f"{name} in {card_id}"


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_every_greek_letter_on_a_card_is_in_the_glossary(card, evaluation_of):
    evaluation = evaluation_of(card.example)
    shown, columns = evaluation.show(card), evaluation.table(card).columns
    text = " ".join([shown.answer, *shown.caveats, *columns, *card.method.equations, dumps(shown.figure).decode()])
    explained = "".join(term.symbol + term.pattern for term in glossary())
    assert set(re.findall("[Α-ω]", text)) <= set(explained)
