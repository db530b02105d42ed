"""The integrated model's posterior density and its gradient. The last axis runs over chains."""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.analysis.ringing.life_cycle import Counts, Filter, LifeCycle, normal_count
from birddash.analysis.ringing.likelihoods import Ringed, broods
from birddash.analysis.sampling.coordinates import Evidence, HalfNormal, Layout, YearEffects
from birddash.data.arrays import Floats
from birddash.data.ringing import RingingData

SD_NAMES = ("survival_year_sd", "recruitment_year_sd", "immigration_year_sd", "survival_age_sd", "recruitment_age_sd")
# The priors are normal or half-normal, on the logit or log scale. Those that depend on the size are set in the model.
MEAN_SD = 1.5  # of each class's mean survival and recruitment, and of mean immigration
RECRUITMENT_MEAN = -2.0
SD_SCALES = np.array([[1.0]] * 3 + [[0.25]] * 2)  # in the order of SD_NAMES
_SD_UNIT = 0.1


@dataclass(frozen=True, eq=False)
class _Values:
    """What a position stands for."""

    sds: HalfNormal
    count_sd: HalfNormal
    years: YearEffects  # of survival, recruitment and immigration
    cells: YearEffects  # survival and then recruitment, by class and year
    log_immigration: Floats
    recapture: Floats
    first_weights: Floats  # exponential variates, so that their shares are uniform on the simplex


class Model:
    """Each rate has a mean for each age class, a year effect, and an effect of class and year together."""

    def __init__(self, data: RingingData) -> None:
        self.data, seen, size = data, data.histories, float(np.nanmean(data.counts))
        self.immigration_mean, self.count_sd = np.log(size / 4), max(size / 8, 2.0)
        self.count_sd_floor = max(size / 80, 0.5)  # whole numbers of birds would fit the counts infinitely well at zero
        steps, mothers = data.mothers.shape
        self._rates = np.repeat([0, 1], [data.classes, mothers])  # of each row of cells
        self._of_rate = np.eye(2)[:, self._rates]
        self.mothers = np.minimum(np.arange(data.classes), mothers - 1)  # the class whose recruitment each has
        rows = self._rates.size
        self.layout = Layout(
            means=(rows + 1,),
            recapture=(),
            sds=(5,),
            count_sd=(1,),
            first=(data.classes,),
            years=(3, steps),
            cells=(rows, steps),
        )
        self.of_years, self.of_cells = Evidence.none(3, steps), Evidence.none(rows, steps)
        tallies = seen.caught_again, seen.lived - seen.caught_again, seen.last, 0 * seen.last
        self.ringed = Ringed(*(each[:-1].T[..., None] for each in tallies))
        # The first count sets the first year's total, and is not used again.
        self.counts = Counts(np.append(np.nan, data.counts[1:]), np.ones(data.classes), normal_count)
        self._prior_means = np.append(RECRUITMENT_MEAN * self._rates, self.immigration_mean)[:, None]

        survival = (seen.lived.sum(axis=0) + 1) / (seen.lived.sum(axis=0) + seen.last[:-1].sum(axis=0) + 2)
        recruitment = (data.recruits.sum(axis=0) + 0.5) / (data.mothers.sum(axis=0) + 1)
        immigrants = size * max(1 - survival.mean() - recruitment.mean(), 0.05)
        self.start = np.zeros((self.layout.size, 1))
        start = self.layout(self.start)
        start["means"][:, 0] = [*scipy.special.logit(survival), *np.log(recruitment), np.log(immigrants)]
        start["recapture"][:], start["sds"][:3] = np.log((seen.recaptures + 1) / (seen.misses + 1)), 2

    def tuned(self, position: Floats) -> Self:
        values, model = self._values(position), copy.copy(self)
        links, immigration = values.cells.links, values.log_immigration
        model.of_cells = cells = Evidence.at(links, lambda links: self._records(links, values.recapture)[1])
        # A year effect learns from each of its cells what the cell's own effect leaves.
        kept = 1 / (1 + cells.precisions * values.sds.values[3 + self._rates, None] ** 2)
        means = self.layout(position)["means"][:, None]
        pooled = np.array([cells.precisions, cells.pulls - cells.precisions * means[:-1]]) * kept
        precisions, pulls = np.einsum("rc,kcty->krty", self._of_rate, pooled)

        def by_arrivals(effects: Floats) -> Floats:
            cycle = self.life_cycle(self._values(np.repeat(position, effects.shape[1], axis=1)), means[-1] + effects)
            return Filter(cycle, self.counts).likelihood()[1].arrivals * cycle.arrivals

        arriving = Evidence.at(immigration - means[-1], by_arrivals)
        model.of_years = Evidence(np.array([*precisions, arriving.precisions]), np.array([*pulls, arriving.pulls]))
        model.start = position.copy()
        for name in ("years", "cells"):
            self.layout(model.start)[name][:] = 0
        return model

    def named(self, position: Floats) -> dict[str, Floats]:
        """Rates by class are (year, class, chain)."""
        values = self._values(position)
        survival, recruitment = np.split(values.cells.links.swapaxes(0, 1), [self.data.classes], axis=1)
        yearly = {"survival": scipy.special.expit(survival), "recruitment": np.exp(recruitment)}
        return {
            "count_sd": values.count_sd.values[0],
            "first_shares": values.first_weights / values.first_weights.sum(axis=0),
            "recapture": values.recapture,
            "immigration": np.exp(values.log_immigration),
            **yearly,
            **dict(zip(SD_NAMES, values.sds.values, strict=True)),
            **{f"mean_{name}": rates.mean(axis=0) for name, rates in yearly.items()},
        }

    def _values(self, position: Floats) -> _Values:
        parts = self.layout(position)
        sds = HalfNormal(parts["sds"], _SD_UNIT, SD_SCALES)
        count_sd = HalfNormal(parts["count_sd"], self.count_sd / 3, self.count_sd, self.count_sd_floor)
        years = YearEffects(parts["years"], 0, sds.values[:3, None], self.of_years)
        means = parts["means"][:-1, None] + years.links[self._rates]
        cells = YearEffects(parts["cells"], means, sds.values[3 + self._rates, None], self.of_cells)
        recapture, weights = scipy.special.expit(parts["recapture"]), np.logaddexp(0, parts["first"])
        return _Values(sds, count_sd, years, cells, parts["means"][-1] + years.links[2], recapture, weights)

    def life_cycle(self, values: _Values, log_immigration: Floats) -> LifeCycle:
        links, shares = values.cells.links, values.first_weights / values.first_weights.sum(axis=0)
        error, none = values.count_sd.values[0] ** 2, np.zeros_like(log_immigration)
        return LifeCycle(
            survival=scipy.special.expit(links[: self.data.classes]),
            recruitment=np.exp(links[self.data.classes :])[self.mothers],
            arrivals=np.exp(log_immigration),
            net_immigration=none,
            immigration_variance=none[0],
            first_mean=self.data.counts[0] * shares,
            first_covariance=error * shares * shares[:, None],
            count_error=np.tile(error, (self.data.years.size, 1)),
        )

    def _records(self, links: Floats, recapture: Floats) -> tuple[Floats, Floats, Floats]:
        """The log likelihood of the captures and recruits, and its gradients by the links and by logit recapture."""
        data, survival = self.data, scipy.special.expit(links[: self.data.classes])
        caught = recapture * data.histories.searched[1:, None]
        of_captures, by_survival, by_recapture = self.ringed.recaptured(survival, caught)
        of_recruits, by_recruitment = broods(data.recruits.T, data.mothers.T, links[data.classes :])
        by_links = np.concatenate([by_survival * survival * (1 - survival), by_recruitment])
        return of_captures + of_recruits, by_links, (by_recapture * caught * (1 - caught)).sum(axis=(0, 1))

    def __call__(self, position: Floats) -> tuple[Floats, Floats]:
        values, parts, gradient = self._values(position), self.layout(position), np.empty_like(position)
        by, classes = self.layout(gradient), self.data.classes
        value, by_links, by_recapture = self._records(values.cells.links, values.recapture)
        cycle = self.life_cycle(values, values.log_immigration)
        of_counts, by_cycle = Filter(cycle, self.counts).likelihood()
        by_links[:classes] += by_cycle.survival * cycle.survival * (1 - cycle.survival)
        for row, by_recruitment in zip(classes + self.mothers, by_cycle.recruitment * cycle.recruitment, strict=True):
            by_links[row] += by_recruitment
        by_immigration = by_cycle.arrivals * cycle.arrivals

        by["cells"][:], by_means, by_age_sds = values.cells.gradient(by_links)
        by_years = np.array([*np.tensordot(self._of_rate, by_means, 1), by_immigration])
        by["years"][:], _, by_year_sds = values.years.gradient(by_years)
        by["sds"][:] = values.sds.gradient(np.vstack([by_year_sds.sum(axis=1), self._of_rate @ by_age_sds.sum(axis=1)]))
        scaled = (parts["means"] - self._prior_means) / MEAN_SD
        by["means"][:] = np.vstack([by_means.sum(axis=1), by_immigration.sum(axis=0)]) - scaled / MEAN_SD
        by["recapture"][:] = by_recapture + 1 - 2 * values.recapture

        total, count_sd = values.first_weights.sum(axis=0), values.count_sd.values[0]
        shares, slope = values.first_weights / total, scipy.special.expit(parts["first"])
        by_spread = (by_cycle.first_covariance * shares).sum(axis=1)
        by_shares = by_cycle.first_mean * self.data.counts[0] + 2 * count_sd**2 * by_spread
        by["first"][:] = (by_shares - (by_shares * shares).sum(axis=0)) / total * slope + 1 - 2 * slope
        by_error = by_cycle.count_error.sum(axis=0) + (by_spread * shares).sum(axis=0)
        by["count_sd"][:] = values.count_sd.gradient(2 * count_sd * by_error)

        logistic = np.vstack([slope, values.recapture])
        value += of_counts + (np.log(logistic * (1 - logistic))).sum(axis=0) - (scaled**2).sum(axis=0) / 2
        return value + sum(
            each.log_prior for each in (values.sds, values.count_sd, values.years, values.cells)
        ), gradient
