"""Jobs that read staged files. Their results quote those files, so they are kept as briefly, and in no backup."""

from collections.abc import Callable, Sequence
from typing import Any

import orjson

from birddash.data import DataError, Study
from birddash.service.cache import code_version
from birddash.service.jobs.board import Jobs, JobStatus, Requester
from birddash.service.tokens import hashed

KEY_PREFIX = "upload-"


def keys_of(holder: str) -> str:
    """How the keys of this holder's jobs begin."""
    return f"{KEY_PREFIX}{hashed(holder)[:16]}-"


class UploadJob:
    """`spend` counts a start against the holder's rate, and `ids` must be known to be theirs."""

    def __init__(
        self, jobs: Jobs, who: Requester, spend: Callable[[], None], ids: Sequence[str], request: dict[str, Any]
    ) -> None:
        self._jobs, self._who, self._spend, self._ids, self._request = jobs, who, spend, ids, request
        self._same_files = keys_of(who.holder) + hashed(" ".join(ids))[:16]
        asked = orjson.dumps([code_version(), request], option=orjson.OPT_SORT_KEYS).decode()
        self._key = self._same_files + hashed(asked)[:16]

    @property
    def started(self) -> bool:
        return self._jobs.status(self._key, self._who) is not None

    def outcome(self, study: Study) -> bytes | JobStatus:
        """The result, or how far the job is. Asking starts it. A failure is raised once, and then forgotten."""
        status = self._jobs.status(self._key, self._who)
        if status is None:
            self._spend()
            self._jobs.drop(self._same_files)  # with the answers that were given before
            self._jobs.start(self._key, self._who, study, self._request, "upload", self._ids)
        elif status.state == "failed":
            self._jobs.drop(self._key)
            raise DataError(status.message)
        return self._jobs.file(self._key, "result") or status or JobStatus("queued", "Waiting for its turn")
