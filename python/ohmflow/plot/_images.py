"""A graph whose vertices are the cells of a raster, drawn as an image."""

from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize, PowerNorm

from .._arrays import Array
from .._graph import Graph, GridGraph
from ._canvas import (
    BLUE,
    MOST_LAID_OUT_VERTICES,
    MOST_PLACED_ARCS,
    ORANGE,
    RED,
    legend,
    mark,
    placed,
    present,
    thinning_of,
    widths_of,
)

SINK_SIDE = "#e8eef5"


class Raster:
    """The vertex at each cell, or −1 where there is none. Those of a volume are narrowed to a slice by `focus`."""

    def __init__(self, cells: Array, points: Array | None = None, **placement: Any) -> None:
        self.cells = cells
        self.points = points
        self.placement = placement
        self.shape = cells.shape
        self.plane = (0, 1)
        self.caption = ""

    def focus(self, parts: list[Array]) -> None:
        """Keeps the slice with most of whichever part it has least of, since one part alone would look blank.

        A part is a weight for each vertex. Ties go to the last axes, and then to the middle.
        """
        if self.cells.ndim == 2:
            return
        volumes = [volume for part in parts if (volume := self._image(part).filled(0)).any()] or [self.cells >= 0]
        long_axes = [axis for axis, length in enumerate(self.shape) if length > 1]
        # Axes of length 1 are shown only if there are too few others.
        shown = long_axes if len(long_axes) > 1 else sorted(np.argsort(self.shape)[-2:].tolist())
        totals = {
            plane: np.min([volume.sum(axis=plane, keepdims=True) for volume in volumes], axis=0)
            for plane in reversed(list(combinations(shown, 2)))
        }
        self.plane = max(totals, key=lambda plane: totals[plane].max())
        best = np.argwhere(totals[self.plane] == totals[self.plane].max())
        index = [slice(None) if axis in self.plane else at for axis, at in enumerate(best[len(best) // 2].tolist())]
        self.cells = self.cells[*index]
        if len(long_axes) > 2:
            self.caption = f"slice [{', '.join(':' if isinstance(at, slice) else str(at) for at in index)}]"

    def show(self, values: Array, ax: Axes, **style: Any) -> Any:
        ax.set_xlabel(self.caption)
        for axis, length in zip((ax.yaxis, ax.xaxis), self.cells.shape, strict=True):
            # The ticks across a single cell would overprint.
            if length == 1:
                axis.set_ticks([])
        return ax.imshow(self._image(values), **self.placement, **style)

    def shades(self, values: Array, label: str, ax: Axes, *, is_skewed: bool = False) -> Axes:
        """The colours leave out the most extreme cells, such as those at a source, which would make the rest alike."""
        values = values.astype(float)
        shown = self._image(values).compressed()
        low, high = np.quantile(shown, [0.005, 0.995], method="nearest") if len(shown) else (0, 0)
        scale = None if low == high else PowerNorm(0.6, 0, high) if is_skewed else Normalize(low, high)
        image = self.show(values, ax, cmap="magma" if is_skewed else "YlOrRd", norm=scale)
        ax.figure.colorbar(image, ax=ax, label=label, shrink=0.7, extend="max" if is_skewed else "both")
        return ax

    def routes(self, graph: Graph, sizes: Array, ax: Axes) -> None:
        """The used arcs. Those of a volume are all projected onto the slice, which alone would show only pieces."""
        used = np.flatnonzero(sizes)
        used = used[np.argsort(sizes[used])[-MOST_PLACED_ARCS:]]
        if len(used):
            lines = self._places(np.column_stack([graph.tails[used], graph.heads[used]]))
            widths = widths_of(sizes[used]) * thinning_of(len(used))
            ax.add_collection(LineCollection(list(lines), colors=BLUE, linewidths=widths, capstyle="round"))
            legend(ax, {"flow in all slices" if self.caption else "flow": BLUE}, {})

    def sides(self, sides: Array, ax: Axes, *, is_outlined: bool) -> Axes:
        """`sides` has 0 for the sink's, 1 for the source's, and 2 for a vertex of the cut."""
        self.focus([sides == side for side in range(3)])
        colours = np.array([SINK_SIDE, ORANGE, RED])
        self.show(sides, ax, cmap=ListedColormap(colours), vmin=0, vmax=2, interpolation="nearest")
        image = self._image(sides)
        inside = image == 1
        if has_border := is_outlined and min(image.shape) > 1 and inside.any() and not inside.all():
            ax.contour(inside.astype(float), [0.5], colors=RED, linewidths=1.2, **self.placement)
        mark(ax, self._places(self.cells[image.filled(0) == 2]))
        dots = {"cut vertex": RED, "source side": ORANGE, "sink side": SINK_SIDE}
        legend(ax, {"cut": RED} if has_border else {}, present(dots, colours[np.unique(image.compressed())]))
        return ax

    def _places(self, vertices: Array) -> Array:
        if self.points is not None:
            return self.points[vertices]
        indices = np.unravel_index(vertices, self.shape)
        return np.stack([indices[axis] for axis in reversed(self.plane)], axis=-1)

    def _image(self, values: Array) -> Any:
        return np.ma.masked_array(values.ravel()[self.cells], self.cells < 0)


def raster_of(graph: Graph, pos: Any) -> Raster | None:
    """Of a grid, or of a large graph whose places are evenly spaced."""
    if pos is not None:
        return _of_places(placed(graph, pos)) if graph.n > MOST_LAID_OUT_VERTICES else None
    if not isinstance(graph, GridGraph) or not graph.n:
        return None
    has_data = graph._vertices.has_data
    cells = np.arange(graph.n) if has_data is None else np.where(has_data, np.arange(graph.n), -1)
    return Raster(np.atleast_2d(cells.reshape(graph._grid.shape)))


def _of_places(points: Array) -> Raster | None:
    (xs, cols), (ys, rows) = (np.unique(axis, return_inverse=True) for axis in points.T)
    steps = np.diff(xs), np.diff(ys)
    if len(xs) * len(ys) > 4 * len(points) or not all(
        len(step) and np.allclose(step, step[0], atol=0) for step in steps
    ):
        return None
    cells = np.full((len(ys), len(xs)), -1)
    cells[rows, cols] = np.arange(len(points))
    extent = [
        end for axis, step in zip((xs, ys), steps, strict=True) for end in axis[[0, -1]] + step[0] * np.r_[-0.5, 0.5]
    ]
    return Raster(cells, points, origin="lower", extent=extent) if (cells >= 0).sum() == len(points) else None
