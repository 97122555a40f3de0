"""The reader of places, which are sets of vertices that act as one, and of pairs of them."""

from collections.abc import Iterable, Mapping, Set
from typing import Any, Literal, TypeAlias

import numpy as np

from . import _core
from ._arrays import Array, brief, is_frame, quantity
from ._errors import InputError, entry_name, warn
from ._graph import Graph
from ._labels import Vertices, is_mask
from ._options import limits

Join: TypeAlias = Literal["all", "pair"]


class Places:
    """The indices of the vertices of each place, without the cells that have no data.

    A place that has only such cells is refused, and so are two that overlap, unless they are the same and `may_repeat`.
    With `only_warns` both draw a warning, and are left as they are.
    """

    def __init__(self, graph: Graph, given: Any, *, may_repeat: bool = True, only_warns: bool = False) -> None:
        self._only_warns = only_warns
        self._keys, self.sets = _read(graph._vertices, given)
        for position in (position for position, place in enumerate(self.sets) if not len(place)):
            raise InputError(f"{self.name(position)} is empty, but needs at least one vertex")
        if graph._vertices.has_data is not None:
            self._drop_nodata(graph._vertices.has_data)
        self._check_overlaps(graph._vertices, may_repeat)

    def name(self, position: int) -> str:
        """What the caller calls a place."""
        if isinstance(self._keys, np.ndarray):
            return f"the place with id {int(self._keys[position])}"
        return entry_name("places", position if self._keys is None else self._keys[position])

    def pairs(self, given: Any) -> Array:
        """Pairs of positions among the places, flattened."""
        try:
            pairs = np.asarray(given if hasattr(given, "shape") else list(given))
        except (TypeError, ValueError):
            pairs = np.empty(1)
        if pairs.size and (pairs.shape[1:] != (2,) or pairs.dtype.kind not in "iu"):
            raise InputError(
                f"pairs must list positions among the places, as [(0, 1), (0, 2)] does, not {brief(given)}"
            )
        for row, col in np.argwhere((pairs < 0) | (pairs >= len(self.sets)))[:1]:
            among = quantity(len(self.sets), "place")
            raise InputError(f"pairs[{row}] has {pairs[row, col]}, but pairs go by position from 0, among {among}")
        return pairs.astype(np.int64).ravel()

    def _object(self, cause: str, outcome: str) -> None:
        if not self._only_warns:
            raise InputError(cause)
        warn(f"{cause}, {outcome}")

    def _drop_nodata(self, has_data: Array) -> None:
        kept = [place[has_data[place]] for place in self.sets]
        for position in [position for position, place in enumerate(kept) if not len(place)][:1]:
            self._object(f"{self.name(position)} lies on nodata", "so no path leads to it")
        self.sets = self.sets if self._only_warns else kept

    def _check_overlaps(self, vertices: Vertices, may_repeat: bool) -> None:
        if (found := _core.first_overlap(self.sets, may_repeat, limits({}))) is not None:
            (one, other), index = found
            vertex = vertices.as_written(index)
            where = brief(index if vertex is None else vertex)
            self._object(f"{self.name(one)} and {self.name(other)} overlap at {where}", "so they are one")


def _read(vertices: Vertices, places: Any) -> tuple[Array | list[Any] | None, list[Array]]:
    """The ids of a raster or the keys of a dict, if there are any, and each place's vertices."""
    if (found := vertices.places_in_array(places, "places")) is not None:
        return found
    if isinstance(places, str | Set) or not isinstance(places, Iterable) or is_frame(places):
        raise InputError("places must be a list of vertices or of sets of them, so that the rows have an order")
    places = places if hasattr(places, "__len__") else list(places)
    if is_mask(places):
        return None, list(vertices.index(places, "places")[:, None])
    named = places.items() if isinstance(places, Mapping) else enumerate(places)
    sets = [np.atleast_1d(vertices.joined(place, f"places[{brief(key)}]")) for key, place in named]
    if len(sets) == vertices.count > 3 and 2 * len(np.unique(np.concatenate(sets))) <= len(sets):
        cure = "give it the grid's shape" if len(vertices.shape or ()) > 1 else "pass a mask for each id"
        warn(f"places is read as {len(sets):,} places, many of them the same: if it has an id for each vertex, {cure}")
    return list(places) if isinstance(places, Mapping) else None, sets


def is_by_pair(join: Join) -> bool:
    if not isinstance(join, str) or join not in ("all", "pair"):
        raise InputError(f"join must be 'all' or 'pair', not {brief(join)}")
    return join == "pair"
