"""Every card's settings at their bounds, one at a time and all together. Derived from the registry."""

from birddash.cards.address import LIST_SEPARATOR, state_of
from birddash.examples import example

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
