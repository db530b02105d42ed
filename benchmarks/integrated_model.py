"""The integrated population model against JAGS, which fits whole numbers of birds: CPU time and agreement.

python -m benchmarks.integrated_model [dipper|small|large]
"""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import orjson

from benchmarks.jags import children_cpu_seconds, run_jags
from benchmarks.measure import SHARED, print_table
from birddash.analysis.age_structured.integrated.fit import fit_integrated_model
from birddash.analysis.age_structured.integrated.model import Model
from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.analysis.results import from_json, to_json
from birddash.analysis.sampling import diagnose
from birddash.data import Study, read
from birddash.data.ringing import RingingData
from birddash.examples.ringing import Design, simulate_ringing

MODEL = """
model {
  for (i in 1:A) {
    mS[i] ~ dnorm(0, 1 / 2.25)
    mR[i] ~ dnorm(-2, 1 / 2.25)
    start[i] ~ dcat(flat)
    N[1, i] <- start[i] - 1
    never[T, i] <- 1
  }
  mI ~ dnorm(immigration_mean, 1 / 2.25)
  for (j in 1:3) { sd[j] ~ dnorm(0, 1) T(0,) }
  for (j in 4:5) { sd[j] ~ dnorm(0, 16) T(0,) }
  sd_count ~ dnorm(0, 1 / count_sd^2) T(count_sd_floor,)
  p ~ dunif(0, 1)
  for (t in 1:(T - 1)) {
    for (j in 1:3) { z[t, j] ~ dnorm(0, 1) }
    log(L[t]) <- mI + sd[3] * z[t, 3]
    for (i in 1:A) {
      eS[t, i] ~ dnorm(0, 1)
      eR[t, i] ~ dnorm(0, 1)
      logit(S[t, i]) <- mS[i] + sd[1] * z[t, 1] + sd[4] * eS[t, i]
      log(R[t, i]) <- mR[i] + sd[2] * z[t, 2] + sd[5] * eR[t, i]
      survivors[t, i] ~ dbin(S[t, i], N[t, i])
      recruits[t, i] ~ dpois(mothers[t, i] * R[t, i])
      never[t, i] <- 1 - S[t, i] + S[t, i] * (1 - p) * never[t + 1, older[i]]
      zeros[t, i] ~ dpois(1e-9 - lived[t, i] * log(S[t, i]) - last[t, i] * log(never[t, i]))
    }
    newcomers[t] ~ dpois(inprod(N[t, ], R[t, ]) + L[t])
    N[t + 1, 1] <- newcomers[t]
    for (i in 2:(A - 1)) { N[t + 1, i] <- survivors[t, i - 1] }
    N[t + 1, A] <- survivors[t, A - 1] + survivors[t, A]
  }
  recaptures ~ dbin(p, chances)
  for (t in 1:T) {
    total[t] <- sum(N[t, ])
    counts[t] ~ dnorm(total[t], 1 / sd_count^2)
  }
}
"""


def ringing_data(case):
    if case == "dipper":
        study = read(SHARED / "data/studies/simulated_dipper")
    else:
        study = Study.of(case, simulate_ringing(Design(size={"small": 12, "large": 2000}[case]), seed=3).datasets)
    data = RingingData.of(next(iter(study.populations.values())), study["captures"], study["recruitment"])
    gaps = np.isin(np.arange(data.years.size), [5, 6, 7, 20, 29]) & (case != "dipper")
    return replace(data, counts=np.where(gaps, np.nan, data.counts))


def jags_fit(data):
    seen, classes = data.histories, data.classes
    given = {
        "A": classes,
        "T": data.years.size,
        "flat": np.ones(int(np.nanmax(data.counts)) + 1),
        "older": np.minimum(np.arange(classes) + 2, classes),
        "counts": data.counts,
        "mothers": data.mothers,
        "recruits": data.recruits,
        "lived": seen.lived[:-1],
        "last": seen.last[:-1],
        "zeros": np.zeros_like(seen.last[:-1]),
        "recaptures": seen.recaptures,
        "chances": seen.recaptures + seen.misses,
        **{name: getattr(Model(data), name) for name in ("immigration_mean", "count_sd", "count_sd_floor")},
    }
    size = np.nanmean(data.counts)
    inits = {"start": np.full(classes, size // classes + 1), "sd": np.full(5, 0.2), "sd_count": size / 10 + 1}
    inits |= {"mS": np.zeros(classes), "mR": np.full(classes, -2), "mI": np.log(size / 3)}
    monitor = ["S", "R", "L", "total", "p", "sd", "sd_count"]
    return run_jags(MODEL, given, monitor, chains=2, burn_in=1000, draws=11_000, thin=4, inits=inits)


def fresh_fit(case):
    """In a new process, so that the imports are counted."""
    before = children_cpu_seconds()
    command = [sys.executable, "-m", "benchmarks.integrated_model", case, "--child"]
    printed = subprocess.run(command, capture_output=True, check=True)
    return from_json(IntegratedFit, orjson.loads(printed.stdout)), children_cpu_seconds() - before


def agreement(fit, draws):
    """For each group of quantities, the largest difference in posterior sds and the range of the ratio of sds."""
    rates = np.concatenate([draws["S"].mean(axis=2), draws["R"].mean(axis=2), draws["p"][..., None]], axis=2)
    names = [name for name in fit.parameters if name.startswith(("mean_survival", "mean_recruitment", "recapture"))]
    for label, ours, theirs in (
        ("Mean rates and recapture", [fit.parameters[name] for name in names], rates),
        ("Count error", [fit.parameters["count_sd"]], draws["sd_count"][..., None]),
        ("Totals, from the second year", list(fit.N.values())[1:], draws["total"][..., 1:]),
    ):
        mean, sd = theirs.mean(axis=(0, 1)), theirs.std(axis=(0, 1))
        ratio = np.array([each.sd for each in ours]) / sd
        gap = np.abs([each.mean for each in ours] - mean) / sd
        yield label, f"{gap.max():.2f}", f"{ratio.min():.2f}–{ratio.max():.2f}"


def main(case):
    fit, seconds = fresh_fit(case)
    timed = {"birddash": (fit.convergence, seconds)}
    if case != "large":
        jags = jags_fit(ringing_data(case))
        timed["JAGS"] = diagnose(jags.draws), jags.cpu_seconds
    print_table(
        (case, "CPU s", "Smallest ESS", "CPU s per 1,000 ESS", "Largest R̂", "Divergences"),
        (
            (name, f"{s:.0f}", f"{c.min_ess:.0f}", f"{1000 * s / c.min_ess:.0f}", f"{c.max_rhat:.3f}", c.divergences)
            for name, (c, s) in timed.items()
        ),
    )
    if case != "large":
        print_table(("Against JAGS", "Largest gap in means, in sds", "Ratio of sds"), agreement(fit, jags.draws))


if __name__ == "__main__":
    if "--child" in sys.argv:
        sys.stdout.buffer.write(orjson.dumps(to_json(fit_integrated_model(ringing_data(sys.argv[1])))))
    else:
        for chosen in sys.argv[1:] or ["dipper", "small", "large"]:
            main(chosen)
