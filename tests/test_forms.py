"""One answer on every route: a slice of the soak of forms, and problems past each threshold of the policy."""

import numpy as np
import pytest

import forms

# Each has the engines that it is there to reach.
LARGE = {
    "candidates": (forms.transport, 260, {"geometry": "points"}, {"simplex on candidates", "long steps"}),
    "line": (forms.transport, 260, {"geometry": "line", "fill": "both"}, {"sorting"}),
    "timestamps": (forms.transport, 200, {"geometry": "stamps", "fill": "supply"}, {"simplex on candidates"}),
    "squares": (forms.transport, 280, {"geometry": "grid sqeuclidean", "fill": "both", "is_full": True}, {"layers"}),
    "blocks": (forms.transport, 280, {"geometry": "grid cityblock", "fill": "demand", "is_full": True}, {"neighbours"}),
    "paths": (forms.assignment, 0, {"geometry": "points", "shape": (150, 150)}, {"augmenting paths", "auction"}),
    "paths on a budget": (forms.assignment, 0, {"geometry": "matrix", "shape": (260, 300)}, {"augmenting paths"}),
    "wide paths": (forms.assignment, 0, {"geometry": "matrix", "shape": (1001, 2002)}, {"augmenting paths"}),
    "large assignment": (forms.assignment, 0, {"geometry": "points", "shape": (1001, 1001)}, {"simplex on candidates"}),
    "few columns": (forms.assignment, 0, {"geometry": "points", "shape": (2000, 9)}, {"augmenting paths"}),
    "slabs": (forms.cut, 200, {}, {"grid forests", "long steps"}),
    "many strides": (forms.cut, 9, {"reach": 3}, {"long steps"}),
    "tree": (forms.flow, 300, {}, {"local search"}),
    "flow on threads": (forms.flow, 70_000, {"degree": 7}, {"long steps"}),
    "matching on threads": (forms.matching, 70_000, {"degree": 8}, {"long steps"}),
    "shallow": (forms.shipments, 30, {}, {"network simplex", "long steps"}),
    "deep": (forms.shipments, 130, {"supplied": 0.01}, {"shortest paths"}),
    "retiring": (forms.shipments, 60, {"lanes": 2}, {"long steps"}),
    "past the simplex": (forms.shipments, 513, {"methods": ["combinatorial"]}, {"cost scaling", "long steps"}),
    "dissection": (forms.circuit, 130, {}, set()),
    "forest": (forms.circuit, 70, {"degree": 4}, set()),
}


@pytest.mark.parametrize("first", range(len(forms.KINDS)))
def test_every_form_gives_the_same_optimum(first):
    for seed in range(first, 1_000, len(forms.KINDS)):
        print("seed", seed)
        forms.check(seed)


@pytest.mark.parametrize("name", LARGE)
def test_the_same_past_each_threshold(name):
    kind, size, keywords, engines = LARGE[name]
    assert kind(np.random.default_rng(0), size, **keywords) >= engines


@pytest.mark.parametrize(
    ("kind", "size", "engines"),
    [
        (forms.flow, 3000, {"local search", "forests", "push-relabel", "pseudoflow"}),
        (forms.flow, forms.TINY, {"short steps"}),
        (forms.matching, forms.TINY, {"double pushes", "maximum flow", "short steps"}),
        (forms.transport, 70, {"exchanges"}),
    ],
)
def test_the_other_engines_have_their_turn(kind, size, engines):
    seen = set()
    for seed in range(200):
        if (seen := seen | kind(np.random.default_rng(seed), size)) >= engines:
            break
    assert seen >= engines
