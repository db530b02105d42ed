"""Studies simulated with no birddash code."""

import numpy as np
import statsmodels.api as sm

from birddash.data import Climate, Series

CROWDING = {
    "density": lambda k, e: 1.0,
    "additive": lambda k, e: 1.0,
    "ricker": lambda k, e: np.exp(-k * e),
    "beverton_holt": lambda k, e: 1 / (1 + k * e),
}


def study(random, years=40, model="additive", r=0.6, c=0.25, beta=0.008, k=0.0, sd=0.2, census_sd=0.0, record=None):
    """Counts that end in 2020, after a burn-in, and a climate record that is exactly standardised."""
    record = record or years
    weather = random.standard_normal(max(record, years + 20))
    weather = (weather - weather[-record:].mean()) / weather[-record:].std(ddof=1)
    sizes = [r / beta]
    for e in weather[-years - 20 :]:
        sizes.append(sizes[-1] * np.exp(r + c * e - beta * sizes[-1] * CROWDING[model](k, e) + random.normal(0, sd)))
    counts = np.array(sizes[-years:]) * np.exp(random.normal(0, census_sd, years))
    series = Series("Simulated", np.arange(2021 - years, 2021), counts)
    return series, Climate("temperature", np.arange(2021 - record, 2021), -3 + 2 * weather[-record:])


def apart(series, climate):
    """Without every third count, so that no change starts where another ended; and the regression on what is left."""
    first = np.arange(0, series.years.size - 1, 3)
    design = np.column_stack([np.ones(first.size), climate.standardised[first + 1], -series.counts[first]])
    regression = sm.OLS(np.log(series.counts[first + 1] / series.counts[first]), design).fit()
    return series.within(excluding=series.years[2::3]), climate, regression
