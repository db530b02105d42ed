"""birddash drivers"""

from birddash.cards.command.flags import command
from birddash.cards.command.run import Records, Run
from birddash.topics.drivers.topic import TOPIC
from birddash.topics.shared.drivers_fit import DRIVERS, write_fit


@command(DRIVERS.settings)
def drivers(run: Run, study: Records) -> None:
    """Which rate drove a population's change, from counts and nest or ringing records.

    --out also writes the fit, for impact.
    """
    loaded = run.load_one_population(study)
    if run.out:
        run.out.mkdir(parents=True, exist_ok=True)  # so that a bad folder fails before the fit, not after it
    evaluation = run.evaluate(loaded, DRIVERS)
    if run.out:
        write_fit(run.out, evaluation.result(DRIVERS))
    run.report(evaluation, TOPIC.cards, lambda: evaluation.result(DRIVERS))
