"""Rasters, current maps, random walks, edge resistances and centralities, against dense solves."""

import math
import pickle
from fractions import Fraction
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import splu

import exact
import ohmflow
from ohmflow import Graph, InputError, current_flow_betweenness, current_map, random_walker, resistance_matrix
from support import ROOT, generators, grid, incidence, random_ends

JOBS = ROOT.parent / "shared" / "data" / "jobs"
# A short is the limit of a heavy edge.
SHORT = Fraction(10**200)
decades = pytest.mark.parametrize("decades", [1, 12, 40])
joins = pytest.mark.parametrize("join", ["all", "pair"])


def random_circuit(rng, decades):
    """With islands, shorts, open edges, loops and parallel edges."""
    n, tails, heads = random_ends(rng, 8, 14)
    conductance = 10.0 ** rng.uniform(-decades / 2, decades / 2, len(tails))
    conductance = np.where(rng.random(len(tails)) < 0.15, rng.choice([0, math.inf], len(tails)), conductance)
    weights = [SHORT if weight == math.inf else Fraction(weight) for weight in conductance]
    return Graph(tails, heads, conductance=conductance, n=n), list(zip(tails, heads, weights, strict=True))


def random_places(rng, n):
    chosen = rng.permutation(n)[: rng.integers(2, n + 1)]
    return [place.tolist() for place in np.array_split(chosen, rng.integers(1, len(chosen) + 1))]


def joined(n, edges, places):
    name = list(range(n))
    for place in places:
        name = [place[0] if vertex in place else own for vertex, own in enumerate(name)]
    return name, [(name[a], name[b], weight) for a, b, weight in edges]


def through(n, edges, flows):
    leaving, entering = np.zeros((2, n))
    for (a, b, _), flow in zip(edges, flows, strict=True):
        leaving[a if flow > 0 else b] += abs(flow)
        entering[b if flow > 0 else a] += abs(flow)
    return np.maximum(leaving, entering)


@joins
@decades
def test_maps_and_resistances_between_places(decades, join):
    for rng in generators(40):
        graph, edges = random_circuit(rng, decades)
        places = random_places(rng, graph.n)
        maps, wanted = {}, np.zeros((len(places),) * 2)
        for i, j in combinations(range(len(places)), 2):
            name, own = joined(graph.n, edges, places if join == "all" else [places[i], places[j]])
            flows = exact.unit_flows(graph.n, own, places[i][0], places[j][0])
            maps[i, j] = maps[j, i] = through(graph.n, own, flows or [0] * graph.m)[name]
            wanted[i, j] = wanted[j, i] = exact.resistance(graph.n, own, places[i][0], places[j][0])
        np.testing.assert_allclose(resistance_matrix(graph, places, join=join), wanted, rtol=1e-7, atol=1e-150)
        np.testing.assert_allclose(current_map(graph, places, join=join), sum(maps.values()) / 2, atol=1e-6)
        pairs = rng.integers(len(places), size=(rng.integers(12), 2))
        some = sum(maps.get(tuple(pair), 0) for pair in pairs)
        np.testing.assert_allclose(current_map(graph, places, pairs=pairs, join=join), some, atol=1e-6)


@decades
def test_betweenness(decades):
    for rng in generators(40):
        graph, edges = random_circuit(rng, decades)
        at_vertices, at_edges = np.zeros(graph.n), np.zeros(graph.m)
        for pair in combinations(range(graph.n), 2):
            flows = exact.unit_flows(graph.n, edges, *pair) or [0] * graph.m
            at_vertices += through(graph.n, edges, flows) * ~np.isin(range(graph.n), pair)
            at_edges += np.abs(flows)
        pairs = max(1, (graph.n - 1) * (graph.n - 2))
        np.testing.assert_allclose(current_flow_betweenness(graph), 2 * at_vertices / pairs, atol=1e-8)
        np.testing.assert_allclose(current_flow_betweenness(graph, edges=True), at_edges / pairs, atol=1e-8)


@decades
def test_the_resistance_of_every_edge(decades):
    for rng in generators(60):
        graph, edges = random_circuit(rng, decades)
        wanted = [float(exact.resistance(graph.n, edges, a, b)) for a, b, _ in edges]
        for epsilon in (0, 0.3):
            np.testing.assert_allclose(ohmflow.edge_resistances(graph, epsilon=epsilon), wanted, 1e-10, 1e-150)


@decades
def test_random_walks(decades):
    for rng in generators(60):
        graph, edges = random_circuit(rng, decades)
        places = random_places(rng, graph.n)
        if any(
            exact.resistance(graph.n, edges, u, v) < 1e-150 for p, q in combinations(places, 2) for u in p for v in q
        ):
            with pytest.raises(InputError, match=r"places\[\d\] has no resistance to an earlier place"):
                random_walker(graph, places)
            continue
        seeds = [vertex for place in places for vertex in place]
        lost = [v for v in range(graph.n) if all(exact.resistance(graph.n, edges, v, s) == math.inf for s in seeds)]
        held = [{vertex: int(vertex in place) for vertex in seeds + lost} for place in places]
        wanted = np.array([exact.held_potentials(graph.n, edges, fixed) for fixed in held])
        wanted[:, lost] = np.nan
        np.testing.assert_allclose(random_walker(graph, places), wanted, atol=1e-8)


def large_circuit(shape, rng):
    """Large enough for two threads. A mesh gets the exact factor, roads are peeled, and an expander is iterated."""
    if shape == "roads":
        mesh = grid(170)
        kept = (rng.random(mesh.m) < 0.4) | (mesh.heads - mesh.tails == 1) | (mesh.tails % 170 == 0)
        return Graph(mesh.tails[kept], mesh.heads[kept], conductance=10 ** rng.uniform(-6, 6, kept.sum()))
    if shape == "mesh":
        return grid(150, conductance=lambda m: 10 ** rng.uniform(-2, 2, m))
    ends = np.r_[np.arange(1, 20_000), rng.integers(20_000, size=60_000)], rng.integers(20_000, size=79_999)
    return Graph(*ends, conductance=rng.uniform(1, 9, 79_999))


@pytest.mark.parametrize("shape", ["mesh", "roads", "expander"])
def test_a_large_map_and_walk_agree_with_single_solves(shape):
    graph = large_circuit(shape, rng := np.random.default_rng(0))
    points = rng.choice(graph.n, 5, replace=False).tolist()
    flows = (ohmflow.electrical_flow(graph, {u: 1, v: -1}) for u, v in combinations(points, 2))
    np.testing.assert_allclose(current_map(graph, points), sum(flow.vertex_current for flow in flows), atol=1e-6)
    held = [ohmflow.electrical_flow(graph, fixed={p: int(p == own) for p in points}).potentials for own in points]
    np.testing.assert_allclose(random_walker(graph, points), held, atol=2e-8)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_every_edge_of_a_large_mesh(threads):
    graph = large_circuit("mesh", rng := np.random.default_rng(threads))
    edges = incidence(graph).tocsc()[1:]
    some = rng.choice(graph.m, 50)
    units = edges[:, some].toarray()
    wanted = (units * splu(sp.csc_matrix(edges * graph.conductance @ edges.T)).solve(units)).sum(axis=0)
    np.testing.assert_allclose(ohmflow.edge_resistances(graph, threads=threads)[some], wanted, rtol=1e-8)


@pytest.mark.parametrize("shorts", [0, 0.01])
@pytest.mark.parametrize("decades", [1, 12])
def test_regions_on_a_large_raster_are_joined_pair_by_pair(decades, shorts):
    rng = np.random.default_rng(0)
    resistance = 10.0 ** (decades * (rng.random((130, 140)) < 0.7)) * rng.uniform(1, 2, (130, 140))
    resistance[8:][rng.random((122, 140)) < shorts] = 0
    resistance[:20, 8:17] = 1
    resistance[:, 120] = np.nan
    ids = np.zeros(resistance.shape, int)
    for own, (row, col) in enumerate([(5, 5), (5, 12), (60, 60), (100, 30), (20, 130), (90, 117)], 1):
        ids[row : row + 2 + own, col : col + 7] = own
    ids[120, 100] = 7
    land = Graph.from_raster(resistance)
    twos = {pair: [ids == own + 1 for own in pair] for pair in combinations(range(7), 2)}
    found = resistance_matrix(land, ids, join="pair")
    assert all(found[pair] == pytest.approx(resistance_matrix(land, two)[0, 1]) for pair, two in twos.items())
    wanted = sum(current_map(land, two) for two in twos.values())
    np.testing.assert_allclose(current_map(land, ids, join="pair"), wanted, atol=1e-6)


@pytest.mark.parametrize("share", [0, 0.3, 0.6])
def test_regions_that_shorts_join_are_still_joined_pair_by_pair(share):
    rng = np.random.default_rng(1)
    resistance = np.where(rng.random((90, 100)) < share, 0, rng.uniform(1, 9, (90, 100)))
    ids = np.zeros(resistance.shape, int)
    for own, (row, col) in enumerate([(5, 5), (5, 11), (5, 20), (60, 60), (80, 30), (20, 90)], 1):
        ids[row : row + 5, col : col + 6] = own
    resistance[(ids == 1) | (ids == 2)] = resistance[7, 16:21] = 0
    land = Graph.from_raster(resistance)
    twos = {pair: [ids == own + 1 for own in pair] for pair in combinations(range(6), 2)}
    found = resistance_matrix(land, ids, join="pair")
    assert found[0, 2] == 0
    assert all(found[pair] == pytest.approx(resistance_matrix(land, two)[0, 1]) for pair, two in twos.items())
    wanted = sum(current_map(land, two) for two in twos.values())
    np.testing.assert_allclose(current_map(land, ids, join="pair"), wanted, atol=1e-6)


@decades
@pytest.mark.parametrize("extra", [0, 150, 600])
def test_a_thin_network_is_peeled_to_the_resistances_of_its_fronts(extra, decades):
    for rng in generators(5):
        tree = np.array([np.arange(1, 1_000), np.maximum(0, np.arange(999) - rng.geometric(0.05, 999))])
        tails, heads = np.c_[tree, rng.integers(1_000, size=(2, extra)), np.tile([[1_001], [1_002]], 2)]
        conductance = 10 ** rng.uniform(-decades / 2, decades / 2, len(tails))
        conductance[rng.integers(len(tails), size=6)] = [0, math.inf] * 3
        graph = Graph(tails, heads, conductance=conductance)
        wanted = ohmflow.edge_resistances(graph, epsilon=0)
        for edge in rng.choice(np.flatnonzero((wanted > 0) & (wanted < math.inf)), 3):
            u, v = int(tails[edge]), int(heads[edge])
            for flow in (
                ohmflow.electrical_flow(graph, {u: 1, v: -1}),
                ohmflow.electrical_flow(graph, {u: 1}, fixed={v: 0}),
            ):
                assert flow.energy == pytest.approx(wanted[edge], rel=1e-6) and flow.stats.engine == "exact factor"


def test_betweenness_on_a_thin_network_and_an_expander():
    for degree in (2.6, 12):
        G = nx.gnm_random_graph(500, int(250 * degree), seed=1)
        G = nx.convert_node_labels_to_integers(G.subgraph(max(nx.connected_components(G), key=len)))
        inverse = np.linalg.pinv(nx.laplacian_matrix(G).toarray(), hermitian=True)
        found = current_flow_betweenness(G, edges=True) * (len(G) - 1) * (len(G) - 2)
        for (u, v), own in list(zip(G.edges, found, strict=True))[::40]:
            assert own == pytest.approx(abs(np.subtract.outer(*[inverse[u] - inverse[v]] * 2)).sum() / 2)


def test_a_solver_that_is_used_again_keeps_its_accuracy():
    graph = large_circuit("mesh", rng := np.random.default_rng(0))
    solver, edges = ohmflow.LaplacianSolver(graph), incidence(graph)
    for pair in rng.choice(graph.n, (6, 2), replace=False):
        supply = np.bincount(pair, [1, -1], graph.n)
        potentials = solver.solve(supply)
        assert np.linalg.norm(edges @ (graph.conductance * (edges.T @ potentials)) - supply) < 1.5e-8
        assert abs(potentials.mean()) < 1e-12


@pytest.mark.parametrize("average", ["conductance", "resistance"])
@pytest.mark.parametrize("diagonals", [False, True])
@pytest.mark.parametrize("shape", [(5, 6), (1, 7), (7,), (3, 2, 4), (0, 3)])
def test_a_raster_joins_neighbours_by_their_mean(shape, diagonals, average):
    cells = np.random.default_rng(0).choice([0, 1, 2.5, 40, 7, np.nan, np.inf], shape)
    wanted = {}
    for (a, one), (b, other) in combinations(enumerate(np.ndindex(shape)), 2):
        steps, ends = np.subtract(one, other), np.array([cells[one], cells[other]])
        if np.isfinite(ends).all() and abs(steps).max() == 1 and (diagonals or abs(steps).sum() == 1):
            with np.errstate(divide="ignore"):
                mean = np.mean(1 / ends) if average == "conductance" else 1 / ends.mean()
            wanted[a, b] = mean / np.linalg.norm(steps)
    land = pickle.loads(pickle.dumps(Graph.from_raster(cells, diagonals=diagonals, average=average)))
    found = {(min(ends), max(ends)): own for *ends, own in zip(land.tails, land.heads, land.conductance, strict=True)}
    assert found == pytest.approx(wanted) and land.m == len(wanted) and not land.directed


def test_a_raster_in_any_container():
    cells = np.array([[200, 100, 250], [90, 255, 130]], np.uint8)
    wanted = Graph.from_raster(np.where(cells == 255, np.nan, cells)).conductance
    blank = pd.DataFrame(cells).astype("Int64").mask(cells == 255)
    signed = np.ma.masked_equal(np.where(cells == 255, -9999, cells.astype(np.float32)), -9999)
    for form in (np.ma.masked_equal(cells, 255), signed, np.asfortranarray(signed.filled(np.inf)), blank):
        assert Graph.from_raster(form).conductance == pytest.approx(wanted)
    assert Graph.from_raster(signed.filled(np.nan).tolist()).conductance == pytest.approx(wanted)


@pytest.mark.skipif(not JOBS.exists(), reason="needs the shared data")
def test_circuitscapes_stored_resistance():
    data = np.load(JOBS / "landscape_1m.npz")
    land = Graph.from_raster(np.ma.masked_less(data["resistance"], 0), diagonals=False, average="resistance")
    points = [(999 - int(y), int(x)) for _, x, y in data["pair_id_x_y"]]
    assert resistance_matrix(land, points, join="pair")[0, 1] == pytest.approx(399.38407, abs=1e-5)


LAND = Graph.from_raster([[1, 2, np.nan], [1, 1, 3]])
IDS = np.array([[4, 0, 9], [0, 0, 2]])


@pytest.mark.parametrize("call", [current_map, random_walker, resistance_matrix])
@pytest.mark.parametrize(
    ("places", "message"),
    [
        (IDS, "the place with id 9 lies on nodata"),
        ({"wood": (0, 0), "lake": (0, 2)}, r"places\['lake'\] lies on nodata"),
        ({"wood": (0, 0), "heath": IDS == 5}, r"places\['heath'\] is empty"),
        ([(1, 0), IDS == 4, (IDS == 4) | (IDS == 2)], r"places\[1\] and places\[2\] overlap at \(0, 0\)"),
    ],
)
def test_places_that_mean_nothing_are_named(call, places, message):
    with pytest.raises(InputError, match=message):
        call(pickle.loads(pickle.dumps(LAND)), places)


def test_places_that_mean_something():
    partly = [(0, 0), (IDS == 9) | (IDS == 2)]
    assert current_map(LAND, partly) == pytest.approx(one := current_map(LAND, [(0, 0), (1, 2)])) and one[0, 2] == 0
    assert np.isnan(random_walker(LAND, partly)[:, 0, 2]).all()
    for join in ("all", "pair"):
        assert current_map(LAND, [(0, 0), (1, 2), (0, 0)], join=join) == pytest.approx(2 * one)
        assert resistance_matrix(LAND, [IDS == 0, (1, 2), IDS == 0], join=join)[0, 2] == 0
        assert not current_map(LAND, [], join=join).any() and not current_map(LAND, [IDS == 0], join=join).any()
    assert random_walker(LAND, []).shape == (0, 2, 3)
    with pytest.raises(InputError, match="overlap"):
        random_walker(LAND, [(0, 0), (0, 0)])


def test_the_matrix_of_earlier_releases_only_warns():
    masked = Graph.from_grid((2, 3), mask=IDS != 9)
    with pytest.warns(ohmflow.OhmflowWarning, match="id 9 lies on nodata"):
        assert resistance_matrix(masked, IDS)[0, 2] == math.inf
    with pytest.warns(ohmflow.OhmflowWarning, match="overlap"):
        assert resistance_matrix(masked, [IDS == 0, (1, 1)])[0, 1] == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Graph.from_raster([[1, 2], [-9999, 1]]), r"resistance\[1, 0\] is -9999.0.*nodata"),
        (lambda: Graph.from_raster([[1]], average="mean"), "average must be"),
        (lambda: Graph.from_raster(IDS > 0), "booleans"),
        (lambda: Graph.from_raster(3), "an entry for each cell"),
        (lambda: current_map(LAND, [(0, 0), (1, 1)], join="both"), "join must be"),
        (lambda: current_map(LAND, [(0, 0), (1, 1)], pairs=[(0, 1), (1, 2)]), r"pairs\[1\] has 2"),
        (lambda: current_map(LAND, [(0, 0), (1, 1)], pairs=[(0, -1)]), "position from 0"),
        (lambda: current_map(LAND, [(0, 0), (1, 1)], pairs=(0, 1)), "must list positions"),
        (lambda: current_map(LAND, {"a": (0, 0), "b": (1, 1)}, pairs=[("a", "b")]), "must list positions"),
        (lambda: ohmflow.edge_resistances(LAND, epsilon=-0.1), "epsilon"),
        (lambda: ohmflow.electrical_flow(LAND, fixed=IDS > 0), "NaN where a vertex is free"),
        (lambda: ohmflow.electrical_flow(LAND, fixed=IDS.T), r"shape \(2, 3\)"),
        (lambda: ohmflow.electrical_flow(LAND, fixed=np.where(IDS, np.inf, 0)), r"fixed\[0, 0\] is inf"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda graph, **how: current_map(graph, range(0, 400, 40), **how),
        lambda graph, **how: current_map(graph, np.arange(12).reshape(4, 3).tolist(), join="pair", **how),
        lambda graph, **how: resistance_matrix(graph, np.arange(12).reshape(4, 3).tolist(), join="pair", **how),
        lambda graph, **how: random_walker(graph, range(0, 400, 40), **how),
        current_flow_betweenness,
    ],
)
def test_progress_and_limits(call, capsys):
    steps, graph = [], grid(20)
    assert call(graph, progress=steps.append, threads=1) == pytest.approx(call(graph, progress=True, threads=3))
    shares = [step["progress"] for step in steps]
    assert len(shares) > 1 and shares == sorted(shares) and "100%" in capsys.readouterr().err
    with pytest.raises(ohmflow.TimeLimitError):
        call(graph, time_limit=0)
    with pytest.raises(TypeError, match="method"):
        call(graph, method="auto")


@pytest.mark.parametrize("weight", [None, "weight"])
def test_the_backends_centralities_are_networkxs(weight):
    for rng in generators(10):
        G = nx.connected_watts_strogatz_graph(30, 4, 0.3, seed=int(rng.integers(99)))
        G.add_edge(5, "leaf")
        G.add_weighted_edges_from((u, v, rng.uniform(1, 9)) for u, v in list(G.edges)[::2])
        for function in (nx.current_flow_betweenness_centrality, nx.edge_current_flow_betweenness_centrality):
            for normalized in (False, True):
                wanted = function(G, normalized, weight)
                assert function(G, normalized, weight, backend="ohmflow") == pytest.approx(wanted, abs=1e-9)
        for H in (G, nx.MultiGraph([*G.edges(data=True), (0, 1, {}), (0, 1, {}), (3, 3, {})])):
            wanted = nx.current_flow_closeness_centrality(H, weight)
            assert nx.current_flow_closeness_centrality(H, weight, backend="ohmflow") == pytest.approx(wanted)


def test_a_loop_carries_no_current():
    looped = nx.Graph([(0, 1), (1, 2), (1, 1), (2, 2)])
    assert nx.current_flow_betweenness_centrality(looped, backend="ohmflow") == pytest.approx({0: 0, 1: 1, 2: 0})


def test_closeness_over_twelve_decades():
    for rng in generators(20):
        G = nx.connected_watts_strogatz_graph(7, 4, 0.5, seed=int(rng.integers(99)))
        G.add_weighted_edges_from((u, v, 10 ** rng.choice([-6, 6, rng.normal()])) for u, v in G.edges)
        edges = [(u, v, Fraction(weight)) for u, v, weight in G.edges(data="weight")]
        wanted = {u: float(1 / sum(exact.resistance(7, edges, u, v) for v in G)) for u in G}
        assert nx.current_flow_closeness_centrality(G, "weight", backend="ohmflow") == pytest.approx(wanted, rel=1e-10)
