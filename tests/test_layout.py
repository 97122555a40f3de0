"""The layers of the Rust crate are as `docs/architecture.md` says, and its files form no circle."""

import re
from graphlib import TopologicalSorter

from support import ROOT

FILES = {
    tuple(part for part in path.relative_to(ROOT / "src").with_suffix("").parts if part not in ("mod", "lib")): path
    for path in (ROOT / "src").rglob("*.rs")
    if not {"tests", "tests.rs", "samples.rs"} & set(path.relative_to(ROOT).parts)
}


def imports(module):
    """The absolute path of each name that a file takes from the crate, outside its tests."""
    source = FILES[module].read_text().split("#[cfg(test)]\nmod tests {")[0]
    for start, names in re.findall(r"^(?:pub\S* )?use ((?:\w+::)+)([^;]+);", source, re.MULTILINE):
        base, steps = module, start.split("::")[:-1]
        if steps[0] not in ("crate", "super", "self") and (*module, steps[0]) not in FILES:
            continue
        for step in steps:
            base = {"crate": (), "super": base[:-1], "self": base}.get(step, (*base, step))
        for name in re.findall(r"\w+", re.sub(r" as \w+", "", names)):
            yield base if name == "self" else (*base, name)


EXPORTS = {(*module, path[-1]): path for module in FILES for path in imports(module)}


def home(path):
    """The file that defines a name."""
    while path not in FILES:
        path = EXPORTS[path] if EXPORTS.get(path, path) != path else path[:-1]
    return path


USES = {module: {home(path) for path in imports(module)} for module in FILES if module}


def test_a_layer_uses_only_those_above_it():
    modules = (ROOT / "docs" / "architecture.md").read_text().split("## Modules")[1].split("\n## ")[0]
    layers = re.findall(r"^\| `(\w+)` \|", modules, re.MULTILINE)
    assert sorted(layers) == sorted({module[0] for module in USES})
    upward = [
        (own, other) for own in USES for other in USES[own] if other and layers.index(other[0]) > layers.index(own[0])
    ]
    assert upward == []


def test_no_files_form_a_circle():
    """A file may use what its own folder's `mod.rs` defines."""
    uses = {own: {other for other in others if other != own[: len(other)]} for own, others in USES.items()}
    order = list(TopologicalSorter(uses).static_order())
    assert order.index(("engines", "transport", "pivots")) < order.index(("engines", "transport", "rounds"))


def test_no_checker_and_no_engine_calls_the_other():
    def layers_used_by(layer):
        return {other[:2] for own in USES if own[0] == layer for other in USES[own]}

    assert not any(other[0] == "engines" for other in layers_used_by("certificate") if other)
    assert not any(other[0] == "certificate" for other in layers_used_by("engines") if other)
