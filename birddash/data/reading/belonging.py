"""Whose counts a file holds when only its name says so, and what the study is then called."""

import re
from collections.abc import Mapping
from dataclasses import replace

from birddash.data.dataset import Dataset
from birddash.data.kinds import KINDS
from birddash.data.names import name_key
from birddash.data.reading.assembly import assembled
from birddash.data.reading.choices import Choices
from birddash.data.reading.joining import joined_to
from birddash.data.reading.parts import Part
from birddash.data.reading.pipeline import Reading
from birddash.data.study import Study

UNNAMED = "My birds"
_SERIES = {"counts": "population", "survey": "species"}
_MOST_OFFERED = 200
_DATE = re.compile(r"(?<!\d)(?:1[89]|20)\d\d(?:\d{4}|(?:[-–/. ]\d\d(?!\d)){1,2})?(?!\d)|\(\d+\)")
# Only at the ends of a name, since birds are also counted in the New Forest.
_FILLER = re.compile(
    r"^(?:copy of|counts? of|counts?)\b|\b(?:counts?|data|survey|new|updated?|corrected|copy|final|export"
    r"|(?:pasted cells|sheet|book) ?\d*|v\d+)$|^[-–,. ]+|[-–,. ]+$",
    re.IGNORECASE,
)


def subject_of(title: str) -> str:
    """What is left of a file's name without its dates and filler: "Wren_counts2024 (1)" gives "Wren"."""
    subject = " ".join(_DATE.sub(" ", title.replace("_", " ")).split())
    while _FILLER.search(subject):
        subject = _FILLER.sub("", subject)
    return "" if subject.lower().replace(" ", "_") in KINDS else subject


def for_study(reading: Reading, study: Study | None, name: str, answers: Mapping[str, str]) -> Reading:
    """The reading as it would be saved: added to `study`, or else as a new one, under `name` if that is given."""
    subjects = [
        subject_of(title) for title in (reading.name, *(part.title for part in reading.parts if part.kind in _SERIES))
    ]
    if reading.parts and not reading.parts[0].packed:  # the first file may be the weather
        subjects = subjects[1:] or subjects
    name = study.name if study else name or next(filter(None, subjects), "")
    renamed = [_name_series(part, study, name or UNNAMED) for part in reading.parts]
    choices = Choices("", answers, lenient=True) if any(renamed) else reading.choices
    datasets = assembled(reading.parts, choices) if any(renamed) else reading.datasets
    if study:
        joining = Choices("study", answers, lenient=True)
        datasets = {each.kind: each for each in joined_to(study, datasets.values(), joining)}
        choices.decisions |= {each.key: each for each in joining.decisions.values()}
        choices.notes += joining.notes
    series = [
        each for kind, column in _SERIES.items() if kind in datasets for each in datasets[kind].table[column].unique()
    ]
    name = name or (series[0] if len(series) == 1 else UNNAMED)
    return replace(reading, name=name, datasets=datasets, choices=choices)


def _name_series(part: Part, study: Study | None, study_name: str) -> bool:
    """Rename a series that took its file's name. Returns whether its name has changed."""
    found = next((each for each in part.datasets if each.kind in _SERIES), None)
    if found is None or {"population", "species", "common_name"} & set(part.roles.values()):
        return False
    column, choices, typed = _SERIES[found.kind], part.choices, part.choices.given("name")
    names = found.table[column].unique()
    if len(names) > 1 or name_key(names[0]) != name_key(typed or part.title):
        return False
    subject = subject_of(part.title)
    name = names[0] if typed else subject or study_name
    if "name" in choices.decisions and not typed:
        choices.decisions["name"] = replace(choices.decisions["name"], value=name)
    if study and found.kind in study and not typed:
        held = study[found.kind].table[column].unique().tolist()
        meant = _meant(subject, part.title, held, study, found.kind)
        options = {f"={each}": each for each in dict.fromkeys([*meant, *held[:_MOST_OFFERED]])}
        options["new"] = f"Another {column}"
        wording = (
            f"The file does not name its {column}. Whose counts are these?"
            if len(meant) != 1
            else "These counts continue"
        )
        answer = choices.decide(
            "series", wording, options, f"={meant[0]}" if len(meant) == 1 else "new", ask=len(meant) != 1
        )
        if answer != "new":
            name = answer[1:]
            choices.decisions.pop("name", None)
        elif name_key(name) in map(name_key, held):
            name = part.title if name_key(part.title) not in map(name_key, held) else f"{name} {len(held) + 1}"
            if "name" in choices.decisions:
                choices.decisions["name"] = replace(choices.decisions["name"], value=name)
    part.datasets = [_renamed(each, names[0], name) for each in part.datasets]
    return bool(name != names[0])


def _meant(subject: str, title: str, held: list[str], study: Study, kind: str) -> list[str]:
    """The series that a file of this name could continue."""
    if same := [name for name in held if name_key(name) == name_key(title)]:
        return same
    if not subject or (len(held) == 1 and name_key(subject) == name_key(subject_of(study.name))):
        return held[:_MOST_OFFERED]
    species = {each.name: each.species for each in study.populations.values()} if kind == "counts" else {}
    return [name for name in held if name_key(subject) in (name_key(subject_of(name)), name_key(species.get(name, "")))]


def _renamed(dataset: Dataset, old: str, new: str) -> Dataset:
    columns = dataset.table.columns.intersection(["population", "species", "site"])
    table = dataset.table.assign(**{column: dataset.table[column].replace(old, new) for column in columns})
    return Dataset(dataset.kind, table, dataset.source) if old != new else dataset
