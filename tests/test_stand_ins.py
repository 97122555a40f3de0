"""The stand-ins take what their namesakes take."""

import contextlib
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse as sp
import scipy.sparse.csgraph

import ohmflow
from support import generators

COSTS = [[4, 1, 6], [2, 3, 9], [7, 8, 5]]


@pytest.mark.parametrize(
    "matrix",
    [
        pd.DataFrame(COSTS).convert_dtypes(),
        pd.DataFrame(COSTS).convert_dtypes(dtype_backend="pyarrow"),
        pd.DataFrame({"p": [True, False], "q": [1, 2]}),
        [[10**20, 2], [3, 1]],
        [[Fraction(1, 2), 2], [3, 1]],
        [[Decimal("0.5"), 2], [3, 1]],
        10**18 * np.eye(20, dtype=np.int64)
        + np.eye(20, k=1, dtype=np.int64)
        + np.tri(20, k=-1, dtype=np.int64) * 2**61,
    ],
    ids=["nullable", "arrow", "bool and int", "huge int", "fraction", "decimal", "wide sums"],
)
def test_linear_sum_assignment_takes_what_scipy_casts(matrix):
    expected = scipy.optimize.linear_sum_assignment(matrix)
    assert np.array_equal(ohmflow.optimize.linear_sum_assignment(matrix), expected)


def test_linear_sum_assignment_maximises_over_the_largest_float():
    matrix = np.where(np.array(COSTS) > 5, np.finfo(float).max, COSTS)
    expected = matrix[scipy.optimize.linear_sum_assignment(matrix, maximize=True)]
    assert sorted(matrix[ohmflow.optimize.linear_sum_assignment(matrix, maximize=True)])[1:] == sorted(expected)[1:]


@pytest.mark.parametrize("data", [np.array([1j, 2]), np.uint64([2**64 - 1, 2])], ids=["complex", "uint64"])
def test_maximum_bipartite_matching_reads_only_the_pattern(data):
    matrix = sp.csr_array((data, ([0, 1], [1, 0])))
    expected = scipy.sparse.csgraph.maximum_bipartite_matching(matrix)
    assert np.array_equal(ohmflow.csgraph.maximum_bipartite_matching(matrix), expected)


@pytest.mark.parametrize(
    "matrix",
    [
        sp.coo_array((np.int8([100, 100, 50, 50, 1]), ([0, 0, 0, 1, 1], [0, 0, 1, 0, 1]))),
        sp.csr_array(np.array([[np.iinfo(np.int64).max, 0], [1, 1]])),
        sp.csr_array(10**18 * np.eye(20, dtype=np.int64) + np.eye(20, k=1, dtype=np.int64)),
    ],
    ids=["int8 duplicates", "largest int64", "chain of 1e18"],
)
def test_min_weight_full_matching_reads_weights_as_scipy_does(matrix):
    expected = scipy.sparse.csgraph.min_weight_full_bipartite_matching(matrix)
    assert np.array_equal(ohmflow.csgraph.min_weight_full_bipartite_matching(matrix), expected)


def test_min_weight_full_matching_refuses_the_wrong_infinity():
    matrix = sp.csr_array(np.array([[np.inf, 1], [1, 1]]))
    with pytest.raises(ValueError, match="only -inf forbids"):
        ohmflow.csgraph.min_weight_full_bipartite_matching(matrix, maximize=True)


def test_edge_connectivity_counts_parallel_edges_or_declines():
    with contextlib.suppress(NotImplementedError):
        assert nx.edge_connectivity(nx.MultiGraph([(0, 1), (1, 2), (2, 0)] * 2), backend="ohmflow") == 4


@pytest.mark.parametrize("function", [nx.edge_connectivity, nx.node_connectivity, nx.minimum_edge_cut])
def test_a_whole_multigraph_gets_networkxs_answer_or_is_declined(function):
    served = 0
    for rng in generators(150):
        G = nx.MultiGraph(nx.path_graph(n := int(rng.integers(2, 7))))
        G.add_edges_from(edge for edge in rng.integers(n, size=(rng.integers(12), 2)).tolist() if edge[0] != edge[1])
        with contextlib.suppress(NotImplementedError):
            ours, theirs = (function(G, backend=backend) for backend in ("ohmflow", "networkx"))
            assert len(ours) == len(theirs) if isinstance(ours, set) else ours == theirs
            served += 1
    assert served > 30


@pytest.mark.parametrize(
    ("function", "G", "right"),
    [
        (nx.edge_connectivity, nx.Graph([(0, 0), (0, 1), (1, 1)]), 1),
        (nx.node_connectivity, nx.Graph([(0, 0), (0, 1), (1, 1)]), 1),
        (nx.node_connectivity, nx.DiGraph([(0, 1)]), 0),
        (nx.minimum_node_cut, nx.DiGraph([(0, 1)]), set()),
        (nx.minimum_edge_cut, nx.Graph([(0, 0)]), set()),
    ],
)
def test_the_backend_is_right_where_the_manual_says_that_networkx_is_not(function, G, right):
    assert function(G, backend="ohmflow") == right
