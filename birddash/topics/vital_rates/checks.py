"""The cards that say how far the fit can be trusted."""

from birddash.analysis.ringing.checks import Check
from birddash.analysis.vital_rates import VitalRates
from birddash.analysis.vital_rates.priors import family, prior_sd
from birddash.analysis.vital_rates.records import RECORD_LABELS
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, select
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.figures.frame import Figure
from birddash.topics.shared import field_records as shared
from birddash.topics.vital_rates import figures as drawn
from birddash.topics.vital_rates import wording
from birddash.topics.vital_rates.common import DOWNLOADS, fit_card

_FAMILIES = {
    "slope": "Slopes on density",
    "intercept": "Intercepts",
    "sd": "Variation between years",
    "corr": "Correlations",
    "recapture": "Recapture",
}

PRIORS_METHOD = Method(
    "The prior is what the model allows before it sees the data, and the posterior what it allows after. A parameter "
    "counts as settled when its posterior sd is under half its prior sd. Intercepts are reported at N = 0.",
    (
        "predictor at K, slope ~ Normal(0, sd 2)",
        "sd ~ half-Normal(1)",
        "correlations ~ LKJ(2)",
        "recapture ~ Uniform(0, 1)",
    ),
    (SAETHER_2016,),
)
PREDICTIONS_METHOD = Method(
    "Each posterior draw simulates the study again, with the same effort and densities but new yearly deviations. "
    "p is the share of simulations that stray further from the model than the records do, and below 0.05 the model "
    "fails the check. For broods and ringed young, the measure is the most extreme year's standardised residual. For "
    "adults it is the Freeman–Tukey discrepancy, at the fitted yearly survival, of the numbers next caught after one "
    f"year, after longer, and never. {shared.SAMPLER}",
    (shared.FREEMAN_TUKEY,),
)


class ParameterChoice(Settings):
    parameters: str = select("Parameters", "slope", _FAMILIES)


def _priors_figure(fit: VitalRates, display: ParameterChoice) -> Figure:
    titles = {name: wording.label(name) for name in fit.parameters if family(name) == display.parameters}
    if not titles:
        raise DataError(f"{_FAMILIES[display.parameters]}: not fitted, since the study lacks the records for that.")
    return drawn.priors_figure(fit, titles)


def parameter_table(fit: VitalRates) -> Table:
    rows = [
        (name, each.mean, each.sd, *each.interval, prior_sd(name), "no" if name in fit.unsettled else "yes")
        for name, each in fit.parameters.items()
    ]
    return Table(["parameter", "mean", "sd", "low", "high", "prior_sd", "settled"], rows)


def _checks(fit: VitalRates) -> dict[str, Check]:
    return {RECORD_LABELS[rate]: each.check for rate, each in fit.rates.items()}


PRIORS = fit_card(
    "prior-and-posterior",
    "Which rates did the records pin down?",
    wording.priors,
    _priors_figure,
    parameter_table,
    PRIORS_METHOD,
    lambda fit: fit.caveats,
    display=ParameterChoice,
    downloads=DOWNLOADS,
)
PREDICTIONS: Card[VitalRates] = fit_card(
    "predictive-checks",
    "Could the model of density have produced these records?",
    lambda fit: shared.checks_answer(_checks(fit), fit.convergence),
    drawn.predictions_figure,
    lambda fit: shared.checks_table({rate: each.check for rate, each in fit.rates.items()}),
    PREDICTIONS_METHOD,
    lambda fit: shared.checks_notes(_checks(fit)),
    downloads={"Convergence": lambda fit: shared.convergence_table(fit.convergence)},
    replaces=("vital-rates-convergence",),
)
