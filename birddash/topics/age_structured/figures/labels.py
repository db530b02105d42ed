from birddash.figures.frame import Axis, axis
from birddash.topics.shared.age_classes import RATE_AXES, RATE_TITLES, class_label

__all__ = ["RATE_AXES", "RATE_TITLES", "class_label", "year_axis"]


def year_axis() -> Axis:
    return axis("Year", tickformat="d")
