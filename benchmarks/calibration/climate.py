"""Coverage and false alarms of the climate models.

python -m benchmarks.calibration.climate [exact] [known] [unknown] [regressions] [backtest] [--studies N]
"""

import argparse
from collections import defaultdict

import numpy as np

from benchmarks.measure import covers, print_table, rate
from birddash.analysis import ScenarioOptions, climate_backtest, climate_fans
from birddash.analysis.climate.effect import climate_noise_check
from birddash.analysis.climate.least_squares import fit_model
from birddash.analysis.climate.models import profile_intervals
from birddash.analysis.climate.transitions import transitions_of
from birddash.data import Climate, Series
from birddash.data.climate import Ensemble
from tests.climate.simulated import study

K, RECORD, LAST_YEAR = 75, 100, 2020
AHEAD, FAR_AHEAD = 10, 30
WARMING = 0.5  # sds a decade
# The expected growth from last year's size and the weather, the weather's effect at the usual size, and the years.
POPULATIONS = {
    "regulated, 15 y": (lambda n, e: 0.6 * (1 - n / K) + 0.2 * e, 0.2, 15),
    "regulated, 30 y": (lambda n, e: 0.6 * (1 - n / K) + 0.2 * e, 0.2, 30),
    "regulated, 60 y": (lambda n, e: 0.6 * (1 - n / K) + 0.2 * e, 0.2, 60),
    "interaction, 30 y": (lambda n, e: 0.6 * (1 - n / K * np.exp(-0.2 * e)) + 0.08 * e, 0.2, 30),
    "loglinear, 30 y": (lambda n, e: 0.6 * np.log(K / n) + 0.2 * e, 0.2, 30),
    "falling 3%, 30 y": (lambda n, e: -0.03 + 0.05 * e, 0.05, 30),
    "no effect, 30 y": (lambda n, e: 0.6 * (1 - n / K), 0.0, 30),
}
NOISE = 0.15


def default_page(population, error, known, random):
    """Whether the default fan and effect hold the truth, where the climate goes on as it was and where it warms."""
    growth, effect, years = population
    record = random.standard_normal(RECORD)
    record = (record - record.mean()) / record.std(ddof=1)
    warming = WARMING * np.arange(1, FAR_AHEAD + 1) / 10

    def run(size, weather):
        sizes = [size]
        for e in weather:
            sizes.append(sizes[-1] * np.exp(growth(sizes[-1], e) + random.normal(0, NOISE)))
        return np.array(sizes[1:])

    def counted(sizes):
        return sizes * np.exp(random.normal(0, np.sqrt(np.log1p(error**2)), np.shape(sizes)))

    past, labels = run(K, record[-years - 10 :])[-years:], np.arange(LAST_YEAR - RECORD, LAST_YEAR + FAR_AHEAD) + 1
    series, climate = Series("", labels[RECORD - years : RECORD], counted(past)), Climate("", labels[:RECORD], record)
    runs = np.hstack([np.tile(record, (50, 1)), warming + random.standard_normal((50, FAR_AHEAD))])
    result = climate_fans(
        series,
        climate,
        Ensemble(labels, {"warming": runs}),
        ScenarioOptions(until=LAST_YEAR + FAR_AHEAD),
        census_cv=error if known else None,
        paths=600,
    )
    steady, warmed = result.scenarios["no_change"], result.scenarios["warming"]
    soon = counted(run(past[-1], random.standard_normal(AHEAD))[-1])
    late = counted(run(past[-1], warming + random.standard_normal(FAR_AHEAD))[-1])
    return {
        "The effect": covers(result.intervals["climate_effect"], effect),
        "The size now": steady.q025[0] <= past[-1] <= steady.q975[0],
        "The count in 10 years": steady.q025[AHEAD] <= soon <= steady.q975[AHEAD],
        "The count after 30 years of warming": warmed.final.q025 <= late <= warmed.final.q975,
        "That count lies above the median": late > warmed.final.q50,
    }


def regressions(years, error, random):
    """Whether each interval of the true regression holds the truth, and the false alarms of the noise check."""
    hits = {}
    for model, c, k in (("additive", 0.25, 0), ("ricker", 0.1, 0.3), ("beverton_holt", 0.1, 0.2)):
        data = transitions_of(*study(random, years, model, 0.6, c, 0.6 / K, k, 0.2, error, RECORD))
        intervals = profile_intervals(fit_model(model, data))
        truths = {"r": 0.6, "c": c, "beta": 0.6 / K} | ({"k": k} if k else {})
        hits |= {f"{model}: {key}": covers(intervals[key], true) for key, true in truths.items()}
    without = study(random, years, "density", 0.6, 0, 0.6 / K, 0, 0.2, error, RECORD)
    return hits | {"no effect: the wrong years seldom do as well": climate_noise_check(*without).p <= 0.05}


def tabulate(one_study, columns, studies):
    """`columns` gives the arguments of `one_study` under each heading."""
    hits = defaultdict(lambda: defaultdict(list))
    for seed, (heading, arguments) in enumerate(columns.items()):
        random = np.random.default_rng(seed)
        for _ in range(studies):
            for name, hit in one_study(*arguments, random).items():
                hits[name][heading].append(bool(hit))
    print_table(["%", *columns], ([name, *(rate(by[heading]) for heading in columns)] for name, by in hits.items()))


def backtest(studies):
    """The true skill is the one that all the studies show together."""
    random = np.random.default_rng(1)
    scores = [climate_backtest(*study(random, 30, census_sd=0.15, record=RECORD)).leads[1] for _ in range(studies)]
    skill = 1 - sum(score.error for score in scores) / sum(score.naive_error for score in scores)
    print(f"The interval of the skill covers {rate([covers(each.intervals['skill'], skill) for each in scores])}")
    print(f"The 95% band holds {np.mean([each.coverage_95 for each in scores]):.1%} of the counts")


def main():
    errors = {"exact": (0, False), "known": (0.3, True), "unknown": (0.3, False)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*errors, "regressions", "backtest"])
    parser.add_argument("--studies", type=int, default=200)
    asked = parser.parse_args()
    for part in asked.parts:
        print(part, flush=True)
        if part in errors:
            tabulate(default_page, {name: (each, *errors[part]) for name, each in POPULATIONS.items()}, asked.studies)
        elif part == "regressions":
            tabulate(regressions, {"exact": (30, 0), "15% error": (30, 0.15)}, asked.studies)
        else:
            backtest(asked.studies // 2)


if __name__ == "__main__":
    main()
