"""How often the course finds what was simulated, and how often it names what was not.

python -m benchmarks.course [STUDIES]

Every series has its own rates and noise, and the fit is not told the counting error, which is 2% to 10%.
"""

import sys

import numpy as np

from benchmarks.measure import covers, print_table, rate
from birddash.analysis.state_space import course_of, posterior_of
from birddash.analysis.state_space.change import change_in
from tests.trend.simulated import counted, true_logs

STUDIES = 300
YEARS = 30


def seen(random, logs):
    return counted(random, logs, random.uniform(0.02, 0.1))


def either_kind(random, sigma_p):
    """Regulated, or a random walk with a trend."""
    truth = {"gamma": random.uniform(0.2, 0.9)} if random.random() < 0.5 else {"s": random.uniform(-0.05, 0.05)}
    return true_logs(random, YEARS, sigma_p=sigma_p, **truth)


def named(series, kind, year, within=0):
    return any(each.kind == kind and abs(each.year - year) <= within for each in course_of(series).events)


def rise_then_fall(random):
    """25 years of +3% to +8%, then 10 of −4% to −10%; σp 0.01 to 0.05"""
    pushes = np.repeat([random.uniform(0.03, 0.08), -random.uniform(0.04, 0.1)], [25, 10])
    series = seen(random, true_logs(random, 35, sigma_p=random.uniform(0.01, 0.05), pushes=pushes))
    sizes = np.median(posterior_of(series).future_sizes(10), axis=1)
    return {
        "the forecast falls": sizes[-1] < sizes[0],
        "the turn is named, within 3 years": named(series, "turn", series.years[24], 3),
    }


def half_falling(random):
    """12 level years and 12 of −11%, in either order; σp 0.04 to 0.1"""
    pushes = np.repeat(random.permutation([0, -0.11]), 12)
    series = seen(random, true_logs(random, 24, sigma_p=random.uniform(0.04, 0.1), pushes=pushes))
    return {"told in several phases": len(course_of(series).phases) > 1}


def crash(random):
    """A 60% crash in any year from the sixth; σp 0.03 to 0.12"""
    at = random.integers(5, YEARS)
    series = seen(random, either_kind(random, random.uniform(0.03, 0.12)) + np.log(0.4) * (np.arange(YEARS) >= at))
    return {"named in its year": named(series, "step", series.years[at])}


def wild_count(random):
    """One count, neither first nor last, ten times too large; σp 0.03 to 0.25"""
    at = random.integers(1, YEARS - 1)
    series = seen(random, either_kind(random, random.uniform(0.03, 0.25)) + np.log(10) * (np.arange(YEARS) == at))
    return {"named in its year": named(series, "wild", series.years[at])}


def random_walk(random):
    """A random walk with one trend of −5% to +5%; σp 0.03 to 0.25"""
    logs = true_logs(random, YEARS + 1, random.uniform(-0.05, 0.05), sigma_p=random.uniform(0.03, 0.25))
    whole, found = seen(random, logs), {}
    for label, series in ("31", whole), ("11", whole.within(whole.years[-11])):
        interval = change_in(posterior_of(series), 10).intervals["change"]
        found[f"30 years' change is covered, from {label} counts"] = covers(interval, np.expm1(logs[-1] - logs[0]))
    course = course_of(whole)
    found["a rise or fall is told that the true size did not make"] = any(
        each.direction == ("fell" if logs[each.last - whole.years[0]] > logs[each.first - whole.years[0]] else "rose")
        for each in course.phases
    )
    return {"any event is named": bool(course.events), "told in several phases": len(course.phases) > 1, **found}


def steady(random):
    """A regulated population; γ 0.2 to 0.9, σp 0.05 to 0.3"""
    whole = seen(random, true_logs(random, YEARS, gamma=random.uniform(0.2, 0.9), sigma_p=random.uniform(0.05, 0.3)))
    found = {"called stationary": course_of(whole).stationarity.stationary}
    for label, series in ("30", whole), ("11", whole.within(whole.years[-11])):
        sure = change_in(posterior_of(series), 10).probability["over_30"] >= 0.95
        found[f"95% sure of a 30% decline in 30 years, from {label} counts"] = sure
    return found


def five_counts(random):
    """Five counts"""
    falling = true_logs(random, 5, -random.uniform(0.1, 0.15), sigma_p=random.uniform(0.01, 0.04))
    regulated = true_logs(random, 5, gamma=random.uniform(0.2, 0.9), sigma_p=random.uniform(0.05, 0.3))
    fell, moved = (course_of(seen(random, logs)).latest.direction for logs in (falling, regulated))
    return {
        "an even fall of 10% to 15% a year is told": fell == "fell",
        "a regulated population is said to rise or fall": moved != "level",
    }


def rows(studies):
    for case in (rise_then_fall, half_falling, crash, wild_count, random_walk, steady, five_counts):
        random = np.random.default_rng(1)
        found = [case(random) for _ in range(studies)]
        yield from ((case.__doc__, key, rate([each[key] for each in found])) for key in found[0])


if __name__ == "__main__":
    print_table(("Simulated", "Outcome", "% of series"), rows(int(sys.argv[1]) if sys.argv[1:] else STUDIES))
