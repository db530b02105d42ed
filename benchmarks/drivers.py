"""The speed of the fit of the Why page, and beside it JAGS on the red-backed shrike.

python -m benchmarks.drivers

The times of the fits leave out Python's start and reading the files.
"""

import time
from dataclasses import replace

import numpy as np

from benchmarks.jags import run_jags
from benchmarks.measure import SHARED, print_table
from birddash.analysis import fit_drivers
from birddash.analysis.drivers.model import Model
from birddash.analysis.drivers.records import gather_records
from birddash.analysis.sampling import diagnose
from birddash.data import Study, read
from birddash.examples.falling_study import Design, simulate_birds

STUDIES = {"hoopoe": (1, 2010), "red_backed_shrike": (1, 1989), "peregrine": (2, 1986)}  # age at maturity and split

# The same model and priors for birds that breed at one year old. The m-arrays are reduced to their sufficient
# statistics, as in birddash, which is quicker for JAGS too than the usual multinomials.
MODEL = """
model {
  for (k in 1:5) {
    level[k] ~ dnorm(0, 1 / level_sd[k]^2)
    sd[k] ~ dnorm(0, 1 / sd_sd[k]^2) T(0, )
    for (t in 1:years) { z[k, t] ~ dnorm(0, 1) }
  }
  for (k in 1:4) {
    shift[k] ~ dnorm(0, 1 / shift_sd[k]^2)
    for (t in 1:years) { link[k, t] <- level[k] + shift[k] * side[t] + sd[k] * z[k, t] }
  }
  first_level ~ dnorm(0, 1 / 2.25)
  for (t in 1:years) {
    fledglings[t] ~ dpois(females[t] * exp(link[1, t]))
    log_count[t] ~ dnorm(log(B[t]), 1 / error)
  }
  B[1] ~ dlnorm(first_count, 4)
  never[2, years] <- 1
  for (t in 1:(years - 1)) {
    for (a in 1:2) {
      s[a, t] <- ilogit(link[1 + a, t])
      p[a, t] <- searched[t] * ilogit(ifelse(a == 1, first_level, level[5]) + sd[5] * z[5, t])
      never[a, t] <- 1 - s[a, t] + s[a, t] * (1 - p[a, t]) * never[2, t + 1]
      lived[a, t] ~ dbin(s[a, t], known_alive[a, t])
      caught[a, t] ~ dbin(p[a, t], known_alive[a, t])
      lost[a, t] ~ dbin(never[a, t], last_seen[a, t])
    }
    young[t] <- exp(link[1, t]) * s[1, t] / 2
    B[t + 1] ~ dnorm(B[t] * (young[t] + s[2, t] + link[4, t]), 1 / (B[t] * (young[t] + s[2, t] * (1 - s[2, t])))) T(0, )
  }
}
"""


def jags(study, split):
    """Its CPU seconds, and the convergence of the parameters that birddash reports on."""
    records = gather_records(study, age_at_maturity=1, census_cv=0.1, split=split)
    birds = Model(records).live
    caught, passed, lost = (each[:, :-1, 0] for each in (birds.recorded, birds.passed, birds.lost))
    data = {"years": records.years.size, "side": records.later - 0.5, "searched": records.searched[:-1]}
    data |= {"females": records.females, "fledglings": records.fledglings, "log_count": np.log(records.counts)}
    data |= {"first_count": np.log(records.counts[0]), "error": records.error_variances[0], "caught": caught}
    data |= {"lived": caught + passed, "known_alive": caught + passed, "lost": lost, "last_seen": lost}
    data |= {"level_sd": [2, 1.5, 1.5, 0.3, 1.5], "shift_sd": [0.5, 0.5, 0.5, 0.1], "sd_sd": [0.5, 0.5, 0.5, 0.15, 0.5]}
    inits = {"B": records.counts, "level": [1, -2.5, -0.5, 0.5, 0.5], "sd": [0.2, 0.2, 0.2, 0.05, 0.2]}
    run = run_jags(MODEL, data, ("level", "shift", "sd", "first_level"), chains=2, draws=10_000, inits=inits)
    return run.cpu_seconds, diagnose(run.draws)


def row(name, look, seconds, found):
    return (
        name,
        look,
        f"{seconds:.1f}",
        f"{found.max_rhat:.3f}",
        f"{found.min_ess:,.0f}",
        f"{1000 * seconds / found.min_ess:.1f}",
    )


def timed(name, study, **options):
    looks, started = [], time.process_time()
    fit = fit_drivers(study, preview=lambda _: looks.append(time.process_time() - started), **options)
    return row(name, f"{looks[0]:.1f}", time.process_time() - started, fit.convergence)


def rows():
    for name, (age, split) in STUDIES.items():
        study = read(SHARED / "data" / "ringing" / name)
        yield timed(name, study, age_at_maturity=age, census_cv=0.1, split=split)
        if name == "red_backed_shrike":
            yield row(f"{name}, JAGS", "", *jags(study, split))
    for pairs in (200, 2000):
        datasets, _ = simulate_birds(replace(Design(), pairs=pairs, years=40, later={}), np.random.default_rng(1))
        yield timed(f"simulated, 40 years, {pairs:,} pairs", Study.of("Simulated", datasets), age_at_maturity=1)


if __name__ == "__main__":
    print_table(("study", "first look, CPU s", "whole fit, CPU s", "R̂", "ESS", "CPU s per 1,000 ESS"), rows())
