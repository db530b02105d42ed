"""Cards beside the controls that they share."""

from collections import Counter
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.cards.card import Card
from birddash.cards.common import MORE
from birddash.data import Study
from birddash.topics.registry import CARDS
from birddash.view.bird_search import which_bird
from birddash.view.card_frame import card_frame
from birddash.view.controls import bound_controls, control_groups
from birddash.view.forms import marks

_FOLDED = (MORE, "Years")
_FURTHER, _PAPER = "More questions", "As in the paper"


def board(
    study: Study,
    state: State,
    card_ids: Sequence[str],
    only: Collection[str] | None = None,
    steps: Component | None = None,
    folded: int = 0,
    paper: int = 0,
    shared: bool = False,
) -> Component:
    """With `only`, just those settings get a control, and all of them stand in the side panel, below any `steps`.

    The list ends with `folded` further cards and then `paper` cards with a paper's own estimates. Both groups stay
    hidden, and are not computed, until they are asked for. A `shared` board offers no way to change the study.
    """
    listed = [CARDS[card_id] for card_id in card_ids]
    further = len(listed) - paper
    groups = {"": listed[: further - folded], _FURTHER: listed[further - folded : further], _PAPER: listed[further:]}
    # Cards that would draw a bird that nobody chose give way to one question.
    birdless = [card for card in listed if not card.lacking(study) and card.lacks_bird(study, state)]
    cards = [card for card in listed if card not in birdless]
    bound = {card.id: {} if card.lacking(study) else bound_controls(card, study, state) for card in cards}
    users = Counter(name for controls in bound.values() for name in controls)
    in_panel = {name for name in users if (users[name] > 1 or name == "population" if only is None else name in only)}
    panel = {name: each for controls in bound.values() for name, each in controls.items() if name in in_panel}
    if birdless and only is None:
        panel |= {
            name: each for name, each in bound_controls(birdless[0], study, state).items() if name == "population"
        }
    frames: list[Component] = []
    for title, all_of_group in groups.items():
        group = [card for card in all_of_group if card not in birdless]
        if title and group:
            frames.append(_fold(title, group))
        wide = [card.wide and not card.lacking(study) for card in group]
        for card, alone in zip(group, _alone_in_row(wide), strict=True):
            own = [each for name, each in bound[card.id].items() if only is None and name not in in_panel]
            controls = control_groups(own, [each.control.group for each in own], state)
            frames.append(card_frame(card, study, controls, alone, fold=title, with_actions=not shared))
        if birdless and not title and not shared:
            frames.append(which_bird(study, state))
    if credits := sorted({credit for card in cards for credit in card.credits(study)}):
        frames.append(_credits(credits))
    # Only where the population can be chosen may the page name the default one.
    default = marks(population=next(iter(study.populations), "")) if "population" in panel else {}
    grid = html.Div(frames, className="bd-cards", **default)
    if not panel and steps is None:
        return html.Div(grid, className="bd-board bd-no-panel")
    closed = [*(group for card in cards for group in card.folds), *_FOLDED]
    side = _panel(control_groups(panel.values(), closed if only is None else (), state), steps)
    return html.Div([side, grid], className="bd-board" if steps is None else "bd-board bd-guided")


def _fold(title: str, cards: Sequence[Card[Any]]) -> Component:
    return html.Button(
        [html.Strong(title), html.Span(" ".join(card.question for card in cards))],
        className="bd-more",
        **marks(action="unfold", expanded="false", opens=title),
    )


def _credits(credits: Sequence[str]) -> Component:
    """One line, which opens to show them whole."""
    return html.Details(html.Summary(f"Data: {' '.join(credits)}"), className="bd-source bd-credit")


def _alone_in_row(wide: Sequence[bool]) -> list[bool]:
    """Which narrow cards would have a gap beside them, when they stand two to a row."""
    alone = []
    for is_wide, run in groupby(wide):
        length = len(list(run))
        alone += [False] * (length - 1) + [not is_wide and length % 2 == 1]
    return alone


def _panel(groups: Sequence[Component], steps: Component | None) -> Component:
    title = "Settings" if steps is None else "2 · Experiment"
    return html.Aside(
        [
            html.Div(
                [
                    html.H2(title),
                    html.Button(
                        title,
                        className="bd-panel-toggle",
                        **marks(action="toggle-panel", expanded=str(steps is not None).lower()),
                    ),
                    html.Button("Reset", className="bd-text-button", **marks(action="reset")),
                ],
                className="bd-panel-head",
            ),
            html.Div([steps, *groups], className="bd-panel-body"),
        ],
        className="bd-panel" if steps is None else "bd-panel bd-open",
        **marks(label="Settings"),
    )
