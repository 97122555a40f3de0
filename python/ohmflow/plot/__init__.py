"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the Matplotlib axes.

A grid is drawn as an image, and a volume by the slice that shows most of the answer. Any other graph of more than
200 vertices or 1,000 arcs needs `pos`, and gets a summary chart without it.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from matplotlib.axes import Axes

from .._arrays import Array
from .._cuts import GraphCut
from .._distances import Distances
from .._electrical import ElectricalFlow
from .._errors import InputError
from .._flow import MaximumFlow, MinCostFlow, MinimumCut
from .._matching import Matching, MinCostMatching
from .._options import Stats
from .._quadratic import QuadraticCostFlow
from .._rounding import RoundedMatching
from .._transport import Transport
from . import _plans, _summaries
from ._canvas import (
    BLUE,
    GREY,
    MOST_LAID_OUT_VERTICES,
    ORANGE,
    RED,
    Canvas,
    axes,
    fits,
    legend,
    mark,
    number,
    present,
    text,
)
from ._images import raster_of

__all__ = ["convergence", "currents", "draw", "flow", "matching", "potentials", "transport"]

MOST_MATCHED_VERTICES = 80
MOST_UNUSED_EDGES = 100
_Driven: TypeAlias = MinCostFlow | QuadraticCostFlow | ElectricalFlow


def draw(result: Any, *, pos: Any = None, ax: Axes | None = None) -> Axes:
    """The picture that suits `result`.

    Args:
        result: A flow, a cut, a matching or a transport plan.
        pos: The place of each vertex: an n×2 array, or a dict or data frame by label. Even spacing makes an image.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result is of another kind.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.minimum_cut([[0, 4], [0, 0]], 0, 1)
        >>> ohmflow.plot.draw(result).get_title()
        'Minimum cut: 4'
    """
    if isinstance(result, Matching | RoundedMatching):
        return matching(result, ax=ax)
    if isinstance(result, _Driven):
        return potentials(result, pos=pos, ax=ax)
    if isinstance(result, Transport):
        return transport(result, ax=ax)
    return flow(result, pos=pos, ax=ax)


def flow(result: MaximumFlow | MinimumCut | GraphCut, *, pos: Any = None, ax: Axes | None = None) -> Axes:
    """A maximum flow with its cut, or a minimum cut. An arc is as wide as its flow, or for a cut its capacity.

    An image shows only the two sides and the cut.

    Args:
        result: What `maximum_flow`, `minimum_cut`, `global_minimum_cut` or `graph_cut` gave.
        pos: The place of each vertex: an n×2 array, or a dict or data frame by label. Even spacing makes an image.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result is of another kind.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1)
        >>> ohmflow.plot.flow(result).get_title()
        'Maximum flow: 4'
    """
    _require(result, MaximumFlow, MinimumCut, GraphCut)
    graph, ax, amounts = result.graph, axes(ax), result.flow if isinstance(result, MaximumFlow) else None
    ax.set_title(f"{'Minimum cut' if amounts is None else 'Maximum flow'}: {number(result.value)}")
    taken = getattr(result, "cut_vertices", [])
    sides = result.source_side.ravel().astype(np.int8)
    sides[taken] = 2
    if raster := raster_of(graph, pos):
        return raster.sides(sides, ax, is_outlined=not len(taken) or len(result.cut_arcs) > 0)
    if not fits(graph, pos):
        return _summaries.cut(sides, len(result.cut_arcs), ax) if amounts is None else _summaries.loads(result, ax)
    colours = np.full(graph.m, GREY) if amounts is None else np.where(amounts == 0, GREY, BLUE)
    colours[result.cut_arcs] = RED
    shown = [graph.capacity] if amounts is None else [np.abs(amounts), graph.capacity]
    canvas = Canvas(graph, pos, result.source_side.ravel(), colours, ax)
    # An undirected edge of a cut points away from the source's side.
    outward = np.where((colours == RED) & (sides[graph.tails] != 1), -1, 1)
    captioned = canvas.arcs(outward * graph.capacity if amounts is None else amounts, shown)
    fills = np.array(["white", ORANGE, RED])[sides]
    canvas.vertices(c=fills)
    if graph.n > MOST_LAID_OUT_VERTICES:
        mark(ax, canvas.points[taken])
    used = "flow / capacity" if BLUE in colours[captioned] else "flow"
    lines = {"cut": RED} if amounts is None else {used: BLUE, "unused": GREY, "cut": RED}
    dots = {"cut vertex": RED, "source side": ORANGE, "sink side": "white"}
    legend(ax, present(lines, colours), present(dots, fills))
    return ax


def potentials(
    result: MinCostFlow | QuadraticCostFlow | ElectricalFlow, *, pos: Any = None, ax: Axes | None = None
) -> Axes:
    """The potentials of a cheapest or an electrical flow, as colours, with the flow that runs down them.

    An image leaves out an electrical flow, which fills every cell: `currents` shows that.

    Args:
        result: What `min_cost_flow`, `quadratic_cost_flow` or `electrical_flow` gave.
        pos: The place of each vertex: an n×2 array, or a dict or data frame by label. Even spacing makes an image.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result is of another kind.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.electrical_flow([[0, 2], [2, 0]], [2, -2])
        >>> ohmflow.plot.potentials(result).get_title()
        'Electrical flow of energy 2'
    """
    _require(result, MinCostFlow, QuadraticCostFlow, ElectricalFlow)
    ax, cheapest = axes(ax), not isinstance(result, ElectricalFlow)
    total = result.energy if isinstance(result, ElectricalFlow) else result.cost
    ax.set_title(f"{'Minimum cost' if cheapest else 'Electrical flow of energy'} {number(total)}")
    return _with_vertex_values(result, result.potentials.ravel(), "potential", pos, ax)


def currents(result: ElectricalFlow, *, pos: Any = None, ax: Axes | None = None) -> Axes:
    """The current through each vertex, as colours. On a raster this is the map of corridors and pinch points.

    Args:
        result: What `electrical_flow` gave.
        pos: The place of each vertex: an n×2 array, or a dict or data frame by label. Even spacing makes an image.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result is of another kind.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.electrical_flow(ohmflow.Graph.from_grid((2, 2)), {0: 1, 3: -1})
        >>> ohmflow.plot.currents(result).get_title()
        'Electrical flow of energy 1'
    """
    _require(result, ElectricalFlow)
    ax = axes(ax)
    ax.set_title(f"Electrical flow of energy {number(result.energy)}")
    return _with_vertex_values(result, result.vertex_current, "current", pos, ax)


def _with_vertex_values(result: _Driven, values: Array, name: str, pos: Any, ax: Axes) -> Axes:
    graph = result.graph
    sizes = np.abs(result.flow)
    if raster := raster_of(graph, pos):
        if raster.cells.ndim > 2:
            through = np.bincount(graph.tails, sizes, graph.n) + np.bincount(graph.heads, sizes, graph.n)
            is_upstream = result.potentials.ravel() * through.sum() > result.potentials.ravel() @ through
            raster.focus([through * is_upstream, through * ~is_upstream])
        raster.shades(values, name, ax, is_skewed=name == "current")
        if not isinstance(result, ElectricalFlow):
            raster.routes(graph, sizes, ax)
        return ax
    if not fits(graph, pos):
        return _summaries.histogram(values, name, "vertices", ax)
    colours = np.where(sizes == 0, GREY, BLUE)
    canvas = Canvas(graph, pos, result.potentials.ravel(), colours, ax)
    canvas.arcs(result.flow, [sizes])
    ax.figure.colorbar(canvas.vertices(c=values, cmap="YlOrRd"), ax=ax, label=name, shrink=0.7)
    legend(ax, present({"flow": BLUE, "unused": GREY}, colours), {})
    return ax


def matching(result: Matching | RoundedMatching, *, ax: Axes | None = None) -> Axes:
    """Rows on the left and columns on the right, with the used edges, and the others if they are at most 100.

    Past 80 rows or columns it shows the costs of the pairs, or without costs how many rows compete for how few columns.
    The points of a `Distances` with two coordinates are drawn in place, with at most 3,000 of the pairs.

    Args:
        result: A matching of any kind.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result is of another kind.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.min_cost_matching([[4, 1], [2, 8]])
        >>> ohmflow.plot.matching(result).get_title()
        'Matching of size 2 and cost 3'
    """
    _require(result, Matching, RoundedMatching)
    ax = axes(ax)
    cost = f" and cost {number(result.cost)}" if hasattr(result, "cost") else ""
    ax.set_title(f"Matching of size {result.size:,}{cost}")
    if (found := getattr(result, "_used", None)) and result.size and _is_planar(found.costs):
        return _plans.between_points(found.costs, found.pairs, found.counts, "matched", ax)
    # The graph of a large matrix would take long to list.
    shape = (
        (len(result.row_potentials), len(result.col_potentials))
        if isinstance(result, MinCostMatching)
        else result.graph.shape
    )
    if max(shape) > MOST_MATCHED_VERTICES or (graph := result.graph).m > MOST_MATCHED_VERTICES**2:
        return _summaries.matched(result, shape, ax)
    heights = [np.linspace(1, 0, count + 2)[1:-1] for count in graph.shape]
    ends, used = np.array([heights[0][graph.rows], heights[1][graph.cols]]), result.multiplicity > 0
    lines = {"matched": BLUE} if used.any() else {}
    # More would merge into a grey block.
    if 0 < (~used).sum() <= MOST_UNUSED_EDGES:
        ax.plot([0, 1], ends[:, ~used], color=GREY, linewidth=0.7)
        lines["unused"] = GREY
    ax.plot([0, 1], ends[:, used], color=BLUE, linewidth=2)
    size, proved = min(10, 300 / max(*graph.shape, 1)), isinstance(result, Matching) and not cost
    dots: dict[str, str] = {}
    for x, (vertices, cover) in enumerate([(graph._rows, "row_cover"), (graph._cols, "col_cover")]):
        colours = np.where(getattr(result, cover) if proved else np.zeros(vertices.count), ORANGE, "white")
        ax.scatter(np.full(vertices.count, x), heights[x], size**2, colours, edgecolors="black", zorder=3)
        dots |= present({"cover": ORANGE}, colours)
        for y, name in zip(heights[x], vertices.names(np.arange(vertices.count)), strict=True):
            text(ax, name, (x, y), (20 * x - 10, 0), ha="left" if x else "right", size=size)
    ax.set(xlim=(-0.5, 1.5), ylim=(0, 1))
    ax.set_axis_off()
    legend(ax, lines, dots)
    return ax


def _is_planar(costs: Array | Distances) -> bool:
    return isinstance(costs, Distances) and not costs._rows.shape and costs._arguments[0].shape[1] == 2


def transport(result: Transport, *, ax: Axes | None = None) -> Axes:
    """A plan, as lines between points, as arrows on a 2-D grid, or else as a matrix of amounts.

    Points are shown by their first two coordinates, and a large plan by 3,000 of its pairs.

    Args:
        result: What `transport` gave.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the result is of another kind.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.transport([3, 1], [2, 2], [[1, 4], [5, 2]])
        >>> ohmflow.plot.transport(result).get_title()
        'Transport of cost 8'
    """
    _require(result, Transport)
    ax, distances = axes(ax), result._distances
    ax.set_title(f"Transport of cost {number(result.cost)}")
    if distances is not None and len(result.pairs):
        shape = distances._rows.shape or ()
        image = shape if len(shape) == 2 else tuple(length for length in shape if length > 1)
        if len(image) == 2:
            return _plans.on_grid(result, image, ax)
        if not shape:
            return _plans.between_points(distances, result.pairs, result.amounts, "moved", ax)
    return _plans.as_matrix(result, ax)


def convergence(result: Any, *, ax: Axes | None = None) -> Axes:
    """The duality gap and mu at each step along the central path.

    Args:
        result: A result that was made with `trace=True`, or its `stats`.
        ax: Matplotlib axes to draw on. By default a new figure is made.

    Returns:
        The axes.

    Raises:
        InputError: If the solve recorded no steps.

    Examples:
        >>> import ohmflow
        >>> result = ohmflow.maximum_flow([[0, 4], [0, 0]], 0, 1, method="madry", trace=True)
        >>> ohmflow.plot.convergence(result).get_xlabel()
        'step'
    """
    stats = result if isinstance(result, Stats) else getattr(result, "stats", None)
    records = [record for record in stats.trace if "gap" in record] if stats else []
    if stats is None or not records:
        raise InputError("there are no steps to show: solve with trace=True, by a method that follows the central path")
    ax = axes(ax)
    steps = np.cumsum([record["operation"] not in ("stretch-boost", "freeze", "fix") for record in records])
    for key, label, colour in [("gap", "duality gap", BLUE), ("mu", "mu", RED)]:
        style = "o-" if len(records) < 60 else "-"
        ax.semilogy(steps, [record[key] for record in records], style, color=colour, label=label)
    ax.set(title=f"Central path: {stats.method}, {stats.steps:,} steps", xlabel="step")
    ax.locator_params(axis="x", integer=True)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _require(result: object, *kinds: type) -> None:
    if not isinstance(result, kinds):
        raise InputError(f"expected a {' or a '.join(kind.__name__ for kind in kinds)}, not {type(result).__name__}")
