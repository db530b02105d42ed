"""Fetched weather beside what a study already holds."""

from collections.abc import Sequence

from birddash.data.climate import YEARLY
from birddash.data.dataset import Dataset
from birddash.data.study import Study
from birddash.data.weather.series import CREDIT, VARIABLES

_MARK = " (ERA5)"


def replaces_own_ensemble(study: Study, fetched: Sequence[Dataset]) -> bool:
    """A study holds one ensemble, so the user's own cannot stand beside a fetched one."""
    own = "ensemble" in study and CREDIT not in study["ensemble"].source
    return own and any(dataset.kind == "ensemble" for dataset in fetched)


def joined(study: Study, fetched: Sequence[Dataset]) -> list[Dataset]:
    """The data sets to save. The study's own variables stay, and a namesake that was fetched is marked."""
    own = study.datasets.get("climate")
    if own is None:
        return list(fetched)
    fetched_before = {f"{name}{_MARK}" if f"{name}{_MARK}" in own.table else name for name in VARIABLES}
    kept = own.table.drop(columns=list(fetched_before) if CREDIT in own.source else [], errors="ignore")
    kept = kept if "month" in kept else kept.assign(month=YEARLY)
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
