from birddash.topics.shared.climate_flags import SET_BY_MONTHS, ClimateFile, Months, implied_settings

__all__ = ["SET_BY_MONTHS", "ClimateFile", "Months", "implied_settings"]
