"""Simulate, then refit: cards that need no data."""

import math

from birddash.analysis.variability.refit import Refit, YearsNeeded, refit, years_needed
from birddash.analysis.variability.simulation import Truth
from birddash.cards.address import link
from birddash.cards.card import Analysis, Card, Method
from birddash.cards.common import MORE, Seeded
from birddash.cards.papers import SAETHER_2016
from birddash.cards.settings import Settings, number, slider
from birddash.cards.table import Table
from birddash.cards.words import figures, percent
from birddash.topics.variability.figures.simulated import TEST_LABELS, power_figure, refit_figure

_TRUTH, _STUDY = "The truth", "The study"
_SIMPLE = "The simple test of Sæther et al. (2016)"
_MODEL = (
    "Each site holds a logistic population with normal environmental noise, part of which the sites share. Each count "
    "has lognormal counting error, and the sites' counts are added up. There is no demographic noise."
)
_EQUATIONS = ("N(t+1) = N(t) (1 + r (1 − N(t)/K) + σe ε)", "count = N × counting error")


class TruthSettings(Seeded):
    true_r: float = slider(
        "Strength of regulation (r)", 0.3, 0, 1.9, 0.01, group=_TRUTH, help="At 0, numbers wander by chance alone."
    )
    true_noise: float = slider(
        "Good and bad years (σe)", 0.15, 0.01, 0.6, 0.01, group=_TRUTH, help="The sd of yearly growth: 0.15 is 15%."
    )
    true_k: float = number("Equilibrium size (K)", 100, 1, 1e7, group=_TRUTH)
    study_years: int = slider("Years counted", 25, 6, 150, 1, group=_STUDY)
    study_sites: int = slider("Sites counted", 1, 1, 12, 1, group=_STUDY, help="Their counts are added up.")
    census_error: float = slider("Counting error at a site (CV)", 0, 0, 0.5, 0.01, group=_STUDY)
    site_synchrony: float = slider("Share of the noise common to all sites", 0.5, 0, 1, 0.05, group=MORE)
    true_start: float = slider("First size, × the equilibrium", 1, 0.05, 2, 0.05, group=MORE)

    def truth(self) -> Truth:
        return Truth(
            r=self.true_r,
            K=self.true_k,
            noise_sd=self.true_noise,
            years=self.study_years,
            census_cv=self.census_error,
            sites=self.study_sites,
            synchrony=self.site_synchrony,
            start=self.true_start,
        )


class PowerSettings(TruthSettings):
    target_power: float = slider("Wanted chance of detection", 0.8, 0.5, 0.95, 0.05)


class Unfolding(Settings):
    unfolded: int = slider("Let it unfold (% of the years)", 100, 0, 100, 1)


def _described(truth: Truth) -> str:
    sites = f" at {truth.sites} sites" if truth.sites > 1 else ""
    error = f"counting error {truth.census_cv:.0%}" if truth.census_cv else "exact counts"
    return f"Simulated: r = {truth.r:g}, σe = {truth.noise_sd:g}, {truth.years} years{sites}, {error}"


def _refit_answer(result: Refit) -> str:
    r, tests = result.estimates["r"], result.rejections
    median, low, high = (figures(value or 0) for value in (r.median, *r.middle_95))
    finding = "finds the regulation" if result.truth.r else "raises a false alarm"
    return (
        f"{_SIMPLE} {finding} in {percent(tests['paper'])} of them, and the strict test, against chance ups and downs, "
        f"in {percent(tests['honest'])}. The true strength of regulation is r = {result.truth.r:g}. The middle study "
        f"estimates {median}, and 95% of them from {low} to {high}."
    )


def _refit_table(result: Refit) -> Table:
    labels = {"r": "Growth rate r", "K": "Equilibrium K", "sigma2_e": "Environmental variance", "cv_k": "CV (sd / K)"}
    rows: list[tuple[object, ...]] = [
        (labels[key], each.truth, each.median, *each.middle_95, each.found) for key, each in result.estimates.items()
    ]
    rows += [(f"{TEST_LABELS[test]} rejects", *[None] * 4, share) for test, share in result.rejections.items()]
    return Table(("Quantity (simulated)", "Truth", "Median", "2.5%", "97.5%", "Share of studies"), rows)


def _first_study(result: Refit) -> Table:
    years = range(1, result.truth.years + 1)
    return Table.of({"Year": years, "True size (simulated)": result.sizes[:, 0], "Count (simulated)": result.counts})


def _refit_caveats(result: Refit) -> list[str]:
    truth, seen, caveats = result.truth, result.estimates["K"].found, []
    if truth.r and truth.cv_k is None:
        caveats.append("Such good and bad years outweigh the regulation: the population keeps to no steady range.")
    if not truth.r:
        caveats.append(f"A random walk has no equilibrium, yet {percent(seen)} of the studies see one.")
    elif seen < 1:
        caveats.append(f"{percent(1 - seen)} of the studies see no equilibrium, and are missing from K and the CV.")
    return caveats


REFIT = Card(
    id="refit",
    question="What would 1,000 studies of such a population conclude?",
    needs=(),
    example="dipper",
    analysis=Analysis("refit", TruthSettings, Refit, lambda _, settings: refit(settings.truth(), settings.seed)),
    display=Unfolding,
    answer=_refit_answer,
    figure=lambda result, shown: refit_figure(result, max(math.ceil(result.truth.years * shown.unfolded / 100), 1)),
    table=_refit_table,
    method=Method(
        f"{_MODEL} The logistic model is fitted to each of 1,000 studies. Each is tested at 5% by the simple test "
        "of Sæther et al. (2016), a regression of ΔN on N, and by the strict test, which compares it with 199 random "
        "walks like it that have the true counting error. “Error ignored” is the same test without that. The "
        "histograms leave out the most extreme 1%. For several sites, the true variance and CV are approximate.",
        _EQUATIONS,
        (SAETHER_2016,),
    ),
    caveats=_refit_caveats,
    used=lambda result: _described(result.truth),
    links=lambda result: {"Draw other studies": link(seed=(result.seed + 1) % 2**31)},
    downloads={"The first study": _first_study},
    wide=True,
    replaces=("simulated-population",),
)


def _years_answer(result: YearsNeeded) -> str:
    counted, tests = result.truth.years, result.rejections[result.truth.years]
    now = f"With {counted} years the strict test finds regulation in {percent(tests['honest'])} of studies"
    if not result.truth.r:
        return f"A random walk has no regulation to find. {now}, and the simple test in {percent(tests['paper'])}."
    if result.years is None:
        return f"Even {max(result.rejections)} years would not give a chance of {result.target:.0%}. {now}."
    fewest, most = result.interval
    total = f"{result.years} years ({fewest:g} to {f'{most:g}' if most else 'over 200'} within simulation error)"
    if (more := result.years - counted) <= 0:
        return f"No more: {total} give a chance of {result.target:.0%} to detect it. {now}."
    return f"About {more} more: it takes {total} for a chance of {result.target:.0%} to detect it. {now}."


def _years_table(result: YearsNeeded) -> Table:
    headings = (f"{TEST_LABELS[test]}: share of simulated studies" for test in result.rejections[result.truth.years])
    return Table(("Years", *headings), [(years, *tests.values()) for years, tests in result.rejections.items()])


YEARS_NEEDED = Card(
    id="years-needed",
    question="How many more years must I count to detect regulation?",
    needs=(),
    example="dipper",
    analysis=Analysis(
        "years-needed",
        PowerSettings,
        YearsNeeded,
        lambda _, settings: years_needed(settings.truth(), settings.target_power, settings.seed),
    ),
    answer=_years_answer,
    figure=power_figure,
    table=_years_table,
    method=Method(
        f"{_MODEL} The same 1,000 studies are tested at 5% as they grow longer, and the years needed are read off "
        "where the strict test's power reaches the chance that is wanted.",
        _EQUATIONS,
        (SAETHER_2016,),
    ),
    caveats=lambda *_: (
        "This holds for new studies with exactly these parameters. A strength of regulation from real counts is "
        "uncertain, so try both ends of its interval.",
        f"{_SIMPLE} seems quicker only because it also finds regulation where there is none.",
    ),
    used=lambda result: _described(result.truth),
    wide=True,
)
