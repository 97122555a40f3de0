"""Frames, matrices, attributes and labels mean what they say, or are refused with the cause."""

import warnings
from datetime import date
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import ohmflow
from ohmflow import BipartiteGraph, Graph, InputError
from support import Tensor

PIPES = {"u": ["well", "pump", "well"], "v": ["pump", "town", "town"], "most": [5, 3, 1]}


def roads():
    return nx.DiGraph([("a", "b", {"lanes": 2, "toll": 3}), ("b", "c", {"lanes": 4, "toll": 5})])


def test_a_frames_columns_are_matched_to_its_index_by_label():
    frame = pd.DataFrame([[0, 5, 1], [0, 0, 3], [0, 0, 0]])[[0, 2, 1]]
    assert ohmflow.maximum_flow(frame, 0, 2).value == 4


def test_a_frames_text_labels_name_its_vertices():
    frame = pd.DataFrame([[0, 5, 1], [0, 0, 3], [0, 0, 0]], index=list("sat"), columns=list("sat"))
    assert ohmflow.maximum_flow(frame[list("tsa")], "s", "t").value == 4


def test_a_frames_integer_labels_are_not_positions():
    frame = pd.DataFrame([[0, 5, 1], [0, 0, 3], [0, 0, 0]], index=[1, 2, 3], columns=[1, 2, 3])
    assert ohmflow.maximum_flow(frame, 1, 2).value == 5


def test_a_matching_of_a_frame_has_its_labels():
    frame = pd.DataFrame([[4, 1], [2, 8]], index=["Ann", "Bob"], columns=["p", "q"])
    assert sorted(ohmflow.min_cost_matching(frame).edges()) == [("Ann", "q", 1, 1), ("Bob", "p", 1, 2)]


def test_a_nan_cell_is_not_an_edge():
    with pytest.raises(InputError, match="nan"):
        ohmflow.maximum_matching([[1, np.nan], [1, np.nan]])
    assert ohmflow.maximum_matching(np.ma.masked_invalid([[1, np.nan], [1, np.nan]])).size == 1


def test_a_nan_cell_does_not_drop_the_other_costs():
    matrix = np.array([[1, 9, np.nan], [9, 2, 7]])
    with pytest.raises(InputError, match="nan"):
        BipartiteGraph.from_scipy(matrix)
    assert ohmflow.min_cost_matching(BipartiteGraph.from_scipy(np.ma.masked_invalid(matrix))).cost == 3


def test_a_list_of_booleans_as_source_is_not_indices():
    graph = Graph([0, 1, 2], [3, 3, 3], capacity=[1, 10, 100])
    assert ohmflow.maximum_flow(graph, [False, False, True, False], 3).value == 100


def test_a_list_of_booleans_as_sink_is_not_indices():
    graph = Graph([3, 3, 3], [0, 1, 2], capacity=[1, 10, 100])
    assert ohmflow.minimum_cut(graph, 3, [False, False, True, False]).value == 100


@pytest.mark.parametrize(("role", "name"), [("cost", "tol"), ("capacity", "lane")])
def test_an_attribute_that_no_edge_has_is_reported(role, name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises((InputError, Warning), match=name):
            Graph.from_networkx(roads(), **{role: name})


@pytest.mark.parametrize("role", ["cost", "capacity"])
def test_a_callable_attribute_is_called(role):
    graph = Graph.from_networkx(roads(), **{role: lambda u, v, data: data["toll"]})
    assert getattr(graph, role).tolist() == [3, 5]


def ends(graph):
    return [(graph.labels[tail], graph.labels[head]) for tail, head in zip(graph.tails, graph.heads, strict=True)]


def test_from_edges_takes_a_record_array():
    pairs = pd.DataFrame(PIPES)[["u", "v"]].to_records(index=False)
    assert ohmflow.maximum_flow(Graph.from_edges(pairs, capacity=PIPES["most"]), "well", "town").value == 4


def test_from_edges_does_not_use_what_is_masked():
    pairs = np.ma.masked_equal([[0, 1], [1, -1], [1, 2]], -1)
    with pytest.raises(InputError, match="mask"):
        Graph.from_edges(pairs)


@pytest.mark.parametrize("wrap", [lambda tensor: tensor, list], ids=["tensor", "list of its rows"])
def test_from_edges_joins_equal_elements_of_a_tensor(wrap):
    pairs = wrap(Tensor([[0, 1], [1, 2], [0, 2]]))
    assert Graph.from_edges(pairs).n == 3


def test_the_padding_of_a_block_matrix_is_not_edges():
    blocks = sp.bsr_array(np.array([[1, 1], [0, 0]]), blocksize=(2, 2))
    assert ohmflow.maximum_matching(blocks).size == 1


def test_the_padding_of_a_block_matrix_is_not_free_edges():
    blocks = sp.bsr_array(np.array([[3, 0], [0, 4]]), blocksize=(2, 2))
    assert ohmflow.min_cost_matching(blocks).cost == 7


def test_integer_labels_are_found_by_an_equal_decimal():
    assert Graph.from_edges([(10, 20), (20, 30)]).index(Decimal(20)) == 1


def test_decimal_labels_are_found_by_an_equal_numpy_integer():
    assert Graph.from_edges([(Decimal(10), Decimal(20)), (Decimal(20), Decimal(30))]).index(np.int64(20)) == 1


@pytest.mark.parametrize("unit", ["D", "ns"])
def test_datetime_labels_are_found_by_the_values_given(unit):
    days = np.array([date(2024, 1, day) for day in (1, 2, 3)], f"datetime64[{unit}]")
    graph = Graph.from_edges(np.column_stack([days[:-1], days[1:]]), capacity=[5, 3])
    assert ohmflow.maximum_flow(graph, days[0], days[2]).value == 3


def test_a_frames_datetime_labels_are_found_by_its_own_cells():
    days = pd.to_datetime(["2024-01-01", "2024-01-02", "2024-01-03"]).as_unit("ns")
    frame = pd.DataFrame({"u": days[:-1], "v": days[1:], "most": [5, 3]})
    assert ohmflow.maximum_flow(Graph.from_pandas(frame, "u", "v", capacity="most"), frame.u[0], frame.v[1]).value == 3


@pytest.mark.parametrize(("library", "maker"), [("polars", "DataFrame"), ("pyarrow", "table")])
def test_from_pandas_takes_other_frames(library, maker):
    frame = getattr(pytest.importorskip(library), maker)(PIPES)
    assert ohmflow.maximum_flow(Graph.from_pandas(frame, "u", "v", capacity="most"), "well", "town").value == 4
    assert BipartiteGraph.from_pandas(frame, "u", "v", cost="most").cost.tolist() == [5, 3, 1]


def test_the_padding_of_a_block_matrix_is_not_matched():
    matrix = sp.bsr_array(np.array([[1, 1], [0, 0]]), blocksize=(2, 2))
    try:
        result = ohmflow.maximum_matching(matrix)
    except ohmflow.InputError:
        return
    assert result.size == 1


def test_the_scipy_stand_in_does_not_match_the_padding_of_a_block_matrix():
    matrix = sp.bsr_array(np.array([[1, 0], [0, 0]]), blocksize=(2, 2))
    try:
        columns = ohmflow.csgraph.maximum_bipartite_matching(matrix, perm_type="column")
    except (TypeError, ohmflow.InputError):
        return
    assert columns.tolist() == [0, -1]


def test_an_infinite_networkx_weight_forbids_a_pair_as_it_does_in_a_matrix():
    G = nx.Graph()
    G.add_nodes_from("ab", bipartite=0)
    G.add_nodes_from("xy", bipartite=1)
    G.add_weighted_edges_from([("a", "x", 1), ("a", "y", np.inf), ("b", "x", 2), ("b", "y", 3)])
    assert ohmflow.min_cost_matching(G).cost == 4


def test_an_infinite_weight_among_integers_is_avoided_or_called_infinite():
    G = nx.DiGraph()
    G.add_weighted_edges_from([("s", "t", np.inf), ("s", "m", 2), ("m", "t", 3)])
    assert ohmflow.min_cost_flow(G, {"s": 1, "t": -1}).cost == 5


def test_nodes_marked_as_rows_are_rows_when_the_others_are_unmarked():
    G = nx.Graph()
    G.add_nodes_from(["job 1", "job 2"])
    G.add_node("worker", bipartite=0)
    G.add_edges_from([("worker", "job 1"), ("worker", "job 2")])
    try:
        result = ohmflow.maximum_matching(G, row_capacity=2)
    except ohmflow.InputError:
        return
    assert (result.size, result.graph.row_labels) == (2, ("worker",))


def test_nanosecond_dates_in_a_frame_name_their_vertices():
    days = pd.date_range("2024-03-01", periods=3).as_unit("ns")
    frame = pd.DataFrame({"from": days[:-1], "to": days[1:], "stock": [3, 2]})
    graph = ohmflow.Graph.from_pandas(frame, "from", "to", capacity="stock")
    assert ohmflow.maximum_flow(graph, days[0], days[2]).value == 2
