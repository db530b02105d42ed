"""The noise check: the process variance that the model finds in Poisson counts of a constant population."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.rarity.model import PlotModel, varies
from birddash.analysis.rarity.plots import posterior_means
from birddash.analysis.results import bulk
from birddash.data.arrays import Floats

_SIZES, _PLOTS_A_SIZE = 16, 250
_SMALLEST, _LARGEST = 0.3, 1e9  # Poisson means


@dataclass(frozen=True)
class CountingNoise:
    """The process variance that the model finds in Poisson counts of a constant population.

    Attributes
    ----------
    size
        Mean counts, which the other arrays follow.
    typical, low, high
        The geometric mean of σp², and the range of 95% of the simulated plots.
    """

    size: Floats = bulk()
    typical: Floats = bulk()
    low: Floats = bulk()
    high: Floats = bulk()

    @classmethod
    def over(cls, sizes: Floats, model: PlotModel, rng: np.random.Generator) -> Self:
        """Across the range of these mean counts."""
        smallest, largest = np.clip([sizes.min() - 1, sizes.max() * 1.1], _SMALLEST, _LARGEST)
        means = np.geomspace(min(smallest, _LARGEST / 2), max(largest, 2 * _SMALLEST), _SIZES)
        rows = []
        for mean in means:
            counts = positive_poisson(mean, (_PLOTS_A_SIZE, model.window), rng)
            variance = posterior_means(counts[varies(counts)], model.prior)[1]
            rows.append((np.exp(np.log(variance).mean()), *percentile_interval(variance)))
        return cls(means / -np.expm1(-means), *np.transpose(rows))

    def at(self, sizes: Floats) -> Floats:
        """`typical`, interpolated on log axes. Beyond the largest size it falls as 1/N."""
        inside = np.exp(np.interp(np.log(sizes), np.log(self.size), np.log(self.typical)))
        return inside * np.minimum(self.size[-1] / sizes, 1)


def positive_poisson(mean: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Poisson counts given that they are above zero, as in an eligible plot: a first arrival, then the rest."""
    first_arrival = -np.log1p(rng.random(shape) * np.expm1(-mean))
    return 1.0 + rng.poisson(np.maximum(mean - first_arrival, 0))
