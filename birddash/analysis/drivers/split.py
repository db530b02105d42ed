"""The year from which a rate shifted, for a population whose counts show no turn."""

import numpy as np
import scipy

from birddash.analysis.drivers.model import PRIORS, SD_PRIORS, Model

_SHORTEST_PERIOD = 4  # steps on each side
_SD_LEVELS = (np.arange(24) + 0.5) / 24  # of the prior of the sd between years, over which the likelihood is averaged


def year_of_shift(model: Model) -> int | None:
    """The likeliest year, if the records favour a shift in some year over none, and over one in the model's year.

    The tuned model holds each year's records as a normal estimate of its rate, so the level and shift integrate out.
    """
    years, evidence = model.records.years, model.evidence[:3]
    candidates = years[_SHORTEST_PERIOD : years.size - _SHORTEST_PERIOD]
    usual = ~model.records.sudden
    # Each is (rate, sd, year).
    precisions, pulls = (each[:, None, :, 0] * usual for each in (evidence.precisions, evidence.pulls))
    kept = 1 / (1 + precisions * (SD_PRIORS[:3, :, None] * scipy.special.ndtri(0.5 + _SD_LEVELS[:, None] / 2)) ** 2)
    weights, weighted = precisions * kept, pulls * kept
    total = weights.sum(axis=2, keepdims=True) + 1e-9
    mean = weighted.sum(axis=2, keepdims=True) / total
    squares = pulls * weighted / np.maximum(precisions, 1e-9)
    unshifted = ((np.log(kept) - squares).sum(axis=2, keepdims=True) + total * mean**2 - np.log(total)) / 2
    later = years[:, None] >= candidates
    information = weights @ later * (1 - weights @ later / total)
    score, prior = (weighted - weights * mean) @ later, PRIORS["shifts"][:, 1, None, None] ** 2
    gain = (score**2 / (information + 1 / prior) - np.log1p(information * prior)) / 2
    log_odds = scipy.special.logsumexp(unshifted + gain, axis=1) - scipy.special.logsumexp(unshifted, axis=1)
    odds = np.exp(np.minimum(log_odds, 700)).mean(axis=0)
    favoured = odds.size and odds.mean() > odds[candidates == model.records.split].max(initial=1)
    return int(candidates[odds.argmax()]) if favoured else None
