"""How often the window search reports weather that is not there, and finds weather that is.

python -m benchmarks.calibration.weather_windows [--runs N]
"""

import argparse
from collections.abc import Sequence
from typing import Any

import numpy as np

from benchmarks.measure import covers
from birddash.analysis import search_weather_windows
from birddash.analysis.weather_windows import WeatherWindows
from birddash.data import Dataset, Series

CENSUS_MONTH = 5
OPENS, CLOSES = 7, 3  # the true window, October to February
FIRST_YEAR = 1970
NOISE = 0.15  # the sd of Δln N, apart from weather and density


def simulated_weather(random: np.random.Generator, years: int, variables: Sequence[str], warming: float = 0) -> Dataset:
    """From two years before the first count. Months correlate by 0.3 with the next, and rain is skewed."""
    months = np.arange((years + 2) * 12)
    table: dict[str, Any] = {"year": FIRST_YEAR - 2 + months // 12, "month": months % 12 + 1}
    for name in variables:
        anomalies = np.convolve(random.normal(size=months.size + 9), 0.3 ** np.arange(10), "valid")
        table[name] = np.exp(0.6 * anomalies) if name == "rain" else 2 * anomalies + warming * months / months.size
    return Dataset.of("climate", table)


def simulated_counts(
    random: np.random.Generator,
    climate: Dataset,
    effect: float = 0,
    beta: float = 0.4,
    drift: float = 0,
    error: float = 0,
    worsening: float = 0,
    crashes: float = 0,
    missed: float = 0,
) -> Series:
    """`effect` is on Δln N, for each sd of the true window. `worsening` lowers r by that much over the years."""
    months, years = climate.table["temperature"].to_numpy(), climate.table["year"].unique()[2:]
    counted_at = (np.arange(years.size) + 2) * 12 + CENSUS_MONTH - 1
    weather = np.array([months[at - OPENS : at - CLOSES + 1].mean() for at in counted_at])
    push = effect * (weather - weather.mean()) / weather.std() + random.normal(drift, NOISE, years.size)
    push -= worsening * np.linspace(-0.5, 0.1, years.size) + 0.8 * (random.random(years.size) < crashes)
    log_size = np.zeros(years.size)
    for year in range(1, years.size):
        log_size[year] = log_size[year - 1] + push[year] - beta * np.expm1(log_size[year - 1])
    counts = 200 * np.exp(log_size + random.normal(0, error, years.size))
    return Series.of(years, np.where(random.random(years.size) < missed, np.nan, counts))


def searches(
    runs: int, years: int = 35, variables: Sequence[str] = ("temperature",), warming: float = 0, **truth: float
) -> list[WeatherWindows]:
    random, found = np.random.default_rng(16), []
    for seed in range(runs):
        climate = simulated_weather(random, years, variables, warming)
        series = simulated_counts(random, climate, **truth)
        found.append(search_weather_windows(series, climate, CENSUS_MONTH, null_searches=199, seed=seed))
    return found


NO_EFFECT: dict[str, dict[str, Any]] = {
    "regulated, 35 years": {},
    "regulated, 15 years": {"years": 15},
    "regulated, 60 years": {"years": 60},
    "random walk": {"beta": 0},
    "falling 4% a year, 15% counting error, a fifth of years missed": {
        "beta": 0,
        "drift": -0.04,
        "error": 0.15,
        "missed": 0.2,
    },
    "crashes, with rain and two more variables": {"crashes": 0.06, "variables": ("temperature", "rain", "wind")},
    "falling, while the climate warms 1.5 °C": {"beta": 0, "drift": -0.04, "warming": 1.5},
    "habitat worsening, while the climate warms 3 °C": {"worsening": 0.6, "warming": 3},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs = parser.parse_args().runs
    print(f"No effect of weather, {runs} series each: best ΔAICc < −2 | p ≤ 0.05 | and so without a shared trend")
    for name, truth in NO_EFFECT.items():
        found = searches(runs, **truth)
        shares = np.mean([(s.best.delta_aicc < -2, s.found, s.believable) for s in found], 0)
        print(f"  {name}: " + " | ".join(f"{share:.1%}" for share in shares), flush=True)
    print(f"Power, {runs // 5} series each: found | of those, overlapping the truth | over the true effect | covered")
    for share in (0.2, 0.35, 0.5):
        effect = NOISE * np.sqrt(share / (1 - share))
        for years in (20, 35, 60):
            best = [each.best for each in searches(runs // 5, years, effect=effect) if each.found]
            overlap = np.mean([fit.opens >= CLOSES and fit.closes <= OPENS for fit in best])
            inflation = np.median([abs(fit.effect) * fit.sd / effect for fit in best])
            covered = np.mean([covers(np.multiply(fit.intervals["effect"], fit.sd), effect) for fit in best])
            power = len(best) / (runs // 5)
            print(
                f"  {share:.0%} of the variance, {years} years: {power:.0%} | {overlap:.0%} | {inflation:.2f} | "
                f"{covered:.0%}",
                flush=True,
            )


if __name__ == "__main__":
    main()
