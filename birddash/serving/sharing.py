"""What a share link pins and shows of the cards, and what it withholds."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from birddash.cards.address import State
from birddash.cards.card import Analysis, Card
from birddash.data import DataError
from birddash.service import AccessError, Shared, Visit
from birddash.serving.evaluation import result_key
from birddash.serving.studies import ALL_MINE, chosen_fits, open_study
from birddash.topics.registry import CARDS

_NOT_SHARED = "This link opens only the view that was shared."


def share_view(visit: Visit, page: str, state: State, cards: Iterable[str], **terms: Any) -> str:
    """Make a link that pins what the visitor sees, and return its path. `terms` are fields of `Shared`."""
    study = state.get("study", "")
    refs = shared_refs(visit, study)
    state = {name: value for name, value in state.items() if name not in ("share", "token", "present")}
    state["study"] = ALL_MINE if study == ALL_MINE else refs[0]
    known = tuple(card_id for card_id in dict.fromkeys(cards) if card_id in CARDS)
    pins: dict[str, Any] = {"finished": _finished_fits(visit, state, known)}
    if study == ALL_MINE:
        pins["fits"] = {ref: chosen_fits(visit, visit.study(ref)) for ref in refs}
    return f"{page}?share={visit.share(Shared(refs, page, state, known, pins=pins, **terms))}"


def members_link(visit: Visit, page: str, state: State, cards: Sequence[str]) -> str:
    """An ordinary address, but for "All my studies", which differs from one member to the next."""
    if state.get("study") == ALL_MINE and cards:
        allowed = {"adjustable": True, "coordinates": True, "downloads": True}
        return share_view(visit, page, state, cards, audience="members", label="For members", **allowed)
    return f"{page}?{urlencode({name: value for name, value in state.items() if name != 'present'})}"


def shared_refs(visit: Visit, study: str) -> tuple[str, ...]:
    return tuple(visit.own_refs()) if study == ALL_MINE else (visit.pinned(study),)


def _finished_fits(visit: Visit, state: State, cards: Sequence[str]) -> list[str]:
    """The names of the fits that needed a click and have had it. They start by themselves if their results are gone."""
    study, finished = open_study(visit, state), []
    for analysis in {each for card_id in cards for each in CARDS[card_id].analysis.chain() if each.start_label}:
        with suppress(DataError):  # a setting is wrong, and the cards say so
            if visit.job_result(result_key(analysis, study, state)):
                finished.append(analysis.name)
    return sorted(finished)


def allowed_state(visit: Visit, state: State) -> State:
    """The settings to use. A link that was just opened names no study, and gets those that were saved."""
    shared = visit.shared
    if shared is None:
        return state
    if shared.adjustable and "study" in state:
        return {**state, "study": shared.state["study"]}
    return shared.state


def shown_cards(shared: Shared) -> Sequence[Card[Any]]:
    cards = (CARDS[card_id] for card_id in shared.cards if card_id in CARDS)
    return [card for card in cards if shared.coordinates or not card.reveals_sites]


def check_card(visit: Visit, card: Card[Any], download: bool = False) -> None:
    if visit.shared and card not in shown_cards(visit.shared):
        raise AccessError(_NOT_SHARED)
    if visit.shared and download and not visit.shared.downloads:
        raise AccessError("This link does not include downloads.")


def check_analysis(visit: Visit, analysis: Analysis[Any, Any]) -> None:
    if visit.shared and not any(analysis in card.analysis.chain() for card in shown_cards(visit.shared)):
        raise AccessError(_NOT_SHARED)
