"""What a search of weather windows finds."""

from dataclasses import dataclass

from birddash.analysis.core.readable import Result
from birddash.analysis.results import Interval, bulk
from birddash.data.arrays import Floats, Ints
from birddash.data.window import Window

LEVEL = 0.05


@dataclass(frozen=True)
class WindowFit:
    """One window's weather in Δln N = r + effect·E − β·N.

    Attributes
    ----------
    variable
        The weather variable. E is its mean over the window, or its sum for rain and snow.
    opens, closes
        The window's first and last month, in months before the count.
    words
        The window as one would say it.
    delta_aicc
        Against the model without weather. Below zero, the window fits better.
    effect
        The change in Δln N for one unit of E.
    sd
        Of E between the years used.
    p
        How often the best window of a search of noise fits at least as well as this one.
    intervals
        The 95% interval of `effect`, widened to allow for the search. It leaves out zero when `p` is at most 0.05.
    """

    variable: str
    opens: int
    closes: int
    words: str
    delta_aicc: float
    effect: float
    sd: float
    p: float
    intervals: dict[str, Interval]


@dataclass(frozen=True)
class WeatherWindows(Result):
    """The search of one population's counts.

    Attributes
    ----------
    population, census_month
        What was searched, and the month of its counts.
    windows
        The number of windows tried for each variable.
    transitions, years
        The number of changes from one year to the next that every window was fitted to, and the years they end in.
    best, by_variable
        The best window of all, and that of each variable, best first.
    p, null_searches
        How often the whole search finds as good a window in counts simulated without weather, and in how many.
    found
        Whether `p` is at most 0.05.
    delta_aicc_by_chance
        The ΔAICc that the best window of one such search in twenty reaches.
    skill
        The share of the density model's squared error that the search removes in years held out of it. At or below
        zero, it predicts no better than density alone.
    plausible
        The number of windows, of any variable, that hold 95% of the Akaike weight.
    p_detrended
        Where the counts and the best window's weather both trend, `p` with those trends taken out. Otherwise None.
    reasons, caveats
        Why a value is None, and what to bear in mind.
    opens, closes, delta_aicc
        The triangle: each window's months before the count, and its ΔAICc for each variable.
    null_delta_aicc
        The best ΔAICc of each search of noise.
    end_years, weather, growth
        For each transition, the year it ends in, the best window's E, and Δln N at the mean density.

    Examples
    --------
    >>> from birddash.analysis import search_weather_windows
    >>> wren = example("wren")
    >>> search_weather_windows(wren.populations["Wren"], wren["climate"], census_month=5).window
    Window(opens=5, closes=3, census_month=5)
    """

    population: str
    census_month: int
    windows: int
    transitions: int
    years: str
    best: WindowFit
    by_variable: tuple[WindowFit, ...]
    p: float
    null_searches: int
    found: bool
    delta_aicc_by_chance: float
    skill: float
    plausible: int
    p_detrended: float | None
    reasons: dict[str, str]
    caveats: tuple[str, ...]
    opens: Ints = bulk()
    closes: Ints = bulk()
    delta_aicc: dict[str, Floats] = bulk()
    null_delta_aicc: Floats = bulk()
    end_years: Ints = bulk()
    weather: Floats = bulk()
    growth: Floats = bulk()

    @property
    def believable(self) -> bool:
        """Whether a window is found, and is still found without any trend that the weather shares with the counts."""
        return self.found and (self.p_detrended or 0) <= LEVEL

    @property
    def window(self) -> Window:
        """The best window, for `climate_of(climate, best.variable, season=window)`."""
        return Window(self.best.opens, self.best.closes, self.census_month)
