"""Process variance and local extinction in small populations (Sæther et al. 2011)."""

from birddash.analysis.rarity.forecast import PlotForecast, forecast_plot
from birddash.analysis.rarity.model import PlotModel
from birddash.analysis.rarity.posterior import Prior
from birddash.analysis.rarity.species import SpeciesRarity
from birddash.analysis.rarity.survey import Rarity, survey_rarity

__all__ = ["PlotForecast", "PlotModel", "Prior", "Rarity", "SpeciesRarity", "forecast_plot", "survey_rarity"]
