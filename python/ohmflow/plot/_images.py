"""A graph whose vertices are the cells of a raster, drawn as an image."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize, PowerNorm

from .._arrays import Array
from .._graph import Graph, GridGraph
from ._canvas import MOST_LAID_OUT_VERTICES, ORANGE, RED, legend, placed

SINK_SIDE = "#e8eef5"


class Raster:
    """The vertex at each pixel, or −1 where there is none."""

    def __init__(self, cells: Array, caption: str = "", **placement: Any) -> None:
        self.cells, self.caption, self.placement = cells, caption, placement

    def show(self, values: Array, ax: Axes, **style: Any) -> Any:
        ax.set_xlabel(self.caption)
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

    def sides(self, source_side: Array, ax: Axes) -> Axes:
        colours = ListedColormap([SINK_SIDE, ORANGE])
        self.show(source_side, ax, cmap=colours, vmin=0, vmax=1, interpolation="nearest")
        image = self._image(source_side)
        if has_border := min(image.shape) > 1 and image.any() and not image.all():
            ax.contour(image.astype(float), [0.5], colors=RED, linewidths=1.2, **self.placement)
        legend(ax, {"cut": RED} if has_border else {}, {"source side": ORANGE, "sink side": SINK_SIDE}, below=0.1)
        return ax

    def _image(self, values: Array) -> Any:
        return np.ma.masked_array(values.ravel()[self.cells], self.cells < 0)


def raster_of(graph: Graph, pos: Any) -> Raster | None:
    """Of a grid, or of a large graph whose places are evenly spaced. A volume shows its middle slice."""
    if pos is not None:
        return _of_places(placed(graph, pos)) if graph.n > MOST_LAID_OUT_VERTICES else None
    if not isinstance(graph, GridGraph) or not graph.n:
        return None
    cells = np.arange(graph.n) if graph._mask is None else np.where(graph._mask, np.arange(graph.n), -1)
    cells = np.atleast_2d(cells.reshape(graph._grid.shape))
    middle = tuple(length // 2 for length in cells.shape[:-2])
    return Raster(cells[middle], f"slice {list(middle)}" if middle else "")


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
    return Raster(cells, origin="lower", extent=extent) if (cells >= 0).sum() == len(points) else None
