"""Costs of all pairs that are never listed: distances, and dense matrices. Pickles name the class here."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _convert, _core
from ._arrays import UNBOUNDED, Array, brief, is_frame, numbers, quantity, read_only
from ._errors import InputError, warn, worded
from ._frames import labelled_matrix, labelled_points
from ._grid import Cells, grid_shape
from ._labels import Vertices

Metric: TypeAlias = Literal["sqeuclidean", "euclidean", "cityblock", "chebyshev", "cosine", "haversine"]


class Distances:
    """The distances between two sets of points, as costs that need no matrix of all their pairs.

    `transport` and `min_cost_matching` take it in place of a matrix. Whole coordinates give exact whole costs by
    "sqeuclidean", "cityblock" and "chebyshev". If those may not fit int64, they are floats, and there is a warning.

    Args:
        x: The points of the rows, with one row of coordinates for each. A flat array holds points on a line, and
            a sparse matrix stands for its dense form.
        y: The points of the columns, with as many coordinates. A data frame or a Series keeps its index as labels,
            and two frames with the same column names are aligned by those.
        metric: "sqeuclidean" for the squared distance, "euclidean", "cityblock", "chebyshev" for the largest
            difference, "cosine" for one less the cosine of the angle, or "haversine" for the distance on a sphere of
            radius 1. That takes a latitude and then a longitude, in radians.
        within: Pairs that cost more than this are forbidden.

    Raises:
        InputError: If a coordinate is not finite, the two sets differ in their dimensions, a vector is zero under
            "cosine", or an angle is out of range under "haversine".

    Examples:
        >>> import ohmflow
        >>> ohmflow.transport(None, None, ohmflow.Distances([[0, 0], [4, 0]], [[4, 1], [0, 3]])).cost
        5.0
    """

    __slots__ = ("_cols", "_core", "_given", "_rows", "_within")
    _given: tuple[Any, ...]
    _rows: Vertices
    _cols: Vertices
    _within: float | None

    def __init__(
        self, x: ArrayLike, y: ArrayLike, metric: Metric = "sqeuclidean", *, within: float | None = None
    ) -> None:
        (x, rows, axes), (y, cols, other_axes) = _points(x, "x"), _points(y, "y")
        y = _aligned(y, other_axes, axes)
        if metric == "haversine" and str((axes or other_axes or [""])[0]).lower().startswith(("lon", "lng")):
            warn(f"the column {brief((axes or other_axes)[0])} is read as the latitude: put that column first")
        # An empty list does not say how many coordinates its points would have.
        x, y = (own if len(own) else own.reshape(0, other.shape[1]) for own, other in [(x, y), (y, x if len(x) else y)])
        if x.shape[1] != y.shape[1]:
            raise InputError(f"the points of x have {quantity(x.shape[1], 'coordinate')}, but those of y {y.shape[1]}")
        with worded((rows, cols)):
            self._core = _core.Distances.between(x, y, str(metric), within)
        if self._core.outgrow_integers:
            warn("the points are whole, but their distances may not fit int64, so those are solved as floats")
        # The core has its own copy, and can give back plain floats.
        is_kept = x.dtype == y.dtype == np.float64 and x.size and y.size and metric not in ("cosine", "haversine")
        self._given = (str(metric),) if is_kept else (read_only(x.copy()), read_only(y.copy()), str(metric))
        self._rows, self._cols = rows, cols
        self._within = None if within is None else float(within)

    @classmethod
    def on_grid(cls, shape: int | tuple[int, ...], metric: Metric = "sqeuclidean") -> Self:
        """The distances between the cells of a grid, such as the pixels of an image. Neighbours are 1 apart.

        Args:
            shape: The length of each axis. Masses may have this shape, and cells are numbered in C order.
            metric: As for points, but not by angles. "sqeuclidean" and "cityblock" are much the fastest on a grid.

        Examples:
            >>> import ohmflow
            >>> ohmflow.transport([[2, 0], [0, 0]], [[0, 1], [0, 1]], ohmflow.Distances.on_grid((2, 2))).cost
            3
        """
        distances, sides = cls.__new__(cls), grid_shape(shape)
        distances._core, distances._given = _core.Distances.on_grid(sides, str(metric)), (sides, str(metric))
        distances._rows = distances._cols = Cells(sides)
        distances._within = None
        return distances

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and columns."""
        return self._core.shape

    @property
    def metric(self) -> str:
        """The name of the metric."""
        return str(self._given[-1])

    @property
    def within(self) -> float | None:
        """The most that a pair may cost, if there is such a limit."""
        return self._within

    @property
    def _arguments(self) -> tuple[Any, ...]:
        """The points or the grid's shape, and then the metric."""
        if len(self._given) > 1:
            return self._given
        return *(self._core.coordinates(side).reshape(count, -1) for side, count in enumerate(self.shape)), self.metric

    def __getstate__(self) -> tuple[Any, ...]:
        return self._arguments, self._rows, self._cols, self._within

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        """Earlier releases stored no `within`."""
        self._given, self._rows, self._cols = state[:3]
        self._within = state[3] if len(state) > 3 else None
        if self._rows.shape:
            self._core = _core.Distances.on_grid(*self._given)
        else:
            x, y, metric = self._given
            self._core = _core.Distances.between(x, y, metric, self._within)

    def __repr__(self) -> str:
        grid = self._rows.shape and f"on a grid of {' by '.join(map(str, self._rows.shape))} cells"
        metric = self.metric if self._within is None else f"{self.metric} within {self._within:g}"
        return f"<Distances: {metric}, {grid or f'from {self.shape[0]:,} to {self.shape[1]:,} points'}>"


def _points(given: Any, name: str) -> tuple[Array, Vertices, list[Any]]:
    """The points, their labels, and the names of their coordinates if they have any."""
    points, labels, axes = labelled_points(given, name)
    if points.ndim not in (1, 2):
        raise InputError(f"{name} must have one row for each point, but has shape {points.shape}")
    points = points if points.ndim == 2 else points[:, None]
    return points, labels or Vertices(len(points)), axes


def _aligned(y: Array, axes: list[Any], axes_of_x: list[Any]) -> Array:
    """The points of `y`, with their coordinates in the order that `x` has. Names that all differ go by position."""
    if axes == axes_of_x or not set(axes) & set(axes_of_x):
        return y
    if set(axes) == set(axes_of_x) and len(set(axes)) == len(axes) == len(axes_of_x):
        return y[:, [axes.index(axis) for axis in axes_of_x]]
    cause = f"x has the columns {brief(axes_of_x)}, but y has {brief(axes)}"
    if len(axes) != len(axes_of_x):
        raise InputError(f"{cause}: give both the same")
    warn(f"{cause}, so they are compared by position: give both the same, or pass .to_numpy()")
    return y


class AllPairs(NamedTuple):
    """Costs that the core reads where they lie, and the names of their rows and columns."""

    costs: Array | _core.Distances
    rows: Vertices
    cols: Vertices


def all_pairs(given: Any) -> AllPairs | None:
    """`None` for a graph or a sparse matrix, which list their pairs."""
    if isinstance(given, Distances):
        return AllPairs(given._core, given._rows, given._cols)
    is_nested = isinstance(given, list | tuple)
    if not (is_nested or hasattr(given, "__array__") or is_frame(given)) or _convert.is_networkx(given):
        return None
    matrix, rows, cols = labelled_matrix(given, align=False)
    if any(isinstance(part, np.ndarray) and hasattr(part, "mask") for part in (matrix if is_nested else [matrix])):
        hidden = np.ma.getmaskarray(masked := np.ma.asarray(matrix))
        matrix = numbers(np.ma.filled(masked, 0), "matrix")
        matrix = np.where(hidden, np.inf if matrix.dtype.kind == "f" else np.int64(UNBOUNDED), matrix)
    matrix = numbers(matrix, "matrix")
    if matrix.ndim != 2:
        raise InputError(f"the matrix must be two-dimensional, but has shape {matrix.shape}")
    return AllPairs(matrix, rows or Vertices(matrix.shape[0]), cols or Vertices(matrix.shape[1]))
