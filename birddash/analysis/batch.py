"""One analysis of many populations, where one that is refused does not stop the rest."""

from collections.abc import Callable, Collection
from typing import TypeVar

from birddash.analysis.results import Progress, no_progress
from birddash.data import DataError

R = TypeVar("R")


def for_each(
    names: Collection[str], analyse: Callable[[str], R], progress: Progress = no_progress
) -> tuple[dict[str, R], dict[str, str]]:
    """The results and the reasons for refusal, by name. Raises if nothing is left."""
    results, refused = {}, {}
    for index, name in enumerate(names):
        progress(f"Population {index + 1} of {len(names)}", index / len(names))
        try:
            results[name] = analyse(name)
        except DataError as refusal:
            refused[name] = str(refusal)
    if not results:
        reasons = list(dict.fromkeys(refused.values())) or ["There are no counts to analyse."]
        more = f" The other {len(reasons) - 3} populations are refused too." if len(reasons) > 3 else ""
        raise DataError(" ".join(reasons[:3]) + more)
    return results, refused
