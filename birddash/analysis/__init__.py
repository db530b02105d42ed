"""The statistics: validated data in, frozen results out."""

from birddash.analysis.climate.backtest import climate_backtest
from birddash.analysis.climate.hindcast import climate_hindcast
from birddash.analysis.climate.models import climate_models
from birddash.analysis.climate.projection import climate_fans
from birddash.analysis.climate.scenarios import ScenarioOptions
from birddash.analysis.compare import compare_populations, relate
from birddash.analysis.growth import growth_curves
from birddash.analysis.growth.simulation import simulate_population
from birddash.analysis.rarity import PlotModel, Prior, forecast_plot, survey_rarity
from birddash.analysis.regulation import fit_regulation
from birddash.analysis.synchrony import estimate_synchrony, survey_synchrony
from birddash.analysis.variability import fit_variability
from birddash.analysis.vital_rates import fit_vital_rates

__all__ = [
    "PlotModel",
    "Prior",
    "ScenarioOptions",
    "climate_backtest",
    "climate_fans",
    "climate_hindcast",
    "climate_models",
    "compare_populations",
    "estimate_synchrony",
    "fit_regulation",
    "fit_variability",
    "fit_vital_rates",
    "forecast_plot",
    "growth_curves",
    "relate",
    "simulate_population",
    "survey_rarity",
    "survey_synchrony",
]
