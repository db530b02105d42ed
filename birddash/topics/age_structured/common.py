from collections.abc import Callable, Mapping

from birddash.cards.address import link
from birddash.topics.shared.age_classes import AgeDisplay

__all__ = ["AgeDisplay", "next_step"]


def next_step(label: str, tab: str) -> Callable[..., Mapping[str, str]]:
    return lambda *_: {f"Next: {label}": link(tab=tab)}
