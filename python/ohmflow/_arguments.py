"""The readers of pairs of vertices, of held potentials, and of a number for each arc."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from ._arrays import Array, brief, counts, dense, is_frame, is_series, numbers, quantity, with_nan
from ._errors import InputError, warn
from ._labels import Vertices, table_as_dict


def pairs_of(vertices: Vertices, u: Any, v: Any) -> list[Array]:
    """The indices of the two ends of each pair. Two single vertices give arrays without an axis."""
    first, second = vertices.index(u, "u"), vertices.index(v, "v")
    if np.ndim(first) and np.ndim(second):
        if len(first) != len(second):
            raise InputError(f"u has {quantity(len(first), 'vertex', 'vertices')}, but v has {len(second)}")
        are_masks = vertices.is_mask(u) and vertices.is_mask(v)
        if len(first) > 1 and are_masks and np.ndim(u) > 1:
            raise InputError("two masks have no order to pair by: resistance_matrix and minimum_cut join each into one")
        if len(first) > 1 and (are_masks or isinstance(u, Set) or isinstance(v, Set)):
            warn("u and v are paired one by one, though a mask or a set has no order: pass lists of vertices")
        warn_if_misaligned(u=u, v=v)
    return [ends.astype(np.int64) for ends in np.broadcast_arrays(first, second)]


def held_potentials(vertices: Vertices, fixed: Any) -> tuple[Array, Array]:
    """The vertices that `fixed` holds, and their potentials. Except in a dict, NaN leaves a vertex free."""
    if isinstance(fixed, Mapping):
        return vertices.named(fixed, "fixed")
    if is_frame(fixed) and (by_label := table_as_dict(fixed, "fixed")) is not None:
        return vertices.named({label: held for label, held in by_label.items() if held == held}, "fixed")
    if is_series(fixed):
        return vertices.named(fixed.dropna(), "fixed")
    if is_frame(fixed) and hasattr(fixed, "iloc") and fixed.shape[1] == 1 and fixed.shape != vertices.shape:
        return held_potentials(vertices, fixed.iloc[:, 0])
    given = np.asanyarray(dense(with_nan(fixed)))
    shapes = [vertices.shape or (vertices.count,), (vertices.count,), (vertices.count, 1), (1, vertices.count)]
    if given.dtype.kind not in "iufO" or given.shape not in shapes:
        wanted = f"an array of shape {shapes[0]} with NaN where a vertex is free"
        raise InputError(f"fixed must be a dict from vertices to their potentials, or {wanted}, not {brief(fixed)}")
    held = np.flatnonzero(~np.ma.getmaskarray(given) & np.ma.filled(given == given, False))
    return held, numbers(np.ma.getdata(given).ravel()[held], "fixed")


def edge_capacities(given: Any) -> Array | int:
    """How often each edge may be used. A scalar stays one."""
    try:
        return counts(in_arc_order(given, "edge_capacity"), "edge_capacity")
    except InputError as error:
        if numbers(given, "edge_capacity").ndim != 2:
            raise
        cure = "of a matrix, pass edge_capacity[is_edge] with a mask of the allowed pairs, or its ravel() if all are"
        raise InputError(f"{error}: {cure}") from None


def in_arc_order(given: Any, name: str) -> Any:
    """The same column, after a warning if it is a Series whose index could be read as the arcs' places."""
    if is_series(given) and not given.index.is_monotonic_increasing and given.index.dtype.kind in "iu":
        index = given.index
        if index.is_unique and (index.min(), index.max()) == (0, len(index) - 1):
            cure = f"pass {name}.to_numpy() to confirm that, or {name}.sort_index() to go by the index"
            warn(f"{name} is read in the order of its rows, which is not that of its index: {cure}")
    return given


def warn_if_misaligned(**columns: Any) -> None:
    """Columns go by position, though pandas would align those whose indexes differ only in order."""
    indexes = [(name, column.index) for name, column in columns.items() if is_series(column)]
    for name, index in indexes[1:]:
        first, wanted = indexes[0]
        if not index.equals(wanted) and len(index) == len(wanted) and index.isin(wanted).all():
            cure = "reindex one by the other, or pass .to_numpy()"
            return warn(f"{first} and {name} are paired by position, though their indexes differ in order: {cure}")
