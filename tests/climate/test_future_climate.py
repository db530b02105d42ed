import numpy as np
import pytest

from birddash.analysis import ScenarioOptions, climate_models, climate_scenarios
from birddash.analysis.climate.future_climate import future_climate
from birddash.data import Climate
from birddash.topics.climate.models import REGRESSIONS
from tests.climate.simulated import study


@pytest.mark.parametrize("lag", [0, 2])
def test_a_trend_is_drawn_in_the_variables_own_units_and_years(lag):
    values = 1000 + np.tile([-3.0, 3.0], 15)
    climate = Climate.of(np.arange(1991, 2021), values, "pressure", lag)
    found = future_climate(climate, climate_scenarios(climate, 2020, None, ScenarioOptions("sliders", 2060, trend=1)))
    assert (found.span, found.recent_mean) == ((2051 - lag, 2060 - lag), pytest.approx(1000))
    # The last ten years lie 35.5 years on, at one sd a decade.
    assert found.ends["trend"].mean == pytest.approx(1000 + 3.55 * values.std(ddof=1), abs=0.1)
    assert (found.ends["trend"].unprecedented, found.ends["no_change"].unprecedented) == (1, 0)
    assert found.fans["no_change"].final.q975 == pytest.approx(1003)


def test_the_card_claims_an_interaction_by_its_interval_and_not_by_its_rank():
    rng = np.random.default_rng(1)
    results = [climate_models(*study(rng)) for _ in range(30)]
    ranked_first = [REGRESSIONS.answer(each) for each in results if each.models[each.best].k is not None]
    claimed = sum(answer.startswith("Yes") for answer in ranked_first)
    assert claimed < len(ranked_first) and claimed <= 4  # 1.5 of 30 are expected, with an sd of 1.2
    assert "weakens" in REGRESSIONS.answer(climate_models(*study(rng, 80, "ricker", c=0.1, k=0.3, sd=0.1)))
