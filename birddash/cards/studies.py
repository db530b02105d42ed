"""The study that an address names."""

import contextlib
from functools import lru_cache

from birddash.cards.address import State
from birddash.cards.registry import ANALYSES
from birddash.cards.served import decode, result_key
from birddash.data import DataError, Study
from birddash.data.merge import merge_studies
from birddash.examples import OPENING
from birddash.service import Visit

ALL_MINE = "all"
ALL_MINE_NAME = "All my studies"


def study_ref(visit: Visit, state: State) -> str:
    return state.get("study") or (visit.shared.state["study"] if visit.shared else f"example-{OPENING}")


def open_study(visit: Visit, state: State) -> Study:
    ref = study_ref(visit, state)
    if ref != ALL_MINE:
        return visit.study(ref)
    own = [visit.study(entry.ref) for entry in visit.studies() if entry.group == "Your studies"]
    return _merged(tuple((study, _finished_fits(visit, study)) for study in own))


def _finished_fits(visit: Visit, study: Study) -> tuple[tuple[str, bytes], ...]:
    fits = []
    for analysis in ANALYSES.values():
        with contextlib.suppress(DataError):
            if analysis.yields and (stored := visit.job_result(result_key(analysis, study, {}))):
                fits.append((analysis.name, stored))
    return tuple(fits)


@lru_cache(maxsize=8)
def _merged(parts: tuple[tuple[Study, tuple[tuple[str, bytes], ...]], ...]) -> Study:
    studies = []
    for study, fits in parts:
        for name, stored in fits:
            analysis = ANALYSES[name]
            assert analysis.yields
            study = study.with_datasets(*analysis.yields(decode(analysis.result_type, stored)))
        studies.append(study)
    return merge_studies(ALL_MINE_NAME, studies)
