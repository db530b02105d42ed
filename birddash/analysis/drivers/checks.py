"""A posterior predictive check of each data set."""

import numpy as np
import scipy

from birddash.analysis.drivers.model import Model
from birddash.analysis.ringing.checks import Check, check_fates, check_totals
from birddash.analysis.ringing.life_cycle import Filter
from birddash.analysis.ringing.likelihoods import dead_chances, ever_recorded, live_chances
from birddash.data.arrays import Floats


def predictive_checks(model: Model, positions: Floats, rng: np.random.Generator) -> dict[str, Check]:
    records, rates = model.records, model.rates(positions)
    means, sds = model.means(rates.parameters), rates.sds.values
    both_links = rates.yearly.links, rng.normal(means, sds[:4, None])  # as fitted, and with new year effects
    checks = {"counts": _check_counts(Filter(model.life_cycle(rates), model.counts), model, rng)}
    if (used := records.recorded("productivity")).any():
        totals = records.years[used], records.fledglings[used], records.females[used]
        checks["broods"] = check_totals(*totals, means[0, used], sds[0], False, rng)

    live = [live_chances(*model.live_rates(links, rates.parameters)) for links in both_links]
    if (used := records.ringed > 0).any():
        usual = live_chances(*model.live_rates(means, rates.parameters))
        returning = scipy.special.logit(ever_recorded(*usual)[0][0, used])
        totals = records.years[used], records.recruited[used], records.ringed[used]
        checks["recruits"] = check_totals(*totals, returning, sds[1], True, rng)
    for age, birds in records.live.items():
        if (used := records.traceable(age)).any():
            first = model.first_class(age)
            wait = max(model.age - 1 - first, 0)
            checks[f"{age}_recaptures"] = check_fates(birds, used, first, range(wait, wait + 1), live[0], live[1], rng)
    dead = [dead_chances(*model.dead_rates(links, rates.parameters)) for links in both_links]
    for age, birds in records.dead.items():
        if (used := records.recoverable(age)).any():
            checks[f"{age}_recoveries"] = check_fates(birds, used, int(age == "adult"), range(2), dead[0], dead[1], rng)
    return checks


def _check_counts(run: Filter, model: Model, rng: np.random.Generator) -> Check:
    """Each count after the first, against what the earlier counts and that year's rates predict."""
    used = np.flatnonzero(run.counted)[1:]
    surprises, spreads = (each[used] for each in run.surprises())
    noise, counts = rng.standard_normal(spreads.shape), model.counts.values[used]
    real, made = (surprises**2 / spreads).sum(axis=0), (noise**2).sum(axis=0)
    simulated = counts[:, None] * np.exp(np.sqrt(spreads) * noise - surprises)
    return Check.of(real, made, model.records.years[used], counts, simulated)
