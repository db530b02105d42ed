"""birddash ipm"""

from birddash.cards.command.flags import command
from birddash.cards.command.run import Records, Run
from birddash.topics.age_structured.topic import RECORDS
from birddash.topics.shared.fit_folder import write_fit
from birddash.topics.shared.rate_models import FIT


@command(FIT.settings)
def ipm(run: Run, study: Records) -> None:
    """Survival, recruitment, numbers by age and immigrants in each year, from counts and ringing records.

    --out also writes the fit, for rate-models and forecast.
    """
    loaded = run.load_one_population(study)
    if run.out:
        run.out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the fit, not after it
    evaluation = run.evaluate(loaded, FIT)
    if run.out:
        write_fit(run.out, evaluation.result(FIT), loaded)
    run.report(evaluation, RECORDS.own_cards, lambda: evaluation.result(FIT))
