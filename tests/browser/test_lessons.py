"""Walks lessons as a student does. tests/teaching checks every step's numbers."""

import pytest
from playwright.sync_api import expect

from birddash.teaching.lesson import load_lessons
from tests.browser.dashboard import PHONE
from tests.browser.running import running_server
from tests.teaching.test_lesson_files import OWN
from tests.teaching.test_lesson_numbers import states_of

LESSONS = {lesson.slug: lesson for lesson in load_lessons()[0]}


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
@pytest.mark.sweep
def test_a_lesson_on_a_phone_from_prediction_to_explanation(new_dashboard, lesson):
    dashboard, front = new_dashboard(viewport=PHONE), lesson.front
    page = dashboard.page
    dashboard.open("lessons", adult_k="0.9", seed="77")  # what the student set elsewhere must not leak in
    dashboard.follow(page.get_by_role("link", name=front.title))
    expect(page.locator("[data-card]")).to_have_count(0)
    dashboard.follow(page.get_by_role("link", name=front.choices[front.answer - 1]))
    expect(page.locator("[data-status=ready]")).to_have_count(len(lesson.cards))
    expect(page.locator(".bd-answer").first).to_be_in_viewport(ratio=0.9)

    own = {"lesson": lesson.slug, "prediction": str(front.answer)}
    for number, state in enumerate(states_of(lesson)[1:]):
        dashboard.follow(page.locator('.bd-steps a:is([href^="?"], [data-link^="?"])').nth(number))
        assert dashboard.state == state | own
    expect(page.locator(".bd-refusal")).to_have_count(0)
    page.get_by_text("What happened, and why").dispatch_event("click")
    expect(page.locator(".bd-verdict")).to_contain_text("Your prediction held")


def test_a_lecturers_own_lesson_with_a_wrong_prediction(new_dashboard, tmp_path):
    (tmp_path / "mine.md").write_text(OWN.replace("\nq\n", "\n<b>x</b>\n"))
    (tmp_path / "notes.md").write_text("Not a lesson")
    with running_server(tmp_path / "data", "--lessons", tmp_path) as server:
        dashboard = new_dashboard(server.url).open("lessons")
        page = dashboard.page
        expect(page.locator(".bd-refusal")).to_contain_text("notes.md")
        dashboard.follow(page.get_by_role("link", name="Does survival matter?"))
        expect(page.get_by_text("<b>x</b>")).to_be_visible()
        dashboard.follow(page.get_by_role("link", name="No", exact=True))
        assert f"to {1 + 0.7 - 0.52:.2f}" in dashboard.answer("growth-rate")
        page.get_by_text("What happened, and why").click()
        expect(page.locator(".bd-verdict")).to_have_text("Not what you predicted. What happens: Yes")
