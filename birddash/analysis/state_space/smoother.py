"""Joint draws of the states in every year, backwards from the last, with the years of steps and wild counts."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from birddash.analysis.state_space.counts import Counts
from birddash.analysis.state_space.filter import (
    EFFECT,
    LEVEL,
    PASSING,
    SLOPE,
    STEP,
    TINY_VAR,
    USUAL,
    WILD,
    Filtered,
    Parameters,
    Year,
    condition,
)
from birddash.data.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class History:
    """One draw for each cell, as years × cells, on the log scale. A step in a gap is put at the count that ends it."""

    level: Floats
    slope: Floats
    passing: Floats
    step: Flags
    wild: Flags
    effect: Floats  # of the weather, by cell


class NextLevel(NamedTuple):
    value: Floats  # less the pull towards the mean log count
    noise: Floats  # a variance
    retained: Floats  # the share of this year's level that is in it


def draw_history(
    counts: Counts, parameters: Parameters, filtered: Filtered, random: np.random.Generator, which: Ints
) -> History:
    """Draws for the years that the filter kept, and for the cells that `which` picks along the last axis."""
    parameters, last = parameters.take(which), len(counts) - 1
    final = filtered.years[-1].take(which)
    states = np.empty((len(filtered.years), *final.mean.shape))
    cases = np.empty((len(states), *final.mean.shape[1:]), int)
    states[-1], cases[-1] = _draw_year(final, counts.step_var[last], None, random)
    # No later count shows a wild last one to be a mistake, so it is taken as a real change that will pass.
    unexplained = final.observed[-1] - states[-1, LEVEL] - states[-1, PASSING]
    shock = (cases[-1] == WILD) * unexplained * counts.wild_var[last] / final.noise[-1]
    retained, towards = 1 - parameters.pull, parameters.pull * counts.centre
    for back in range(2, len(states) + 1):
        year, later = len(counts) - back, states[1 - back].copy()
        known = filtered.years[-back].take(which)
        mean, covariance = known.mean, known.covariance
        if counts.weather is not None:
            push = counts.weather[year + 1] * later[EFFECT]
            later[LEVEL] -= parameters.lasting * push
            later[PASSING] -= (1 - parameters.lasting) * push
            _observe(mean, covariance, EFFECT, 1.0, later[EFFECT], 0.0)
        passing_var = parameters.passing_var + parameters.chance * counts.per_bird[year + 1]
        _observe(mean, covariance, SLOPE, parameters.damping, later[SLOPE], parameters.slope_var)
        _observe(mean, covariance, PASSING, parameters.persistence, later[PASSING], passing_var)
        level_var = parameters.level_var + (cases[1 - back] == STEP) * counts.step_var[year + 1] + TINY_VAR
        next_level = NextLevel(later[LEVEL] - towards, level_var, retained)
        states[-back], cases[-back] = _draw_year(known, counts.step_var[year], next_level, random)
    states[-1, PASSING] += shock
    effect = np.zeros(shock.shape) if counts.weather is None else states[-1, EFFECT]
    return History(states[:, LEVEL], states[:, SLOPE], states[:, PASSING], cases == STEP, cases == WILD, effect)


def _draw_year(
    year: Year, step_var: Floats, next_level: NextLevel | None, random: np.random.Generator
) -> tuple[Floats, Ints]:
    """The case and the states, given the count and the next year's level. In place."""
    mean, covariance, observed, noise = year.mean, year.covariance, year.observed[USUAL], year.noise[USUAL]
    case = np.full(noise.shape, USUAL)
    if len(year.noise) > 1:
        case = _draw_case(year, step_var, next_level, random)
        observed, noise = case.choose(year.observed), case.choose(year.noise)
        covariance[LEVEL, LEVEL] += (case == STEP) * step_var
    if next_level is not None:
        _observe_sum(mean, covariance, SLOPE, *next_level)
    _observe_sum(mean, covariance, PASSING, observed, noise)
    for state, normal in enumerate(random.standard_normal(mean.shape)):  # Cholesky's factor, a column at a time
        column = covariance[state, state:] / np.sqrt(np.maximum(covariance[state, state], TINY_VAR**1.5))
        mean[state:] += column * normal
        covariance[state + 1 :, state + 1 :] -= column[1:] * column[1:, None]
    return mean, case


def _draw_case(year: Year, step_var: Floats, next_level: NextLevel | None, random: np.random.Generator) -> Ints:
    mean, covariance = year.mean, year.covariance
    steps = np.zeros(year.noise.shape)
    steps[STEP] = step_var
    with_size = covariance[LEVEL] + covariance[PASSING]
    surprise = year.observed - (mean[LEVEL] + mean[PASSING])
    spread, logs = with_size[LEVEL] + with_size[PASSING] + steps + year.noise, year.weight
    if next_level is not None:
        with_next = covariance[LEVEL] + covariance[SLOPE]  # no model has both steps and a pull
        next_surprise = next_level.value - mean[LEVEL] - mean[SLOPE]
        next_spread = with_next[LEVEL] + with_next[SLOPE] + next_level.noise + steps
        shared = with_next[LEVEL] + with_next[PASSING] + steps
        surprise = surprise - shared / next_spread * next_surprise
        spread = np.maximum(spread - shared * shared / next_spread, TINY_VAR)
        logs = logs - 0.5 * (np.log(next_spread) + next_surprise * next_surprise / next_spread)
    logs = logs - 0.5 * (np.log(spread) + surprise * surprise / spread)
    usual, step, wild = np.exp(logs - logs.max(axis=0))
    chosen = random.random(usual.shape) * (usual + step + wild)
    return (chosen > usual).astype(int) + (chosen > usual + step)


def _observe(mean: Floats, covariance: Floats, state: int, times: Any, value: Floats, noise: Any) -> None:
    """Condition, in place, on a noisy multiple of one state."""
    shared = times * covariance[state]
    condition(mean, covariance, shared, value - times * mean[state], times * shared[state] + noise + TINY_VAR)


def _observe_sum(mean: Floats, covariance: Floats, state: int, value: Floats, noise: Floats, times: Any = 1.0) -> None:
    """Condition, in place, on the noisy sum of a multiple of the level and another state."""
    shared = times * covariance[LEVEL] + covariance[state]
    surprise = value - times * mean[LEVEL] - mean[state]
    condition(mean, covariance, shared, surprise, times * shared[LEVEL] + shared[state] + noise)
