"""The bootstrap over years, to first order in the years' weights.

Whole years are drawn, because all pairs share the same few good and bad years.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.core.intervals import TAILS, Z, t_critical
from birddash.analysis.synchrony.sums import Sums
from birddash.data.arrays import Flags, Floats

RESAMPLES = 1_000


@dataclass(frozen=True)
class Resampling:
    used: Flags  # the years that have any influence
    extra: Floats  # for each resample and such year: how often the year is drawn, less one
    widening: float

    @classmethod
    def of(cls, sums: Sums, changes: Floats, rng: np.random.Generator | None) -> Self:
        """Without `rng` the one resample is unknown, and so is every interval."""
        used = np.abs(sums.influence[:, 0]).max(axis=1) > 0
        used |= ~used.any()  # every correlation is ±1
        years = int(used.sum())
        if rng is None:
            return cls(used, np.full((1, years), np.nan), 1.0)
        extra = rng.multinomial(years, np.full(years, 1 / years), RESAMPLES).astype(float) - 1
        return cls(used, extra, _widening(changes, years))

    def draws(self, estimates: Floats, influences: Floats) -> Floats:
        """The estimates, and then their value in each resample."""
        return estimates + np.tensordot(np.pad(self.extra * self.widening, ((1, 0), (0, 0))), influences, axes=1)

    def band(self, estimates: Floats, influences: Floats) -> Floats:
        """A row of lows and one of highs, by the bootstrap t. `influences` has a row of influences for each year.

        A correlation rests on a few extreme years. A study that lacks them understates both it and its error, and
        percentiles then cover only 90%.
        """
        shift = self.extra @ influences
        variance = (self.extra + 1) @ influences**2 - shift**2 / len(influences)
        t = np.quantile(shift / np.sqrt(np.maximum(variance, 1e-30)), TAILS[::-1], axis=0)
        return estimates - t * self.widening * np.linalg.norm(influences, axis=0)

    def curve_band(self, draws: Floats, influences: Floats) -> Floats:
        """`band` holds the scale fixed, so it is widened to the percentiles of `draws`, which choose it anew."""
        studentised, percentiles = self.band(draws[0], influences), np.quantile(draws, TAILS, axis=0)
        ends = np.array([np.fmin(studentised[0], percentiles[0]), np.fmax(studentised[1], percentiles[1])])
        return ends.clip(np.fmin(draws[0], -1), np.fmax(draws[0], 1))  # only a fitted line can pass a correlation of 1


def _widening(changes: Floats, years: int) -> float:
    """Resampling takes years as independent and many. They are neither.

    A miscount enters two successive changes, which by Bartlett's formula multiplies a correlation's variance by
    1 + 2a², where a is the changes' autocorrelation. Few years call for Student's t.
    """
    centred = np.nan_to_num(changes - np.nanmean(changes, axis=1, keepdims=True))
    both = (centred[:, 1:] != 0) & (centred[:, :-1] != 0)
    variance = (centred[:, 1:] ** 2 + centred[:, :-1] ** 2)[both].sum() / 2
    autocorrelation = (centred[:, 1:] * centred[:, :-1]).sum() / variance if variance else 0
    freedom = max(years - 2, 1)
    student = t_critical(freedom) / Z
    return float(np.sqrt((1 + 2 * autocorrelation**2) * years / freedom) * student)
