"""Whose counts a file holds when only its name says so, and what the study is then called."""

import re
from collections.abc import Mapping
from dataclasses import replace

from birddash.data.dataset import Dataset
from birddash.data.kinds import KINDS
from birddash.data.names import name_key
from birddash.data.reading.choices import Choices
from birddash.data.reading.joining import NAMED_BY, birds_of, joined_to
from birddash.data.reading.parts import Part
from birddash.data.reading.pipeline import Reading, assembled
from birddash.data.study import Study

_MOST_OFFERED = 200
_DATE = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:\d{4}|(?:[-–/. ]\d\d(?!\d)){1,2})?(?!\d)|\(\d+\)")
# Only at the ends of a name, since birds are also counted in the New Forest.
_FILLER = re.compile(
    r"(?i)^(?:copy of|counts? of|counts?)\b|\b(?:counts?|data|survey|new|updated?|corrected|copy|final|export"
    r"|(?:pasted cells|sheet|book) ?\d*|v\d+)$|^[-–,. ]+|[-–,. ]+$"
)


def subject_of(title: str) -> str:
    """What is left of a file's name without its dates and filler: "Wren_counts2024 (1)" gives "Wren"."""
    subject = " ".join(_DATE.sub(" ", title.replace("_", " ")).split())
    while _FILLER.search(subject):
        subject = _FILLER.sub("", subject)
    return "" if subject.lower().replace(" ", "_") in KINDS else subject


def for_study(reading: Reading, study: Study | None, name: str, answers: Mapping[str, str]) -> Reading:
    """The reading as it would be saved: added to `study`, or else as a new one, under `name` if that is given."""
    name = study.name if study else name or _name_by_files(reading)
    choices, datasets = reading.choices, reading.datasets
    if sum(_name_series(part, study, name) for part in reading.parts if part.is_nameless):
        datasets = assembled(reading.parts, choices := Choices("", answers, lenient=True))
    if study:
        datasets = joined_to(study, datasets.values(), joining := Choices("study", answers, lenient=True))
        choices.decisions |= {each.key: each for each in joining.decisions.values()}
        choices.notes += joining.notes
    return replace(reading, name=name or _name_by_contents(reading, datasets), datasets=datasets, choices=choices)


def _name_by_files(reading: Reading) -> str:
    titles = [part.title for part in reading.parts if part.kind in ("counts", "survey")]
    first = [reading.name] if not titles or reading.parts[0].packed else []  # otherwise it may be that of the weather
    return next(filter(None, map(subject_of, first + titles)), "")


def _name_by_contents(reading: Reading, datasets: Mapping[str, Dataset]) -> str:
    """Its one bird, or else such as “Survey 2001–2020”."""
    birds, main = birds_of(datasets.values()), next((p for p in reading.parts if p.kind == "counts"), reading.main)
    if len(birds) == 1 and birds[0].lower() not in NAMED_BY.values():
        return birds[0]
    return f"{KINDS[main.kind].label} {main.summary.span('–')}".strip() if main else reading.name


def _name_series(part: Part, study: Study | None, study_name: str) -> bool:
    """Rename a series that took its file's name. Returns whether the data sets must be assembled again."""
    if not (kind := next((each.kind for each in part.datasets if each.kind in NAMED_BY), "")):
        return False
    old = part.choices.decisions["name"].value
    name = subject_of(part.title) or study_name or NAMED_BY[kind].capitalize()
    held = study[kind].distinct(NAMED_BY[kind]) if study and kind in study and kind != "life_history" else []
    if study and not held and kind != "counts":
        held = birds_of(study.datasets.values())
    if study and held:
        name = _whose(part, study, kind, held, name)
    elif kind == "life_history":  # it follows the counts that came with it
        name = part.title
    part.rename(name)
    if name in held:
        del part.choices.decisions["name"]
    return name != old or kind == "life_history"


def _whose(part: Part, study: Study, kind: str, held: list[str], name: str) -> str:
    """One of the series that the study holds, or else a name that none of them has."""
    meant = held if len(held) == 1 and kind != "counts" else _meant(part.title, held, study)
    options = {f"={each}": each for each in [*meant, *held[:_MOST_OFFERED]]} | {"new": f"Another {NAMED_BY[kind]}"}
    what, sure = "traits" if kind == "life_history" else "counts", len(meant) == 1
    wording = f"These {what} are those of" if sure else f"The file names no {NAMED_BY[kind]}. Whose {what} are these?"
    answer = part.choices.decide("series", wording, options, f"={meant[0]}" if sure else "new", ask=not sure)
    if answer != "new":
        return answer[1:]
    taken = set(map(name_key, held))
    return next((each for each in (name, part.title) if name_key(each) not in taken), f"{name} {len(held) + 1}")


def _meant(title: str, held: list[str], study: Study) -> list[str]:
    """The series that a file of this name could continue."""
    if same := [name for name in held if name_key(name) == name_key(title)]:
        return same
    subject = name_key(subject_of(title))
    if not subject or (len(held) == 1 and subject == name_key(subject_of(study.name))):
        return held[:_MOST_OFFERED]
    species = {each.name: each.species for each in study.populations.values()}
    return [name for name in held if subject in (name_key(subject_of(name)), name_key(species.get(name, "")))]
