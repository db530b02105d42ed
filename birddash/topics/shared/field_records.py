"""What the three fits to ringing and nest records show alike: their page, a setting, their cards and their checks."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any

import numpy as np

from birddash.analysis.drivers.records import KINDS
from birddash.analysis.ringing.checks import Check
from birddash.analysis.sampling import Convergence
from birddash.cards.card import Card, Method
from birddash.cards.settings import Settings, number
from birddash.cards.table import Table
from birddash.cards.topic import Page
from birddash.cards.words import listed, p_value
from birddash.data import Study
from birddash.figures.frame import Axis, Figure, axis, figure, panels
from birddash.figures.marks import bars, points
from birddash.figures.theme import BLUE, INK, RED

PAGE = Page("why", "Why", "Which rate drove the change?", opening="falling-study")
THE_FIT = "The fit"
_ODD_YEAR = "some year is further out than the model allows. Look for a slip."
_CAUGHT = "Share caught again", "birds may differ in how easily they are caught, or only pass through."
_FOUND = "Share found dead", "young and old birds may differ in how often they are found."
# Each data set that is checked: its name, what is drawn of it, and what a failure may mean.
CHECKED = {
    "counts": ("counts", "Pairs", _ODD_YEAR),
    "broods": ("broods", "Fledglings per pair", _ODD_YEAR),
    "recruits": ("recruits", "Share that recruit", _ODD_YEAR),
    "daughters": ("recruits by mother's age", "Daughters per mother", _ODD_YEAR),
    "nestling_recaptures": ("recaptures of nestlings", *_CAUGHT),
    "adult_recaptures": ("recaptures of adults", *_CAUGHT),
    "nestling_recoveries": ("recoveries of nestlings", *_FOUND),
    "adult_recoveries": ("recoveries of adults", *_FOUND),
}


def has_records(study: Study, _: object = None) -> bool:
    """Whether there is anything to fit. Other topics draw on the fits, and hide their settings where there is not."""
    return any(kind in study for kind in KINDS)


class MaturitySettings(Settings):
    age_at_maturity: int | None = number(
        "Age at first breeding, years",
        None,
        1,
        50,
        group=THE_FIT,
        placeholder="from traits or records",
        of_bird=True,
        shown=has_records,
    )


def fit_card(
    id: str, question: str, answer: Callable[..., str], figure: Any, table: Any, method: Method, **rest: Any
) -> Card[Any]:
    """A card whose answer says so when it rests on an approximation or on chains that disagree."""

    @wraps(answer)
    def said(fit: Any, *display: Settings) -> str:
        standing = "First look, from a quick approximation. "
        if fit.convergence:
            standing = "" if fit.convergence.converged else "Not to be relied on, as the fit has not converged. "
        return standing + answer(fit, *display)

    return Card(id, question, answer=said, figure=figure, table=table, method=method, **{"wide": True, **rest})


def check_parts(measures: str, checks: Callable[[Any], Mapping[str, Check]] = lambda fit: fit.checks) -> dict[str, Any]:
    """The arguments of `fit_card` for a fit's predictive checks, which stand under keys of `CHECKED`."""
    return {
        "answer": lambda fit: _checks_answer(checks(fit)) + (f" {fit.convergence.verdict}" if fit.convergence else ""),
        "figure": lambda fit: panels([_check_plot(name, check) for name, check in checks(fit).items()]),
        "table": lambda fit: _checks_table(checks(fit)),
        "method": Method(
            "Each posterior draw simulates the study again with the same effort. p is the share of simulations that "
            "stray further from the model than the records do, and below 0.05 the model fails the check. One year in "
            f"twenty lies outside its bar by chance. {measures} Hamiltonian Monte Carlo runs 32 chains from a Laplace "
            "approximation, for longer while they disagree, and again in shorter steps if need be. R̂ is near 1 when "
            "the chains agree; at 1.02 or more the fit has not converged.",
            ("Freeman–Tukey: Σ (√observed − √expected)²",),
        ),
        "caveats": lambda fit: [
            f"{CHECKED[name][0].capitalize()}: {CHECKED[name][2]}"
            for name, each in checks(fit).items()
            if not each.fits
        ],
        "downloads": {"Convergence": lambda fit: _convergence_table(fit.convergence)},
    }


def _checks_answer(checks: Mapping[str, Check]) -> str:
    good, bad = (
        [f"the {CHECKED[name][0]} ({p_value(check.p)})" for name, check in checks.items() if check.fits == fits]
        for fits in (True, False)
    )
    if not bad:
        return f"Yes. Data simulated from the fit look like {listed(good)}."
    rest = f" It does reproduce {listed(good)}." if good else ""
    return f"Not in full: the model does not reproduce {listed(bad, 'or')}.{rest}"


def _check_plot(name: str, check: Check) -> tuple[str, Figure]:
    simulated, outside = check.simulated, np.isin(check.years, check.outside)
    ranges = {"base": simulated.low, "opacity": 0.25, "hoverinfo": "skip", "width": 0.8}
    traces = [
        bars(check.years, simulated.high - simulated.low, "95% of simulations", BLUE, **ranges),
        points(check.years[~outside], check.observed[~outside], "Records", INK, size=5),
    ]
    if outside.any():
        traces.append(points(check.years[outside], check.observed[outside], "Outside", RED, "x", 9))
    return CHECKED[name][0].capitalize(), figure(traces, year_axis(), rate_axis(CHECKED[name][1]))


def _checks_table(checks: Mapping[str, Check]) -> Table:
    rows = [
        (name, *row, check.p)
        for name, check in checks.items()
        for row in zip(check.years, check.observed, check.simulated.low, check.simulated.high, strict=True)
    ]
    return Table(["records", "year", "raw", "simulated_low", "simulated_high", "p_of_data_set"], rows)


def _convergence_table(convergence: Convergence | None) -> Table:
    rows = [(name, convergence.rhat[name], ess) for name, ess in convergence.ess.items()] if convergence else []
    return Table(["parameter", "r_hat", "ess"], rows)


def rate_axis(title: str) -> Axis:
    return axis(title, rangemode="tozero", hoverformat=".3g")


def year_axis() -> Axis:
    return axis("Year", tickformat="d")
