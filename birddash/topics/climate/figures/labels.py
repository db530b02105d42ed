"""Names on figures and cards."""

from collections.abc import Iterable

from birddash.analysis.climate.models import Basis

MODEL_LABELS = {
    "density": "Density only",
    "additive": "Density + climate",
    "ricker": "Ricker interaction",
    "beverton_holt": "Beverton–Holt interaction",
}
SHORT_MODEL_LABELS = MODEL_LABELS | {"ricker": "Ricker", "beverton_holt": "Beverton–Holt"}
SOURCE_LABELS = {"climate": "Future climate", "process": "Yearly noise", "parameters": "Parameters"}


def count_title(basis: Basis) -> str:
    return basis.unit.capitalize() or "Count"


def variables_label(names: Iterable[str]) -> str:
    return " + ".join(names) or MODEL_LABELS["density"]
