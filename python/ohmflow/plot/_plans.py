"""A transport plan: between points, on a grid, or as a matrix."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._arrays import Array, printable
from .._distances import Distances
from .._labels import Vertices
from .._transport import Transport
from ._canvas import BLUE, LONGEST_CAPTION, RED, legend, number, text

MOST_LINES, MOST_NAMED, ARROWS_ALONG = 3_000, 25, 22


def between_points(distances: Distances, pairs: Array, amounts: Array, verb: str, ax: Axes) -> Axes:
    """Points on a line get a level for each side, and others show their first two coordinates."""
    x, y, metric = distances._arguments
    if metric == "haversine":
        x, y = (np.degrees(side[:, ::-1]) for side in (x, y))
        ax.set(xlabel="longitude (°)", ylabel="latitude (°)")
    ends = [
        np.c_[side, np.full(len(side), level)] if side.shape[1] == 1 else side[:, :2]
        for side, level in [(x, 1), (y, 0)]
    ]
    shown = slice(None, None, len(pairs) // MOST_LINES + 1)
    lines = np.stack([side[indices] for side, indices in zip(ends, pairs[shown].T, strict=True)], axis=1)
    shares = amounts[shown] / amounts.max()
    ax.add_collection(LineCollection(list(lines), colors="#777777", linewidths=shares * min(2, 30 / len(lines) ** 0.5)))
    for side, colour, vertices in zip(ends, (BLUE, RED), (distances._rows, distances._cols), strict=True):
        ax.scatter(side[:, 0], side[:, 1], s=np.clip(3000 / len(side), 1, 40), color=colour, linewidths=0, zorder=3)
        if vertices.labels is not None and max(distances.shape) <= MOST_NAMED:
            for point, name in zip(side, vertices.names(np.arange(len(side))), strict=True):
                text(ax, name, point, (0, 9), size=8, color=colour)
    if x.shape[1] == 1:
        ax.set_yticks([])
    else:
        ax.set_aspect("equal")
    legend(ax, {verb: "#777777"}, {"from": BLUE, "to": RED})
    return ax


def on_grid(result: Transport, shape: tuple[int, ...], ax: Axes) -> Axes:
    """The mass that leaves, the outline of what arrives, and the mean move from each block of cells."""
    amounts, step = result.amounts.astype(float), -(-max(shape) // ARROWS_ALONG)
    leaving, arriving = (np.bincount(ends, amounts, result.shape[0]).reshape(shape) for ends in result.pairs.T)
    ax.figure.colorbar(ax.imshow(leaving, cmap="Blues"), ax=ax, label="mass that is moved", shrink=0.7)
    lines = {"mean move": "black"}
    if min(shape) > 1 and np.ptp(arriving):
        # A share of the range outlines a blob, but in a photograph it would outline the dark spots.
        level = max(arriving.min() + np.ptp(arriving) / 3, np.quantile(arriving, 0.85))
        ax.contour(arriving, [level], colors=RED, linewidths=1)
        lines["where most arrives"] = RED
    starts, ends = (np.array(np.unravel_index(cells, shape)) for cells in result.pairs.T)
    blocks = np.unique(starts[0] // step * shape[1] + starts[1] // step, return_inverse=True)[1]
    mass = np.bincount(blocks, amounts)
    heavy = mass >= mass.max() / 10
    y, x, down, across = ((np.bincount(blocks, amounts * part) / mass)[heavy] for part in (*starts, *(ends - starts)))
    ax.quiver(x, y, across, down, angles="xy", scale_units="xy", scale=1, width=0.002, headwidth=6, alpha=0.7)
    legend(ax, lines, {})
    return ax


def as_matrix(result: Transport, ax: Axes) -> Axes:
    (rows, cols), most = result.pairs.T, max(*result.shape, 1)
    amounts = result.amounts.astype(float)
    size = np.clip(220 / most, 1.5, 45) ** 2
    marks = ax.scatter(
        cols, rows, size, amounts, marker="s", cmap="Wistia" if most <= MOST_NAMED else "viridis", vmin=0
    )
    ax.figure.colorbar(marks, ax=ax, label="amount", shrink=0.7)
    ax.set(
        xlabel="to",
        ylabel="from",
        xlim=(-0.5, max(result.shape[1], 1) - 0.5),
        ylim=(max(result.shape[0], 1) - 0.5, -0.5),
    )
    if most <= MOST_NAMED:
        ax.set_yticks(*_ticks(result._rows or Vertices(result.shape[0])), parse_math=False)
        ax.set_xticks(*_ticks(result._cols or Vertices(result.shape[1])), parse_math=False, rotation=30, ha="right")
        for row, col, amount in zip(rows, cols, result.amounts.tolist(), strict=True):
            text(ax, number(amount), (col, row), size=min(10, 120 / most))
    return ax


def _ticks(vertices: Vertices) -> tuple[Array, list[str]]:
    places = np.arange(vertices.count)
    return places, [printable(str(name))[:LONGEST_CAPTION] for name in vertices.names(places)]
