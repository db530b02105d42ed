"""The likelihoods of broods and of ringed birds, up to a constant, with their gradients."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from birddash.data.arrays import Floats
from birddash.data.captures import MArray


def broods(young: Floats, mothers: Floats, log_rate: Floats) -> tuple[Floats, Floats]:
    """Poisson, from the totals of each year or of each class and year. The gradient is by the log rate."""
    expected = mothers[..., None] * np.exp(log_rate)
    return _total(young[..., None] * log_rate - expected), young[..., None] - expected


@dataclass(frozen=True, eq=False)
class Ringed:
    """Ringed birds, tallied as (age class, step, 1). A step leads from one year to the next; the last class is open.

    In each step a bird is recorded, or passes on unrecorded, or is lost for good. Live recaptures and dead recoveries
    differ only in the chances of those. The tallies are all that the multinomials of an m-array need, so the cost
    grows with the years, and neither with their square nor with the birds.

    Attributes
    ----------
    recorded, passed
        The birds that were next recorded in this step, and those known from a later record to have passed through it.
    lost
        The birds that were released at the start of this step and never recorded again.
    returned
        Those released then and recorded again in a year that is not given.
    """

    recorded: Floats
    passed: Floats
    lost: Floats
    returned: Floats

    @classmethod
    def of(cls, m_arrays: Mapping[int, MArray], classes: int, steps: int) -> Self:
        """From m-arrays on the same years, under the age class at release."""
        recorded, passed, lost = np.zeros((3, classes, steps, 1))
        for first, birds in m_arrays.items():
            lost[first, :, 0] += birds.never_seen[:steps]
            later = birds.recaptures.sum(axis=1)
            for lag in range(birds.years.size - 1):
                now = np.diagonal(birds.recaptures, lag + 1)
                later = later[: now.size] - now
                cells = min(first + lag, classes - 1), slice(lag, lag + now.size), 0
                recorded[cells] += now
                passed[cells] += later
        return cls(recorded, passed, lost, np.zeros_like(lost))

    def recaptured(self, survival: Floats, recapture: Floats) -> tuple[Floats, Floats, Floats]:
        """Cormack–Jolly–Seber, and its gradients by survival and by the chance of capture at the end of a step."""
        value, by_record, by_pass = self._likelihood(*live_chances(survival, recapture))
        return value, by_pass + (by_record - by_pass) * recapture, (by_record - by_pass) * survival

    def recovered(self, survival: Floats, recovery: Floats) -> tuple[Floats, Floats, Floats]:
        """Seber's model of dead recoveries, and its gradients by survival and by the chance of being reported."""
        value, by_record, by_pass = self._likelihood(*dead_chances(survival, recovery))
        return value, by_pass - by_record * recovery, by_record * (1 - survival)

    @cached_property
    def _empty(self) -> tuple[Floats, Floats]:
        """Ones that keep a chance of zero out of the logarithm where no bird took it."""
        return (self.recorded == 0).astype(float), (self.returned == 0).astype(float)

    def _likelihood(self, record: Floats, passing: Floats) -> tuple[Floats, Floats, Floats]:
        again, later = ever_recorded(record, passing)
        record, ever, never = record + self._empty[0], again + self._empty[1], 1 - again
        value = self.recorded * np.log(record) + self.passed * np.log(passing)
        value += self.lost * np.log(never) + self.returned * np.log(ever)
        by_again = self.returned / ever - self.lost / never
        for age in range(len(again) - 1):
            by_again[age + 1, 1:] += by_again[age, :-1] * passing[age, :-1]
        by_again[-1] = _recurrence(by_again[-1], passing[-1, :-1])
        return _total(value), self.recorded / record + by_again, self.passed / passing + by_again * later


def live_chances(survival: Floats, recapture: Floats) -> tuple[Floats, Floats]:
    """The chances of being recorded in a step, and of passing on unrecorded."""
    caught = survival * recapture
    return caught, survival - caught


def dead_chances(survival: Floats, recovery: Floats) -> tuple[Floats, Floats]:
    """As `live_chances`, for birds that are recorded only when found dead."""
    return (1 - survival) * recovery, survival


def ever_recorded(record: Floats, passing: Floats) -> tuple[Floats, Floats]:
    """The chance that a bird is recorded in this step or any later, and the same for a bird that has passed it."""
    again, later = np.empty_like(record), np.zeros_like(record)
    again[-1, ::-1] = _recurrence(record[-1, ::-1], passing[-1, -2::-1])
    later[-1, :-1] = again[-1, 1:]
    for age in range(len(record) - 2, -1, -1):
        later[age, :-1] = again[age + 1, 1:]
        again[age] = record[age] + passing[age] * later[age]
    return again, later


def _recurrence(terms: Floats, factors: Floats) -> Floats:
    """x[0] = terms[0] and x[t + 1] = terms[t + 1] + factors[t] · x[t], by doubling the reach in each pass."""
    total, reach = terms.copy(), 1
    while len(factors):
        total[reach:] += factors * total[:-reach]
        factors = factors[reach:] * factors[:-reach]
        reach *= 2
    return total


def _total(terms: Floats) -> Floats:
    return terms.reshape(-1, terms.shape[-1]).sum(axis=0)
