"""Resistance matrices, fixed potentials, and conductances of any range."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import exact
import ohmflow
from ohmflow import Graph, InfeasibleError, InputError, effective_resistance, electrical_flow, resistance_matrix
from support import ROOT, generators, grid, incidence, net_outflow, random_ends

LANDSCAPE = ROOT.parent / "shared" / "data" / "jobs" / "landscape_1m.npz"


def random_circuit(rng, decades, extremes=(0, math.inf)):
    n, tails, heads = random_ends(rng, 8, 16)
    conductance = 10.0 ** rng.uniform(-decades, 0, len(tails))
    conductance = np.where(rng.random(len(tails)) < 0.1, rng.choice(extremes, len(tails)), conductance)
    edges = list(zip(tails, heads, exact.rational(conductance), strict=True))
    return Graph(tails, heads, conductance=conductance, n=n), edges


@pytest.mark.filterwarnings("ignore:places.* overlap")
@pytest.mark.parametrize("decades", [1, 16, 60, 250])
def test_resistances_between_sets_against_exact_arithmetic(decades):
    for rng in generators(60):
        graph, edges = random_circuit(rng, decades)
        places = [rng.choice(graph.n, rng.integers(1, 3)).tolist() for _ in range(rng.integers(1, 5))]
        joined = edges + [(place[0], place[-1], None) for place in places]
        wanted = [[float(exact.resistance(graph.n, joined, u[0], v[0])) for v in places] for u in places]
        np.testing.assert_allclose(resistance_matrix(graph, places), wanted, rtol=1e-6)


@pytest.mark.parametrize("decades", [16, 60, 250])
def test_a_unit_current_is_conserved_and_has_the_resistance_as_its_energy(decades):
    for rng in generators(100):
        graph, edges = random_circuit(rng, decades)
        if (wanted := exact.resistance(graph.n, edges, 0, 1)) < math.inf:
            for result in (electrical_flow(graph, {0: 1, 1: -1}), electrical_flow(graph, {0: 1}, fixed={1: 0})):
                np.testing.assert_allclose(net_outflow(graph, result.flow), [1, -1] + [0] * (graph.n - 2), atol=1e-7)
                assert result.energy == pytest.approx(float(wanted), rel=1e-6)


@pytest.mark.parametrize("decades", [1, 16, 60])
def test_a_voltage_drives_the_current_of_ohms_law(decades):
    for rng in generators(100):
        graph, edges = random_circuit(rng, decades)
        if resistance := exact.resistance(graph.n, edges, 0, 1):
            result = electrical_flow(graph, fixed={0: 1_003.0, 1: 1_000.0})
            current = 0 if resistance == math.inf else float(Fraction(3) / resistance)
            assert result.potentials[:2].tolist() == [1_003, 1_000]
            assert result.vertex_current[:2] == pytest.approx([current] * 2, rel=1e-6, abs=0)


def test_fixed_potentials_and_supplies_against_dense_algebra():
    for rng in generators(20):
        graph = grid(6, conductance=lambda m, rng=rng: 0.1 + rng.random(m))
        order, supply = rng.permutation(36), rng.normal(size=36)
        (held, free), volts = np.split(order, [rng.integers(1, 36)]), rng.normal(size=36)
        matrix = (incidence(graph) * graph.conductance @ incidence(graph).T).toarray()
        result = electrical_flow(graph, supply, fixed=dict(zip(held, volts[held], strict=True)))
        volts[free] = np.linalg.solve(
            matrix[np.ix_(free, free)], supply[free] - matrix[np.ix_(free, held)] @ volts[held]
        )
        np.testing.assert_allclose(result.potentials, volts, atol=1e-6)
        np.testing.assert_allclose(
            result.flow, graph.conductance * (volts[graph.tails] - volts[graph.heads]), atol=1e-6
        )


def test_labels_and_the_current_through_each_vertex():
    graph = Graph.from_edges([("a", "b"), ("c", "b"), ("b", "d"), ("x", "y")], conductance=[1, 1, 2, 1])
    result = pickle.loads(pickle.dumps(electrical_flow(graph, {"x": 1, "y": -1}, fixed={"a": 4, "c": 4, "d": 0})))
    assert result.potentials == pytest.approx([4, 2, 4, 0, 0.5, -0.5])
    assert result.vertex_current == pytest.approx([2, 4, 2, 4, 1, 1])
    assert resistance_matrix(graph, [{"a", "c"}, "d", "x"])[0].tolist() == [0, pytest.approx(1), math.inf]
    assert resistance_matrix(graph, []).shape == (0, 0)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda graph: electrical_flow(graph), InputError, "give a supply"),
        (lambda graph: electrical_flow(graph, fixed=[1, 0]), InputError, "a dict"),
        (lambda graph: electrical_flow(graph, fixed={"a": math.nan}), InputError, "finite"),
        (lambda graph: electrical_flow(graph, fixed={"z": 1}), InputError, "'z'"),
        (lambda graph: electrical_flow(graph, fixed={"a": 1, "b": 0}), InfeasibleError, "a and b cannot be held"),
        (lambda graph: electrical_flow(graph, {"x": 1}, fixed={"a": 0}), InfeasibleError, "x and y"),
        (lambda graph: resistance_matrix(graph, ["a", []]), InputError, r"places\[1\] is empty"),
        (lambda graph: resistance_matrix(graph, {"a", "x"}), InputError, "order"),
    ],
)
def test_what_has_no_answer_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call(Graph.from_edges([("a", "b"), ("x", "y")], conductance=[math.inf, 1]))


@pytest.mark.parametrize("shape", ["mesh", "expander"])
def test_many_pairs_agree_with_single_ones(shape):
    rng = np.random.default_rng(0)
    ends = np.r_[np.arange(1, 9_000), rng.integers(9_000, size=40_000)], rng.integers(9_000, size=48_999)
    graph = grid(140, conductance=rng.random) if shape == "mesh" else Graph(*ends)
    places = [*rng.integers(9_000, size=5), graph.tails[0], graph.heads[0]]
    alone = [[effective_resistance(graph, u, v) if v < u else 0 for v in places] for u in places]
    np.testing.assert_allclose(resistance_matrix(graph, places), np.add(alone, np.transpose(alone)), rtol=1e-6)


def test_a_gaussian_kernel_of_far_clusters():
    points = np.random.default_rng(0).normal(size=(120, 2)) / 2 + np.repeat([[0, 0], [13, 0], [0, 16]], 40, axis=0)
    kernel = np.exp(-((points[:, None] - points) ** 2).sum(axis=-1))
    found = resistance_matrix(kernel, range(120))
    for own in np.split(np.arange(120), 3):
        block = kernel[np.ix_(own, own)]
        inverse = np.linalg.pinv(np.diag(block.sum(axis=1)) - block, hermitian=True, rcond=1e-12)
        wanted = np.add.outer(inverse.diagonal(), inverse.diagonal()) - 2 * inverse
        np.testing.assert_allclose(found[np.ix_(own, own)], wanted, rtol=1e-7, atol=1e-12)
    assert found[0, 40] == pytest.approx(1 / kernel[:40, 40:80].sum(), rel=1e-7)
    assert electrical_flow(kernel, {0: 1, 40: -1}).energy == pytest.approx(found[0, 40], rel=1e-7)
    assert np.ptp(ohmflow.LaplacianSolver(kernel).solve({0: 1, 1: -1})) == pytest.approx(found[0, 1], rel=1e-7)
    sketch = ohmflow.edge_resistances(graph := Graph.from_scipy(kernel, values="conductance"))
    np.testing.assert_allclose(sketch, found[graph.tails, graph.heads], rtol=0.3)


@pytest.mark.skipif(not LANDSCAPE.exists(), reason="needs the shared data")
def test_circuitscapes_landscape():
    data = np.load(LANDSCAPE)
    cells, ids = (
        data["resistance"].ravel().astype(float),
        np.arange(data["resistance"].size).reshape(data["resistance"].shape),
    )
    tails, heads = np.r_[ids[:-1].ravel(), ids[:, :-1].ravel()], np.r_[ids[1:].ravel(), ids[:, 1:].ravel()]
    tails, heads = (ends[(cells[tails] > 0) & (cells[heads] > 0)] for ends in (tails, heads))
    graph = Graph(tails, heads, conductance=2 / (cells[tails] + cells[heads]), n=ids.size)
    points = [ids[len(ids) - 1 - int(y), int(x)] for _, x, y in data["pair_id_x_y"]]
    assert effective_resistance(graph, *points) == pytest.approx(399.38407, abs=1e-5)
    assert resistance_matrix(graph, points * 2)[0, 1] == pytest.approx(399.38407, abs=1e-5)


def test_voltage_divider_beside_a_load():
    """12 V across 0.1 ohm, and across two resistors of 10 megohm in series."""
    circuit = Graph([0, 0, 1], [2, 1, 2], conductance=[10, 1e-7, 1e-7], directed=False)
    assert electrical_flow(circuit, fixed={0: 12, 2: 0}).potentials[1] == pytest.approx(6)


@pytest.mark.parametrize("decades", [6, 11, 30, 200])
def test_every_held_potential_is_right_however_weakly_its_vertex_is_joined(decades):
    for rng in generators(150):
        n = int(rng.integers(3, 9))
        ends = np.c_[[np.arange(1, n), rng.integers(np.arange(1, n))], rng.integers(n, size=(2, n))]
        conductance = 10.0 ** (-decades * rng.choice([0, 0, 1, rng.random()], ends.shape[1])) * rng.uniform(1, 2)
        fixed = {0: 12, 1: -3, int(rng.integers(1, n)): 0}
        wanted = exact.held_potentials(n, zip(*ends, map(Fraction, conductance), strict=True), fixed)
        found = electrical_flow(Graph(*ends, conductance=conductance, directed=False), fixed=fixed)
        assert found.potentials == pytest.approx(wanted, abs=15e-8)


@pytest.mark.parametrize("weak", [1e-6, 1e-11, 1e-40])
@pytest.mark.parametrize("shape", ["mesh", "expander"])
def test_a_weakly_joined_cluster_beside_a_large_circuit_divides_its_voltage(shape, weak):
    rng, n = np.random.default_rng(0), 10_000
    mesh = grid(100)
    ends = np.array([mesh.tails, mesh.heads])
    ends = np.c_[ends, rng.integers(n, size=(2, 3 * n))] if shape == "expander" else ends
    links = [[0, n + 7], [n + 3, n - 1]]
    conductance = np.r_[np.ones(2 * ends.shape[1]), weak, 2 * weak]
    circuit = Graph(*np.c_[ends, ends + n, links], conductance=conductance, directed=False)
    assert electrical_flow(circuit, fixed={0: 12, n - 1: 0}).potentials[n + 3] == pytest.approx(
        4, abs=1e-4 if weak > 1e-9 else 12e-8
    )


LAKE = np.array([[1, 2, 1], [4, np.nan, 1]])


@pytest.mark.parametrize("dtype", [float, np.float32, object, "Int64", "Float64"])
def test_a_frame_with_a_gap_is_a_raster(dtype):
    land = Graph.from_raster(pd.DataFrame(LAKE).astype(dtype))
    assert land.conductance.tolist() == Graph.from_raster(LAKE).conductance.tolist()


@pytest.mark.parametrize("nodata", [np.finfo(np.float32).max, 3.402823e38, np.finfo(float).max])
def test_the_largest_float_is_not_taken_for_land_in_silence(nodata):
    with pytest.warns(ohmflow.OhmflowWarning, match="stands for nodata"):
        Graph.from_raster(np.array([1, nodata, np.nan, np.inf], type(nodata)))
    Graph.from_raster([1, 1e38, 1e300, np.inf])


def test_a_gap_in_the_supply_is_forgiven_only_on_nodata():
    land = Graph.from_raster(LAKE)
    roads = Graph.from_grid(LAKE.shape, mask=LAKE > 0, cost=1)
    supply = np.array([[1, 0, 0], [0, np.nan, -1]])
    plain = np.nan_to_num(supply)
    for form in (supply, supply.ravel(), np.ma.masked_invalid(supply), pd.DataFrame(supply).convert_dtypes()):
        assert electrical_flow(land, form).energy == pytest.approx(electrical_flow(land, plain).energy)
        assert ohmflow.min_cost_flow(roads, form).cost == 3
    solver = ohmflow.LaplacianSolver(land)
    assert solver.solve(np.dstack([plain, supply]))[..., 1] == pytest.approx(solver.solve(plain))
    with pytest.raises(InputError, match=r"supply\[0, 1\] is NaN"):
        electrical_flow(land, supply[::-1])


def test_a_supply_on_nodata_is_named():
    land = Graph.from_raster(LAKE)
    for solve in (lambda supply: electrical_flow(land, supply), ohmflow.LaplacianSolver(land).solve):
        with pytest.raises(InfeasibleError, match=r"on nodata, at cell \(1, 1\)"):
            solve({(0, 0): 1, (1, 1): -1})
        with pytest.raises(InfeasibleError) as caught:
            solve({(0, 0): 1})
        assert "nodata" not in str(caught.value)


def test_places_that_cannot_be_coordinates_or_ids_are_flat_indices():
    land = Graph.from_grid((2, 3))
    rows = np.arange(6).reshape(2, 3)
    for places in (tuple(rows), rows.tolist()):
        assert resistance_matrix(land, places)[0, 1] == pytest.approx(1 / 3)
    assert resistance_matrix(land, rows.ravel()).shape == (6, 6)
