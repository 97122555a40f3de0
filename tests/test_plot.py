"""What the pictures show."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

import ohmflow
from ohmflow import plot
from ohmflow.plot._canvas import RED
from support import ROOT, grid

WATERWORKS = ohmflow.read(ROOT / "examples" / "waterworks.csv").graph


def drawn(function, result, **options):
    ax = Figure().subplots()
    assert function(result, ax=ax, **options) is ax
    ax.figure.draw_without_rendering()
    return ax, {text.get_text() for text in ax.texts}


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
    volume = ohmflow.graph_cut(ohmflow.Graph.from_grid((5, 4, 3)), 9 * (np.indices((5, 4, 3))[0] == 2), 3)
    assert drawn(plot.draw, volume)[0].images[0].get_array().tolist() == [[True] * 3] * 4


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
