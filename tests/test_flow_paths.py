"""A maximum flow goes from the sources to the sinks and nowhere else, whichever engine finds it."""

import networkx as nx
import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

import ohmflow
from ohmflow import Graph, maximum_flow, minimum_cut


def has_cycle(tails, heads, flow):
    tails, heads, flow = (np.asarray(column) for column in (tails, heads, flow))
    ends = np.where(flow > 0, [tails, heads], [heads, tails])[:, flow != 0]
    n = ends.max(initial=0) + 1
    parts = csgraph.connected_components(csr_array((np.ones(ends.shape[1]), ends), (n, n)), connection="strong")[0]
    return parts < n or (ends[0] == ends[1]).any()


def streets(side):
    grid = Graph.from_grid((side, side))
    return grid.tails, grid.heads


def test_the_search_for_cycles_finds_one():
    assert has_cycle([0, 1, 0], [1, 2, 2], [1, 1, -1]) and not has_cycle([0, 1, 0], [1, 2, 2], [1, 1, 1])


def test_a_flow_of_value_zero_moves_nothing():
    result = maximum_flow(Graph([1, 2, 1, 1], [3, 3, 0, 2], capacity=[2, 1, 4, 2], n=5, directed=False), 0, 4)
    assert (result.value, result.flow.tolist()) == (0, [0, 0, 0, 0])


@pytest.mark.parametrize(("method", "side"), [("auto", 20), ("electrical", 20), ("madry", 3), ("madry-basic", 3)])
@pytest.mark.parametrize("vertex_capacity", [None, 1])
def test_the_flow_is_the_sum_of_its_paths(method, side, vertex_capacity):
    graph = Graph(*streets(side), directed=False)
    result = maximum_flow(graph, side + 1, 0, method=method, vertex_capacity=vertex_capacity)
    assert abs(result.flow).sum() == sum(len(arcs) * amount for arcs, amount in result.paths(arcs=True)) > 0


def test_the_scipy_stand_in_does_not_flood_the_map():
    tails, heads = streets(20)
    both = csr_array((np.ones(2 * len(tails), np.int32), (np.r_[tails, heads], np.r_[heads, tails])))
    flow = ohmflow.csgraph.maximum_flow(both, 21, 0).flow.tocoo()
    assert not has_cycle(flow.row, flow.col, flow.data)


def test_the_networkx_backend_does_not_flood_the_map():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    nx.set_edge_attributes(graph, 1, "capacity")
    flow = nx.maximum_flow(graph, 21, 0, backend="ohmflow")[1]
    assert not has_cycle(*zip(*((u, v, amount) for u in flow for v, amount in flow[u].items()), strict=True))


@pytest.mark.parametrize("side", [30, 200])
@pytest.mark.parametrize("capacity", [1, 0.1, 10**17])
@pytest.mark.parametrize("more_sources", [[], [1]])
def test_routes_between_near_junctions_stay_near(side, capacity, more_sources):
    graph, middle = Graph(*streets(side), capacity=capacity, directed=False), side * (side + 1) // 2
    result = maximum_flow(graph, [middle - 1, *(middle - 1 + side * step for step in more_sources)], middle + 1)
    assert result.value == pytest.approx(4 * capacity)
    assert np.count_nonzero(result.flow) <= 3 * 20  # 20 edges are enough.


def tied(n, tails, heads, capacity, pulls):
    """Each vertex is tied to the source `n` by a positive pull, and to the sink `n + 1` by a negative one."""
    own = np.flatnonzero(pulls)
    ends = np.where(pulls[own] > 0, [np.full_like(own, n), own], [own, np.full_like(own, n + 1)])
    return np.r_[tails, ends[0]], np.r_[heads, ends[1]], np.r_[capacity, abs(pulls[own])], n, n + 1


def network(kind, rng):
    side = int(rng.choice([8, 50, 135]))
    n, (tails, heads) = side * side, streets(side)
    tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    # Some streets run one way, and some have two lanes.
    kept = np.repeat(np.arange(len(tails)), rng.choice(3, len(tails), p=[0.05, 0.9, 0.05]))
    tails, heads, column = tails[kept], heads[kept], np.arange(n) % side
    capacity, across = rng.integers(0, 30, len(tails)), 99 * ((column == 0) * 1 - (column == side - 1))
    if kind == "pair":
        return tails, heads, capacity, *rng.choice(n, 2, replace=False)
    if kind == "unit":
        return tied(n, tails, heads, np.ones_like(capacity), across)
    if kind == "random":
        return tied(n, *rng.integers(n, size=(2, len(tails))), capacity, rng.integers(-40, 41, n))
    pulls = {
        "across": across,
        "image": rng.integers(-40, 41, n),
        "closure": np.where(rng.random(n) < 0.1, rng.integers(1, 200, n), -rng.integers(1, 90, n)),
        "far closure": np.where(column < side // 4, 30, np.where(column < side // 2, -1, -500)),
    }
    return tied(n, tails, heads, capacity, pulls[kind])


def test_no_engine_leaves_a_cycle_and_all_find_the_same_cuts():
    kinds, engines = ["pair", "unit", "random", "across", "image", "closure", "far closure"], set()
    turned_engines = set()
    for seed in range(84):
        rng = np.random.default_rng(seed)
        tails, heads, whole, source, sink = network(kinds[seed % len(kinds)], rng)
        directed, unit = seed % 3 > 0, [1, 0.125, 2**40, 2**53][seed % 4]
        graph = Graph(tails, heads, capacity=whole * unit, directed=directed)
        matrix = csr_array((whole.astype(np.int32), (tails, heads)), (graph.n, graph.n))
        matrix = matrix if directed else matrix + matrix.T
        known = csgraph.maximum_flow(matrix, source, sink)
        room = (matrix - known.flow) > 0
        near, far = (
            np.isin(np.arange(graph.n), csgraph.breadth_first_order(ways, end, return_predecessors=False))
            for ways, end in [(room, source), (room.T.tocsr(), sink)]
        )
        starts = [{}, {"initial_flow": graph.capacity}, *[{"method": "electrical"}] * (graph.m < 1000)]
        for options in starts:
            result = maximum_flow(graph, source, sink, **options)
            assert result.value == int(known.flow_value) * unit and (result.source_side == near).all(), seed
            assert not has_cycle(tails, heads, result.flow), seed
            assert (minimum_cut(graph, source, sink, side="largest", **options).source_side == ~far).all(), seed
            engines.add(result.stats.engine)
        turned = Graph(heads, tails, capacity=graph.capacity, directed=directed)
        result = maximum_flow(turned, sink, source)
        assert (result.source_side == far).all() and not has_cycle(heads, tails, result.flow), seed
        assert (minimum_cut(turned, sink, source, side="largest").source_side == ~near).all(), seed
        turned_engines.add(result.stats.engine)
    assert engines == {"local search", "forward pseudoflow", "forests", "push-relabel", "pseudoflow", "long steps"}
    assert "forward pseudoflow" in turned_engines


@pytest.mark.parametrize("vertex_capacity", [None, 2])
def test_a_cut_starts_from_a_flow_or_an_earlier_result(vertex_capacity):
    graph, options = Graph([0, 0, 1, 2], [1, 2, 2, 3], capacity=[3, 1, 3, 5]), {"vertex_capacity": vertex_capacity}
    earlier = maximum_flow(graph, 0, 3, **options)
    for start in (earlier, earlier.flow, [9, -1, 0.5, 0]):
        cut = minimum_cut(graph, 0, 3, initial_flow=start, **options)
        assert (cut.value, cut.source_side.tolist()) == (vertex_capacity or 4, earlier.source_side.tolist())
    with pytest.raises(ohmflow.InputError, match="initial_flow"):
        minimum_cut(graph, 0, 3, initial_flow=[1, 2], **options)
