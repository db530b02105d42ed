"""huey's queues, one for each lane. A task that is lost with its queue is delivered again from the job's row."""

import logging
from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal, get_args

import orjson

from birddash.service.cache import redis_client
from birddash.service.config import Config

# Each lane has a consumer of its own, so that a job of seconds waits neither for a fit of minutes, nor for an outside
# host, nor for a large file.
Lane = Literal["quick", "slow", "fetch", "upload"]
LANES: tuple[Lane, ...] = get_args(Lane)

# It logs a traceback at every look at a queue that is down. The worker says so once.
logging.getLogger("huey.consumer.Worker").setLevel(logging.CRITICAL)


class _Json:
    """Takes the place of huey's pickle."""

    def serialize(self, message: Any) -> bytes:
        return orjson.dumps(list(message))

    def deserialize(self, data: bytes) -> Any:
        from huey.registry import Message

        return Message(*orjson.loads(data))


class Queue:
    """huey is imported on first use, with its drivers: 35 MB that a laptop without jobs can do without."""

    def __init__(self, config: Config, lane: Lane, work: Callable[[str], None] | None = None) -> None:
        """Only a queue that is consumed needs `work`, which gets a job's key."""
        self._config, self._lane, self._work = config, lane, work

    def put(self, key: str, priority: int) -> None:
        self._task(key, priority=priority)

    def waiting(self) -> set[tuple[str, int]]:
        return {(task.args[0], task.priority or 0) for task in self._task.huey.pending()}

    def consume(self, threads: int) -> Any:
        """A running consumer. Its own `start` and `run` would take the signals of the server that it lives in."""
        consumer = self._task.huey.create_consumer(
            workers=threads, periodic=False, max_delay=0.2, scheduler_interval=60, shutdown_timeout=4
        )
        for thread in (consumer.scheduler, *(thread for _, thread in consumer.worker_threads)):
            thread.start()
        return consumer

    @cached_property
    def _task(self) -> Any:
        from huey import PriorityRedisHuey, SqliteHuey

        common = {"name": f"birddash_{self._lane}_jobs", "results": False, "serializer": _Json()}
        if url := self._config.redis_url:
            huey = PriorityRedisHuey(connection_pool=redis_client(url).connection_pool, blocking=False, **common)
        else:
            huey = SqliteHuey(filename=str(self._config.folder() / "queue.sqlite"), **common)

        def run_job(key: str) -> None:
            assert self._work
            self._work(key)

        return huey.task()(run_job)
