"""Pairs each year's rates with the density and the winter that acted on them."""

import numpy as np
import scipy

from birddash.analysis.age_structured.demography import AnnualRates
from birddash.analysis.age_structured.immigrants import ImmigrantRows
from birddash.analysis.age_structured.mixed import RateRows
from birddash.data.arrays import Flags, Floats

RATES = ("survival", "recruitment")


def linked(rates: AnnualRates, rate: str) -> Floats:
    """Logit survival or log recruitment. NaN where the rate is unknown, 0, or a survival of 1."""
    values = getattr(rates, rate)
    inside = (values > 0) & (values < (1 if rate == "survival" else np.inf))
    return (scipy.special.logit if rate == "survival" else np.log)(np.where(inside, values, np.nan))


def following(winters: Floats) -> Floats:
    """From the E that acts on the change into each year, and one year more, the E that acts on each year's rates."""
    return winters[1:]


def usable_cells(rates: AnnualRates, rate: str, winters: Floats) -> Flags:
    return np.isfinite(linked(rates, rate)) & np.isfinite(rates.total + following(winters))[:, None]


def rate_rows(rates: AnnualRates, rate: str, winters: Floats) -> RateRows:
    cells = usable_cells(rates, rate, winters)
    at, age = np.nonzero(cells)
    year = np.unique(at, return_inverse=True)[1]
    return RateRows(linked(rates, rate)[cells], year, age, following(winters)[at], rates.total[at], cells.shape[1])


def usable_arrivals(rates: AnnualRates, winters: Floats) -> Flags:
    return np.isfinite(rates.immigrants + rates.local + winters[:-1])


def immigrant_rows(rates: AnnualRates, winters: Floats) -> ImmigrantRows:
    used = usable_arrivals(rates, winters)
    return ImmigrantRows(rates.immigrants[used], winters[:-1][used], rates.local[used])
