"""The names of vertices. The core finds their indices. Pickles name the classes here."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from . import _core
from ._arrays import UNBOUNDED, Array, brief, column, counts, numbers, read_only, whole
from ._errors import InputError, warn

Labels: TypeAlias = Array | tuple[Hashable, ...] | None


class Vertices:
    """`count` vertices, each named by its index. Subclasses give them other names."""

    labels: Labels = None
    shape: tuple[int, ...] | None = None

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

    def index(self, vertices: Any, name: str) -> Any:
        """The index of one vertex, or an array of them for a collection or a mask."""
        return self._lookup.index(vertices, name)

    def indices(self, vertices: Iterable[Any], name: str) -> Array:
        return self._lookup.indices(vertices, name)

    def capacities(self, values: Any, name: str, default: int = 1) -> Array | int:
        """Like `values`, for whole amounts. A scalar stays one."""
        return counts(self._by_label(values, name, default) if hasattr(values, "items") else values, name)

    def values(self, values: Any, name: str, default: int = 0) -> Array:
        """A number for each vertex, from a scalar, an array by index, or a mapping by label with a default."""
        if hasattr(values, "items"):
            return self._by_label(values, name, default)
        return column(self.flat(numbers(values, name), name), name, self.count)

    def flat(self, values: Array, name: str) -> Array:
        """An array in the shape that the vertices have, as a flat one."""
        return values

    def named(self, values: Any, name: str) -> tuple[Array, Array]:
        """The indices of a mapping's vertices, and its numbers."""
        found = self.indices(values.keys(), f"{name}.keys()")
        if twice := self.names(np.flatnonzero(np.bincount(found) > 1)):
            raise InputError(f"{name} names {brief(twice[0])} twice")
        amounts = values if hasattr(values, "dtype") else [amount for _, amount in values.items()]
        given = numbers(amounts, f"{name}.values()")
        if given.ndim != 1:
            raise InputError(f"{name} must give one number for each vertex that it names")
        return found, given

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
