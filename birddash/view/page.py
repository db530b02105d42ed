"""A page that is not made of a topic's cards."""

from collections.abc import Callable
from dataclasses import dataclass, field

from dash.development.base_component import Component

from birddash.cards import topic
from birddash.cards.address import State


@dataclass(frozen=True)
class Page(topic.Page):
    body: Callable[[State], Component] = field(kw_only=True)
    pins: Callable[[State], State] = lambda _: {}  # settings that it writes into the address
