"""Managed against other sites, by generalised least squares on the log scale.

Each site has its own level and trend, each year an effect that all share, and a managed site an effect from its start:
a jump, and then a line that may bend every ten years, or more often where the counts demand it. The managed sites may
share a slope that changes from year to year, counted from their starts, whatever the management does. A site's errors
persist, as a random walk beside yearly noise. That covariance only sets the weights. The size of the error comes from
how far the sites disagree.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from birddash.analysis.core.intervals import Z, t_critical
from birddash.analysis.effect.results import Ratio
from birddash.analysis.watching import checkpoint
from birddash.data.arrays import Flags, Floats, Ints

YEARS_A_LINE = (10, 3, 1)  # for the effect. A shorter line must earn its knots, by their prior.
LASTING_RISE, SLOWING = 0.03, 5.0  # a yearly rise that can last, and the bend for a steeper one
BENDS, _FOR_STRAIGHT = (0, 0.01, 0.02, 0.04, 0.08, 0.16), 2.0  # the log odds of no bend against each
FEWEST_FREEDOMS = 3  # with fewer sites, the scatter within each makes up for them
# Variances so wide that they only keep an estimate finite, as where a site has nothing but zeros.
_LEVEL, _SLOPE, _YEAR, _EFFECT, _UNCOUNTED = 100.0, 1.0, 100.0, 3.0**2, 1e9
_LEAST_VARIANCE, _ROUNDS, _TOLERANCE = 0.03**2, 25, 0.01


@dataclass(frozen=True, eq=False)
class Contrast:
    """The tables are sites × consecutive years."""

    logs: Floats
    noise: Floats  # the variance of each from Poisson counting
    covariance: Floats  # of any one site's true log sizes
    starts: Ints  # each site's first column under the management, pretended for the others
    managed: Flags
    bend: float = 0.0  # the sd of the yearly change of a slope that the managed sites share
    years_a_line: int = YEARS_A_LINE[0]
    horizon: float = np.inf  # the years since the start, beyond which no managed site is seen

    @classmethod
    def fit(cls, counts: Floats, starts: Ints, managed: Flags) -> Self:
        """Zeros and small counts enter as Poisson counts, by iterating on the working response."""
        counted, birds, means = np.isfinite(counts), np.nan_to_num(counts), np.log(np.nan_to_num(counts) + 0.5)
        untouched = ~managed[:, None] | (np.arange(counts.shape[1]) < starts[:, None])
        covariance = _working_covariance(np.where(untouched, counts, np.nan))
        line = YEARS_A_LINE[0]
        for round_ in range(_ROUNDS):
            checkpoint(round_ / _ROUNDS)
            noise = np.where(counted, np.exp(-means), _UNCOUNTED)
            fit = cls(np.where(counted, means + birds * noise - 1, 0), noise, covariance, starts, managed, 0, line)
            if not round_:
                fit = max((replace(fit, years_a_line=each) for each in YEARS_A_LINE), key=lambda f: f._log_evidence)
                line = fit.years_a_line
            move = np.clip(fit.smoothed - means, -1, 1) * counted
            if np.abs(move).max() < _TOLERANCE:
                break
            means = means + move
        return fit

    @cached_property
    def since(self) -> Ints:
        """The years since each site's start."""
        return np.arange(self.logs.shape[1]) - self.starts[:, None]

    def pretended(self, earlier: int) -> Self:
        """On the years before the real starts, as if each had come so many years earlier."""
        end = int(self.starts[self.managed].max())
        tables = self.logs[:, :end], self.without(self.since >= 0).noise[:, :end], self.covariance[:end, :end]
        return type(self)(*tables, self.starts - earlier, self.managed, horizon=earlier - 1)

    def without(self, cells: Flags) -> Self:
        """With these counts of the managed sites left out."""
        return replace(self, noise=np.where(cells & self.managed[:, None], _UNCOUNTED, self.noise))

    def change_before(self, years: int | Ints, apart: bool = True, as_counted: bool = False) -> Floats:
        """Each managed site's, over so many years up to its last before the start, and `apart` from the others'."""
        sizes = np.where(as_counted & (self.noise < _UNCOUNTED), self.logs, self.smoothed)
        logs = sizes[self.managed] - apart * sizes[~self.managed].mean(axis=0)
        rows, last = np.arange(len(logs)), (self.starts[self.managed] - 1).clip(0)
        return np.asarray(logs[rows, last] - logs[rows, (last - years).clip(0)])

    def bent(self) -> Self:
        """With the bend that the years before the start make likeliest, as where a growing colony levels off.

        A steep rise never lasts: in logistic growth it changes each year by something like its own square.
        """
        years = (self.starts[self.managed] - 1).clip(1)
        rise = min(self.change_before(years, apart).sum() for apart in (True, False)) / years.sum()
        least = min(SLOWING * max(rise - LASTING_RISE, 0) ** 2, BENDS[-1])
        before, odds = self.without(self.since >= 0), dict[float, float]()
        for bend in BENDS:
            checkpoint(len(odds) / len(BENDS))
            odds[bend] = replace(before, bend=bend)._log_evidence + _FOR_STRAIGHT * (bend == 0)
        return replace(self, bend=max(least, max(odds, key=odds.__getitem__)))

    @property
    def _log_evidence(self) -> float:
        """Less what is the same at any bend and any knots."""
        pull = self._gathered(self._weighted(self.logs)).sum(axis=0)
        return float(pull @ self._effects + np.linalg.slogdet(self._doubt / _EFFECT)[1]) / 2

    @cached_property
    def _hinges(self) -> Floats:
        """Sites × years × years: how a change of slope in each acts, scaled to share the prior of the knots."""
        own = self.since[self.managed]
        turns = np.arange(own.min(), own.max()) if self.bend else np.zeros(0)
        return np.subtract.outer(self.since, turns).clip(0) * self.bend / np.sqrt(_EFFECT)

    @cached_property
    def _shapes(self) -> Floats:
        """Sites × years × knots: how the effect at each knot acts on a site's years."""
        since, longest = self.since, min(self.since[self.managed].max(), self.horizon)
        knots = np.linspace(0, longest, 1 if longest < 2 else 1 + round(max(longest / self.years_a_line, 1)))
        return np.stack([np.interp(since, knots, unit) * (since >= 0) for unit in np.eye(knots.size)], axis=-1)

    @cached_property
    def _precision(self) -> Floats:
        return np.linalg.inv(self.covariance + self.noise[:, :, None] * np.eye(len(self.covariance))).astype(float)

    @cached_property
    def _acting(self) -> Floats:
        return np.concatenate([self._hinges, self._shapes], axis=-1) * self.managed[:, None, None]

    @property
    def _knots(self) -> slice:
        return slice(len(self.covariance) + self._hinges.shape[-1], None)

    def _gathered(self, rows: Floats) -> Floats:
        """Each site's values by year, as its pull on the year effects and then on the knots."""
        return np.hstack([rows, np.einsum("sy,syk->sk", rows, self._acting)])

    def _spread(self, effects: Floats) -> Floats:
        """The year effects and knots, as each site's values by year."""
        return effects[: len(self.covariance)] + self._acting @ effects[len(self.covariance) :]

    def _weighted(self, rows: Floats) -> Floats:
        return (self._precision @ rows[..., None])[..., 0]

    @cached_property
    def _doubt(self) -> Floats:
        """The model's covariance of the year effects and knots."""
        across = self._precision @ self._acting
        mixed, own = across.sum(axis=0), np.einsum("syk,syj->kj", self._acting, across)
        of_years = self._precision.sum(axis=0) + np.eye(len(mixed)) / _YEAR
        return np.linalg.inv(np.block([[of_years, mixed], [mixed.T, own + np.eye(len(own)) / _EFFECT]]))

    @cached_property
    def _effects(self) -> Floats:
        return self._doubt @ self._gathered(self._weighted(self.logs)).sum(axis=0)

    @cached_property
    def _residuals(self) -> Floats:
        return self._weighted(self.logs - self._spread(self._effects))

    @property
    def smoothed(self) -> Floats:
        """The true log sizes, in uncounted years too."""
        return self._spread(self._effects) + self._residuals @ self.covariance

    def _contrast(self, column: int) -> Floats:
        started = self.managed & (self.since[:, column] >= 0)
        return np.pad(self._shapes[started, column].mean(axis=0), (self._knots.start, 0))

    @cached_property
    def _margin(self) -> float:
        """The half-width of the interval, in the model's standard errors, from each site's pull on the last year."""
        weights = self._spread(self._doubt @ self._contrast(-1))
        weighted = self._weighted(weights)
        pulls, variances = self._gathered(weighted), (weights * weighted).sum(axis=1)
        free = variances - ((pulls @ self._doubt) * pulls).sum(axis=1)
        groups = (self.managed, ~self.managed)
        is_replicate = (free > 1e-9 * variances.sum()) & np.where(self.managed, *(each.sum() > 1 for each in groups))
        squares = (weights * self._residuals).sum(axis=1)[is_replicate] ** 2 / free[is_replicate]
        freedom = max(squares.size - sum(is_replicate[each].any() for each in groups), 0)
        borrowed = max(FEWEST_FREEDOMS - freedom, 0)
        pooled = (freedom * squares.sum() / max(squares.size, 1) + borrowed) / (freedom + borrowed)
        own = np.full(variances.size, pooled)
        own[is_replicate] = squares
        margin = t_critical(freedom + borrowed) * np.sqrt(max(pooled, np.average(own, weights=variances)))
        if self.managed.sum() == 1 and (place := int(np.ceil(0.95 * (squares.size + 1)))) <= squares.size:
            return float(max(margin, np.sqrt(np.sort(squares)[place - 1])))  # it must stand out from 95% of the others
        return float(margin)

    def ratio(self, column: int = -1) -> Ratio:
        contrast = self._contrast(column)
        weights = self._doubt @ contrast
        of_bend = (weights[len(self.covariance) : self._knots.start] ** 2).sum() / _EFFECT
        margin = np.sqrt(self._margin**2 * (weights @ contrast - of_bend) + Z**2 * of_bend)
        logs = contrast @ self._effects + margin * np.arange(-1, 2)
        low, ratio, high = np.exp(np.clip(logs, -50, 50)).tolist()
        return Ratio(ratio, {"ratio": (low, high)})

    def by_site(self) -> tuple[Floats, Floats]:
        """Each site's own log ratio by year, real or pretended, and the model's standard error of the last."""
        shapes, last = self._shapes, self._shapes[:, -1]
        across = (self._precision @ shapes).transpose(0, 2, 1)
        doubt = np.linalg.inv(across @ shapes + np.eye(shapes.shape[2]) / _EFFECT)
        untouched = self._spread(self._effects * (np.arange(self._effects.size) < self._knots.start))
        knots = doubt @ across @ (self.logs - untouched)[..., None]
        logs = (shapes @ knots)[..., 0]
        return logs, np.sqrt(np.einsum("sk,skj,sj->s", last, doubt, last))

    def untouched(self) -> Floats:
        """The managed sites' log sizes without the management. Their effects differ as far as their counts show."""
        own, errors = (each[self.managed] for each in self.by_site())
        shared = self._shapes[self.managed] @ self._effects[self._knots]
        trust = (1 - 2 * errors**2 / np.maximum((own - shared)[:, -1] ** 2, 1e-12)).clip(0)
        return np.asarray(self.smoothed[self.managed] - shared - trust[:, None] * (own - shared))


def _working_covariance(counts: Floats) -> Floats:
    """The variances of the walk and the yearly noise come from how a site's departures differ 1 to 6 years apart."""
    counted, time = np.isfinite(counts), np.arange(counts.shape[1]) - (counts.shape[1] - 1) / 2
    lines = np.stack([np.ones(time.size), time], axis=1) * counted[..., None]
    to_lines, departures = np.linalg.pinv(lines), np.log(np.nan_to_num(counts) + 0.5) * counted
    sites = counted.sum(axis=0)
    for _ in range(5):
        departures -= (lines @ (to_lines @ departures[..., None]))[..., 0]
        departures -= departures.sum(axis=0) / np.maximum(sites, 1) * counted
    departures = np.where(counted & (sites > 1), departures * np.sqrt(sites / np.maximum(sites - 1, 1)), np.nan)
    squares = {lag: (departures[:, lag:] - departures[:, :-lag]) ** 2 for lag in range(1, min(7, time.size))}
    means = {lag: np.nanmean(each) for lag, each in squares.items() if np.isfinite(each).any()}
    walk, twice_yearly = np.polyfit(list(means), list(means.values()), 1) if len(means) > 1 else (0, 0)
    nearest = next(iter(means.values()), 0)
    walk = max(walk, nearest / 10, _LEAST_VARIANCE)
    yearly = max(min(twice_yearly, nearest) / 2 - np.nanmean(1 / (counts + 2)), _LEAST_VARIANCE)
    elapsed = np.minimum.outer(time, time) - time[0]
    return _LEVEL + _SLOPE * np.outer(time, time) + walk * elapsed + yearly * np.eye(time.size)
