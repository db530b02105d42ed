"""Evaluation for a visitor: results come from the cache, and slow ones from jobs."""

import hashlib
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import orjson
from cachetools import LRUCache, cached

from birddash.analysis.results import from_json, to_json
from birddash.analysis.watching import watched_by
from birddash.cards.address import State
from birddash.cards.card import Analysis
from birddash.cards.evaluation import Evaluation
from birddash.cards.settings import Settings
from birddash.data import DataError, Study
from birddash.service import Visit, code_version
from birddash.serving.stopwatch import Stopwatch, TooLong

R = TypeVar("R")

_IS_A_JOB = b"job"  # stands in the cache in place of a result, so that its cost is measured once
_DECODED_BYTES = 30_000_000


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
    settings = [each.settings.read(state).meant(study) for each in analysis.chain()]
    return key_prefix(analysis, study) + _hashed(settings)


def key_prefix(analysis: Analysis[Any, Any], study: Study) -> str:
    """How the keys of this analysis of this study begin, whatever the settings."""
    return _hashed([code_version(), analysis.name, study.digest, study.name, study.simulated])


def _hashed(content: object) -> str:
    return hashlib.sha256(orjson.dumps(content)).hexdigest()[:32]


def encode(result: Any) -> bytes:
    return orjson.dumps(to_json(result))


# Results are frozen, so one decoded copy can serve every request that has read the same bytes.
@cached(LRUCache(_DECODED_BYTES, lambda entry: entry[1]), lock=threading.Lock())
def _decoded(analysis: Analysis[Any, Any], stored: bytes) -> tuple[Any, int]:
    return from_json(analysis.result_type, orjson.loads(stored)), max(len(stored), _DECODED_BYTES // 50)


def decode(analysis: Analysis[Any, Any], stored: bytes) -> Any:
    return _decoded(analysis, stored)[0]


class ServedEvaluation(Evaluation):
    """Work is a job if its analysis says so, or once it is measured to be too long for a request."""

    def __init__(self, visit: Visit, study: Study, state: State) -> None:
        self._stopwatch = stopwatch = Stopwatch(visit.services.config.seconds_in_request)
        super().__init__(study, state, lambda *_: stopwatch.check())
        self._visit, self._cache = visit, visit.services.cache
        self._too_long: set[str] = set()
        self.waiting_for: JobView | None = None  # once set, results rest on a first look at best

    def _compute(self, analysis: Analysis[Any, R], settings: Any) -> R:
        self._check_host_limit(analysis, settings)
        if not self._known_to_be_long(analysis, settings):
            try:
                return self._in_request(analysis, settings)
            except TooLong:
                self._too_long.add(analysis.name)
                self._cache.set(result_key(analysis, self.study, self.state), _IS_A_JOB)
        return self._from_job(analysis, settings)

    def _in_request(self, analysis: Analysis[Any, R], settings: Any) -> R:
        key = analysis.cached and result_key(analysis, self.study, self.state)
        if key and (stored := self._cache.get(key)):
            if stored == _IS_A_JOB:
                raise TooLong
            return decode(analysis, stored)
        self._stopwatch.restart()
        with watched_by(self._stopwatch.check):
            result = analysis.run(self, settings)
        self._stopwatch.restart()  # an analysis that uses this one does not pay for it
        if key and self.waiting_for is None:
            self._cache.set(key, encode(result))
        return result

    def _known_to_be_long(self, analysis: Analysis[Any, Any], settings: Any) -> bool:
        return analysis.name in self._too_long or bool(analysis.as_job and analysis.as_job(self.study, settings))

    def _is_job(self, analysis: Analysis[Any, Any]) -> bool:
        known = self._known_to_be_long(analysis, analysis.settings.read(self.state))
        return known or self._cache.get(result_key(analysis, self.study, self.state)) == _IS_A_JOB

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
        given = {each.name: self.result(each) for each in analysis.chain()[:-1] if self._is_job(each)}
        if self.waiting_for:
            raise Pending
        return given

    def job(self, analysis: Analysis[Any, Any]) -> JobView:
        key = result_key(analysis, self.study, self.state)
        status, shared = self._visit.job(key), self._visit.shared
        if status is None:
            seen = shared and analysis.name in shared.pins.get("finished", ())
            as_shared = shared and seen and key == result_key(analysis, self.study, shared.state)
            return JobView(analysis.name, key, "" if as_shared else analysis.start_label)
        facts = status.state, status.stage, status.done, status.message, status.has_preview
        return JobView(analysis.name, key, analysis.start_label, *facts)

    def start(self, analysis: Analysis[Any, Any]) -> None:
        settings = analysis.settings.read(self.state)
        if not self._is_job(analysis):
            with suppress(Pending):
                self.result(analysis)  # which measures it
            if not self._is_job(analysis):
                raise DataError("This needs no job.")
            self.waiting_for = None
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
        self._visit.start_job(key, self.study, request, bool(analysis.start_label), _in_words(settings, state))

    def cancel(self, analysis: Analysis[Any, Any]) -> None:
        self._visit.cancel_job(result_key(analysis, self.study, self.state))


def _in_words(settings: Settings, state: State) -> str:
    """Those that differ from their defaults."""
    changed = settings.model_dump(exclude_defaults=True)
    return "; ".join(f"{each.label}: {state[name]}" for name, each in settings.controls().items() if name in changed)
