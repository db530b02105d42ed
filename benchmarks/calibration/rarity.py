"""Coverage and false alarms of the rarity intervals: python -m benchmarks.calibration.rarity [STUDIES]"""

import sys
from itertools import pairwise

import numpy as np
import scipy

from benchmarks.measure import SHARED, covers, print_table, rate
from benchmarks.surveys import random_walks
from birddash.analysis import PlotModel, forecast_plot
from birddash.analysis.rarity.across_species import real_slope
from birddash.analysis.rarity.counting_noise import CountingNoise, positive_poisson
from birddash.analysis.rarity.disappearance import disappearance_by_count, report_card
from birddash.analysis.rarity.plots import posterior_means
from birddash.analysis.rarity.species import summarise_species
from birddash.analysis.rarity.split import unbiased_process_variance
from birddash.analysis.rarity.today import risks_today
from birddash.data import Series, read

WINDOWS = (10, 30)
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


def says_yes(found):
    """To "Do small populations fluctuate more?"."""
    return bool(found.sigma2_d and found.intervals["sigma2_d"][0])


def species_study(rng, model, census_sd, noise):
    split, level = (species(rng, model, census_sd, sigma2_d, noise) for sigma2_d in (SIGMA2_D, 0))
    truths = {"sigma2_e": SIGMA2_E, "sigma2_d": SIGMA2_D}
    covered = (key in split.intervals and covers(split.intervals[key], truth) for key, truth in truths.items())
    bias = (split.sigma2_e or 0) / SIGMA2_E, (split.sigma2_d or 0) / SIGMA2_D
    return *covered, says_yes(split), says_yes(level), *bias


def species_rows(studies):
    rng = np.random.default_rng(2011)
    for window in WINDOWS:
        model = PlotModel(window)
        noise = CountingNoise.over(SIZES, model, rng)
        for census_sd in (0, CENSUS_SD):
            *hits, e, d = np.transpose([species_study(rng, model, census_sd, noise) for _ in range(studies)])
            yield [window, census_sd, *map(rate, hits), f"{e.mean():.2f}, {d.mean():.2f}"]


def constant_species(rng, model, sizes, noise):
    return summary(np.vstack([positive_poisson(size, (1, model.window), rng) for size in sizes]), model, noise)


def poisson_rows(studies):
    """Populations that never change, with Poisson counts."""
    rng, model = np.random.default_rng(2011), PlotModel()
    noise = CountingNoise.over(SIZES, model, rng)
    for plots, smallest, largest in ((30, 5, 150), (30, 2, 20), (100, 2, 20), (10, 3, 60)):
        found = [constant_species(rng, model, np.geomspace(smallest, largest, plots), noise) for _ in range(studies)]
        slopes = [each.intervals["slope"][1] < 0 for each in found]
        yield [plots, f"{smallest}–{largest}", rate(list(map(says_yes, found))), rate(slopes)]


def across_species_alarm(rng):
    """Whether 15 species of constant populations, from rare to common, are said to differ in real variance."""
    sizes = np.geomspace(3, 80, 15)
    real = [unbiased_process_variance(positive_poisson(size, (20, 10), rng)).mean() for size in sizes]
    return not covers(real_slope(sizes, np.array(real), np.full(15, 20))[1], 0)


def disappearance_study(rng, sites, site_sd):
    """Ten species at each site, which share its luck. The truth is the curve over all sites."""
    site, last = np.repeat(np.arange(sites), 10), np.ceil(np.geomspace(1, 40, 10 * sites))
    luck = scipy.stats.norm.cdf(
        site_sd * rng.standard_normal(sites)[site] + np.sqrt(1 - site_sd**2) * rng.standard_normal(site.size)
    )
    chance = scipy.special.expit(1 - 0.2 * last)
    gone = (luck < chance).astype(float)
    found, card = (
        disappearance_by_count(last, gone, site, np.arange(site.size), []),
        report_card(chance, gone, gone, site),
    )
    return (
        covers(found.intervals.get("odds_ratio", (None, None)), np.exp(-0.2)),
        covers(card.intervals["observed"], chance.mean()),
    )


def real_risk_rows():
    """The risks of 2010 at Hubbard Brook's points, against having no bird in three or more counts of 2015 to 2018."""
    survey, found = read(SHARED / "data/survey/hubbard_brook/counts.csv").survey, []
    for counts in map(survey.counts, survey.species):
        for plot in risks_today([counts.within(1999, 2010)], None, 8).plots:
            late = counts.series(plot.site).within(2015, 2018).counts
            found += [(plot.risk, not late.any())] * (plot.risk is not None and late.size >= 3)
    risks, vanished = np.transpose(found)
    for low, high in pairwise((0, 0.1, 0.3, 1)):
        chosen = (low <= risks) & (risks < high)
        yield f"{low:.0%} to {high:.0%}", chosen.sum(), f"{risks[chosen].mean():.0%}", f"{vanished[chosen].mean():.0%}"


def main(studies=300):
    design = ["Window", "Census SD"]
    print_table([*design, "s", "σp²", "σy²", "Last true size", "1 year on", "10 years on"], plot_rows(studies))
    print_table([*design, "σe²", "σd²", "Yes", "Yes with σd² = 0", "σe², σd² over truth"], species_rows(studies))
    print_table(["Plots", "Mean counts", "Yes", "The paper's slope is clearly negative"], poisson_rows(studies))
    rng = np.random.default_rng(2011)
    print_table(["False alarms across species"], [[rate([across_species_alarm(rng) for _ in range(studies)])]])
    cases = [(sites, sd) for sites in (20, 100) for sd in (0, 0.5)]
    rows = (
        [*case, *map(rate, np.transpose([disappearance_study(rng, *case) for _ in range(studies)]))] for case in cases
    )
    print_table(["Sites", "SD of a site's luck", "Odds ratio", "Share that disappeared"], rows)
    print_table(["Risk today", "Points", "Mean risk", "Vanished"], real_risk_rows())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
