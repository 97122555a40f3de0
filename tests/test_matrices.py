"""Graphs from dense and sparse matrices."""

from functools import partial

import numpy as np
import pytest
import scipy.sparse as sp

import ohmflow
from ohmflow import BipartiteGraph, Graph, InputError, OhmflowWarning
from support import arcs, pairs

MATRIX = np.array([[0, 3, 2], [0, 0, 5], [1, 0, 0]])


@pytest.mark.parametrize("kind", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
def test_every_sparse_format(layout, kind):
    graph = Graph.from_scipy(getattr(sp, f"{layout}_{kind}")(MATRIX))
    assert sorted(arcs(graph)) == arcs(Graph.from_scipy(MATRIX)) == [(0, 1, 3), (0, 2, 2), (1, 2, 5), (2, 0, 1)]


def test_duplicates_are_summed_without_wrapping_and_the_matrix_is_left_alone():
    data, indices, starts = np.array([100, 0, 100, 7, -2], np.int8), np.array([2, 1, 2, 0, 0]), np.array([0, 3, 5, 5])
    for matrix in (
        sp.csr_array((data, indices, starts), shape=(3, 3)),
        sp.coo_array((data, ([0, 0, 0, 1, 1], indices)), shape=(3, 3)),
    ):
        assert arcs(Graph.from_scipy(matrix)) == [(0, 2, 200), (1, 0, 5)]
        assert arcs(Graph.from_scipy(matrix, values="cost"), "cost") == [(0, 2, 200), (0, 1, 0), (1, 0, 5)]
        assert pairs(BipartiteGraph.from_scipy(matrix)) == [(0, 2), (0, 1), (1, 0)]
        assert matrix.data.tolist() == [100, 0, 100, 7, -2] and matrix.tocoo().col.tolist() == [2, 1, 2, 0, 0]
    twice = ([0, 0], [1, 1])
    assert arcs(Graph.from_scipy(sp.coo_array(([True, True], twice), shape=(2, 2)))) == [(0, 1, 1)]
    assert arcs(Graph.from_scipy(sp.coo_array(([2**62, 1], twice), shape=(2, 2)))) == [(0, 1, 2**62 + 1)]
    with pytest.raises(InputError, match=r"matrix\[0, 1\] is 9223372036854775808"):
        Graph.from_scipy(sp.coo_array(([2**62, 2**62], twice), shape=(2, 2)))


def test_what_is_no_edge_depends_on_the_role():
    dense = np.array([[np.inf, 0], [2, np.inf]])
    assert arcs(Graph.from_scipy(dense)) == [(0, 0, np.inf), (1, 0, 2), (1, 1, np.inf)]
    assert arcs(Graph.from_scipy(dense, values="cost"), "cost") == [(0, 1, 0), (1, 0, 2)]
    with pytest.warns(OhmflowWarning, match="costs are ignored: values='cost'"):
        assert pairs(BipartiteGraph.from_scipy(dense)) == [(0, 0), (1, 0), (1, 1)]
    assert pairs(BipartiteGraph.from_scipy(dense, values="cost")) == [(0, 1), (1, 0)]


def test_a_symmetric_matrix_gives_each_pair_once():
    graph = Graph.from_scipy(sp.csr_array(MATRIX + MATRIX.T), values="conductance")
    assert not graph.directed and arcs(graph, "conductance") == [(0, 1, 3), (0, 2, 3), (1, 2, 5)]


@pytest.mark.parametrize(
    ("matrix", "values", "message"),
    [
        (np.ones((2, 3)), "capacity", "square"),
        (np.ones(3), "capacity", "two-dimensional"),
        ([[0, -1], [0, 0]], "capacity", r"matrix\[0, 1\] is -1"),
        ([[0, 0], [np.nan, 0]], "capacity", r"matrix\[1, 0\] is nan"),
        ([[0, -np.inf], [0, 0]], "cost", r"matrix\[0, 1\] is -inf"),
        ([[0, 1], [2, 0]], "conductance", r"matrix\[0, 1\] .* symmetric"),
        ([[0, 0], [2, 0]], "conductance", r"matrix\[1, 0\] .* symmetric"),
        (MATRIX, "weight", "values must be"),
    ],
)
def test_bad_matrices_are_refused_at_the_place(matrix, values, message):
    with pytest.raises(InputError, match=message):
        Graph.from_scipy(matrix, values=values)


@pytest.mark.parametrize("layout", [sp.dia_array, partial(sp.bsr_array, blocksize=(2, 2))], ids=["dia", "bsr"])
def test_the_padding_of_a_sparse_format_is_no_edge(layout):
    assert ohmflow.maximum_matching(layout(np.array([[1, 1], [0, 0]]))).size == 1
    assert ohmflow.min_cost_matching(layout(np.array([[3, 0], [0, 4]]))).cost == 7
    corner = layout(np.array([[1, 0], [0, 0]]))
    assert arcs(Graph.from_scipy(corner, values="cost"), "cost") == [(0, 0, 1)]
    assert ohmflow.csgraph.maximum_bipartite_matching(corner, perm_type="column").tolist() == [0, -1]


@pytest.mark.parametrize("wrap", [np.ma.asarray, list], ids=["array", "list of its rows"])
def test_a_masked_cell_is_no_edge(wrap):
    matrix = wrap(np.ma.masked_invalid([[np.nan, 5], [2, np.nan]]))
    for role in ("capacity", "cost"):
        assert arcs(Graph.from_scipy(matrix, values=role), role) == [(0, 1, 5), (1, 0, 2)]
    assert pairs(ohmflow.maximum_matching(matrix).graph) == [(0, 1), (1, 0)]
    assert ohmflow.min_cost_matching(matrix).cost == 7


@pytest.mark.parametrize("layout", [list, np.array, sp.csr_array])
@pytest.mark.parametrize(
    "call", [ohmflow.maximum_matching, ohmflow.min_cost_matching, ohmflow.MatchingSampler, BipartiteGraph.from_scipy]
)
def test_a_nan_cell_is_refused_with_the_cure(call, layout):
    with pytest.raises(InputError, match=r"matrix\[0, 1\] is nan.* if it means no edge"):
        call(layout([[1, np.nan], [1, np.nan]]))
