"""A lesson, and the Markdown file that it is read from. docs/teaching.md describes the format."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from birddash.cards.address import State, state_of
from birddash.cards.card import Card
from birddash.data import DataError
from birddash.topics.registry import CARD_NAMED, RETIRED_SETTINGS, SETTINGS, cards_named

BUILT_IN = Path(__file__).with_name("lessons")
_PARTS = ("Question", "Predict", "Experiment", "Explanation")


class FrontMatter(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    title: str = Field(min_length=1)
    summary: str = ""
    study: str = "example-dipper"
    cards: list[str] = Field(min_length=1)
    controls: list[str] = []
    choices: list[str] = Field(min_length=2)
    answer: int  # counted from 1
    settings: dict[str, bool | int | float | str | list[str]] = {}


@dataclass(frozen=True)
class Lesson:
    slug: str
    front: FrontMatter
    parts: dict[str, str]  # Markdown, by heading

    @property
    def cards(self) -> list[Card[Any]]:
        return cards_named(self.front.cards)

    @property
    def state(self) -> State:
        return state_of(**self.front.settings) | {"study": self.front.study}


def load_lessons(own_folder: Path | None = None) -> tuple[list[Lesson], list[str]]:
    """The lessons, and what is wrong with the files that are left out. An own file replaces a built-in namesake."""
    paths = {path.stem: path for folder in (BUILT_IN, own_folder) if folder for path in _in_order(folder)}
    lessons, problems = [], []
    if own_folder and not own_folder.is_dir():
        problems.append("The folder that was named for further lessons does not exist.")
    for slug, path in paths.items():
        try:
            lessons.append(parse_lesson(slug, path.read_text("utf-8-sig")))
        except DataError as problem:
            problems.append(f"{path.name}: {problem}")
        except (OSError, UnicodeDecodeError):
            problems.append(f"{path.name}: it cannot be read as UTF-8 text.")
    return lessons, problems


def _in_order(folder: Path) -> list[Path]:
    """By name, with numbers compared as numbers, so that 10 follows 9."""
    return sorted(folder.glob("*.md"), key=lambda path: re.sub(r"\d+", lambda run: run[0].zfill(9), path.name))


def parse_lesson(slug: str, text: str) -> Lesson:
    fenced = re.fullmatch(r"\s*\+\+\+[ \t]*\n(.*?)\n\+\+\+[ \t]*\n(.*)", text, re.DOTALL)
    if not fenced:
        raise DataError("it must start with its settings between two lines of +++.")
    lesson = Lesson(slug, _front_matter(fenced[1]), _parts(fenced[2]))
    _check_against_cards(lesson)
    return lesson


def _front_matter(text: str) -> FrontMatter:
    try:
        front = FrontMatter.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as problem:
        raise DataError(f"the part between the +++ lines is not valid TOML: {problem}.") from None
    except ValidationError as invalid:
        first = invalid.errors()[0]
        raise DataError(f"{first['loc'][0]}: {first['msg']}.") from None
    if not 1 <= front.answer <= len(front.choices):
        raise DataError(f"answer must be the number of a choice, from 1 to {len(front.choices)}.")
    return front


def _parts(body: str) -> dict[str, str]:
    pieces = re.split(rf"^## +({'|'.join(_PARTS)}) *$", body, flags=re.MULTILINE)
    if pieces[0].strip() or tuple(pieces[1::2]) != _PARTS:
        raise DataError(f"its text must stand under {', '.join(f'“## {part}”' for part in _PARTS)}, in that order.")
    return dict(zip(_PARTS, map(str.strip, pieces[2::2]), strict=True))


def _check_against_cards(lesson: Lesson) -> None:
    front = lesson.front
    if unknown := [card for card in front.cards if card not in CARD_NAMED]:
        raise DataError(f"there is no card “{unknown[0]}”.")
    models = [model for card in lesson.cards for model in card.settings_models()]
    names = {name for model in models for name in model.model_fields}
    # One that has moved to another card since the lesson was written is passed over.
    if unknown := [name for name in (*front.controls, *front.settings) if name not in {*SETTINGS, *RETIRED_SETTINGS}]:
        raise DataError(f"its cards have no setting “{unknown[0]}”. They have: {', '.join(sorted(names))}.")
    for model in models:
        model.read(lesson.state)
