"""The statistics: validated data in, frozen results out."""

from birddash.analysis.age_structured.demography import Demography
from birddash.analysis.age_structured.forecast import age_forecast, age_hindcast
from birddash.analysis.age_structured.integrated.fit import fit_integrated_model
from birddash.analysis.age_structured.population import Choice
from birddash.analysis.age_structured.rate_models import rate_models
from birddash.analysis.climate.backtest import climate_backtest
from birddash.analysis.climate.hindcast import climate_hindcast
from birddash.analysis.climate.models import climate_models
from birddash.analysis.climate.projection import climate_fans
from birddash.analysis.climate.scenarios import ScenarioOptions, climate_scenarios
from birddash.analysis.compare import compare_populations, relate
from birddash.analysis.core.readable import Result
from birddash.analysis.growth import growth_curves
from birddash.analysis.growth.simulation import simulate_population
from birddash.analysis.impact import Impact, assess_impact, bearable_deaths, halting_gains, impact_baseline
from birddash.analysis.indices import (
    fit_index,
    index_by_group,
    multi_species_indicator,
    survey_indices,
)
from birddash.analysis.rarity import PlotModel, Prior, forecast_plot, survey_rarity
from birddash.analysis.regulation import fit_regulation
from birddash.analysis.state_space import fit_state_space
from birddash.analysis.synchrony import estimate_synchrony, survey_synchrony
from birddash.analysis.variability import fit_variability
from birddash.analysis.vital_rates import fit_vital_rates
from birddash.analysis.weather_windows import search_weather_windows

__all__ = [
    "Choice",
    "Demography",
    "Impact",
    "PlotModel",
    "Prior",
    "Result",
    "ScenarioOptions",
    "age_forecast",
    "age_hindcast",
    "assess_impact",
    "bearable_deaths",
    "climate_backtest",
    "climate_fans",
    "climate_hindcast",
    "climate_models",
    "climate_scenarios",
    "compare_populations",
    "estimate_synchrony",
    "fit_index",
    "fit_integrated_model",
    "fit_regulation",
    "fit_state_space",
    "fit_variability",
    "fit_vital_rates",
    "forecast_plot",
    "growth_curves",
    "halting_gains",
    "impact_baseline",
    "index_by_group",
    "multi_species_indicator",
    "rate_models",
    "relate",
    "search_weather_windows",
    "simulate_population",
    "survey_indices",
    "survey_rarity",
    "survey_synchrony",
]
