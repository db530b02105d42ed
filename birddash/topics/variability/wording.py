"""Phrases and tables that several variability cards share."""

from collections.abc import Mapping
from typing import Any

from birddash.analysis.regulation import Regulation
from birddash.analysis.variability import Variability
from birddash.cards.address import link
from birddash.cards.words import estimate

ESTIMATE_COLUMNS = ("Estimate", "95% low", "95% high", "Note")


def stated(result: Any, key: str) -> str:
    """An estimate of a result, with its interval."""
    return estimate(getattr(result, key), result.intervals.get(key))


def estimate_rows(result: Any, labels: Mapping[str, str]) -> list[tuple[Any, ...]]:
    """For each key: its label, then the ESTIMATE_COLUMNS."""
    rows = []
    for key, label in labels.items():
        interval = result.intervals.get(key)
        note = result.reasons.get(key, "The interval is open." if interval and None in interval else "")
        rows.append((label, getattr(result, key), *(interval or (None, None)), note))
    return rows


def of_one_level(rows: list[tuple[Any, ...]], fit: Variability | Regulation) -> list[tuple[Any, ...]]:
    """Rows that end in a note. Where the counts have no level it says so, since a table travels without its card."""
    warning = "Do not quote: it assumes one level, and these counts have none."
    return rows if fit.stationarity.steady else [(*row[:-1], warning) for row in rows]


def years_used(fit: Variability) -> str:
    return f"{fit.name}, {fit.years[0]}–{fit.years[-1]}: {fit.transitions} changes from one year to the next"


def other_caveats(result: Variability | Regulation) -> list[str]:
    """All but the warning on stationarity, for a card whose answer opens with that."""
    return [caveat for caveat in result.caveats if caveat != result.stationarity.warning]


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"


def planning_link(fit: Variability) -> dict[str, str]:
    """Opens the simulation with this population's estimates as the truth, within the range of its sliders."""
    logistic = fit.logistic
    if not fit.has_equilibrium or logistic.K is None or logistic.r_corrected is None:
        return {}
    address = link(
        "variability",
        tab="simulate",
        population=fit.name,
        true_r=round(min(max(logistic.r_corrected, 0.01), 1.9), 2),
        true_k=round(min(max(logistic.K, 1), 1e7)),
        true_noise=round(min(max(logistic.sigma2_e**0.5, 0.01), 0.6), 2),
        study_years=min(fit.transitions + 1, 150),
    )
    return {"How many more years must I count?": address}
