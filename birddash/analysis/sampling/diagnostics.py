"""Whether the draws can be trusted, in numbers and in words."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

RHAT_LIMIT = 1.02
COMFORTABLE_ESS = 400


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
        The number of divergent steps. None for a sampler that cannot diverge.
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
    divergences: int | None
    chains: int
    draws: int
    rhat: dict[str, float]
    ess: dict[str, float]


def diagnose(draws: Mapping[str, ArrayLike], divergences: int | None = None) -> Convergence:
    """Rank-normalised R̂ and bulk effective sample size, from arrays shaped (chain, draw, ...)."""
    from arviz_stats.base import array_stats  # type: ignore[attr-defined]  # takes two seconds to load

    rhat, ess = {}, {}
    for name, values in draws.items():
        array = np.asarray(values, dtype=float)
        chains, length = array.shape[:2]
        array = array.reshape(chains, length, -1)
        if not np.isfinite(array).all() or (np.ptp(array, axis=1) == 0).any():
            rhat[name], ess[name] = float("inf"), 0.0
            continue
        rhat[name] = float(np.max(array_stats.rhat(array, chain_axis=0, draw_axis=1)))
        ess[name] = float(np.min(array_stats.ess(array, chain_axis=0, draw_axis=1)))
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


def _verdict(rhat: float, ess: float, divergences: int | None, chains: int) -> str:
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
