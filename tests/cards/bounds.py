"""Every card's settings at their bounds, one at a time and all together. Derived from the registry."""

from contextlib import ExitStack, closing, contextmanager

from birddash.cards.address import LIST_SEPARATOR, state_of
from birddash.data import DataError
from birddash.examples import example
from birddash.figures.standalone import dumps
from birddash.service import Config, open_services
from birddash.serving.evaluation import Pending, ServedEvaluation
from birddash.topics.registry import CARDS
from tests.service.making import Browser

REQUEST_SECONDS = 0.25  # a quarter of a hosted site's, which keeps the walk short
LARGEST_REPLY_MB = 5
NUMBERS = ("slider", "number")


def extremes(control, study):
    if control.kind in NUMBERS:
        return [f"{bound:.15g}" for bound in (control.low, control.high)]
    if control.kind == "switch":
        return [state_of(it=value).get("it", "") for value in (False, True)]
    options = list(control.options(study)) if control.options else []
    if control.kind == "several":
        return [LIST_SEPARATOR.join(options[: int(control.high)])]
    return options[-1:]


def states_at_bounds(models, slug):
    controls = {name: control for model in models for name, control in model.controls().items()}
    bounds = {name: extremes(control, example(slug)) for name, control in controls.items()}
    singly = [{name: value} for name, values in bounds.items() for value in values]
    together = {name: bounds[name][-1] for name, control in controls.items() if control.kind in NUMBERS}
    return [*singly, together]


def new_models():
    """For each card, the settings that no earlier card has had walked with the same analysis."""
    seen = set()
    for card in CARDS.values():
        own = {(each.name, each.settings) for each in card.analysis.chain()} | {(card.id, card.display)}
        yield card.id, [model for _, model in sorted(own - seen, key=lambda pair: pair[0]) if model]
        seen |= own


NEW_MODELS = dict(new_models())


@contextmanager
def two_visitors(folder):
    """Two with one cache. The patient one fills it with the defaults, so that what builds on them is reached."""
    settings = {"data_dir": folder, "database_url": "", "redis_url": "", "hosted": True}
    with ExitStack() as stack:
        sites = (open_services(Config(**settings, request_seconds=seconds)) for seconds in (60, REQUEST_SECONDS))
        yield [Browser(stack.enter_context(closing(services))) for services in sites]


def request(visitor, card, state):
    """Whether the card "answered", "refused" or "waits", and the job that it waits for, if any."""
    evaluation = ServedEvaluation(visitor(), example(card.example), state)
    try:
        reply = dumps(vars(evaluation.show(card)))
    except (DataError, Pending) as stop:
        return "refused" if isinstance(stop, DataError) else "waits", evaluation.waiting_for
    assert len(reply) < LARGEST_REPLY_MB * 1e6, state
    return "answered", evaluation.waiting_for
