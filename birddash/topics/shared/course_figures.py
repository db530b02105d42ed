from birddash.topics.trend.figures import forecast_figure

__all__ = ["forecast_figure"]
