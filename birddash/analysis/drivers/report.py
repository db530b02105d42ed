"""From posterior draws to the result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from birddash.analysis.core.intervals import percentile_interval
from birddash.analysis.drivers import parts as split_up
from birddash.analysis.drivers.checks import predictive_checks
from birddash.analysis.drivers.history import draw_history
from birddash.analysis.drivers.model import Model
from birddash.analysis.drivers.parts import PARTS, RATES
from birddash.analysis.drivers.records import Records, years_of_steps
from birddash.analysis.drivers.result import ByPart, ByRate, Drivers, Shock, Sources, Verdict
from birddash.analysis.sampling import Convergence, thinned, warnings_of
from birddash.analysis.state_space.verdict import Band
from birddash.data.arrays import Floats

SOURCES = ("survivors", "recruits", "immigrants")
_REPORTED, _KEPT = 2000, 500  # draws; the second for the checks and for projections
_WITHOUT_DRIVER = {
    "no_change": "The interval of the change in growth includes zero.",
    "unclear": "Growth changed, but the interval of the largest part's change includes zero.",
    "run_of_years": "The largest part changed by no more than a run of good or bad years could explain.",
    "inseparable": "The change lies among rates that these records cannot tell apart.",
}


def report(model: Model, positions: Floats, convergence: Convergence | None, rng: np.random.Generator) -> Drivers:
    records, later, positions = model.records, model.records.later[:-1], thinned(positions, _REPORTED)
    history = draw_history(model, positions, rng)
    parts, breeders = split_up.parts_of_growth(history), split_up.sources_of_breeders(history)
    usual = ~records.sudden[:-1]
    earlier, later = usual & ~later, usual & later
    changes, pairs = split_up.change_at(parts[:, usual], later[usual]), history.numbers[-1]
    rates = np.array([getattr(history, rate) for rate in RATES])
    recorded = {rate: records.recorded(rate)[:-1] for rate in RATES[:3]}
    lacking = [rate for rate, years in recorded.items() if not (years[later].any() and years[earlier].any())]
    inseparable = (*lacking, "net_immigration") if lacking else ()
    parameters = model.rates(positions).parameters
    shifts = dict(zip(RATES, [*parameters["shifts"], parameters["immigration"][1]], strict=True))
    verdict, largest = name_driver(dict(zip(PARTS, changes, strict=True)), shifts, inseparable)
    driver = largest if verdict == "named" else None
    now = history.apparent[:, later].mean(axis=1)
    single = {"growth_change": changes.sum(axis=0), "long_run_growth": split_up.matrix_of(now, model.age).growth}
    steady = split_up.steady_rates(now, model.age)
    steady[1:3] /= history.fidelity[:, 0]
    squares = sum(
        history.apparent[:, side].var(axis=1) * side.sum() for side in (records.later[:-1], ~records.later[:-1])
    )
    reasons = {} if driver else {"driver": _WITHOUT_DRIVER[verdict]}
    return Drivers(
        name=records.series.name,
        age_at_maturity=model.age,
        split=records.split,
        shock=None if usual.all() else _shock(records, parts, rates, inseparable),
        fell=records.fell,
        driver=driver,
        verdict=verdict,
        largest_part=largest,
        **_medians(list(single), list(single.values())),
        change=ByPart(**_medians(PARTS, changes)),
        share=ByPart(**_medians(PARTS, split_up.shares_of_variance(parts))),
        mean=ByRate(**_medians(RATES, rates.mean(axis=1))),
        before=ByRate(**_medians(RATES, rates[:, earlier].mean(axis=1))),
        after=ByRate(**_medians(RATES, rates[:, later].mean(axis=1))),
        fidelity={
            age: _bands(values)[0]
            for age, values, shown in zip(("first_year", "adult"), history.fidelity, model.has_fidelity, strict=True)
            if shown
        },
        elasticity=ByRate(**_medians(RATES, split_up.elasticities(now, model.age))),
        steady=ByRate(**_medians(RATES, steady)),
        sources=Sources(**_medians(SOURCES, breeders.sum(axis=1) / breeders.sum(axis=(0, 1)))),
        pairs=dict(zip(records.years.tolist(), _bands(pairs), strict=True)),
        rates={
            rate: dict(zip(records.years[:-1].tolist(), _bands(values), strict=True))
            for rate, values in zip(RATES, rates, strict=True)
        },
        unrecorded=tuple(rate for rate, years in recorded.items() if not years.any()),
        inseparable=inseparable,
        checks=predictive_checks(model, thinned(positions, _KEPT), rng),
        convergence=convergence,
        reasons=reasons | ({} if convergence else {"convergence": "A first look has no chains to compare."}),
        caveats=(*warnings_of(convergence), *records.caveats),
        years=records.years,
        counts=records.counts,
        series=records.series,
        recorded={rate: records.years[:-1][years] for rate, years in recorded.items()},
        parts=dict(zip(PARTS, (parts - parts.mean(axis=1, keepdims=True)).mean(axis=2), strict=True)),
        breeders=dict(zip(SOURCES, np.median(breeders, axis=2), strict=True)),
        later_rates=np.ascontiguousarray(thinned(now, _KEPT).round(5)),
        yearly_sds=np.median(np.sqrt(squares / (later.size - 2)), axis=1),
    )


def _shock(records: Records, parts: Floats, rates: Floats, inseparable: Sequence[str]) -> Shock:
    """Its rate need not have shifted for good. Immigration is not named: it takes up what one year's records miss."""
    made = {step: years_of_steps(records.years[:-1], (step,)) for step in records.steps}
    step = max((each for each in made if made[each].any()), key=lambda each: abs(np.log(each.factor or 1e-9)))
    usual, sudden = ~records.sudden[:-1], made[step]
    departures = split_up.change_at(parts[:, usual | sudden], sudden[usual | sudden])
    largest = name_driver(dict(zip(PARTS, departures, strict=True)), {}, inseparable)[1]
    if largest not in RATES[:3]:
        return Shock(step, None, None, None)
    values = rates[RATES.index(largest)]
    return Shock(step, largest, *(float(np.median(values[years].mean(axis=0))) for years in (sudden, usual)))


def name_driver(
    changes: dict[str, Floats], shifts: dict[str, Floats], inseparable: Sequence[str]
) -> tuple[Verdict, str | None]:
    """The verdict, and the largest part where that is clear.

    Rates that the records cannot tell apart compete as one, so that neither wins nor loses by its prior.
    """
    total = np.sum(list(changes.values()), axis=0)
    direction = np.sign(np.median(total))
    rivals = {part: direction * change for part, change in changes.items() if part not in (*inseparable, "chance")}
    if inseparable:
        rivals[""] = direction * np.sum([changes[rate] for rate in inseparable], axis=0)
    largest = max(rivals, key=lambda part: float(np.median(rivals[part])))
    if percentile_interval(direction * total)[0] <= 0:
        return "no_change", None
    if percentile_interval(rivals[largest])[0] <= 0:
        return "unclear", None
    if largest in shifts and percentile_interval(direction * shifts[largest])[0] <= 0:
        return "run_of_years", largest
    return ("named", largest) if largest else ("inseparable", None)


def _medians(names: Sequence[str], draws: Floats | Sequence[Floats]) -> dict[str, Any]:
    """The fields of a record: each name's median, and their intervals."""
    bands = dict(zip(names, _bands(np.asarray(draws)), strict=True))
    intervals = {name: (each.q025, each.q975) for name, each in bands.items()}
    return {name: each.q50 for name, each in bands.items()} | {"intervals": intervals}


def _bands(draws: Floats) -> list[Band]:
    return [Band(*row) for row in np.quantile(draws, [0.025, 0.5, 0.975], axis=1).T.tolist()]
