"""birddash weather-windows"""

from typing import Annotated

import typer

from birddash.cards.command.flags import command
from birddash.cards.command.output import print_json
from birddash.cards.command.run import Counts, Run, print_each
from birddash.data import DataError
from birddash.topics.shared.climate_flags import ClimateFile
from birddash.topics.weather_windows.cards import SEARCH
from birddash.topics.weather_windows.topic import TOPIC

_Month = Annotated[
    int, typer.Option(min=1, max=12, help="The month in which the birds are counted, such as 5 for May.")
]


@command(SEARCH.settings, without=("census_month",))
def weather_windows(run: Run, counts: Counts, census_month: _Month, climate: ClimateFile = None) -> None:
    """Find the months whose weather best explains growth, and test the find against searches of noise."""
    run.state["census_month"] = str(census_month)
    study = run.load(counts, climate, expect=("counts" if climate else None, "climate"))
    if "climate" not in study:
        raise DataError("Give monthly weather with --climate FILE. `birddash weather` fetches it for a place.")
    done, refused = run.each_population(study, SEARCH)
    several = len(done) + len(refused) > 1
    for name, evaluation in done.items():
        run.write(evaluation, TOPIC.cards, name if several else "")
    results = {name: evaluation.result(SEARCH) for name, evaluation in done.items()}
    if run.as_json:
        print_json({"populations": results, "refused": refused} if several else next(iter(results.values())))
        return
    print_each(done, refused, TOPIC.cards)
    if not several and (result := next(iter(results.values()))).believable:
        window = f"--window {result.best.opens}-{result.best.closes} --census-month {result.census_month}"
        typer.echo(f'\nFor the fans, give `birddash climate`: --variable "{result.best.variable}" {window}')
