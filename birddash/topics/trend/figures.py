from birddash.topics.shared.course_figures import forecast_figure

__all__ = ["forecast_figure"]
