"""With any setting at its bound, a card answers, refuses or becomes a job. benchmarks/bounds.py times the same walk."""

import tracemalloc
from contextlib import suppress

import pytest

from birddash.analysis.watching import watched_by
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.examples import example
from birddash.serving.stopwatch import Stopwatch, TooLong
from birddash.topics.registry import CARDS
from tests.cards.bounds import NEW_MODELS, REQUEST_SECONDS, request, states_at_bounds, two_visitors

pytestmark = pytest.mark.sweep

LARGEST_MB = 200


@pytest.fixture(scope="module")
def visitors(tmp_path_factory):
    with two_visitors(tmp_path_factory.mktemp("site")) as both:
        yield both


def begin_job(card, state):
    """Its first chunks, which are as large as its last."""
    stopwatch = Stopwatch(REQUEST_SECONDS)
    with watched_by(lambda _: stopwatch.check()), suppress(TooLong, DataError):
        Evaluation(example(card.example), state, lambda *_: stopwatch.check()).show(card)


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_a_card_stays_within_a_requests_bounds(card, visitors):
    patient, visitor = visitors
    assert request(patient, card, {})[0] != "refused"
    outcomes = [request(visitor, card, state)[0] for state in states_at_bounds(NEW_MODELS[card.id], card.example)[:-1]]
    assert len(outcomes) == 1 or set(outcomes) != {"refused"}  # a lone bound may leave out every bird

    heaviest = states_at_bounds(card.settings_models(), card.example)[-1]
    tracemalloc.start()
    try:
        _, job = request(visitor, card, heaviest)
        if job and not job.start_label and NEW_MODELS[card.id]:
            begin_job(card, heaviest)
        assert tracemalloc.get_traced_memory()[1] < LARGEST_MB * 1e6, heaviest
    finally:
        tracemalloc.stop()
