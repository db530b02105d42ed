"""The list of lessons, and one lesson from its question to its explanation."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from birddash.cards.address import State, link
from birddash.data import DataError
from birddash.service import current_visit
from birddash.serving.studies import open_study
from birddash.teaching.lesson import Lesson, load_lessons
from birddash.view.board import board
from birddash.view.forms import marks
from birddash.view.page import Page


def _load() -> tuple[list[Lesson], list[str]]:
    return load_lessons(current_visit().services.config.lessons)


def _body(state: State) -> Component:
    lessons, problems = _load()
    if not state.get("lesson"):
        return _list(lessons, problems)
    slugs = [lesson.slug for lesson in lessons]
    if state["lesson"] not in slugs:
        raise DataError("There is no such lesson.")
    index = slugs.index(state["lesson"])
    return _lesson(lessons[index], index + 1, lessons[index + 1 :][:1], {**_start(lessons[index], state), **state})


def _start(lesson: Lesson, state: State) -> State:
    """The lesson's settings, until they are in the address. From then on the student may change or clear them."""
    return {} if "study" in state else {name: value for name, value in lesson.state.items() if name not in state}


def _pins(state: State) -> State:
    return next((_start(lesson, state) for lesson in _load()[0] if lesson.slug == state.get("lesson")), {})


def _list(lessons: list[Lesson], problems: list[str]) -> Component:
    tiles = [
        html.A(
            [_kicker(f"Lesson {number}"), html.H2(lesson.front.title), html.P(lesson.front.summary)],
            href=link("lessons", lesson=lesson.slug),
        )
        for number, lesson in enumerate(lessons, 1)
    ]
    intro = "Each takes about ten minutes: commit to a prediction, test it on the real analyses, then read why."
    return html.Div(
        [
            html.Div(
                [
                    html.Div([html.H1("Learn by experiment"), html.P(intro)]),
                    html.A("Glossary", href="glossary", className="bd-button bd-quiet"),
                ],
                className="bd-heading",
            ),
            html.Ol([html.Li(tile) for tile in tiles], className="bd-lesson-list"),
            *(html.P(f"Left out: {problem}", className="bd-refusal") for problem in problems),
        ]
    )


def _lesson(lesson: Lesson, number: int, following: list[Lesson], state: State) -> Component:
    front = lesson.front
    prediction = next((n for n in range(1, len(front.choices) + 1) if str(n) == state.get("prediction")), None)
    join: dict[str, Any] = {"data-action": "join"}
    content = [
        html.Div(
            [
                html.Div([_kicker(f"Lesson {number}"), html.H1(front.title)]),
                html.Button("Link for students", className="bd-button bd-quiet", **join),
            ],
            className="bd-heading",
        ),
        html.Div(dcc.Markdown(lesson.parts["Question"]), className="bd-step"),
        _step("1 · Predict", dcc.Markdown(lesson.parts["Predict"]), _choices(lesson, prediction)),
    ]
    if prediction:
        steps = html.Div(dcc.Markdown(lesson.parts["Experiment"]), className="bd-steps", tabIndex=-1)
        content += [
            board(open_study(current_visit(), state), state, [card.id for card in lesson.cards], front.controls, steps),
            _step("3 · Explain", _explanation(lesson, prediction, following)),
        ]
    return html.Div(content)


def _choices(lesson: Lesson, prediction: int | None) -> Component:
    choices = lesson.front.choices
    if prediction:
        chosen = html.Div([html.Strong("Your prediction: "), choices[prediction - 1]], className="bd-chosen")
        return html.Div(chosen, className="bd-choices")
    to_first_card = marks(action="seek", sought=lesson.cards[0].id)
    links = [html.A(choice, href=link(prediction=number), **to_first_card) for number, choice in enumerate(choices, 1)]
    hint = html.P("Choose one to commit to it. The experiment then opens.", className="bd-muted")
    return html.Div([html.Div(links, className="bd-choices"), hint])


def _explanation(lesson: Lesson, prediction: int, following: list[Lesson]) -> Component:
    front = lesson.front
    verdict = "Your prediction held: " if prediction == front.answer else "Not what you predicted. What happens: "
    onward = [
        html.A(f"Next: {each.front.title}", href=link("lessons", lesson=each.slug), className="bd-button")
        for each in following
    ]
    return html.Details(
        [
            html.Summary("What happened, and why"),
            html.P([html.Strong(verdict), front.choices[front.answer - 1]], className="bd-verdict"),
            dcc.Markdown(lesson.parts["Explanation"]),
            html.Div(
                [*onward, html.A("All lessons", href="lessons", className="bd-button bd-quiet")], className="bd-row"
            ),
        ],
        className="bd-explanation",
    )


def _step(title: str, *content: Component) -> Component:
    return html.Section([html.H2(title, className="bd-kicker"), *content], className="bd-step")


def _kicker(text: str) -> Component:
    return html.Div(text, className="bd-kicker")


PAGE = Page("lessons", "Lessons", "Learn by experiment", body=_body, pins=_pins)
