"""huey's queues, which carry job keys to workers. A key that is lost here is delivered again from its row."""

import logging
import threading
from typing import Any, Literal

import orjson

from birddash.service.cache import redis_client
from birddash.service.config import Config

log = logging.getLogger(__name__)

# Each lane has threads of its own, so that a job of seconds never waits for a fit of minutes.
Lane = Literal["quick", "slow"]
LANES: tuple[Lane, ...] = ("quick", "slow")


class Queue:
    """No method raises: a queue that is down takes nothing and gives nothing."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self._lanes: dict[Lane, tuple[Any, Any]] = {}
        self._opening = threading.Lock()
        self._down = False

    def put(self, lane: Lane, key: str) -> None:
        self._attempt(lane, lambda _, deliver: deliver(key))

    def take(self, lane: Lane) -> str | None:
        task = self._attempt(lane, lambda huey, _: huey.dequeue())
        return task.args[0] if task else None

    def is_empty(self, lane: Lane) -> bool:
        """False while it is down."""
        return self._attempt(lane, lambda huey, _: huey.pending_count()) == 0

    def _attempt(self, lane: Lane, action: Any) -> Any:
        try:
            with self._opening:
                if lane not in self._lanes:
                    self._lanes[lane] = _open(self._config, lane)
            outcome = action(*self._lanes[lane])
        except Exception as problem:
            if not self._down:
                log.warning("queue unavailable; jobs wait", extra={"cause": str(problem)})
            self._down = True
            return None
        self._down = False
        return outcome


def _open(config: Config, lane: Lane) -> tuple[Any, Any]:
    from huey import RedisHuey, SqliteHuey
    from huey.registry import Message
    from huey.serializer import Serializer

    class Json(Serializer):  # type: ignore[misc]
        def _serialize(self, data: Any) -> bytes:
            return orjson.dumps({"id": data.id, "name": data.name, "args": data.args})

        def _deserialize(self, data: bytes) -> Any:
            fields = dict.fromkeys(Message._fields) | orjson.loads(data)
            return Message(**fields | {"args": tuple(fields["args"]), "kwargs": {}})

    common = {"name": f"birddash-{lane}", "results": False, "serializer": Json()}
    if config.redis_url:
        huey = RedisHuey(connection_pool=redis_client(config.redis_url).connection_pool, blocking=False, **common)
    else:
        huey = SqliteHuey(filename=str(config.folder() / "queue.sqlite"), **common)
    return huey, huey.task(name="job")(_job)


def _job(key: str) -> None:
    """Names the message. The worker takes the key from it, and never calls this."""
