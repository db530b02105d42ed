"""What follows a fit of the integrated model: the rate models, and a change of scenario.

python -m benchmarks.age_structured
"""

import time

import numpy as np

from benchmarks.measure import cpu_seconds, print_table
from birddash.cards.evaluation import Evaluation
from birddash.data import Dataset
from birddash.examples import example
from birddash.figures.standalone import dumps
from birddash.topics.climate import topic as cards
from birddash.topics.climate.by_age.fan import AGE_HINDCAST
from birddash.topics.shared.rate_models import MODELS


def with_variables(study, number):
    table, rng = study["climate"].table, np.random.default_rng(1)
    others = {f"noise {at}": rng.normal(size=len(table)) for at in range(1, number)}
    return study.with_datasets(Dataset.of("climate", table.assign(**others)))


def main():
    study = example("ringing-study")
    models, five = Evaluation(study, {}).result(MODELS), with_variables(study, 5)
    hindcast = Evaluation(study, {}).result(AGE_HINDCAST)

    def draw(*shown):
        evaluation = Evaluation(study, {"highlight": "Fast warming"})
        evaluation.results |= {MODELS.name: models, AGE_HINDCAST.name: hindcast}
        return dumps([vars(evaluation.show(card)) for card in shown])

    def bare_draws():
        """The random numbers alone of two models' 4,000 paths of 35 years, on one core."""
        rng = np.random.default_rng(1)
        birds, chances = rng.poisson(30, (4, 4000)), rng.uniform(0.4, 0.6, (4, 4000))
        return [(rng.binomial(birds, chances), rng.poisson(birds[:2])) for _ in range(2 * 35)]

    cases = {
        "All rate models, one climate variable": lambda: Evaluation(study, {}).result(MODELS),
        "All rate models, five variables": lambda: Evaluation(five, {}).result(MODELS),
        "New scenario: the fans by age, 2 × 4,000 paths": lambda: draw(cards.AGE_FAN),
        "Baseline: their binomial and Poisson draws alone": bare_draws,
        "New scenario: the hard winter": lambda: draw(cards.HARD_WINTER),
        "The slopes, corrected and as in the paper": lambda: draw(cards.REFIT),
    }
    print_table(("Work", "CPU ms", "Clock ms, best of 3"), ((name, *_timed(work)) for name, work in cases.items()))


def _timed(work):
    clock = []

    def clocked():
        start = time.perf_counter()
        work()
        clock.append(time.perf_counter() - start)

    return f"{1000 * cpu_seconds(clocked, 3):.0f}", f"{1000 * min(clock):.0f}"


if __name__ == "__main__":
    main()
