"""Matrices, NetworkX graphs, data frames and lists of pairs, taken apart into arrays.

SciPy, NetworkX and pandas are never imported here: whoever holds one of their objects has done that.
"""

import sys
from collections.abc import Collection, Hashable, Iterable
from numbers import Integral
from typing import Any, NamedTuple, Self

import numpy as np

from ._arrays import UNBOUNDED, Array, brief, numbers
from ._errors import InputError


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def is_sparse(matrix: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(matrix))


class Entries(NamedTuple):
    """Entries of a matrix, each place once."""

    shape: tuple[int, int]
    rows: Array
    cols: Array
    values: Array

    def where(self, keep: Array) -> Self:
        return self if keep.all() else type(self)(self.shape, self.rows[keep], self.cols[keep], self.values[keep])

    def require(self, good: Array, wanted: str) -> Self:
        if not good.all():
            at = good.argmin()
            raise InputError(f"matrix[{self.rows[at]}, {self.cols[at]}] is {self.values[at]}, but must be {wanted}")
        return self

    def square(self) -> Self:
        if self.shape[0] != self.shape[1]:
            raise InputError(f"the matrix must be square, but has shape {self.shape}")
        return self

    def upper_half(self) -> Self:
        """Each pair of a symmetric matrix once. Mirrored floats may differ by round-off."""
        size = self.square().shape[0]
        if len(self.values):
            places = self.rows.astype(np.int64) * size + self.cols
            mirrors = self.cols.astype(np.int64) * size + self.rows
            order = np.argsort(places)
            found = order[np.searchsorted(places[order], mirrors) % len(order)]
            opposite = self.values[found]
            exact = self.values.dtype.kind == "i"
            same = opposite == self.values if exact else np.isclose(opposite, self.values, rtol=1e-12, atol=0)
            self.require((places[found] == mirrors) & same, "the same across the diagonal, in a symmetric matrix")
        return self.where(self.rows <= self.cols)


def stored(matrix: Any) -> Entries:
    """What a sparse matrix stores, zeros included, or what is not zero in a dense one."""
    if is_sparse(matrix):
        return _sparse_entries(matrix)
    dense = _dense(matrix)
    return _dense_entries(dense, dense != 0)


def nonzero(matrix: Any) -> Entries:
    entries = stored(matrix)
    return entries.where(entries.values != 0)


def amounts(matrix: Any) -> Entries:
    """A matrix of capacities or conductances, in which zero is no edge."""
    entries = nonzero(matrix)
    return entries.require(entries.values > 0, "zero or more")


def costs(matrix: Any) -> Entries:
    """A matrix of costs, in which infinity is no edge."""
    if is_sparse(matrix):
        entries = _sparse_entries(matrix)
        entries = entries.where(_bounded(entries.values))
    else:
        dense = _dense(matrix)
        entries = _dense_entries(dense, _bounded(dense))
    return entries.require(np.isfinite(entries.values), "a finite cost, or inf for no edge")


def _bounded(values: Array) -> Array:
    return np.asarray(values != (UNBOUNDED if values.dtype.kind == "i" else np.inf))


def _dense(matrix: Any) -> Array:
    if isinstance(matrix, str) or not (hasattr(matrix, "__array__") or isinstance(matrix, list | tuple)):
        raise InputError(f"expected a graph, a sparse matrix or a 2-D array, not {type(matrix).__name__}")
    dense = numbers(matrix, "matrix")
    _require_two_dimensions(dense.shape)
    return dense


def _require_two_dimensions(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(f"the matrix must be two-dimensional, but has shape {shape}")


def _dense_entries(dense: Array, present: Array) -> Entries:
    rows, cols = np.nonzero(present)
    return Entries((dense.shape[0], dense.shape[1]), rows, cols, dense[present])


def _sparse_entries(matrix: Any) -> Entries:
    _require_two_dimensions(matrix.shape)
    # `tocoo` may share the caller's arrays, so nothing below works in place.
    coo = matrix.tocoo()
    entries = Entries(coo.shape, coo.row, coo.col, numbers(coo.data, "matrix.data"))
    if matrix.format in ("csr", "csc") and matrix.has_canonical_format:
        return entries
    places = coo.row.astype(np.int64) * coo.shape[1] + coo.col
    if np.diff(np.sort(places)).all():
        return entries
    merged = _sum_duplicates(entries, places)
    return merged._replace(values=np.minimum(merged.values, 1)) if coo.dtype == np.bool_ else merged


def _sum_duplicates(entries: Entries, places: Array) -> Entries:
    """As SciPy reads them, but without wrapping. A sum stands where its first term stood."""
    order = np.argsort(places, kind="stable")
    starts = np.flatnonzero(np.diff(places[order], prepend=-1))
    terms = entries.values[order]
    may_wrap = terms.dtype.kind == "i" and np.abs(terms.astype(float)).sum() >= 2.0**62
    sums = np.add.reduceat(terms.astype(object if may_wrap else np.result_type(terms, np.int64)), starts)
    by_position = np.argsort(order[starts])
    first = order[starts][by_position]
    merged = Entries(entries.shape, entries.rows[first], entries.cols[first], sums[by_position])
    if may_wrap:
        merged.require(np.abs(merged.values) <= UNBOUNDED, "within 64 bits when its duplicates are summed")
    return merged._replace(values=numbers(merged.values, "matrix.data"))


def split_pairs(pairs: Any, name: str = "pairs") -> tuple[Any, Any]:
    if isinstance(pairs, np.ndarray) and pairs.ndim == 2 and pairs.shape[1] == 2:
        return np.asarray(pairs)[:, 0], np.asarray(pairs)[:, 1]
    if not isinstance(pairs, Iterable):
        raise InputError(f"{name} must hold pairs of vertices, not {brief(pairs)}")
    firsts, seconds = [], []
    for place, pair in enumerate(pairs):
        if isinstance(pair, str | bytes) or not isinstance(pair, Collection) or len(pair) != 2:
            raise InputError(f"{name}[{place}] is {brief(pair)}, but must be two vertices")
        first, second = pair
        firsts.append(first)
        seconds.append(second)
    return firsts, seconds


def frame_column(frame: Any, name: Hashable | None) -> Array | None:
    if name is None:
        return None
    if list(frame.columns).count(name) != 1:
        raise InputError(f"the frame needs one column called {brief(name)}, but has {brief(list(frame.columns))}")
    missing = frame[name].isna().to_numpy()
    if missing.any():
        raise InputError(f"column {brief(name)} has no value in row {brief(frame.index[missing.argmax()])}")
    return np.asarray(frame[name].to_numpy())


def edge_attribute(edges: list[tuple[Any, Any, dict[Hashable, Any]]], name: Hashable | None, default: int) -> Any:
    """An attribute of NetworkX edges, or `None` if no edge has it. Infinity leaves integers exact."""
    if name is None or not any(name in data for _, _, data in edges):
        return None
    values = [data.get(name, default) for _, _, data in edges]
    marked = [UNBOUNDED if isinstance(value, float) and value == np.inf else value for value in values]
    return marked if all(issubclass(kind, Integral) for kind in set(map(type, marked))) else values


def networkx_rows(graph: Any) -> set[Hashable]:
    """One side of a bipartite NetworkX graph: by its `bipartite` attribute, its arcs' direction, or a colouring."""
    sides = dict(graph.nodes(data="bipartite"))
    if set(sides.values()) <= {0, 1}:
        return {node for node, side in sides.items() if side == 0}
    if graph.is_directed() and not any(graph.in_degree(node) and graph.out_degree(node) for node in graph):
        return {node for node in graph if not graph.in_degree(node)}
    networkx = sys.modules["networkx"]
    try:
        colours = networkx.bipartite.color(graph)
    except networkx.NetworkXError:
        raise InputError("the graph is not bipartite: it has a cycle of odd length") from None
    return {node for node, colour in colours.items() if colour == 1}
