"""Which weather, and when: a search of all windows of months before the count (van de Pol et al. 2016)."""

from birddash.analysis.weather_windows.result import WeatherWindows, WindowFit
from birddash.analysis.weather_windows.search import search_weather_windows

__all__ = ["WeatherWindows", "WindowFit", "search_weather_windows"]
