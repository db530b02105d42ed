"""When colonies stand empty: before they are founded, in passing, or for good."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import scipy

from birddash.analysis.state_space.counts import STEP_CHANCE, WILD_SHARE_AT_THE_END
from birddash.data.arrays import Flags, Floats, Ints

_NO_CHANCE_ZERO, _NO_CHANCE_ZEROS = 20, 5  # among counts so large, one zero or a run of them means an empty colony
_EMPTY_PRIOR, _OCCUPIED_PRIOR = 0.1, 1.0  # Beta, of a colony's share of empty years: most have none
_FOUNDING_CHANCE = 0.2  # far above that of desertion, since a first zero is entered to mark a new colony


@dataclass(frozen=True)
class Occupancy:
    """The tables are colonies × years."""

    empty: Flags  # counts show that it held no birds
    unfounded: Flags
    unknown: Flags  # no count shows whether it held birds
    since_last_birds: Flags  # from the zeros that end its counts
    chance_gone: Floats  # for each colony, that those zeros are for good
    shares: Floats  # colonies × 2: the Beta distribution of its share of empty years, if it had any

    @classmethod
    def of(cls, counts: Floats) -> Self:
        """From counts of whole birds. A zero that chance can explain is left to the Poisson model."""
        (before, after), positive = _neighbours(counts), np.where(counts > 0, counts, np.nan)
        found, is_zero = np.cumsum(counts > 0, axis=1), counts == 0
        is_large = np.nanmean(positive, axis=1, keepdims=True) >= _NO_CHANCE_ZEROS
        first, last = (found == 0) & (after == 0) & is_large, (found == found[:, -1:]) & (before == 0)
        is_sure = np.fmin(*_neighbours(positive)) >= _NO_CHANCE_ZERO
        is_sure |= first | (last & is_large & ((last & is_zero).sum(axis=1, keepdims=True) > 1))
        empty, last = is_sure & (before == 0) & (after == 0), last & is_sure
        leading, inner, trailing = ((empty & is_zero & each).sum(axis=1) for each in (first, ~first & ~last, last))
        shares = np.column_stack([inner + _EMPTY_PRIOR, found[:, -1] + _OCCUPIED_PRIOR])
        unfounded = first & (_chance_lasting(leading, shares, _FOUNDING_CHANCE) > 0.5)[:, None]
        # A first emptying is as likely to last as any step into the last year.
        at_least = (trailing > 0) * (inner == 0) / (1 + WILD_SHARE_AT_THE_END)
        chance_gone = np.maximum(_chance_lasting(trailing, shares, STEP_CHANCE), at_least)
        return cls(empty | unfounded, unfounded, np.isnan(counts) & ~empty, last, chance_gone, shares)

    @property
    def likely_empty(self) -> Flags:
        return self.empty | (self.since_last_birds & (self.chance_gone > 0.5)[:, None])

    def draws(self, colonies: Ints, size: int, random: np.random.Generator) -> tuple[Floats, Flags]:
        """As colonies × years × draws: the share of years in which it holds birds, and whether it does in this one."""
        usual = np.ones((colonies.size, self.empty.shape[1], size))
        occupied = usual > 0
        for at in np.flatnonzero(self.empty[colonies].any(axis=1)).tolist():
            row = colonies[at]
            gone = self.since_last_birds[row, :, None] & (random.random(size) < self.chance_gone[row])
            exists = ~(gone | self.unfounded[row, :, None])
            usual[at] = (1 - random.beta(self.shares[row, 0], self.shares[row, 1], size)) * exists
            by_chance = random.random(usual[at].shape) < usual[at]
            occupied[at] = np.where(self.unknown[row, :, None], by_chance, ~self.empty[row, :, None])
        return usual, occupied


def _chance_lasting(zeros: Ints, shares: Floats, prior: float) -> Floats:
    """That so many zeros in a row are a lasting absence, and not the colony's usual empty years."""
    empty, occupied = shares.T
    in_passing = np.exp(scipy.special.betaln(empty + zeros, occupied) - scipy.special.betaln(empty, occupied))
    return np.where(zeros > 0, prior / (prior + (1 - prior) * in_passing), 0.0)


def _neighbours(table: Floats) -> tuple[Floats, Floats]:
    """In each year, the latest value so far and the next to come."""
    frame = pd.DataFrame(table.T)
    return frame.ffill().to_numpy().T, frame.bfill().to_numpy().T
