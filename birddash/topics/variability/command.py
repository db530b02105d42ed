"""birddash variability"""

from typing import Any

from birddash.analysis.results import to_json
from birddash.cards.command.flags import command
from birddash.cards.command.run import Counts, Run
from birddash.cards.evaluation import Evaluation
from birddash.topics.trend.analyses import STATE_SPACE
from birddash.topics.variability.analyses import VARIABILITY
from birddash.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.topics.variability.stationary import CV_SIDE_BY_SIDE, GROWTH_MODELS, STATIONARY_CV


@command(VARIABILITY.settings)
def variability(run: Run, counts: Counts) -> None:
    """Equilibrium, stationary CV and density dependence of each population."""
    study = run.load(counts, expect=("counts",))
    run.report_each(study, VARIABILITY, (STATIONARY_CV, GROWTH_MODELS, DENSITY_DEPENDENCE), _as_json)
    if len(study.populations) > 1 and not run.state.keys() & {"population", "years", "exclude"}:
        run.write(Evaluation(study, run.state), (CV_SIDE_BY_SIDE,))


def _as_json(evaluation: Evaluation) -> dict[str, Any]:
    true = evaluation.result(STATE_SPACE).regulated
    intervals, reasons = ({key: each[key] for key in ("cv",) if key in each} for each in (true.intervals, true.reasons))
    allowing = {"cv": true.cv, "intervals": intervals, "reasons": reasons}
    return {**to_json(evaluation.result(VARIABILITY), with_bulk=False), "allowing_for_error": allowing}


COMMANDS = (variability,)
