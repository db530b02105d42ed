"""What a topic is: its cards, in tabs, on pages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.data import Study


@dataclass(frozen=True)
class Page:
    path: str  # relative, with no slash, so that the site works under a prefix
    title: str
    question: str
    opening: str = ""  # the example shown while the address names no study, where the usual one would not do


@dataclass(frozen=True)
class Tab:
    """Cards shown together. A setting that several of them share goes to the side panel, the rest into their card.

    A card of another topic is named by its id.
    """

    id: str
    title: str
    cards: Sequence[Card[Any] | str]
    intro: str = ""
    folded: Sequence[Card[Any] | str] = ()  # checks and further tables, beneath the main cards
    paper: Sequence[Card[Any] | str] = ()  # a paper's own estimates, folded under "As in the paper"
    instead: Callable[[Study, State], Sequence[str]] = lambda *_: ()  # the ids of cards that suit such data better
    opens: Callable[[Study, State], bool] = lambda *_: False  # its page opens on it, for such data
    last: bool = False  # stands after the tabs that later topics add to its page
    replaces: Sequence[str] = ()  # the ids that stored links and lessons may know it by

    @property
    def card_ids(self) -> list[str]:
        return [card if isinstance(card, str) else card.id for card in (*self.cards, *self.folded, *self.paper)]

    @property
    def own_cards(self) -> list[Card[Any]]:
        return [card for card in (*self.cards, *self.folded, *self.paper) if isinstance(card, Card)]


@dataclass(frozen=True)
class Topic:
    title: str  # heads its section of a report
    page: Page  # several topics may share one
    tabs: Sequence[Tab]
    # Which of the cards that have their data go into a report. One that needs none says nothing of the study.
    reported: Callable[[Card[Any], Study, State], bool] = lambda card, *_: bool(card.needs)
    # Its finding on a report's first page, where that is not the first firm one. The answer must name what it assumes.
    headline: Callable[[Study, State], Card[Any]] | None = None

    @property
    def cards(self) -> list[Card[Any]]:
        return [card for tab in self.tabs for card in tab.own_cards]
