"""The names of vertices, and the readers of vertices and of amounts at them. Pickles name the classes here."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from . import _core
from ._arrays import (
    UNBOUNDED,
    Array,
    as_table,
    brief,
    column,
    counts,
    dense,
    is_frame,
    is_series,
    numbers,
    read_only,
    whole,
    with_nan,
)
from ._errors import InputError, entry_name, naming_entries, warn

Labels: TypeAlias = Array | tuple[Hashable, ...] | None
_OPPOSITE_WORDS = {"supply": {"demand", "demands", "orders"}, "demand": {"supply", "supplies", "stock"}}


def is_mask(given: Any) -> bool:
    """Whether a collection holds booleans, along one axis."""
    if hasattr(given, "dtype"):
        return "bool" in str(given.dtype).lower() and len(given.shape) == 1
    values = given.values() if isinstance(given, Mapping) else given if isinstance(given, list | tuple) else ()
    return len(values) > 0 and all(isinstance(value, bool | np.bool_) for value in values)


def _has_two_columns(frame: Any) -> bool:
    """A lazy frame has no shape."""
    return getattr(frame, "shape", ())[1:] == (2,)


def table_as_dict(frame: Any, name: str) -> dict[Hashable, Any] | None:
    """The amounts by label, if a frame has a column of text. It must then have just one other, of numbers."""
    kinds = getattr(frame, "dtypes", None) if hasattr(frame, "iloc") else None
    if kinds is not None and all(kind.kind in "biuf" for kind in kinds):
        return None
    table = as_table(frame)
    texts = [title for title in table.columns if len(table) and isinstance(table[title][0], str)]
    if not len(table) and _has_two_columns(table):
        return {}
    if len(texts) != 1 or len(table.columns) == 1:
        return None
    if not _has_two_columns(table):
        raise InputError(f"{name} has the columns {brief(table.columns)}: keep just the labels and the amounts")
    (title,) = table.drop(texts).columns
    words = set(re.findall("[a-z]+", str(title).lower()))
    if name not in words and words.intersection(_OPPOSITE_WORDS.get(name, ())):
        warn(f"the column {brief(title)} is read as the {name}, signs unchanged: if that is meant, rename it")
    labels = table[texts[0]].to_list()
    amounts = dict(zip(labels, table[title].to_numpy(), strict=True))
    if len(amounts) < len(labels):
        raise InputError(f"{name} names {brief(Counter(labels).most_common(1)[0][0])} twice")
    return amounts


class Vertices:
    """`count` vertices, each named by its index. Subclasses give them other names."""

    labels: Labels = None
    shape: tuple[int, ...] | None = None
    has_data: Array | None = None

    def __init__(self, count: int) -> None:
        self.count = count

    @cached_property
    def _lookup(self) -> _core.Lookup:
        return _core.Lookup(self.count, self.labels, isinstance(self, FrameLabels))

    def names(self, indices: Array) -> list[Any]:
        """The labels of `indices`, as plain Python values."""
        if isinstance(self.labels, tuple):
            return list(map(self.labels.__getitem__, indices.tolist()))
        return list((indices if self.labels is None else self.labels[indices]).tolist())

    def as_written(self, index: int) -> Any:
        """What the caller calls a vertex, or `None` if that is its index."""
        return None if self.labels is None else self.names(np.array([index]))[0]

    def is_mask(self, given: Any) -> bool:
        return is_mask(given)

    def index(self, vertices: Any, name: str) -> Any:
        """The index of one vertex, or an array of them for a collection or a mask."""
        if type(vertices) in (int, str):
            return self._lookup.index(vertices, name)
        if is_frame(vertices):
            raise InputError(f"{name} is a data frame: pass its column of vertices")
        if is_series(vertices) and is_mask(vertices):
            self._check_order(vertices, name)
        return self._lookup.index(dense(vertices), name)

    def joined(self, vertices: Any, name: str) -> Any:
        """The `index` of vertices that act as one, so that none would be named twice."""
        found = self.index(vertices, name)
        if np.size(found) == self.count > 2 and set(self.names(np.unique(found)[:3])) <= {0, 1}:
            warn(f"{name} is read as the vertices 0 and 1: if it is a mask, give it as booleans")
        return found

    def indices(self, vertices: Iterable[Any], name: str) -> Array:
        return self._lookup.indices(vertices, name)

    def places_in_array(self, places: Any, name: str) -> tuple[Array | None, list[Array]] | None:
        """The ids, if any, and the places in an array that stands for several by its shape, which takes a grid."""
        return None

    def capacities(self, values: Any, name: str, default: int = 1) -> Array | int:
        """Like `values`, for whole amounts. A scalar stays one."""
        if type(values) is int:
            return counts(values, name)
        amounts = self.flat(self.amounts(values, name, default), name)
        with naming_entries(self._entry):
            return counts(amounts, name)

    def values(self, values: Any, name: str, default: int = 0) -> Array:
        """A number for each vertex, from a scalar, an array by index, or a mapping by label with a default."""
        return column(self.flat(self.amounts(values, name, default), name), name, self.count)

    def amounts(self, values: Any, name: str, default: int = 0, *, many: bool = False) -> Array:
        """What `values` reads, while a scalar is still one and an array has its own shape, with `many` columns too."""
        if type(values) is np.ndarray:
            return numbers(values, name)
        if _core.is_sparse(values):
            values = values.toarray()
            values = values.ravel() if values.shape in ((1, self.count), (self.count, 1)) else values
        elif is_frame(values):
            if (by_label := table_as_dict(values, name)) is not None:
                return self._by_label(by_label, name, default)
            if _has_two_columns(values) and not (many or self.shape):
                raise InputError(f"{name} has two columns: if one holds labels, pass dict(zip(labels, amounts))")
            is_raster = self.shape and (
                values.shape == self.shape or (values.shape[1] > 1 and len(values) != self.count)
            )
            if hasattr(values, "iloc") and not is_raster:
                columns = [self._by_label(cells, name, default) for _, cells in values.items()]
                return columns[0] if len(columns) == 1 else np.array(columns).T
            values = np.asarray(with_nan(values))
            values = values.ravel() if values.shape == (self.count, 1) else values
        return self._by_label(values, name, default) if hasattr(values, "items") else numbers(values, name)

    def flat(self, values: Array, name: str) -> Array:
        """An array in the shape that the vertices have, as a flat one."""
        return values

    def named(self, values: Any, name: str) -> tuple[Array, Array]:
        """The indices of a mapping's vertices, and its numbers."""
        try:
            found = self.indices(values.keys(), f"{name}.index" if is_series(values) else f"{name}.keys()")
        except InputError as error:
            if is_series(values) and len(values) == self.count:
                raise InputError(f"{error}: a Series goes by its index, and its to_numpy() by position") from None
            raise
        if len(twice := np.flatnonzero(np.bincount(found) > 1)):
            raise InputError(f"{name} names {brief(self.names(twice)[0])} twice")
        amounts = values if hasattr(values, "dtype") else [amount for _, amount in values.items()]
        with naming_entries(lambda _, place: entry_name(name, list(values.keys())[place])):
            given = numbers(amounts, name)
        if given.ndim != 1:
            raise InputError(f"{name} must give one number for each vertex that it names")
        if is_series(values):
            self._check_order(values, name)
        return found, given

    def _check_order(self, series: Any, name: str) -> None:
        """A frame that was sorted has kept its index, while an array that was made of it goes by its new order."""
        if self.labels is None and series.index.nlevels == 1 and not series.index.is_monotonic_increasing:
            cure = f"pass {name}.sort_index() to confirm that, or {name}.to_numpy() to go by position"
            warn(f"{name} is read by its index, which is not in order, as the vertices have no labels: {cure}")

    def _entry(self, name: str, index: int) -> str | None:
        label = self.as_written(index) if index < self.count else None
        return None if label is None else entry_name(name, label)

    def _by_label(self, values: Any, name: str, default: int) -> Array:
        found, given = self.named(values, name)
        rest = np.inf if default == UNBOUNDED and given.dtype.kind == "f" else default
        full = np.full(self.count, rest, given.dtype if given.dtype.kind == "f" else np.int64)
        full[found] = given
        return full

    def __reduce__(self) -> tuple[type[Self], tuple[Any]]:
        return type(self), (self.count if self.labels is None else self.labels,)


class IntegerLabels(Vertices):
    """Labels in an int64 array."""

    labels: Array

    def __init__(self, labels: Array) -> None:
        self.count, self.labels = len(labels), read_only(labels)


class ObjectLabels(Vertices):
    """Labels of any hashable kind."""

    labels: tuple[Hashable, ...]

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.labels = tuple(labels)
        self.count = len(self.labels)


class FrameLabels(ObjectLabels):
    """An axis of a data frame. Unless a label is a number, positions name its vertices too."""


def _vertices(labels: Any) -> Vertices:
    return ObjectLabels(labels) if isinstance(labels, tuple) else IntegerLabels(labels)


def labelled(labels: Iterable[Hashable] | Vertices, name: str) -> Vertices:
    """Vertices with a copy of the caller's labels, which must differ from each other."""
    return labels if isinstance(labels, Vertices) else _vertices(_core.distinct_labels(labels, name))


def counted(count: Any, labels: Any, count_name: str, name: str) -> tuple[int | None, Vertices | None]:
    """The number of vertices and their labels, as far as the caller gave them."""
    count = None if count is None else whole(count, count_name)
    if labels is None:
        return count, None
    vertices = labelled(labels, name)
    if count not in (None, vertices.count):
        raise InputError(f"{count_name} is {count}, but there are {vertices.count} labels")
    return vertices.count, vertices


def label_ends(*ends: Any, name: str) -> tuple[Vertices, list[Array]]:
    """The vertices that one or two columns of labels mention, and the columns as indices."""
    labels, indices = _core.intern_labels(ends, name)
    return warn_of_lookalikes(_vertices(labels)), indices


def warn_of_lookalikes(vertices: Vertices) -> Vertices:
    """The same vertices, after a warning if two of their labels were probably meant as one."""
    if isinstance(vertices.labels, tuple) and (alike := _core.lookalikes(vertices.labels)):
        first, second = (brief(vertices.labels[index]) for index in alike)
        warn(f"{first} and {second} are two vertices, though they differ only in case, spaces or type")
    return vertices
