from birddash.topics.shared.rate_models import EXAMPLE, FIT, NEEDS, FutureSettings, from_models, has_records

__all__ = ["EXAMPLE", "FIT", "NEEDS", "FutureSettings", "from_models", "has_records"]
