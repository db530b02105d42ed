"""Whether there is density dependence at all."""

from birddash.analysis.variability import DensityDependence, Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2016
from birddash.cards.table import Table
from birddash.cards.words import chance, percent
from birddash.data import DataError
from birddash.topics.trend.wording import mending_links
from birddash.topics.variability.analyses import TEST, BesideTheTrend
from birddash.topics.variability.figures.evidence import density_dependence_figure
from birddash.topics.variability.wording import of_one_level, other_caveats, p_value, planning_link, years_used


def _test(fit: Variability) -> DensityDependence:
    if fit.density_dependence is None:
        raise DataError(fit.reasons["density_dependence"])
    return fit.density_dependence


def _answer(fit: Variability) -> str:
    """Claims no more, and no less, than the Trend page does of the same counts, or else says that the two differ."""
    test, true = _test(fit), fit.allowing_for_error if isinstance(fit, BesideTheTrend) else None
    if warning := fit.stationarity.warning:
        return f"These counts cannot tell. {warning}"
    given = f", with {test.census_cv:.0%} counting error," if test.census_cv else ""
    regulated = true is not None and true.has_level and not true.could_be_all_error
    if test.p > LEVEL:
        by_chance = f"Chance ups and downs{given} could have given these counts ({p_value(test.p)})."
        if true and regulated:
            odds = chance(true.probability_regulated)
            return f"Perhaps. {by_chance} But the model of the Trend page gives regulation a probability of {odds}."
        return f"{'Only weak evidence' if test.p <= 2 * LEVEL else 'No evidence'} of it. {by_chance}{_tipping(test)}"
    pulled = f"numbers are pulled back more than chance ups and downs{given} would be ({p_value(test.p)})."
    if regulated:
        return f"Yes: {pulled}{_tipping(test)}"
    if true and not true.stayed_level:
        return (
            f"Perhaps: {pulled} But they did not stay around one level, and any rise or fall that comes to an end "
            "looks the same to this test."
        )
    verdict = ("Perhaps" if true else "Yes") if test.census_cv else "Yes, if the counts are exact"
    still_open = " The model of the Trend page leaves the question open." if true else ""
    return f"{verdict}: {pulled}{_tipping(test)}{still_open}"


def _tipping(test: DensityDependence) -> str:
    if test.tipping_point is None:
        return ""
    return f" The evidence vanishes at a counting error of {percent(test.tipping_point)}."


def _caveats(fit: Variability) -> tuple[str, ...]:
    weak = "This does not show that there is no regulation: weak regulation takes many decades of counts to detect."
    test = _test(fit)
    simpler = (
        f"The simpler test of Sæther et al. (2016), which is in the table, finds regulation in "
        f"{percent(test.paper_false_alarms)} of populations like this one that have none."
    )
    if not fit.stationarity.steady:
        return ("The tests in the figure and the table assume one level, so do not quote them.", *other_caveats(fit))
    return (*other_caveats(fit), *test.caveats, *([weak] if test.p > LEVEL else []), simpler)


def _table(fit: Variability) -> Table:
    test = _test(fit)
    rows = [
        ("p against a random walk", test.p, f"one-sided, from {test.replicates:,} walks"),
        ("Statistic (b − 1) / se", test.statistic, ""),
        ("Counting error allowed for (CV)", test.census_cv, ""),
        ("Tipping point (counting error)", test.tipping_point, test.reasons.get("tipping_point", "")),
        ("p of the test of Sæther et al. (2016)", test.paper_p, "one-sided, ΔN on N"),
        ("False alarms of that test", test.paper_false_alarms, "on the same walks; should be 0.05"),
    ]
    return Table(("Quantity", "Value", "Note"), of_one_level(rows, fit), folded=not fit.stationarity.steady)


def _by_error(test: DensityDependence) -> Table:
    return Table.of({"census_cv": test.census_cvs, "p": test.p_by_census_cv})


DENSITY_DEPENDENCE = Card(
    id="density-dependence",
    question="Is there density dependence?",
    needs=("counts",),
    example="dipper",
    analysis=TEST,
    answer=_answer,
    figure=lambda fit: density_dependence_figure(_test(fit)),
    table=_table,
    method=Method(
        "Sæther et al. (2016) regress the change in numbers on the count, but by chance alone high counts tend to be "
        "followed by falls. So the loglinear fit's statistic is compared with those of 2,000 random walks that have "
        "the same drift, variance, length and gaps. A counting error moves part of that variance from the walk into "
        "the counts. The tipping point is the counting error at which p passes 5%. The answer is a plain yes only "
        "where the Trend page's model, which allows for trend and counting error, agrees.",
        ("ln N(t+1) = a + b ln N(t) + ε", "statistic = (b − 1) / se(b)"),
        (SAETHER_2016,),
    ),
    caveats=_caveats,
    used=years_used,
    display=YearSettings,
    links=lambda fit, shown: mending_links(fit.stationarity, shown) | planning_link(fit),
    downloads={"p by census CV": lambda fit: _by_error(_test(fit))},
    wide=True,
)
