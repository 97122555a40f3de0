"""Labels in arguments and results, direct inputs, paths and warm starts."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp

import ohmflow
import proofs
from ohmflow import BipartiteGraph, Graph, InputError, maximum_flow, maximum_matching, min_cost_flow
from support import generators, random_bipartite, random_ends


def test_arguments_go_by_label_and_arrays_by_index():
    graph = Graph([0, 1, 1], [1, 2, 3], capacity=[9, 2, 3], cost=1, labels=[3, 2, 1, 0])
    result = maximum_flow(graph, 3, [1, 0])
    assert result.source_side.tolist() == [True, True, False, False]
    assert list(result.edges()) == [(3, 2, 5), (2, 1, 2), (2, 0, 3)]
    assert sorted(result.paths()) == [([3, 2, 0], 3), ([3, 2, 1], 2)]
    frame = ohmflow.minimum_cut(graph, 3, 0).to_pandas()
    assert frame.to_dict("index") == {2: {"tail": 2, "head": 0, "capacity": 3}}
    for supply in ({3: 2, 1: -2}, pd.Series({1: -2, 3: 2}), [2, 0, -2, 0]):
        assert min_cost_flow(graph, supply).flow.tolist() == [2, 2, 0]
    with pytest.raises(InputError, match="names 3 twice"):
        min_cost_flow(graph, pd.Series([1, -1], index=[3, 3]))


def test_capacities_by_label_default_to_one():
    graph = BipartiteGraph.from_edges([("ann", "p"), ("ann", "q"), ("bob", "r"), ("bob", "s")], cost=[1, 2, 4, 3])
    result = ohmflow.min_cost_matching(graph, row_capacity={"ann": 2})
    assert list(result.edges()) == [("ann", "p", 1, 1), ("ann", "q", 1, 2), ("bob", "s", 1, 3)]


def test_a_stored_zero_is_an_edge_for_matching_and_costs_but_not_for_flow():
    matrix = sp.csr_array(([0], ([0], [1])), shape=(2, 2))
    assert maximum_matching(matrix).size == 1 and maximum_matching(matrix.toarray()).size == 0
    assert ohmflow.min_cost_matching(matrix).size == 1 and ohmflow.min_cost_matching(matrix.toarray()).size == 2
    assert min_cost_flow(matrix, [7, -7]).flow.tolist() == [7]
    assert maximum_flow(matrix, 0, 1).graph.m == 0


def test_networkx_graphs_give_the_answers_of_networkx():
    for rng in generators(10):
        G = nx.relabel_nodes(nx.gnm_random_graph(12, 60, seed=rng, directed=True), str)
        for _, _, data in G.edges(data=True):
            data.update(capacity=int(rng.integers(9)), weight=int(rng.integers(9)))
        value = maximum_flow(G, "0", "1").value
        assert value == nx.maximum_flow_value(G, "0", "1")
        assert min_cost_flow(G, {"0": value, "1": -value}).cost == nx.cost_of_flow(G, nx.max_flow_min_cost(G, "0", "1"))
    women = nx.davis_southern_women_graph()
    assert 2 * maximum_matching(women).size == len(nx.bipartite.maximum_matching(women, women.graph["top"]))


def test_paths_are_simple_and_add_up_to_the_value():
    for rng in generators(100):
        n, tails, heads = random_ends(rng, 9, 30)
        graph = Graph(tails, heads, capacity=rng.integers(9, size=len(tails)), n=n, directed=rng.random() < 0.5)
        result = maximum_flow(graph, 0, 1)
        carried = np.zeros(graph.m, int)
        for (vertices, amount), (arcs, _) in zip(result.paths(), result.paths(arcs=True), strict=True):
            assert (vertices[0], vertices[-1]) == (0, 1) and len(set(vertices)) == len(vertices)
            forwards = result.flow[arcs] > 0
            assert np.where(forwards, tails[arcs], heads[arcs]).tolist() == vertices[:-1]
            assert np.where(forwards, heads[arcs], tails[arcs]).tolist() == vertices[1:]
            carried[arcs] += amount
        assert sum(amount for _, amount in result.paths()) == result.value and (carried <= abs(result.flow)).all()


def test_a_warm_start_gives_the_same_optimum_after_a_change():
    for rng in generators(60):
        n, tails, heads = random_ends(rng, 12, 60)
        before, after = (Graph(tails, heads, capacity=rng.integers(9, size=len(tails)), n=n) for _ in range(2))
        warm = maximum_flow(after, 0, 1, initial_flow=maximum_flow(before, 0, 1))
        assert proofs.max_flow(after, 0, 1, warm) == maximum_flow(after, 0, 1).value
        shape, rows, cols = random_bipartite(rng, 12, 30)
        graph = BipartiteGraph(rows, cols, shape=shape)
        warm = maximum_matching(graph, initial=maximum_matching(graph, row_capacity=3))
        assert proofs.matching(graph, warm) == maximum_matching(graph).size


def test_a_warm_start_that_is_optimal_is_kept():
    two_ways = Graph([0, 1, 0, 2, 3], [1, 3, 2, 3, 4])
    for start in ([1, 1, 0, 0, 1], [0, 0, 1, 1, 1]):
        assert maximum_flow(two_ways, 0, 4, initial_flow=start).flow.tolist() == start
    for start in ([1, 0, 1], [0, 1, 1]):
        assert maximum_matching(BipartiteGraph([0, 0, 1], [0, 1, 2]), initial=start).multiplicity.tolist() == start
