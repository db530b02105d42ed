# The public names. `__init__.py` reads this list, and loads each on first use.
from .age_structured.demography import Demography
from .age_structured.forecast import age_forecast, age_hindcast
from .age_structured.integrated.fit import fit_integrated_model
from .age_structured.population import Choice
from .age_structured.rate_models import rate_models
from .climate.backtest import climate_backtest
from .climate.hindcast import climate_hindcast
from .climate.models import climate_models
from .climate.projection import climate_fans
from .climate.scenarios import ScenarioOptions, climate_scenarios
from .compare import compare_populations, relate
from .core.colonies import colonies_of
from .core.readable import Result
from .drivers import fit_drivers
from .effect import estimate_effect
from .growth import growth_curves
from .growth.simulation import simulate_population
from .impact import Impact, assess_impact, bearable_deaths, halting_gains, impact_baseline
from .indices import (
    fit_index,
    index_by_group,
    multi_species_indicator,
    survey_indices,
)
from .rarity import PlotModel, Prior, forecast_plot, survey_rarity
from .regulation import fit_regulation
from .state_space import fit_state_space
from .synchrony import estimate_synchrony, survey_synchrony
from .total import fit_total
from .variability import fit_variability
from .vital_rates import fit_vital_rates
from .weather_windows import search_weather_windows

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
    "colonies_of",
    "compare_populations",
    "estimate_effect",
    "estimate_synchrony",
    "fit_drivers",
    "fit_index",
    "fit_integrated_model",
    "fit_regulation",
    "fit_state_space",
    "fit_total",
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
