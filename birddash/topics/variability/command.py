"""birddash variability"""

from birddash.cards.command.flags import command
from birddash.cards.command.run import Counts, Run
from birddash.cards.evaluation import Evaluation
from birddash.topics.variability.analyses import VARIABILITY
from birddash.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.topics.variability.paper import GROWTH_MODELS
from birddash.topics.variability.stationary import CV_SIDE_BY_SIDE, STATIONARY_CV


@command(VARIABILITY.settings)
def variability(run: Run, counts: Counts) -> None:
    """Level, CV and density dependence of each population."""
    study = run.load(counts, expect=("counts",))
    run.report_each(study, VARIABILITY, (STATIONARY_CV, DENSITY_DEPENDENCE, GROWTH_MODELS))
    if len(study.populations) > 1 and not run.state.keys() & {"population", "years", "exclude"}:
        run.write(Evaluation(study, run.state), (CV_SIDE_BY_SIDE,))
