from birddash.analysis.stationarity import Stationarity, in_words
from birddash.cards.address import link
from birddash.cards.common import YearSettings
from birddash.data.years import describe_years, parse_years
from birddash.topics.shared.course import about, fluctuations, outlook, signed, used

__all__ = ["about", "fluctuations", "outlook", "signed", "used"]


def mending_links(stationarity: Stationarity, shown: YearSettings, stretch: bool = True) -> dict[str, str]:
    """Offers to leave out the wild counts, or to keep only the recent years that stay around one level."""
    links = {}
    if wild := [each.year for each in stationarity.wild_counts]:
        links[f"Leave out {describe_years(wild)}"] = link(exclude=describe_years([*wild, *parse_years(shown.exclude)]))
    if stationarity.recent_stretch and (stretch or stationarity.step):
        first, last = stationarity.recent_stretch
        links[f"Use {first}–{last} only"] = link(years=f"{first}-{last}")
    return links


def warned(stationarity: Stationarity, answer: str) -> str:
    if wild := stationarity.wild_counts:
        return (
            f"{in_words(wild)} What follows keeps {'it' if len(wild) == 1 else 'them'} in, and may be far off. {answer}"
        )
    # After a drop to zero, the forecast of none is right however the model took the drop.
    if (step := stationarity.step) and step.factor:
        return f"{step} What follows takes that for ordinary change, and may be far off. {answer}"
    return answer
