"""`Graph.from_grid` and `graph_cut`, against listed arcs and against trying every cut."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import ohmflow
from ohmflow import UNBOUNDED, Graph, InputError, graph_cut
from support import all_methods, arcs, crossing, fast_methods, generators, random_ends


def random_grid(rng, shape, draw):
    count = rng.integers(5)
    offsets = [offset for offset in rng.integers(-2, 3, size=(count, len(shape))).tolist() if any(offset)]
    mask = rng.random(shape) < 0.8 if rng.random() < 0.3 else None
    layers = [draw(shape if rng.random() < 0.8 else ()) for _ in offsets]
    return {"offsets": offsets, "mask": mask, "capacity": layers, "directed": bool(rng.integers(2))}


def listed(shape, offsets, mask, capacity, directed):
    found = []
    for offset, layer in zip(offsets, capacity, strict=True):
        for cell in np.ndindex(shape):
            head = tuple(np.add(cell, offset))
            if all(0 <= at < side for at, side in zip(head, shape, strict=True)) and (
                mask is None or mask[cell] & mask[head]
            ):
                found.append(
                    (
                        *(np.ravel_multi_index(end, shape) for end in (cell, head)),
                        np.broadcast_to(layer, shape)[cell].item(),
                    )
                )
    return found


def exact(values):
    return np.array([np.inf if x in (np.inf, UNBOUNDED) else Fraction(x) for x in np.ravel(values).tolist()], object)


def every_cut(graph, source, sink):
    sides = np.array(list(product([False, True], repeat=graph.n)), bool)
    capacity, source, sink = exact(graph.capacity), exact(source), exact(sink)
    return sides, np.array([sum([*capacity[crossing(graph, s)], *source[~s], *sink[s]]) for s in sides], object)


DRAWS = {
    "small": lambda rng, shape: rng.integers(4, size=shape),
    "int32": lambda rng, shape: rng.integers(2**31, size=shape, dtype=np.int32),
    "huge": lambda rng, shape: 2**62 + rng.integers(4, size=shape),
    "unbounded": lambda rng, shape: np.where(rng.random(shape) < 0.15, UNBOUNDED, rng.integers(9, size=shape)),
    "float32": lambda rng, shape: np.float32(rng.random(shape)),
    "infinite": lambda rng, shape: np.where(rng.random(shape) < 0.15, np.inf, rng.random(shape)),
    "wide": lambda rng, shape: 10.0 ** rng.uniform(-40, 40, shape),
    "tiny": lambda rng, shape: 1e-305 * rng.random(shape),
}


@pytest.mark.parametrize("kind", DRAWS)
@fast_methods
def test_a_grid_has_its_listed_arcs_and_the_least_of_all_cuts(kind, method):
    for rng in generators(40):
        shape = [(7,), (2, 4), (3, 2), (2, 2, 2), (1, 5), (1,)][rng.integers(6)]
        given = random_grid(rng, shape, lambda shape, rng=rng: DRAWS[kind](rng, shape))
        graph, source, sink = Graph.from_grid(shape, **given), DRAWS[kind](rng, shape), DRAWS[kind](rng, shape)
        assert graph.m == len(listed(shape, **given))
        assert arcs(graph) == listed(shape, **given)
        sides, values = every_cut(graph, source, sink)
        if min(values) == np.inf:
            with pytest.raises(ohmflow.UnboundedError, match="every cut is unbounded"):
                graph_cut(graph, source, sink, method=method)
            continue
        for side, pick in [("smallest", np.all), ("largest", np.any)]:
            cut = graph_cut(graph, source, sink, side=side, method=method)
            assert cut.source_side.shape == shape
            if source.dtype.kind == "i":
                assert (cut.value, type(cut.value)) == (min(values), int)
                assert (cut.source_side.ravel() == pick(sides[values == min(values)], axis=0)).all()
            else:
                own = values[(sides == cut.source_side.ravel()).all(axis=1)][0]
                assert [cut.value, float(own)] == pytest.approx([float(min(values))] * 2, rel=1e-12, abs=0)


@all_methods
def test_any_graph_takes_ties_of_either_sign(method):
    for rng in generators(15):
        n, tails, heads = random_ends(rng, 6, 8)
        graph = Graph(tails, heads, capacity=rng.integers(3, size=len(tails)), n=n, directed=bool(rng.integers(2)))
        source, sink = rng.integers(-2, 3, size=(2, n))
        cut = graph_cut(graph, source, sink, method=method)
        assert cut.value == min(every_cut(graph, source, sink)[1])
        assert cut.stats.method == method.replace("auto", "combinatorial")
        paid = source[~cut.source_side].sum() + sink[cut.source_side].sum()
        assert cut.value == paid + sum(capacity for *_, capacity in cut.edges())


@pytest.mark.parametrize("threads", [1, 2, 3, 5])
@pytest.mark.parametrize("seeded", [False, True])
def test_slabs_and_warm_starts_give_the_cut_of_the_listed_graph(threads, seeded):
    for rng in generators(6):
        shape = [(190, 170), (40, 25, 30), (30_000,), (900, 40)][rng.integers(4)]
        given = random_grid(rng, shape, lambda shape, rng=rng: rng.integers(20, size=shape))
        source, sink = rng.integers(30, size=(2, *shape)) * (50 * (rng.random((2, *shape)) < 0.002) if seeded else 1)
        cut = None
        for unit in (1, 1, 0.125, 64.0):
            given["capacity"] = [np.where(rng.random(shape) < 0.01, 3, layer) for layer in given["capacity"]]
            grid = Graph.from_grid(shape, **given | {"capacity": [unit * layer for layer in given["capacity"]]})
            cut = graph_cut(grid, unit * source, unit * sink, initial=cut, threads=threads)
            plain = Graph(grid.tails, grid.heads, capacity=grid.capacity, n=grid.n, directed=grid.directed)
            expected = graph_cut(plain, unit * source, unit * sink)
            assert cut.value == expected.value == graph_cut(plain, unit * source, unit * sink, initial=expected).value
            assert (cut.source_side == expected.source_side).all()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("side", ["smallest", "largest"])
def test_smooth_regions_and_far_seeds_give_the_cut_of_the_listed_graph(threads, side):
    rows, cols = np.indices((300, 120))
    for rng in generators(4):
        grid = Graph.from_grid(rows.shape, capacity=list(rng.integers(1, 60, size=(2, *rows.shape))))
        plain = Graph(grid.tails, grid.heads, capacity=grid.capacity, n=grid.n, directed=False)
        waves = np.rint(6 * np.sin(rows / rng.uniform(3, 9)) * np.cos(cols / rng.uniform(3, 9))).astype(int)
        for pull in (2 * waves + 1, 10_000 * ((rows < 2).astype(int) - (rows + cols > 400))):
            cut, expected = (graph_cut(graph, pull, 0, side=side, threads=threads) for graph in (grid, plain))
            assert (cut.value, cut.stats.engine) == (expected.value, "grid forests")
            assert (cut.source_side == expected.source_side).all()


@pytest.mark.parametrize("shape", [(20_000,), (2500, 8), (200, 200)])
def test_a_ramp_that_is_smoothed_hard_leaves_the_forests(shape):
    ramp = np.arange(np.prod(shape)).reshape(shape)
    cut = graph_cut(Graph.from_grid(shape, capacity=10**9), ramp, ramp.size // 2)
    assert cut.value == ramp.sum() and not cut.source_side.any()
    assert cut.stats.engine != "grid forests"


def test_a_wide_neighbourhood_is_cut_too():
    offsets = [offset for offset in product(range(-3, 4), repeat=2) if offset > (0, 0)]
    tone = np.random.default_rng(0).integers(-40, 41, size=(12, 13))
    grid = Graph.from_grid(tone.shape, offsets=offsets)
    assert graph_cut(grid, tone, 0).value == graph_cut(grid, tone, 0, method="electrical").value


def test_other_functions_take_a_grid_and_arguments_of_its_shape():
    left, right = np.zeros((2, 3, 4), bool)
    left[:, 0] = right[:, -1] = True
    grid = Graph.from_grid((3, 4), capacity=[1, 5], cost=2, conductance=np.full((3, 4), 0.5))
    assert ohmflow.maximum_flow(grid, left, right).value == 15
    assert ohmflow.minimum_cut(grid, left, right, vertex_capacity=np.full((3, 4), 2)).value == 6
    assert ohmflow.min_cost_flow(grid, 1 * left, demand=1 * right).cost == 18
    assert ohmflow.electrical_flow(grid, 1.0 * left - right).energy == pytest.approx(18)
    assert ohmflow.resistance_matrix(grid, [left, right])[0, 1] == pytest.approx(2)
    assert ohmflow.global_minimum_cut(grid).value == 4


def test_a_grid_and_its_cut_pickle_and_keep_their_own_copies():
    weights, mask = np.arange(6, dtype=np.float32).reshape(2, 3), [[1, 1, 1], [1, 0, 1]]
    weights[1, 1] = np.nan
    grid = Graph.from_grid((2, 3), capacity=[weights, weights.T.copy().T], mask=mask)
    weights[:] = 0
    cut = pickle.loads(pickle.dumps(graph_cut(grid, {2: 9}, {0: 9, 5: 9})))
    assert (cut.value, list(cut.edges()), cut.source_side.shape) == (2.0, [(2, 5, 2.0), (0, 1, 0.0)], (2, 3))
    assert repr(cut.graph) == "<Graph: a grid of 2 by 3 cells, 4 undirected edges>"
    assert graph_cut(cut.graph, {2: 9}, {0: 9, 5: 1}, initial=cut).value == 1


def test_a_grid_may_be_empty():
    assert graph_cut(Graph.from_grid((0, 3)), np.zeros((0, 3)), 0).source_side.shape == (0, 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Graph.from_grid(()), "shape is empty"),
        (lambda: Graph.from_grid((3, -1)), r"shape\[1\]"),
        (lambda: Graph.from_grid((3, 2.5)), r"shape\[1\]"),
        (lambda: Graph.from_grid((2**20, 2**20)), "shape .* more cells"),
        (lambda: Graph.from_grid((3, 3), offsets=[(0, 1), (1,)]), r"offsets\[1\] is \[1\]"),
        (lambda: Graph.from_grid((3, 3), offsets=(0, 1)), r"offsets\[0\] is 0"),
        (lambda: Graph.from_grid((3, 3), offsets=[(0, 0)]), r"offsets\[0\].*itself"),
        (lambda: Graph.from_grid((3, 3), offsets=[(0, 0.5)]), r"offsets\[0\]"),
        (lambda: Graph.from_grid((3, 2), mask=np.ones((2, 3), bool)), r"mask has shape \(2, 3\)"),
        (lambda: Graph.from_grid((1, 2), mask=[[0.5, 1]]), "mask must be true or false"),
        (lambda: Graph.from_grid((3, 3), capacity=[1, 2, 3]), "capacity has 3 entries"),
        (lambda: Graph.from_grid((3, 3), cost=[1, np.ones((3, 2))]), r"cost\[1\] has shape \(3, 2\)"),
        (lambda: Graph.from_grid((2, 2), capacity=[1, [[1, 1], [-1, 1]]]), r"capacity\[1\]\[1, 0\] is -1"),
        (lambda: Graph.from_grid((2, 2), conductance=np.nan), r"conductance\[0\]\[0, 0\] is NaN"),
        (lambda: graph_cut(Graph.from_grid((2, 3)), np.ones((3, 2)), 0), r"source_capacity has shape \(3, 2\)"),
        (lambda: graph_cut(Graph.from_grid((1, 2)), 0, [[0, np.nan]]), r"sink_capacity\[0, 1\] is NaN"),
        (lambda: graph_cut(Graph([0], [1]), [1, 2, 3], 0), "source_capacity has 3 entries"),
        (lambda: graph_cut(Graph.from_grid(3), 1, 0, initial=graph_cut(Graph.from_grid(4), 1, 0)), "initial"),
        (lambda: ohmflow.minimum_cut(Graph.from_grid((2, 3)), np.ones((3, 2), bool), 0), "source has shape"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_masked_cell_may_have_nan_for_its_ties():
    image = np.array([[5, np.nan], [-1, -2]])
    cells = ohmflow.Graph.from_grid(image.shape, mask=~np.isnan(image), capacity=2)
    assert ohmflow.graph_cut(cells, image, 0).value == -1
    with pytest.raises(ohmflow.InputError, match="NaN"):
        ohmflow.graph_cut(cells, image.T, 0)


def test_a_cell_is_named_by_a_tuple_and_a_set_by_any_mask():
    cells, corner = Graph.from_grid((4, 6)), np.zeros((4, 6), np.uint8)
    corner[0, :2] = 255
    assert cells.index((2, 3)) == 15 and cells.index([(0, 1), 7]).tolist() == [1, 7]
    assert cells.index(corner).tolist() == cells.index(corner > 0).tolist() == [0, 1]
    assert ohmflow.maximum_flow(cells, (1, 1), (2, 4)).value == 4
    assert ohmflow.resistance_matrix(cells, [(1, 1), (2, 4)])[0, 1] == pytest.approx(
        ohmflow.effective_resistance(cells, 7, 16)
    )
    assert ohmflow.electrical_flow(cells, fixed={(0, 0): 3, (3, 5): 1}).potentials[[0, 23]].tolist() == [3, 1]
    for cell in [(4, 0), (1, 2, 3), (0.5, 1)]:
        with pytest.raises(ohmflow.InputError, match="no cell"):
            cells.index(cell)
    with pytest.raises(ohmflow.InputError, match="resistance_matrix"):
        ohmflow.effective_resistance(cells, corner, corner[::-1])


def test_a_masked_raster_is_ordinary():
    raster = np.ma.masked_equal([[2, 3], [4, -9999]], -9999)
    cells = Graph.from_grid((2, 2), mask=~raster.mask, capacity=raster, cost=raster, conductance=[raster, raster])
    assert cells.capacity.tolist() == cells.cost.tolist() == cells.conductance.tolist() == [2, 2]
    assert ohmflow.graph_cut(cells, raster, 9).value == 9


def test_a_big_m_elsewhere_does_not_move_a_free_cell():
    """The last cell has no arc, and is tied only to the source."""
    grid = Graph.from_grid(3, capacity=[np.array([1e18, 0, 0])])
    assert graph_cut(grid, [1e18, 0, 0.5], [0, 1e18, 0]).source_side.tolist() == [False, False, True]


def test_methods_give_one_side_for_gaussian_weights():
    image = np.array([0.0, 30, 130, 130, 230])
    weights = np.exp(-(np.diff(image, append=0) ** 2) / (2 * 10.0**2))
    weights[3] = 0
    grid, source, sink = Graph.from_grid(5, capacity=[weights]), [0, np.inf, 0, 0, 0], [np.inf, 0, 0, 0, 0]
    sides = [graph_cut(grid, source, sink, method=way).source_side.tolist() for way in ("auto", "electrical")]
    assert sides == [[False, True, True, True, False]] * 2


@pytest.mark.parametrize("tie", [0.0, 1e-12, 1e-300])
def test_a_warm_cut_ends_after_the_ties_have_become_weak(tie):
    grid, ends = Graph.from_grid(4, capacity=1.0), np.eye(4)[[0, 3]]
    assert graph_cut(grid, *(tie * ends), initial=graph_cut(grid, *ends), time_limit=20).value == tie


@fast_methods
def test_the_stronger_of_two_weak_weights_holds_a_cell(method):
    weights, source, sink = np.array([1, 1e-150, 1e-250, 0, 1, 0]), [9, 0, 0, 0, 9, 0], [0, 0, 0, 9, 0, 9]
    found = graph_cut(Graph.from_grid(6, capacity=[weights]), source, sink, method=method)
    assert found.source_side.tolist() == [True, True, True, False, True, False]
