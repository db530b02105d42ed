"""Life histories to test with, and the matrix model computed the slow and obvious way."""

import numpy as np
from hypothesis import strategies as st
from scipy import integrate, special, stats

from birddash.data import LifeHistory, Rate

OWL = LifeHistory("Owl", 1, Rate(1.3, -0.6, 0.9), Rate(-0.2, -1.4, 1.1), Rate(1.3, -0.7, 0.7), (0.6, 0.2, 0.4))
GULL = LifeHistory("Gull", 4, Rate(0.2, -0.2, 0.3), Rate(0.1, -0.8, 0.5), Rate(2.8, -0.6, 0.35), (0.1, -0.5, 0.2))


def _rates(low, high):
    return st.builds(Rate, st.floats(low, high), st.floats(-2, 1), st.floats(0.02, 1.5))


any_life = st.builds(
    LifeHistory,
    st.just("Bird"),
    st.integers(1, 15),
    _rates(-2, 3),
    _rates(-4, 2),
    _rates(-2, 5),
    st.tuples(*[st.floats(-0.45, 0.45)] * 3),
)


def mean_rates(life, n):
    """Daughters, juvenile and adult survival, by adaptive integration."""

    def mean(rate, link):
        centre = rate.intercept + rate.slope * n
        return integrate.quad(lambda z: link(centre + rate.sd * z) * np.exp(-z * z / 2), -12, 12)[0] * stats.norm.pdf(0)

    return np.array(
        [mean(life.fecundity, np.exp) / 2, mean(life.juvenile, special.expit), mean(life.adult, special.expit)]
    )


def eigenvalue(age, daughters, juvenile, adult):
    matrix, yearly = np.zeros((age + 1, age + 1)), juvenile ** (1 / age)
    matrix[np.arange(1, age + 1), np.arange(age)] = yearly
    matrix[-1, -1] = adult
    matrix[0, -2:] = yearly * daughters, adult * daughters
    return np.linalg.eigvals(matrix).real.max()


def sensitivities(age, rates):
    steps = np.diag(rates * 1e-5)
    return np.array(
        [(eigenvalue(age, *rates + step) - eigenvalue(age, *rates - step)) / (2 * step.sum()) for step in steps]
    )
