"""Graphs from pairs of labels, and the arguments that name vertices."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import ohmflow
from ohmflow import BipartiteGraph, Graph, InputError, OhmflowWarning
from support import Tensor, arcs, generators, labelled_ends, pairs

PIPES = [("well", "pump"), ("pump", "Zürich"), ("well", "Zürich")]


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


@pytest.mark.parametrize(
    "convert",
    [
        iter,
        np.array,
        dict.fromkeys,
        pd.DataFrame,
        pa.array,
        pd.MultiIndex.from_tuples,
        lambda pairs: np.array(pairs, object),
        lambda pairs: list(np.array(pairs)),
        lambda pairs: zip(*np.array(pairs).T, strict=True),
        lambda pairs: pd.DataFrame(pairs).to_records(index=False),
    ],
)
def test_every_holder_of_pairs_gives_the_same_graph(convert):
    graph = Graph.from_edges(convert(PIPES), capacity=[5, 3, 1])
    assert graph.labels == ("well", "pump", "Zürich") and set(map(type, graph.labels)) == {str}
    assert labelled_ends(graph) == PIPES and ohmflow.maximum_flow(graph, "well", "Zürich").value == 4
    assert BipartiteGraph.from_edges(convert(PIPES)).col_labels == ("pump", "Zürich")


def test_a_dict_gives_both_pairs_and_numbers():
    sizes = {("a", "b"): 2, ("b", "c"): 3}
    assert arcs(Graph.from_edges(sizes, capacity=sizes.values())) == [(0, 1, 2), (1, 2, 3)]


@pytest.mark.parametrize("convert", [np.asarray, np.ndarray.tolist])
def test_many_labels_are_numbered_as_a_dict_numbers_them(convert):
    for rng in generators(3):
        numbers = rng.integers(20_000, size=(30_000, 2)) << 32
        texts = numbers.astype(str)
        graph = Graph.from_edges(convert(texts))
        assert graph.labels == tuple(dict.fromkeys(texts.ravel().tolist()))
        assert labelled_ends(graph) == list(map(tuple, texts.tolist()))
        graph = Graph.from_edges(convert(numbers))
        assert np.array_equal(graph.labels, np.unique(numbers))
        assert np.array_equal(graph.index(numbers[:, 1]), graph.heads)


@pytest.mark.parametrize(
    "wrap", [lambda tensor: tensor, list, lambda tensor: map(tuple, tensor)], ids=["whole", "rows", "elements"]
)
def test_equal_elements_of_a_tensor_are_one_vertex(wrap):
    graph = Graph.from_edges(wrap(Tensor([[0, 1], [1, 2], [0, 2]])))
    assert graph.labels.tolist() == [0, 1, 2] and ohmflow.maximum_flow(graph, Tensor(0), Tensor([2])).value == 2


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (np.ma.masked_equal([[0, 1], [1, -1]], -1), r"pairs\[1, 1\] .* masked"),
        (np.array([[0, 1], [1, np.nan]]), "NaN"),
        ([("a", pd.NaT)], "missing value"),
        ([("a", pd.NA)], "missing value"),
        ([("a", ["b"])], "hashable"),
        (["ab", "bc"], "must be two vertices"),
        ([{"source": "a", "target": "b"}], "must be two vertices"),
        (np.zeros((2, 5), int), "pass pairs.T"),
        (nx.grid_2d_graph(2, 2), "from_networkx"),
        (pd.DataFrame([(1, 2, 3)]), "from_table"),
    ],
)
def test_what_is_no_pair_of_labels_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        Graph.from_edges(given)


def test_equal_numbers_are_one_label_whatever_their_type():
    assert Graph.from_edges([(10, 20), (20, 30)]).index(Decimal(20)) == 1
    assert Graph.from_edges([(Decimal(10), Decimal(20)), (np.int64(20), Decimal(30))]).index(np.int64(30)) == 2


@pytest.mark.parametrize("unit", ["D", "s", "ns"])
def test_dates_stay_dates_and_are_found_in_any_form(unit):
    days = np.array([date(2024, 1, day) for day in (1, 2, 3)], f"datetime64[{unit}]")
    graph = Graph.from_edges(np.column_stack([days[:-1], days[1:]]), capacity=[5, 3])
    assert all(isinstance(label, date) for label in graph.labels) and graph.index(days).tolist() == [0, 1, 2]
    for last in (days[2], date(2024, 1, 3), datetime(2024, 1, 3), pd.Timestamp("2024-01-03")):
        assert ohmflow.maximum_flow(graph, days[0], last).value == 3
    assert graph._vertices.values(pd.Series([1, 2, 3], days[::-1]), "supply").tolist() == [3, 2, 1]


def test_nanoseconds_and_durations_are_not_integers():
    instants = np.array([[1, 2]], "datetime64[ns]")
    assert Graph.from_edges(instants).index(pd.Timestamp(2)) == 1
    assert Graph.from_edges(np.array([[0, 1000]], "timedelta64[ns]")).labels[1] == timedelta(microseconds=1)


@pytest.mark.parametrize("twins", [("Town", "town"), ("a", "A"), ("a b", " a  b"), ("Öl", "öl"), (7, "7"), ("x", b"x")])
def test_labels_that_look_alike_stay_apart_with_a_warning(twins):
    for build in (
        lambda: Graph.from_edges([twins]).n,
        lambda: Graph.from_networkx(nx.Graph([twins])).n,
        lambda: Graph.from_table(pd.DataFrame([twins]), 0, 1).n,
        lambda: BipartiteGraph.from_edges([(twin, "job") for twin in twins]).shape[0],
        lambda: BipartiteGraph.from_scipy(pd.DataFrame([[1, 1]], columns=twins)).shape[1],
    ):
        with pytest.warns(OhmflowWarning, match="differ only in case, spaces or type"):
            assert build() == 2
    assert Graph.from_edges([twins], labels=twins).n == 2


def test_generated_keys_may_differ_only_in_case():
    assert Graph.from_edges([(f"aB{number}", f"Ab{number}") for number in range(100)]).n == 200


@pytest.mark.parametrize("convert", [list, tuple, np.array, pd.Series, lambda mask: list(np.array(mask))])
def test_booleans_are_a_mask(convert):
    graph, mask = Graph([0, 1, 2], [3, 3, 3], capacity=[1, 10, 100]), convert([False, False, True, False])
    assert ohmflow.maximum_flow(graph, mask, 3).value == 100
    assert ohmflow.minimum_cut(Graph(graph.heads, graph.tails, capacity=graph.capacity), 3, mask).value == 100
    assert BipartiteGraph([3], [0]).row_index(mask).tolist() == [2]


def test_a_mask_needs_an_entry_for_each_vertex_unless_it_has_labels():
    graph = Graph.from_edges(PIPES)
    for convert in (dict, pd.Series):
        assert graph.index(convert({"Zürich": True, "well": False})).tolist() == [2]
    with pytest.raises(InputError, match="mask of length 2, but needs 3"):
        graph.index([True, False])


@pytest.mark.parametrize("convert", [dict, pd.Series])
def test_amounts_for_vertices_go_by_label(convert):
    graph = Graph.from_edges([(30, 10), (10, 20)], cost=[1, 2])
    assert ohmflow.min_cost_flow(graph, convert({20: -1, 30: 1})).cost == 3
    assert ohmflow.maximum_matching(BipartiteGraph.from_edges(PIPES), row_capacity=convert({"well": 0})).size == 1
    with pytest.raises(InputError, match="is 0, which is not among the labels"):
        ohmflow.min_cost_flow(graph, convert({0: 1, 1: -1}))


def test_a_series_may_not_name_a_vertex_twice():
    with pytest.raises(InputError, match="names 'well' twice"):
        ohmflow.min_cost_flow(Graph.from_edges(PIPES), pd.Series([1, -1], ["well", "well"]))
