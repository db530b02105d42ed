"""What the integrated model estimated, and whether it can be trusted."""

from functools import partial
from typing import Any

import numpy as np

from birddash.analysis.age_structured.integrated.results import IntegratedFit
from birddash.analysis.sampling import Summary
from birddash.cards.address import link
from birddash.cards.card import Method
from birddash.cards.papers import GAMELON_2017
from birddash.cards.table import Table
from birddash.cards.words import estimate, percent
from birddash.data.ringing import KINDS_NEEDED
from birddash.topics.age_structured.figures import numbers_figure, rates_figure
from birddash.topics.shared.age_classes import AgeDisplay, class_label
from birddash.topics.shared.field_records import check_parts, fit_card
from birddash.topics.shared.rate_models import EXAMPLE, FIT

_METHOD = Method(
    "One Bayesian model joins the counts, the recaptures of females of known age, and the recruits by mother's age. "
    "Each rate has a mean for each age class, a year effect and an age-by-year effect; it knows nothing of climate or "
    "density. Immigrants are the newcomers that local recruitment does not explain, and enter class 1. Lines are "
    "posterior means, and bands hold 95%.",
    (
        "N₁(t+1) ~ Poisson(Σ Nᵢ(t)·Rᵢ(t) + L(t))",
        "survivors of class i ~ Binomial(Nᵢ(t), Sᵢ(t))",
        "count(t) ~ Normal(N(t), sd)",
        "recruitsᵢ(t) ~ Poisson(mothersᵢ(t)·Rᵢ(t))",
        "recaptures ~ Cormack–Jolly–Seber(Sᵢ(t), p)",
    ),
    (GAMELON_2017,),
)


def _stated(summary: Summary) -> str:
    return estimate(summary.mean, summary.interval)


def _used(fit: IntegratedFit) -> str:
    return f"{fit.population}, {fit.years[0]}–{fit.years[-1]}; {fit.birds:,} females of known age."


def _numbers_answer(fit: IntegratedFit) -> str:
    immigrants, last = fit.parameters["mean_immigrants"], int(fit.years[-1])
    share = immigrants.mean / fit.numbers.mean[1:].sum(axis=1).mean()
    return (
        f"In {last} the females numbered {_stated(fit.N[last])}. In an average year {percent(share)} of them were new "
        f"immigrants, which is {_stated(immigrants)} birds."
    )


def _numbers_table(fit: IntegratedFit) -> Table:
    years, counts = fit.years.tolist(), fit.counts.tolist()
    rows: list[tuple[Any, ...]] = [
        (year, "All females", count, fit.N[year].mean, *fit.N[year].interval)
        for year, count in zip(years, counts, strict=True)
    ]
    rows += [
        (year, "Immigrants", None, *row) for year, *row in zip(years[1:], *vars(fit.immigrants).values(), strict=True)
    ]
    rows += [
        (years[at], class_label(age, fit.classes), None, *(each[at, age] for each in vars(fit.numbers).values()))
        for age, at in np.ndindex(fit.classes, len(years))
    ]
    return Table(("Year", "Group", "Counted", "Mean", "Low", "High"), rows)


def _rates_answer(fit: IntegratedFit, display: AgeDisplay) -> str:
    age = min(display.age_class, fit.classes)
    survival = fit.parameters[f"mean_survival_{age}"]
    recruitment = fit.parameters[f"mean_recruitment_{min(age, fit.recruitment.mean.shape[1])}"]
    return (
        f"At {class_label(age - 1, fit.classes).lower()}, survival averages {_stated(survival)}, and a female adds "
        f"{_stated(recruitment)} breeding daughters a year."
    )


def _rates_table(fit: IntegratedFit) -> Table:
    rows = [
        (fit.years[at], rate, class_label(age, fit.classes), *(each[at, age] for each in vars(found).values()))
        for rate, found in (("Survival", fit.survival), ("Recruitment", fit.recruitment))
        for age, at in np.ndindex(found.mean.T.shape)
    ]
    return Table(("Year", "Rate", "Class", "Mean", "Low", "High"), rows)


def _rates_caveats(fit: IntegratedFit) -> tuple[str, ...]:
    recapture = _stated(fit.parameters["recapture"])
    return (
        "Survival is apparent: a female that leaves the area counts as dead.",
        f"A living female is caught with chance {recapture}, taken as the same in every year with fieldwork.",
    )


def parameter_table(fit: IntegratedFit) -> Table:
    rows = [(name, each.mean, each.sd, *each.interval) for name, each in fit.parameters.items()]
    return Table(("Parameter", "Mean", "Sd", "Low", "High"), rows)


_card = partial(fit_card, needs=KINDS_NEEDED, example=EXAMPLE, analysis=FIT, used=_used)
NUMBERS = _card(
    "integrated-numbers",
    "How many females were there, and how many were immigrants?",
    _numbers_answer,
    numbers_figure,
    _numbers_table,
    _METHOD,
    caveats=lambda fit: (
        *fit.caveats,
        "Counting error and immigration can explain the same changes, so the totals may not beat the counts.",
        "Little tells the ages in the first year, so the first few years by age rest largely on assumptions.",
    ),
    downloads={"Parameters": parameter_table},
)
RATES = _card(
    "rates-by-age",
    "How did survival and recruitment vary with age and year?",
    _rates_answer,
    lambda fit, display: rates_figure(fit, display.age_class - 1),
    _rates_table,
    _METHOD,
    display=AgeDisplay,
    caveats=_rates_caveats,
    links=lambda *_: {"Next: model the rates": link("climate", tab="rate-models")},
)
CHECKS = _card(
    "integrated-checks",
    "Could the integrated model have produced these records?",
    **check_parts(
        "The measure is the sum of squared standardised errors for the counts, whose check seldom fails since their "
        "error is fitted, and Freeman–Tukey for next year's recaptures and for the recruits. A Kalman filter "
        "integrates out the numbers of birds, and a particle filter then draws whole numbers for each draw."
    ),
    replaces=("integrated-convergence",),
)
