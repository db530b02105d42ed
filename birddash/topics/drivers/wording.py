"""The fit in sentences."""

from collections.abc import Callable, Iterable

from birddash.analysis.core.intervals import excludes_zero
from birddash.analysis.drivers import Drivers
from birddash.analysis.drivers.parts import PARTS, RATES
from birddash.analysis.drivers.result import ByRate, Sources
from birddash.cards.words import estimate, figures, listed, percent
from birddash.data.years import describe_years
from birddash.topics.shared.field_records import CHECKED

NAMES = {
    "productivity": "productivity",
    "first_year_survival": "first-year survival",
    "adult_survival": "adult survival",
    "net_immigration": "immigration and what the records miss",
    "age_structure": "age structure",
    "chance": "chance",
}
UNMEASURED = (
    "Immigration has no records of its own, so it holds whatever the records miss: emigrants, birds that skip "
    "breeding, lost rings and broods that are not typical."
)
_BECAUSE = {  # when growth fell, and when it rose
    "productivity": ("pairs raised fewer young", "pairs raised more young"),
    "first_year_survival": ("fewer young survived their first year", "more young survived their first year"),
    "adult_survival": ("fewer adults survived", "more adults survived"),
    "net_immigration": tuple(
        f"{more} birds came from elsewhere, or of something else that the records miss" for more in ("fewer", "more")
    ),
    "age_structure": tuple(f"a {more} share of the birds was old enough to breed" for more in ("smaller", "larger")),
}
_RECORDS = {
    "productivity": "counts of fledglings",
    "first_year_survival": "recaptures or recoveries of ringed nestlings",
    "adult_survival": "recaptures or recoveries of ringed adults",
}


def used(fit: Drivers) -> str:
    records = listed(dict.fromkeys(CHECKED[name][0].split()[0] for name in fit.checks))
    return f"{fit.name}, {fit.years[0]}–{fit.years[-1]}: {records}. First breeding at age {fit.age_at_maturity}."


def cause(fit: Drivers) -> str:
    if not fit.shock:
        return _lasting_cause(fit)
    step, rate, lasting = fit.shock.step, fit.shock.rate, _lasting_cause(fit)
    why = f"mainly because {_BECAUSE[rate][(step.factor or 0) > 1]}" if rate else "but the records cannot tell why"
    if rate:
        why += f": {_value(rate, fit.shock.value or 0)}, against {_value(rate, fit.shock.usual or 0)} in usual years"
    sudden = f"Numbers {step.change} between {step.after} and {step.year}, {why}."
    return f"{sudden} Sudden changes apart, {lasting[0].lower()}{lasting[1:]}"


def _lasting_cause(fit: Drivers) -> str:
    if fit.verdict == "no_change":
        return _without_change(fit)
    rose = fit.growth_change > 0
    opening = f"Growth {'picked up' if rose else 'was lower'} from {fit.split}"
    opening += ", against the earlier years as a whole" * (fit.driver is None)
    whole = _size(fit.growth_change, fit.intervals["growth_change"])
    if fit.verdict == "inseparable":
        return f"{opening}, by {whole}, but the records cannot tell why. {_to_separate(fit)}"
    if fit.verdict == "run_of_years" and fit.largest_part:
        return (
            f"{opening}, by {whole}, but the records cannot name a lasting cause. The largest part was that of "
            f"{NAMES[fit.largest_part]}, which a run of {'good' if rose else 'bad'} years could explain."
        )
    if fit.driver is None:
        return f"{opening}, by {whole}, but the records cannot tell which rate drove it: no rate's part is clear."
    part = getattr(fit.change, fit.driver)
    how = "mainly" if part / fit.growth_change > 1 / 3 else "partly"
    shown = ""
    if fit.driver in RATES[:3]:
        after, before = (_value(fit.driver, getattr(period, fit.driver)) for period in (fit.after, fit.before))
        shown = f": {after} {'a pair' if fit.driver == 'productivity' else 'a year'}, against {before} before"
    return (
        f"{opening}, {how} because {_BECAUSE[fit.driver][rose]}{shown}. That {'added' if rose else 'cost'} "
        f"{_size(part, fit.change.intervals[fit.driver])}. In all, growth {'rose' if rose else 'fell'} by "
        f"{_points(abs(fit.growth_change))} points."
    )


def _without_change(fit: Drivers) -> str:
    opening = f"The records show no clear change in growth from {fit.split}, so no rate can be named as its cause."
    return f"{opening} The population fell overall. {_to_hold_steady(fit)}" if _falling(fit) else opening


def _to_separate(fit: Drivers) -> str:
    """Which rates cannot be told apart, and which records would separate them."""
    lacking = fit.inseparable[:-1]
    wanted = ", and ".join(_RECORDS[rate] for rate in lacking)
    when = "" if set(lacking) == set(fit.unrecorded) else f", from both before and after {fit.split}"
    return (
        f"{listed(NAMES[rate] for rate in lacking).capitalize()} cannot be told apart from "
        f"{'each other or from ' * (len(lacking) > 1)}immigration. To separate them, add {wanted}{when}."
    )


def cause_notes(fit: Drivers) -> list[str]:
    apart = [_to_separate(fit)] if fit.inseparable and fit.verdict != "inseparable" else []
    misfits = [CHECKED[name][0] for name, check in fit.checks.items() if not check.fits]
    misfit = [f"The model does not reproduce the {listed(misfits, 'or')}, so the parts may be off."] if misfits else []
    return [*apart, *misfit, *fit.caveats, UNMEASURED]


def rates(fit: Drivers) -> str:
    def mean(rate: str) -> str:
        return _estimate(fit.mean, rate, lambda value: _value(rate, value))

    clauses = {
        "productivity": f"a pair raised {mean('productivity')} young",
        "first_year_survival": f"{mean('first_year_survival')} of the young survived their first year",
        "adult_survival": f"{mean('adult_survival')} of the adults survived",
    }
    said = listed(clause for rate, clause in clauses.items() if rate not in fit.unrecorded)
    return f"In an average year {said}." + (f" {_to_separate(fit)}" if fit.unrecorded else "")


def rates_notes(fit: Drivers) -> list[str]:
    notes = []
    if "recruits" in fit.checks:
        notes.append(
            "Totals of recruits do not show how many were missed, so the level of first-year survival is rough."
        )
    if fit.fidelity:
        stay = listed(f"{percent(band.q50)} of {age.replace('_', '-')} birds" for age, band in fit.fidelity.items())
        notes.append(f"Dead recoveries tell death from leaving: of the survivors, {stay} stay in the area.")
    elif fit.recorded["adult_survival"].size and not any(name.endswith("recoveries") for name in fit.checks):
        notes.append("Survival is apparent: a bird that leaves the area or loses its ring counts as dead.")
    for rate, years in fit.recorded.items():
        if years.size and (without := sorted(set(fit.years[:-1].tolist()) - set(years.tolist()))):
            notes.append(f"{NAMES[rate].capitalize()} has no records of its own in {describe_years(without)}.")
    return [*notes, UNMEASURED]


def good_and_bad_years(fit: Drivers) -> str:
    known = [part for part in PARTS[:-1] if part not in fit.inseparable or not fit.unrecorded]
    leader = max(known, key=lambda part: getattr(fit.share, part))
    unknown = f" The shares of {_names(fit.inseparable)} cannot be told apart." if fit.unrecorded else ""
    luck = f"The luck of single birds makes {percent(max(fit.share.chance, 0))}."
    if not excludes_zero(fit.share.intervals[leader]):
        return f"The records cannot tell: no rate's share of the ups and downs is clearly above zero. {luck}{unknown}"
    return (
        f"The largest share of any {'recorded ' * bool(fit.unrecorded)}rate is that of {NAMES[leader]}: "
        f"{_estimate(fit.share, leader, percent)} of the variation in growth between years. {luck}{unknown}"
    )


def breeders(fit: Drivers) -> str:
    sources = fit.sources
    if fit.unrecorded:
        known = "adult_survival" not in fit.unrecorded
        opening = f"{_estimate(sources, 'survivors', percent)} of next year's breeders are this year's. " * known
        return (
            f"{opening}The records cannot tell where {'the rest' if known else 'they'} come from. {_to_separate(fit)}"
        )
    own = (
        f"For each 100 breeders next year, {100 * sources.survivors:.0f} of this year's survive and "
        f"{100 * sources.recruits:.0f} young come of age."
    )
    if not excludes_zero(sources.intervals["immigrants"]):
        return f"{own} Movement in and out adds no clear number: {_estimate(sources, 'immigrants', percent)}."
    if sources.immigrants < 0:
        high, low = (-(end or 0) for end in sources.intervals["immigrants"])
        return (
            f"{own} That is a surplus of {estimate(-sources.immigrants, (low, high), percent)}, which moves away, does "
            "not breed, or is otherwise missed by the records."
        )
    return (
        f"Of next year's breeders, {percent(sources.survivors)} are this year's and {percent(sources.recruits)} were "
        f"raised here. The other {_estimate(sources, 'immigrants', percent)} are immigrants, or birds that the "
        "records miss."
    )


def leverage(fit: Drivers) -> str:
    if fit.unrecorded:
        return f"The records cannot tell, since that depends on the level of every rate. {_to_separate(fit)}"
    young, _, adult, arriving = (_estimate(fit.elasticity, rate, lambda value: f"{figures(value)}%") for rate in RATES)
    survival = "adult survival" if fit.age_at_maturity == 1 else "survival of adults and immatures"
    said = (
        f"With the rates since {fit.split}, 1% more {survival} would raise the growth rate by {adult}, and 1% more "
        f"young or first-year survival by {young}."
    )
    if fit.elasticity.net_immigration > min(fit.elasticity.productivity, fit.elasticity.adult_survival):
        said += f" For immigration, with what the records miss, it is {arriving}."
    return f"{said} {_to_hold_steady(fit)}" if _falling(fit) else said


def _falling(fit: Drivers) -> bool:
    """With the later years' rates. Where growth did not change, the earlier years are evidence of that too."""
    throughout = fit.verdict == "no_change" and fit.fell and not fit.shock and fit.long_run_growth < 1
    return throughout or (fit.intervals["long_run_growth"][1] or 0) < 1


def _to_hold_steady(fit: Drivers) -> str:
    if fit.unrecorded:
        return _to_separate(fit)
    labels = {"productivity": "{} young a pair", "first_year_survival": "first-year survival of {}"}
    ways = [
        f"{labels.get(rate, 'adult survival of {}').format(_value(rate, needed))} (it was {_value(rate, now)})"
        for rate in RATES[:3]
        if (now := getattr(fit.after, rate)) < (needed := getattr(fit.steady, rate))
        and (rate == "productivity" or needed < 1)
    ]
    if not ways:
        return "No one rate could have made up for it."
    return f"To hold steady from {fit.split} it would have needed {listed(ways, 'or')}."


def _names(parts: Iterable[str]) -> str:
    return listed(NAMES[part].partition(" and ")[0] for part in parts)


def _value(rate: str, value: float) -> str:
    return figures(value, 3 if value < 2 else 2) if rate == "productivity" else percent(value)


def _estimate(found: ByRate | Sources, name: str, show: Callable[[float], str]) -> str:
    return estimate(getattr(found, name), found.intervals[name], show)


def _points(change: float) -> str:
    return percent(change).removesuffix("%")


def _size(change: float, interval: tuple[float | None, float | None]) -> str:
    """Of a change in λ whose interval excludes zero."""
    low, high = sorted(abs(end or 0) for end in interval)
    return f"{_points(abs(change))} percentage points a year (95% interval {_points(low)} to {_points(high)})"
