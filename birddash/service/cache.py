"""Results by content hash, on disk or in Redis. A cache that is down is a cache that is empty."""

import hashlib
import logging
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

from cachelib.serializers import BaseSerializer

from birddash.service.config import DAY, MB, Config

log = logging.getLogger(__name__)

_KEEP_SECONDS = 7 * DAY
_LARGEST = 50 * MB
_ALL_FILES = 500 * MB
_REST_SECONDS = 3  # after a failure, so that not every request waits for a server that is gone


@cache
def code_version(package: Path = Path(__file__).parents[1]) -> str:
    """A hash of birddash's source and tables, so that no result outlives the code that made it.

    It leaves out what a file manager or an editor may drop among them at any time.
    """
    digest = hashlib.sha256()
    for part in ("data", "analysis", "examples", "figures", "cards", "topics", "serving"):
        for path in sorted((package / part).rglob("[!.~]*"), key=Path.as_posix):
            if path.suffix in (".py", ".csv", ".json", ".toml", ".gz"):
                digest.update(path.relative_to(package).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


def redis_client(url: str) -> Any:
    """A client that fails quickly. Its one retry replaces a connection that a restart has broken."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
    return redis.Redis.from_url(url, socket_timeout=1, socket_connect_timeout=0.5, retry=retry)


class _PlainBytes(BaseSerializer):
    """In place of pickle, through which whoever can write to the cache could run code."""

    def dump(self, value: Any, f: IO[bytes], protocol: int = 0) -> None:
        f.write(value)

    def load(self, f: IO[bytes]) -> bytes:
        return f.read()

    def dumps(self, value: Any, protocol: int = 0) -> bytes:
        return value

    def loads(self, bvalue: bytes) -> bytes:
        return bvalue


class Cache:
    def __init__(self, config: Config) -> None:
        import flask  # here, since a job's process needs only `code_version`
        import flask_caching

        self._folder = config.folder("cache")
        if config.redis_url:
            store = {"CACHE_TYPE": "RedisCache", "CACHE_REDIS_HOST": redis_client(config.redis_url)}
        else:
            # With a threshold, it opens every file on every write once it is full. `trim` bounds the folder.
            store = {"CACHE_TYPE": "FileSystemCache", "CACHE_DIR": str(self._folder), "CACHE_THRESHOLD": 0}
        # An app of its own, since the worker has a cache too but serves no pages.
        holder = flask.Flask(__name__)
        with holder.app_context():
            plain = {"CACHE_SERIALIZER": _PlainBytes, "CACHE_KEY_PREFIX": "birddash:cache:"}
            self._backend = flask_caching.Cache(holder, config=store | plain).cache
        self._resting_until = 0.0

    def get(self, key: str) -> bytes | None:
        return self._attempt("get", key)

    def set(self, key: str, value: bytes) -> bool:
        return len(value) <= _LARGEST and bool(self._attempt("set", key, value, _KEEP_SECONDS))

    def trim(self, room: int = _ALL_FILES) -> None:
        """Erase the files that have expired, and the oldest of those that there is no room for."""
        with suppress(OSError):  # a file was renamed or is being read; the next round gets it
            files = [(path.stat(), path) for path in self._folder.iterdir()]
            for facts, path in sorted(files, key=lambda file: -file[0].st_mtime):
                room -= max(facts.st_size, 50_000)  # which also bounds their number
                if room < 0 or facts.st_mtime < time.time() - _KEEP_SECONDS:
                    path.unlink()

    def _attempt(self, method: str, key: str, *more: object) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return getattr(self._backend, method)(key, *more)
        except Exception as problem:
            log.warning("cache unavailable", extra={"cause": str(problem)})
            self._resting_until = time.monotonic() + _REST_SECONDS
            return None
