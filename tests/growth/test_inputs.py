from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from birddash.analysis.growth import growth_curves
from birddash.analysis.growth.balance import rescaled
from birddash.analysis.growth.presets import PRESET_NAMES, preset, seeded
from birddash.data import DataError, LifeHistory, Rate, Traits
from birddash.data.kinds import RATE_NAMES
from birddash.data.natural_rates import Natural, from_natural, life_history_from, to_natural
from tests.growth.lives import GULL, OWL, any_life, mean_rates


def test_natural_units_are_the_means_over_years():
    life = life_history_from("Bird", 2, Natural(5, 4, 0.4), Natural(0.4, 0.2, 0.1), Natural(0.9, 0.8, 0.12))
    assert mean_rates(life, 0.25) == pytest.approx([2.5, 0.4, 0.9])
    assert mean_rates(life, 1) == pytest.approx([2, 0.2, 0.8])


@given(any_life)
def test_converting_there_and_back_changes_nothing(life):
    for name in RATE_NAMES:
        rate = getattr(life, name)
        assert astuple(from_natural(name, to_natural(name, rate))) == pytest.approx(astuple(rate), abs=1e-5)


@given(st.floats(0.005, 0.995), st.floats(0.005, 0.995), st.floats(0, 0.3))
def test_any_position_of_the_survival_sliders_keeps_its_means(low, at_k, sd):
    found = to_natural("adult", from_natural("adult", Natural(low, at_k, sd)))
    assert (found.low, found.at_k) == pytest.approx((low, at_k), abs=1e-6)
    assert found.variation <= sd + 1e-6


@pytest.mark.parametrize("rate", RATE_NAMES)
def test_rescaling_moves_one_rate_until_lambda_at_k_is_one(rate):
    life = rescaled(GULL, rate)
    assert growth_curves(life, 1).lambda_[0] == pytest.approx(1)
    assert [name for name in RATE_NAMES if getattr(life, name) != getattr(GULL, name)] == [rate]


def test_a_survival_is_never_rescaled_past_one():
    barren = LifeHistory("Barren", 1, Rate(-3, 0, 0.1), OWL.juvenile, OWL.adult)
    with pytest.raises(DataError, match="Rescale another rate"):
        rescaled(barren, "juvenile")


def test_impossible_correlations_are_refused():
    with pytest.raises(DataError, match="no three rates"):
        LifeHistory("Bird", 1, OWL.fecundity, OWL.juvenile, OWL.adult, (0.9, 0.9, -0.9))


@pytest.mark.parametrize("key", PRESET_NAMES)
def test_presets_are_regulated_at_k(key):
    low, at_k = growth_curves(preset(key), (0.25, 1)).lambda_
    assert low > 1.02
    assert at_k == pytest.approx(1, abs=1e-6)


def test_traits_seed_what_they_give_and_the_rest_is_marked_assumed():
    life = seeded(Traits("Uria aalge", "Guillemot", 5.5, 0.93, 1))
    assert (life.name, life.age_at_maturity) == ("Guillemot", 6)
    assert mean_rates(life, 1)[2] == pytest.approx(0.93)
    assert set(life.assumed) == {"fecundity", "juvenile", "density_dependence", "variation", "correlations"}
    assert {"adult", "age_at_maturity"} <= set(seeded(Traits("Uria aalge")).assumed)


@given(*[st.none() | st.floats(low, high) for low, high in ((0.1, 20), (0.02, 0.98), (0.02, 0.98))])
def test_every_rate_that_the_traits_give_is_kept(fledglings, juvenile, adult):
    life = seeded(Traits("Bird", "", 2, adult, 9, fledglings=fledglings, juvenile_survival=juvenile))
    found = zip(RATE_NAMES, (fledglings, juvenile, adult), mean_rates(life, 1), (2, 1, 1), strict=True)
    for name, given_value, mean, scale in found:
        assert (name in life.assumed) == (given_value is None)
        assert given_value is None or mean * scale == pytest.approx(given_value, rel=1e-5)


def test_first_year_survival_is_followed_by_that_of_adults():
    life = seeded(Traits("Bird", "", 3, 0.9, first_year_survival=0.5))
    assert mean_rates(life, 1)[1] == pytest.approx(0.5 * 0.9**2)
    assert growth_curves(life, 1).lambda_[0] == pytest.approx(1)


@given(st.none() | st.floats(0, 50), st.none() | st.floats(0, 1), st.none() | st.floats(0, 30))
def test_any_traits_give_a_life_history_in_balance(age, survival, clutch):
    life = seeded(Traits("Bird", "", age, survival, clutch))
    assert growth_curves(life, 1).lambda_[0] == pytest.approx(1, abs=1e-5)
