"""The cards on each rate, and on Lack's hypothesis."""

from birddash.analysis.vital_rates import VitalRates
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, switch
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.figures.frame import Figure
from birddash.topics.vital_rates import figures as drawn
from birddash.topics.vital_rates import wording
from birddash.topics.vital_rates.common import DOWNLOADS, fit_card, to_sliders

MODEL = Method(
    "One Bayesian model joins the breeding records, the ringed young and the adult captures. Each rate is linear in "
    "n = count/K on a log or logit scale, with yearly deviations ε that may be correlated between the rates. Adults "
    "follow a Cormack–Jolly–Seber model with a constant chance of recapture. A rate counts as density dependent when "
    "the 95% interval of its slope b leaves out zero. Priors: Normal(0, sd 2) for each predictor at K and each slope, "
    "half-Normal(1) for the sds, LKJ(2) for the correlations, and uniform for recapture.",
    (
        "fledglings ~ Poisson(females · exp(a + b·n + ε₁))",
        "recruited ~ Binomial(ringed, logit⁻¹(a + b·n + ε₂))",
        "adult survival = logit⁻¹(a + b·n + ε₃)",
    ),
    (SAETHER_2016,),
)
LACK_METHOD = Method(
    "Lack proposed that birds recruit regardless of density and are regulated by density-dependent mortality. Each "
    "posterior draw is a life history, and the probabilities are the shares of draws in which each statement holds. "
    "Where no rate depends on density, they rest on slopes that may be nothing but noise.",
    ("at K: ∂λ/∂q · dq/dn + ∂λ/∂p · dp/dn < ∂λ/∂f · df/dn", "adult share of var λ at K > that at K/4"),
    (SAETHER_2016,),
)


class YearDisplay(Settings):
    rates_by_year: bool = switch("Plot against the year", False)


def _density_table(fit: VitalRates) -> Table:
    columns = [
        "rate",
        "with_density",
        "slope",
        "slope_low",
        "slope_high",
        "p_falls",
        "change",
        "change_low",
        "change_high",
    ]
    rows = []
    for rate, found in fit.rates.items():
        slope, change = fit.parameters[f"{rate}_slope"], found.change
        rows.append(
            (rate, found.with_density, slope.mean, *slope.interval, found.p_falls, change.median, *change.interval)
        )
    return Table(columns, rows)


def year_table(fit: VitalRates) -> Table:
    rows = [
        (rate, *row)
        for rate, each in fit.rates.items()
        for row in zip(
            each.years, each.densities, each.raw, each.yearly.mean, each.yearly.low, each.yearly.high, strict=True
        )
    ]
    return Table(["rate", "year", "n", "raw", "fitted", "fitted_low", "fitted_high"], rows)


def _density_notes(fit: VitalRates) -> tuple[str, ...]:
    unclear = any(found.with_density == "unclear" for found in fit.rates.values())
    absence = (
        "Seeing no density dependence does not prove that there is none: any change within the interval could be true."
    )
    return *fit.caveats, *[absence] * unclear, *wording.raw_notes(fit), *wording.limits(fit)


def _lack_probabilities(fit: VitalRates) -> dict[str, float]:
    found = {
        "Survival regulates": fit.lack.p_survival_regulates,
        "Adult share grows": fit.lack.p_adult_share_grows,
        "Both": fit.lack.p_both,
    }
    return {claim: p for claim, p in found.items() if p is not None}


def _lack_figure(fit: VitalRates) -> Figure:
    if not _lack_probabilities(fit):
        raise DataError(f"Lack's hypothesis cannot be tested here. {fit.lack.reasons['p_both']}")
    return drawn.lack_figure(fit.lack)


def _lack_notes(fit: VitalRates) -> list[str]:
    notes = [reason for key, reason in fit.lack.reasons.items() if key != "p_both"]
    return notes + ["These probabilities take the assumed rates as exact."] * bool(fit.assumed)


BY_DENSITY: Card[VitalRates] = fit_card(
    "fitted-rates-by-density",
    "Which rates fall as the population grows?",
    wording.by_density,
    lambda fit, display: (drawn.years_figure if display.rates_by_year else drawn.density_figure)(fit),
    _density_table,
    MODEL,
    _density_notes,
    YearDisplay,
    downloads={**DOWNLOADS, "Rates by year": year_table},
    links=to_sliders,
    replaces=("fitted-rates-by-year",),
)
LACK = fit_card(
    "lack-hypothesis",
    "Do deaths, rather than births, regulate this bird, as Lack proposed?",
    wording.lack,
    _lack_figure,
    lambda fit: Table(["statement", "probability"], list(_lack_probabilities(fit).items())),
    LACK_METHOD,
    _lack_notes,
)
