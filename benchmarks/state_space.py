"""The speed and memory of the state-space model, beside JAGS on its two special cases alone.

python -m benchmarks.state_space [file] [speed] [survey] [jags]
"""

import resource
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.jags import run_jags
from benchmarks.measure import SHARED, cpu_seconds, print_table
from birddash.analysis import fit_state_space
from birddash.analysis.sampling.diagnostics import diagnose
from birddash.analysis.state_space import risks_below
from birddash.data import Series, read
from tests.trend.simulated import counted, series, true_logs

EFFECTIVE_DRAWS = 1000
MODEL = """model {
  x[1] ~ dnorm(y[1], 1)
  for (t in 2:n) { x[t] ~ dnorm(x[t - 1] + s - regulated * gamma * (x[t - 1] - centre), pow(sigma_p, -2)) }
  for (t in 1:n) { seen[t] ~ dnorm(x[t], pow(sigma_y, -2)) }
  gamma ~ dunif(0, 1.5)
  s ~ dnorm(0, 100)
  sigma_p ~ dnorm(0, 4) T(0,)
  sigma_y ~ dnorm(0, 25) T(0,)
}"""
CASES = {
    "Regulated": {"gamma": 0.3, "sigma_p": 0.15},
    "Declining": {"s": -0.03, "sigma_p": 0.05},
    "Wandering": {"sigma_p": 0.2},
}


SEEDS = count()


def fit_seconds(counts, census_cv=None):
    """A new seed each time, so that no fit is remembered."""
    return cpu_seconds(lambda: fit_state_space(counts, census_cv=census_cv, seed=next(SEEDS)), 7)


def survey():
    table = read(SHARED / "data/survey/pennsylvania/counts.csv")["survey"].table.dropna(subset="count")
    groups = table.groupby(["species", "site"], observed=True)
    plots = [Series("", rows["year"].to_numpy(), rows["count"].to_numpy()) for _, rows in groups][::4]
    seconds = cpu_seconds(lambda: risks_below(plots, 0.5), 1)
    singly = cpu_seconds(lambda: [risks_below([each], 0.5) for each in plots[::10]], 1) / len(plots[::10])
    row = len(plots), f"{1000 * seconds / len(plots):.1f}", f"{1000 * singly:.1f}"
    print_table(("Pennsylvania's plots, every fourth", "CPU ms a plot, together", "One by one"), [row])


def speed():
    random = np.random.default_rng(1)
    cases = {
        f"{years} years, error unknown": (series(years=years, gamma=0.3), None) for years in (20, 40, 80, 160, 320)
    }
    cases["40 years, error known"] = series(years=40, gamma=0.3), 0.1
    cases["40 years with zeros"] = (
        counted(random, true_logs(random, 40, gamma=0.2, sigma_p=0.5, size=2), poisson=True),
        None,
    )
    rows = ((name, f"{1000 * fit_seconds(*case):.0f}") for name, case in cases.items())
    print_table(("Series", "CPU ms"), rows)


def jags_seconds(counts, regulated):
    """The CPU time for 1,000 effective draws of the slowest parameter, scaled from a longer run, and σp's median."""
    logs, names = np.log(counts.counts), ["s", "sigma_p", "sigma_y", *["gamma"] * regulated]
    data = {"y": logs, "seen": logs, "n": logs.size, "centre": logs.mean(), "regulated": regulated}
    run = run_jags(MODEL, data, names, chains=4, burn_in=1000, draws=20_000, thin=10, inits={"x": logs})
    return run.cpu_seconds * EFFECTIVE_DRAWS / diagnose(run.draws).min_ess, np.median(run.draws["sigma_p"])


def jags():
    def row(name, counts):
        (trend, _), (regulated, sigma_p) = (jags_seconds(counts, each) for each in (0, 1))
        own, both = fit_seconds(counts), trend + regulated
        agreement = f"{fit_state_space(counts).regulated.sigma_p:.3f}, {sigma_p:.3f}"
        return name, f"{1000 * own:.0f}", f"{both:.1f}", f"{both / own:.0f}", agreement

    headings = ("40 years, error unknown", "birddash, CPU ms", "JAGS, CPU s", "Ratio", "σp: birddash, JAGS")
    print_table(headings, (row(name, series(years=40, **truth)) for name, truth in CASES.items()))


def file(populations=200):
    """In a process of its own, started before any other, so that the children's peak is its peak."""
    tables = (
        pd.DataFrame({"population": f"P{seed}", "year": each.years, "count": each.counts.round()})
        for seed in range(populations)
        if (each := series(seed, years=40, gamma=0.3))
    )
    with tempfile.TemporaryDirectory() as folder:
        pd.concat(tables).to_csv(path := Path(folder) / "counts.csv", index=False)
        command = [sys.executable, "-m", "birddash", "state-space", path, "--json"]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    row = f"{populations:,} of 40 years", f"{usage.ru_utime + usage.ru_stime:.0f}", f"{usage.ru_maxrss / 1000:.0f}"
    print_table(("birddash state-space --json", "CPU s", "Peak MB"), [row])


if __name__ == "__main__":
    for part in (file, speed, survey, jags):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
