"""Whose counts a file holds when only its name says so, and what the study is then called."""

import re
from collections.abc import Mapping
from dataclasses import replace

from birddash.data.dataset import Dataset
from birddash.data.kinds import KINDS
from birddash.data.names import name_key
from birddash.data.reading.assembly import NAMED_BY, assembled, birds_of
from birddash.data.reading.choices import Choices
from birddash.data.reading.joining import joined_to
from birddash.data.reading.parts import Part
from birddash.data.reading.pipeline import Reading
from birddash.data.study import Study

_UNNAMED = {"counts": "Population", "survey": "Species", "life_history": "Species"}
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
    titles = [part.title for part in reading.parts if part.kind in ("counts", "survey")]
    if not titles or reading.parts[0].packed:  # otherwise the first file may be the weather
        titles.insert(0, reading.name)
    name = study.name if study else name or next(filter(None, map(subject_of, titles)), "")
    renamed = [_name_series(part, study, name) for part in reading.parts]
    choices = Choices("", answers, lenient=True) if any(renamed) else reading.choices
    datasets = assembled(reading.parts, choices) if any(renamed) else reading.datasets
    if study:
        joining = Choices("study", answers, lenient=True)
        datasets = {each.kind: each for each in joined_to(study, datasets.values(), joining)}
        choices.decisions |= {each.key: each for each in joining.decisions.values()}
        choices.notes += joining.notes
    return replace(reading, name=name or _name_by_contents(reading, datasets), datasets=datasets, choices=choices)


def _name_by_contents(reading: Reading, datasets: Mapping[str, Dataset]) -> str:
    """Its one bird, or else such as “Survey 2001–2020”."""
    birds, main = birds_of(datasets.values()), next((p for p in reading.parts if p.kind == "counts"), reading.main)
    if len(birds) == 1 and birds[0] not in _UNNAMED.values():
        return birds[0]
    years = dict.fromkeys(filter(None, (main.summary.first_year, main.summary.last_year))) if main else {}
    return f"{KINDS[main.kind].label} {'–'.join(map(str, years))}".strip() if main else reading.name


def _name_series(part: Part, study: Study | None, study_name: str) -> bool:
    """Rename a series that took its file's name. Returns whether its name has changed."""
    found, choices = next((each for each in part.datasets if each.kind in NAMED_BY), None), part.choices
    if found is None or not part.is_nameless or choices.given("name"):
        return False
    column, subject = NAMED_BY[found.kind], subject_of(part.title)
    old, name = choices.decisions["name"].value, subject or study_name or _UNNAMED[found.kind]
    held = list(study[found.kind].distinct(column)) if study and found.kind in study else []
    if study and found.kind != "counts":
        held = held if held and found.kind == "survey" else birds_of(study.datasets.values())
    if study and held:
        meant = (
            held if len(held) == 1 and found.kind != "counts" else _meant(subject, part.title, held, study, found.kind)
        )
        options = {f"={each}": each for each in dict.fromkeys([*meant, *held[:_MOST_OFFERED]])}
        options["new"] = f"Another {column}"
        what, sure = "traits" if found.kind == "life_history" else "counts", len(meant) == 1
        wording = (
            f"These {what} are those of" if sure else f"The file does not name its {column}. Whose {what} are these?"
        )
        answer = choices.decide("series", wording, options, f"={meant[0]}" if sure else "new", ask=not sure)
        if answer != "new":
            name = answer[1:]
            del choices.decisions["name"]
        elif name_key(name) in map(name_key, held):
            name = part.title if name_key(part.title) not in map(name_key, held) else f"{name} {len(held) + 1}"
    elif found.kind == "life_history":  # it follows the counts that came with it
        name = part.title
    part.rename(old, name)
    return name != old or found.kind == "life_history"


def _meant(subject: str, title: str, held: list[str], study: Study, kind: str) -> list[str]:
    """The series that a file of this name could continue."""
    if same := [name for name in held if name_key(name) == name_key(title)]:
        return same
    if not subject or (len(held) == 1 and name_key(subject) == name_key(subject_of(study.name))):
        return held[:_MOST_OFFERED]
    species = {each.name: each.species for each in study.populations.values()} if kind == "counts" else {}
    return [name for name in held if name_key(subject) in (name_key(subject_of(name)), name_key(species.get(name, "")))]
