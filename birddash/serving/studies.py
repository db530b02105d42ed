"""The study that an address names."""

from functools import lru_cache, reduce

from birddash.cards.address import State
from birddash.data import Study
from birddash.data.merge import merge_studies, with_rows
from birddash.examples import OPENING
from birddash.service import Visit
from birddash.serving.evaluation import decode, key_prefix, result_key
from birddash.topics.registry import ANALYSES

ALL_MINE = "all"
ALL_MINE_NAME = "All my studies"


def study_ref(visit: Visit, state: State) -> str:
    return state.get("study") or (visit.shared.state["study"] if visit.shared else f"example-{OPENING}")


def is_public(ref: str) -> bool:
    """Whether it is an example or one of the site's library, which nobody can change."""
    return ref.startswith(("example-", "library-"))


def open_study(visit: Visit, state: State) -> Study:
    ref = study_ref(visit, state)
    if ref != ALL_MINE:
        return visit.study(ref)
    own = [visit.study(entry.ref) for entry in visit.studies() if entry.group == "Your studies"]
    return _merged(tuple((study, _finished_fits(visit, study)) for study in own))


def _finished_fits(visit: Visit, study: Study) -> tuple[tuple[str, bytes], ...]:
    """Anyone's fit with the default settings, then the visitor's own with any, so that their newest prevails."""
    fits = []
    for analysis in (each for each in ANALYSES.values() if each.yields):
        newest_first = dict.fromkeys(
            [*visit.finished_jobs(key_prefix(analysis, study)), result_key(analysis, study, {})]
        )
        fits += [(analysis.name, stored) for key in reversed(newest_first) if (stored := visit.job_result(key))]
    return tuple(fits)


@lru_cache(maxsize=8)
def _merged(parts: tuple[tuple[Study, tuple[tuple[str, bytes], ...]], ...]) -> Study:
    studies = []
    for study, fits in parts:
        for name, stored in fits:
            analysis = ANALYSES[name]
            assert analysis.yields
            study = reduce(with_rows, analysis.yields(decode(analysis, stored)), study)
        studies.append(study)
    return merge_studies(ALL_MINE_NAME, studies)
