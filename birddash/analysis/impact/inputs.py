"""Every number behind a baseline, with where it came from."""

from dataclasses import dataclass, replace

from birddash.analysis.impact.rates import RateName, Rates
from birddash.analysis.impact.sources import by_group
from birddash.data.age_table import ASSUMED, AgeTable, YearlyRate

TUNED = "Tuned to the trend of the counts"


@dataclass(frozen=True)
class Input:
    """One number that a baseline rests on.

    Attributes
    ----------
    name
        What it is, in words.
    value
        Its mean.
    sd
        A rate's sd between years, or the standard error of a size or a trend. None where there is neither.
    source
        Where it came from.
    """

    name: str
    value: float
    sd: float | None
    source: str

    @property
    def assumed(self) -> bool:
        """Whether no data stand behind it."""
        return self.source.startswith(ASSUMED)


def with_sources(given: AgeTable, used: AgeTable, tuned: RateName | None, source: str, sds_assumed: bool) -> AgeTable:
    """The rates that are used, rounded, each with its origin. `source` is for any that names none of its own."""
    rates = []
    for (group, before), rate in zip(by_group(given), used.rates.values(), strict=True):
        origin = before.source or source + "; its sd is assumed" * sds_assumed
        if group == tuned and origin.startswith(ASSUMED):
            origin = f"{ASSUMED} as {before.mean:.3g}, then {TUNED.lower()}"
        elif group == tuned:
            origin = f"{TUNED}, from {before.mean:.3g} ({origin})"
        rates.append(YearlyRate(float(f"{rate.mean:.6g}"), float(f"{rate.sd:.4g}"), origin))
    return replace(used, productivity=rates[0], immature=tuple(rates[1:-1]), adult=rates[-1])


def rate_inputs(table: AgeTable, used: Rates, source: str, assumed: set[str]) -> list[Input]:
    """`table` is from `with_sources`, and `assumed` holds the parts of a life history that no data stand behind."""

    def origin(part: str) -> str:
        return ASSUMED if part in assumed else source

    ages = (f"Survival from {f'age {age}' if age else 'fledging'} to age {age + 1}" for age in range(used.age))
    named = zip(("Chicks per pair", *ages, "Adult survival"), table.rates.values(), strict=True)
    inputs = [Input("Age at first breeding", used.age, None, origin("age_at_maturity"))]
    inputs += [Input(name, rate.mean, rate.sd, rate.source) for name, rate in named]
    scales = "log chicks per pair", "logit survival to first breeding", "logit adult survival"
    pairs = "chicks and immature survival", "chicks and adult survival", "immature and adult survival"
    for names, values, said in (
        ([f"Slope of {scale} on N/K" for scale in scales], used.slopes.mean(axis=1), origin("density_dependence")),
        ([f"Correlation of {pair}" for pair in pairs], used.correlations, origin("correlations")),
        (["Rise in productivity when numbers halve"], [used.compensation], ASSUMED),
    ):
        inputs += [Input(name, float(value), None, said) for name, value in zip(names, values, strict=True) if value]
    return inputs
