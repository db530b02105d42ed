"""Settings mean what the user meant."""

import pytest

from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.examples import example
from birddash.serving.evaluation import result_key
from birddash.topics.registry import ANALYSES, CARDS, RESETS
from birddash.topics.regulation.analysis import RegulationSettings
from birddash.view.controls import bound_controls


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"survival": "85"}, "Adult survival: 85 is outside the range from 0 to 0.995. For 85%, type 0.85."),
        ({"survival": "-1"}, "Adult survival: -1 is outside the range from 0 to 0.995."),
        ({"survival": "high"}, "Adult survival: “high” is not a number."),
        ({"seed": "1.5"}, "Random seed: “1.5” is not a whole number."),
    ],
)
def test_an_impossible_value_is_refused_in_words(typed, said):
    with pytest.raises(DataError) as refusal:
        RegulationSettings.read(typed)
    assert str(refusal.value) == said


def test_equal_settings_give_one_result():
    study, fit = example("field-study"), CARDS["fitted-rates-by-density"].analysis

    def key(**state):
        return result_key(fit, study, state)

    assert key() == key(population=next(iter(study.populations))) == key(seed="1", years=" ")
    assert key(years="1995-2010", exclude="2001-2002") == key(years="1995 – 2010", exclude="2002, 2001")
    assert len({key(), key(years="1995-2010"), key(exclude="2001"), key(K="60")}) == 4
    with pytest.raises(DataError, match="no population called “Other”"):
        key(population="Other")
    survey = example("woodland-survey")
    named = {"species": survey.survey.best_recorded}
    assert result_key(ANALYSES["synchrony"], survey, {}) == result_key(ANALYSES["synchrony"], survey, named)


def test_what_describes_a_bird_is_cleared_with_the_population():
    of_bird = {"survival", "alpha", "census_cv", "K", "capacity", "life_history", "years", "exclude", "threshold"}
    assert of_bird <= set(RESETS["population"])
    assert not {"seed", "paths"} & set(RESETS["population"])


@pytest.mark.parametrize("source", ["ensemble", "pathways", "sliders"])
def test_only_the_scenarios_that_are_drawn_can_be_put_in_focus(source):
    card, study, state = CARDS["climate-fan"], example("dipper"), {"source": source, "paths": "100"}
    drawn = Evaluation(study, state).result(card.analysis).scenarios
    assert bound_controls(card, study, state)["highlight"].options.keys() == drawn.keys()
