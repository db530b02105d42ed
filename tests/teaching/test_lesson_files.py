import re
from urllib.parse import parse_qsl

import pytest

from birddash.data import DataError
from birddash.teaching.lesson import load_lessons, parse_lesson

OWN = """+++
title = "Does survival matter?"
cards = ["growth-rate"]
controls = ["adult_k"]
choices = ["Yes", "No"]
answer = 1
[settings]
adult_k = 0.7
+++
## Question
q
## Predict
p
## Experiment
e
## Explanation
x
"""


def test_the_lessons_come_in_the_order_of_their_numbers():
    numbers = [int(lesson.slug.split("-")[0]) for lesson in load_lessons()[0]]
    assert numbers == list(range(1, len(numbers) + 1))


def test_the_lessons_ship_and_their_links_set_real_settings():
    lessons, problems = load_lessons()
    assert (len(lessons), problems) == (11, [])
    for lesson in lessons:
        models = [model for card in lesson.cards for model in card.settings_models()]
        for query in re.findall(r"\]\(\?(.*?)\)", lesson.parts["Experiment"]):
            changes = dict(parse_qsl(query, keep_blank_values=True))
            assert changes.keys() <= {name for model in models for name in model.model_fields}


def test_a_lecturers_folder_adds_lessons_and_names_the_broken_ones(tmp_path):
    (tmp_path / "mine.md").write_bytes(b"\xef\xbb\xbf" + OWN.replace("\n", "\r\n").encode())
    (tmp_path / "broken.md").write_text("# Just notes")
    (tmp_path / "latin.md").write_bytes(OWN.replace("q", "æ").encode("latin-1"))
    lessons, problems = load_lessons(tmp_path)
    assert lessons[-1].state == {"adult_k": "0.7", "study": "example-dipper"}
    assert lessons[-1].parts == {"Question": "q", "Predict": "p", "Experiment": "e", "Explanation": "x"}
    assert [problem.partition(":")[0] for problem in problems] == ["broken.md", "latin.md"]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("growth-rate", "growth", "no card “growth”"),
        ('["adult_k"]', '["adult"]', "no setting “adult”"),
        ("0.7", "7", "outside the range"),
        ("answer = 1", "answer = 3", "from 1 to 2"),
        ("answer = 1", "answer =", "not valid TOML"),
        ("title", "titel", "title"),
        ("## Predict", "## Guess", "## Predict"),
    ],
)
def test_a_fault_in_a_lesson_is_named(old, new, reason):
    with pytest.raises(DataError, match=reason):
        parse_lesson("mine", OWN.replace(old, new))
