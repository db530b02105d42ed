"""The baseline beside the counts."""

from collections.abc import Sequence

from birddash.analysis.impact import Baseline
from birddash.analysis.impact.counts import CHECK_PATHS, CountCheck
from birddash.analysis.impact.rates import RATE_LABELS, RATES
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.topics.impact import figures, wording
from birddash.topics.impact.analyses import BASELINE

EXAMPLE = "seabird-colony"
NEEDS = ("counts|age_table|rates|life_history",)


def tuning_links(baseline: Baseline) -> dict[str, str]:
    links = {f"Tune {RATE_LABELS[rate]} to the counts": link(tune=rate) for rate in RATES if baseline.contradicted}
    if baseline.since_turn:
        first, last = baseline.since_turn
        links[f"Use {first}–{last} only"] = link(years=f"{first}-{last}")
    return links


def _check_of(baseline: Baseline) -> CountCheck:
    if baseline.check is None:
        raise DataError("Checking the rates needs at least five counts of this population.")
    return baseline.check


def _answer(baseline: Baseline) -> str:
    check = _check_of(baseline)
    low, high = (wording.signed(end or 0) for end in check.intervals["simulated"])
    verdict = "They could have" if check.consistent else "Only once they are tuned" if baseline.tuned else "No"
    if check.consistent and check.inside < 0.75 * check.years.size:
        verdict = "Their overall trend, but not their ups and downs"
    said = (
        f"{verdict}. The counts changed by {wording.yearly(check.observed)}, "
        f"and the rates as given make that {wording.yearly(check.simulated)} (95% of simulations {low} to {high}). "
        f"Their band holds {check.inside} of the {check.years.size} counts."
    )
    if baseline.tuned and baseline.tuned_check:
        said += (
            f" With {RATE_LABELS[baseline.tuned]} tuned, as in the what-if, they give "
            f"{wording.yearly(baseline.tuned_check.simulated)}."
        )
    return f"{wording.disturbed(baseline)} {said}".lstrip()


def _caveats(baseline: Baseline) -> Sequence[str]:
    if baseline.tuned:
        return (
            "Tuned rates fit by construction. The counts cannot tell which rate is really off, so try the others too.",
        )
    return (
        ("Many sets of rates give one trend, so a fit does not show that these are right.",)
        if _check_of(baseline).consistent
        else ()
    )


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


CHECK: Card[Baseline] = Card(
    "impact-check",
    "Could these rates have produced the counts?",
    needs=("counts",),
    example=EXAMPLE,
    analysis=BASELINE,
    answer=_answer,
    figure=lambda baseline: figures.check_figure(_check_of(baseline), baseline.tuned_check),
    table=_table,
    method=Method(
        f"The baseline runs {CHECK_PATHS:,} times over the counted years, from the first true size, and is counted "
        "with the same error as the real population. The rates fit if the slope through the log counts lies among "
        "the central 95% of the simulated slopes. Tuning shifts one rate, on the log or logit scale, until the "
        "long-run growth equals the trend of the state-space model, whose uncertainty then widens the fans."
    ),
    caveats=_caveats,
    links=tuning_links,
    wide=True,
)
