"""A least-recently-used cache in this process, bounded by what its values weigh."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Recent(Generic[T]):
    def __init__(self, capacity: int, weigh: Callable[[T], int]) -> None:
        self._capacity = capacity
        self._weigh = weigh
        self._held: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with self._lock:
            if key in self._held:
                self._held.move_to_end(key)
                return self._held[key][0]
        value = make()
        weight = self._weigh(value)
        with self._lock:
            self._held[key] = value, weight
            # The newest stays even if it alone is too heavy: it is the one in use.
            while len(self._held) > 1 and sum(each for _, each in self._held.values()) > self._capacity:
                self._held.popitem(last=False)
        return value
