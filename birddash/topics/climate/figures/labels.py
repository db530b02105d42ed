"""Names on figures and cards."""

from collections.abc import Iterable

from birddash.analysis.climate.models import Basis
from birddash.analysis.climate.projectors import STATE_SPACE

MODEL_LABELS = {
    "density": "Density only",
    "additive": "Density + climate",
    "ricker": "Ricker interaction",
    "beverton_holt": "Beverton–Holt interaction",
}
FAN_MODEL_LABELS = {STATE_SPACE: "State-space model", **MODEL_LABELS}
SHORT_MODEL_LABELS = MODEL_LABELS | {"ricker": "Ricker", "beverton_holt": "Beverton–Holt"}
SOURCE_LABELS = {"climate": "Future climate", "process": "Yearly noise", "parameters": "Parameters"}


def count_title(basis: Basis) -> str:
    return basis.unit.capitalize() or "Count"


def variables_label(names: Iterable[str]) -> str:
    return " + ".join(names) or MODEL_LABELS["density"]
