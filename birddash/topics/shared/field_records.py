"""What the three fits to ringing and nest records show alike: their page, a setting, and their checks."""

from collections.abc import Mapping

import numpy as np

from birddash.analysis.drivers.records import KINDS
from birddash.analysis.ringing.checks import Check
from birddash.analysis.sampling import Convergence
from birddash.cards.settings import Settings, number
from birddash.cards.table import Table
from birddash.cards.topic import Page
from birddash.cards.words import listed
from birddash.data import Study
from birddash.data.years import describe_years
from birddash.figures.frame import Axis, Figure, axis, figure
from birddash.figures.marks import bars, points
from birddash.figures.theme import INK, RED

PAGE = Page("why", "Why", "Which rate drove the change?", opening="falling-study")
THE_FIT = "The fit"
SAMPLER = (
    "Hamiltonian Monte Carlo runs 32 chains from a Laplace approximation, for longer while they disagree, and again in "
    "shorter steps if need be. R̂ is near 1 when the chains agree; at 1.02 or more the fit has not converged."
)
FREEMAN_TUKEY = "Freeman–Tukey: Σ (√observed − √expected)²"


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


def standing(convergence: Convergence | None) -> str:
    """What must be said before any answer."""
    if convergence is None:
        return "First look, from a quick approximation. "
    return "" if convergence.converged else "Not to be relied on, as the fit has not converged. "


def checks_answer(checks: Mapping[str, Check], convergence: Convergence | None) -> str:
    """`checks` stand under the names of their records."""
    good, bad = (
        [f"the {label} (p = {check.p:.2f})" for label, check in checks.items() if check.fits == fits]
        for fits in (True, False)
    )
    verdict = f" {convergence.verdict}" if convergence else ""
    if not bad:
        return f"Yes. Data simulated from the fit look like {listed(good)}.{verdict}"
    rest = f" It does reproduce {listed(good)}." if good else ""
    return f"Not in full: the model does not reproduce {listed(bad, 'or')}.{rest}{verdict}"


def checks_notes(checks: Mapping[str, Check]) -> list[str]:
    notes = []
    for label, check in checks.items():
        if not check.fits and "captures" in label:
            notes.append(f"{label.capitalize()}: birds may differ in how easily they are caught, or only pass through.")
        elif not check.fits and "recoveries" in label:
            notes.append(f"{label.capitalize()}: young and old birds may differ in how often they are found.")
        elif not check.fits:
            notes.append(f"{label.capitalize()}: some year is further out than the model allows. Look for a slip.")
    return notes + [
        f"The {label} lie outside the expected range in {describe_years(list(check.outside))}, as 1 year in 20 would."
        for label, check in checks.items()
        if check.outside
    ]


def check_plot(check: Check, title: str, colour: str) -> Figure:
    simulated, outside = check.simulated, np.isin(check.years, check.outside)
    ranges = {"base": simulated.low, "opacity": 0.25, "hoverinfo": "skip", "width": 0.8}
    traces = [
        bars(check.years, simulated.high - simulated.low, "95% of simulations", colour, **ranges),
        points(check.years[~outside], check.observed[~outside], "Records", INK, size=5),
    ]
    if outside.any():
        traces.append(points(check.years[outside], check.observed[outside], "Outside", RED, "x", 9))
    return figure(traces, year_axis(), rate_axis(title))


def checks_table(checks: Mapping[str, Check]) -> Table:
    rows = [
        (name, *row, check.p)
        for name, check in checks.items()
        for row in zip(check.years, check.observed, check.simulated.low, check.simulated.high, strict=True)
    ]
    return Table(["records", "year", "raw", "simulated_low", "simulated_high", "p_of_data_set"], rows)


def convergence_table(convergence: Convergence | None) -> Table:
    rows = [(name, convergence.rhat[name], ess) for name, ess in convergence.ess.items()] if convergence else []
    return Table(["parameter", "r_hat", "ess"], rows)


def rate_axis(title: str) -> Axis:
    return axis(title, rangemode="tozero", hoverformat=".3g")


def year_axis() -> Axis:
    return axis("Year", tickformat="d")
