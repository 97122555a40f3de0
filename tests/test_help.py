"""`help()` on every public name gives its arguments and an example that runs, and the reference has them all."""

import doctest
import inspect
import pydoc
import re

import pytest

import ohmflow
from support import ROOT

MODULES = [ohmflow, ohmflow.csgraph, ohmflow.networkx, ohmflow.optimize, ohmflow.paper, ohmflow.plot]
NAMES = {
    f"{module.__name__}.{name}": value
    for module in MODULES
    for name in module.__all__
    if getattr(value := getattr(module, name), "__module__", "").startswith("ohmflow")
}
METHODS = {
    f"{name}.{member}": method
    for name, value in NAMES.items()
    if inspect.isclass(value)
    for member, method in inspect.getmembers(value, inspect.isroutine)
    if not member.startswith("_") and (getattr(method, "__module__", None) or "").startswith("ohmflow")
}


@pytest.mark.usefixtures("pyplot")
@pytest.mark.parametrize("name", NAMES | METHODS)
def test_help_is_complete_and_its_example_runs(name):
    value = (NAMES | METHODS)[name]
    if inspect.isroutine(value):
        arguments = inspect.signature(value).parameters.keys() - {"self"}
        assert arguments <= set(re.findall(r"^    \**(\w+): ", inspect.getdoc(value), re.MULTILINE))
    assert not inspect.isfunction(value) or name in METHODS or "Returns:" in value.__doc__
    example = doctest.DocTestParser().get_doctest(value.__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert outcome.attempted > 1 and not outcome.failed


@pytest.mark.parametrize("name", NAMES | METHODS)
def test_a_signature_names_its_types_and_does_not_spell_them_out(name):
    value = (NAMES | METHODS)[name]
    assert "numpy._" not in pydoc.render_doc(value, renderer=pydoc.plaintext)


def test_the_reference_has_every_name_once():
    pages = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/reference/*.md"))
    assert sorted(re.findall(r"^::: (\S+)", pages, re.MULTILINE)) == sorted([*NAMES, "ohmflow.UNBOUNDED"])
