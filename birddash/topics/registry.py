"""All topics, pages, cards, analyses and settings, by name."""

from collections.abc import Collection, Iterable
from importlib import import_module
from typing import Any, TypeVar

from birddash.cards.address import SITE_SETTINGS
from birddash.cards.card import Card
from birddash.cards.settings import Control, Settings
from birddash.cards.topic import Page, Tab, Topic
from birddash.topics import NAMES

T = TypeVar("T")


def _by_name(what: str, named: Iterable[tuple[str, T]]) -> dict[str, T]:
    found: dict[str, T] = {}
    for name, thing in named:
        if found.setdefault(name, thing) is not thing:
            raise ValueError(f"“{name}” names two {what}: {found[name]} and {thing}.")
    return found


def controls_of(models: Collection[type[Settings]]) -> dict[str, Control]:
    """A name in the address means one thing: one model declares it, and whoever shares it inherits from that one."""
    declared = [
        (name, next(base for base in reversed(model.mro()) if name in getattr(base, "model_fields", ())))
        for model in models
        for name in model.model_fields
    ]
    _by_name("settings", [*((name, Settings) for name in SITE_SETTINGS), *declared])
    return {name: control for model in models for name, control in model.controls().items()}


TOPICS: list[Topic] = [import_module(f"birddash.topics.{name}.topic").TOPIC for name in NAMES]
CARDS = _by_name("cards", ((card.id, card) for topic in TOPICS for card in topic.cards))
# Stored links, lessons and bundles may name a card that has since been merged into another.
CARD_NAMED = _by_name("cards", ((name, card) for card in CARDS.values() for name in (card.id, *card.replaces)))
TOPIC_OF = {name: topic for topic in TOPICS for card in topic.cards for name in (card.id, *card.replaces)}
ANALYSES = _by_name(
    "analyses", ((analysis.name, analysis) for card in CARDS.values() for analysis in card.analysis.chain())
)
SETTINGS = controls_of(dict.fromkeys(model for card in CARDS.values() for model in card.settings_models()))
# No card has these now, but stored lessons and bundles may set them.
RETIRED_SETTINGS = {"cv_measure"}
# The settings that a change of another clears.
RESETS = {name: control.resets for name, control in SETTINGS.items() if control.resets}
RESETS["population"] = tuple(name for name, control in SETTINGS.items() if control.of_bird)
TABS: dict[Page, list[Tab]] = {
    page: sorted((tab for topic in TOPICS if topic.page is page for tab in topic.tabs), key=lambda tab: tab.last)
    for page in _by_name("pages", ((topic.page.path, topic.page) for topic in TOPICS)).values()
}


def cards_named(names: Iterable[str]) -> list[Card[Any]]:
    """Each card once. A name that no card has is passed over."""
    return list(dict.fromkeys(CARD_NAMED[name] for name in names if name in CARD_NAMED))
