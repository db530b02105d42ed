"""The posterior predictive check of each rate's records."""

import numpy as np
import scipy

from birddash.analysis.ringing.checks import Check, check_fates, check_totals
from birddash.analysis.ringing.likelihoods import live_chances
from birddash.analysis.vital_rates.draws import Draws
from birddash.analysis.vital_rates.records import Records
from birddash.data.kinds import RATE_NAMES


def check_predictions(records: Records, K: float, draws: Draws, rate: str, rng: np.random.Generator) -> Check:
    index, used = RATE_NAMES.index(rate), records.recorded(rate)
    line = draws.levels[index] + draws.slopes[index] * (records.counts[:, None] / K - 1)
    if rate != "adult":
        totals = (records.fledglings, records.females) if rate == "fecundity" else (records.recruited, records.ringed)
        outcome, effort = (each[used] for each in totals)
        return check_totals(records.years[used], outcome, effort, line[used], draws.sds[index], rate == "juvenile", rng)
    fresh = np.where(records.counted[:, None], rng.normal(line, draws.sds[index]), draws.links[index])
    recapture = records.searched_next[:, None] * draws.recapture
    fitted, anew = (live_chances(scipy.special.expit(links)[None], recapture) for links in (draws.links[index], fresh))
    return check_fates(records.adults, used, 0, range(1), fitted, anew, rng)
