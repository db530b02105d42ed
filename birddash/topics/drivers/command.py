"""birddash drivers"""

from birddash.cards.command.flags import command
from birddash.cards.command.run import Records, Run
from birddash.topics.drivers.topic import TOPIC
from birddash.topics.shared.drivers_fit import DRIVERS, DRIVERS_FILE


@command(DRIVERS.settings)
def drivers(run: Run, study: Records) -> None:
    """Which rate drove a population's change, from counts and nest or ringing records.

    --out also writes the fit, for impact.
    """
    DRIVERS_FILE.fit(run, run.load_one_population(study), TOPIC.cards)
