"""The posterior density and its gradient (Sæther et al. 2016, eqs 6–8). The last axis runs over chains."""

import copy
from itertools import combinations
from typing import Self

import numpy as np
import scipy

from birddash.analysis.growth import Parameters
from birddash.analysis.ringing.likelihoods import Ringed, broods
from birddash.analysis.ringing.records import m_array_on
from birddash.analysis.sampling.coordinates import Evidence, HalfNormal, Layout, YearEffects
from birddash.analysis.vital_rates.priors import COEFFICIENT_SD, LKJ_SHAPE, SPREAD_SD, UNCOUNTED_SD
from birddash.analysis.vital_rates.problem import Problem
from birddash.data.arrays import Floats
from birddash.data.kinds import CORRELATION_NAMES, RATE_NAMES

_SD_UNIT = 0.25
# LKJ as independent partial correlations r = tanh(y): the density of each y is (1 − r²) to this power.
_LKJ_POWERS = LKJ_SHAPE + np.array([[0.5], [0.5], [0.0]])


class Posterior:
    """Each rate's yearly effects build on those of the rates before it, by the Cholesky factor of their covariance."""

    def __init__(self, records: Problem) -> None:
        self.records, size = records, records.years.size
        self.layout = Layout(levels=(3,), slopes=(3,), sds=(3,), partials=(3,), recapture=(), yearly=(3, size))
        self.evidence = Evidence.none(3, size)
        self.adults = Ringed.of({0: m_array_on(records.live.get("adult"), records.years)}, 1, size)
        self._excess, self._counted = np.nan_to_num(records.densities - 1), records.counted[:, None]
        self.start = np.zeros((self.layout.size, 1))
        self.layout(self.start)["levels"][:2, 0] = [
            np.log((records.fledglings.sum() + 1) / (records.females.sum() + 1)),
            scipy.special.logit((records.recruited.sum() + 1) / (records.ringed.sum() + 2)),
        ]

    def tuned(self, position: Floats) -> Self:
        posterior, recapture = copy.copy(self), self.layout(position)["recapture"]
        posterior.evidence = Evidence.at(self.links(position), lambda links: self.likelihood(links, recapture)[1])
        posterior.start = position.copy()
        self.layout(posterior.start)["yearly"][:] = 0
        return posterior

    def named(self, position: Floats) -> dict[str, Floats]:
        recapture = {"recapture": scipy.special.expit(self.layout(position)["recapture"])}
        return self.parts(self.lives(position)) | (recapture if "adult" in self.records.rates else {})

    def parts(self, lives: Parameters) -> dict[str, Floats]:
        """The parameters that concern only rates with records."""
        rates, parts = self.records.rates, {"intercept": lives.intercepts, "slope": lives.slopes, "sd": lives.sds}
        found = {f"{rate}_{part}": each[:, RATE_NAMES.index(rate)] for rate in rates for part, each in parts.items()}
        pairs = zip(CORRELATION_NAMES, combinations(RATE_NAMES, 2), lives.correlations.T, strict=True)
        return found | {name: values for name, pair, values in pairs if set(pair) <= set(rates)}

    def lives(self, position: Floats) -> Parameters:
        """As life histories, with intercepts at n = 0. An assumed rate is fixed, and uncorrelated with the others."""
        parts, assumed = self.layout(position), self.records.assumed
        sds, (partials, factor) = HalfNormal(parts["sds"], _SD_UNIT, SPREAD_SD).values, _correlations(parts["partials"])
        drawn = np.array([parts["levels"] - parts["slopes"], parts["slopes"], sds]).mT
        for name, rate in assumed.items():
            drawn[..., RATE_NAMES.index(name)] = [[rate.intercept], [rate.slope], [rate.sd]]
        correlations = np.array([partials[0], partials[1], (factor[1] * factor[2]).sum(axis=0)]).T
        both_fitted = [assumed.keys().isdisjoint(pair) for pair in combinations(RATE_NAMES, 2)]
        return Parameters(self.records.age_at_maturity, drawn[0], drawn[1], drawn[2], correlations * both_fitted)

    def links(self, position: Floats) -> Floats:
        """Each year's rates on their link scales, as (rate, year, chain)."""
        parts = self.layout(position)
        cholesky = HalfNormal(parts["sds"], _SD_UNIT, SPREAD_SD).values[:, None] * _correlations(parts["partials"])[1]
        return np.array([each.links for each in self._yearly(parts, cholesky)])

    def likelihood(self, links: Floats, logit_recapture: Floats) -> tuple[Floats, Floats, Floats]:
        """Of the yearly rates on their link scales, up to a constant, and its gradients by the two arguments."""
        records, (juvenile, adult) = self.records, scipy.special.expit(links[1:])
        value, by_fecundity = broods(records.fledglings, records.females, links[0])
        value += records.recruited @ links[1] - records.ringed @ np.logaddexp(0, links[1])
        by_juvenile = records.recruited[:, None] - records.ringed[:, None] * juvenile
        recapture = scipy.special.expit(logit_recapture) * records.searched[:, None]
        of_adults, by_adult, by_recapture = self.adults.recaptured(adult[None], recapture[None])
        by_links = np.array([by_fecundity, by_juvenile, by_adult[0] * adult * (1 - adult)])
        return value + of_adults, by_links, (by_recapture[0] * recapture * (1 - recapture)).sum(axis=0)

    def __call__(self, position: Floats) -> tuple[Floats, Floats]:
        parts, gradient = self.layout(position), np.empty_like(position)
        sds, (partials, factor) = HalfNormal(parts["sds"], _SD_UNIT, SPREAD_SD), _correlations(parts["partials"])
        cholesky, by = sds.values[:, None] * factor, self.layout(gradient)
        yearly = self._yearly(parts, cholesky)
        value, by_links, by_recapture = self.likelihood(np.array([each.links for each in yearly]), parts["recapture"])

        by_cholesky, by_effects = np.zeros_like(cholesky), np.zeros_like(by_links)
        for rate in (2, 1, 0):
            by["yearly"][rate], by_mean, by_sd = yearly[rate].gradient(by_links[rate], by_effects[rate])
            by_mean = by_mean * self._counted
            by["levels"][rate], by["slopes"][rate] = by_mean.sum(axis=0), self._excess @ by_mean
            by_cholesky[rate, rate] = (by_sd * self._counted).sum(axis=0)
            for earlier in range(rate):
                by_effects[earlier] += by_mean * cholesky[rate, earlier]
                by_cholesky[rate, earlier] = (by_mean * yearly[earlier].effects).sum(axis=0)
            value += yearly[rate].log_prior

        for name in ("levels", "slopes"):
            value -= (parts[name] ** 2).sum(axis=0) / (2 * COEFFICIENT_SD**2)
            by[name] -= parts[name] / COEFFICIENT_SD**2
        recapture = scipy.special.expit(parts["recapture"])
        by["recapture"][:] = by_recapture + 1 - 2 * recapture
        by["sds"][:] = sds.gradient((by_cholesky * factor).sum(axis=1))
        by["partials"][:] = (
            _by_partials(by_cholesky * sds.values[:, None], partials, factor) - 2 * _LKJ_POWERS * partials
        )
        lkj = (_LKJ_POWERS * np.log1p(-(partials**2))).sum(axis=0)
        return value + sds.log_prior + lkj + np.log(recapture * (1 - recapture)), gradient

    def marginal(self, position: Floats) -> tuple[Floats, Floats]:
        """The same plus what integrating over the yearly effects adds at their mode, with the evidence as likelihood.

        That would be constant if a year's three effects were independent in these coordinates.
        """
        (value, gradient), parts, step = self(position), self.layout(position), 1e-4
        nudged = np.vstack([parts["sds"], parts["partials"]])[:, None] + step * np.eye(6, 7, k=1)[..., None]
        sds, partials = nudged.reshape(2, 3, -1)
        cholesky = HalfNormal(sds, _SD_UNIT, SPREAD_SD).values[:, None] * _correlations(partials)[1]
        precisions = self.evidence.precisions[:, self.records.counted, 0]
        curvature = np.eye(3) + np.einsum("kic,kt,kjc->ctij", cholesky, precisions, cholesky, optimize=True)
        allowed_for = np.log1p(np.einsum("kkc,kt->ctk", cholesky**2, precisions)).sum(axis=2)
        volume = (allowed_for - np.linalg.slogdet(curvature)[1]).sum(axis=1).reshape(7, -1) / 2
        for name, slopes in zip(("sds", "partials"), np.split((volume[1:] - volume[0]) / step, 2), strict=True):
            self.layout(gradient)[name] += slopes
        return value + volume[0], gradient

    def _yearly(self, parts: dict[str, Floats], cholesky: Floats) -> list[YearEffects]:
        found: list[YearEffects] = []
        for rate in range(3):
            mean = parts["levels"][rate] + self._excess[:, None] * parts["slopes"][rate]
            mean += sum(cholesky[rate, earlier] * each.effects for earlier, each in enumerate(found))
            sd = np.where(self._counted, cholesky[rate, rate], UNCOUNTED_SD)
            found.append(YearEffects(parts["yearly"][rate], mean * self._counted, sd, self.evidence[rate]))
        return found


def _correlations(position: Floats) -> tuple[Floats, Floats]:
    """The partial correlations, and the Cholesky factor of the correlation matrix."""
    partials, rests = np.tanh(position), 1 / np.cosh(position)
    factor = np.zeros((3, 3, position.shape[1]))
    factor[0, 0], factor[1:, 0], factor[1, 1] = 1, partials[:2], rests[0]
    factor[2, 1], factor[2, 2] = rests[1] * partials[2], rests[1] * rests[2]
    return partials, factor


def _by_partials(by_factor: Floats, partials: Floats, factor: Floats) -> Floats:
    slopes, scaled = 1 - partials**2, by_factor * factor
    return np.array(
        [
            by_factor[1, 0] * slopes[0] - scaled[1, 1] * partials[0],
            by_factor[2, 0] * slopes[1] - (scaled[2, 1] + scaled[2, 2]) * partials[1],
            by_factor[2, 1] * np.sqrt(slopes[1]) * slopes[2] - scaled[2, 2] * partials[2],
        ]
    )
