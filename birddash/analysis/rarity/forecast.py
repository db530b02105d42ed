"""One plot: its true size, its population prediction interval and its risk of extinction."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from birddash.analysis.core.chunks import Simulated, simulate_in_chunks
from birddash.analysis.core.fans import quantiles
from birddash.analysis.core.intervals import TAILS, wilson
from birddash.analysis.core.readable import Result
from birddash.analysis.rarity.model import PlotModel, varies
from birddash.analysis.rarity.posterior import Posterior
from birddash.analysis.results import Interval, bulk
from birddash.analysis.rules import check_transitions, counted_in
from birddash.data.arrays import Floats, Ints
from birddash.data.errors import DataError
from birddash.data.series import Series

FAN_QUANTILES = (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)
PARAMETERS = ("s", "sigma2_p", "sigma2_y")
NO_POSTERIOR = "changes by exactly the same factor every year, so its variance cannot be estimated"
_LARGEST_LOG = 700
_PAST_DRAWS = 5000
_VALUES_A_DRAW = 16


@dataclass(frozen=True)
class PlotForecast(Result):
    """One population's fit and forecast, from `forecast_plot`.

    Attributes
    ----------
    name, unit
        The population, and what was counted.
    model
        The choices behind the forecast.
    first_year, last_year
        The ends of the fitted window.
    s, sigma2_p, sigma2_y
        The posterior means of the yearly change in log size, the process variance and the counting variance.
    extinction_risk
        The share of paths that fall below the threshold in any year of the horizon.
    paths
        The number of simulated futures.
    intervals
        The 95% interval of each estimate. The risk's is the simulation's error, since that of the parameters is already
        in the risk.
    caveats
        What to keep in mind when reading the result, as sentences.
    years, counts
        All the counts of the series.
    sizes
        The true size, with a row for each year of the window and the horizon. The columns are the 2.5%, 10%, 25%, 50%,
        75%, 90% and 97.5% quantiles.
    risk_by_year
        The risk of extinction by each year of the horizon.

    Examples
    --------
    >>> from birddash.analysis import forecast_plot
    >>> forecast = forecast_plot(example("dipper").populations["Dipper"], paths=10_000)
    >>> forecast.sizes.shape, forecast.risk_by_year.shape
    ((20, 7), (10,))
    """

    name: str
    unit: str
    model: PlotModel
    first_year: int
    last_year: int
    s: float
    sigma2_p: float
    sigma2_y: float
    extinction_risk: float
    paths: int
    intervals: dict[str, Interval]
    caveats: tuple[str, ...]
    years: Ints = bulk()
    counts: Floats = bulk()
    sizes: Floats = bulk()
    risk_by_year: Floats = bulk()


def forecast_plot(
    series: Series, model: PlotModel | None = None, *, paths: int = 100_000, seed: int = 1, refine: int = 1
) -> PlotForecast:
    """Forecast one small population, and its risk of extinction, from counts with error (Sæther et al. 2011).

    A random walk with drift and counting error is fitted to a window of the counts, and run on. It has no density
    dependence.

    Parameters
    ----------
    series
        Yearly counts, with as many consecutive years above zero as the model's window.
    model
        The window, horizon, threshold and priors. The default is `PlotModel()`.
    paths
        The number of simulated futures. Memory does not grow with it.
    seed
        Seeds the simulations, so that the result repeats.
    refine
        Divides the steps of the grid on which the posterior is computed.

    Returns
    -------
    PlotForecast
        The trend, the two variances, the fan of true sizes and the risk.

    Raises
    ------
    DataError
        If the counts have no such window, or change by the same factor in every year of it.

    Examples
    --------
    >>> from birddash.analysis import forecast_plot
    >>> forecast = forecast_plot(example("dipper").populations["Dipper"], paths=10_000)
    >>> forecast.extinction_risk < 0.05
    True
    """
    model = model or PlotModel()
    window = _window(series, model)
    rng = np.random.default_rng(seed)
    posterior = Posterior.of(np.log(series.counts[None, window]), model.prior, refine)

    simulated = simulate_paths(posterior, model, paths, rng, FAN_QUANTILES)
    past = quantiles(posterior.past(_PAST_DRAWS, rng), FAN_QUANTILES)
    sizes = np.hstack([past, simulated.quantiles["future"][..., 0]]).T
    risks = simulated.means["extinct_by"][:, 0].tolist()
    s, sigma2_p, sigma2_y = posterior.means()[:, 0].tolist()
    ends = simulated.quantiles["parameters"][[0, -1], :, 0].T.tolist()
    intervals: dict[str, Interval] = {name: (low, high) for name, (low, high) in zip(PARAMETERS, ends, strict=True)}
    return PlotForecast(
        name=series.name,
        unit=series.unit,
        model=model,
        first_year=int(series.years[window[0]]),
        last_year=int(series.years[window[-1]]),
        s=s,
        sigma2_p=sigma2_p,
        sigma2_y=sigma2_y,
        extinction_risk=risks[-1],
        paths=paths,
        intervals=intervals | {"extinction_risk": wilson(risks[-1], paths)},
        caveats=tuple(_caveats(series, model, window)),
        years=series.years,
        counts=series.counts,
        sizes=np.exp(np.clip(sizes, -_LARGEST_LOG, _LARGEST_LOG)),
        risk_by_year=np.array(risks),
    )


def simulate_paths(
    posterior: Posterior, model: PlotModel, paths: int, rng: np.random.Generator, fan: tuple[float, ...] = ()
) -> Simulated[str]:
    """Each plot's `parameters` and whether it goes `extinct`. With a fan's levels, its `future` and that by year."""

    def simulate(size: int) -> dict[str, NDArray[Any]]:
        draws = posterior.draw(size, model.horizon, rng)
        below = draws.future < np.log(model.threshold)
        by_year = {"future": draws.future, "extinct_by": np.logical_or.accumulate(below)} if fan else {}
        return {"extinct": below.any(axis=0), "parameters": draws.parameters, **by_year}

    values = (_VALUES_A_DRAW + 2 * model.horizon) * len(posterior.chance)
    return simulate_in_chunks(simulate, paths, values, levels=fan or TAILS)


def _window(series: Series, model: PlotModel) -> Ints:
    if series.unit == "index":
        model.check_index(series.name, series.counts)
    rows, columns = model.windows(series.years, series.counts[None])
    if not rows.size:
        present = series.years[series.counts > 0]
        longest = max(map(len, np.split(present, np.flatnonzero(np.diff(present) != 1) + 1)))
        raise DataError(
            f"{series.name} has no {model.window} consecutive years with counts above zero: its longest run is "
            f"{longest}.{counted_in(series.years)}"
        )
    if not varies(series.counts[columns[0]]):
        first, last = series.years[columns[0, [0, -1]]]
        raise DataError(f"In {first}–{last}, {series.name} {NO_POSTERIOR}.")
    return columns[0]


def _caveats(series: Series, model: PlotModel, window: Ints) -> Iterator[str]:
    yield from check_transitions(model.window - 1, series.name)
    yield "The model has no density dependence, so the fan of a regulated population is too wide."
    if series.counts[window[-1]] < model.threshold:
        yield "The last count of the window is already below the threshold."
    if series.unit == "index":
        yield "These counts are an index, so the threshold is a level of the index and not a number of birds."
