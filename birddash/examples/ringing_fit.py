"""The ringing study's fit, which ships so that its page opens at once.

`python -m birddash.examples.ringing_fit` makes it again.
"""

import gzip
import hashlib
from functools import cache
from pathlib import Path
from typing import Any

import orjson

from birddash.analysis.age_structured.integrated.fit import fit_integrated_model
from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.analysis.results import from_json, to_json
from birddash.data import Study
from birddash.data.ringing import KINDS_NEEDED, RingingData
from birddash.examples import example

FILE = Path(__file__).with_name("ringing_fit.json.gz")


def shipped_fit(study: Study) -> IntegratedFit | None:
    """The fit with default settings, for any study that holds exactly the example's records."""
    digest, fit = _stored()
    return fit if all(kind in study for kind in KINDS_NEEDED) and _digest(study) == digest else None


@cache
def _stored() -> tuple[str, IntegratedFit]:
    stored = orjson.loads(gzip.decompress(FILE.read_bytes()))
    return stored["records"], from_json(IntegratedFit, stored["fit"])


def _digest(study: Study) -> str:
    return hashlib.sha256(" ".join(study[kind].digest for kind in KINDS_NEEDED).encode()).hexdigest()


def _rounded(value: Any, digits: int = 6) -> Any:
    """Single draws need fewer digits than their means do."""
    if isinstance(value, dict):
        return {key: _rounded(item, 3 if key == "draws" else digits) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item, digits) for item in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def regenerate() -> None:
    study = example("ringing-study")
    (counts,) = study.populations.values()
    fit = fit_integrated_model(RingingData.of(counts, study["captures"], study["recruitment"]))
    stored = {"records": _digest(study), "fit": _rounded(to_json(fit))}
    FILE.write_bytes(gzip.compress(orjson.dumps(stored), mtime=0))
    print(f"{fit.convergence.verdict}\nWrote {FILE}")


if __name__ == "__main__":
    regenerate()
