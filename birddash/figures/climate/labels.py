"""Names on figures and cards."""

from birddash.analysis.climate.models import Basis

MODEL_LABELS = {
    "density": "Density only",
    "additive": "Density + climate",
    "ricker": "Ricker interaction",
    "beverton_holt": "Beverton–Holt interaction",
}


def count_title(basis: Basis) -> str:
    return basis.unit.capitalize() or "Count"
