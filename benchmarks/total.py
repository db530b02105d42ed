"""The time and memory of the total of colonies, beside a model of the same kind in JAGS: python -m benchmarks.total"""

import numpy as np

from benchmarks.jags import run_jags
from benchmarks.measure import SHARED, cpu_seconds, peak_megabytes, print_table
from birddash.analysis.core.colonies import colonies_of
from birddash.analysis.total import fit_total
from birddash.data import read
from tests.indices.surveys import site_counts
from tests.total.colonies import simulated

# Shared years, and each colony's own trend and walk. It lacks the changing slopes, steps and fluctuations.
MODEL = """model {
  for (i in 1:colonies) {
    trend[i] ~ dnorm(drift, pow(sd[1], -2))
    x[i, 1] ~ dnorm(7, 0.1)
    for (t in 2:years) { x[i, t] ~ dnorm(x[i, t - 1] + trend[i] + shared[t], pow(sd[2], -2)) }
    for (t in 1:years) { size[i, t] <- exp(x[i, t]) }
  }
  for (k in 1:counts) { y[k] ~ dnorm(x[colony[k], year[k]], pow(sd[3], -2)) }
  for (t in 1:years) {
    shared[t] ~ dnorm(0, pow(sd[4], -2))
    total[t] <- sum(size[, t])
  }
  drift ~ dnorm(0, 100)
  for (j in 1:4) { sd[j] ~ dnorm(0, 25) T(0.001, ) }
}"""


def in_jags(name, counts, steps):
    colony, year = np.nonzero(counts.counts > 0)
    data = {"y": np.log(counts.counts[colony, year]), "colony": colony + 1, "year": year + 1, "counts": colony.size}
    data |= dict(zip(("colonies", "years"), counts.counts.shape, strict=True))
    start = {"x": np.log(np.nanmean(counts.counts, axis=1, keepdims=True)) * np.ones(counts.counts.shape)}
    run = run_jags(MODEL, data, ["total"], chains=1, burn_in=steps // 2, draws=steps // 2, inits=start)
    last = np.quantile(run.draws["total"][..., -1], (0.025, 0.5, 0.975))
    return f"{name}: JAGS, one chain of {steps:,} steps", f"{run.cpu_seconds:.2f}", "–", shown(*last)


def in_birddash(name, counts):
    found = []
    seconds = cpu_seconds(lambda: found.append(fit_total(counts, generation_time=9.9)), repeats=1)
    memory = peak_megabytes(lambda: fit_total(counts, generation_time=9.9))
    last = found[0].size[max(found[0].size)]
    return f"{name}: birddash", f"{seconds:.2f}", f"{memory:.0f}", shown(last.q025, last.q50, last.q975)


def shown(low, median, high):
    return f"{median:,.0f} ({low:,.0f} to {high:,.0f})"


def rows():
    penguins = colonies_of(read(SHARED / "data/colonies/african_penguin.csv"))
    many = site_counts(simulated(np.random.default_rng(1), colonies=500, years=50)[-1])
    fit_total(penguins)  # loads SciPy
    for name, counts, steps in (("African penguin", penguins, 20_000), ("500 colonies by 50 years", many, 1000)):
        yield in_birddash(name, counts)
        yield in_jags(name, counts, steps)


if __name__ == "__main__":
    print_table(["Work", "CPU s", "Peak MB", "Last year's total"], rows())
