"""The cards on why a population changed."""

from collections.abc import Sequence
from functools import partial

from birddash.analysis.drivers import Drivers
from birddash.analysis.drivers.parts import PARTS, RATES
from birddash.analysis.drivers.records import KINDS
from birddash.analysis.drivers.result import ByRate, Sources
from birddash.cards.address import link
from birddash.cards.card import Method
from birddash.cards.table import Table
from birddash.topics.drivers import figures, wording
from birddash.topics.shared.drivers_fit import DRIVERS
from birddash.topics.shared.field_records import check_parts, fit_card

_SCHAUB_KERY = "Schaub & Kéry (2022). Integrated Population Models. Academic Press."
_KOONS = (
    "Koons et al. (2016). A life-history perspective on the demographic drivers of structured population dynamics in "
    "changing environments. Ecology Letters 19."
)
MODEL = Method(
    "One Bayesian model joins the counts of breeding pairs B with the broods, live recaptures and dead recoveries. "
    "Productivity f, first-year survival s₀, later survival s and net immigration u each have a level, a shift between "
    "the two periods, and a normal effect of each year. The chance of recapture varies by year, with a level of its "
    "own at first breeding; the chance that a dead bird is reported has a trend. Lines are medians; bands hold 95%.",
    (
        "yearlings ~ Normal(B·f·s₀/2, the same variance)",
        "survivors ~ Normal(N·s, variance N·s·(1 − s))",
        "B(t+1) = those that come of age + surviving breeders + u·B(t)",
        "ln count ~ Normal(ln B, variance ln(1 + CV²))",
        "fledglings ~ Poisson(pairs followed · f)",
    ),
    (_SCHAUB_KERY,),
)
_PARTS_TEXT = (
    "Each year's growth rate λ of all females is split into a part for each rate, with the other rates at their means. "
    "w is the share of females that breed, and chance is what the parts leave."
)
_PARTS_EQUATION = "λ = f·w̄·s̄₀/2 + s₀·w̄·f̄/2 + s + u·w̄ + w·(f̄·s̄₀/2 + ū) + chance + a constant"
_card = partial(
    fit_card, needs=("counts", "|".join(KINDS)), example="falling-study", analysis=DRIVERS, used=wording.used
)


def _table(names: Sequence[str], **columns: ByRate | Sources) -> Table:
    headings = [f"{name}{end}" for name in columns for end in ("", "_low", "_high")]
    rows = [
        (name, *(cell for each in columns.values() for cell in (getattr(each, name), *each.intervals[name])))
        for name in names
    ]
    return Table(["part", *headings], rows)


def _yearly_table(fit: Drivers) -> Table:
    rows = [
        (name, year, each.q50, each.q025, each.q975)
        for name, by_year in {"pairs": fit.pairs, **fit.rates}.items()
        for year, each in by_year.items()
    ]
    return Table(["quantity", "year", "median", "low", "high"], rows)


def _to_what_if(fit: Drivers) -> dict[str, str]:
    if fit.unrecorded:
        return {}
    return {
        "What if, with these rates": link("what-if", impact_rates="drivers"),
        "What would halt a decline": link("what-if", tab="limits", impact_rates="drivers"),
    }


CAUSE = _card(
    "why-it-changed",
    "Why did this population change?",
    wording.cause,
    figures.cause_figure,
    lambda fit: _table(PARTS, change=fit.change),
    Method(
        f"An integrated population model estimates each year's rates from the counts and the records. {_PARTS_TEXT} A "
        "part's change is its mean in the later years less that in the earlier ones. The part that changed most in the "
        "direction of λ is named if the 95% intervals of both changes exclude zero, and so does that of the rate's "
        "shift between the periods, which a mere run of bad years seldom gives. Rates that lack records in either "
        "period compete as one with immigration, and are never named.",
        (_PARTS_EQUATION,),
        (_SCHAUB_KERY, _KOONS),
    ),
    caveats=wording.cause_notes,
)
RATES_BY_YEAR = _card(
    "why-rates",
    "What were its rates, year by year?",
    wording.rates,
    figures.rates_figure,
    _yearly_table,
    MODEL,
    caveats=wording.rates_notes,
    downloads={"Mean rates": lambda fit: _table(RATES, mean=fit.mean, before=fit.before, after=fit.after)},
)
BREEDERS = _card(
    "why-breeders",
    "Where do next year's breeders come from?",
    wording.breeders,
    figures.breeders_figure,
    lambda fit: _table(list(fit.breeders), share=fit.sources),
    Method(
        "Each year's rates and numbers give the breeders to expect in the next from each source. The shares are those "
        "of the sums over all years. Net immigration is negative where more birds leave than arrive.",
        papers=(_SCHAUB_KERY,),
    ),
    caveats=lambda _: (wording.UNMEASURED,),
    wide=False,
)
LEVERAGE = _card(
    "why-leverage",
    "Which rate would help most?",
    wording.leverage,
    figures.leverage_figure,
    lambda fit: _table(RATES, elasticity=fit.elasticity, rate=fit.after, to_hold_steady=fit.steady),
    Method(
        "An elasticity is the relative change of the long-run growth rate λ per relative change of one rate, at "
        "the mean rates of the later years. Those of the two survivals and of immigration add up to 1.",
        ("λ = s + u + (f/2)·s₀·(s/λ)^(α−1)",),
    ),
    caveats=lambda _: (
        "What drove the past need not be what helps most, and some rates are easier to change than others.",
    ),
    links=_to_what_if,
    wide=False,
)
GOOD_AND_BAD_YEARS = _card(
    "why-good-and-bad-years",
    "Which rate makes its good and bad years?",
    wording.good_and_bad_years,
    figures.years_figure,
    lambda fit: _table(PARTS, share=fit.share),
    Method(
        f"{_PARTS_TEXT} A part's share is its covariance with λ over the variance of λ.", (_PARTS_EQUATION,), (_KOONS,)
    ),
    caveats=lambda _: (wording.UNMEASURED,),
    downloads={"Parts by year": lambda fit: Table.of({"year": fit.years[:-1], **fit.parts})},
)
CHECKS = _card(
    "why-checks",
    "Could the model have produced these records?",
    **check_parts(
        "The measure is the most extreme year for broods and recruits, and for ringed birds the Freeman–Tukey "
        "discrepancy of those next met soon, later and never. For the counts it is the sum of squared errors of "
        "prediction, which seldom fails, since immigration takes up what the other rates leave."
    ),
)
