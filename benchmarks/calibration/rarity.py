"""Coverage and false alarms of the rarity intervals: python -m benchmarks.calibration.rarity [STUDIES]"""

import sys

import numpy as np
import scipy

from benchmarks.measure import covers, print_table, rate
from benchmarks.surveys import random_walks
from birddash.analysis import PlotModel, forecast_plot
from birddash.analysis.rarity.counting_noise import CountingNoise, positive_poisson
from birddash.analysis.rarity.disappearance import disappearance_by_count, report_card
from birddash.analysis.rarity.plots import posterior_means
from birddash.analysis.rarity.species import summarise_species
from birddash.data import Series

WINDOWS = (10, 15, 30, 60)
TREND, PROCESS_SD, CENSUS_SD = -0.02, 0.2, 0.15
PLOTS, SIGMA2_E, SIGMA2_D = 30, 0.02, 0.5
SIZES = np.geomspace(5, 150, PLOTS)[:, None]


def one_plot(rng, window, census_sd):
    (level,), (counts,) = random_walks(rng, 1, window + 10, PROCESS_SD, census_sd, TREND)
    series = Series("simulated", np.arange(window), counts[:window])
    found = forecast_plot(series, PlotModel(window), paths=2000, seed=rng.integers(2**31))
    truths = {"s": TREND, "sigma2_p": PROCESS_SD**2, "sigma2_y": census_sd**2}
    sizes = (covers(np.log(found.sizes[year, [0, -1]]), level[year]) for year in (window - 1, window, -1))
    return *(covers(found.intervals[name], truth) for name, truth in truths.items()), *sizes


def plot_rows(studies):
    rng = np.random.default_rng(2011)
    for window in WINDOWS:
        for census_sd in (0, CENSUS_SD):
            rates = list(map(rate, np.transpose([one_plot(rng, window, census_sd) for _ in range(studies)])))
            if not census_sd:  # σy² = 0 lies on the boundary, and the true size is the count itself
                rates[2:4] = "––"
            yield [window, census_sd, *rates]


def summary(counts, model, noise):
    variance = posterior_means(counts, model.prior)[1]
    return summarise_species(counts, variance, np.zeros(len(counts)), np.nan, noise)


def species(rng, model, census_sd, sigma2_d, noise):
    """Each walk is scaled to its plot's mean size, so that σp² = σe² + σd²/N holds exactly."""
    counts = random_walks(rng, PLOTS, model.window, np.sqrt(SIGMA2_E + sigma2_d / SIZES), census_sd, TREND)[1]
    return summary(counts * SIZES / counts.mean(axis=1, keepdims=True), model, noise)


def species_study(rng, model, census_sd, noise):
    split, level = (species(rng, model, census_sd, sigma2_d, noise) for sigma2_d in (SIGMA2_D, 0))
    slope = np.polyfit(np.log(SIZES[:, 0]), np.log(SIGMA2_E + SIGMA2_D / SIZES[:, 0]), 1)[0]
    truths = {"slope": slope, "sigma2_e": SIGMA2_E, "sigma2_d": SIGMA2_D}
    covered = (key in split.intervals and covers(split.intervals[key], truth) for key, truth in truths.items())
    bias = (split.sigma2_e or 0) / SIGMA2_E, (split.sigma2_d or 0) / SIGMA2_D
    return *covered, not covers(level.intervals["slope"], 0), *bias


def species_rows(studies):
    rng = np.random.default_rng(2011)
    for window in WINDOWS:
        model = PlotModel(window)
        noise = CountingNoise.over(SIZES, model, rng)
        for census_sd in (0, CENSUS_SD):
            *hits, e, d = np.transpose([species_study(rng, model, census_sd, noise) for _ in range(studies)])
            yield [window, census_sd, *map(rate, hits), f"{e.mean():.2f}, {d.mean():.2f}"]


def noise_rows(studies):
    rng = np.random.default_rng(2011)
    for window in WINDOWS:
        model = PlotModel(window)
        noise = CountingNoise.over(SIZES, model, rng)
        surveys = (np.vstack([positive_poisson(n, (1, window), rng) for n in SIZES[:, 0]]) for _ in range(studies))
        yield [window, rate([summary(each, model, noise).intervals["noise_ratio"][0] > 1 for each in surveys])]


def disappearance_study(rng, plots):
    last = np.ceil(np.geomspace(1, 40, plots))
    chance = scipy.special.expit(1 - 0.2 * last)
    gone = (rng.random(plots) < chance).astype(float)
    found, card = disappearance_by_count(last, gone, np.arange(plots), []), report_card(chance, gone, gone)
    return (
        covers(found.intervals.get("odds_ratio", (None, None)), np.exp(-0.2)),
        not found.curve.size or covers(found.curve[1:, 30], scipy.special.expit(1 - 0.2 * found.counts[30])),
        covers(card.bins[-2].interval, card.bins[-2].centre),
    )


def main(studies=1000):
    design = ["Window", "Census SD"]
    print_table([*design, "s", "σp²", "σy²", "Last true size", "1 year on", "10 years on"], plot_rows(studies))
    print_table([*design, "Slope", "σe²", "σd²", "Slope alarms", "σe², σd² over truth"], species_rows(studies))
    print_table(["Window", "Poisson counts called more than noise (nominal 2.5)"], noise_rows(studies))
    rng = np.random.default_rng(2011)
    rows = ([n, *map(rate, np.transpose([disappearance_study(rng, n) for _ in range(studies)]))] for n in (50, 500))
    print_table(["Plots", "Odds ratio", "Curve", "Share in a bin"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
