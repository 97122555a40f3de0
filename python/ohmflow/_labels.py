"""The names of vertices, and the way between names and indices."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, Self

import numpy as np

from ._arrays import UNBOUNDED, Array, brief, column, counts, integers, numbers, read_only
from ._errors import InputError


class Vertices:
    """`count` vertices, each named by its index. Subclasses give them other names."""

    __slots__ = ("count",)

    def __init__(self, count: int) -> None:
        self.count = count

    @property
    def labels(self) -> Array | tuple[Hashable, ...] | None:
        return None

    def names(self, indices: Array) -> list[Any]:
        """The labels of `indices`, as plain Python values."""
        return list(indices.tolist())

    def index(self, vertices: Any, name: str) -> Any:
        """The index of one vertex, or an array of them for a collection of vertices."""
        found = self._find(vertices)
        if found is not None:
            return found
        if not self._is_collection(vertices):
            raise self._missing(vertices, name)
        return self.indices(vertices, name)

    def indices(self, vertices: Iterable[Any], name: str) -> Array:
        wanted = integers(vertices if hasattr(vertices, "dtype") else list(vertices), name)
        found = self._search(wanted)
        if (absent := np.flatnonzero((found < 0) | (found >= self.count))).size:
            raise self._missing(wanted[absent[0]], f"{name}[{absent[0]}]")
        return found

    def capacities(self, values: Any, name: str) -> Array | int:
        """Like `values`, for whole amounts whose default is 1."""
        return counts(self._by_label(values, name, 1) if hasattr(values, "items") else values, name)

    def values(self, values: Any, name: str) -> Array:
        """A number for each vertex, from a scalar, an array by index, or a mapping by label with 0 for the rest."""
        return self._by_label(values, name, 0) if hasattr(values, "items") else column(values, name, self.count)

    def _by_label(self, values: Any, name: str, default: int) -> Array:
        labels, amounts = [label for label, _ in values.items()], [amount for _, amount in values.items()]
        found = self.indices(labels, f"{name}.keys()")
        if len(np.unique(found)) < len(found):
            raise InputError(f"{name} names {brief(_repeated(labels))} twice")
        given = numbers(values if hasattr(values, "dtype") else amounts, f"{name}.values()")
        if given.ndim != 1:
            raise InputError(f"{name} must give one number for each vertex that it names")
        full = np.full(self.count, default, given.dtype if given.dtype.kind == "f" else np.int64)
        full[found] = given
        return full

    def _find(self, label: Any) -> int | None:
        index = _as_integer(label)
        return index if index is not None and 0 <= index < self.count else None

    def _search(self, wanted: Array) -> Array:
        """Indices, out of range where there is no such label."""
        return wanted

    def _is_collection(self, value: Any) -> bool:
        return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0

    def _missing(self, label: Any, name: str) -> InputError:
        if self.labels is None:
            return InputError(f"{name} is {brief(label)}, but must be an index below {self.count}")
        examples = ", ".join(map(brief, self.labels[:3])) + (", ..." if self.count > 3 else "")
        return InputError(f"{name} is {brief(label)}, which is not among the labels [{examples}]")

    def __reduce__(self) -> tuple[type[Self], tuple[Any]]:
        return type(self), (self.count if self.labels is None else self.labels,)


class IntegerLabels(Vertices):
    """Labels in an array, searched by bisection. Their order is found at the first lookup."""

    __slots__ = ("_labels", "_order")

    def __init__(self, labels: Array) -> None:
        self.count = len(labels)
        self._labels = read_only(labels)
        self._order: Array | None = None

    @property
    def labels(self) -> Array:
        return self._labels

    def names(self, indices: Array) -> list[Any]:
        return list(self._labels[indices].tolist())

    def _find(self, label: Any) -> int | None:
        number = _as_integer(label)
        if number is None or not -UNBOUNDED - 1 <= number <= UNBOUNDED:
            return None
        index = int(self._search(np.array([number], np.int64))[0])
        return index if index >= 0 else None

    def _search(self, wanted: Array) -> Array:
        if self.count == 0:
            return np.full(len(wanted), -1)
        if self._order is None:
            self._order = np.argsort(self._labels)
        found = self._order[np.searchsorted(self._labels, wanted, sorter=self._order) % self.count]
        return np.where(self._labels[found] == wanted, found, -1)


class ObjectLabels(Vertices):
    """Labels of any hashable kind. Their dict is built at the first lookup."""

    __slots__ = ("_labels", "_table")

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self._labels = tuple(labels)
        self.count = len(self._labels)
        self._table: dict[Hashable, int] | None = None

    @property
    def labels(self) -> tuple[Hashable, ...]:
        return self._labels

    def names(self, indices: Array) -> list[Any]:
        return list(map(self._labels.__getitem__, indices.tolist()))

    def indices(self, vertices: Iterable[Any], name: str) -> Array:
        wanted = _as_list(vertices)
        try:
            return np.fromiter(map(self._lookup().__getitem__, wanted), np.int64, len(wanted))
        except (KeyError, TypeError):
            place = next(place for place, label in enumerate(wanted) if self._find(label) is None)
            raise self._missing(wanted[place], f"{name}[{place}]") from None

    def _lookup(self) -> dict[Hashable, int]:
        if self._table is None:
            self._table = dict(zip(self._labels, range(self.count), strict=True))
        return self._table

    def _find(self, label: Any) -> int | None:
        try:
            return self._lookup().get(label)
        except TypeError:
            return None

    def _is_collection(self, value: Any) -> bool:
        # Where tuples are labels, an unknown tuple is a wrong label, not a list of vertices.
        if isinstance(value, tuple) and any(isinstance(label, tuple) for label in self._labels):
            return False
        return super()._is_collection(value)


def labelled(labels: Iterable[Hashable] | Vertices, name: str) -> Vertices:
    """Vertices with a copy of the caller's labels, which must differ from each other."""
    if isinstance(labels, Vertices):
        return labels
    if not isinstance(labels, Iterable):
        raise InputError(f"{name} must hold a label for each vertex, not {brief(labels)}")
    given = labels if hasattr(labels, "dtype") else list(labels)
    array = _integer_labels(given)
    if array is not None:
        vertices: Vertices = IntegerLabels(array.copy())
        distinct = int(np.count_nonzero(np.diff(np.sort(array)))) + bool(len(array))
    else:
        vertices = ObjectLabels(_as_list(given))
        distinct = len(_distinct(_as_list(given), name))
    if distinct < vertices.count:
        raise InputError(f"{name} has {brief(_repeated(_as_list(given)))} twice")
    return vertices


def label_ends(*ends: Any, name: str) -> tuple[Vertices, list[Array]]:
    """The vertices that equally long columns of labels mention, and the columns as indices.

    Integers are put in ascending order, and other labels in order of first appearance.
    """
    arrays = [array for array in map(_integer_labels, ends) if array is not None]
    if len(arrays) == len(ends):
        labels, found = np.unique(np.concatenate(arrays), return_inverse=True)
        return IntegerLabels(labels), np.split(found, len(ends))
    columns = [_as_list(end) for end in ends]
    vertices = ObjectLabels(_distinct(chain.from_iterable(zip(*columns, strict=True)), name))
    return vertices, [vertices.indices(end, name) for end in columns]


def _integer_labels(labels: Any) -> Array | None:
    """The labels as int64, if they are all integers that fit."""
    if isinstance(labels, np.ndarray) and labels.dtype.kind == "i" and labels.ndim == 1:
        return labels.astype(np.int64, copy=False)
    items = _as_list(labels)
    if not all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, items))):
        return None
    try:
        return np.fromiter(map(int, items), np.int64, len(items))
    except OverflowError:
        return None


def _as_integer(label: Any) -> int | None:
    if type(label) is int:
        return label
    if isinstance(label, np.ndarray) and label.ndim == 0:
        label = label.item()
    whole_float = isinstance(label, float | np.floating) and float(label).is_integer()
    return int(label) if whole_float or isinstance(label, int | np.integer) else None


def _as_list(values: Any) -> list[Any]:
    return list(values.tolist() if hasattr(values, "tolist") else values)


def _distinct(labels: Iterable[Hashable], name: str) -> dict[Hashable, None]:
    try:
        distinct = dict.fromkeys(labels)
    except TypeError as error:
        raise InputError(f"{name} must hold hashable labels: {error}") from None
    if any(isinstance(label, float) and label != label for label in distinct):
        raise InputError(f"{name} has NaN, which cannot be a label")
    return distinct


def _repeated(labels: Sequence[Hashable]) -> Hashable:
    return Counter(labels).most_common(1)[0][0]
