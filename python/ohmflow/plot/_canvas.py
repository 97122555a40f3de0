"""Vertices, arcs and their captions on Matplotlib axes."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import offset_copy

from .._arrays import UNBOUNDED, Array, is_frame, printable
from .._errors import InputError
from .._frames import labelled_points
from .._graph import Graph

BLUE, GREY, ORANGE, RED = "#2166ac", "#bbbbbb", "#fdb863", "#d7191c"
# Up to these sizes a graph gets names, gets arrows with captions, gets laid out, and is drawn at given positions.
MOST_NAMED_VERTICES = 60
MOST_CAPTIONED_ARCS = 60
MOST_LAID_OUT_VERTICES, MOST_LAID_OUT_ARCS = 200, 1_000
MOST_PLACED_ARCS = 200_000
LONGEST_CAPTION = 24


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    made: Axes = pyplot.subplots(figsize=(9, 6), layout="constrained")[1]
    return made


def fits(graph: Graph, pos: Any) -> bool:
    if pos is None:
        return 0 < graph.n <= MOST_LAID_OUT_VERTICES and graph.m <= MOST_LAID_OUT_ARCS
    return max(graph.n, graph.m) <= MOST_PLACED_ARCS


def number(value: float) -> str:
    if value in (UNBOUNDED, np.inf):
        return "∞"
    return f"{round(value):,}" if isinstance(value, int) or 1e3 <= abs(value) < 1e15 else f"{value:.4g}"


def text(ax: Any, caption: object, at: Any, offset: tuple[float, float] = (0, 0), **style: Any) -> None:
    shown = printable(str(caption))
    shown = shown if len(shown) <= LONGEST_CAPTION else shown[: LONGEST_CAPTION - 1] + "…"
    style = {"ha": "center", "va": "center", "zorder": 4, **style}
    ax.annotate(shown, at, offset, textcoords="offset points", parse_math=False, **style)


def legend(ax: Any, lines: dict[str, str], dots: dict[str, str]) -> None:
    """Below the axes, and any ticks and caption that they have."""
    handles = [Line2D([], [], color=colour, linewidth=2) for colour in lines.values()]
    handles += [Line2D([], [], linestyle="", marker="o", mfc=colour, mec="black") for colour in dots.values()]
    points = (30 if ax.get_xlabel() else 16) if ax.axison else 0
    place = {
        "bbox_to_anchor": (0.5, 0),
        "bbox_transform": offset_copy(ax.transAxes, ax.figure, y=-points, units="points"),
    }
    ax.legend(handles, [*lines, *dots], loc="upper center", ncols=5, frameon=False, **place)


def present(keys: dict[str, str], colours: Array) -> dict[str, str]:
    """The entries of a legend that are among the `colours`."""
    return {name: colour for name, colour in keys.items() if colour in colours}


def widths_of(amounts: Array) -> Array:
    sizes = np.abs(amounts.astype(float))
    widths: Array = 0.6 + 3 * np.minimum(sizes / (sizes[sizes < UNBOUNDED].max(initial=0) or 1), 1)
    return widths


def thinning_of(count: int) -> float:
    """The factor on widths that keeps so many lines apart."""
    return float(min(1, 40 / np.sqrt(count + 1)))


class Canvas:
    """A graph in the plane. Unless `pos` says otherwise, vertices of high `rank` are on the left."""

    def __init__(self, graph: Graph, pos: Any, rank: Array, colours: Array, ax: Any) -> None:
        self.graph = graph
        self.ax = ax
        self.colours = colours
        self.is_named = graph.n <= MOST_NAMED_VERTICES
        self.points = _laid_out(graph, rank.astype(float), colours == BLUE) if pos is None else placed(graph, pos)
        ax.set_aspect("auto" if pos is None else "equal")
        ax.margins(0.12 if self.is_named else 0.02)
        ax.set_axis_off()

    def vertices(self, **colours: Any) -> Any:
        size, outline = np.clip(8000 / self.graph.n, 2, 160), 1 if self.graph.n <= MOST_LAID_OUT_VERTICES else 0
        # On a map the dots would hide the arcs, which are no longer than they are wide.
        layer = 3 if outline else 1
        dots = self.ax.scatter(*self.points.T, s=size, edgecolors="black", linewidths=outline, zorder=layer, **colours)
        if self.is_named:
            backing = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 1}
            for vertex, name in enumerate(self.graph._vertices.names(np.arange(self.graph.n))):
                x, y = self._open_side(vertex)
                align = "left" if x > 0.8 else "right" if x < -0.8 else "center"
                offset = (11 * x, 14 * y)
                text(self.ax, name, self.points[vertex], offset, size=9, weight="bold", ha=align, bbox=backing)
        return dots

    def _open_side(self, vertex: int) -> tuple[float, float]:
        """The middle of the widest angle between a vertex's arcs, where a label hides none of them."""
        tails, heads = self.graph.tails, self.graph.heads
        others = np.r_[heads[tails == vertex], tails[heads == vertex]]
        angles = np.sort(np.angle((self.points[others] - self.points[vertex]) @ [1, 1j])) if len(others) else [-1.57]
        gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
        middle = angles[gaps.argmax()] + gaps.max() / 2
        return np.cos(middle), np.sin(middle)

    def arcs(self, amounts: Array, shown: list[Array]) -> Array:
        """Arcs as wide as their `amounts`, and turned round where those are negative. Captions join the `shown`.

        Returns whether each arc has a caption.
        """
        ends = np.column_stack([self.graph.tails, self.graph.heads])
        ends = np.where((amounts < 0)[:, None], ends[:, ::-1], ends)
        widths = widths_of(amounts)
        colours = self.colours
        captioned = self._captioned()
        if not captioned.all():
            self._lines(ends[~captioned], widths[~captioned], colours[~captioned])
        drawn: Counter[tuple[int, int]] = Counter()
        between = Counter(frozenset(pair) for pair in ends[captioned].tolist())
        for arc, (tail, head) in zip(np.flatnonzero(captioned), ends[captioned].tolist(), strict=True):
            if tail != head:
                drawn[tail, head] += 1
                bend = 0.15 * drawn[tail, head] if between[frozenset((tail, head))] > 1 else 0
                caption = " / ".join(number(column[arc].item()) for column in shown)
                style = "-|>" if self.graph.directed or (amounts[arc] and colours[arc] != GREY) else "-"
                self._arrow(self.points[[tail, head]], bend, caption, colours[arc], arrowstyle=style, lw=widths[arc])
        return captioned

    def _captioned(self) -> Array:
        """All arcs if they are few, or else the used and the cut ones, or else those of the cut."""
        for chosen in (np.full(self.graph.m, True), self.colours != GREY, self.colours == RED):
            # On a map the arcs are shorter than their captions.
            if chosen.sum() <= MOST_CAPTIONED_ARCS and self.graph.n <= MOST_LAID_OUT_VERTICES:
                return chosen
        return np.full(self.graph.m, False)

    def _lines(self, ends: Array, widths: Array, colours: Array) -> None:
        order = np.lexsort([widths, colours == RED])
        thinning = thinning_of(self.graph.m)
        # Lines that may share the picture with arrows stay behind them.
        is_faint = self.graph.n <= MOST_LAID_OUT_VERTICES
        thinned = widths * min(thinning, 0.6 if is_faint else 1)
        widths = np.where(colours == RED, 2.5, np.maximum(thinned, np.where(colours == BLUE, widths / 2.5, 0)))
        lines = list(self.points[ends[order]])
        style: dict[str, Any] = {"capstyle": "round", "zorder": 0 if is_faint else 2}
        self.ax.add_collection(LineCollection(lines, colors=colours[order], linewidths=widths[order], **style))
        if thinning < 1:
            mark(self.ax, self.points[ends[colours == RED]].mean(axis=1))

    def _arrow(self, ends: Array, bend: float, caption: str, colour: str, **style: Any) -> None:
        shape: dict[str, Any] = {
            "connectionstyle": f"arc3,rad={bend}",
            "mutation_scale": 14,
            "shrinkA": 7,
            "shrinkB": 7,
        }
        arrow = FancyArrowPatch(ends[0], ends[1], color=colour, **shape, **style)
        self.ax.add_artist(arrow)
        across = (ends[1] - ends[0])[::-1] * [1, -1]
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1}
        text(self.ax, caption, ends.mean(axis=0) + across * bend / 2, size=8, bbox=backing)


def mark(ax: Axes, points: Array) -> None:
    """Dots on the parts of a cut that are too small to see."""
    if len(points):
        size = np.clip(4000 / len(points), 2, 45)
        ax.scatter(points[:, 0], points[:, 1], s=size, c=RED, edgecolors="white", linewidths=size / 60, zorder=4)


def placed(graph: Graph, pos: Any) -> Array:
    names = graph._vertices.names(np.arange(graph.n))
    # A frame with a column for each vertex is read as a dict.
    if is_frame(pos) and not (hasattr(pos, "keys") and len(pos) == 2 and set(names) <= set(pos.columns)):
        pos = _places_in_rows(pos)
    try:
        rows = [pos[name] for name in names] if hasattr(pos, "keys") else pos
    except KeyError as error:
        raise InputError(f"pos has no place for vertex {error}") from None
    points = np.asarray(rows, float)
    if points.shape != (graph.n, 2):
        raise InputError(f"pos has shape {points.shape}, but needs ({graph.n}, 2)")
    return points


def _places_in_rows(frame: Any) -> Array | dict[Any, Array]:
    points, labels, _ = labelled_points(frame, "pos")
    if labels:
        return dict(zip(labels.names(np.arange(labels.count)), points, strict=True))
    # An index that counts from 0 still names vertices, whose labels may be those numbers in another order.
    return dict(enumerate(points)) if hasattr(frame, "iloc") and frame.index.is_unique else points


def _laid_out(graph: Graph, rank: Array, used: Array) -> Array:
    import networkx as nx

    skeleton = nx.empty_graph(graph.n)
    ends = np.column_stack([graph.tails, graph.heads])
    # In a dense graph the unused arcs would pull all hubs into one knot.
    is_dense = graph.m > max(MOST_CAPTIONED_ARCS, 3 * graph.n)
    skeleton.add_edges_from(ends.tolist(), length=3 if is_dense else 1)
    skeleton.add_edges_from(ends[used].tolist(), length=1)
    hops = dict(nx.shortest_path_length(skeleton, weight="length"))
    # Components are kept just apart; left alone they would shrink to points.
    far = 1 + max(max(row.values()) for row in hops.values())
    distances = {u: dict.fromkeys(skeleton, far) | row for u, row in hops.items()}
    # From the usual circle, the layout often settles with crossings that classical scaling avoids.
    squares = np.array([list(row.values()) for row in distances.values()], float) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    start = np.linalg.eigh(centred)[1][:, :2] * far + np.random.default_rng(0).normal(0, 0.05, (graph.n, 2))
    points = np.array(list(nx.kamada_kawai_layout(skeleton, distances, dict(enumerate(start))).values())) @ [1, 1j]
    uphill = (rank - rank.mean()) @ points
    points = points * np.exp(1j * (np.pi - np.angle(uphill)))
    return np.column_stack([points.real, points.imag])
