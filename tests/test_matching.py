"""Matchings and b-matchings, against brute force and SciPy."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import maximum_bipartite_matching

import proofs
from ohmflow import BipartiteGraph, Graph, InfeasibleError, InputError, maximum_matching, perfect_matching
from support import (
    PAPER_METHODS,
    all_methods,
    b_matchings,
    fast_methods,
    generators,
    loads,
    random_bipartite,
    random_capacities,
)


@fast_methods
def test_matchings_match_scipy_and_failures_carry_a_hall_violator(method):
    for rng in generators(150):
        shape, rows, cols = random_bipartite(rng, *((4, 12) if rng.random() < 0.6 else (200, 700)))
        graph = BipartiteGraph(rows, cols, shape=shape)
        matrix = sp.csr_array((np.ones(len(rows)), (rows, cols)), shape=shape)
        size = (maximum_bipartite_matching(matrix) >= 0).sum()
        assert proofs.matching(graph, maximum_matching(graph, method=method)) == size
        if size == max(shape):
            assert proofs.matching(graph, perfect_matching(graph, method=method)) == size
        else:
            with pytest.raises(InfeasibleError) as raised:
                perfect_matching(graph, method=method)
            proofs.hall_violator(graph, raised.value)


@all_methods
def test_b_matchings_match_brute_force_and_their_covers_prove_it(method):
    for rng in generators(15 if method in PAPER_METHODS else 150):
        shape, rows, cols = random_bipartite(rng, 3, 6)
        graph = BipartiteGraph(rows, cols, shape=shape)
        capacities = random_capacities(rng, graph)
        row_capacity, col_capacity, edge_capacity = capacities.values()
        candidates = b_matchings(graph, **capacities)
        result = maximum_matching(graph, method=method, **capacities)
        assert method in ("auto", result.stats.method)
        assert result.size == result.multiplicity.sum() == candidates.sum(axis=1).max()
        assert (candidates == result.multiplicity).all(axis=1).any()
        assert result.pairs.tolist() == np.c_[rows, cols][result.multiplicity > 0].tolist()
        assert (result.row_cover[rows] | result.col_cover[cols] | result.edge_cover).all()
        weight = row_capacity[result.row_cover].sum() + col_capacity[result.col_cover].sum()
        if result.edge_cover.any():
            weight += edge_capacity[result.edge_cover].sum()
        assert weight == result.size
        if result.size == row_capacity.sum() == col_capacity.sum():
            filled = loads(graph, perfect_matching(graph, method=method, **capacities).multiplicity)
            assert (filled[0] == row_capacity).all() and (filled[1] == col_capacity).all()
        else:
            with pytest.raises(InfeasibleError):
                perfect_matching(graph, method=method, **capacities)


def test_an_edge_repeats_unless_its_capacity_says_otherwise():
    graph = BipartiteGraph([0], [0])
    assert maximum_matching(graph, row_capacity=3, col_capacity=2.0).multiplicity.tolist() == [2]
    assert maximum_matching(graph, row_capacity=3, col_capacity=np.inf).multiplicity.tolist() == [3]
    assert maximum_matching(graph, row_capacity=3, col_capacity=2, edge_capacity=1).multiplicity.tolist() == [1]


@fast_methods
def test_an_empty_graph_has_an_empty_perfect_matching(method):
    result = perfect_matching(BipartiteGraph([], []), method=method)
    assert result.size == 0 and result.pairs.shape == (0, 2) and list(result.edges()) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"row_capacity": [1, -1]}, r"row_capacity\[1\] is -1"),
        ({"col_capacity": [1, 1, 1]}, "col_capacity has 3 entries"),
        ({"edge_capacity": [1, 0.5]}, r"edge_capacity\[1\] is 0.5"),
        ({"row_capacity": {5: 1}}, "row_capacity.* is 5"),
        ({"graph": Graph([0], [1])}, "BipartiteGraph"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        maximum_matching(**{"graph": BipartiteGraph([0, 1], [1, 0])} | arguments)


def test_the_arrays_over_all_edges_are_ordinary_fields():
    def solve():
        graph = BipartiteGraph([0, 0, 1], [0, 1, 0])
        return maximum_matching(graph, row_capacity=[4, 1], col_capacity=[1, 9], edge_capacity=[1, 2, 1])

    for twin in (solve(), copy.copy(solve()), pickle.loads(pickle.dumps(solve())), dataclasses.replace(solve())):
        assert twin.multiplicity[1] == 2 and twin.multiplicity.sum() == 3 and twin.multiplicity.dtype == np.int64
        assert twin.edge_cover[1] and twin.edge_cover.dtype == bool and twin.edge_cover.flags.owndata
    changed = solve()
    changed.multiplicity[:] = 7
    assert changed.edge_cover.shape == (3,) and changed.multiplicity.tolist() == [7, 7, 7]
    with pytest.raises(AttributeError, match="multiplicities"):
        _ = changed.multiplicities
