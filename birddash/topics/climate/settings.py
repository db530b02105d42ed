from birddash.topics.shared.climate_settings import ClimateSettings

__all__ = ["ClimateSettings"]
