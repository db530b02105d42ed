"""Climate models' runs, put on the scale of the observed standardised climate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.results import Interval
from birddash.data.arrays import Floats, Ints
from birddash.data.climate import HIGH_EMISSIONS, Climate, Ensemble, ensemble_of, is_monthly_ensemble, is_temperature
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.pathways import global_warming
from birddash.data.window import Window

FEWEST_SHARED_YEARS = 10
_FEW_MEMBERS = 30  # under which each year has too few values to stand for its weather
_FEWEST_WARMING_YEARS = 50
_TREND_YEARS = 12  # the sd of the Gaussian window that parts a member's trend from its weather


@dataclass(frozen=True, eq=False)
class Runs:
    ensemble: Ensemble  # as E
    caveats: tuple[str, ...]
    weather: Floats | None = None  # local deviations to add, for runs that have none of their own
    slope: float | None = None
    slope_interval: Interval | None = None


def matching_years(climate: Climate, ensemble: Ensemble) -> Ints:
    """The observed years on which runs are matched to the record: the baseline's, else any. Empty if too few."""
    for years in (climate.baseline_years, climate.years):
        shared = np.intersect1d(years, ensemble.years)
        if shared.size >= FEWEST_SHARED_YEARS:
            return shared
    return shared[:0]


def ensemble_runs(climate: Climate, ensemble: Ensemble, pooled: bool, reshuffle: bool | None = None) -> Runs:
    """Give each member the record's mean and sd over the years that both have, which removes the model's bias.

    For a member that spans the baseline, that is to standardise it on its own baseline.
    """
    years = matching_years(climate, ensemble)
    observed = climate.in_winters(years)
    scaled, unmatched = {}, 0
    for name, values in ensemble.scenarios.items():
        past = ensemble.in_winters(name, years)
        matched = np.isfinite(past).sum(axis=1) >= FEWEST_SHARED_YEARS
        scaled[name] = (values - climate.mean) / climate.sd
        unmatched += int((~matched).sum())
        if matched.any():
            mean, sd = _moments(past[matched])
            if (sd <= 1e-12 * np.abs(mean)).any():
                raise DataError(f"A member of the scenario {name} is the same in every year of the baseline.")
            if pooled:
                mean, sd = mean.mean(keepdims=True), sd.mean(keepdims=True)
            target_mean, target_sd = _moments(np.where(np.isfinite(past[matched]), observed, np.nan))
            scaled[name][matched] = target_mean + target_sd * (values[matched] - mean) / sd
    caveats, weather = [], None
    if has_few_members(ensemble) if reshuffle is None else reshuffle:
        scaled, weather = _trends_and_weather(scaled)
        caveats.append("Reshuffled weather has no runs of like years, and its variance does not change.")
    if unmatched:
        caveats.append(
            f"{unmatched} ensemble members share under {FEWEST_SHARED_YEARS} years with the record, so their bias "
            f"cannot be removed: their values are taken to be in the units of {climate.name}."
        )
    return Runs(Ensemble(ensemble.years, scaled), tuple(caveats), weather)


def has_few_members(ensemble: Ensemble) -> bool:
    return min(map(len, ensemble.scenarios.values())) < _FEW_MEMBERS


def _trends_and_weather(scenarios: dict[str, Floats]) -> tuple[dict[str, Floats], Floats]:
    """Each member's local linear trend, and the deviations of all members from theirs."""
    offsets = np.arange(-3 * _TREND_YEARS, 3 * _TREND_YEARS + 1)
    window = np.exp(-((offsets / _TREND_YEARS) ** 2) / 2)

    def summed(rows: Floats, power: int) -> Floats:
        return scipy.ndimage.correlate1d(rows, window * offsets**power, mode="constant")

    trends, deviations = {}, []
    for name, values in scenarios.items():
        known = np.isfinite(values)
        weight, first, second = (summed(known.astype(float), power) for power in range(3))
        total, moment = (summed(np.where(known, values, 0), power) for power in range(2))
        determinant = weight * second - first**2
        fitted = known & (determinant > 1e-6)
        trends[name] = np.divide(second * total - first * moment, determinant, out=values.copy(), where=fitted)
        # A trend leans towards each of its own values, by that value's leverage.
        leverage = second[fitted] / determinant[fitted]
        deviations.append((values - trends[name])[fitted] / np.sqrt((1 - leverage).clip(0.1)))
    weather = np.concatenate(deviations)
    if weather.size < FEWEST_SHARED_YEARS:
        raise DataError("The ensemble has too few years to tell its trend from its weather. Switch reshuffling off.")
    return trends, weather - weather.mean()


def closest_variable(climates: Sequence[Climate], ensemble: Ensemble) -> str:
    """The observed variable that an ensemble most resembles in level and spread. Its file does not name one."""
    values = np.concatenate([each[np.isfinite(each)] for each in ensemble.scenarios.values()])
    mean, sd = values.mean(), values.std()
    return min(climates, key=lambda each: np.hypot(each.mean - mean, each.sd - sd) / (each.sd + sd)).name


def ensemble_for(
    climates: Sequence[Climate], dataset: Dataset, source: str | None
) -> tuple[Ensemble | None, tuple[str, ...]]:
    """The ensemble if it goes with the first of the climates, or if `source` insists on it; and any caveat."""
    climate = climates[0]
    if is_monthly_ensemble(dataset):
        try:
            return ensemble_of(dataset, climate), ()
        except DataError as misfit:
            if source == "ensemble":
                raise
            return None, () if source else (f"The ensemble is not used. {misfit}",)
    if source not in (None, "ensemble"):
        return None, ()
    ensemble = ensemble_of(dataset)
    if isinstance(climate.season, Window):
        doubt = f"The ensemble has one value a year, which need not be of {climate.season},"
    elif (resembled := closest_variable(climates, ensemble)) != climate.name:
        doubt = f"The ensemble resembles {resembled} more than {climate.name},"
    else:
        return ensemble, ()
    return (ensemble, (f"{doubt} and is used all the same.",)) if source else (None, (f"{doubt} and is not used.",))


def local_warming(ensemble: Ensemble | None) -> float | None:
    """Local °C for each global °C: the slope of a place's high-emission runs on the globe's under SSP5-8.5.

    None unless the ensemble says that it is of temperature under that pathway.
    """
    if ensemble is None or not is_temperature(ensemble.variable) or HIGH_EMISSIONS not in ensemble.scenarios:
        return None
    warming = global_warming()
    years = np.intersect1d(ensemble.years, warming.years)
    local = ensemble.in_winters(HIGH_EMISSIONS, years)
    if np.isfinite(local).any(axis=0).sum() < _FEWEST_WARMING_YEARS:
        return None
    local = local[np.isfinite(local).sum(axis=1) > 1]
    world = np.where(np.isfinite(local), np.nanmean(warming.in_winters("ssp585", years), axis=0), np.nan)
    world, local = (each - np.nanmean(each, axis=1, keepdims=True) for each in (world, local))
    return round(float(np.nansum(world * local) / np.nansum(world**2)), 2)


def pathway_runs(climate: Climate, warming_factor: float | None, ensemble: Ensemble | None = None) -> Runs:
    """Each model's global warming times the local factor, from the observed level in the years that both have."""
    warming = global_warming()
    years = matching_years(climate, warming)
    if not years.size:
        raise DataError(
            f"The pathways start in {warming.years[0]}, and need {FEWEST_SHARED_YEARS} observed years since then. "
            "Set your own trend instead."
        )
    own = local_warming(ensemble) if warming_factor is None else None
    if warming_factor is None:
        warming_factor = 1.0 if own is None else own
    level = climate.in_winters(years).mean()
    scaled = {
        name: level + warming_factor * (values - _moments(warming.in_winters(name, years))[0]) / climate.sd
        for name, values in warming.scenarios.items()
    }
    slope, (low, high), residuals = _on_global_mean(climate, warming)
    basis = "" if own is None else ", as in the climate models for this place"
    caveats = [
        f"The local temperature is assumed to rise {warming_factor:g} °C for each global °C{basis}. In the record it "
        f"rose {slope:.1f} °C (95% interval {low:.1f} to {high:.1f}) for each modelled global °C.".replace("-", "−")
    ]
    if not is_temperature(climate.name):
        caveats.append(f"The pathways are warming in °C. They mean nothing unless {climate.name} is a temperature.")
    return Runs(Ensemble(warming.years, scaled), tuple(caveats), residuals / climate.sd, slope, (low, high))


def _moments(rows: Floats) -> tuple[Floats, Floats]:
    return np.nanmean(rows, axis=1, keepdims=True), np.nanstd(rows, axis=1, ddof=1, keepdims=True)


def _on_global_mean(climate: Climate, warming: Ensemble) -> tuple[float, tuple[float, float], Floats]:
    """The slope of the record on the models' mean global temperature, its interval, and the residuals."""
    shared = np.isin(climate.years, warming.years)
    world = np.nanmean(warming.in_winters("ssp245", climate.years[shared]), axis=0)
    fit = least_squares(np.column_stack([np.ones(world.size), world - world.mean()]), climate.values[shared])
    return float(fit.coefficients[1]), fit.intervals()[1], fit.residuals * np.sqrt(world.size / fit.freedom)
