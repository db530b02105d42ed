"""Names and styles that the figures and cards share."""

from birddash.analysis.age_structured.estimates import Curve
from birddash.analysis.age_structured.population import VARIANTS, WITH, WITHOUT
from birddash.data.arrays import Floats
from birddash.figures.frame import Axis, axis
from birddash.figures.marks import Trace, band, line
from birddash.figures.theme import GREEN, PURPLE

VARIANT_STYLES = {WITH: (GREEN, "solid"), WITHOUT: (PURPLE, "dash")}
RATE_TITLES = {"survival": "Survival", "recruitment": "Recruitment", "immigrants": "Immigrants"}
RATE_AXES = {
    "survival": "Share alive next year",
    "recruitment": "Breeding daughters per female",
    "immigrants": "Females arriving",
}
_GROUPS = {"total": "All females", "immigrants": "Immigrants", "recruits": "Local recruits"}


def class_label(index: int, classes: int) -> str:
    if classes == 1:
        return "All ages"
    return f"Age {index + 1}{'+' if index == classes - 1 else ''}"


def group_label(group: str, classes: int) -> str:
    return _GROUPS.get(group) or class_label(int(group.removeprefix("age_")) - 1, classes)


def year_axis() -> Axis:
    return axis("Year", tickformat="d")


def winter_axis(variable: str) -> Axis:
    return axis(f"Usual {variable} (sds from average)")


def variant_curves(x: Floats, curves: dict[str, Curve]) -> list[Trace]:
    """A line with its band for each variant."""
    bands = [band(x, curves[name].low, curves[name].high, "", VARIANT_STYLES[name][0], 0.13) for name in VARIANTS]
    return [*bands, *(line(x, curves[name].value, label, *VARIANT_STYLES[name]) for name, label in VARIANTS.items())]
