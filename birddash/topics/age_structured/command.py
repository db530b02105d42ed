"""birddash ipm"""

from birddash.cards.command.flags import command
from birddash.cards.command.run import Records, Run
from birddash.topics.age_structured.topic import RECORDS
from birddash.topics.shared.fit_folder import IPM_FILE, write_tables
from birddash.topics.shared.rate_models import FIT


@command(FIT.settings)
def ipm(run: Run, study: Records) -> None:
    """Survival, recruitment, numbers by age and immigrants in each year, from counts and ringing records.

    --out also writes the fit, for rate-models and forecast.
    """
    loaded = run.load_one_population(study)
    fit = IPM_FILE.fit(run, loaded, RECORDS.own_cards)
    if run.out:
        write_tables(run.out, fit, loaded)
