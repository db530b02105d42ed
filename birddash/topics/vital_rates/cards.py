"""The cards on each rate against density, on the curves that follow, and on how far the fit can be trusted."""

from functools import partial

from birddash.analysis.vital_rates import VitalRates
from birddash.cards.address import link
from birddash.cards.card import Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, select, switch
from birddash.topics.shared.field_records import check_parts, fit_card
from birddash.topics.shared.growth_views import VIEWS
from birddash.topics.shared.growth_wording import curve_table
from birddash.topics.shared.life_settings import slider_settings
from birddash.topics.shared.vital_rates_fit import FIT
from birddash.topics.vital_rates import figures, tables, wording

_CURVES = {
    "growth": "Growth rate",
    "slope": "Through which rate density acts",
    "elasticity": "Which rate matters most",
    "variance": "Which rate makes it vary",
}
_DATA_SETS = {"fecundity": "broods", "juvenile": "recruits", "adult": "adult_recaptures"}
_DOWNLOADS = {"Posterior draws": tables.draws_table, "Fitted rates": tables.rates_table}
_NEEDS = "counts", "breeding|recruits|captures|m_array"
_card = partial(fit_card, needs=_NEEDS, example="field-study", analysis=FIT, used=wording.used)


class YearDisplay(Settings):
    rates_by_year: bool = switch("Plot against the year", False)


class CurveChoice(Settings):
    fitted_curve: str = select("Curve", "growth", _CURVES)


class ParameterChoice(Settings):
    parameters: str = select("Parameters", "slope", {name: label for name, (label, _) in figures.FAMILIES.items()})


def _to_sliders(fit: VitalRates) -> dict[str, str]:
    start = {"population": fit.name, "from_fit": " ".join(fit.rates), **slider_settings(fit.life_history)}
    return {"Start the sliders from this fit": link("life-history", tab="curves", **start)}


BY_DENSITY = _card(
    "fitted-rates-by-density",
    "Which rates fall as the population grows?",
    wording.by_density,
    lambda fit, display: figures.rates_figure(fit, display.rates_by_year),
    tables.density_table,
    Method(
        "One Bayesian model joins the breeding records, the ringed young and the adult captures. Each rate is linear "
        "in n = count/K on a log or logit scale, with yearly deviations ε that may be correlated between the rates. "
        "Adults follow a Cormack–Jolly–Seber model with a constant chance of recapture; their raw rate is the share "
        "that was caught again. Each rate may also have changed steadily over the years, at even odds, since counts "
        "that rise or fall would otherwise pass for the cause. It is density dependent when the 95% interval of its "
        "slope b leaves out zero. Where it does not, any change within the interval could still be true.",
        (
            "fledglings ~ Poisson(females · exp(a + b·n + ε₁))",
            "recruited ~ Binomial(ringed, logit⁻¹(a + b·n + ε₂))",
            "adult survival = logit⁻¹(a + b·n + ε₃)",
        ),
        (SAETHER_2016,),
    ),
    caveats=lambda fit: (*fit.caveats, *wording.limits(fit)),
    display=YearDisplay,
    downloads={**_DOWNLOADS, "Rates by year": tables.year_table},
    links=_to_sliders,
    replaces=("fitted-rates-by-year",),
)
CURVES = _card(
    "fitted-growth-rate",
    "How does its growth change as it fills up?",
    lambda fit, display: VIEWS[display.fitted_curve].answer(fit.growth),
    lambda fit, display: figures.with_unseen_shaded(VIEWS[display.fitted_curve].figure([fit.growth]), fit),
    lambda fit: curve_table([fit.growth], *dict.fromkeys(curve for each in VIEWS.values() for curve in each.curves)),
    Method(
        " ".join(VIEWS[name].method.text for name in _CURVES)
        + " Each curve is the mean over posterior draws, and its band holds 95% of them. The shaded densities lie "
        "beyond the records, and there every curve is extrapolated.",
        [equation for name in _CURVES for equation in VIEWS[name].method.equations],
        (SAETHER_2016,),
    ),
    caveats=lambda fit: (*fit.caveats, *fit.growth.caveats, *wording.limits(fit)),
    display=CurveChoice,
    downloads=_DOWNLOADS,
    links=_to_sliders,
    replaces=("fitted-density-dependence", "fitted-elasticity", "fitted-variance-shares"),
)
LACK = _card(
    "lack-hypothesis",
    "Do deaths, rather than births, regulate this bird, as Lack proposed?",
    wording.lack,
    lambda fit: figures.lack_figure(fit.lack),
    tables.lack_table,
    Method(
        "Lack proposed that birds recruit regardless of density and are regulated by density-dependent mortality. Each "
        "posterior draw is a life history, and the probabilities are the shares of draws in which each statement "
        "holds. Where no rate depends on density, they rest on slopes that may be nothing but noise.",
        ("at K: ∂λ/∂q · dq/dn + ∂λ/∂p · dp/dn < ∂λ/∂f · df/dn", "adult share of var λ at K > that at K/4"),
        (SAETHER_2016,),
    ),
    caveats=lambda fit: (*(why for key, why in fit.lack.reasons.items() if key != "p_both"), *fit.caveats),
)
PREDICTIONS = _card(
    "predictive-checks",
    "Could the model of density have produced these records?",
    **check_parts(
        "The measure is the most extreme year for broods and recruits, and for adults the Freeman–Tukey discrepancy of "
        "the numbers next caught after one year, after longer, and never.",
        lambda fit: {_DATA_SETS[rate]: each.check for rate, each in fit.rates.items()},
    ),
    replaces=("vital-rates-convergence",),
)
PRIORS = _card(
    "prior-and-posterior",
    "Which rates did the records pin down?",
    wording.priors,
    lambda fit, display: figures.priors_figure(fit, display.parameters),
    tables.parameter_table,
    Method(
        "The prior is what the model allows before it sees the data, and the posterior what it allows after. A "
        "parameter counts as settled when its posterior sd is under half its prior sd. Intercepts are reported at N = "
        "0.",
        (
            "predictor at K, slope ~ Normal(0, sd 2)",
            "sd ~ half-Normal(1)",
            "correlations ~ LKJ(2)",
            "recapture ~ U(0, 1)",
        ),
        (SAETHER_2016,),
    ),
    display=ParameterChoice,
    downloads=_DOWNLOADS,
)
