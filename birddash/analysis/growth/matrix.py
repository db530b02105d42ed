"""The long-run growth of birds that first breed at age α: λ^α = (adult survival + immigration)·λ^(α−1) + recruits."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from birddash.data.arrays import Floats

_NO_RECRUITS = 1e-30  # in place of zero, which has no logarithm


def maturing(age: int, staying: Floats, recruits: Floats) -> Floats:
    """The young that join the adults in a year, for each adult at the stable age structure. It is λ less `staying`.

    In its logarithm the equation is convex and rising, so Newton's method from an upper bound cannot overshoot.
    """
    if age == 1:
        return recruits
    target = np.log(recruits)
    log_excess = target / age
    for _ in range(60):
        excess = np.exp(log_excess)
        growth = staying + excess
        step = ((age - 1) * np.log(growth) + log_excess - target) / ((age - 1) * excess / growth + 1)
        log_excess -= step
        if step.max() < 1e-7:
            break
    return np.exp(log_excess)


@dataclass(frozen=True, eq=False)
class Means:
    """Mean rates, as numbers or as arrays of draws.

    Productivity is in chicks per pair. Immature survival is yearly: the geometric mean over the ages. Immigration is
    net, per adult and year.
    """

    age: int
    productivity: Any
    immature: Any
    adult: Any
    immigration: Any = 0.0

    @property
    def recruits(self) -> Any:
        """New adults for each adult that breeds."""
        return np.maximum(self.productivity / 2 * self.immature**self.age, _NO_RECRUITS)

    @property
    def staying(self) -> Any:
        return np.maximum(self.adult + self.immigration, 0)

    @cached_property
    def maturing(self) -> Any:
        return maturing(self.age, self.staying, self.recruits)

    @property
    def growth(self) -> Any:
        return self.staying + self.maturing

    @property
    def weight(self) -> Any:
        """A change of adult survival, divided by this, is the relative change of λ."""
        return self.staying + self.age * self.maturing

    @property
    def elasticities(self) -> dict[str, Any]:
        """They sum to 1. That of first-year survival equals productivity's, so "immature" is of the later ages."""
        parts = {"productivity": self.maturing, "immature": (self.age - 1) * self.maturing}
        parts |= {"adult": self.adult, "immigration": self.immigration}
        return {rate: part / self.weight for rate, part in parts.items()}
