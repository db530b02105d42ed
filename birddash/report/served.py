"""A report for a visitor, from cached results and finished jobs."""

from contextlib import suppress
from typing import Any, TypeVar

from birddash.cards.address import State
from birddash.cards.card import Analysis, Card
from birddash.cards.evaluation import Evaluation
from birddash.data import DataError
from birddash.report.contents import Report, gather, reported_cards
from birddash.service import Visit
from birddash.serving.evaluation import JobView, Pending, ServedEvaluation
from birddash.serving.studies import open_study, study_ref

R = TypeVar("R")


class Unfinished(DataError):
    def __init__(self, job: JobView) -> None:
        not_started = "It needs a fit that has not been run. Start that on its page, then make the report again."
        why = {"failed": f"Its computation failed: {job.message}", "idle": not_started, "cancelled": not_started}
        super().__init__(why.get(job.state, "It was still being computed when this report was made."))
        self.job = job


class FinishedOnly(Evaluation):
    """Takes no first looks: a report holds only what its script can repeat."""

    def __init__(self, visit: Visit, state: State) -> None:
        super().__init__(open_study(visit, state), state)
        self._visit = visit

    def _compute(self, analysis: Analysis[Any, R], settings: Any) -> R:
        served = self.served()
        served.results = dict(self.results)
        with suppress(Pending):
            result = served.result(analysis)
        if served.waiting_for:
            raise Unfinished(served.waiting_for)
        return result

    def served(self) -> ServedEvaluation:
        return ServedEvaluation(self._visit, self.study, self.state)


def next_job(visit: Visit, state: State) -> JobView | None:
    """The first job that the report waits for, started if need be. Fits that need a click are not waited for."""
    evaluation = FinishedOnly(visit, state)
    for card in _cards(evaluation):
        try:
            evaluation.result(card.analysis)
        except Unfinished as unfinished:
            job = unfinished.job
            if job.start_label or job.state == "failed":
                continue
            if job.state in ("idle", "cancelled"):
                evaluation.served().start(next(each for each in card.analysis.chain() if each.name == job.analysis))
            return job
        except DataError:
            continue
    return None


def visitor_report(visit: Visit, state: State) -> Report:
    evaluation = FinishedOnly(visit, state)
    version = study_ref(visit, state).partition(".")[2]
    data_version = version and f"version {version}"
    return gather(evaluation, _cards(evaluation), data_version=data_version, coordinates=_with_coordinates(state))


def _cards(evaluation: Evaluation) -> list[Card[Any]]:
    return reported_cards(evaluation.study, evaluation.state, _with_coordinates(evaluation.state))


def _with_coordinates(state: State) -> bool:
    return state.get("coordinates") == "true"
