"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the Matplotlib axes.

`pos` places the vertices: an n×2 array, or a dict by label. Without it a small graph is laid out by its distances.
A graph too large to draw gets a summary instead.
"""

from typing import Any

import numpy as np

from .._cuts import GraphCut
from .._electrical import ElectricalFlow
from .._errors import InputError
from .._flow import MaximumFlow, MinCostFlow, MinimumCut
from .._matching import Matching
from .._options import Stats
from .._rounding import RoundedMatching
from . import _summaries
from ._canvas import BLUE, GREY, ORANGE, RED, Canvas, axes, fits, legend, number, text

__all__ = ["convergence", "draw", "flow", "matching", "potentials"]

MOST_MATCHED_VERTICES = 80


def draw(result: Any, *, pos: Any = None, ax: Any = None) -> Any:
    """The picture that suits `result`."""
    if isinstance(result, Matching | RoundedMatching):
        return matching(result, ax=ax)
    if isinstance(result, MinCostFlow | ElectricalFlow):
        return potentials(result, pos=pos, ax=ax)
    return flow(result, pos=pos, ax=ax)


def flow(result: MaximumFlow | MinimumCut | GraphCut, *, pos: Any = None, ax: Any = None) -> Any:
    """A maximum flow with its cut, or a minimum cut. An arc is as wide as its flow, or for a cut its capacity."""
    _require(result, MaximumFlow, MinimumCut, GraphCut)
    graph, ax, amounts = result.graph, axes(ax), result.flow if isinstance(result, MaximumFlow) else None
    ax.set_title(f"{'Minimum cut' if amounts is None else 'Maximum flow'}: {number(result.value)}")
    if not fits(graph, pos):
        return _summaries.loads(result, ax) if isinstance(result, MaximumFlow) else _summaries.cut(result, ax)
    canvas = Canvas(graph, pos, result.source_side.ravel(), ax)
    colours = np.full(graph.m, GREY) if amounts is None else np.where(amounts == 0, GREY, BLUE)
    colours[result.cut_arcs] = RED
    shown = [graph.capacity] if amounts is None else [np.abs(amounts), graph.capacity]
    canvas.arcs(graph.capacity if amounts is None else amounts, colours, shown)
    canvas.vertices(c=np.where(result.source_side.ravel(), ORANGE, "white"))
    lines = {"cut": RED} if amounts is None else {"flow / capacity": BLUE, "unused": GREY, "cut": RED}
    legend(ax, lines, {"source side": ORANGE, "sink side": "white"})
    return ax


def potentials(result: MinCostFlow | ElectricalFlow, *, pos: Any = None, ax: Any = None) -> Any:
    """The potentials of a cheapest or an electrical flow, as colours, with the flow that runs down them."""
    _require(result, MinCostFlow, ElectricalFlow)
    ax, cheapest = axes(ax), isinstance(result, MinCostFlow)
    total = result.cost if isinstance(result, MinCostFlow) else result.energy
    ax.set_title(f"{'Minimum cost' if cheapest else 'Electrical flow of energy'} {number(total)}")
    if not fits(result.graph, pos):
        return _summaries.potentials(result.potentials, ax)
    canvas = Canvas(result.graph, pos, result.potentials, ax)
    canvas.arcs(result.flow, np.where(result.flow == 0, GREY, BLUE), [np.abs(result.flow)])
    ax.figure.colorbar(canvas.vertices(c=result.potentials, cmap="YlOrRd"), ax=ax, label="potential", shrink=0.7)
    legend(ax, {"flow": BLUE, "unused": GREY}, {})
    return ax


def matching(result: Matching | RoundedMatching, *, ax: Any = None) -> Any:
    """Rows on the left and columns on the right, with the used edges and the cover that proves them enough."""
    _require(result, Matching, RoundedMatching)
    graph, ax = result.graph, axes(ax)
    cost = f" and cost {number(result.cost)}" if hasattr(result, "cost") else ""
    ax.set_title(f"Matching of size {result.size:,}{cost}")
    if max(graph.shape) > MOST_MATCHED_VERTICES or graph.m > MOST_MATCHED_VERTICES**2:
        return _summaries.matched(result, ax)
    heights = [np.linspace(1, 0, count + 2)[1:-1] for count in graph.shape]
    ends, used = np.array([heights[0][graph.rows], heights[1][graph.cols]]), result.multiplicity > 0
    ax.plot([0, 1], ends[:, ~used], color=GREY, linewidth=0.7)
    ax.plot([0, 1], ends[:, used], color=BLUE, linewidth=2)
    size, proved = min(10, 300 / max(*graph.shape, 1)), isinstance(result, Matching)
    for x, (vertices, cover) in enumerate([(graph._rows, "row_cover"), (graph._cols, "col_cover")]):
        colours = np.where(getattr(result, cover, np.zeros(vertices.count)), ORANGE, "white")
        ax.scatter(np.full(vertices.count, x), heights[x], size**2, colours, edgecolors="black", zorder=3)
        for y, name in zip(heights[x], vertices.names(np.arange(vertices.count)), strict=True):
            text(ax, name, (x, y), (20 * x - 10, 0), ha="left" if x else "right", size=size)
    ax.set(xlim=(-0.5, 1.5), ylim=(0, 1))
    ax.set_axis_off()
    legend(ax, {"matched": BLUE, "unused": GREY}, {"cover": ORANGE} if proved else {})
    return ax


def convergence(result: Any, *, ax: Any = None) -> Any:
    """The duality gap and mu at each step along the central path, for a result made with `trace=True`."""
    stats = result if isinstance(result, Stats) else getattr(result, "stats", None)
    records = [record for record in stats.trace if "gap" in record] if stats else []
    if stats is None or not records:
        raise InputError("there are no steps to show: solve with trace=True, by a method that follows the central path")
    ax = axes(ax)
    for key, label, colour in [("gap", "duality gap", BLUE), ("mu", "mu", RED)]:
        style = "o-" if len(records) < 60 else "-"
        ax.semilogy(range(1, len(records) + 1), [record[key] for record in records], style, color=colour, label=label)
    ax.set(title=f"Central path: {stats.method}, {stats.steps:,} steps", xlabel="step")
    ax.locator_params(axis="x", integer=True)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _require(result: object, *kinds: type) -> None:
    if not isinstance(result, kinds):
        raise InputError(f"expected a {' or a '.join(kind.__name__ for kind in kinds)}, not {type(result).__name__}")
