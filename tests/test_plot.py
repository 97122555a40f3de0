"""What the pictures show."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

import ohmflow
from ohmflow import plot
from ohmflow.plot._canvas import RED, number
from support import ROOT, grid

WATERWORKS = ohmflow.read(ROOT / "examples" / "waterworks.csv").graph


def drawn(function, result, **options):
    ax = Figure().subplots()
    assert function(result, ax=ax, **options) is ax
    ax.figure.draw_without_rendering()
    return ax, {text.get_text() for text in ax.texts}


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_flow_shows_its_labels_loads_and_cut():
    result = ohmflow.maximum_flow(WATERWORKS, "Reservoir", "Town")
    ax, texts = drawn(plot.flow, result)
    assert ax.get_title() == "Maximum flow: 130" and texts >= {*WATERWORKS.labels, "50 / 50"}
    colours = [to_hex(arrow.get_edgecolor()) for arrow in ax.patches if isinstance(arrow, FancyArrowPatch)]
    assert [arc for arc, colour in enumerate(colours) if colour == RED] == result.cut_arcs.tolist()


def test_positions_go_by_label_and_labels_stay_plain_text():
    graph = ohmflow.Graph.from_edges([("$\\bad{$", "b\x1b"), ("b\x1b", "b\x1b")], capacity=[2.5, np.inf])
    cut = ohmflow.minimum_cut(graph, "$\\bad{$", "b\x1b")
    ax, texts = drawn(plot.draw, cut, pos={"b\x1b": (3, 4), "$\\bad{$": (1, 2)})
    assert texts == {"$\\bad{$", "b\\x1b", "2.5"} and ax.collections[0].get_offsets().tolist() == [[1, 2], [3, 4]]
    for pos, message in [({}, "no place"), ([[0, 0]], "shape")]:
        with pytest.raises(ohmflow.InputError, match=message):
            drawn(plot.draw, cut, pos=pos)


@pytest.mark.filterwarnings("ignore:every conductance is 1")
def test_potentials_are_the_colours_of_the_vertices():
    supply = {"Reservoir": 50, "Town": -50}
    for result in (ohmflow.min_cost_flow(WATERWORKS, supply), ohmflow.electrical_flow(WATERWORKS, supply)):
        assert (drawn(plot.draw, result)[0].collections[0].get_array() == result.potentials).all()


def test_a_matching_has_a_heavy_line_for_each_pair():
    ax, texts = drawn(plot.draw, ohmflow.min_cost_matching([[4, 1, 3], [2, 8, 5]]))
    assert ax.get_title() == "Matching of size 2 and cost 3" and texts == {"0", "1", "2"}
    assert sorted(line.get_linewidth() for line in ax.lines) == [0.7] * 4 + [2] * 2
    assert drawn(plot.draw, ohmflow.maximum_matching(ohmflow.BipartiteGraph([], [])))[1] == set()


def test_large_graphs_get_summaries():
    graph = grid(30)
    flow = ohmflow.maximum_flow(graph, 0, 899)
    assert sum(bar.get_width() for bar in drawn(plot.draw, flow)[0].patches) == graph.m
    assert drawn(plot.draw, ohmflow.minimum_cut(graph, 0, 899))[1] == {"1", "2", "899"}
    assert drawn(plot.draw, ohmflow.maximum_matching(np.eye(100, 120)))[1] == {"100", "0", "20"}
    current = ohmflow.electrical_flow(graph, {0: 1, 899: -1})
    assert sum(bar.get_height() for bar in drawn(plot.draw, current)[0].patches) == graph.n
    placed, _ = drawn(plot.draw, flow, pos=np.indices((30, 30)).reshape(2, -1).T ** 1.1)
    assert len(placed.collections[0].get_segments()) == graph.m


@pytest.mark.parametrize("method", ["electrical", "madry"])
def test_convergence_follows_the_trace(method):
    result = ohmflow.maximum_flow(grid(3), 0, 8, method=method, trace=True)
    assert list(drawn(plot.convergence, result)[0].lines[0].get_ydata()) == [step["gap"] for step in result.stats.trace]
    with pytest.raises(ohmflow.InputError, match="trace=True"):
        drawn(plot.convergence, ohmflow.maximum_flow(grid(3), 0, 8, method=method))


def test_a_raster_is_an_image_whether_it_is_a_grid_or_placed():
    mask = np.arange(600).reshape(20, 30) != 47
    cells = ohmflow.Graph.from_grid(mask.shape, mask=mask)
    current = ohmflow.electrical_flow(cells, {0: 1, 599: -1})
    for function, values in [(plot.potentials, current.potentials), (plot.currents, current.vertex_current)]:
        image = drawn(function, current)[0].images[0].get_array()
        assert (image.mask == ~mask).all() and (image.compressed() == values[mask.ravel()]).all()
    cut = ohmflow.graph_cut(cells, np.indices(mask.shape)[1] - 9.5, 0)
    assert (drawn(plot.draw, cut)[0].images[0].get_array() == cut.source_side).all()
    listed = ohmflow.electrical_flow(grid(30), {0: 1, 899: -1})
    image = drawn(plot.draw, listed, pos=np.indices((30, 30)).reshape(2, -1).T / 7)[0].images[0].get_array()
    assert (image == listed.potentials.reshape(30, 30).T).all()


def test_a_plan_is_drawn_where_its_masses_lie():
    ax, _ = drawn(plot.draw, ohmflow.transport(None, None, ohmflow.Distances([[0, 0], [4, 0]], [[4, 1], [0, 3]])))
    assert [line.tolist() for line in ax.collections[0].get_segments()] == [[[0, 0], [0, 3]], [[4, 0], [4, 1]]]
    ax, _ = drawn(
        plot.draw, ohmflow.transport([[1, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 0, 1]], ohmflow.Distances.on_grid((2, 3)))
    )
    assert (ax.collections[-1].U.tolist(), ax.collections[-1].V.tolist()) == ([2], [1])
    assert drawn(plot.draw, ohmflow.transport([30, 10], [25, 15], [[1, 4], [5, 2]]))[1] == {"25", "5", "10"}
    assert drawn(plot.draw, ohmflow.transport([], [], np.zeros((0, 0))))[1] == set()


def test_a_large_matching_shows_its_costs_or_its_bottleneck():
    ax, _ = drawn(plot.draw, ohmflow.min_cost_matching(np.full((90, 100), 1e18)))
    assert sum(bar.get_height() for bar in ax.patches) == 90 and "90 of 100 columns" in ax.get_title()
    wishes = ohmflow.BipartiteGraph(np.arange(100), np.maximum(np.arange(100), 9))
    assert "10 rows can use only 1 column" in drawn(plot.draw, ohmflow.maximum_matching(wishes))[0].get_title()


@pytest.mark.parametrize("solve", [ohmflow.minimum_cut, ohmflow.maximum_flow])
def test_the_vertices_of_a_cut_are_marked(solve):
    graph = ohmflow.Graph([0, 0, 1, 2, 3], [1, 2, 3, 3, 4], capacity=9)
    ax, _ = drawn(plot.flow, solve(graph, 0, 4, vertex_capacity=1))
    assert [to_hex(fill) == RED for fill in ax.collections[0].get_facecolors()] == [False, False, False, True, False]
    assert "cut vertex" in keys(ax) and "cut" not in keys(ax)
    cells = ohmflow.Graph.from_grid((30, 30), capacity=9)
    ax, _ = drawn(plot.flow, solve(cells, (0, 29), (20, 5), vertex_capacity=1))
    assert ax.collections[0].get_offsets().tolist() == [[28, 0], [29, 1]]
    assert keys(ax) == ["cut vertex", "source side", "sink side"]
    large = solve(ohmflow.Graph(cells.tails, cells.heads, capacity=9), 0, 899, vertex_capacity=1)
    ax, texts = drawn(plot.flow, large)
    assert "takes 2 vertices" in ax.get_title() or texts == {"1", "0", "2", "897"}
    pos = np.random.default_rng(0).random((900, 2))
    assert (drawn(plot.flow, large, pos=pos)[0].collections[-1].get_offsets() == pos[large.cut_vertices]).all()


def test_a_legend_lists_only_what_is_drawn():
    assert keys(drawn(plot.draw, ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1))[0]) == [
        "cut",
        "source side",
        "sink side",
    ]
    assert keys(drawn(plot.draw, ohmflow.min_cost_flow(ohmflow.Graph([0], [1]), [1, -1]))[0]) == ["flow"]
    assert keys(drawn(plot.draw, ohmflow.graph_cut(ohmflow.Graph.from_grid((3, 3)), 0, 1))[0]) == ["sink side"]


@pytest.mark.parametrize("axis", range(3))
def test_a_volume_is_sliced_where_something_happens(axis):
    volume = ohmflow.Graph.from_grid((12, 12, 12))
    caption = "slice [{}, {}, {}]".format(*np.roll(["1", ":", ":"], axis))
    gains = np.full((12, 12, 12), -9)
    np.moveaxis(gains, axis, 0)[1, 2:7, 3:8] = 9
    for sign in (1, -1):
        ax, _ = drawn(plot.draw, ohmflow.graph_cut(volume, sign * gains, 0))
        assert ax.get_xlabel() == caption and (ax.images[0].get_array() == (sign * gains.take(1, axis) > 0)).all()
    supply = {tuple(np.roll([1, 2, 2], axis)): 1, tuple(np.roll([1, 9, 9], axis)): -1}
    for function in (plot.potentials, plot.currents):
        assert drawn(function, ohmflow.electrical_flow(volume, supply))[0].get_xlabel() == caption
    # A slice that lies along a flat border would be of one colour.
    depth = np.indices(gains.shape)[axis]
    between_plates = ohmflow.electrical_flow(volume, fixed=np.where(depth % 11, np.nan, depth))
    for result in (ohmflow.graph_cut(volume, 9 * (3.5 - depth), 0), between_plates):
        assert np.ptp(drawn(plot.draw, result)[0].images[0].get_array()) >= 1


@pytest.mark.parametrize("shape", [(4, 6, 1), (4, 1, 6), (1, 4, 6, 1), (24, 1, 1), (1, 1, 24)])
def test_axes_of_length_one_are_left_out(shape):
    gains = np.random.default_rng(0).choice([-9, 9], shape)
    ax, _ = drawn(plot.draw, ohmflow.graph_cut(ohmflow.Graph.from_grid(shape), gains, 0))
    assert not ax.get_xlabel() and np.array_equal(ax.images[0].get_array().squeeze(), gains.squeeze() > 0)


def test_positions_may_be_a_frame():
    def places(ends, pos):
        flow = ohmflow.maximum_flow(ohmflow.Graph.from_edges([ends[:2], ends[1:]], capacity=1), ends[0], ends[2])
        points = drawn(plot.flow, flow, pos=pos)[0].collections[0].get_offsets().tolist()
        return [points[list(flow.graph.labels).index(end)] for end in ends]

    frame = pd.DataFrame({"x": [5, 3, 1, 7], "y": [6, 4, 2, 8]}, index=list("cbaz"))
    columns = {"name": list("cbaz"), **frame.to_dict("list")}
    for pos in (frame, frame.T, pd.DataFrame(columns), pl.DataFrame(columns)):
        assert places(tuple("abc"), pos) == [[1, 2], [3, 4], [5, 6]]
    assert places((2, 1, 0), frame.reset_index(drop=True)) == [[1, 2], [3, 4], [5, 6]]
    with pytest.raises(ohmflow.InputError, match="no place for vertex 'b'"):
        places(tuple("abc"), frame.drop("b"))


def test_names_and_arrows_outlast_many_unused_arcs():
    lanes = [(f"plant {plant}", f"shop {shop}") for plant in range(8) for shop in range(10)]
    graph = ohmflow.Graph.from_edges(lanes, cost=np.random.default_rng(0).uniform(5, 40, 80))
    plan = ohmflow.min_cost_flow(graph, {name: 125 if "plant" in name else -100 for name in graph.labels})
    ax, texts = drawn(plot.draw, plan)
    assert texts == {*graph.labels, *map(number, plan.flow[plan.flow > 0].tolist())}
    assert len(ax.patches) == np.count_nonzero(plan.flow) == 80 - len(ax.collections[0].get_segments())
    assert ax.get_title() == f"Minimum cost {plan.cost:,.0f}"


def test_an_edge_of_a_cut_points_to_the_sinks_side():
    cut = ohmflow.minimum_cut(ohmflow.Graph([1], [0], directed=False), 0, 1)
    arrow = drawn(plot.draw, cut, pos=[[0, 0], [1, 1]])[0].patches[0].get_path().vertices
    assert arrow[0, 0] < arrow[-2, 0]


def test_numbers_are_written_out():
    values = [18450.2, 9999.7, -1e6, 999.94, 0.25, 2**62 + 1, 1e20]
    assert " ".join(map(number, values)) == f"18,450 10,000 -1,000,000 999.9 0.25 {2**62 + 1:,} 1e+20"


def test_a_cheapest_flow_on_a_raster_shows_its_routes():
    def routes(graph, supply, **options):
        lines = drawn(plot.draw, ohmflow.min_cost_flow(graph, supply), **options)[0].collections[0].get_segments()
        return sorted(line.tolist() for line in lines)

    for shape, start, end in [((15, 20), (3, 5), (3, 7)), ((15, 20, 1), (3, 5, 0), (3, 7, 0))]:
        cells = ohmflow.Graph.from_grid(shape, cost=1)
        assert routes(cells, {start: 1, end: -1}) == [[[5, 3], [6, 3]], [[6, 3], [7, 3]]]
    pos = 10 * np.indices((15, 20)).reshape(2, -1).T
    assert routes(cells, {65: 1, 66: -1}, pos=pos) == [[[30, 50], [30, 60]]]


def test_a_matching_of_points_is_drawn_in_place():
    taxis = pd.DataFrame([[0, 0], [4, 0]], index=["Ann", "Bob"])
    ax, texts = drawn(plot.draw, ohmflow.min_cost_matching(ohmflow.Distances(taxis, [[4, 1], [9, 9], [0, 3]])))
    assert [line.tolist() for line in ax.collections[0].get_segments()] == [[[0, 0], [0, 3]], [[4, 0], [4, 1]]]
    assert texts == {"Ann", "Bob"}


def test_a_dense_matching_leaves_out_its_unused_pairs():
    ax, _ = drawn(plot.draw, ohmflow.min_cost_matching(np.random.default_rng(0).random((40, 50))))
    assert len(ax.lines) == 40 and keys(ax) == ["matched"]


def test_a_map_is_in_degrees():
    distances = ohmflow.Distances(np.radians([[52, 13]]), np.radians([[48, 2]]), "haversine")
    for result in (ohmflow.transport(None, None, distances), ohmflow.min_cost_matching(distances)):
        assert np.allclose(drawn(plot.draw, result)[0].collections[0].get_segments(), [[[13, 52], [2, 48]]])


def test_a_plan_on_one_channel_is_an_image():
    plan = ohmflow.transport(np.eye(6)[0], np.eye(6)[5], ohmflow.Distances.on_grid((2, 3, 1)))
    assert drawn(plot.draw, plan)[0].images[0].get_array().shape == (2, 3)
