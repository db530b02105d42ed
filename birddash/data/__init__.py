"""Validated data, and the readers that make it from files."""

from birddash.data.age_table import AgeTable, YearlyRate
from birddash.data.climate import Climate, Season, climate_of, ensemble_of
from birddash.data.dataset import Dataset
from birddash.data.errors import DataError
from birddash.data.life_history import LifeHistory, Rate, Traits
from birddash.data.reading import read
from birddash.data.ringing import RingingData
from birddash.data.series import Series
from birddash.data.species.tables import look_up_species
from birddash.data.study import Study
from birddash.data.tree import Tree
from birddash.data.window import Window

__all__ = [
    "AgeTable",
    "Climate",
    "DataError",
    "Dataset",
    "LifeHistory",
    "Rate",
    "RingingData",
    "Season",
    "Series",
    "Study",
    "Traits",
    "Tree",
    "Window",
    "YearlyRate",
    "climate_of",
    "ensemble_of",
    "look_up_species",
    "read",
]
