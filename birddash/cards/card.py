"""What a card is."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from birddash.cards.address import State
from birddash.cards.settings import Settings
from birddash.cards.table import Table
from birddash.data import Dataset, Study
from birddash.data.merge import credits_of
from birddash.figures.frame import Figure

MONTHLY_CLIMATE = "monthly_climate"  # a need that is narrower than its kind

R = TypeVar("R")
S = TypeVar("S", bound=Settings)
T = TypeVar("T")
Part = Callable[[R], T] | Callable[[R, Any], T]


class Context(Protocol):
    """What an analysis may draw on while it runs."""

    @property
    def study(self) -> Study: ...

    def result(self, analysis: "Analysis[Any, R]") -> R:
        """The result of one of the analyses in `uses`, under the same state."""

    def progress(self, stage: str, done: float) -> None: ...

    def preview(self, result: Any) -> None:
        """Offer a first look, of the analysis's result type, to be shown until the job ends."""


@dataclass(frozen=True, eq=False)
class Analysis(Generic[S, R]):
    """A computation that one or several cards show. Its result is cached by data, settings and code version."""

    name: str
    settings: type[S]
    result_type: type[R]
    run: Callable[[Context, S], R]
    uses: Sequence["Analysis[Any, Any]"] = ()
    cached: bool = True  # False where computing is quicker than reading the cache
    # With `inputs` it is always a job. They are all that it takes from the study, in a form that `to_json` can write,
    # so its result lasts as long as they are the same. A DataError from them comes before the job is offered.
    inputs: Callable[[Study, S], object] | None = None
    start_label: str = ""  # with one, a job waits for a click on a button that says this
    check_sites: Callable[[Study, S, int], None] | None = None  # raises DataError past a host's limit on sites
    shipped: Callable[[Study, S], R | None] | None = None  # the ready-made result for an example
    yields: Callable[[R], Sequence[Dataset]] | None = None  # what a finished job adds to "all my studies"

    def chain(self) -> list["Analysis[Any, Any]"]:
        """All that it draws on, then itself."""
        return list(dict.fromkeys([*(each for used in self.uses for each in used.chain()), self]))


@dataclass(frozen=True)
class Method:
    """The folded “how this is computed”, and the report's methods paragraph. All plain text."""

    text: str
    equations: Sequence[str] = ()
    papers: Sequence[str] = ()


@dataclass(frozen=True)
class Point:
    """One part of an answer that sums up other cards."""

    label: str
    sentence: str
    card: str  # the id of the card that says more
    link: str  # the `address.link` to that card's tab


@dataclass(frozen=True)
class Action(Generic[R]):
    """A button on a card that saves a new version of the study, for those who may. Of an example it saves a copy."""

    label: str  # also the note in the study's history
    # The data sets that take the place of the study's own of their kinds. The state includes the answers to `asks`.
    datasets: Callable[[Study, R, State], Sequence[Dataset]]
    asks: type[Settings] | None = None  # fields beside the button, which do not enter the address
    offered: Callable[[Study, R], bool] = lambda *_: True
    confirm: str = ""  # a question to ask first
    then: Callable[[R], str] = lambda _: ""  # an `address.link` to follow afterwards


@dataclass(frozen=True, eq=False)
class Card(Generic[R]):
    """One question. Its functions take the analysis's result and, if they have a second parameter, the `display`."""

    id: str
    question: str
    needs: Sequence[str]  # kinds of data set; "captures|m_array" is either
    example: str  # an example study that has them
    analysis: Analysis[Any, R]
    answer: Part[R, str]
    figure: Part[R, Figure] | None  # None where the table is the point
    table: Part[R, Table]
    method: Method
    caveats: Part[R, Sequence[str]] = lambda result: getattr(result, "caveats", ())
    used: Part[R, str] = lambda _: ""  # the years and data behind the answer, in a few words
    links: Part[R, Mapping[str, str]] = lambda _: {}  # label → `address.link`
    points: Part[R, Sequence[Point]] = lambda _: ()  # the answer in parts, which a page shows in its place
    downloads: Mapping[str, Callable[[R], Table]] = field(default_factory=dict)  # more CSV files, by label
    actions: Sequence[Action[R]] = ()
    display: type[Settings] | None = None  # settings that change the picture but not the result
    folds: Sequence[str] = ()  # groups of its settings that start folded in the side panel, in this order
    wide: bool = False  # takes a whole row of the page
    reveals_sites: bool = False  # shows where sites lie, which a share link may have to withhold
    lacks_bird: Callable[[Study, State], bool] = lambda *_: False  # while nobody has said which bird it is
    replaces: Sequence[str] = ()  # the ids that stored links and lessons may know it by

    def settings_models(self) -> list[type[Settings]]:
        return [*(analysis.settings for analysis in self.analysis.chain()), *filter(None, [self.display])]

    def setting_names(self) -> set[str]:
        return {name for model in self.settings_models() for name in model.model_fields}

    def credits(self, study: Study) -> list[str]:
        """The sources that must be named wherever this card's figure or numbers go."""
        kinds = {kind for need in self.needs for kind in need.replace(MONTHLY_CLIMATE, "climate").split("|")}
        return credits_of(each for kind, each in study.datasets.items() if kind in kinds or not kinds)

    def lacking(self, study: Study) -> list[str]:
        return [need for need in self.needs if not any(_holds(study, kind) for kind in need.split("|"))]


def _holds(study: Study, kind: str) -> bool:
    return ("climate" in study and "month" in study["climate"].table) if kind == MONTHLY_CLIMATE else kind in study
