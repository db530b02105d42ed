"""The Kalman filter and smoother, for many values of the parameters at once.

The linear effects (s, and that of climate) are not carried as states. The mean of X is kept as a linear function of
them, and they are integrated out at the end (the augmented filter), which leaves only scalar variances in the loop.
"""

from dataclasses import dataclass

import numpy as np

from birddash.analysis.state_space.special_cases.model import FIRST_SIZE_SD, Observations, Parameters
from birddash.data.arrays import Flags, Floats

_YEARS_A_LOGARITHM = 8  # a logarithm costs as much as the rest of a year, and a product of eight cannot overflow
_NEWTON_STEPS = 30
_NEWTON_TOLERANCE = 1e-5
_SWAMPED = 1e12
_LONGEST_STEP = 2.0
_LARGEST_SHIFT = 2.0


@dataclass(frozen=True, eq=False)
class Filtered:
    """The last axis of every array is that of the parameters. Effects are in units of their prior sd."""

    log_likelihood: Floats
    effects: list[tuple[Floats, Floats]]  # each one's regression on 1 and those before it, and its residual sd
    means: Floats  # years × (1 + effects): of X given the counts so far, as a constant and a weight for each effect
    variances: Floats  # years; empty, as is `means`, unless they were to be kept


def log_likelihood(data: Observations, parameters: Parameters) -> Floats:
    """Exact for counts above zero, and by Laplace's approximation for Poisson counts."""
    if data.birds is None:
        return _gaussian_filter(data, parameters, data.logs, data.error_variance, keep=False).log_likelihood
    mode, converged = _poisson_mode(data, parameters, data.birds)
    expected, working, filtered = _linearised(data, parameters, data.birds, mode, 0.0)
    poisson = data.birds[:, None] * np.log(expected) - expected  # less ln count!, which no model changes
    normal = (np.log(expected / (2 * np.pi)) - expected * (working - mode) ** 2) / 2
    found = filtered.log_likelihood + (poisson - normal)[data.counted].sum(axis=0)
    # The search fails, or rounding swamps the sum, only where the counts flatly contradict the parameters.
    return np.where(converged & (normal.min(axis=0) > -_SWAMPED), found, -np.inf)


def run_filter(data: Observations, parameters: Parameters) -> Filtered:
    """The filter, ready for `smooth`.

    The mode of a small Poisson count's log mean lies above the bulk of its posterior. So the normal observations are
    centred by the variational rule: with the expected count exp(mean + variance / 2), not exp(mode).
    """
    if data.birds is None:
        return _gaussian_filter(data, parameters, data.logs, data.error_variance, keep=True)
    mode, _ = _poisson_mode(data, parameters, data.birds)
    expected, _, filtered = _linearised(data, parameters, data.birds, mode, 0.0)
    pull = _pull(data, parameters, expected)
    shift = ((1 - pull) ** 2 * _smoothed_variances(parameters, filtered) + pull / expected) / 2
    shift = np.minimum(shift, _LARGEST_SHIFT)
    mode, _ = _poisson_mode(data, parameters, data.birds, shift, mode)
    return _linearised(data, parameters, data.birds, mode, shift)[2]


def smooth(
    data: Observations, parameters: Parameters, filtered: Filtered, random: np.random.Generator | None = None
) -> tuple[Floats, Floats]:
    """A joint draw of X in every year and of the effects. Without `random`, their means."""
    weights = np.ones((len(filtered.effects) + 1, len(parameters)))
    for place, (regression, sd) in enumerate(filtered.effects, 1):
        weights[place] = (regression * weights[:place]).sum(axis=0)
        if random is not None:
            weights[place] += sd * random.standard_normal(sd.size)
    states = np.einsum("tjn,jn->tn", filtered.means, weights)
    persistence, process = 1 - parameters.gamma, parameters.sigma_p**2
    last = len(states) - 1
    if random is not None:
        states[last] += np.sqrt(filtered.variances[last]) * random.standard_normal(len(parameters))
    for year in range(last - 1, -1, -1):
        variance = filtered.variances[year]
        share = variance / (persistence * persistence * variance + process)
        surprise = states[year + 1] - persistence * states[year] - data.inputs[year + 1] @ weights[1:]
        states[year] += share * persistence * surprise
        if random is not None:
            states[year] += np.sqrt(share * process) * random.standard_normal(share.size)
    return states, weights[1:]


def _gaussian_filter(data: Observations, parameters: Parameters, logs: Floats, noise: Floats, keep: bool) -> Filtered:
    """`logs` and `noise` are by year, or years × parameters."""
    cells, (years, effects) = len(parameters), data.inputs.shape
    persistence, process, error = 1 - parameters.gamma, parameters.sigma_p**2, parameters.sigma_y**2
    squared = persistence * persistence
    mean, variance = np.zeros((1 + effects, cells)), np.full(cells, FIRST_SIZE_SD**2)
    mean[0] = data.logs[0]
    products, log_determinant = np.zeros((1 + effects, 1 + effects, cells)), np.zeros(cells)
    means, variances = np.empty((years * keep, 1 + effects, cells)), np.empty((years * keep, cells))
    precisions = np.ones(cells)
    for year in range(years):
        if year:
            mean *= persistence
            mean[1:] += data.inputs[year, :, None]
            variance *= squared
            variance += process
        if data.counted[year]:
            counting = error + noise[year]
            precision = 1 / (variance + counting)
            mean[0] -= logs[year]  # now the innovation, negated
            products += mean[:, None] * (mean * precision)
            precisions *= precision
            retained = counting * precision
            mean *= retained
            mean[0] += logs[year]
            variance *= retained
        if (years - 1 - year) % _YEARS_A_LOGARITHM == 0:
            log_determinant -= np.log(precisions)
            precisions.fill(1)
        if keep:
            means[year], variances[year] = mean, variance
    conditionals: list[tuple[Floats, Floats]] = []
    for place in range(effects, 0, -1):
        precision, cross = 1 + products[place, place], products[place, :place]
        products[:place, :place] -= cross[:, None] * (cross / precision)
        log_determinant += np.log(precision)
        conditionals.insert(0, (-cross / precision, precision**-0.5))
    constant = data.counted.sum() * np.log(2 * np.pi)
    return Filtered(-(constant + log_determinant + products[0, 0]) / 2, conditionals, means, variances)


def _smoothed_variances(parameters: Parameters, filtered: Filtered) -> Floats:
    """Of X in each year, given all the counts and the effects."""
    persistence, process, variances = 1 - parameters.gamma, parameters.sigma_p**2, filtered.variances.copy()
    for year in range(len(variances) - 2, -1, -1):
        share = variances[year] / (persistence * persistence * variances[year] + process)
        variances[year] = share * process + (share * persistence) ** 2 * variances[year + 1]
    return variances


def _linearised(
    data: Observations, parameters: Parameters, birds: Floats, at: Floats, shift: Floats | float
) -> tuple[Floats, Floats, Filtered]:
    """The expected counts at these log means, the normal observations that stand in for them, and their filter."""
    expected = np.exp(at + shift + data.centre - np.log(data.one_bird))
    working = at + birds[:, None] / expected - 1
    noise = data.error_variance[:, None] + 1 / expected
    return expected, working, _gaussian_filter(data, parameters, working, noise, keep=True)


def _pull(data: Observations, parameters: Parameters, expected: Floats) -> Floats:
    """How far a count's log mean lies from X towards its normal observation."""
    error = data.error_variance[:, None] + parameters.sigma_y**2
    return error / (error + 1 / expected)


def _poisson_mode(
    data: Observations, parameters: Parameters, birds: Floats, shift: Floats | float = 0.0, start: Floats | None = None
) -> tuple[Floats, Flags]:
    """The most probable log mean of each count, by Newton's method, and where that converged."""
    mode = np.repeat(data.logs[:, None], len(parameters), axis=1) if start is None else start.copy()
    moving, shift = np.arange(len(parameters)), np.broadcast_to(shift, mode.shape)
    for _ in range(_NEWTON_STEPS):
        cells, at = parameters[moving], mode[:, moving]
        expected, working, filtered = _linearised(data, cells, birds, at, shift[:, moving])
        states = smooth(data, cells, filtered)[0]
        target = states + (working - states) * _pull(data, cells, expected)
        step = (target - at).clip(-_LONGEST_STEP, _LONGEST_STEP) * data.counted[:, None]
        mode[:, moving] += step
        # The error left in the log likelihood is about expected · step⁶, so a large count needs a smaller step.
        squared = step * step
        moving = moving[(squared * squared * squared * (1 + expected)).max(axis=0) > _NEWTON_TOLERANCE]
        if not moving.size:
            break
    return mode, ~np.isin(np.arange(len(parameters)), moving)
