"""The speed of the vital-rates fit beside JAGS, on the two real studies.

python -m benchmarks.vital_rates

Each fit is a fresh process, as a job is, so its time includes Python's start, the imports and reading the files.
"""

import json
import subprocess
import sys
import time

import numpy as np

from benchmarks.jags import children_cpu_seconds, run_jags
from benchmarks.measure import SHARED, print_table
from birddash.analysis.sampling import diagnose
from birddash.analysis.vital_rates.problem import prepare
from birddash.data import read
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES

STUDIES = {"hoopoe": 71, "red_backed_shrike": 53}  # with K

FIT = """
import json, resource, sys, time
from birddash.analysis import fit_vital_rates
from birddash.data import read

looks = []
stamp = lambda _: looks.append((time.time(), time.process_time()))
fit = fit_vital_rates(read(sys.argv[1]), K=float(sys.argv[2]), preview=stamp)
means = {name: each.mean for name, each in fit.parameters.items()}
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
print(json.dumps({"look": looks[0], "ess": fit.convergence.min_ess, "means": means, "megabytes": megabytes}))
"""

# The same model and priors. LKJ(2) is three independent betas on the partial correlations. The m-array is
# reduced to its sufficient statistics, as in birddash, which is quicker for JAGS too than the usual multinomials.
MODEL = """
model {
  for (k in 1:3) {
    levels[k] ~ dnorm(0, 0.25)
    slopes[k] ~ dnorm(0, 0.25)
    sds[k] ~ dnorm(0, 1) T(0, )
    share[k] ~ dbeta(shape[k], shape[k])
    partial[k] <- 2 * share[k] - 1
    rest[k] <- sqrt(1 - partial[k]^2)
  }
  correlations[1] <- partial[1]
  correlations[2] <- partial[2]
  correlations[3] <- partial[1] * partial[2] + rest[1] * rest[2] * partial[3]
  recapture ~ dunif(0, 1)
  for (t in 1:years) {
    for (k in 1:3) { z[k, t] ~ dnorm(0, 1) }
    e[1, t] <- z[1, t]
    e[2, t] <- partial[1] * z[1, t] + rest[1] * z[2, t]
    e[3, t] <- partial[2] * z[1, t] + rest[2] * (partial[3] * z[2, t] + rest[3] * z[3, t])
    for (k in 1:3) { link[k, t] <- levels[k] + slopes[k] * (n[t] - 1) + sds[k] * e[k, t] }
    fledglings[t] ~ dpois(females[t] * exp(link[1, t]))
    recruited[t] ~ dbin(ilogit(link[2, t]), ringed[t])
    survival[t] <- ilogit(link[3, t])
  }
  never[years] <- 1
  for (t in 1:(years - 1)) {
    never[t] <- 1 - survival[t] + survival[t] * (1 - recapture) * never[t + 1]
    lived[t] ~ dbin(survival[t], known_alive[t])
    lost[t] ~ dbin(never[t], last_seen[t])
  }
  caught ~ dbin(recapture, at_risk)
}
"""


def jags(folder, K):
    """Its CPU seconds, the effective sample size of its slowest parameter, and its draws by name."""
    records = prepare(read(folder), K=K)
    adults = records.live["adult"]
    alive = np.cumsum(adults.recaptures.sum(axis=1) - adults.recaptures.sum(axis=0))
    data = {name: getattr(records, name) for name in ("females", "fledglings", "ringed", "recruited")}
    data |= {"years": records.years.size, "n": records.densities, "shape": [2.5, 2.5, 2]}
    data |= {"lived": alive, "known_alive": alive, "lost": adults.never_seen, "last_seen": adults.never_seen}
    data |= {"caught": adults.recaptures.sum(), "at_risk": alive.sum()}
    nodes = "levels", "slopes", "sds", "correlations", "recapture"
    run = run_jags(MODEL, data, nodes, chains=2, draws=10_000, inits={"sds": [0.3] * 3})
    draws = run.draws | {"intercepts": run.draws["levels"] - run.draws["slopes"]}
    named = {
        f"{rate}_{part}": draws[f"{part}s"][..., at]
        for at, rate in enumerate(RATE_NAMES)
        for part in ("intercept", "slope", "sd")
    }
    named |= {name: draws["correlations"][..., at] for at, name in enumerate(CORRELATION_NAMES)}
    named["recapture"] = draws["recapture"]
    return run.cpu_seconds, diagnose(named).min_ess, named


def birddash(folder, K):
    started, before = time.time(), children_cpu_seconds()
    run = subprocess.run([sys.executable, "-c", FIT, folder, str(K)], capture_output=True, check=True)
    found = json.loads(run.stdout)
    found |= {"cpu": children_cpu_seconds() - before, "clock": time.time() - started}
    return found | {"look": f"{found['look'][0] - started:.1f} ({found['look'][1]:.1f})"}


def rows():
    for name, K in STUDIES.items():
        folder = SHARED / "data" / "studies" / name
        cpu, ess, draws = jags(folder, K)
        peer = 1000 * cpu / ess
        yield name, "JAGS", "", f"({cpu:.1f})", f"{ess:,.0f}", f"{peer:.2f}", "1", "", ""
        own = birddash(folder, K)
        cost = 1000 * own["cpu"] / own["ess"]
        apart = max(abs(own["means"][key] - each.mean()) / each.std() for key, each in draws.items())
        times = own["look"], f"{own['clock']:.1f} ({own['cpu']:.1f})"
        costs = f"{own['ess']:,.0f}", f"{cost:.2f}", f"{cost / peer:.2g}"
        yield name, "birddash", *times, *costs, f"{apart:.2f}", f"{own['megabytes']:.0f}"


if __name__ == "__main__":
    headings = "study", "fit", "first look, s (CPU s)", "whole fit, s (CPU s)", "ESS", "CPU s per 1,000 ESS"
    print_table((*headings, "over JAGS", "means apart, sd", "peak MB"), rows())
