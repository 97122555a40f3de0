"""Graphs from matrices, NetworkX, pandas and pairs, and their labels."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

from ohmflow import UNBOUNDED, BipartiteGraph, Graph, InputError

MATRIX = np.array([[0, 3, 2], [0, 0, 5], [1, 0, 0]])


def arcs(graph, column="capacity"):
    return list(zip(graph.tails.tolist(), graph.heads.tolist(), getattr(graph, column).tolist(), strict=True))


def pairs(graph):
    return list(zip(graph.rows.tolist(), graph.cols.tolist(), strict=True))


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


def test_networkx_edges_without_capacity_are_unbounded_and_integers_stay_exact():
    G = nx.MultiDiGraph(
        [("s", "t", {"capacity": 2**53 + 1, "weight": 2}), ("s", "t", {"capacity": np.inf}), ("t", 1, {})]
    )
    G.add_node("alone")
    graph = Graph.from_networkx(G)
    assert graph.labels == ("s", "t", 1, "alone") and graph.cost.tolist() == [2, 0, 0]
    assert arcs(graph) == [(0, 1, 2**53 + 1), (0, 1, UNBOUNDED), (1, 2, UNBOUNDED)]
    assert Graph.from_networkx(nx.Graph([(0, 1, {"capacity": 0.5}), (1, 2, {})])).capacity.tolist() == [0.5, np.inf]
    assert Graph.from_networkx(nx.path_graph(2), capacity=None).capacity.tolist() == [1]


def test_the_sides_of_a_networkx_graph():
    assert BipartiteGraph.from_networkx(nx.complete_bipartite_graph(2, 3)).shape == (2, 3)
    assert BipartiteGraph.from_networkx(nx.DiGraph([("a", "x"), ("b", "x")])).row_labels == ("a", "b")
    assert BipartiteGraph.from_networkx(nx.path_graph("abc")).row_labels == ("a", "c")
    assert pairs(BipartiteGraph.from_networkx(nx.path_graph("abc"), rows="b")) == [(0, 0), (0, 1)]
    with pytest.raises(InputError, match="not bipartite"):
        BipartiteGraph.from_networkx(nx.cycle_graph(3))
    with pytest.raises(InputError, match="'a' and 'b'"):
        BipartiteGraph.from_networkx(nx.path_graph("abc"), rows="c")


def test_data_frames():
    frame = pd.DataFrame({"from": ["b", "a"], "to": ["a", "c"], "size": pd.array([4, 5], "Int64"), "gap": [1, None]})
    graph = Graph.from_pandas(frame, "from", "to", capacity="size")
    assert graph.labels == ("b", "a", "c") and arcs(graph) == [(0, 1, 4), (1, 2, 5)]
    assert graph.capacity.dtype == np.int64
    bipartite = BipartiteGraph.from_pandas(frame, "from", "to", cost="size")
    assert (bipartite.row_labels, bipartite.col_labels, bipartite.cost.tolist()) == (("b", "a"), ("a", "c"), [4, 5])
    with pytest.raises(InputError, match="'gap' has no value in row 1"):
        Graph.from_pandas(frame, "from", "to", capacity="gap")
    with pytest.raises(InputError, match="column called 'From'"):
        Graph.from_pandas(frame, "From", "to")


@pytest.mark.parametrize("convert", [list, iter, np.array])
def test_integer_labels_are_an_ascending_array(convert):
    graph = Graph.from_edges(convert([(10**12, -5), (7, 10**12)]))
    assert graph.labels.tolist() == [-5, 7, 10**12] and arcs(graph) == [(2, 0, 1), (1, 2, 1)]
    assert graph.index(7) == graph.index(np.int8(7)) == 1 and graph.index([10**12, -5]).tolist() == [2, 0]
    for stranger in (0, 10**13, 2**80, "7", 7.5):
        with pytest.raises(InputError, match="not among the labels"):
            graph.index(stranger)


def test_pairs_with_a_count_or_with_labels():
    assert Graph.from_edges([(0, 5)], n=9).labels is None
    assert arcs(Graph.from_edges([("a", "b")], labels="cba")) == [(2, 1, 1)]
    assert arcs(Graph.from_edges([(1, 2)], labels=[3, 2, 1])) == [(2, 1, 1)]
    assert pairs(BipartiteGraph.from_edges([(1, 2)], shape=(3, 3))) == [(1, 2)]
    assert BipartiteGraph.from_edges([("a", "a"), ("b", "a")]).row_index(["b", "a"]).tolist() == [1, 0]
    assert Graph.from_edges([]).n == 0
    with pytest.raises(InputError, match=r"pairs\[1\] is \(1, 2, 3\)"):
        Graph.from_edges([(0, 1), (1, 2, 3)])
    with pytest.raises(InputError, match=r"heads\[0\] is 'z'"):
        Graph.from_edges([("a", "z")], labels="ab")


def test_a_tuple_is_a_label_where_labels_are_tuples():
    graph = Graph.from_networkx(nx.grid_2d_graph(2, 2))
    assert graph.index((1, 0)) == 2 and graph.index([(1, 0), (0, 0)]).tolist() == [2, 0]
    with pytest.raises(InputError, match=r"label is \(5, 5\)"):
        graph.index((5, 5))
    assert Graph([0], [1]).index((1, 0)).tolist() == [1, 0] and Graph([0], [1]).index(1) == 1
