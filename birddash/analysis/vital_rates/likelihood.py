"""The likelihood of the field records and its gradient, for many chains at once (the last axis)."""

import numpy as np
import scipy

from birddash.analysis.vital_rates.records import Records
from birddash.data.arrays import Floats


class Likelihood:
    """A function of the yearly rates on their link scales, shaped (rate, year, chain), and of logit recapture.

    The m-array's multinomials reduce to the birds known to live through each year, the last sightings, and the
    totals of recaptures and misses, so the cost grows with the years and not with their square.
    """

    def __init__(self, records: Records) -> None:
        adults = records.adults
        known_alive = np.cumsum(adults.recaptures.sum(axis=1) - adults.recaptures.sum(axis=0))
        searched_next = np.append(adults.searched[1:], False)
        self.recaptures = float(adults.recaptures.sum())
        self.misses = float(known_alive @ searched_next) - self.recaptures
        self.survived, self.last_seen, self.searched_next = _columns(known_alive, adults.never_seen, searched_next)
        self.females, self.fledglings = _columns(records.females, records.fledglings)
        self.ringed, self.recruited = _columns(records.ringed, records.recruited)

    def __call__(self, links: Floats, logit_recapture: Floats) -> tuple[Floats, Floats, Floats]:
        """The log likelihood up to a constant, and its gradients by the two arguments."""
        gradient = np.empty_like(links)
        expected = self.females * np.exp(links[0])
        gradient[0] = self.fledglings - expected
        odds = np.exp(links[1:])
        dying = 1 / (1 + odds)
        living, log_dying = odds * dying, np.log(dying)
        gradient[1] = self.recruited - self.ringed * living[0]

        recapture, miss = scipy.special.expit(logit_recapture), scipy.special.expit(-logit_recapture)
        unseen = living[1] * (1 - self.searched_next * recapture)
        # chi is the chance of never being seen again; `weight` is the derivative of the log likelihood by it.
        chi = np.ones((len(unseen) + 1, unseen.shape[1]))
        chi[:-1] = dying[1]
        chi[::-1] = _recurrence(chi[::-1], unseen[::-1])
        weight = _recurrence(self.last_seen / chi[:-1], unseen[:-1])
        through = weight * chi[1:]
        gradient[2] = dying[1] * (self.survived + through * unseen - weight * living[1])
        by_recapture = self.recaptures * miss - self.misses * recapture
        by_recapture -= recapture * miss * (through * living[1] * self.searched_next).sum(axis=0)

        yearly = self.fledglings * links[0] - expected + self.recruited * links[1] + self.ringed * log_dying[0]
        yearly += self.survived * (links[2] + log_dying[1]) + self.last_seen * np.log(chi[:-1])
        value = yearly.sum(axis=0) + self.recaptures * np.log(recapture) + self.misses * np.log(miss)
        return value, gradient, by_recapture

    def rough_links(self) -> tuple[Floats, Floats]:
        """Each year's rates from that year's records alone, and their precisions, to start from."""
        links = [np.log((self.fledglings + 0.5) / np.where(self.females > 0, self.females, 1))]
        precisions = [(self.fledglings + 0.5) * (self.females > 0)]
        for lived, lost in ((self.recruited, self.ringed - self.recruited), (self.survived, self.last_seen)):
            links.append(np.log((lived + 0.5) / (lost + 0.5)))
            precisions.append((lived + 0.5) * (lost + 0.5) / (lived + lost + 1) * (lived + lost > 0))
        return np.array(links), np.array(precisions)


def _columns(*arrays: np.ndarray) -> list[Floats]:
    return [np.asarray(array, dtype=float)[:, None] for array in arrays]


def _recurrence(terms: Floats, factors: Floats) -> Floats:
    """x[0] = terms[0] and x[t + 1] = terms[t + 1] + factors[t] · x[t], by doubling the reach in each pass."""
    total, reach = terms.copy(), 1
    while len(factors):
        total[reach:] += factors * total[:-reach]
        factors = factors[reach:] * factors[:-reach]
        reach *= 2
    return total
