from dataclasses import replace

import numpy as np
import pytest

from birddash.analysis.variability.estimates import logistic_estimates
from birddash.analysis.variability.models import LOGISTIC, regress
from birddash.analysis.variability.refit import refit, years_needed
from birddash.analysis.variability.simulation import Truth, simulate_counts
from birddash.cards.evaluation import Evaluation
from birddash.data import Study
from birddash.topics.variability.simulated import YEARS_NEEDED

TRUTH = Truth(r=0.4, K=200, noise_sd=0.1, years=30)


def test_sites_average_out_local_noise_and_census_error():
    truth = replace(TRUTH, sites=4, census_cv=0.2, synchrony=0.2)
    sizes, counts = simulate_counts(truth, 20_000, seed=1)
    assert sizes[-1].std() / 200 == pytest.approx(np.sqrt(0.01 * (0.2 + 0.8 / 4) / (0.4 * 1.6)), rel=0.04)
    assert (counts / sizes).std() == pytest.approx(0.1, rel=0.03)
    assert (counts / sizes).mean() == pytest.approx(1, abs=0.002)


def test_more_years_or_census_error_leave_the_true_path_as_it_was():
    longer = simulate_counts(replace(TRUTH, years=50, census_cv=0.2), 3, seed=1)[0]
    assert longer[:30] == pytest.approx(simulate_counts(TRUTH, 3, seed=1)[0])


def test_the_thousand_refits_are_those_of_the_real_analysis():
    counts, result = simulate_counts(TRUTH, 1000, seed=1)[1], refit(TRUTH, seed=1)
    fits = [
        logistic_estimates(regress(LOGISTIC, each, np.arange(29)), each, 200, np.empty((29, 0)), None)
        for each in counts.T / 200
    ]
    for key, spread in result.estimates.items():
        assert spread.values == pytest.approx([getattr(fit, key) for fit in fits if getattr(fit, key) is not None])


def test_random_walks_give_the_known_false_alarms():
    result = refit(replace(TRUTH, r=0, years=25))
    assert result.rejections["paper"] == pytest.approx(0.43, abs=0.06)
    assert result.rejections["honest"] == pytest.approx(0.05, abs=0.025)
    assert result.estimates["K"].truth is None


def test_fresh_studies_of_the_needed_length_have_the_wanted_power():
    result = years_needed(TRUTH, 0.8, seed=1)
    assert result.years > 30
    assert refit(replace(TRUTH, years=result.years), seed=2).rejections["honest"] == pytest.approx(0.8, abs=0.06)


@pytest.mark.parametrize(("r", "words"), [(0, "random walk"), (0.01, "Even 200 years")])
def test_no_number_of_years_is_given_where_none_would_do(r, words):
    evaluation = Evaluation(Study.of("Nothing", []), {"true_r": str(r)})
    assert evaluation.result(YEARS_NEEDED.analysis).years is None
    assert words in evaluation.show(YEARS_NEEDED).answer
