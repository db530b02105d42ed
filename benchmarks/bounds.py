"""How long a request can hold a thread before it becomes a job, with each setting of each card at its bound.

python -m benchmarks.bounds
"""

import tempfile
import time

from benchmarks.measure import print_table
from birddash.topics.registry import CARDS
from tests.cards.bounds import NEW_MODELS, REQUEST_SECONDS, request, states_at_bounds, two_visitors


def held(visitor, card, state):
    began = time.thread_time()
    request(visitor, card, state)
    return time.thread_time() - began, card.id, state


if __name__ == "__main__":
    timed = []
    with tempfile.TemporaryDirectory() as folder, two_visitors(folder) as (patient, visitor):
        for card in CARDS.values():
            request(patient, card, {})
            timed += [held(visitor, card, state) for state in states_at_bounds(NEW_MODELS[card.id], card.example)]
    longest = sorted(timed, key=lambda each: -each[0])[:5]
    print(f"The longest of {len(timed)} requests. Baseline: each may take {REQUEST_SECONDS} s.")
    print_table(["CPU s", "Card", "Settings"], [(f"{seconds:.2f}", *rest) for seconds, *rest in longest])
