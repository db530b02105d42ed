"""Evaluation for a visitor: results come from the cache, and slow ones from jobs."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

import orjson

from birddash.analysis.results import from_json, to_json
from birddash.cards.address import State
from birddash.cards.card import Analysis
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError, Study
from birddash.service import Visit, code_version

R = TypeVar("R")


@dataclass(frozen=True)
class JobView:
    """A job as the browser sees it. It is "idle" until someone starts it."""

    analysis: str
    key: str
    start_label: str
    state: str = "idle"
    stage: str = ""
    done: float = 0.0
    message: str = ""
    has_preview: bool = False


class Pending(Exception):
    """The result needs a job that has not finished."""


def result_key(analysis: Analysis[Any, Any], study: Study, state: State) -> str:
    settings = [each.settings.read(state).model_dump(mode="json") for each in analysis.chain()]
    return key_prefix(analysis, study) + _hashed(settings)


def key_prefix(analysis: Analysis[Any, Any], study: Study) -> str:
    """How the keys of this analysis of this study begin, whatever the settings."""
    return _hashed([code_version(), analysis.name, study.digest, study.name, study.simulated])


def _hashed(content: object) -> str:
    return hashlib.sha256(orjson.dumps(content)).hexdigest()[:32]


def encode(result: Any) -> bytes:
    return orjson.dumps(to_json(result))


# Results are frozen, so one decoded copy can serve every request that has read the same bytes.
@lru_cache(maxsize=24)
def decode(analysis: Analysis[Any, Any], stored: bytes) -> Any:
    return from_json(analysis.result_type, orjson.loads(stored))


class ServedEvaluation(Evaluation):
    def __init__(self, visit: Visit, study: Study, state: State) -> None:
        super().__init__(study, state)
        self._visit = visit
        self.waiting_for: JobView | None = None  # once set, results rest on a first look at best

    def _compute(self, analysis: Analysis[Any, R], settings: Any) -> R:
        self._check_host_limit(analysis, settings)
        if analysis.as_job and analysis.as_job(self.study, settings):
            return self._from_job(analysis, settings)
        if not analysis.cached:
            return analysis.run(self, settings)
        cache, key = self._visit.services.cache, result_key(analysis, self.study, self.state)
        if stored := cache.get(key):
            return decode(analysis, stored)
        result = analysis.run(self, settings)
        if self.waiting_for is None:
            cache.set(key, encode(result))
        return result

    def _check_host_limit(self, analysis: Analysis[Any, Any], settings: Any) -> None:
        if analysis.check_sites:
            analysis.check_sites(self.study, settings, self._visit.services.config.max_sites)

    def _from_job(self, analysis: Analysis[Any, R], settings: Any) -> R:
        key = result_key(analysis, self.study, self.state)
        if stored := self._visit.job_result(key):
            return decode(analysis, stored)
        self._prepare(analysis, settings)
        self.waiting_for = self.job(analysis)
        if self.waiting_for.has_preview and (stored := self._visit.job_preview(key)):
            return decode(analysis, stored)
        raise Pending

    def _prepare(self, analysis: Analysis[Any, Any], settings: Any) -> dict[str, Any]:
        """Check the data, and gather the results of the earlier jobs that this one builds on."""
        if analysis.check:
            analysis.check(self.study, settings)
        earlier = [
            each
            for each in analysis.chain()[:-1]
            if each.as_job and each.as_job(self.study, each.settings.read(self.state))
        ]
        given = {each.name: self.result(each) for each in earlier}
        if self.waiting_for:
            raise Pending
        return given

    def job(self, analysis: Analysis[Any, Any]) -> JobView:
        key = result_key(analysis, self.study, self.state)
        status = self._visit.job(key)
        if status is None:
            return JobView(analysis.name, key, analysis.start_label)
        facts = status.state, status.stage, status.done, status.message, status.has_preview
        return JobView(analysis.name, key, analysis.start_label, *facts)

    def start(self, analysis: Analysis[Any, Any]) -> None:
        settings = analysis.settings.read(self.state)
        if not (analysis.as_job and analysis.as_job(self.study, settings)):
            raise DataError("This needs no job.")
        self._check_host_limit(analysis, settings)
        try:
            given = self._prepare(analysis, settings)
        except Pending:
            raise DataError("An earlier step has not finished yet.") from None
        names = {name for each in analysis.chain() for name in each.settings.model_fields}
        state = {name: value for name, value in self.state.items() if name in names}
        request = {"analysis": analysis.name, "state": state, "given": to_json(given)}
        key = result_key(analysis, self.study, self.state)
        # What waits for a click takes minutes, and must not hold up what starts by itself.
        self._visit.start_job(key, self.study, request, slow=bool(analysis.start_label))

    def cancel(self, analysis: Analysis[Any, Any]) -> None:
        self._visit.cancel_job(result_key(analysis, self.study, self.state))
