"""The search, and the checks that say whether to believe its winner."""

from collections.abc import Sequence

import numpy as np

from birddash.analysis.climate.transitions import Transitions
from birddash.analysis.core.intervals import t_critical
from birddash.analysis.core.least_squares import least_squares
from birddash.analysis.core.selection import aicc
from birddash.analysis.state_space import course_of, stationarity_of
from birddash.analysis.weather_windows.candidates import CLOSES, OPENS, Candidates, candidates_of
from birddash.analysis.weather_windows.result import LEVEL, WeatherWindows, WindowFit
from birddash.analysis.weather_windows.scoring import (
    best_by_chance,
    cross_validated_skill,
    density_design,
    explained,
    unit_rows,
)
from birddash.data import DataError, Dataset, Series
from birddash.data.arrays import Floats
from birddash.data.window import Window
from birddash.data.years import describe_years

NULL_SEARCHES = 999
FEWEST_SEARCHES, MOST_SEARCHES = 99, 99_999
_LONG_ENOUGH = 30  # transitions, for a fair chance of finding even a strong effect


def search_weather_windows(
    series: Series,
    climate: Dataset,
    census_month: int,
    variables: Sequence[str] | None = None,
    *,
    null_searches: int = NULL_SEARCHES,
    seed: int = 1,
) -> WeatherWindows:
    """Find the months whose weather best explains a population's growth, and test that against searches of noise.

    Every window that opens and closes 1 to 24 months before the count is fitted as Δln N = r + effect·E − β·N, on the
    same transitions. The best of 300 nearly always looks good, so go by `p` and not by ΔAICc.

    Parameters
    ----------
    series
        Yearly counts. Changes across a gap, or to or from zero, are left out.
    climate
        A table of monthly weather, such as `study["climate"]`.
    census_month
        The month in which the birds are counted, from 1 to 12.
    variables
        Those to search. The default is all, and `p` allows for all that are tried.
    null_searches
        The number of series without weather that are simulated and searched.
    seed
        Seeds those simulations.

    Returns
    -------
    WeatherWindows
        The best window, every window's ΔAICc, `p`, and the skill in years held out.

    Raises
    ------
    DataError
        If the weather is not monthly, or under six changes have weather for the 24 months before them.

    Examples
    --------
    >>> wren = example("wren")
    >>> search = search_weather_windows(wren.populations["Wren"], wren["climate"], census_month=5)
    >>> search.best.words, search.found
    ('December to February before the count', True)
    """
    if not FEWEST_SEARCHES <= null_searches <= MOST_SEARCHES:
        raise DataError(f"Ask for {FEWEST_SEARCHES} to {MOST_SEARCHES:,} searches of noise.")
    # One mistyped count would swamp any weather. One far below the rest may be the hard winter that is looked for.
    events = course_of(series).events if stationarity_of(series).wild_years else ()
    wild = tuple(each.year for each in events if each.kind == "wild" and (each.factor or 0) > 1)
    series = series.within(excluding=wild)
    candidates = candidates_of(series, climate, census_month, [variables] if isinstance(variables, str) else variables)
    data, weather = candidates.transitions, unit_rows(candidates.weather)
    _check_variation(series.name, data, weather)
    shares, chance = _search(weather, data, null_searches, seed)
    delta = _delta_aicc(shares, len(data))
    by_variable = shares.reshape(-1, OPENS.size)
    winners = [
        variable * OPENS.size + _shortest_best(each) for variable, each in enumerate(by_variable) if each.max() > 0
    ]
    winners.sort(key=lambda at: -shares[at])
    fits = [_fit(candidates, at, census_month, float(shares[at]), chance) for at in winners]
    best, best_weather = fits[0], candidates.weather[winners[0]]
    p_detrended = _p_detrended(candidates, best_weather, null_searches, seed)
    null_delta = _delta_aicc(chance, len(data))
    return WeatherWindows(
        population=series.name,
        census_month=census_month,
        windows=OPENS.size,
        transitions=len(data),
        years=describe_years(data.years.tolist()),
        best=best,
        by_variable=tuple(fits),
        p=best.p,
        null_searches=null_searches,
        found=best.p <= LEVEL,
        delta_aicc_by_chance=float(np.quantile(null_delta, LEVEL)),
        skill=cross_validated_skill(candidates.weather, data),
        plausible=_plausible(delta),
        p_detrended=p_detrended,
        reasons={"p_detrended": "The counts and this weather do not both trend."} if p_detrended is None else {},
        caveats=(*_caveats(best, p_detrended, len(data), wild), *candidates.caveats),
        opens=OPENS,
        closes=CLOSES,
        delta_aicc=dict(zip(candidates.variables, delta.reshape(by_variable.shape), strict=True)),
        null_delta_aicc=null_delta,
        end_years=data.years,
        weather=best_weather,
        growth=_growth_at_mean_density(data, best_weather),
    )


def _check_variation(name: str, data: Transitions, weather: Floats) -> None:
    left = least_squares(density_design(data.start / data.start.max()), data.growth).rss
    if not unit_rows(data.start[None]).any() or left < 1e-18 * len(data):
        raise DataError(f"The growth of {name} does not vary from year to year, so weather has nothing to explain.")
    if not weather.any():
        raise DataError("The weather is the same in every one of these years, so it can explain nothing.")


def _search(weather: Floats, data: Transitions, searches: int, seed: int) -> tuple[Floats, Floats]:
    shares = explained(weather, data.start[None], data.growth[None])[0]
    return shares, best_by_chance(weather, data, searches, np.random.default_rng(seed))


def _p(share: float, chance: Floats) -> float:
    return float((1 + (chance >= share).sum()) / (1 + chance.size))


def _delta_aicc(shares: Floats, transitions: int) -> Floats:
    with_weather, without = (aicc(0, parameters, transitions) or 0 for parameters in (4, 3))
    return transitions * np.log1p(-shares) + with_weather - without


def _shortest_best(shares: Floats) -> int:
    """Months without snow add nothing to a sum, and tie many windows. The shortest says where the snow is."""
    tied = np.flatnonzero(shares >= shares.max() * (1 - 1e-9))
    return int(tied[(OPENS - CLOSES)[tied].argmin()])


def _design(data: Transitions, weather: Floats) -> Floats:
    return np.column_stack([density_design(data.start / data.start.max()), weather - weather.mean()])


def _fit(candidates: Candidates, at: int, census_month: int, share: float, chance: Floats) -> WindowFit:
    variable, place = divmod(at, OPENS.size)
    window, weather = Window(int(OPENS[place]), int(CLOSES[place]), census_month), candidates.weather[at]
    fit = least_squares(_design(candidates.transitions, weather), candidates.transitions.growth)
    # The |t| that a whole search of noise seldom passes holds for every window at once, and so for the one picked.
    by_chance = float(np.sort(chance)[-int(LEVEL * (chance.size + 1))])
    critical = max(np.sqrt(fit.freedom * by_chance / (1 - by_chance)), t_critical(fit.freedom))
    effect, margin = float(fit.coefficients[2]), float(critical * np.sqrt(fit.rss / fit.freedom * fit.inverse[2, 2]))
    return WindowFit(
        candidates.variables[variable],
        window.opens,
        window.closes,
        window.words,
        float(_delta_aicc(np.array(share), len(candidates.transitions))),
        effect,
        float(weather.std(ddof=1)),
        _p(share, chance),
        {"effect": (effect - margin, effect + margin)},
    )


def _growth_at_mean_density(data: Transitions, weather: Floats) -> Floats:
    design = _design(data, weather)
    return data.growth - design[:, 1] * least_squares(design, data.growth).coefficients[1]


def _p_detrended(candidates: Candidates, best: Floats, searches: int, seed: int) -> float | None:
    """Whatever else changed over the years can pass for weather that trends, so search its ups and downs alone."""
    data = candidates.transitions
    time = unit_rows(data.years[None].astype(float))[0]
    if not (_trends(best, time) and (_trends(np.log(data.start), time) or _trends(data.growth, time))):
        return None
    weather = unit_rows(candidates.weather)
    shares, chance = _search(unit_rows(weather - np.outer(weather @ time, time)), data, searches, seed)
    return _p(shares.max(), chance)


def _trends(values: Floats, time: Floats) -> bool:
    freedom, correlation = values.size - 2, float(unit_rows(values[None])[0] @ time)
    return bool(correlation**2 * freedom > t_critical(freedom) ** 2 * (1 - correlation**2))


def _plausible(delta_aicc: Floats) -> int:
    weights = np.exp((delta_aicc.min() - np.sort(delta_aicc)) / 2)
    return int(np.searchsorted(weights.cumsum(), 0.95 * weights.sum()) + 1)


def _caveats(best: WindowFit, p_detrended: float | None, transitions: int, wild: tuple[int, ...]) -> list[str]:
    caveats = [f"Left out, as far above the counts around them: {describe_years(list(wild))}."] if wild else []
    if p_detrended is not None and best.p <= LEVEL:
        outcome = "still finds a window" if p_detrended <= LEVEL else "finds nothing"
        caveats.append(
            f"The counts and this {best.variable} both trend, so anything else that changed over these years could "
            f"pass for it. With the weather's trend taken out, the search {outcome} (p = {p_detrended:.2g})."
        )
    if best.p <= LEVEL:
        caveats.append("The window's first and last months are uncertain: see how wide the triangle's blue patch is.")
    elif transitions < _LONG_ENOUGH:
        caveats.append(f"With {transitions} changes, even a strong effect of weather is often missed.")
    return caveats
