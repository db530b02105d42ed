"""Every public function, class and result can be used from help(), and its examples run."""

import dataclasses
import doctest
import inspect
import re

import numpy as np
import pytest

from birddash import analysis
from birddash.analysis.age_structured.integrated import fit as integrated
from birddash.examples import example
from birddash.examples.ringing_fit import shipped_fit
from birddash.report import plot
from scripts.reference import documented, public_names, returned_by

PUBLIC, PARTS = documented()
WITHOUT_FIGURE = ("Baseline", "Comparison", "Scenarios")  # steps on the way to another result


def sections(documented: object) -> dict[str, str]:
    """A NumPy-style docstring's sections by heading, with its opening under ""."""
    opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(documented.__doc__ or ""), flags=re.MULTILINE)
    return {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section: str) -> dict[str, str]:
    found = re.findall(r"^(\S.*)\n((?: .*\n?)+)", section, flags=re.MULTILINE)
    return {names: " ".join(text.split()) for names, text in found}


def name_of(each):
    return each.__name__


def undescribed(each):
    """Its parameters or fields that have no entry, and the entries for what it does not have."""
    found = sections(each)
    listed = entries(found.get("Parameters", "") + found.get("Attributes", ""))
    described = {name for names in listed for name in re.findall(r"\w+", names)}
    if dataclasses.is_dataclass(each):
        fields = {field.name for field in dataclasses.fields(each)}
        return (fields - described) | (described - fields - set(dir(each)))
    return set(inspect.signature(each).parameters) ^ described if inspect.isfunction(each) else set()


@pytest.mark.parametrize("each", [*PUBLIC, *PARTS], ids=name_of)
def test_every_parameter_and_field_is_described(each):
    assert undescribed(each) == set()
    assert not inspect.isfunction(each) or entries(sections(each).get("Returns", ""))


@pytest.mark.parametrize("each", PUBLIC, ids=name_of)
def test_there_is_an_example_and_it_runs(each, monkeypatch, tmp_path):
    # Sampling takes a minute and has tests of its own. The shipped fit is that of the examples' very call.
    def shipped(data):
        integrated.check_ringing_data(data)
        return shipped_fit(example("ringing-study"))

    monkeypatch.setattr(analysis, "fit_integrated_model", shipped)
    monkeypatch.chdir(tmp_path)
    assert any(step.want for step in doctest.DocTestParser().get_examples(sections(each).get("Examples", "")))
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(each, globs={"np": np, "example": example, each.__name__: each}):
        assert runner.run(test, clear_globs=False).failed == 0
        for result in (
            value for value in test.globs.values() if type(value) is each and isinstance(value, analysis.Result)
        ):
            assert str(result).startswith(each.__name__) and result._repr_html_() and result.to_frames() is not None
            assert each.__name__ in WITHOUT_FIGURE or plot(result).data


@pytest.mark.parametrize(
    "name", [name for name, each in public_names()["birddash.analysis"].items() if returned_by(each)]
)
def test_every_result_has_a_readable_form(name):
    assert all(issubclass(result, analysis.Result) for result in returned_by(getattr(analysis, name)))
