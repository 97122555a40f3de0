"""What stands in for a graph that is too large to draw."""

from typing import Any

import numpy as np

from .._arrays import Array
from .._cuts import GraphCut
from .._flow import MinimumCut
from ._canvas import BLUE, GREY, ORANGE, RED


def loads(result: Any, ax: Any) -> Any:
    """How full the arcs of a maximum flow are."""
    flow, capacity = np.abs(result.flow), result.graph.capacity
    used, full = flow > 0, (flow > 0) & (flow == capacity)
    over_half = used & ~full & (flow > capacity / 2)
    in_cut = int(full[result.cut_arcs].sum())
    counts = [(~used).sum(), (used & ~full & ~over_half).sum(), over_half.sum(), full.sum() - in_cut, in_cut]
    names = ["unused", "up to half full", "over half full", "full", "full, in the cut"]
    return _bars(ax, names, counts, [GREY, BLUE, BLUE, BLUE, RED], "arcs")


def cut(result: MinimumCut | GraphCut, ax: Any) -> Any:
    inside = int(result.source_side.sum())
    names = ["vertices on the source side", "arcs in the cut", "vertices on the sink side"]
    return _bars(ax, names, [inside, len(result.cut_arcs), result.graph.n - inside], [ORANGE, RED, GREY], "count")


def matched(result: Any, ax: Any) -> Any:
    rows, cols = (np.count_nonzero(np.bincount(ends)) for ends in result.pairs.T)
    counts = [rows, result.graph.shape[0] - rows, cols, result.graph.shape[1] - cols]
    names = ["matched rows", "unmatched rows", "matched columns", "unmatched columns"]
    return _bars(ax, names, counts, [BLUE, GREY] * 2, "vertices")


def potentials(values: Array, ax: Any) -> Any:
    ax.hist(values.astype(float), bins=60, color=BLUE)
    ax.set(xlabel="potential", ylabel="vertices")
    return ax


def _bars(ax: Any, names: list[str], counts: list[Any], colours: list[str], unit: str) -> Any:
    ax.bar_label(ax.barh(names, counts, color=colours), [f"{count:,}" for count in counts], padding=3)
    ax.invert_yaxis()
    ax.margins(x=0.15)
    ax.set_xlabel(unit)
    return ax
