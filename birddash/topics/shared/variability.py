"""The Variability page, and the phrases and tables that its two topics share."""

from collections.abc import Mapping
from typing import Any

from birddash.analysis.counting_error import USUAL_CVS
from birddash.analysis.regulation import Regulation
from birddash.analysis.state_space import Stationarity
from birddash.analysis.variability import Variability
from birddash.cards.address import link
from birddash.cards.common import YearSettings
from birddash.cards.topic import Page
from birddash.cards.words import estimate
from birddash.topics.shared.counting import PRECISIONS
from birddash.topics.shared.course import mending_links

PAGE = Page("variability", "Variability", "How much does it fluctuate, and is it regulated?")
ESTIMATE_COLUMNS = ("Estimate", "95% low", "95% high", "Note")


def stated(result: Any, key: str) -> str:
    """An estimate of a result, with its interval."""
    return estimate(getattr(result, key), result.intervals.get(key))


def estimate_rows(result: Any, labels: Mapping[str, str]) -> list[tuple[Any, ...]]:
    """For each key: its label, then the ESTIMATE_COLUMNS."""
    rows = []
    for key, label in labels.items():
        interval = result.intervals.get(key)
        note = getattr(result, "reasons", {}).get(key, "The interval is open." if interval and None in interval else "")
        rows.append((label, getattr(result, key), *(interval or (None, None)), note))
    return rows


def of_one_level(rows: list[tuple[Any, ...]], fit: Variability | Regulation) -> list[tuple[Any, ...]]:
    """Rows that end in a note. Where the counts have no level it says so, since a table travels without its card."""
    warning = "Do not quote: it assumes one level, and these counts have none."
    return rows if fit.stationarity.steady else [(*row[:-1], warning) for row in rows]


def other_caveats(result: Variability | Regulation) -> list[str]:
    """All but the warning on stationarity, for a card whose answer opens with that."""
    return [caveat for caveat in result.caveats if caveat != result.stationarity.warning]


def next_steps(stationarity: Stationarity, census_cv: float | None, shown: YearSettings) -> dict[str, str]:
    """Links to the years that keep to one level, or else to the usual counting errors while that is unknown."""
    if stationarity.steady and census_cv is None:
        return {PRECISIONS[name]: link(precision=name) for name in USUAL_CVS}
    return mending_links(stationarity, shown)


def years_used(fit: Variability) -> str:
    return f"{fit.name}, {fit.years[0]}–{fit.years[-1]}: {fit.transitions} changes from one year to the next"
