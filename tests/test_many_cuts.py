"""Cuts between pairs, global cuts, cut trees and capacities on vertices, against trying every cut."""

import pickle
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product

import networkx as nx
import numpy as np
import pytest

import ohmflow
from ohmflow import UNBOUNDED, Graph, InputError, global_minimum_cut, gomory_hu_tree, minimum_cut_values
from support import crossing, fast_methods, generators, grid, net_outflow, random_ends

DRAWS = {
    "small": lambda rng, m: rng.integers(4, size=m),
    "large": lambda rng, m: 2**57 + rng.integers(4, size=m),
    "unbounded": lambda rng, m: np.where(rng.random(m) < 0.3, UNBOUNDED, rng.integers(9, size=m)),
    "floats": lambda rng, m: np.where(rng.random(m) < 0.1, np.inf, rng.random(m)),
    "wide": lambda rng, m: 10.0 ** rng.uniform(-60, 60, m),
}
kinds = pytest.mark.parametrize("kind", DRAWS)


def random_graph(rng, kind, most=6, directed=None):
    n, tails, heads = random_ends(rng, most, 3 * most)
    directed = bool(rng.integers(2)) if directed is None else directed
    return Graph(tails, heads, capacity=DRAWS[kind](rng, len(tails)), n=n, directed=directed)


def total(values):
    return sum(np.inf if x in (np.inf, UNBOUNDED) else Fraction(x) for x in values.tolist())


def cost_of(graph, limits, inside, removed):
    kept = ~removed[graph.tails] & ~removed[graph.heads]
    return total(graph.capacity[crossing(graph, inside) & kept]) + (0 if limits is None else total(limits[removed]))


def all_values(graph, limits=None):
    """Each vertex is inside (0), outside (1) or removed (2)."""
    values = dict.fromkeys(permutations(range(graph.n), 2), np.inf)
    for places in map(np.array, product(range(2 if limits is None else 3), repeat=graph.n)):
        value = cost_of(graph, limits, places == 0, places == 2)
        for pair in product(np.flatnonzero(places == 0).tolist(), np.flatnonzero(places == 1).tolist()):
            values[pair] = min(values[pair], value)
    return values


def same(found, expected):
    if isinstance(found, int):
        return found == (UNBOUNDED if expected == np.inf else expected)
    return float(found) == pytest.approx(float(expected), rel=1e-12, abs=0)


def check_cut(cut, limits, expected):
    graph, removed = cut.graph, np.isin(np.arange(cut.graph.n), cut.cut_vertices)
    assert cut.source_side.any()
    assert not (cut.source_side | removed).all()
    assert not (cut.source_side & removed).any()
    assert same(cut.value, expected)
    assert same(cut.value, cost_of(graph, limits, cut.source_side, removed))
    assert same(cut.value, total(graph.capacity[cut.cut_arcs]) + (0 if limits is None else total(limits[removed])))


@kinds
@fast_methods
@pytest.mark.parametrize("limited", [False, True])
def test_pairs_and_the_global_cut(kind, method, limited):
    for rng in generators(30 if method == "auto" else 6):
        graph = random_graph(rng, kind, 5 if limited else 7)
        limits = DRAWS[kind](rng, graph.n) if limited else None
        values, options = all_values(graph, limits), {"vertex_capacity": limits, "method": method}
        assert all(
            map(same, minimum_cut_values(graph, *np.transpose(list(values)), **options).tolist(), values.values())
        )
        if min(values.values()) == np.inf:
            with pytest.raises(ohmflow.UnboundedError):
                global_minimum_cut(graph, **options)
        else:
            cut = global_minimum_cut(graph, seed=int(rng.integers(99)), **options)
            check_cut(cut, limits, min(values.values()))
            assert cut.stats.method == method.replace("auto", "combinatorial")


@kinds
def test_a_flow_respects_its_vertices(kind):
    for rng in generators(30):
        graph = random_graph(rng, kind, 5)
        limits = DRAWS[kind](rng, graph.n)
        if (expected := all_values(graph, limits)[0, 1]) == np.inf:
            with pytest.raises(ohmflow.UnboundedError):
                ohmflow.maximum_flow(graph, 0, 1, vertex_capacity=limits)
            continue
        guess = rng.integers(-3, 4, size=graph.m) if rng.random() < 0.5 else None
        result = ohmflow.maximum_flow(graph, 0, 1, vertex_capacity=limits, initial_flow=guess)
        for cut in (result, ohmflow.minimum_cut(graph, 0, 1, vertex_capacity=limits, side="largest")):
            check_cut(cut, limits, expected)
        through = np.bincount(np.where(result.flow > 0, graph.heads, graph.tails), abs(result.flow), graph.n)
        assert (through[2:] <= limits[2:] * (1 + 1e-12)).all()
        assert net_outflow(graph, result.flow)[0] == pytest.approx(result.value)


def test_a_weak_vertex_of_low_degree_is_found():
    tails, heads = np.transpose(
        [*combinations(range(4), 2), *combinations(range(4, 8), 2), (8, 0), (8, 1), (8, 4), (8, 5)]
    )
    graph = Graph(tails, heads, capacity=np.where(tails == 8, 10, 100), directed=False)
    cut = global_minimum_cut(graph, vertex_capacity={8: 1})
    assert (cut.value, cut.cut_vertices.tolist(), cut.cut_arcs.tolist()) == (1, [8], [])


@kinds
@fast_methods
def test_a_cut_tree_holds_a_true_cut_for_every_pair(kind, method):
    for rng in generators(30 if method == "auto" else 6):
        graph = random_graph(rng, kind, 8, directed=False)
        tree = pickle.loads(pickle.dumps(gomory_hu_tree(graph, method=method)))
        assert tree.graph.m == graph.n - 1
        for (u, v), value in all_values(graph).items():
            if value < np.inf:
                check_cut(cut := tree.minimum_cut(u, v), None, value)
                assert cut.source_side[[u, v]].tolist() == [True, False]


@pytest.mark.parametrize("threads", [1, 3])
def test_larger_graphs_agree_with_single_solves(threads):
    rng = np.random.default_rng(0)
    points = rng.random((40, 1)) * 12
    kernel = Graph.from_scipy(np.exp(-((points - points.T) ** 2)), directed=False)
    sparse = Graph(*rng.integers(300, size=(2, 450)), capacity=rng.integers(1, 9, size=450), directed=False)
    for graph in (grid(25, capacity=lambda m: rng.integers(1, 1000, size=m) ** 3), kernel, sparse):
        pairs = np.array([rng.choice(graph.n, 2, replace=False) for _ in range(40)])
        expected = pytest.approx([ohmflow.minimum_cut(graph, *pair).value for pair in pairs], rel=1e-12, abs=0)
        tree = gomory_hu_tree(graph, threads=threads)
        assert minimum_cut_values(graph, *pairs.T, threads=threads).tolist() == expected
        assert [tree.minimum_cut(*pair).value for pair in pairs] == expected
        assert global_minimum_cut(graph, threads=threads).value == pytest.approx(
            tree.graph.capacity.min(), rel=1e-12, abs=0
        )


def test_a_search_that_needs_many_phases_hands_over():
    lengths = np.arange(2, 150)
    last = np.cumsum(lengths) + 1
    inner = np.setdiff1d(np.arange(2, last[-1]), last)
    graph = Graph(np.r_[inner, 0 * last, last], np.r_[inner + 1, last - lengths + 1, 0 * last + 1])
    assert minimum_cut_values(graph, [0, 0], [1, 1]).tolist() == [len(lengths)] * 2


def test_labels_name_the_pairs_and_the_tree():
    graph = Graph.from_edges([tuple(pair) for pair in ("ab", "bc", "ca", "cd")], directed=False)
    assert minimum_cut_values(graph, "a", ["b", "d"]).tolist() == [2, 1]
    assert minimum_cut_values(graph, [], []).tolist() == []
    assert list(gomory_hu_tree(graph).minimum_cut("d", "a").edges()) == [("c", "d", 1)]
    assert gomory_hu_tree(graph).graph.labels == graph.labels


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: minimum_cut_values(Graph([0], [1]), [0, 1], [1, 1]), "pair 1 has the same vertex"),
        (lambda: minimum_cut_values(Graph([0], [1]), [0, 1], [1]), "u has 2 vertices, but v has 1"),
        (lambda: global_minimum_cut(Graph([0], [0])), "at least 2 vertices"),
        (lambda: global_minimum_cut(Graph([0], [1], lower=1)), r"lower\[0\]"),
        (lambda: gomory_hu_tree(Graph([0], [1])), "undirected"),
        (lambda: ohmflow.maximum_flow(Graph([0], [1]), 0, 1, vertex_capacity=[1, -1]), r"vertex_capacity\[1\] is -1"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_backend_agrees_with_networkx():
    for rng in generators(40):
        G = nx.gnm_random_graph(8, int(rng.integers(7, 29)), seed=int(rng.integers(2**30)))
        nx.set_edge_attributes(G, {edge: int(rng.integers(9)) for edge in G.edges}, "weight")
        for function, ends in product((nx.edge_connectivity, nx.node_connectivity), [(), (0, 1)]):
            assert function(G, *ends, backend="ohmflow") == function(G, *ends)
        ours, theirs = (nx.gomory_hu_tree(G, "weight", backend=name) for name in ("ohmflow", "networkx"))
        assert sorted(w for *_, w in ours.edges(data="weight")) == sorted(w for *_, w in theirs.edges(data="weight"))
        if nx.is_connected(G):
            value, (inside, outside) = nx.stoer_wagner(G, backend="ohmflow")
            assert value == nx.stoer_wagner(G)[0] == nx.cut_size(G, inside, outside, "weight")
            for function in (nx.minimum_edge_cut, nx.minimum_node_cut):
                assert len(function(G, backend="ohmflow")) == len(function(G))
                assert function(G, 0, 1, backend="ohmflow") == set(function(G, 0, 1)) or function is nx.minimum_node_cut
                assert len(function(G, 0, 1, backend="ohmflow")) == len(function(G, 0, 1))


@pytest.mark.parametrize("unit", [1, 0.1])
def test_the_cut_tree_of_a_graph_of_chains_has_every_pairs_cut(unit):
    for seed in range(150):
        rng = np.random.default_rng(seed)
        n, edges = int(rng.integers(1, 5)), []
        for _ in range(rng.integers(1, 7)):
            inner, least = int(rng.integers(5)), rng.choice([0, 1, 9])
            path = [rng.integers(n), *range(n, n + inner), rng.integers(n)]
            n += inner
            edges += [(tail, head, least + rng.integers(5)) for tail, head in pairwise(path)]
        tails, heads, capacity = np.array(edges).T
        number = rng.permutation(n + 1)
        graph = ohmflow.Graph(number[tails], number[heads], capacity=capacity * unit, n=n + 1, directed=False)
        tree, pairs = ohmflow.gomory_hu_tree(graph), np.triu_indices(n + 1, 1)
        found = [tree.minimum_cut(*pair).value for pair in zip(*pairs, strict=True)]
        assert found == pytest.approx(ohmflow.minimum_cut_values(graph, *pairs).tolist(), rel=1e-12), seed


@pytest.mark.parametrize("directed", [False, True])
def test_the_weakest_vertex_is_found_behind_hubs(directed):
    """Two hubs share 700 leaves, and one of them also holds a triangle."""
    leaves = np.arange(4, 704)
    tails, heads = np.r_[[0] * 700, [1] * 700, 1, 2, 3], np.r_[leaves, leaves, 2, 3, 1]
    ends = (np.r_[tails, heads], np.r_[heads, tails]) if directed else (tails, heads)
    graph = ohmflow.Graph(*ends, capacity=ohmflow.UNBOUNDED, directed=directed)
    cut = ohmflow.global_minimum_cut(graph, vertex_capacity=np.r_[2, 5, 9, 9, [1] * 700])
    assert (cut.value, cut.cut_vertices.tolist()) == (5, [1])
