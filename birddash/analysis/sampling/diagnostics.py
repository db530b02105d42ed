"""Whether the draws can be trusted, in numbers and in words."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from birddash.data.arrays import Floats

RHAT_LIMIT = 1.02
COMFORTABLE_ESS = 400
_MOST_DIVERGENT = 0.01  # as a share of the draws


@dataclass(frozen=True)
class Convergence:
    """Whether a sampler's draws can be trusted.

    Attributes
    ----------
    converged, verdict
        Whether every R̂ is below 1.02, and the same in words.
    max_rhat
        The worst R̂. None where a chain never moved.
    min_ess, slowest
        The smallest effective sample size, and the parameter that has it.
    divergences
        The number of divergent steps.
    chains, draws
        The number of chains, and of the draws of them all.
    rhat, ess
        R̂ and the effective sample size of each parameter. An array of parameters has its worst.
    """

    converged: bool
    verdict: str
    max_rhat: float | None
    min_ess: float
    slowest: str
    divergences: int
    chains: int
    draws: int
    rhat: dict[str, float]
    ess: dict[str, float]


def warnings_of(found: Convergence | None) -> tuple[str, ...]:
    """The caveat of a first look, which has no chains, or of chains that disagree or diverged often."""
    if found is None:
        return (
            "First look: this is a Laplace approximation, not the full posterior. Its intervals may be too narrow.",
        )
    return () if found.converged and found.divergences <= _MOST_DIVERGENT * found.draws else (found.verdict,)


def diagnose(draws: Mapping[str, ArrayLike], divergences: int = 0) -> Convergence:
    """Rank-normalised split R̂ and bulk effective sample size (Vehtari et al. 2021) of arrays (chain, draw, ...).

    ArviZ gives the same numbers, but loading it would take a quarter of a fit's time.
    """
    rhat, ess = {}, {}
    for name, values in draws.items():
        array = np.asarray(values, dtype=float)
        chains, length = array.shape[:2]
        array = array.reshape(chains, length, -1)
        if not np.isfinite(array).all() or (np.ptp(array, axis=1) == 0).any():
            rhat[name], ess[name] = float("inf"), 0.0
            continue
        halves = np.moveaxis(np.concatenate([array[:, : length // 2], array[:, -(length // 2) :]]), 2, 0)
        bulk, tails = _normal_scores(halves), _normal_scores(abs(halves - np.median(halves, (1, 2), keepdims=True)))
        rhat[name], ess[name] = float(max(_rhat(bulk).max(), _rhat(tails).max())), float(_ess(bulk).min())
    worst, slowest = max(rhat.values()), min(ess, key=ess.__getitem__)
    return Convergence(
        converged=worst < RHAT_LIMIT,
        verdict=_verdict(worst, ess[slowest], divergences, chains),
        max_rhat=worst if np.isfinite(worst) else None,
        min_ess=ess[slowest],
        slowest=slowest,
        divergences=divergences,
        chains=chains,
        draws=chains * length,
        rhat=rhat,
        ess=ess,
    )


def _normal_scores(values: Floats) -> Floats:
    """This and the next two take arrays shaped (quantity, chain, draw)."""
    flat = values.reshape(len(values), -1)
    scores, size = np.empty_like(flat), flat.shape[1]
    np.put_along_axis(scores, flat.argsort(axis=1), scipy.special.ndtri((np.arange(size) + 0.625) / (size + 0.25)), 1)
    return scores.reshape(values.shape)


def _rhat(values: Floats) -> Floats:
    between, within = values.mean(axis=2).var(axis=1, ddof=1), values.var(axis=2, ddof=1).mean(axis=1)
    return np.sqrt(1 - 1 / values.shape[2] + between / within)


def _ess(values: Floats) -> Floats:
    """The autocorrelations are summed in pairs while those are positive and falling (Geyer's rule)."""
    _, chains, length = values.shape
    power = abs(np.fft.rfft(values - values.mean(axis=2, keepdims=True), 2 * length)) ** 2
    covariances = np.fft.irfft(power.mean(axis=1))[:, : length - length % 2] / length
    total = covariances[:, :1] + values.mean(axis=2).var(axis=1, ddof=1, keepdims=True)
    correlations = 1 - (covariances[:, :1] * length / (length - 1) - covariances) / total
    correlations[:, 0] = 1
    pairs = np.minimum.accumulate(np.maximum(correlations[:, ::2] + correlations[:, 1::2], 0), axis=1)
    return chains * length / np.maximum(2 * pairs.sum(axis=1) - 1, 1 / np.log10(chains * length))


def _verdict(rhat: float, ess: float, divergences: int, chains: int) -> str:
    if not np.isfinite(rhat):
        return "Not converged: the sampler got stuck. Do not rely on these estimates."
    if rhat >= RHAT_LIMIT:
        return (
            f"Not converged: the {chains} chains disagree (R̂ reaches {rhat:.3f}, and should be below {RHAT_LIMIT}). "
            "Do not rely on these estimates."
        )
    words = (
        f"Converged: the {chains} chains agree (R̂ at most {rhat:.3f}), and every parameter rests on "
        f"the equivalent of at least {ess:,.0f} independent draws."
    )
    if ess < COMFORTABLE_ESS:
        words += " That is few, so the ends of the intervals are rough."
    if divergences:
        words += f" The sampler diverged in {divergences:,} of its steps, so it may have missed part of the posterior."
    return words
