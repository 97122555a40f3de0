"""Graphs from NetworkX: the attributes of edges, and the sides of a bipartite graph."""

import networkx as nx
import numpy as np
import pytest

import ohmflow
from ohmflow import UNBOUNDED, BipartiteGraph, Graph, InputError, OhmflowWarning
from support import arcs, labelled_ends, pairs


def roads():
    return nx.DiGraph([("a", "b", {"lanes": 2, "toll": 3}), ("b", "c", {"lanes": 4, "toll": 5})])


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


@pytest.mark.parametrize("role", ["capacity", "cost", "lower", "conductance"])
def test_an_attribute_may_be_a_function(role):
    graph = Graph.from_networkx(roads(), **{role: lambda u, v, data: data["toll"]})
    assert getattr(graph, role).tolist() == [3, 5]


def test_a_function_that_gives_none_hides_the_edge():
    def toll(u, v, data):
        return None if u == "a" else data["toll"]

    assert arcs(Graph.from_networkx(roads(), capacity="lanes", cost=toll)) == [(1, 2, 4)]
    assert BipartiteGraph.from_networkx(roads(), cost=toll).cost.tolist() == [5]


@pytest.mark.parametrize(
    ("maker", "role"), [(Graph, "cost"), (Graph, "capacity"), (Graph, "conductance"), (BipartiteGraph, "cost")]
)
def test_an_attribute_that_no_edge_has_is_reported_at_the_callers_line(maker, role):
    with pytest.warns(OhmflowWarning, match=f"'tol', which was given as {role}") as caught:
        maker.from_networkx(roads(), **{role: "tol"})
    assert caught[0].filename == __file__


def test_a_solver_that_reads_none_of_the_numbers_says_so():
    with pytest.warns(OhmflowWarning, match="cost='lanes'"):
        assert ohmflow.min_cost_flow(roads(), {"a": 1, "c": -1}).cost == 0
    with pytest.warns(OhmflowWarning, match="cost='lanes'"):
        assert ohmflow.min_cost_matching(roads()).cost == 0
    with pytest.warns(OhmflowWarning, match="conductance='lanes'"):
        assert ohmflow.effective_resistance(roads(), "a", "c") == pytest.approx(2)
    assert ohmflow.min_cost_flow(nx.DiGraph([(0, 1, {"capacity": 1, "name": "lane"})]), [1, -1]).cost == 0


@pytest.mark.parametrize("infinity", [np.inf, np.float32("inf")])
def test_an_infinite_weight_is_no_edge_and_leaves_integers_exact(infinity):
    G = nx.DiGraph()
    G.add_weighted_edges_from([("s", "t", infinity), ("s", "m", 2), ("m", "t", 2**53 + 1)])
    result = ohmflow.min_cost_flow(G, {"s": 1, "t": -1})
    assert result.cost == 2**53 + 3 and labelled_ends(result.graph) == [("s", "m"), ("m", "t")]
    G = nx.Graph()
    G.add_nodes_from("ab", bipartite=0)
    G.add_nodes_from("xy", bipartite=1)
    G.add_weighted_edges_from([("a", "x", 1), ("a", "y", infinity), ("b", "x", 2), ("b", "y", 3)])
    assert ohmflow.min_cost_matching(G).cost == 4


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"weight": np.nan}, r"edge \(0, 1\) has nan as its cost"),
        ({"capacity": "3"}, "'3' as its capacity"),
        ({"weight": -np.inf}, "-inf"),
        ({"weight": np.inf, "lower": 1}, "is inf"),
    ],
)
def test_weights_that_mean_nothing_are_refused(data, message):
    with pytest.raises(InputError, match=message):
        Graph.from_networkx(nx.DiGraph([(0, 1, data)]))


@pytest.mark.parametrize("kind", [np.float16, np.float32])
def test_attributes_keep_their_type_of_float(kind):
    G = nx.DiGraph([(0, 1, {"capacity": kind(0.1), "weight": kind(0.1)}), (0, 2, {"capacity": np.inf}), (0, 3, {})])
    for graph in (Graph.from_networkx(G), BipartiteGraph.from_networkx(G)):
        assert graph._core.precision == kind.__name__


@pytest.mark.parametrize(
    ("marks", "rows"),
    [
        ({"worker": 0}, ("worker",)),
        ({"job 1": 1, "job 2": 1}, ("worker", "idle")),
        ({"worker": "0", "job 1": "1"}, ("worker",)),
        ({"job 1": "job", "job 2": "job", "worker": "person", "idle": "person"}, ("job 1", "job 2")),
    ],
)
def test_marks_settle_the_sides_of_unmarked_nodes(marks, rows):
    G = nx.empty_graph(["job 1", "job 2", "worker", "idle"])
    G.add_edges_from([("worker", "job 1"), ("worker", "job 2")])
    nx.set_node_attributes(G, marks, "bipartite")
    result = ohmflow.maximum_matching(G, row_capacity=2)
    assert result.graph.row_labels == rows and result.size == (2 if "worker" in rows else 1)


def test_a_component_that_no_mark_reaches_is_reported():
    G = nx.Graph([("a", "x"), ("y", "b")])
    G.nodes["a"]["bipartite"] = 0
    with pytest.warns(OhmflowWarning, match="side of 'y': rows="):
        BipartiteGraph.from_networkx(G)
    assert BipartiteGraph.from_networkx(G, rows=[True, False, False, True]).row_labels == ("a", "b")
