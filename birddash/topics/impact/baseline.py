"""The baseline beside the counts."""

from collections.abc import Sequence
from typing import Any

from birddash.analysis.impact import Baseline
from birddash.analysis.impact.counts import CHECK_PATHS, CountCheck
from birddash.analysis.impact.rates import RATE_LABELS
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.topics.impact import figures, wording
from birddash.topics.impact.analyses import BASELINE, EXAMPLE, NEEDS
from birddash.topics.impact.settings import BaselineSettings
from birddash.topics.shared.course import signed


def baseline_card(id: str, question: str, needs: Sequence[str] = NEEDS, **parts: Any) -> Card[Any]:
    """A card that rests on the baseline, and so waits until the bird is known."""
    return Card(id, question, needs, EXAMPLE, lacks_bird=BaselineSettings.lacks_bird, **parts)


def tuning_links(baseline: Baseline) -> dict[str, str]:
    return {"Tune the rates to the counts": link(tune="")} if baseline.contradicted else {}


def _check_of(baseline: Baseline) -> CountCheck:
    if baseline.check is None:
        raise DataError("Checking the rates needs at least five counts, with three in a phase that the rates describe.")
    return baseline.check


def _answer(baseline: Baseline) -> str:
    check = _check_of(baseline)
    low, high = (signed(end or 0) for end in check.intervals["simulated"])
    verdict = "They could have" if check.consistent else "Not as given" if baseline.tuned else "No"
    if check.consistent and check.inside < 0.75 * check.years.size:
        verdict = "Their overall trend, but not their ups and downs"
    said = (
        f"{verdict}. From {check.years[0]} to {check.years[-1]} the counts changed by "
        f"{wording.yearly(check.observed)}, and the rates make that {wording.yearly(check.simulated)} "
        f"(95% of simulations {low} to {high})."
    )
    return f"{said} The what-if tunes {RATE_LABELS[baseline.tuned]} to the present trend." if baseline.tuned else said


def _caveats(baseline: Baseline) -> list[str]:
    if baseline.tuned:
        return ["The counts cannot tell which rate is really off, so try tuning the others too."]
    return ["Many sets of rates give one trend, so a fit does not show that these are right."] * _check_of(
        baseline
    ).consistent


def _table(baseline: Baseline) -> Table:
    check = _check_of(baseline)
    at, columns = check.years - check.years[0], {"Year": check.years, "Counted pairs": check.pairs}
    for name, each in (("As given", check), ("Tuned", baseline.tuned_check)):
        if each:
            columns |= {
                f"{name}, median": each.fan.q50[at],
                f"{name}, 2.5%": each.fan.q025[at],
                f"{name}, 97.5%": each.fan.q975[at],
            }
    return Table.of(columns)


CHECK: Card[Baseline] = baseline_card(
    "impact-check",
    "Could these rates have produced the counts?",
    needs=("counts",),
    analysis=BASELINE,
    answer=_answer,
    figure=lambda baseline: figures.check_figure(_check_of(baseline), baseline.tuned_check),
    table=_table,
    method=Method(
        f"The baseline runs {CHECK_PATHS:,} times over the years since the last turn or step, and is counted "
        "with the same error as the real population. The rates fit if the slope through the log counts lies among "
        "the central 95% of the simulated slopes. Tuning shifts one rate, on the log or logit scale, until the "
        "long-run growth equals the present trend on the Trend page."
    ),
    caveats=_caveats,
    wide=True,
)
