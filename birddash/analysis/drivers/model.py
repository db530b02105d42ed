"""The posterior density of the model and its gradient (Schaub & Kéry 2022). The last axis runs over chains."""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from birddash.analysis.drivers.records import Records
from birddash.analysis.ringing.life_cycle import Counts, Filter, LifeCycle, log_count
from birddash.analysis.ringing.likelihoods import Ringed, broods
from birddash.analysis.sampling.coordinates import Evidence, HalfNormal, Layout, YearEffects
from birddash.data.arrays import Floats

# Normal priors as mean and sd, a row for each parameter. Yearly rates are in the order ln productivity, logit
# first-year survival, logit adult survival and logit recapture; among the sds, net immigration follows.
PRIORS = {
    "levels": np.array([[0, 2], [0, 1.5], [0, 1.5], [0, 1.5]]),
    "shifts": np.array([[0, 0.5]] * 3),
    "immigration": np.array([[0, 0.3], [0, 0.1]]),  # level and shift
    "first_recapture": np.array([[0, 1.5]]),
    "recovery": np.array([[-2, 1.5], [0, 0.5]]),  # in the middle year, and per decade
    "fidelity": np.array([[1, 1.5], [2, 1.5]]),  # of first-year birds and of adults
}
SD_PRIORS = np.array([[0.5], [0.5], [0.5], [0.5], [0.15]])  # half-normal
FIRST_YEAR_SD = 0.5  # of the logarithm of each class's number
_SD_UNITS = np.array([[0.1], [0.15], [0.15], [0.2], [0.03]])


@dataclass(frozen=True, eq=False)
class Rates:
    """What a position stands for. Yearly rates are (year, chain), and those of a year act on the step to the next."""

    parameters: dict[str, Floats]  # those of PRIORS
    sds: HalfNormal
    yearly: YearEffects
    productivity: Floats
    survival: Floats  # first-year and adult
    fidelity: Floats  # likewise; 1 unless live and dead records together tell it from survival
    apparent: Floats  # survival × fidelity, which is what recaptures and counts see
    mean_immigration: Floats  # without the year effects, which the filter integrates out


class Model:
    """The counts pin the sum of the local rates and immigration far better than either.

    So in place of net immigration's level and shift, the position holds those of that sum.
    """

    def __init__(self, records: Records) -> None:
        self.records, self.age, size = records, records.age_at_maturity, records.years.size
        self.layout = Layout(**{name: (len(rows),) for name, rows in PRIORS.items()}, sds=(5,), yearly=(4, size))
        self.evidence = Evidence.none(4, size)
        self.sides = (records.later - 0.5)[:, None]
        self.decades = (records.years - records.years.mean())[:, None] / 10
        # Ringed birds pass through a class for each age before maturity, and one for adults.
        self.live = Ringed.of({self.first_class(age): each for age, each in records.live.items()}, self.age + 1, size)
        self.live.returned[0, :, 0] += records.recruited
        self.live.lost[0, :, 0] += records.ringed - records.recruited
        self.dead = Ringed.of({int(age == "adult"): each for age, each in records.dead.items()}, 2, size)
        self.has_live = bool(records.live or records.ringed.any())
        young = "nestling" in records.dead and ("nestling" in records.live or bool(records.ringed.any()))
        self.has_fidelity = np.array([young, bool(records.dead and records.live)])[:, None, None]
        self.counts = Counts(records.positive_counts, np.eye(self.age)[-1], log_count)

        before, after = (side[:-1] / side[:-1].sum() for side in (~records.later, records.later))
        self._level_and_shift = np.array([(before + after) / 2, after - before])
        self._trend = float((self.counts.values[-1] / self.counts.values[0]) ** (1 / (size - 1)))
        self.start = np.zeros((self.layout.size, 1))
        start = self.layout(self.start)
        start["levels"][0] = np.log((records.fledglings.sum() + 2) / (records.females.sum() + 1))
        start["levels"][1] = -np.logaddexp(1, start["levels"][0])  # so that a pair has under one yearling
        start["immigration"][0], start["recovery"][0], start["fidelity"][:] = self._trend, -2, 1

    def first_class(self, age: str) -> int:
        """The class of the live records in which a "nestling" or an "adult" is released."""
        return 0 if age == "nestling" else self.age

    def tuned(self, position: Floats) -> Self:
        rates, model = self.rates(position), copy.copy(self)
        model.evidence = Evidence.at(rates.yearly.links, lambda links: self._records(links, rates.parameters)[1])
        model.start = position.copy()
        self.layout(model.start)["yearly"][:] = 0
        return model

    def named(self, position: Floats) -> dict[str, Floats]:
        rates = self.rates(position)
        found = {"net_immigration": rates.parameters["immigration"], "yearly_sds": rates.sds.values}
        for index, name in enumerate(("productivity", "first_year_survival", "adult_survival")):
            found[name] = np.array([rates.parameters[part][index] for part in ("levels", "shifts")])
        optional = {
            "recapture": (
                self.has_live,
                np.vstack([rates.parameters["levels"][3], rates.parameters["first_recapture"]]),
            ),
            "recovery": (self.records.dead, rates.parameters["recovery"]),
            "fidelity": (self.has_fidelity.any(), rates.parameters["fidelity"]),
        }
        return found | {name: values for name, (used, values) in optional.items() if used}

    def rates(self, position: Floats) -> Rates:
        parts = self.layout(position)
        sds = HalfNormal(parts["sds"], _SD_UNITS, SD_PRIORS)
        yearly = YearEffects(parts["yearly"], self.means(parts), sds.values[:4, None], self.evidence)
        productivity, survival = np.exp(yearly.links[0]), scipy.special.expit(yearly.links[1:3])
        fidelity = self._fidelity(parts)
        apparent = survival * fidelity
        local = apparent[1] + productivity * apparent[0] / 2 * (apparent[1] / self._trend) ** (self.age - 1)
        immigration = parts["immigration"] - self._level_and_shift @ local[:-1]
        parameters = {name: parts[name] for name in PRIORS} | {"immigration": immigration}
        mean_immigration = immigration[0] + immigration[1] * self.sides
        return Rates(parameters, sds, yearly, productivity, survival, fidelity, apparent, mean_immigration)

    def means(self, parameters: dict[str, Floats]) -> Floats:
        """The links of the four yearly rates without their year effects."""
        means = np.repeat(parameters["levels"][:, None], self.sides.size, axis=1)
        means[:3] += parameters["shifts"][:, None] * self.sides
        return means

    def _fidelity(self, parameters: dict[str, Floats]) -> Floats:
        return np.where(self.has_fidelity, scipy.special.expit(parameters["fidelity"])[:, None], 1)

    def live_rates(self, links: Floats, parameters: dict[str, Floats]) -> tuple[Floats, Floats]:
        """Apparent survival and the chance of capture at the end of the step, by class, year and chain."""
        survival = (scipy.special.expit(links[1:3]) * self._fidelity(parameters))[[0] + [1] * self.age]
        recapture, first = np.zeros_like(survival), parameters["first_recapture"] - parameters["levels"][3]
        recapture[-2:] = scipy.special.expit([links[3] + first, links[3]]) * self.records.searched[:, None]
        return survival, recapture

    def dead_rates(self, links: Floats, parameters: dict[str, Floats]) -> tuple[Floats, Floats]:
        """Survival by class, and the chance that a dead bird is reported. None is after the last year."""
        recovery = scipy.special.expit(parameters["recovery"][0] + parameters["recovery"][1] * self.decades)
        recovery[-1] = 0
        return scipy.special.expit(links[1:3]), recovery

    def life_cycle(self, rates: Rates) -> LifeCycle:
        steps, chains = self.sides.size - 1, rates.productivity.shape[1]
        recruitment = np.zeros((self.age, steps, chains))
        recruitment[-1] = (rates.productivity * rates.apparent[0])[:-1] / 2
        levels = rates.parameters["levels"]
        first_year, adult = scipy.special.expit(levels[1:3]) * rates.fidelity[:, 0]
        first = np.exp(levels[0]) / 2 * first_year * adult ** np.arange(self.age)[:, None]
        first[-1] = 1
        first *= self.counts.values[0] * np.exp(FIRST_YEAR_SD**2 / 2)
        return LifeCycle(
            survival=np.broadcast_to(rates.apparent[1, :-1], recruitment.shape),
            recruitment=recruitment,
            arrivals=np.zeros((steps, chains)),
            net_immigration=rates.mean_immigration[:-1],
            immigration_variance=rates.sds.values[4] ** 2,
            first_mean=first,
            first_covariance=np.eye(self.age)[..., None] * first**2 * np.expm1(FIRST_YEAR_SD**2),
            count_error=np.repeat(self.records.error_variances[:, None], chains, axis=1),
        )

    def __call__(self, position: Floats) -> tuple[Floats, Floats]:
        rates, gradient = self.rates(position), np.zeros_like(position)
        by = self.layout(gradient)
        value, by_links, by_parameters = self._records(rates.yearly.links, rates.parameters)
        for name, prior in PRIORS.items():
            scaled = (rates.parameters[name] - prior[:, :1]) / prior[:, 1:]
            value -= (scaled**2).sum(axis=0) / 2
            by[name] += by_parameters.get(name, 0) - scaled / prior[:, 1:]

        cycle = self.life_cycle(rates)
        of_counts, by_cycle = Filter(cycle, self.counts).likelihood()
        by["immigration"] += [by_cycle.net_immigration.sum(axis=0), self.sides[:-1, 0] @ by_cycle.net_immigration]
        # From here on, gradients are by the logarithms of the rates, in which the life cycle is a sum of products.
        by_local, adult = -self._level_and_shift.T @ by["immigration"], rates.apparent[1, :-1]
        by_matured = by_local * cycle.recruitment[-1] * (adult / self._trend) ** (self.age - 1)
        by_young = by_cycle.recruitment[-1] * cycle.recruitment[-1] + by_matured
        by_survival = np.array(
            [by_young, (by_cycle.survival.sum(axis=0) + by_local) * adult + (self.age - 1) * by_matured]
        )
        by_links[0, :-1] += by_young
        by_links[1:3, :-1] += by_survival * (1 - rates.survival[:, :-1])
        by_first = by_cycle.first_mean * cycle.first_mean
        by_first = (by_first + 2 * (by_cycle.first_covariance * cycle.first_covariance).sum(axis=1))[:-1]
        by_first_survival = np.array([by_first.sum(axis=0), np.arange(self.age - 1) @ by_first])
        by["levels"][0] += by_first_survival[0]
        by["levels"][1:3] += by_first_survival * scipy.special.expit(-rates.parameters["levels"][1:3])
        by["fidelity"] += (by_survival.sum(axis=1) + by_first_survival) * (1 - rates.fidelity[:, 0])

        by["yearly"][:], by_means, by_sds = rates.yearly.gradient(by_links)
        by["levels"] += by_means.sum(axis=1)
        by["shifts"] += self.sides[:, 0] @ by_means[:3]
        by_immigration_sd = 2 * rates.sds.values[4] * by_cycle.immigration_variance
        by["sds"][:] = rates.sds.gradient(np.vstack([by_sds.sum(axis=1), by_immigration_sd]))
        return value + of_counts + rates.yearly.log_prior + rates.sds.log_prior, gradient

    def _records(self, links: Floats, parameters: dict[str, Floats]) -> tuple[Floats, Floats, dict[str, Floats]]:
        """The log likelihood of all but the counts, and its gradients by the links and by the other parameters."""
        by_links, by = np.zeros_like(links), {}
        value, by_links[0] = broods(self.records.fledglings, self.records.females, links[0])
        if self.has_live:
            survival, recapture = self.live_rates(links, parameters)
            found, by_survival, by_recapture = self.live.recaptured(survival, recapture)
            value += found
            by_logs = np.array([by_survival[0], by_survival[1:].sum(axis=0)]) * survival[:2]
            by_links[1:3] += by_logs * scipy.special.expit(-links[1:3])
            by["fidelity"] = by_logs.sum(axis=1) * (1 - self._fidelity(parameters)[:, 0])
            by_logits = (by_recapture * recapture * (1 - recapture))[-2:]
            by_links[3] = by_logits.sum(axis=0)
            by["first_recapture"] = by_logits[0].sum(axis=0)
            by["levels"] = -np.eye(4)[:, 3:] * by["first_recapture"]
        if self.records.dead:
            survival, recovery = self.dead_rates(links, parameters)
            found, by_survival, by_recovery = self.dead.recovered(survival, recovery)
            value += found
            by_links[1:3] += by_survival * survival * (1 - survival)
            by_logits = by_recovery.sum(axis=0) * recovery * (1 - recovery)
            by["recovery"] = np.array([by_logits.sum(axis=0), self.decades[:, 0] @ by_logits])
        return value, by_links, by
