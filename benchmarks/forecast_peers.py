"""The peers of `forecast_skill`, each run by another interpreter: python forecast_peers.py NAME < CASES > QUANTILES

A case is [years, counts, years ahead]. Its answer is the five quantiles of the log count in each year ahead.
"""

import json
import sys

import numpy as np


def released(years, counts, ahead):
    from birddash.analysis import fit_state_space
    from birddash.data import Series

    fit = fit_state_space(Series("", np.array(years), np.array(counts)), ahead=ahead)
    return np.log([list(vars(each).values()) for each in fit.forecast.values()])


def statsforecast(name, years, counts, ahead):
    """It takes no gaps, so they are filled along a line."""
    from statsforecast import models

    logs = np.interp(np.arange(years[0], years[-1] + 1), years, np.log(counts))
    found = getattr(models, name)().forecast(logs, ahead, level=[50, 95])
    return np.column_stack([found[key] for key in ("lo-95", "lo-50", "mean", "hi-50", "hi-95")])


if __name__ == "__main__":
    (peer,), cases = sys.argv[1:], json.load(sys.stdin)
    answers = [released(*case) if peer == "released" else statsforecast(peer, *case) for case in cases]
    json.dump([each.tolist() for each in answers], sys.stdout)
