"""What a page is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dash.development.base_component import Component

from birddash.cards.address import State


@dataclass(frozen=True)
class Tab:
    """Cards shown together. A setting that several of them share goes to the side panel, the rest into their card."""

    id: str
    title: str
    cards: Sequence[str]  # card ids, in order
    intro: str = ""


@dataclass(frozen=True)
class Page:
    path: str  # relative, with no slash, so that the site works under a prefix
    title: str
    question: str
    tabs: Sequence[Tab] = ()
    body: Callable[[State], Component] | None = None  # in place of tabs, for a page that is not made of cards
    pins: Callable[[State], State] = lambda _: {}  # settings that such a page writes into the address
    opening: str = ""  # the example shown while the address names no study, where the usual one would not do
