"""The study that an address names."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any

import orjson

from birddash.cards.address import State
from birddash.cards.card import Analysis
from birddash.data import DataError, Study
from birddash.data.merge import merge_studies, with_rows
from birddash.examples import OPENING
from birddash.service import Visit
from birddash.service.packing import packed, unpacked
from birddash.serving.evaluation import decode, finished_fits, result_key, settings_in_words
from birddash.topics.registry import ANALYSES

ALL_MINE = "all"
ALL_MINE_NAME = "All my studies"

Fit = tuple[str, tuple[str, ...]]  # which fit it is, in words, and the packed data sets that it adds to its study


def study_ref(visit: Visit, state: State) -> str:
    return state.get("study") or (visit.shared.state["study"] if visit.shared else f"example-{OPENING}")


def is_public(ref: str) -> bool:
    """Whether it is an example or one of the site's library, which nobody can change."""
    return ref.startswith(("example-", "library-"))


def open_study(visit: Visit, state: State) -> Study:
    ref = study_ref(visit, state)
    if ref != ALL_MINE:
        return visit.study(ref)
    parts = []
    for ref in visit.own_refs():
        study = visit.study(ref)
        fits = visit.shared.pins.get("fits", {}).get(ref, ()) if visit.shared else chosen_fits(visit, ref)
        parts.append((study, tuple((words, tuple(rows)) for words, rows in fits)))
    return _merged(tuple(parts), shared=bool(visit.shared))


def chosen_fits(visit: Visit, ref: str) -> list[Fit]:
    """For each population the visitor's newest finished fit, or else anyone's with the default settings."""
    study, fits = visit.study(ref), dict[tuple[str, str], Fit]()
    for analysis in (each for each in ANALYSES.values() if each.yields):
        states = {job.key: job.arguments for job in finished_fits(visit, ref, analysis, study) if job.own}
        with suppress(DataError):  # the study has nothing to fit
            states.setdefault(result_key(analysis, study, {}), {})
        for key, state in states.items():
            population, rows = _yielded(visit, analysis, key)
            if rows:
                words = f"{population} ({study.name}) has the rates fitted with {settings_in_words(analysis, state)}."
                fits.setdefault((analysis.name, population), (words, tuple(rows)))
    return list(fits.values())[::-1]


def _yielded(visit: Visit, analysis: Analysis[Any, Any], key: str) -> tuple[str, list[str]]:
    """A finished fit's population and packed rows, which are cached apart from its megabytes of draws."""
    assert analysis.yields
    cache = visit.services.cache
    if not (kept := cache.get(f"yield:{key}")):
        stored = visit.job_result(key)
        if not stored:
            return "", []
        datasets = analysis.yields(decode(analysis, stored))
        populations = {name for each in datasets for name in each.table.get("population", ())}
        cache.set(f"yield:{key}", kept := orjson.dumps([", ".join(sorted(populations)), packed(datasets)]))
    return orjson.loads(kept)


@lru_cache(maxsize=8)
def _merged(parts: tuple[tuple[Study, tuple[Fit, ...]], ...], shared: bool) -> Study:
    studies = [reduce(with_rows, unpacked(row for _, rows in fits for row in rows), study) for study, fits in parts]
    merged, used = merge_studies(ALL_MINE_NAME, studies), [words for _, fits in parts for words, _ in fits]
    said = [*([] if shared else [merged.description]), *used]
    return replace(merged, description=" ".join(said))
