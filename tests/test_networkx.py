"""The backend and `flow_func` beside NetworkX's own functions."""

import subprocess
import sys
from fractions import Fraction

import networkx as nx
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
            assert type(value) is type(unit) and all(flows[u].keys() == G[u].keys() for u in G)
            assert all(0 <= flows[u][v] <= G[u][v].get("capacity", 1e9) for u in G for v in G[u])
            net = [sum(flows[u].values()) - sum(flows[v].get(u, 0) for v in G) for u in G]
            assert net == [{s: value, t: -value}.get(u, 0) for u in G]


def test_floats_saturate_the_cut_exactly():
    G = nx.DiGraph([(0, 1, {"capacity": 0.1}), (0, 2, {"capacity": 0.2}), (1, 3, {"capacity": 1e9}), (2, 3, {})])
    assert nx.minimum_cut(G, 0, 3, flow_func=flow_func) == (pytest.approx(0.3), ({0}, {1, 2, 3}))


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


def test_importing_networkx_imports_nothing_heavy():
    script = "import sys, networkx; print(*networkx.maximum_flow.backends, *sys.modules)"
    words = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert words.count("ohmflow") == 1 and "numpy" not in words
