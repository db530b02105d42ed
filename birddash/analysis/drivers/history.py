"""Each posterior draw's whole history: its yearly rates, and the numbers and immigration that the filter left out."""

from dataclasses import dataclass, fields

import numpy as np

from birddash.analysis.drivers.model import Model
from birddash.analysis.ringing.life_cycle import Filter
from birddash.data.arrays import Floats

_DRAWS_AT_ONCE = 500  # bounds the memory


@dataclass(frozen=True, eq=False)
class History:
    """Arrays are (year, draw). The rates lack the last year, from which no step leads on."""

    productivity: Floats
    first_year_survival: Floats
    adult_survival: Floats
    net_immigration: Floats
    fidelity: Floats  # (first-year or adult, 1, draw)
    numbers: Floats  # (age class, year, draw); the last class is the breeders

    @property
    def apparent(self) -> Floats:
        """The four rates as the counts see them."""
        first_year, adult = np.array([self.first_year_survival, self.adult_survival]) * self.fidelity
        return np.array([self.productivity, first_year, adult, self.net_immigration])


def draw_history(model: Model, positions: Floats, rng: np.random.Generator) -> History:
    batches = np.array_split(positions, 1 + positions.shape[1] // _DRAWS_AT_ONCE, axis=1)
    parts = [_history(model, batch, rng) for batch in batches]
    return History(*(np.concatenate([getattr(part, each.name) for part in parts], axis=-1) for each in fields(History)))


def _history(model: Model, positions: Floats, rng: np.random.Generator) -> History:
    rates = model.rates(positions)
    cycle = model.life_cycle(rates)
    numbers = _draw_numbers(Filter(cycle, model.counts), rng)

    # What the local rates leave of each change in the breeders is chance or immigration, as their variances say.
    breeders, adult = numbers[-1, :-1], cycle.survival[0]
    survivors = adult * numbers[-2:, :-1].sum(axis=0)
    yearlings = cycle.recruitment[-1] * breeders if model.age == 1 else 0
    chance = (survivors * (1 - adult) + yearlings) / breeders**2
    unexplained = (numbers[-1, 1:] - survivors - yearlings) / breeders - cycle.net_immigration
    share = cycle.immigration_variance / (cycle.immigration_variance + chance)
    immigration = rng.normal(cycle.net_immigration + share * unexplained, np.sqrt(share * chance))
    first_year, later = rates.survival[:, :-1]
    return History(rates.productivity[:-1], first_year, later, immigration, rates.fidelity, numbers)


def _draw_numbers(run: Filter, rng: np.random.Generator) -> Floats:
    """Backwards from the last year, as in a simulation smoother, with lognormal margins to keep numbers above zero."""
    means, covariances = run.filtered
    path: list[Floats] = []
    for year in range(len(means) - 1, -1, -1):
        centre, covariance = np.zeros_like(means[year]), covariances[year]
        if path:
            following = run.predicted[0][year + 1], run.predicted[1][year + 1]
            median, scale = _lognormal(*following)
            across = run.matrices[year] @ covariance
            gain = np.linalg.solve(following[1], across).mT
            centre, covariance = gain @ (np.log(path[-1] / median) / scale), covariance - gain @ across
        root = np.linalg.cholesky(covariance + 1e-7 * covariances[year] * np.eye(means.shape[2]))
        median, scale = _lognormal(means[year], covariances[year])
        path.append(median * np.exp(scale * (centre + root @ rng.standard_normal(centre.shape))))
    return np.array(path[::-1])[..., 0].transpose(2, 0, 1)


def _lognormal(mean: Floats, covariance: Floats) -> tuple[Floats, Floats]:
    """The median of a lognormal with these moments, and its sd on the log scale for each unit of its own sd."""
    variance = covariance.diagonal(0, 1, 2)[..., None]
    mean = np.maximum(mean, 0.01 * np.sqrt(variance))
    spread = np.log1p(variance / mean**2)
    return mean * np.exp(-spread / 2), np.sqrt(spread / variance)
