"""Vertices, arcs and their captions on Matplotlib axes."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from .._arrays import UNBOUNDED, Array, printable
from .._errors import InputError
from .._graph import Graph

BLUE, GREY, ORANGE, RED = "#2166ac", "#bbbbbb", "#fdb863", "#d7191c"
# Up to these sizes a graph gets captions, gets laid out, and is drawn at given positions.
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
    return "∞" if value in (UNBOUNDED, np.inf) else f"{value:,}" if isinstance(value, int) else f"{value:.4g}"


def text(ax: Any, caption: object, at: Any, offset: tuple[float, float] = (0, 0), **style: Any) -> None:
    shown = printable(str(caption))
    shown = shown if len(shown) <= LONGEST_CAPTION else shown[: LONGEST_CAPTION - 1] + "…"
    style = {"ha": "center", "va": "center", "zorder": 4, **style}
    ax.annotate(shown, at, offset, textcoords="offset points", parse_math=False, **style)


def legend(ax: Any, lines: dict[str, str], dots: dict[str, str], below: float = 0) -> None:
    handles = [Line2D([], [], color=colour, linewidth=2) for colour in lines.values()]
    handles += [Line2D([], [], linestyle="", marker="o", mfc=colour, mec="black") for colour in dots.values()]
    ax.legend(handles, [*lines, *dots], loc="upper center", bbox_to_anchor=(0.5, -below), ncols=5, frameon=False)


class Canvas:
    """A graph in the plane. Unless `pos` says otherwise, vertices of high `rank` are on the left."""

    def __init__(self, graph: Graph, pos: Any, rank: Array, ax: Any) -> None:
        self.graph, self.ax, self.captioned = graph, ax, max(graph.n, graph.m) <= MOST_CAPTIONED_ARCS
        self.points = _laid_out(graph, rank.astype(float)) if pos is None else placed(graph, pos)
        ax.set_aspect("auto" if pos is None else "equal")
        ax.margins(0.12 if self.captioned else 0.02)
        ax.set_axis_off()

    def vertices(self, **colours: Any) -> Any:
        size, outline = np.clip(8000 / self.graph.n, 2, 160), 1 if self.graph.n <= MOST_LAID_OUT_VERTICES else 0
        # On a map the dots would hide the arcs, which are no longer than they are wide.
        layer = 3 if outline else 1
        dots = self.ax.scatter(*self.points.T, s=size, edgecolors="black", linewidths=outline, zorder=layer, **colours)
        if self.captioned:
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

    def arcs(self, amounts: Array, colours: Array, shown: list[Array]) -> None:
        """Arcs as wide as their `amounts`, and turned round where those are negative. Captions join the `shown`."""
        ends = np.column_stack([self.graph.tails, self.graph.heads])
        ends = np.where((amounts < 0)[:, None], ends[:, ::-1], ends)
        sizes = np.abs(amounts.astype(float))
        widths = 0.6 + 3 * np.minimum(sizes / (sizes[sizes < UNBOUNDED].max(initial=0) or 1), 1)
        if not self.captioned:
            order, thinning = np.lexsort([sizes, colours == RED]), min(1, 40 / np.sqrt(self.graph.m + 1))
            widths = np.where(
                colours == RED, 2.5, np.maximum(widths * thinning, np.where(colours == BLUE, widths / 2.5, 0))
            )
            lines = list(self.points[ends[order]])
            self.ax.add_collection(
                LineCollection(lines, colors=colours[order], linewidths=widths[order], capstyle="round")
            )
            if thinning < 1 and (cut := ends[colours == RED]).size:
                size = np.clip(4000 / len(cut), 2, 45)
                self.ax.scatter(
                    *self.points[cut].mean(axis=1).T, s=size, c=RED, edgecolors="white", linewidths=size / 60, zorder=4
                )
            return
        drawn: Counter[tuple[int, int]] = Counter()
        between = Counter(frozenset(pair) for pair in ends.tolist())
        for arc, (tail, head) in enumerate(ends.tolist()):
            if tail != head:
                drawn[tail, head] += 1
                bend = 0.15 * drawn[tail, head] if between[frozenset((tail, head))] > 1 else 0
                caption = " / ".join(number(column[arc].item()) for column in shown)
                style = "-|>" if self.graph.directed or (amounts[arc] and colours[arc] != GREY) else "-"
                self._arrow(self.points[[tail, head]], bend, caption, colours[arc], arrowstyle=style, lw=widths[arc])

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


def placed(graph: Graph, pos: Any) -> Array:
    try:
        rows = [pos[name] for name in graph._vertices.names(np.arange(graph.n))] if hasattr(pos, "keys") else pos
    except KeyError as error:
        raise InputError(f"pos has no place for vertex {error}") from None
    points = np.asarray(rows, float)
    if points.shape != (graph.n, 2):
        raise InputError(f"pos has shape {points.shape}, but needs ({graph.n}, 2)")
    return points


def _laid_out(graph: Graph, rank: Array) -> Array:
    import networkx as nx

    skeleton = nx.empty_graph(graph.n)
    skeleton.add_edges_from(zip(graph.tails.tolist(), graph.heads.tolist(), strict=True))
    hops = dict(nx.shortest_path_length(skeleton))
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
