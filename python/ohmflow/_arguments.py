"""The readers of pairs of vertices, of places, and of a number for each arc. `Vertices` reads the other kinds."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from ._arrays import Array, brief, is_frame, is_series, quantity
from ._errors import InputError, warn
from ._labels import Vertices, is_mask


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


def places_of(vertices: Vertices, places: Any) -> list[Array]:
    """The indices of the vertices of each place."""
    if (found := vertices.places_in_array(places, "places")) is not None:
        return found
    if isinstance(places, str | Set) or not isinstance(places, Iterable) or is_frame(places):
        raise InputError("places must be a list of vertices or of sets of them, so that the rows have an order")
    places = places if hasattr(places, "__len__") else list(places)
    if is_mask(places):
        return list(vertices.index(places, "places")[:, None])
    named = places.items() if isinstance(places, Mapping) else enumerate(places)
    return [np.atleast_1d(vertices.joined(place, f"places[{brief(key)}]")) for key, place in named]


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
