"""Fetched weather beside what a study already holds."""

from collections.abc import Sequence

from birddash.data.dataset import Dataset
from birddash.data.study import Study
from birddash.data.weather.series import CREDIT, VARIABLES

_MARK = " (ERA5)"


def replaced_by_weather(study: Study, with_models: bool) -> list[str]:
    """What of the user's own cannot stand beside the fetched weather, in words."""
    own = {kind for kind in ("climate", "ensemble") if kind in study and CREDIT not in study[kind].source}
    yearly = "climate" in own and "month" not in study["climate"].table
    return ["yearly climate"] * yearly + ["climate ensemble"] * (with_models and "ensemble" in own)


def joined(study: Study, fetched: Sequence[Dataset]) -> list[Dataset]:
    """The data sets to save. The study's own monthly variables stay, and a namesake that was fetched is marked."""
    own = study.datasets.get("climate")
    if own is None or "month" not in own.table:
        return list(fetched)
    fetched_before = {f"{name}{_MARK}" if f"{name}{_MARK}" in own.table else name for name in VARIABLES}
    kept = own.table.drop(columns=list(fetched_before) if CREDIT in own.source else [], errors="ignore")
    names = {name: f"{name}{_MARK}" for name in VARIABLES if name in kept}
    datasets = []
    for dataset in fetched:
        if dataset.kind == "climate":
            table = kept.merge(dataset.table.rename(columns=names), on=["year", "month"], how="outer")
            source = f"{own.source.partition(CREDIT)[0].strip()} {dataset.source}".strip()
            datasets.append(Dataset.of("climate", table, source))
        else:
            datasets.append(Dataset.of("ensemble", dataset.table.replace({"variable": names}), dataset.source))
    return datasets
