"""A pytest plugin that points the tests installed with SciPy and NetworkX at ohmflow. See test_upstream.py."""

from collections import Counter

import pytest

PINS_AN_OPTIMUM = "pins one of several optimal answers"
EXCLUDED = {
    "test_flow::test_example_from_clrs_chapter_26_1": PINS_AN_OPTIMUM,
    "test_matching::test_maximum_bipartite_matching_graph_with_more_rows_than_columns": PINS_AN_OPTIMUM,
    "test_mincost::test_digraph1": PINS_AN_OPTIMUM,
    "test_networksimplex::test_digraph1": PINS_AN_OPTIMUM,
    "test_distance_measures::test_resistance_distance_neg_weight": "the backend declines negative resistances",
}
calls = Counter()


def counted(function, name):
    def call(*args, **kwargs):
        calls[name] += 1
        return function(*args, **kwargs)

    return call


def pytest_collection_modifyitems(items):
    from ohmflow import csgraph, optimize
    from ohmflow.networkx import _backend, flow_func

    for name in _backend_functions():
        setattr(_backend, name, counted(getattr(_backend, name), name))
    stand_ins = {name: getattr(ours, name) for ours in (csgraph, optimize) for name in ours.__all__ if name.islower()}
    for module in {item.module for item in items}:
        if module.__name__.startswith("scipy."):
            for name in stand_ins.keys() & vars(module).keys():
                setattr(module, name, counted(stand_ins[name], name))
        elif hasattr(module, "flow_funcs"):
            # The backend declines NetworkX's own, so those would test nothing of ours.
            module.flow_funcs = [flow_func]
    for item in items:
        if reason := EXCLUDED.get(f"{item.path.stem}::{item.originalname}"):
            item.add_marker(pytest.mark.skip(reason=reason))


def _backend_functions():
    from _ohmflow_networkx_info import get_info

    return get_info()["functions"]


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"ohmflow ran: {' '.join(f'{name}={count}' for name, count in sorted(calls.items()))}")
