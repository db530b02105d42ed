"""The fit in sentences."""

from birddash.analysis.sampling import Summary
from birddash.analysis.vital_rates import VitalRates
from birddash.analysis.vital_rates.priors import family
from birddash.analysis.vital_rates.problem import RATE_WORDS
from birddash.cards.words import chance, estimate, figures, listed, percent
from birddash.data.years import describe_years

LOCAL_RETURN = (
    "Juvenile survival is a local return rate. It misses young that settled elsewhere or were never caught, "
    "so it is too low."
)
APPARENT = "Adult survival is apparent survival: a bird that left the study area counts as dead."
_K_SOURCES = {"given": "as given", "level": "the level of the counts", "mean": "the mean count"}
_PARTS = {"slope": "the effect of density on", "intercept": "the level of", "sd": "the yearly variation of"}
_STRONG = 0.95


def used(fit: VitalRates) -> str:
    years = [int(year) for found in fit.rates.values() for year in found.years]
    assumed = f"; assumed: {listed(RATE_WORDS[rate] for rate in fit.assumed)}" if fit.assumed else ""
    return f"{fit.name}, {describe_years(years)}; K = {figures(fit.K)} ({_K_SOURCES[fit.K_source]}){assumed}"


def limits(fit: VitalRates) -> tuple[str, ...]:
    return tuple(words for rate, words in (("juvenile", LOCAL_RETURN), ("adult", APPARENT)) if rate in fit.rates)


def by_density(fit: VitalRates) -> str:
    varied = {rate: each.change for rate, each in fit.rates.items() if each.grid[0] < each.grid[-1]}
    if not varied:
        return "These data cannot tell, since the count is the same in every year with records."
    changes = {rate: estimate(change.median, change.interval, _signed) for rate, change in varied.items()}
    clear = [rate for rate, found in fit.rates.items() if found.with_density != "unclear"]
    unclear = [RATE_WORDS[rate] for rate in fit.rates if rate not in clear]
    if not clear:
        each = listed(f"{RATE_WORDS[rate]} {'changes ' * (not i)}by {changes[rate]}" for i, rate in enumerate(changes))
        which = "any rate" if not fit.assumed else listed(unclear, "or")
        return f"These data show no clear change with density in {which}. From the lowest count to the highest, {each}."
    found = listed(
        f"{RATE_WORDS[rate]} {fit.rates[rate].with_density} by {_size(fit.rates[rate].change)}" for rate in clear
    )
    rest = f" The data show no clear change in {listed(unclear, 'or')}." if unclear else ""
    return f"From the lowest count to the highest, {found}.{rest}"


def lack(fit: VitalRates) -> str:
    regulates, grows = fit.lack.p_survival_regulates, fit.lack.p_adult_share_grows
    claims = [
        f"{chance(p)} that {claim}"
        for p, claim in (
            (regulates, "survival carries more of the density dependence than fecundity does"),
            (grows, "adult survival's share of the variance in growth rises as the population fills up"),
        )
        if p is not None
    ]
    if not claims:
        return "This cannot be tested, since that takes field records of at least two rates."
    return f"{_lack_verdict(fit)} The probability is {', and '.join(claims)}."


def _lack_verdict(fit: VitalRates) -> str:
    regulates, grows = fit.lack.p_survival_regulates, fit.lack.p_adult_share_grows
    if all(each.with_density != "falls" for each in fit.rates.values()):
        return "These data cannot tell, since no rate is seen to fall with density."
    if regulates is not None and regulates <= 1 - _STRONG:
        return "No: density acts more on fecundity than on survival."
    held = [p is not None and p >= _STRONG for p in (regulates, grows)]
    if all(held):
        return "Yes, in both its parts."
    return "In part." if any(held) else "The data leave it open."


def priors(fit: VitalRates) -> str:
    if not fit.unsettled:
        return f"All of them. The records at least halved the uncertainty of all {len(fit.parameters)} fitted numbers."
    correlations = [name for name in fit.parameters if family(name) == "corr"]
    grouped = len(correlations) > 1 and set(correlations) <= set(fit.unsettled)
    names = [_in_sentence(name) for name in fit.unsettled if not (grouped and name in correlations)]
    return (
        f"The records at least halved the uncertainty of {len(fit.parameters) - len(fit.unsettled)} of the "
        f"{len(fit.parameters)} fitted numbers. They did not settle "
        f"{listed([*names, *['any correlation'] * grouped], 'or')}."
    )


def _in_sentence(parameter: str) -> str:
    kind, parts = family(parameter), parameter.split("_")
    if kind == "corr":
        return f"the correlation of {RATE_WORDS[parts[1]]} with {RATE_WORDS[parts[2]]}"
    return "the chance of recapture" if kind == "recapture" else f"{_PARTS[kind]} {RATE_WORDS[parts[0]]}"


def _signed(share: float) -> str:
    return f"{share:+,.0%}".replace("-", "−") if abs(share) >= 0.005 else "0%"


def _size(change: Summary) -> str:
    low, high = sorted(abs(end or 0) for end in change.interval)
    return estimate(abs(change.median), (low, high), percent)
