"""The backend and `flow_func` beside NetworkX's own functions."""

import math
import subprocess
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from ohmflow.networkx import flow_func
from support import generators


def random_graph(rng, kind, unit=1):
    """Some edges have no capacity, and nodes are tuples."""
    G = kind()
    G.add_nodes_from(("node", index) for index in range(7))
    for u, v in rng.integers(7, size=(20, 2)).tolist():
        capacity = {"capacity": unit * int(rng.integers(9))} if rng.random() < 0.9 else {}
        G.add_edge(("node", u), ("node", v), weight=int(rng.integers(-1, 9)), **capacity)
    return G, ("node", 0), ("node", 1)


def outcome(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except nx.NetworkXException as error:
        return type(error)


@pytest.mark.parametrize("unit", [1, 0.25])
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("ours", [{"backend": "ohmflow"}, {"flow_func": flow_func}], ids=["backend", "flow_func"])
def test_values_and_the_largest_source_side(ours, kind, unit):
    for rng in generators(60):
        G, s, t = problem = random_graph(rng, kind, unit)
        for function in (nx.maximum_flow_value, nx.minimum_cut_value, nx.minimum_cut):
            assert outcome(function, *problem, **ours) == outcome(function, *problem)
        if (result := outcome(nx.maximum_flow, *problem, **ours)) is not nx.NetworkXUnbounded:
            value, flows = result
            assert type(value) is (type(unit) if value else int) and all(flows[u].keys() == G[u].keys() for u in G)
            assert all(0 <= flows[u][v] <= G[u][v].get("capacity", 1e9) for u in G for v in G[u])
            net = [sum(flows[u].values()) - sum(flows[v].get(u, 0) for v in G) for u in G]
            assert net == [{s: value, t: -value}.get(u, 0) for u in G]


def test_floats_saturate_the_cut_exactly():
    G = nx.DiGraph([(0, 1, {"capacity": 0.1}), (0, 2, {"capacity": 0.2}), (1, 3, {"capacity": 1e9}), (2, 3, {})])
    assert nx.minimum_cut(G, 0, 3, flow_func=flow_func) == (pytest.approx(0.3), ({0}, {1, 2, 3}))


@pytest.mark.parametrize("tiny", [1e-40, 0.1])
@pytest.mark.parametrize("huge", [1e40, 2**60 + 1])
def test_round_off_leaves_no_room_on_the_cut(tiny, huge):
    G = nx.DiGraph([(0, 1, {"capacity": tiny}), (1, 2, {"capacity": 1}), (0, 2, {"capacity": huge})])
    assert nx.minimum_cut(G, 0, 2, flow_func=flow_func) == (pytest.approx(huge), ({0}, {1, 2}))


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_demand_is_negative_supply(kind):
    for rng in generators(100):
        G, s, t = random_graph(rng, kind)
        G.nodes[s]["demand"], G.nodes[t]["demand"] = -3, 3
        cost = outcome(nx.min_cost_flow_cost, G, backend="ohmflow")
        assert cost == outcome(nx.min_cost_flow_cost, G)
        if isinstance(cost, int):
            flows, keys = nx.min_cost_flow(G, backend="ohmflow"), {"keys": True} if G.is_multigraph() else {}
            edges = G.edges(data="weight", **keys)
            assert cost == sum((flows[u][v][key[0]] if key else flows[u][v]) * w for u, v, *key, w in edges)


def test_a_residual_network_is_reused_and_a_cutoff_honoured():
    G = nx.complete_graph(6)
    nx.set_edge_attributes(G, 2, "capacity")
    R = flow_func(G, 0, 1)
    assert R.graph["flow_value"] == 10
    for cutoff, value in [(3, 3), (2.5, 3), (0, 0), (float("inf"), 10)]:
        assert flow_func(G, 2, 3, residual=R, cutoff=cutoff, value_only=True) is R
        assert R.graph["flow_value"] == value == sum(data["flow"] for data in R[2].values())
        assert all(data["flow"] == -R[v][u]["flow"] for u, v, data in R.edges(data=True))


def test_connectivity_and_gomory_hu():
    G = nx.karate_club_graph()
    assert nx.node_connectivity(G, 0, 33, flow_func=flow_func) == nx.node_connectivity(G, 0, 33)
    assert len(list(nx.edge_disjoint_paths(G, 0, 33, flow_func=flow_func))) == nx.edge_connectivity(G, 0, 33)
    trees = (nx.gomory_hu_tree(G, "weight", function) for function in (flow_func, None))
    assert len({tuple(sorted(w for *_, w in tree.edges(data="weight"))) for tree in trees}) == 1


def test_matchings_and_resistances():
    G = nx.bipartite.random_graph(20, 25, 0.08, seed=1)
    matching = nx.bipartite.hopcroft_karp_matching(G, range(20), backend="ohmflow")
    assert len(matching) == len(nx.bipartite.hopcroft_karp_matching(G, range(20)))
    assert all(G.has_edge(u, v) and matching[v] == u for u, v in matching.items())
    G = nx.karate_club_graph()
    for nodes in [(0, 33), (5, None), (None, 5)]:
        found = nx.resistance_distance(G, *nodes, "weight", backend="ohmflow")
        assert found == pytest.approx(nx.resistance_distance(G, *nodes, "weight"))
    assert nx.resistance_distance(G, backend="ohmflow")[3] == pytest.approx(nx.resistance_distance(G, 3))


def test_a_changed_graph_is_read_afresh():
    G = nx.DiGraph([(0, 1, {"capacity": 1})])
    for capacity in (2, 3):
        G[0][1]["capacity"] = capacity
        assert nx.maximum_flow_value(G, 0, 1, backend="ohmflow") == capacity


@pytest.mark.parametrize(
    ("capacity", "options"), [(Fraction(1, 3), {}), (2**70, {}), (1, {"flow_func": nx.flow.edmonds_karp})]
)
def test_what_would_not_be_honoured_is_declined(capacity, options):
    G = nx.DiGraph([(0, 1, {"capacity": capacity})])
    with pytest.raises(NotImplementedError):
        nx.maximum_flow_value(G, 0, 1, backend="ohmflow", **options)
    with nx.config(backend_priority=["ohmflow"]):
        assert nx.maximum_flow_value(G, 0, 1, **options) == capacity


def network(capacities=(5, 3, 2), weights=(1, 1, 4), amount=4):
    G = nx.DiGraph()
    for (u, v), capacity, weight in zip(["sa", "at", "st"], capacities, weights, strict=True):
        G.add_edge(u, v, capacity=capacity, weight=weight)
    nx.set_node_attributes(G, {"s": -amount, "t": amount}, "demand")
    return G


def amounts(flows):
    return [flows["s"]["a"], flows["a"]["t"], flows["s"]["t"]]


def preferring_ohmflow(function, *arguments):
    with nx.config.backend_priority(algos=["ohmflow"]):
        return function(*arguments)


@pytest.mark.parametrize("capacities", [(5, 3, 2), (math.inf, 3, 2)], ids=["finite", "one infinite"])
def test_whole_flows_stay_integers_beside_float_costs(capacities):
    flows = amounts(nx.min_cost_flow(network(capacities, weights=(0.5, 0.5, 4.5)), backend="ohmflow"))
    assert flows == [3, 3, 1] and set(map(type, flows)) == {int}


def test_a_flow_past_64_bits_is_answered_under_a_priority():
    G = nx.DiGraph([("x", "t")])
    for middle in range(3):
        nx.add_path(G, ["s", middle, "x"], capacity=2**62)
    assert preferring_ohmflow(nx.maximum_flow, G, "s", "t")[0] == 3 * 2**62


@pytest.mark.parametrize("most", [2**63, sys.maxsize, 2**62])
def test_flow_func_takes_huge_capacities(most):
    assert nx.maximum_flow_value(network((most, 3, 2)), "s", "t", flow_func=flow_func) == 5


def test_a_nan_weight_is_answered_under_a_priority():
    G = network()
    G.add_edge("t", "x", capacity=1, weight=math.nan)
    assert amounts(preferring_ohmflow(nx.min_cost_flow, G)) == amounts(nx.min_cost_flow(G, backend="networkx"))


@pytest.mark.parametrize("cutoff", [2.5, np.float32(2.5)], ids=["float", "float32"])
def test_flow_func_does_not_round_up_a_cutoff_for_single_precision_capacities(cutoff):
    G = network(np.float32([5.5, 3.5, 2.5]))
    assert flow_func(G, "s", "t", cutoff=cutoff).graph["flow_value"] == 2.5


def test_whole_flows_that_a_float_would_round_are_declined():
    G = network((math.inf, math.inf, 0), weights=(0.5, 0.5, 4.5), amount=2**53 + 1)
    with pytest.raises(NotImplementedError):
        nx.min_cost_flow(G, backend="ohmflow")
    assert amounts(preferring_ohmflow(nx.min_cost_flow, G)) == [2**53 + 1, 2**53 + 1, 0]


def test_importing_networkx_imports_nothing_heavy():
    script = "import sys, networkx; print(*networkx.maximum_flow.backends, *sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert words.count("ohmflow") == 1 and "numpy" not in words
