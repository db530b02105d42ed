"""TRIM's model 3 (Pannekoek & van Strien 2005), fitted by generalised estimating equations.

A count has mean μ = exp(site + year) / weight and variance σ²μ, and two counts of a site have correlation ρ^lag.
The inverse of that correlation matrix is tridiagonal in a site's counted years, whatever the gaps, and a site's effect
has a closed form given the year effects. So an iteration takes time in step with the counts, and solves only for years.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from birddash.data.arrays import Floats, Ints

TOLERANCE = 1e-7  # of the change in any year effect, and in ρ
MOST_ITERATIONS = 200
LARGEST_STEP = 1.0  # of a year effect, on the log scale
LARGEST_CORRELATION = 0.99
EXACT_FIT = 1e-9  # an overdispersion below this is rounding error


class NotConverged(ArithmeticError):
    """The estimating equations found no solution."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The counted cells of a table of sites by years, site after site."""

    years: Ints  # of the table's columns
    all_weights: Floats  # sites × years
    site: Ints
    column: Ints
    counts: Floats
    weights: Floats
    lags: Ints  # the years from each cell to the next, or 0 where that is another site's
    starts: Ints  # each site's first cell

    @classmethod
    def of(cls, counts: Floats, years: Ints, weights: Floats) -> Self:
        site, column = np.nonzero(np.isfinite(counts))
        lags = np.where(np.diff(site) == 0, np.diff(years[column]), 0)
        starts = np.searchsorted(site, np.arange(len(counts)))
        return cls(years, weights, site, column, counts[site, column], weights[site, column], lags, starts)

    @property
    def freedom(self) -> int:
        return self.counts.size - self.starts.size - (self.years.size - 1)

    def by_site(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def by_year(self, values: Floats) -> Floats:
        return np.bincount(self.column, values, self.years.size).astype(float, copy=False)

    def as_table(self, values: Floats) -> Floats:
        """Sites × years, with 0 where nothing was counted."""
        table = np.zeros(self.all_weights.shape)
        table[self.site, self.column] = values
        return table


@dataclass(frozen=True, eq=False)
class InverseCorrelation:
    """The inverse of the correlation matrix of all cells."""

    diagonal: Floats
    beside: Floats

    @classmethod
    def of(cls, cells: Cells, correlation: float) -> Self:
        linked = correlation ** np.arange(np.ptp(cells.years) + 1.0)
        linked[0] = 0
        beside = -linked / (1 - linked**2)
        extra = (-linked * beside)[cells.lags]
        diagonal = np.ones(cells.counts.size)
        diagonal[1:] += extra
        diagonal[:-1] += extra
        return cls(diagonal, beside[cells.lags])

    def times(self, values: Floats) -> Floats:
        product = self.diagonal * values
        product[1:] += self.beside * values[:-1]
        product[:-1] += self.beside * values[1:]
        return product


@dataclass(frozen=True, eq=False)
class Equations:
    """The estimating equations at some year effects and ρ, with the site effects solved for, and σ² taken as 1."""

    cells: Cells
    year_effects: Floats  # logarithms; the first is 0
    correlation: float
    site_levels: Floats  # exp(site effect)
    residuals: Floats  # Pearson's
    scores: Floats  # each cell's
    site_information: Floats
    shared_information: Floats  # between each site's effect and each year's
    year_information: Floats  # once the site effects are eliminated

    @classmethod
    def at(cls, cells: Cells, year_effects: Floats, correlation: float) -> Self:
        inverse = InverseCorrelation.of(cells, correlation)
        shape = np.exp(year_effects)[cells.column] / cells.weights
        root = np.sqrt(shape)
        leverage = inverse.times(root) / root
        weighted_sum = cells.by_site(leverage * cells.counts)
        # A sparse site's equation may have no root. Its fitted counts then add up to its counts.
        levels = np.where(
            weighted_sum > 0,
            weighted_sum / cells.by_site(leverage * shape),
            cells.by_site(cells.counts) / cells.by_site(shape),
        )
        means = levels[cells.site] * shape
        root = np.sqrt(means)
        residuals = (cells.counts - means) / root
        shared = cells.as_table(leverage * means)
        of_sites, size = shared.sum(axis=1), cells.years.size
        pairs = cells.column[:-1] * size + cells.column[1:]
        beside = np.bincount(pairs, inverse.beside * root[:-1] * root[1:], size**2).reshape(size, size)
        of_years = np.diag(cells.by_year(inverse.diagonal * means)) + beside + beside.T
        of_years -= shared.T @ (shared / of_sites[:, None])
        scores = root * inverse.times(residuals)
        return cls(cells, year_effects, correlation, levels, residuals, scores, of_sites, shared, of_years)

    @property
    def overdispersion(self) -> float:
        return float(self.residuals @ self.residuals) / self.cells.freedom

    @property
    def residual_correlation(self) -> float:
        products = (self.residuals[:-1] * self.residuals[1:])[self.cells.lags == 1]
        return float(products.mean()) / self.overdispersion

    def scoring_step(self) -> Floats:
        step = np.zeros(self.year_effects.size)
        step[1:] = np.linalg.solve(self.year_information[1:, 1:], self.cells.by_year(self.scores)[1:])
        return step


def fit_independent(cells: Cells) -> Equations:
    """The Poisson maximum-likelihood fit, in which ρ is 0."""
    weighted_means = cells.by_year(cells.counts * cells.weights) / cells.by_year(np.ones(cells.counts.size))
    return _solve(cells, np.log(weighted_means / weighted_means[0]), estimate_correlation=False)


def fit_correlated(independent: Equations) -> Equations:
    """The fit in which ρ is that of its own residuals."""
    return _solve(independent.cells, independent.year_effects, estimate_correlation=True)


def _solve(cells: Cells, year_effects: Floats, estimate_correlation: bool) -> Equations:
    correlation, damping, last_move = 0.0, 1.0, np.zeros(year_effects.size + 1)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            for _ in range(MOST_ITERATIONS):
                equations = Equations.at(cells, year_effects, correlation)
                target = equations.residual_correlation if estimate_correlation else 0.0
                move = np.append(equations.scoring_step(), target - correlation)
                largest = np.abs(move).max()
                if largest < TOLERANCE:
                    return equations
                overshot = move @ last_move < -0.5 * (last_move @ last_move)
                damping = damping / 2 if overshot else min(1.0, damping * 1.2)
                step = move * damping * min(1.0, LARGEST_STEP / largest)
                year_effects, last_move = year_effects + step[:-1], move
                correlation = float(np.clip(correlation + step[-1], -LARGEST_CORRELATION, LARGEST_CORRELATION))
    except (FloatingPointError, np.linalg.LinAlgError) as fault:
        raise NotConverged from fault
    raise NotConverged
