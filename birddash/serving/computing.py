"""An analysis, as a job's process computes it."""

from collections.abc import Callable
from typing import Any

from birddash.analysis.results import Progress, from_stored, to_stored
from birddash.analysis.watching import watched_by
from birddash.cards.evaluation import Evaluation
from birddash.data import Study
from birddash.topics.registry import ANALYSES


def compute(study: Study, request: dict[str, Any], progress: Progress, preview: Callable[[bytes], None]) -> bytes:
    analysis = ANALYSES[request["analysis"]]

    def offer(result: Any) -> None:
        # An analysis that this one uses may offer a first look of its own type.
        if isinstance(result, analysis.result_type):
            preview(to_stored(result))

    reported = [("Computing", 0.0)]

    def report(stage: str, done: float) -> None:
        reported[0] = stage, done
        progress(stage, done)

    def follow_loop(done: float) -> None:
        """A loop's checkpoints move the bar until the analysis reports more than a start."""
        if not reported[0][1]:
            progress(reported[0][0], done)

    evaluation = Evaluation(study, request["state"], report, offer)
    for name, stored in request["given"].items():
        evaluation.results[name] = from_stored(ANALYSES[name].result_type, stored)
    with watched_by(follow_loop):
        return to_stored(evaluation.result(analysis))
