"""Walks each lesson as a student does, and checks that the experiment bears out the lesson's answer."""

import re

import pytest
from playwright.sync_api import expect

from birddash.teaching.lesson import load_lessons
from tests.browser.running import running_server
from tests.teaching.test_lesson_files import OWN

LESSONS = {lesson.slug: lesson for lesson in load_lessons()[0]}


class Student:
    def __init__(self, dashboard):
        self.dashboard = dashboard

    def do(self, step):
        self.dashboard.follow(self.dashboard.page.locator(".bd-steps").get_by_role("link", name=step))
        expect(self.dashboard.page.locator(".bd-refusal")).to_have_count(0)
        return self

    def read(self, card, pattern):
        """The number that stands at # in the card's answer."""
        answer = self.dashboard.answer(card).replace("−", "-")
        found = re.search(pattern.replace("#", r"(-?\d+(?:\.\d+)?)"), answer)
        assert found, answer
        return float(found[1])


def similar_birds(student):
    def cv_and_r():
        return student.read("stationary-cv", "CV of #"), student.read("growth-models", "r = #")

    (tit_cv, tit_r), simulated = cv_and_r(), student.read("simulated-cv", "CV of #")
    student.do("Switch to the flycatcher")
    flycatcher_cv, flycatcher_r = cv_and_r()
    assert tit_cv > 2 * flycatcher_cv
    assert tit_r == pytest.approx(flycatcher_r, rel=0.2)
    assert student.do("calm years").read("simulated-cv", "CV of #") == pytest.approx(simulated / 2, rel=0.2)


def random_walk(student):
    alarms = "false alarm in #%"
    assert 35 < student.read("refit", alarms) < 48
    assert 3 < student.read("refit", "ups and downs, in #%") < 7
    assert student.do("100 years").read("refit", alarms) > 35
    assert student.do("counting error").read("refit", alarms) > 70
    assert student.do("real regulation").read("refit", "ups and downs, in #%") < 50


def tap_and_tub(student):
    slope = "density-dependence-by-rate", "N/K is #"
    whole = student.read(*slope)
    assert student.do("Make broods").read(*slope) / whole == pytest.approx(0.8, abs=0.05)
    assert student.do("Make survival").read(*slope) / whole == pytest.approx(0.2, abs=0.05)
    assert student.do("Put the bird back").read(*slope) == whole
    assert student.read("variance-shares", "to #% at K") > student.read("variance-shares", "from #%")


def fast_and_slow(student):
    def adults_over_chicks():
        return student.read("elasticity", "growth rate by #%") / student.read("elasticity", "survival by #%")

    assert adults_over_chicks() < 1
    student.do("albatross")
    assert adults_over_chicks() == pytest.approx(20, rel=0.15)


def small_populations_vanish(student):
    assert "died out" not in student.dashboard.answer("simulated-paths")
    assert student.do("for 5").read("simulated-paths", "#% have died out") > 50
    assert student.read("variance-by-size", "slope of #") < 0
    assert student.read("disappearance-by-count", "zero by #") < 1


def out_of_step(student):
    assert student.read("synchrony-by-size", r"rise is [\d.]+ \(95% interval #") > 0
    assert "counting noise alone could" in student.dashboard.answer("synchrony-by-size")
    assert student.do("chaffinch").read("synchrony-by-size", "rise is #") > 0


def warmer_winters(student):
    assert student.read("age-fan", "is # females") > student.read("age-fan", "average of #")
    now, later = student.read("hard-winter", "takes #%"), student.read("hard-winter", "now and #%")
    assert now < later
    assert student.read("age-fan", "are #% of") < student.read("age-fan", "them, against #%")
    assert student.do("harder still").read("hard-winter", "takes #%") > now


def what_a_fan_promises(student):
    def width():
        return student.read("climate-fan", r"paths \S+ to #") - student.read("climate-fan", "paths # to")

    whole = width()
    student.do("as known")
    assert 0.6 < width() / whole < 1
    assert student.do("uncertainty back").read("fan-uncertainty", r"about the birds \(#%") < 30


def albatross_and_tit(student):
    tit = student.read("impact", ": #% fewer")
    assert student.do("Switch to the albatross").read("impact", ": #% fewer") > 2 * tit


def counting_error(student):
    probability = r"probability\D*#%"
    assert student.read("regulated", probability) == 99
    assert student.do("Give the true error").read("regulated", probability) < 50


EXPERIMENTS = (
    similar_birds,
    random_walk,
    tap_and_tub,
    fast_and_slow,
    small_populations_vanish,
    out_of_step,
    warmer_winters,
    what_a_fan_promises,
    albatross_and_tit,
    counting_error,
)


@pytest.mark.parametrize(("slug", "experiment"), list(zip(LESSONS, EXPERIMENTS, strict=True)), ids=LESSONS)
def test_a_lesson_from_prediction_to_explanation(dashboard, slug, experiment):
    front, page = LESSONS[slug].front, dashboard.page
    dashboard.open("lessons", adult_k="0.9", seed="77")  # what the student set elsewhere must not leak in
    dashboard.follow(page.get_by_role("link", name=front.title))
    expect(page.locator("[data-card]")).to_have_count(0)
    dashboard.follow(page.get_by_role("link", name=front.choices[front.answer - 1]))
    expect(page.locator("[data-status=ready]")).to_have_count(len(front.cards))
    experiment(Student(dashboard))
    page.get_by_text("What happened, and why").click()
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
        assert Student(dashboard).read("growth-rate", r"from \S+ to #") == pytest.approx(1 + 0.7 - 0.52, abs=0.01)
        page.get_by_text("What happened, and why").click()
        expect(page.locator(".bd-verdict")).to_have_text("Not what you predicted. What happens: Yes")
