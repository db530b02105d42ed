"""Every number behind a baseline, with where it came from."""

from dataclasses import dataclass

from birddash.analysis.impact.rates import RATES, LifeRates, RateName, Rates
from birddash.data.age_table import ASSUMED, YearlyRate

LIFE_PARTS = dict(zip(RATES, ("fecundity", "juvenile", "adult"), strict=True))  # as a life history names them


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


def named_rates(rates: Rates) -> list[tuple[RateName, str, YearlyRate]]:
    """Each rate with its group and its name in words."""
    if isinstance(rates, LifeRates):
        productivity, juvenile, adult = rates.yearly
        young = {"Survival from fledging to first breeding": juvenile}
    else:
        productivity, adult = rates.table.productivity, rates.table.adult
        young = {
            f"Survival from {f'age {age}' if age else 'fledging'} to age {age + 1}": rate
            for age, rate in enumerate(rates.table.immature)
        }
    return [
        ("productivity", "Chicks per pair", productivity),
        *(("immature", name, rate) for name, rate in young.items()),
        ("adult", "Adult survival", adult),
    ]


def rate_inputs(
    given: Rates, used: Rates, tuned: RateName | None, source: str, assumed: tuple[str, ...]
) -> list[Input]:
    """`assumed` is that of a life history, and `source` stands for any rate that names none of its own."""
    inputs = [Input("Age at first breeding", given.age, None, ASSUMED if "age_at_maturity" in assumed else source)]
    for (group, name, before), (_, _, rate) in zip(named_rates(given), named_rates(used), strict=True):
        origin = ASSUMED if LIFE_PARTS[group] in assumed else before.source or source
        if group == tuned and origin.startswith(ASSUMED):
            origin = f"{ASSUMED} as {before.mean:.3g}, then tuned to the trend of the counts"
        elif group == tuned:
            origin = f"Tuned to the trend of the counts, from {before.mean:.3g} ({origin})"
        elif "variation" in assumed and origin != ASSUMED:
            origin += "; its sd is assumed"
        inputs.append(Input(name, rate.mean, rate.sd, origin))
    if isinstance(used, LifeRates):
        life = used.mean_life
        origin = ASSUMED if {"density_dependence", *LIFE_PARTS.values()} & set(assumed) else source
        scales = ("log chicks per pair", "logit survival to first breeding", "logit adult survival")
        inputs += [
            Input(f"Slope of {scale} on N/K", float(slope), None, origin)
            for scale, slope in zip(scales, life.slopes, strict=True)
        ]
        origin = ASSUMED if "correlations" in assumed else source
        pairs = ("chicks and immature survival", "chicks and adult survival", "immature and adult survival")
        inputs += [
            Input(f"Correlation of {pair}", float(r), None, origin)
            for pair, r in zip(pairs, life.correlations, strict=True)
        ]
    elif used.immigration.mean <= 0:
        inputs.append(Input("Rise in productivity when numbers halve", used.compensation, None, ASSUMED))
    return inputs
