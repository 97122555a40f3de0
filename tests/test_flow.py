"""Maximum flow and minimum cut, against brute force and SciPy."""

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse import csgraph

import ohmflow
import proofs
from ohmflow import UNBOUNDED, Graph, InputError, maximum_flow, minimum_cut
from support import (
    PAPER_METHODS,
    all_methods,
    crossing,
    fast_methods,
    generators,
    minimum_cuts,
    net_outflow,
    random_ends,
)


@all_methods
def test_value_and_both_extreme_cuts_match_brute_force(method):
    small = method in PAPER_METHODS
    for rng in generators(12 if small else 200):
        n, tails, heads = random_ends(rng, *((4, 7) if small else (7, 18)))
        capacity = rng.integers(3 if small else 9, size=len(tails))
        graph = Graph(tails, heads, capacity=capacity, n=n, directed=rng.random() < 0.7)
        value, sides = minimum_cuts(graph, [0], [1])
        result = maximum_flow(graph, 0, 1, method=method)
        assert proofs.max_flow(graph, 0, 1, result) == value
        assert result.stats.method == method or (method == "auto" and result.stats.method != "auto")
        assert result.source_side.tolist() == sides.all(axis=0).tolist()
        assert result.cut_arcs.tolist() == np.flatnonzero(crossing(graph, result.source_side)).tolist()
        for side, expected in [("smallest", sides.all(axis=0)), ("largest", sides.any(axis=0))]:
            cut = minimum_cut(graph, 0, 1, side=side, method=method)
            assert cut.value == value and cut.source_side.tolist() == expected.tolist()
            assert graph.capacity[cut.cut_arcs].sum() == value


@fast_methods
def test_larger_networks_match_scipy(method):
    for rng in generators(25):
        n, tails, heads = random_ends(rng, 300, 3000)
        capacity = rng.integers(10 ** rng.integers(1, 6), size=len(tails))
        graph = Graph(tails, heads, capacity=capacity, n=n)
        matrix = sp.csr_array((capacity.astype(np.int32), (tails, heads)), shape=(n, n))
        expected = csgraph.maximum_flow(matrix, 0, 1).flow_value
        assert proofs.max_flow(graph, 0, 1, maximum_flow(graph, 0, 1, method=method)) == expected


@fast_methods
def test_sets_of_terminals(method):
    for rng in generators(60):
        tails, heads = rng.integers(7, size=(2, 20))
        graph = Graph(tails, heads, capacity=rng.integers(9, size=20), n=7)
        value, sides = minimum_cuts(graph, [0, 1], [2, 3])
        result = maximum_flow(graph, {0, 1}, np.array([3, 2, 3]), method=method)
        assert result.value == value and result.source_side.tolist() == sides.all(axis=0).tolist()
        outflow = net_outflow(graph, result.flow)
        assert outflow[:2].sum() == value and not outflow[4:].any()


@fast_methods
def test_floats_over_many_decades_and_infinity(method):
    for rng in generators(150):
        n, tails, heads = random_ends(rng, 6, 14)
        capacity = rng.choice([0.001, 0.1, 0.2, 0.3, 7.5, 1e18, np.inf], size=len(tails))
        graph = Graph(tails, heads, capacity=capacity, n=n)
        value, _ = minimum_cuts(graph, [0], [1])
        if value == np.inf:
            with pytest.raises(ohmflow.UnboundedError) as raised:
                maximum_flow(graph, 0, 1, method=method)
            path = raised.value.arcs
            assert np.isinf(capacity[path]).all() and [0, *heads[path]] == [*tails[path], 1]
        else:
            result = maximum_flow(graph, 0, 1, method=method)
            assert result.value == pytest.approx(float(value), rel=1e-12, abs=0)
            assert result.flow.dtype == np.float64 and ((result.flow >= 0) & (result.flow <= capacity)).all()


@fast_methods
def test_integers_stay_exact_past_64_bit_totals(method):
    for rng in generators(60):
        n, tails, heads = random_ends(rng, 5, 14)
        capacity = rng.choice([1, 2**31, 2**53 + 1, 2**62 + 1, UNBOUNDED - 1], size=len(tails))
        graph = Graph(tails, heads, capacity=capacity, n=n)
        assert (
            proofs.max_flow(graph, 0, 1, maximum_flow(graph, 0, 1, method=method)) == minimum_cuts(graph, [0], [1])[0]
        )


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize("capacity", [0.5, 10**6 + 1, np.inf])
def test_the_paper_refuses_what_it_cannot_take(method, capacity):
    with pytest.raises(InputError, match="electrical"):
        maximum_flow(Graph([0, 1], [1, 2], capacity=[capacity, 1]), 0, 2, method=method)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source": 3}, "source is 3"),
        ({"sink": -1}, "sink is -1"),
        ({"sink": [2, 7]}, r"sink\[1\] is 7"),
        ({"sink": 1.5}, "sink is 1.5"),
        ({"sink": 2**70}, "sink is 1180591620717411303424"),
        ({"sink": None}, "sink is None"),
        ({"sink": "2"}, "sink is '2'"),
        ({"sink": []}, "sink"),
        ({"sink": 0}, "both"),
        ({"sink": np.array([False, True])}, "mask"),
        ({"method": "fast"}, "method must be one of auto"),
        ({"method": None}, "method"),
        ({"threads": 0}, "threads"),
        ({"threads": 10**6}, "threads"),
        ({"threads": 1.5}, "threads"),
        ({"seed": -1}, "seed"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": "soon"}, "time_limit"),
        ({"progress": "yes"}, "progress"),
        ({"graph": Graph([0, 1], [1, 2], lower=1)}, "lower"),
        ({"graph": "network.max"}, "expected a graph"),
    ],
)
@pytest.mark.parametrize("solve", [maximum_flow, minimum_cut])
def test_bad_arguments_are_named(solve, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(**{"graph": Graph([0, 1], [1, 2]), "source": 0, "sink": 2} | arguments)


@pytest.mark.parametrize("unit", [0.1, 1 / 3, 7e-300, 3e250])
def test_floats_with_a_common_divisor_give_its_multiples(unit):
    for rng in generators(10):
        tails, heads, counts = *rng.integers(30, size=(2, 200)), rng.choice([0, 1, 2, 4], 200)
        whole = maximum_flow(Graph(tails, heads, capacity=counts, n=30), 0, 1)
        graph = Graph(tails, heads, capacity=counts * unit, n=30)
        cold = maximum_flow(graph, 0, 1)
        for result in (cold, maximum_flow(graph, 0, 1, initial_flow=cold.flow)):
            assert result.value == whole.value * unit and (result.source_side == whole.source_side).all()
            assert np.isin(result.flow, np.arange(5) * unit).all()


def test_a_misspelt_option_is_a_type_error():
    with pytest.raises(TypeError, match="methd"):
        maximum_flow(Graph([0], [1]), 0, 1, methd="auto")


@pytest.mark.parametrize("ends", [(0, 2), (2, 0)])
def test_a_flow_of_two_to_the_63_is_too_large_in_either_direction(ends):
    capacity = [ohmflow.UNBOUNDED, 2**62, 2**62]
    graph = ohmflow.Graph([ends[0], 2, 2], [ends[1], 1, 1], capacity=capacity, directed=False)
    with pytest.raises(ohmflow.InputError, match="too large for int64"):
        ohmflow.maximum_flow(graph, 0, 1)
