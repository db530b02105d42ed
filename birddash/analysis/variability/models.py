"""The logistic and loglinear models as lines of growth on size, and their simulation.

Counts are divided by their mean, so that nothing depends on their unit.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from birddash.analysis.core.intervals import at_crossing
from birddash.analysis.core.lines import INTERCEPT, TINY, Contrast, Line
from birddash.data.arrays import Flags, Floats, Ints

# Normal noise can ask for a negative population. A simulated one keeps this share of last year's size instead.
WORST_YEAR = 0.05
_LARGEST = 1e3  # keeps explosive trial parameters finite
_TRIALS = np.array([-12, -6, -4, -3.2, -2.4, -1.6, -0.8, 0, 2, 5, 12])[:, None]  # standard errors from the estimate


@dataclass(frozen=True)
class Model:
    strength: Contrast  # the pull towards equilibrium: r, or 1 − b
    size: Callable[[Floats], Floats]
    growth: Callable[[Floats, Floats], Floats]  # from this year's and next year's counts
    advance: Callable[[Floats, Floats], Floats]  # from size and growth


LOGISTIC = Model(
    strength=INTERCEPT,
    size=lambda counts: counts,
    growth=lambda now, then: then / now - 1,
    advance=lambda size, growth: np.minimum(size * np.maximum(1 + growth, WORST_YEAR), _LARGEST),
)
LOGLINEAR = Model(
    strength=(0.0, -1.0),
    size=np.log,
    growth=lambda now, then: np.log(then / now),
    advance=lambda size, growth: np.clip(size + growth, -_LARGEST, _LARGEST),
)


@dataclass(frozen=True)
class Regression:
    """One model fitted to the transitions of one series."""

    model: Model
    sizes: Floats
    opens_run: Flags  # true for the first transition, and for the first after each gap
    line: Line

    def refits(self, truth: Line, noise: Floats) -> Line:
        """Simulate under each of the lines in `truth`, and fit again. `noise` is transitions × replicates.

        Every unbroken run starts at its real first count. Only running sums are kept, never the paths.
        """
        intercept, slope, sd = truth.intercept, truth.slope, np.sqrt(truth.variance)
        shape = np.broadcast_shapes(np.shape(slope), noise.shape[1:])
        size, total, squares, products = np.zeros((4, *shape))
        shocks = noise - noise.mean(axis=0)
        for start, opens, draw, shock in zip(self.sizes, self.opens_run, noise, shocks, strict=True):
            if opens:
                size = np.full(shape, start)
            total += size
            squares += size * size
            products += size * shock
            size = self.model.advance(size, intercept + slope * size + sd * draw)
        rows = len(noise)
        x_mean = total / rows
        x_squares = np.maximum(squares - total * x_mean, 1e-14 * squares + TINY)
        unexplained = np.maximum((shocks * shocks).sum(axis=0) - products**2 / x_squares, 1e-12)
        y_mean = intercept + slope * x_mean + sd * noise.mean(axis=0)
        return Line(
            rows, x_mean, y_mean, x_squares, slope + sd * products / x_squares, sd**2 * unexplained / (rows - 2)
        )

    def plausible(self, noise: Floats) -> Line:
        """For each column of noise, the true line that it would have turned into the fitted one.

        A short series overstates the pull towards equilibrium, and the more so the weaker that is, so a bootstrap at
        the estimate alone covers too rarely. Quantiles of these lines invert the bootstrap at each trial pull.
        """
        line, contrast = self.line, self.model.strength
        pulls = line.value(contrast) + line.error(contrast) * _TRIALS
        trials = line.restricted(contrast, pulls)
        refits = self.refits(trials, noise)
        # A column's t jumps about near a random walk, so each keeps the rank that it has at the estimate.
        t = refits.t(contrast, pulls)
        matched = at_crossing(np.sort(t)[:, t[_TRIALS.ravel() == 0][0].argsort().argsort()] + _TRIALS)
        variance = line.variance * matched(trials.variance / refits.variance)
        pull = matched(np.broadcast_to(pulls, refits.slope.shape))
        y_mean = line.y_mean - np.sqrt(variance) * noise.mean(axis=0)
        slope = (y_mean - pull) / line.x_mean if contrast == INTERCEPT else -pull
        return replace(line, y_mean=y_mean, slope=slope, variance=variance)


def regress(model: Model, counts: Floats, starts: Ints) -> Regression:
    """Fit to the transitions from each of the positions `starts` to the next."""
    sizes = model.size(counts[starts])
    line = Line.fit(sizes, model.growth(counts[starts], counts[starts + 1]))
    return Regression(model, sizes, np.diff(starts, prepend=-2) > 1, line)
