"""The speed of the synchrony and rarity analyses, and the accuracy of the grid: python -m benchmarks.spatial

The real survey is read from ../shared/data/survey/pennsylvania, or from the folder given as the argument.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.jags import run_jags
from benchmarks.measure import SHARED, cpu_seconds, peak_megabytes, print_table
from benchmarks.surveys import random_walks, simulated_species
from birddash.analysis import PlotModel, Prior, estimate_synchrony, forecast_plot, survey_rarity, survey_synchrony
from birddash.analysis.rarity.plots import Windows, fit_plots, posterior_means
from birddash.data import Series, read

JAGS_PLOTS = 8
JAGS_MODEL = """model {
  s ~ dnorm(0, 1.0E-6)
  sigma_p ~ dnorm(0, 1) T(0,)
  sigma_y ~ dnorm(0, 1) T(0,)
  sigma2_p <- sigma_p^2
  sigma2_y <- sigma_y^2
  x[1] ~ dnorm(0, 1.0E-6)
  for (t in 2:length(y)) { x[t] ~ dnorm(x[t - 1] + s, 1 / sigma2_p) }
  for (t in 1:length(y)) { y[t] ~ dnorm(x[t], 1 / sigma2_y) }
}"""


def measured(name, work, repeats=3):
    return [name, f"{cpu_seconds(work, repeats):.3g}", f"{peak_megabytes(work):.0f}"]


def pandas_correlations(counts):
    return pd.DataFrame(np.log(np.where(counts.counts > 0, counts.counts, np.nan)).T).diff().corr(min_periods=8)


def synchrony_rows(study, survey):
    robin, positions = study.survey.counts(study.survey.best_recorded), study.positions
    many = simulated_species(np.random.default_rng(1), 2000, 30, poisson=True)
    for name, inputs, repeats in ((f"{len(robin.sites)} sites", (robin, positions), 5), ("2,000 sites", many, 1)):
        yield measured(f"{name}: pandas, correlations only", lambda i=inputs: pandas_correlations(i[0]), repeats)
        for label, wanted in (("estimates and intervals", False), ("with the noise check", True)):
            options = {"noise_check": wanted}
            yield measured(f"{name}: {label}", lambda i=inputs, o=options: estimate_synchrony(*i, **o), repeats)
    yield [f"All {len(survey)} species", f"{cpu_seconds(lambda: survey_synchrony(survey, positions), 1):.3g}", "–"]


def rarity_rows(survey, plots):
    tenfold = [
        replace(
            each, sites=tuple(f"{s}/{n}" for n in range(10) for s in each.sites), counts=np.tile(each.counts, (10, 1))
        )
        for each in survey
    ]
    series = survey[0].series(PlotModel().sites_by_size(survey[0])[0])
    yield measured("One plot, 100,000 paths", lambda: forecast_plot(series))
    yield measured(f"{plots:,} plots, 2,000 paths each, with all tables", lambda: survey_rarity(survey))
    yield measured(f"{10 * plots:,} plots", lambda: survey_rarity(tenfold), 1)


def jags_rows(counts):
    """JAGS is charged in proportion, for 1,000 effective draws of its slowest parameter."""
    from arviz_stats.base import array_stats

    chosen, names = counts[:: len(counts) // JAGS_PLOTS][:JAGS_PLOTS], ("s", "sigma2_p", "sigma2_y")
    seconds, errors = [], []
    for plot, exact in zip(chosen, posterior_means(chosen, Prior()).T, strict=True):
        run = run_jags(JAGS_MODEL, {"y": np.log(plot)}, names, chains=2, draws=25_000, inits={"x": np.log(plot)})
        draws = [run.draws[name] for name in names]
        sizes = np.array([array_stats.ess(each, chain_axis=0, draw_axis=1) for each in draws])
        seconds.append(run.cpu_seconds * 1000 / sizes.min())
        errors += [abs(each.mean() - mean) / each.std() for each, mean in zip(draws, exact, strict=True)]
    jags = np.median(seconds)
    yield ["JAGS, 1,000 effective draws", f"{1000 * jags:.3g}", 1]
    for name, work in (
        ("Grid: posterior means", lambda: posterior_means(counts, Prior())),
        (
            "Grid: also 1,000 draws, intervals and forecast",
            lambda: fit_plots(counts, PlotModel(), 1000, np.random.default_rng(1)),
        ),
    ):
        each = cpu_seconds(work, 3) / len(counts)
        yield [name, f"{1000 * each:.3g}", f"{jags / each:,.0f}"]
    yield [f"The means differ from JAGS's by at most {max(errors):.3f} posterior SDs", "", ""]


def halving_rows(real):
    """The change in s is given in SDs of the annual changes, since s itself may be zero."""
    rng = np.random.default_rng(1)
    kinds = {"Real plots": real}
    for window in (6, 10, 40):
        for name, sds in {"very smooth": (1e-4, 0), "only miscounted": (0, 0.3), "very noisy": (3, 3)}.items():
            kinds[f"{window} years, {name}"] = random_walks(rng, 100, window, *sds)[1]
    for name, counts in kinds.items():
        coarse, fine = (posterior_means(counts, Prior(), refine) for refine in (1, 2))
        scale = np.array([np.diff(np.log(counts)).std(axis=1), *fine[1:]])
        yield [name, *(f"{100 * change:.1g}" for change in (np.abs(coarse - fine) / scale).max(axis=1))]


def halved_risk_rows(real):
    """A risk is simulated, so its change stands beside the change from another seed."""
    rng = np.random.default_rng(1)
    smooth, noisy = random_walks(rng, 1, 10, 1e-3, trend=-0.01, start=0.605)[1], random_walks(rng, 1, 10, 3, 3)[1]
    for name, counts in (
        ("A real plot", real[real.mean(axis=1).argmin()]),
        ("Very smooth", smooth[0]),
        ("Very noisy", noisy[0]),
    ):
        series = Series(name, np.arange(10), counts)
        found = [forecast_plot(series, paths=10**6, seed=s, refine=r) for s, r in ((1, 1), (1, 2), (2, 1))]
        yield [name, *(f"{each.extinction_risk:.2%}" for each in found)]


def main(folder=SHARED / "data/survey/pennsylvania"):
    study = read(Path(folder) / "counts.csv", Path(folder) / "sites.csv")
    survey = [study.survey.counts(species) for species in study.survey.species]
    windows = Windows.of(survey, PlotModel())
    counts = windows.counts[windows.fittable]
    print_table(["Synchrony", "CPU s", "Peak MB"], synchrony_rows(study, survey))
    print_table(["Rarity", "CPU s", "Peak MB"], rarity_rows(survey, len(counts)))
    print_table(["One plot", "CPU ms", "Times as fast"], jags_rows(counts))
    print_table(["Largest change when the grid's step is halved, %", "s", "σp²", "σy²"], halving_rows(counts))
    print_table(["Risk from a million paths", "Default", "Half the step", "Another seed"], halved_risk_rows(counts))


if __name__ == "__main__":
    main(*sys.argv[1:])
