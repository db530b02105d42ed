"""What a share link pins and shows of the cards, and what it withholds."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from birddash.cards.address import SITE_SETTINGS, State
from birddash.cards.card import Analysis, Card
from birddash.data import DataError
from birddash.service import AccessError, Shared, Visit
from birddash.serving.evaluation import result_key
from birddash.serving.studies import ALL_MINE, chosen_fits, open_study
from birddash.topics.registry import cards_named

_NOT_SHARED = "This link opens only the view that was shared."


def share_view(visit: Visit, page: str, state: State, cards: Iterable[str], **terms: Any) -> str:
    """Make a link that pins what the visitor sees, and return its path. `terms` are fields of `Shared`."""
    study = state.get("study", "")
    refs = shared_refs(visit, study)
    state = {name: value for name, value in state.items() if name not in ("share", "token", "present")}
    state["study"] = ALL_MINE if study == ALL_MINE else refs[0]
    if not (known := cards_named(cards)):
        raise DataError("This view has no plots to share.")
    ids = tuple(card.id for card in known)
    pins: dict[str, Any] = {"finished": _finished_fits(visit, state, known)}
    if study == ALL_MINE:
        pins["fits"] = {ref: chosen_fits(visit, ref) for ref in refs}
    return f"{page}?share={visit.share(Shared(refs, page, state, ids, pins=pins, **terms))}"


def members_link(visit: Visit, page: str, state: State, cards: Sequence[str]) -> str:
    """An ordinary address, but for "All my studies", which differs from one member to the next."""
    if state.get("study") == ALL_MINE and cards:
        allowed = {"adjustable": True, "coordinates": True, "downloads": True}
        return share_view(visit, page, state, cards, audience="members", label="For members", **allowed)
    return view_link(page, state, cards)


def view_link(page: str, state: State, cards: Sequence[str]) -> str:
    """The ordinary address of a view, without the settings that were made for other pages."""
    kept = _own_settings(state, cards_named(cards)) if cards else state
    return f"{page}?{urlencode({name: value for name, value in kept.items() if name != 'present'})}".removesuffix("?")


def _own_settings(state: State, cards: Iterable[Card[Any]]) -> State:
    names = {*SITE_SETTINGS, *(name for card in cards for name in card.setting_names())}
    return {name: value for name, value in state.items() if name in names}


def shared_refs(visit: Visit, study: str) -> tuple[str, ...]:
    return tuple(visit.own_refs()) if study == ALL_MINE else (visit.pinned(study),)


def _finished_fits(visit: Visit, state: State, cards: Sequence[Card[Any]]) -> list[str]:
    """The names of the fits that needed a click and have had it. They start by themselves if their results are gone."""
    study, finished = open_study(visit, state), []
    for analysis in {each for card in cards for each in card.analysis.chain() if each.start_label}:
        with suppress(DataError):  # a setting is wrong, and the cards say so
            if visit.job_result(result_key(analysis, study, state)):
                finished.append(analysis.name)
    return sorted(finished)


def allowed_state(visit: Visit, state: State) -> State:
    """The settings to use. A link that was just opened names no study, and gets the saved ones of its cards."""
    shared = visit.shared
    if shared is None:
        return state
    if shared.adjustable and "study" in state:
        return {**state, "study": shared.state["study"]}
    return _own_settings(shared.state, shown_cards(shared))


def shown_cards(shared: Shared) -> Sequence[Card[Any]]:
    return [card for card in cards_named(shared.cards) if shared.coordinates or not card.reveals_sites]


def check_card(visit: Visit, card: Card[Any], download: bool = False) -> None:
    if visit.shared and card not in shown_cards(visit.shared):
        raise AccessError(_NOT_SHARED)
    if visit.shared and download and not visit.shared.downloads:
        raise AccessError("This link does not include downloads.")


def check_analysis(visit: Visit, analysis: Analysis[Any, Any]) -> None:
    if visit.shared and not any(analysis in card.analysis.chain() for card in shown_cards(visit.shared)):
        raise AccessError(_NOT_SHARED)
