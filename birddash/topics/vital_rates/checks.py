"""The cards that say how far the fit can be trusted."""

from dataclasses import replace

from birddash.analysis.sampling import Convergence
from birddash.analysis.vital_rates import VitalRates
from birddash.analysis.vital_rates.priors import family, prior_sd
from birddash.cards.card import Card, Method
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, select
from birddash.cards.table import Table
from birddash.data import DataError
from birddash.figures.frame import Figure
from birddash.topics.vital_rates import figures as drawn
from birddash.topics.vital_rates import wording
from birddash.topics.vital_rates.fit import fit_card

_FAMILIES = {
    "slope": "Slopes on density",
    "intercept": "Intercepts",
    "sd": "Variation between years",
    "corr": "Correlations",
    "recapture": "Recapture",
}
_SAMPLER_NAMES = {"hmc": "Hamiltonian Monte Carlo", "nuts": "NUTS"}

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
    "year, after longer, and never.",
    ("Freeman–Tukey: Σ (√observed − √expected)²",),
)
CONVERGENCE_METHOD = Method(
    "The posterior is sampled by Hamiltonian Monte Carlo in 32 chains, started from a Laplace approximation. If they "
    "disagree or over 1% of steps diverge, NumPyro's NUTS is tried. ArviZ gives the rank-normalised split R̂, which is "
    "near 1 when the chains agree, and the bulk effective sample size. A fit with R̂ of 1.02 or more has not converged."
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


def _predictions_table(fit: VitalRates) -> Table:
    rows = [
        (rate, *row, each.check.p)
        for rate, each in fit.rates.items()
        for row in zip(each.years, each.raw, each.check.simulated.low, each.check.simulated.high, strict=True)
    ]
    return Table(["rate", "year", "raw", "simulated_low", "simulated_high", "p_of_data_set"], rows)


def _convergence(fit: VitalRates) -> Convergence:
    if fit.convergence is None:
        raise DataError("This is the first look, a Laplace approximation. It has no chains to compare.")
    return fit.convergence


def _convergence_answer(fit: VitalRates) -> str:
    found = _convergence(fit)
    clean = " No step diverged." if found.converged and not found.divergences else ""
    return found.verdict + clean


def _convergence_table(fit: VitalRates) -> Table:
    found = _convergence(fit)
    return Table(["parameter", "r_hat", "ess"], [(name, found.rhat[name], ess) for name, ess in found.ess.items()])


def _convergence_notes(fit: VitalRates) -> list[str]:
    found = _convergence(fit)
    slowest = wording.in_sentence(found.slowest)
    return [f"{_SAMPLER_NAMES[fit.sampler]} made {found.draws:,} draws. It explored {slowest} most slowly."]


PRIORS = fit_card(
    "prior-and-posterior",
    "Which rates did the records pin down?",
    wording.priors,
    _priors_figure,
    parameter_table,
    PRIORS_METHOD,
    lambda fit: fit.caveats,
    display=ParameterChoice,
    with_downloads=True,
    wide=True,
)
PREDICTIONS: Card[VitalRates] = fit_card(
    "predictive-checks",
    "Could the model have produced these records?",
    wording.predictions,
    drawn.predictions_figure,
    _predictions_table,
    PREDICTIONS_METHOD,
    wording.prediction_notes,
    wide=True,
)
CONVERGENCE: Card[VitalRates] = replace(
    fit_card(
        "vital-rates-convergence",
        "Did the fit converge?",
        _convergence_answer,
        lambda fit: drawn.convergence_figure(_convergence(fit), {name: wording.label(name) for name in fit.parameters}),
        _convergence_table,
        CONVERGENCE_METHOD,
        _convergence_notes,
        wide=True,
    ),
    answer=_convergence_answer,  # the verdict needs no warning before it
)
