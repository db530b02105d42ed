"""Results by content hash, on disk or in Redis. A cache that is down is a cache that is empty."""

import hashlib
import logging
import time
from functools import cache
from pathlib import Path
from typing import IO, Any

from birddash.service.config import DAY, MB, Config

log = logging.getLogger(__name__)

_KEEP_SECONDS = 7 * DAY
_LARGEST = 50 * MB
_FILES = 2000
_REST_SECONDS = 3  # after a failure, so that not every request waits for a server that is gone


@cache
def code_version() -> str:
    """A hash of birddash's source and tables, so that no result outlives the code that made it."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for part in ("data", "analysis", "examples", "figures", "cards"):
        for path in sorted((package / part).rglob("*.*"), key=Path.as_posix):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.relative_to(package).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]


def redis_client(url: str, timeout: float = 1) -> Any:
    """A client that fails quickly. Its one retry replaces a connection that a restart has broken."""
    import redis
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    retry = Retry(NoBackoff(), 1, (redis.ConnectionError,))
    return redis.Redis.from_url(url, socket_timeout=timeout, socket_connect_timeout=0.5, retry=retry)


class _Verbatim:
    """Takes the place of cachelib's pickle. Values are bytes, but for the disk cache's count of its files."""

    def dumps(self, value: bytes | int) -> bytes:
        return b"i%d" % value if isinstance(value, int) else b"b" + value

    def loads(self, stored: bytes | None) -> bytes | int | None:
        if stored and stored.startswith(b"i"):
            return int(stored[1:])
        return stored[1:] if stored and stored.startswith(b"b") else None

    def dump(self, value: bytes | int, file: IO[bytes]) -> None:
        file.write(self.dumps(value))

    def load(self, file: IO[bytes]) -> bytes | int | None:
        return self.loads(file.read())


class Cache:
    def __init__(self, config: Config) -> None:
        self._backend = _on_redis(config.redis_url) if config.redis_url else _on_disk(config.folder("cache"))
        self._resting_until = 0.0

    def get(self, key: str) -> bytes | None:
        found = self._attempt("get", key)
        return found if isinstance(found, bytes) else None

    def set(self, key: str, value: bytes) -> None:
        if len(value) <= _LARGEST:
            self._attempt("set", key, value)

    def works(self) -> bool:
        return bool(self._attempt("set", "probe", b"probe"))

    def _attempt(self, method: str, *arguments: object) -> object:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return getattr(self._backend, method)(*arguments)
        except Exception as problem:
            log.warning("cache unavailable", extra={"cause": str(problem)})
            self._resting_until = time.monotonic() + _REST_SECONDS
            return None


def _on_redis(url: str) -> Any:
    from flask_caching.backends.rediscache import RedisCache

    class InRedis(RedisCache):
        serializer: Any = _Verbatim()

    return InRedis(redis_client(url), default_timeout=_KEEP_SECONDS, key_prefix="birddash:cache:")


def _on_disk(folder: Path) -> Any:
    from flask_caching.backends.filesystemcache import FileSystemCache

    class OnDisk(FileSystemCache):
        serializer: Any = _Verbatim()

        def _prune(self) -> None:
            # cachelib frees one place at a time, and would then open every file on every write.
            if self._over_threshold():
                files = sorted(map(Path, self._list_dir()), key=lambda path: path.stat().st_mtime)
                for path in files[: -_FILES // 2]:
                    path.unlink(missing_ok=True)
                self._update_count(value=min(len(files), _FILES // 2))

    return OnDisk(str(folder), threshold=_FILES, default_timeout=_KEEP_SECONDS)
