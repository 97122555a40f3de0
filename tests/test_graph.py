"""Building graphs: every kind of number, and what is refused."""

import gc
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import ohmflow
from ohmflow import UNBOUNDED, BipartiteGraph, Graph, InputError

NUMBER_TYPES = [np.dtype(code) for code in np.typecodes["AllInteger"] + np.typecodes["Float"]]


def misaligned(values):
    array = np.frombuffer(bytearray(values.nbytes + 1), values.dtype, offset=1)
    array[:] = values
    return array


LAYOUTS = {
    "plain": lambda values: values,
    "strided": lambda values: np.repeat(values, 3)[::3],
    "reversed": lambda values: values[::-1].copy()[::-1],
    "byte-swapped": lambda values: values.astype(values.dtype.newbyteorder()),
    "read-only": lambda values: np.frombuffer(values.tobytes(), values.dtype),
    "misaligned": misaligned,
    "list of scalars": list,
    "iterator": iter,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_dtype_and_layout_gives_the_same_graph(layout):
    for dtype in NUMBER_TYPES:
        columns = [LAYOUTS[layout](np.array(values, dtype)) for values in ([0, 1, 2], [3, 2, 1], [5, 0, 127])]
        graph = Graph(columns[0], columns[1], capacity=columns[2])
        assert (graph.n, graph.tails.tolist(), graph.heads.tolist()) == (4, [0, 1, 2], [3, 2, 1])
        assert graph.capacity.tolist() == [5, 0, 127] and graph.tails.dtype == np.int32
        assert graph.capacity.dtype == (np.float64 if dtype.kind == "f" else np.int64)


def test_large_arrays_are_converted_and_checked_to_the_end():
    tails = np.arange(600_001)
    graph = Graph(tails, tails[::-1].astype(np.int32), capacity=tails / 2, cost=-tails)
    assert (graph.tails == tails).all() and (graph.heads == tails[::-1]).all()
    assert (graph.capacity == tails / 2).all() and (graph.cost == -tails).all()
    with pytest.raises(InputError, match=r"heads\[600000\] is 4294967296"):
        Graph(tails, np.r_[tails[1:], 2**32])


def test_defaults_and_scalars():
    graph = Graph([0, 1], [1, 2])
    assert [column.tolist() for column in (graph.capacity, graph.cost, graph.lower, graph.conductance)] == [
        [1, 1],
        [0, 0],
        [0, 0],
        [1, 1],
    ]
    priced = Graph([0, 1], [1, 2], cost=2.5)
    assert priced.capacity.tolist() == [UNBOUNDED] * 2 and priced.cost.tolist() == [2.5] * 2
    empty = Graph([], [], capacity=[])
    assert (empty.n, empty.m, empty.capacity.dtype) == (0, 0, np.int64)


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ([2**53 + 1, 1], [2**53 + 1, 1]),
        ([np.uint64(2**53 + 1), np.int8(1)], [2**53 + 1, 1]),
        ([True, False], [1, 0]),
        ([UNBOUNDED, 0.5], [np.inf, 0.5]),
        ([10**30, 0.5], [1e30, 0.5]),
        ([Fraction(1, 4), Decimal("0.5")], [0.25, 0.5]),
        (np.array([3, 4], object), [3, 4]),
        (range(2), [0, 1]),
    ],
)
def test_python_numbers_keep_their_value_and_kind(given, expected):
    capacity = Graph([0, 0], [1, 1], capacity=given).capacity.tolist()
    assert capacity == expected and type(capacity[0]) is type(expected[0])


def test_arrays_are_read_only_copies_that_outlive_their_graph():
    given = np.array([5, 6])
    graph = Graph([0, 1], [1, 2], capacity=given)
    given[0] = 0
    assert np.shares_memory(graph.tails, graph.tails)
    arrays = graph.tails, graph.capacity, graph.cost, BipartiteGraph([3], [4]).cols
    with pytest.raises(AttributeError):
        graph.capacity = given
    del graph
    gc.collect()
    assert [array.tolist() for array in arrays] == [[0, 1], [5, 6], [0, 0], [4]]
    for array in arrays:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 9


def test_writing_to_a_graphs_array_reaches_neither_solves_nor_pickles():
    graph = Graph([0, 1, 2], [1, 2, 3], capacity=[3, 2, 1])
    for array in (graph.heads, graph.capacity):
        array.flags.writeable = True
        np.add.at(array, [2], 400_000_000)
    assert ohmflow.maximum_flow(graph, 0, 3).value == 1
    assert pickle.loads(pickle.dumps(graph)).heads.tolist() == [1, 2, 3]


def test_result_arrays_own_their_data_and_index_a_sparse_array():
    matrix = sp.csr_array(sp.eye(5000) + sp.eye(5000, k=1) + sp.eye(5000, k=-4999))
    assert matrix[np.arange(5000), ohmflow.MatchingSampler(matrix).sample(seed=1)].sum() == 5000
    cut = ohmflow.minimum_cut(Graph([0] * 5000, [1] * 5000), 0, 1)
    assert matrix[cut.cut_arcs, cut.cut_arcs].sum() == 5000 and cut.cut_arcs.flags.owndata


@pytest.mark.parametrize("kind", [np.float16, np.float32, np.float64])
def test_the_type_of_floats_reaches_the_core_and_survives_a_pickle(kind):
    name, tenth = kind.__name__, kind(0.1)
    columns = [tenth, np.array([tenth, 2], kind), [tenth, 2], [tenth, np.inf], pd.Series([tenth, tenth], dtype=object)]
    graphs = [Graph([0, 0], [1, 1], capacity=column) for column in columns]
    graphs += [Graph([0], [1], capacity=0.7, lower=tenth), BipartiteGraph([0], [1], cost=tenth)]
    graphs += [maker.from_scipy(np.full((2, 2), tenth)) for maker in (Graph, BipartiteGraph)]
    if kind is not np.float16:
        graphs += [maker.from_scipy(sp.csr_array(np.full((2, 2), tenth))) for maker in (Graph, BipartiteGraph)]
    for graph in graphs:
        assert graph._core.precision == pickle.loads(pickle.dumps(graph))._core.precision == name
    assert graphs[0].capacity.dtype == np.float64 and graphs[2].capacity.tolist() == [float(tenth), 2]
    for supply in ({0: tenth, 1: 0}, pd.Series([tenth, -tenth]), tenth):
        assert graphs[0]._vertices.values(supply, "supply").dtype == kind


def test_a_double_beside_narrower_floats_keeps_its_digits():
    assert Graph([0, 0], [1, 1], capacity=[np.float32(0.5), 0.1]).capacity.tolist() == [0.5, 0.1]
    assert Graph([0, 0], [1, 1], capacity=[np.float16(0.5), 70_001]).capacity.tolist() == [0.5, 70_001]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tails": [0, -1]}, r"tails\[1\] is -1"),
        ({"heads": [1, 10**12]}, r"heads\[1\] is 1000000000000"),
        ({"heads": [1, 2**64]}, r"heads\[1\] is 18446744073709551616"),
        ({"heads": [1, 1.5]}, r"heads\[1\] is 1.5"),
        ({"heads": [1, np.nan]}, r"heads\[1\] is nan"),
        ({"heads": [1]}, "tails has 2 entries but heads has 1"),
        ({"heads": 1}, "heads must be one-dimensional"),
        ({"heads": ["a", "b"]}, r"heads\[0\] is 'a'"),
        ({"n": 2}, r"heads\[1\] is 2"),
        ({"n": -1}, "n must be"),
        ({"n": 2.5}, "n must be"),
        ({"n": 10**12}, "limit"),
        ({"capacity": [1, -1]}, r"capacity\[1\] is -1"),
        ({"capacity": [1, np.nan]}, r"capacity\[1\] is NaN"),
        ({"capacity": [1, 2, 3]}, "capacity has 3 entries"),
        ({"capacity": [[1, 2]]}, "capacity must be one-dimensional"),
        ({"capacity": [1, [2, 3]]}, "capacity must be an array"),
        ({"capacity": [1, None]}, r"capacity\[1\] is None"),
        ({"capacity": [1, "2"]}, r"capacity\[1\] is '2'"),
        ({"capacity": [1, 2j]}, "capacity must hold integers or floats"),
        ({"capacity": [1, 2**63]}, r"capacity\[1\] is 9223372036854775808, which does not fit"),
        ({"capacity": np.array([1, 2**63], np.uint64)}, r"capacity\[1\] is 9223372036854775808"),
        ({"capacity": 10**5000}, "capacity is an integer of 16610 bits"),
        ({"capacity": [0.5, 10**400]}, r"capacity\[1\] .* does not fit a float"),
        ({"capacity": np.ma.array([1, 2], mask=[0, 1])}, r"capacity\[1\] .* masked"),
        ({"cost": [-1, 2**63]}, r"cost\[1\] is 9223372036854775808"),
        ({"cost": [1, np.inf]}, r"cost\[1\] is inf"),
        ({"cost": [1, -1], "directed": False}, r"cost\[1\] is -1"),
        ({"lower": [0, 2]}, r"lower\[1\] is 2"),
        ({"conductance": [-1.0, 1]}, r"conductance\[0\] is -1"),
        ({"labels": "aba"}, "'a' twice"),
        ({"labels": [7, 8, 7]}, "7 twice"),
        ({"labels": [[1], [2], [3]]}, "hashable"),
        ({"labels": "abc", "n": 4}, "n is 4, but there are 3 labels"),
    ],
)
def test_bad_graphs_are_refused_at_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Graph(**{"tails": [0, 1], "heads": [1, 2]} | arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shape": (1, 2)}, r"rows\[1\] is 1"),
        ({"shape": 2}, "shape must be two integers"),
        ({"shape": (2, -1)}, r"shape\[1\]"),
        ({"cols": [0]}, "rows has 2 entries but cols has 1"),
        ({"cost": [0, np.nan]}, r"cost\[1\] is NaN"),
        ({"col_labels": ["a"]}, r"cols\[0\] is 1"),
    ],
)
def test_bad_bipartite_graphs_are_refused_at_the_place(arguments, message):
    with pytest.raises(InputError, match=message):
        BipartiteGraph(**{"rows": [0, 1], "cols": [1, 0]} | arguments)


def test_reprs_are_short():
    assert repr(Graph(range(1000), range(1, 1001), cost=1)) == "<Graph: 1,001 vertices, 1,000 arcs, with cost>"
    assert repr(BipartiteGraph([0, 1], [2, 2])) == "<BipartiteGraph: 2 rows, 3 columns, 2 edges>"
    assert repr(Graph([0], [0], directed=False)) == "<Graph: 1 vertex, 1 undirected edge>"
    assert repr(BipartiteGraph([0], [0])) == "<BipartiteGraph: 1 row, 1 column, 1 edge>"
