"""Whether there is density dependence at all."""

from birddash.analysis.variability import DensityDependence, Variability
from birddash.analysis.variability.density_dependence import LEVEL
from birddash.cards.address import link
from birddash.cards.card import Card, Method
from birddash.cards.common import YearSettings
from birddash.cards.papers import SAETHER_2016
from birddash.cards.table import Table
from birddash.cards.words import p_value, percent
from birddash.data import DataError
from birddash.topics.shared.variability import next_steps, of_one_level, other_caveats, years_used
from birddash.topics.variability.analyses import VARIABILITY
from birddash.topics.variability.figures.evidence import density_dependence_figure


def _test(fit: Variability) -> DensityDependence:
    if fit.density_dependence is None:
        raise DataError(fit.reasons["density_dependence"])
    return fit.density_dependence


def _answer(fit: Variability) -> str:
    test = _test(fit)
    if not fit.stationarity.steady:
        return f"These counts cannot tell. {fit.stationarity.warning}"
    error = f"up to {percent(test.largest_cv)}" if test.census_cv is None else f"{test.census_cv:.0%}"
    chance = "chance ups and downs" + f", with {error} counting error," * (test.census_cv != 0)
    tipping = percent(test.tipping_point or 0)
    if test.p <= LEVEL:
        limit = f" The evidence vanishes at a counting error of {tipping}." if test.tipping_point else ""
        return f"Yes: numbers are pulled back more than {chance} would be ({p_value(test.p)}).{limit}"
    by_chance = f"{chance.capitalize()} could have given these counts ({p_value(test.p)})."
    if test.census_cv is not None:
        return f"{_too_little(test.p)}. {by_chance}"
    if test.tipping_point:
        return f"That depends on how precise the counts are: yes, if their error is under {tipping}. {by_chance}"
    if_exact = test.p_by_census_cv[0]
    return f"{_too_little(if_exact)}, even if the counts are exact ({p_value(if_exact)})."


def _too_little(p: float) -> str:
    return f"{'Only weak' if p <= 2 * LEVEL else 'No'} evidence of it"


def _caveats(fit: Variability) -> list[str]:
    weak = "This does not show that there is no regulation: weak regulation takes many decades of counts to detect."
    return [weak] * bool(fit.stationarity.steady and _test(fit).p_by_census_cv[0] > LEVEL) + other_caveats(fit)


def _links(fit: Variability, shown: YearSettings) -> dict[str, str]:
    """The simulation opens with this population's estimates as the truth, within the range of its sliders."""
    steady, test = fit.allowing_for_error, _test(fit)
    links = next_steps(fit.stationarity, test.census_cv, shown)
    if steady and fit.logistic.r_corrected is not None and not links:
        links["How many more years must I count?"] = link(
            "variability",
            tab="simulate",
            population=fit.name,
            true_r=round(min(max(fit.logistic.r_corrected, 0.01), 1.9), 2),
            true_k=round(min(max(steady.level, 1), 1e7)),
            true_noise=round(min(max(fit.noise.yearly, 0.01), 0.6), 2),
            census_error=min(test.census_cv or 0, 0.5),
            study_years=min(fit.transitions + 1, 150),
        )
    return links


def _table(fit: Variability) -> Table:
    test = _test(fit)
    rows = [
        ("p against a random walk", test.p, f"one-sided, from {test.replicates:,} walks"),
        ("The same, if the counts are exact", test.p_by_census_cv[0], ""),
        ("Statistic (b − 1) / se", test.statistic, ""),
        ("Counting error allowed for (CV)", test.census_cv, test.reasons.get("census_cv", "")),
        ("Largest counting error that the counts allow", test.largest_cv, ""),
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
    analysis=VARIABILITY,
    answer=_answer,
    figure=lambda fit: density_dependence_figure(_test(fit)),
    table=_table,
    method=Method(
        "Sæther et al. (2016) regress the change in numbers on the count, but by chance alone high counts tend to be "
        "followed by falls. So the loglinear fit's statistic is compared with those of 2,000 random walks that have "
        "the same drift, variance, length, gaps and counting error. Counting error looks like regulation, so where it "
        "is unknown the walks have the largest error that the counts allow (Berger & Boos 1994). The tipping point is "
        "the counting error at which p passes 5%. The table also gives the paper's own test.",
        ("ln N(t+1) = a + b ln N(t) + ε", "statistic = (b − 1) / se(b)"),
        (SAETHER_2016,),
    ),
    caveats=_caveats,
    used=years_used,
    display=YearSettings,
    links=_links,
    downloads={"p by census CV": lambda fit: _by_error(_test(fit))},
    wide=True,
)
