"""With any setting at its bound, a card answers, refuses or becomes a job, and never holds a request for long.

Cost is counted in processor time and traced memory, which other work on the machine does not change.
"""

import time
import tracemalloc
from contextlib import ExitStack, closing, suppress

import pytest

from birddash.analysis.watching import watched_by
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.examples import example
from birddash.figures.standalone import dumps
from birddash.service import Config, open_services
from birddash.serving.evaluation import Pending, ServedEvaluation
from birddash.serving.stopwatch import Stopwatch, TooLong
from birddash.topics.registry import CARDS
from tests.cards.bounds import states_at_bounds
from tests.service.making import Browser

REQUEST_SECONDS = 0.25  # a quarter of a hosted site's, which keeps the walk short
LONGEST_UNWATCHED = 4  # seconds; about ten times what is usual, so that only work that is never measured fails
LARGEST_MB = 200
LARGEST_REPLY_MB = 5


def new_models():
    """For each card, the settings that no earlier card has had walked with the same analysis."""
    seen = set()
    for card in CARDS.values():
        own = {(each.name, each.settings) for each in card.analysis.chain()} | {(card.id, card.display)}
        yield card.id, [model for _, model in sorted(own - seen, key=lambda pair: pair[0]) if model]
        seen |= own


NEW_MODELS = dict(new_models())


@pytest.fixture(scope="module")
def visitors(tmp_path_factory):
    """Two with one cache. The patient one fills it with the defaults, so that what builds on them is reached."""
    settings = {"data_dir": tmp_path_factory.mktemp("site"), "database_url": "", "redis_url": "", "hosted": True}
    with ExitStack() as stack:
        sites = (open_services(Config(**settings, request_seconds=seconds)) for seconds in (60, REQUEST_SECONDS))
        yield [Browser(stack.enter_context(closing(services))) for services in sites]


def request(visitor, card, state):
    """The job that it waits for, if any."""
    evaluation = ServedEvaluation(visitor(), example(card.example), state)
    with suppress(DataError, Pending):
        assert len(dumps(vars(evaluation.show(card)))) < LARGEST_REPLY_MB * 1e6, state
    return evaluation.waiting_for


def begin_job(card, state):
    """Its first chunks, which are as large as its last."""
    stopwatch = Stopwatch(REQUEST_SECONDS)
    with watched_by(lambda _: stopwatch.check()), suppress(TooLong, DataError):
        Evaluation(example(card.example), state, lambda *_: stopwatch.check()).show(card)


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_a_card_stays_within_a_requests_bounds(card, visitors):
    patient, visitor = visitors
    request(patient, card, {})
    for state in states_at_bounds(NEW_MODELS[card.id], card.example)[:-1]:
        began = time.thread_time()
        request(visitor, card, state)
        assert time.thread_time() - began < LONGEST_UNWATCHED, f"{state}: call progress or checkpoint in its loops"

    heaviest = states_at_bounds(card.settings_models(), card.example)[-1]
    tracemalloc.start()
    try:
        job = request(visitor, card, heaviest)
        if job and not job.start_label and NEW_MODELS[card.id]:
            begin_job(card, heaviest)
        assert tracemalloc.get_traced_memory()[1] < LARGEST_MB * 1e6, heaviest
    finally:
        tracemalloc.stop()
