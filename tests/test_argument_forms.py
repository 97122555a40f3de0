"""Every public call, with every form of each argument: the plain form's answer, or a message that names the cause."""

import inspect
import warnings
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse as sp

import ohmflow
from ohmflow import BipartiteGraph, Distances, Graph
from support import Tensor

SHAPE, N = (3, 4), 12
SHUFFLE = np.array([7, 2, 9, 0, 11, 4, 1, 8, 5, 10, 3, 6])
CELLS = [(row, col) for row in range(3) for col in range(4)]
NAMINGS = {
    "indices": list(range(N)),
    "words": [f"v{vertex}" for vertex in SHUFFLE],
    "shuffled ids": SHUFFLE.tolist(),
    "filtered ids": list(range(5, 5 + 3 * N, 3)),
    "cells": CELLS,
}
LAYERS = np.random.default_rng(1).integers(1, 99, size=(3, 2, *SHAPE))
GRID = Graph.from_grid(SHAPE, capacity=LAYERS[0], cost=LAYERS[1], conductance=LAYERS[2])
COSTS = np.random.default_rng(2).integers(1, 999, size=(N, N))
M = GRID.m


class Told(NamedTuple):
    """A form that must draw a warning or an error with these words."""

    form: Any
    words: str


def labels_of(naming):
    return None if naming in ("indices", "cells") else NAMINGS[naming]


def network(naming):
    columns = {name: getattr(GRID, name) for name in ("capacity", "cost", "conductance")}
    listed = Graph(GRID.tails, GRID.heads, directed=False, labels=labels_of(naming), **columns)
    return GRID if naming == "cells" else listed


def matrix(naming):
    if naming == "cells":
        return Distances.on_grid(SHAPE)
    return pd.DataFrame(COSTS, labels_of(naming), labels_of(naming))


def bipartite(naming):
    labels = CELLS if naming == "cells" else labels_of(naming)
    return BipartiteGraph.from_scipy(COSTS, row_labels=labels, col_labels=labels)


def columns_of(values):
    """The containers that go by position."""
    array = np.asarray(values)
    yield from (list(values), array, pl.Series(values), pa.array(values), Tensor(array), np.ma.array(array))


def series(naming, values):
    names = NAMINGS[naming]
    return pd.Series(values, pd.MultiIndex.from_tuples(names) if naming == "cells" else names)


def out_of_order(naming, form):
    return Told(form, "not in order") if naming == "indices" else form


def masks(naming, chosen):
    mask = np.isin(np.arange(N), chosen)
    by_label = series(naming, mask)
    yield from (mask, mask.tolist(), pl.Series(mask), by_label, by_label.astype("boolean"), by_label.to_dict())
    yield by_label.iloc[sorted({*chosen, 6})]
    yield out_of_order(naming, by_label.iloc[SHUFFLE])
    if naming == "cells":
        yield from (mask.reshape(SHAPE), pd.DataFrame(mask.reshape(SHAPE)), sp.csr_array(mask.reshape(SHAPE)))
        yield from (Tensor(mask.reshape(SHAPE)), np.ma.array(np.ones(SHAPE, bool), mask=~mask))


def lists(naming, chosen):
    """Several vertices in an order."""
    names = [NAMINGS[naming][vertex] for vertex in chosen]
    if naming != "cells":
        yield from (*columns_of(names), tuple(names), pd.Index(names), iter(names))
        yield from (pd.Series(names, SHUFFLE[: len(names)]), pd.Series(names, dtype="category"))
        yield Told(pd.DataFrame({"vertex": names}), "data frame|must be a list")
        return
    yield from (names, tuple(names), iter(names), pd.Series(names), np.array(names), np.uint8(names), Tensor(names))
    yield from (Told(flat, "a tuple") if len(chosen) == 2 else flat for flat in (chosen, np.array(chosen)))
    yield Told(pd.DataFrame(names, columns=["y", "x"]), "order of the axes")


def some_vertices(naming, chosen):
    yield from (*lists(naming, chosen), *masks(naming, chosen), {NAMINGS[naming][vertex] for vertex in chosen})
    mask = np.isin(np.arange(N), chosen)
    yield Told(mask.astype(int), "as booleans|not among the labels|both a source")
    if naming == "cells":
        image = mask.reshape(SHAPE)
        yield from (np.nonzero(image), np.argwhere(image).tolist(), image.tolist(), image * np.uint8(255), image * 1.0)
        yield Told(image.T, "shape")


def one_vertex(naming, vertex):
    name = NAMINGS[naming][vertex]
    yield from (name, tuple(np.array(name)), vertex) if naming == "cells" else (name, np.array([name])[0])


def places(naming, groups):
    named = [[NAMINGS[naming][vertex] for vertex in group] for group in groups]
    as_masks = [np.isin(np.arange(N), group) for group in groups]
    yield from (named, tuple(named), iter(named), map(set, named), as_masks, pd.Series(named, SHUFFLE[: len(named)]))
    yield from (dict(zip("zyx", named, strict=True)), dict(zip((2, 0, 1), as_masks, strict=True)))
    yield Told(set(map(frozenset, named)), "order")
    if naming == "cells":
        images = np.reshape(as_masks, (-1, *SHAPE))
        ids = np.tensordot([3, 4, 70], images, 1)
        yield from (images, list(images), map(np.argwhere, images), ids, ids * 1.0, np.where(ids, ids, np.nan))
        yield from (np.ma.array(ids + 9 * (ids == 0), mask=ids == 0), pd.DataFrame(ids), sp.csr_array(ids), Tensor(ids))
        yield from (ids[None], ids.tolist(), pd.DataFrame(np.where(ids, ids, np.nan)).convert_dtypes())
        yield from (Told(ids.T, "shape"), Told(np.nonzero(ids), "column_stack"))
        yield Told((ids > 0).astype(int).ravel(), "the grid's shape")


def mappings(naming, values, default):
    full = series(naming, values)
    filtered = full[full != default]
    yield from (full, full.to_dict(), full.iloc[SHUFFLE].to_dict(), filtered, filtered.to_dict(), full.convert_dtypes())
    yield from (out_of_order(naming, form) for form in (full.iloc[SHUFFLE], filtered[::-1]))
    blank = full.astype(float).where(np.arange(N) != 4)
    yield Told(blank, "1, 0" if naming == "cells" else str(NAMINGS[naming][4]))
    yield Told(pd.concat([full, full[-1:]]), "twice")


def tables(naming, values):
    """A column of labels beside one of amounts."""
    columns = {"vertex": NAMINGS[naming], "amount": values}
    if naming == "words":
        yield from (pd.DataFrame(columns).iloc[SHUFFLE], pl.DataFrame(columns)[::-1], pa.table(columns))
        yield pl.DataFrame(columns).select("amount", "vertex")
        yield Told(pl.concat([pl.DataFrame(columns)] * 2), "twice")


def amounts(naming, values, default=0):
    array = np.array(values)
    yield from (*columns_of(values), tuple(values), iter(values), array * 1.0, *mappings(naming, values, default))
    yield from (sp.csr_array(array[None]), sp.dok_array(array[None]), sp.csc_matrix(array[:, None]))
    yield from (series(naming, values).to_frame(), pl.DataFrame({"amount": values}))
    yield Told(array[:-1], "11")
    yield from tables(naming, values)
    if naming == "cells":
        image = array.reshape(SHAPE)
        yield from (image, image.tolist(), np.asfortranarray(image), pd.DataFrame(image), sp.csr_array(image))
        yield from (Told(form, "shape") for form in (image.T, pd.DataFrame(image.T)))


def fixed_amounts(naming, values):
    """Vertices whose value is 0 are free."""
    array = np.where(values, values, np.nan)
    full = series(naming, array)
    held = full.dropna()
    yield from (
        held.to_dict(),
        held,
        full,
        full.convert_dtypes(),
        full.to_frame(),
        array,
        array.tolist(),
        array[:, None],
    )
    yield from (np.ma.masked_equal(values, 0), pl.Series(array), pl.Series(array, nan_to_null=True), Tensor(array))
    yield from tables(naming, array)
    yield from (out_of_order(naming, held[::-1]), Told(pd.concat([held, held[-1:]]), "twice"))
    yield from (Told(full.to_dict(), "finite"), Told(array[:-1], "shape"), Told(array > 0, "NaN where"))
    if naming == "cells":
        image = array.reshape(SHAPE)
        yield from (image, image.tolist(), np.asfortranarray(image), pd.DataFrame(image), Told(image.T, "shape"))
        yield pd.DataFrame(image).convert_dtypes()


def per_arc(_, values):
    full = pd.Series(values)
    yield from (*columns_of(values), full, full.convert_dtypes(), full.set_axis(full.index * 2 + 5))
    yield Told(full[::-1], "order of its rows|differ in order")
    yield Told(full[1:], f"{len(values) - 1}")


def points(_, values):
    array = np.array(values)
    frame = pd.DataFrame(array.reshape(N, -1)).add_prefix("axis ")
    yield from (values, array, Tensor(array), sp.csr_array(array.reshape(N, -1)), pl.from_pandas(frame))
    yield from (frame, frame.set_axis(SHUFFLE), frame.set_axis(NAMINGS["filtered ids"]), frame.convert_dtypes())
    yield from (pa.table(frame), frame.assign(name=NAMINGS["words"])[["name", *frame]], pl.from_pandas(frame).lazy())
    yield frame.assign(name=NAMINGS["words"])[["name", *frame]].set_axis(SHUFFLE)
    yield Told(frame.assign(**{"axis 0": np.nan}), "axis 0")
    if array.ndim == 1:
        yield from (frame["axis 0"].set_axis(SHUFFLE), pl.Series(values), pd.Index(values), pd.Series(values))
    else:
        yield frame[frame.columns[::-1]]
        yield Told(frame.set_axis(["axis 1", "axis 2"], axis=1), "axis 2")


SUPPLY = [3, 0, 0, 2, 0, -1, 0, 0, 0, 0, 0, -4]
STOCK, ORDERS = [3, 0, 0, 2, 0, 0, 1, 0, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0, 0, 0, 4, 0, 0, 1]
LOADS = [1, 2, 1, 0, 1, 3, 1, 1, 2, 1, 1, 1]
SOURCE, SINK = (some_vertices, [1, 4]), (some_vertices, [3, 10, 11])
LIMITS = (partial(amounts, default=-1), [9, 5, 7, 9, 3, 2, 8, 6, 9, 4, 7, 9])
TERMINALS = {"source": SOURCE, "sink": SINK}
WARM = {**TERMINALS, "vertex_capacity": LIMITS, "initial_flow": (per_arc, list(range(M)))}
PAIRS = {"u": (lists, [4, 1]), "v": (lists, [3, 11])}
SIDES = {"supply": (amounts, STOCK), "demand": (amounts, ORDERS)}
CAPACITIES = {
    "row_capacity": (partial(amounts, default=1), LOADS),
    "col_capacity": (partial(amounts, default=1), LOADS[::-1]),
    "edge_capacity": (per_arc, [1, 2, 1] * (N * N // 3)),
}
MINIMUMS = {"row_minimum": (amounts, [0, 2] + [0] * 9 + [1]), "col_minimum": (amounts, [1, 0, 1] + [0] * 9)}
INITIAL = {"initial": (per_arc, [1, 0] * (N * N // 2))}
ARCS = {name: (per_arc, getattr(GRID, name).tolist()) for name in ("capacity", "cost", "conductance")}
ARCS["lower"] = per_arc, [0, 1] * (M // 2) + [0]
ENDS = [pd.Series(GRID.tails), pd.Series(GRID.heads)]
HALF_FLOW = (ohmflow.maximum_flow(GRID, [(0, 1), (1, 0)], [3, 10, 11]).flow / 2).tolist()
FRAME = pd.DataFrame({"axis 0": COSTS[2], "axis 1": COSTS[3]})


def of(function, make=network, **settings):
    return lambda naming, **arguments: function(make(naming), **arguments, **settings)


def masses(make):
    return lambda naming, **arguments: ohmflow.transport(cost=make(naming), **arguments)


def one_of_many(naming, a, b):
    return ohmflow.transport_costs([a], [b], matrix(naming))


def labelled_points(naming):
    names = pd.MultiIndex.from_tuples(CELLS) if naming == "cells" else NAMINGS[naming]
    return Distances(pd.Series(COSTS[0], names), pd.Series(COSTS[1], names))


def by_distance(other):
    return lambda _, x: ohmflow.min_cost_matching(Distances(x, other))


# For each call, how to make it, and each argument's forms and plain value.
CALLS = {
    "Graph": (lambda _, **columns: Graph(*ENDS, **columns), ARCS),
    "Graph.from_edges": (lambda _, **columns: Graph.from_edges(pd.concat(ENDS, axis=1), **columns), ARCS),
    "Graph.index": (lambda naming, label: network(naming).index(label), {"label": (lists, [4, 1, 7])}),
    "BipartiteGraph": (lambda _, cost: BipartiteGraph(*ENDS, cost=cost), {"cost": ARCS["cost"]}),
    "maximum_flow": (of(ohmflow.maximum_flow), WARM),
    "minimum_cut": (of(ohmflow.minimum_cut), WARM),
    "minimum_cut of one pair": (of(ohmflow.minimum_cut), {"source": (one_vertex, 6), "sink": (one_vertex, 8)}),
    "minimum_cut_values": (of(ohmflow.minimum_cut_values), {**PAIRS, "vertex_capacity": LIMITS}),
    "global_minimum_cut": (of(ohmflow.global_minimum_cut), {"vertex_capacity": LIMITS}),
    "gomory_hu_tree": (
        lambda naming, u, v: ohmflow.gomory_hu_tree(network(naming)).minimum_cut(u, v),
        {"u": (one_vertex, 6), "v": (one_vertex, 8)},
    ),
    "graph_cut": (
        of(ohmflow.graph_cut),
        {
            "source_capacity": (amounts, [99 * own for own in STOCK]),
            "sink_capacity": (amounts, [99 * own for own in ORDERS]),
        },
    ),
    "min_cost_flow": (of(ohmflow.min_cost_flow), {**SIDES, "vertex_capacity": LIMITS}),
    "quadratic_cost_flow": (of(ohmflow.quadratic_cost_flow), {**SIDES, "quadratic": ARCS["conductance"]}),
    "round_flow": (of(ohmflow.round_flow, seed=1), {**TERMINALS, "flow": (per_arc, HALF_FLOW)}),
    "electrical_flow": (of(ohmflow.electrical_flow), {"supply": (amounts, SUPPLY)}),
    "electrical_flow when held": (of(ohmflow.electrical_flow), {"fixed": (fixed_amounts, SUPPLY)}),
    "LaplacianSolver": (
        lambda naming, supply: ohmflow.LaplacianSolver(network(naming)).solve(supply),
        {"supply": (amounts, SUPPLY)},
    ),
    "effective_resistance": (of(ohmflow.effective_resistance), PAIRS),
    "resistance_matrix": (of(ohmflow.resistance_matrix), {"places": (places, [[0, 4], [7], [2, 10, 11]])}),
    "current_map": (of(ohmflow.current_map, join="pair"), {"places": (places, [[0, 4], [7], [2, 10, 11]])}),
    "random_walker": (of(ohmflow.random_walker), {"places": (places, [[0, 4], [7], [2, 10, 11]])}),
    "resistance_matrix of vertices": (of(ohmflow.resistance_matrix), {"places": (lists, [7, 0, 9])}),
    "resistance_matrix of a mask": (of(ohmflow.resistance_matrix), {"places": (masks, [5])}),
    "maximum_matching": (of(ohmflow.maximum_matching, bipartite), CAPACITIES | MINIMUMS | INITIAL),
    "perfect_matching": (of(ohmflow.perfect_matching, bipartite), CAPACITIES | INITIAL),
    "min_cost_matching": (of(ohmflow.min_cost_matching, matrix), CAPACITIES | MINIMUMS),
    "min_cost_matching of a graph": (of(ohmflow.min_cost_matching, bipartite), CAPACITIES | MINIMUMS),
    "round_matching": (
        of(ohmflow.round_matching, bipartite, seed=1),
        {**CAPACITIES, "x": (per_arc, (np.outer(LOADS, LOADS[::-1]) / 16).ravel().tolist())},
    ),
    "transport": (masses(matrix), {"a": SIDES["supply"], "b": SIDES["demand"]}),
    "transport of points": (masses(labelled_points), {"a": SIDES["supply"], "b": SIDES["demand"]}),
    "transport_costs": (one_of_many, {"a": SIDES["supply"], "b": SIDES["demand"]}),
    "Distances": (by_distance(FRAME), {"x": (points, COSTS[:2].T.tolist())}),
    "Distances on a line": (by_distance(COSTS[1]), {"x": (points, COSTS[0].tolist())}),
}
# These take only a graph, a matrix or a file, whose forms other tests cross.
WITHOUT_SUCH_ARGUMENTS = {"birkhoff_decomposition", "current_flow_betweenness", "edge_resistances", "read"}
# Their vertices are labelled by the tuples, and are no grid.
NOT_ON_GRIDS = (
    "maximum_matching",
    "perfect_matching",
    "min_cost_matching of a graph",
    "round_matching",
    "transport of points",
)
FIELDS = ("value", "cost", "size", "source_side", "flow", "pairs", "capacity", "lower", "conductance")
CASES = [
    (call, argument, naming)
    for call, (_, arguments) in CALLS.items()
    for argument, (kind, _) in arguments.items()
    for naming in (["indices"] if kind in (per_arc, points) else NAMINGS)
    if not (naming == "cells" and call in NOT_ON_GRIDS)
]


def summary(answer):
    parts = [getattr(answer, field) for field in FIELDS if hasattr(answer, field)] or [answer]
    return np.concatenate([np.ravel(part).astype(float) for part in parts])


def plain_form(kind, naming, value):
    return next(iter(kind(naming, value)))


@pytest.mark.parametrize(("call", "argument", "naming"), CASES)
def test_every_form_gives_the_plain_answer_or_names_the_cause(call, argument, naming):
    solve, arguments = CALLS[call]
    plain = {name: plain_form(kind, naming, value) for name, (kind, value) in arguments.items()}
    wanted, (kind, value) = summary(solve(naming, **plain)), arguments[argument]
    for form in kind(naming, value):
        print(f"{argument} = {form!r}")
        if isinstance(form, Told):
            with (
                warnings.catch_warnings(action="error"),
                pytest.raises((ohmflow.InputError, ohmflow.OhmflowWarning), match=form.words),
            ):
                solve(naming, **plain | {argument: form.form})
        else:
            assert summary(solve(naming, **plain | {argument: form})) == pytest.approx(wanted)


def test_every_public_function_is_crossed():
    functions = {name for name in ohmflow.__all__ if inspect.isfunction(getattr(ohmflow, name))}
    assert functions - CALLS.keys() == WITHOUT_SUCH_ARGUMENTS


@pytest.mark.parametrize(
    "call",
    [call for call, (_, given) in CALLS.items() if call not in ("transport", "transport_costs", "min_cost_matching")],
)
def test_the_names_of_the_vertices_change_no_answer(call):
    solve, arguments = CALLS[call]
    answers = [
        summary(solve(naming, **{name: plain_form(kind, naming, value) for name, (kind, value) in arguments.items()}))
        for naming in NAMINGS
    ]
    assert all(answer == pytest.approx(answers[0]) for answer in answers)
