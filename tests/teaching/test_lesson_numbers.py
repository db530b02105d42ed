"""A lesson's numbers and claims are those of its cards."""

import math
import re
from functools import cache
from urllib.parse import parse_qsl

import pytest

from birddash.analysis import growth_curves
from birddash.cards.evaluation import Evaluation
from birddash.data.natural_rates import to_natural
from birddash.examples import example
from birddash.teaching.lesson import load_lessons
from birddash.topics.registry import CARD_NAMED, RESETS

LESSONS = dict(enumerate(load_lessons()[0], 1))
FIGURE = r"−?\d+\.\d+%?|\d+%"


def cleared(name):
    return {each for other in RESETS.get(name, ()) for each in (other, *cleared(other))}


def states_of(lesson):
    """The address as the lesson opens, and after each link of its experiment. The browser's tests confirm them."""
    states, left = [dict(lesson.state)], {}
    for query in re.findall(r"\]\(\?([^)]*)\)", lesson.parts["Experiment"]):
        last, changes = states[-1], dict(parse_qsl(query, keep_blank_values=True))
        left[last.get("population")] = {name: last[name] for name in cleared("population") if name in last}
        gone = {each for name, value in changes.items() if value != last.get(name) for each in cleared(name)}
        returned = left.get(changes["population"], {}) if "population" in changes else {}
        state = {name: value for name, value in last.items() if name not in gone} | returned | changes
        states.append({name: value for name, value in state.items() if value})
    return states


@cache
def steps(number):
    study = example(LESSONS[number].front.study.removeprefix("example-"))
    return [Evaluation(study, state) for state in states_of(LESSONS[number])]


def said(number, step, card):
    return steps(number)[step].show(CARD_NAMED[card]).answer


def read(number, step, card, pattern):
    """The numbers at the #s of the pattern in a card's answer."""
    found = re.search(pattern.replace("#", r"(−?\d+(?:\.\d+)?)"), said(number, step, card))
    return [float(each.replace("−", "-")) for each in found.groups()]


def text(number):
    return " ".join(" ".join(LESSONS[number].parts.values()).split())


def right_choice(number):
    return LESSONS[number].front.choices[LESSONS[number].front.answer - 1]


@pytest.mark.parametrize("number", LESSONS)
@pytest.mark.sweep
def test_every_figure_in_an_explanation_is_on_a_card(number):
    lesson, shown = LESSONS[number], set()
    quoted = set(re.findall(FIGURE, lesson.parts["Explanation"]))
    for step in range(len(steps(number))):
        for card in lesson.front.cards:
            shown.update(re.findall(FIGURE, said(number, step, card)))
    assert quoted - shown == set()


def test_the_tit_swings_twice_as_widely_under_the_same_regulation():
    (tit,), (flycatcher,) = (read(1, step, "stationary-cv", "CV of #") for step in (0, 1))
    (tit_pull,), (flycatcher_pull,) = (read(1, step, "return-time", "Regulation is #") for step in (0, 1))
    (wild,), (calm,) = (read(1, step, "simulated-cv", "give a CV of #") for step in (0, 2))
    assert (round(tit / flycatcher), round(tit_pull / flycatcher_pull), round(wild / calm)) == (2, 1, 2)


def test_about_half_of_the_random_walks_look_regulated():
    (usual, honest), (longer, _), (miscounted, _), (_, power) = (
        read(2, step, "refit", " in #% of them.* in #%") for step in range(4)
    )
    assert (right_choice(2), round(usual / 50), round(honest / 5)) == ("About half.", 1, 1)
    assert re.search(f"calls {usual:g}% .* that is {longer:g}%.* at {miscounted:g}%.* only {power:g}%", text(2))


def test_survival_carries_four_fifths_of_the_regulation():
    whole, same_broods, same_survival = (
        read(3, step, "density-dependence-by-rate", "N/K is #")[0] for step in range(3)
    )
    assert (round(5 * same_broods / whole), round(5 * same_survival / whole)) == (4, 1)


def test_the_tit_and_the_albatross_live_as_the_lesson_says():
    tit, albatross = (example("all-species").life_histories[bird] for bird in ("Blue tit", "Albatross"))
    of_tit, of_albatross = (growth_curves(life).estimates for life in (tit, albatross))
    assert (round(to_natural("fecundity", tit.fecundity).at_k), albatross.age_at_maturity) == (9, 10)
    assert 1 / of_tit["elasticity.fecundity.k"] < 2
    assert of_tit["elasticity.fecundity.k"] > of_tit["elasticity.adult.k"]
    assert round(1 / of_albatross["elasticity.fecundity.k"], -1) == 30
    assert round(of_albatross["elasticity.adult.k"] / of_albatross["elasticity.fecundity.k"], -1) == 20
    assert re.search(r"largest share.* 48%.* adult survival", said(4, 2, "variance-shares"))


def test_most_small_woods_lose_their_robins_and_no_large_one_does():
    assert "died out" not in said(5, 0, "simulated-paths")
    years, lost = read(5, 2, "simulated-paths", "After # years.* #% have died out")
    assert (right_choice(5), round(years, -1), lost > 50) == ("Most of them.", 40, True)
    assert f"survey of {len(example('woodland-survey')['sites'].table)} woods" in text(5)


def test_large_woods_keep_better_in_step_and_the_card_cannot_rule_out_counting_noise():
    assert said(6, 0, "synchrony-by-size").startswith("They seem to, but counting noise alone could give that.")


def test_a_hard_winter_takes_more_of_the_larger_population():
    now, later = read(7, 0, "hard-winter", r"takes #% .*? now and #%")
    assert f"{later:g}% of the females in 2050, against {now:g}% now" in text(7)
    median, so_far = read(7, 0, "age-fan", "is # .* average of #")
    newcomers, before = read(7, 0, "age-fan", "are #% .* against #%")
    assert (later > now, median > so_far, newcomers < before) == (True, True, True)


def test_known_parameters_narrow_the_fan_only_a_little():
    (low, high), (known_low, known_high) = (read(8, step, "climate-fan", "paths # to #") for step in (0, 1))
    assert 0.75 < math.log(known_high / known_low) / math.log(high / low) < 1
    assert f"from {example('dipper').populations['Dipper'].years.size} years of counts" in text(8)


def test_scarce_tits_grow_by_half_and_scarce_albatrosses_by_a_fifteenth():
    lives = example("all-species").life_histories
    tit, albatross = (growth_curves(lives[bird]).estimates["lambda.low"] - 1 for bird in ("Blue tit", "Albatross"))
    assert (tit, albatross) == pytest.approx((1 / 2, 1 / 15), rel=0.1)
