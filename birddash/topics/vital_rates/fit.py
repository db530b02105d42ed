from birddash.topics.shared.vital_rates_fit import FIT

__all__ = ["FIT"]
