"""birddash variability"""

from birddash.cards.command.flags import command
from birddash.cards.command.run import Counts, Run
from birddash.cards.evaluation import Evaluation
from birddash.topics.variability.analyses import WITH_CENSUS_ERROR
from birddash.topics.variability.evidence import DENSITY_DEPENDENCE
from birddash.topics.variability.stationary import CV_SIDE_BY_SIDE, GROWTH_MODELS, STATIONARY_CV


@command(WITH_CENSUS_ERROR.settings)
def variability(run: Run, counts: Counts) -> None:
    """Equilibrium, stationary CV and density dependence of each population."""
    study = run.load(counts, expect=("counts",))
    run.report_each(study, WITH_CENSUS_ERROR, (STATIONARY_CV, GROWTH_MODELS, DENSITY_DEPENDENCE))
    if len(study.populations) > 1 and not run.state.keys() & {"population", "years", "exclude"}:
        run.write(Evaluation(study, run.state), (CV_SIDE_BY_SIDE,))


COMMANDS = (variability,)
