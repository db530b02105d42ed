"""The speed of the climate models and fans, beside a general optimiser and a loop over paths.

python -m benchmarks.climate
"""

import math
import random
from itertools import count

import numpy as np
from scipy.optimize import curve_fit

from benchmarks.measure import cpu_seconds, peak_megabytes, print_table
from birddash.analysis import climate_backtest, climate_fans, climate_models, climate_scenarios
from birddash.analysis.climate.projectors import projector_of
from birddash.analysis.climate.transitions import transitions_of
from birddash.cards.evaluation import Evaluation
from birddash.data import climate_of, ensemble_of
from birddash.examples import example
from birddash.topics.climate.fans import FAN

PATHS = 4000


def loop_over_paths(state, climates):
    """The same Ricker fans, a path and a year at a time, from parameters and winters that are already drawn."""
    drawn = np.column_stack([getattr(state.parameters, name) for name in ("r", "c", "beta", "k", "sigma")]).tolist()
    for winters in climates:
        paths = []
        for (r, c, beta, k, sigma), own in zip(drawn, winters, strict=True):
            sizes = [state.count]
            for e in own:
                growth = r + c * e - beta * sizes[-1] * math.exp(-k * e) + random.gauss(0, sigma)
                sizes.append(sizes[-1] * math.exp(growth))
            paths.append(sizes)
        np.quantile(paths, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0)


def optimise(data):
    n, e = data.start, data.climate
    for model, guess in (
        (lambda _, r, beta: r - beta * n, [0.5, 0.01]),
        (lambda _, r, beta, c: r + c * e - beta * n, [0.5, 0.01, 0]),
        (lambda _, r, beta, c, k: r + c * e - beta * n * np.exp(-k * e), [0.5, 0.01, 0, 0]),
        (lambda _, r, beta, c, k: r + c * e - beta * n / (1 + k * e), [0.5, 0.01, 0, 0]),
    ):
        curve_fit(model, n, data.growth, guess)


def main():
    study = example("dipper")
    (series,), climate = study.populations.values(), climate_of(study["climate"])
    ensemble, data = ensemble_of(study["ensemble"]), transitions_of(series, climate)
    state = projector_of(series, climate, "ricker", None, 1).draw(PATHS, np.random.default_rng(1))
    futures = climate_scenarios(climate, int(series.years[-1]), ensemble).draw(PATHS, 1)
    climates, seeds = [winters.tolist() for winters in futures.values()], count(1)  # a new seed is a new fit
    cases = {
        "Four fans of 4,000 paths and 46 years, with the fit": lambda: climate_fans(
            series, climate, ensemble, seed=next(seeds)
        ),
        "The same as a card, from the study to the figure": lambda: Evaluation(study, {"seed": str(next(seeds))}).show(
            FAN
        ),
        "The same fans from the Ricker regression": lambda: climate_fans(series, climate, ensemble, model="ricker"),
        "Baseline: those Ricker paths in a Python loop": lambda: loop_over_paths(state, climates),
        "Four regressions with profile intervals": lambda: climate_models(series, climate),
        "Baseline: four `curve_fit` calls, no profile": lambda: optimise(data),
        "Backtest from 34 origins": lambda: climate_backtest(series, climate),
    }
    rows = (
        (name, f"{1000 * cpu_seconds(work, 3):,.1f}", f"{peak_megabytes(work):,.0f}" if "Baseline" not in name else "–")
        for name, work in cases.items()
    )
    print_table(("Work", "CPU ms", "Peak MB"), rows)


if __name__ == "__main__":
    main()
