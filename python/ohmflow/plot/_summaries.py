"""What stands in for a graph that is too large to draw."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._arrays import Array, quantity
from ._canvas import BLUE, GREY, ORANGE, RED


def loads(result: Any, ax: Axes) -> Axes:
    """How full the arcs of a maximum flow are."""
    flow, capacity = np.abs(result.flow), result.graph.capacity
    used, full = flow > 0, (flow > 0) & (flow == capacity)
    over_half = used & ~full & (flow > capacity / 2)
    in_cut = int(full[result.cut_arcs].sum())
    counts = [(~used).sum(), (used & ~full & ~over_half).sum(), over_half.sum(), full.sum() - in_cut, in_cut]
    names = ["unused", "up to half full", "over half full", "full", "full, in the cut"]
    if taken := len(result.cut_vertices):
        ax.set_title(f"{ax.get_title()}\nThe cut takes {quantity(taken, 'vertex', 'vertices')}")
    return _bars(ax, names, counts, [GREY, BLUE, BLUE, BLUE, RED], "arcs")


def cut(sides: Array, arcs: int, ax: Axes) -> Axes:
    outside, inside, taken = np.bincount(sides, minlength=3)
    parts = {"arcs in the cut": arcs} | ({"vertices in the cut": taken} if taken else {})
    names = ["vertices on the source side", *parts, "vertices on the sink side"]
    return _bars(ax, names, [inside, *parts.values(), outside], [ORANGE, *[RED] * len(parts), GREY], "count")


def matched(result: Any, shape: tuple[int, int], ax: Axes) -> Axes:
    """How much of each side is matched, and then the costs of the pairs, or else what keeps the others out."""
    rows, cols = (np.count_nonzero(np.bincount(ends)) for ends in result.pairs.T)
    if hasattr(result, "cost") and result.size:
        *_, counts, costs = zip(*result.edges(), strict=True)
        histogram(np.array(costs), "cost of a pair", "pairs", ax, np.array(counts, float))
        ax.set_title(
            f"{ax.get_title()}\n{rows:,} of {shape[0]:,} rows and {cols:,} of {shape[1]:,} columns are matched"
        )
        return ax
    names = ["matched rows", "unmatched rows", "matched columns", "unmatched columns"]
    if rows < shape[0] and hasattr(result, "row_cover") and not result.edge_cover.any():
        crowd, wanted = quantity(int((~result.row_cover).sum()), "row"), quantity(int(result.col_cover.sum()), "column")
        ax.set_title(f"{ax.get_title()}\nThe bottleneck: {crowd} can use only {wanted}")
    return _bars(ax, names, [rows, shape[0] - rows, cols, shape[1] - cols], [BLUE, GREY] * 2, "vertices")


def histogram(values: Array, name: str, unit: str, ax: Axes, weights: Array | None = None) -> Axes:
    values = values.astype(float)
    # Sixty bins need sixty floats between the ends.
    margin = 0 if not len(values) or np.ptp(values) > 1e-9 * abs(values[0]) else max(0.5, 1e-6 * abs(values[0]))
    ax.hist(values, 60, range=(values[0] - margin, values[0] + margin) if margin else None, weights=weights, color=BLUE)
    ax.set(xlabel=name, ylabel=unit)
    return ax


def _bars(ax: Axes, names: list[str], counts: list[Any], colours: list[str], unit: str) -> Axes:
    ax.bar_label(ax.barh(names, counts, color=colours), [f"{count:,}" for count in counts], padding=3)
    ax.invert_yaxis()
    ax.margins(x=0.15)
    ax.set_xlabel(unit)
    return ax
