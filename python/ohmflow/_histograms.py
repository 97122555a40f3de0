"""The reader of many histograms over the same bins."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, brief, is_frame, numbers
from ._errors import InputError
from ._frames import labelled_matrix
from ._labels import Vertices


def histograms(given: Any, name: str, bins: Vertices) -> tuple[int, Array | tuple[Any, ...]]:
    """How many there are, and a matrix or compressed rows with one in each row. A single histogram is one row."""
    if given is None:
        raise InputError(f"{name} must have a histogram in each row, not None")
    if _core.is_sparse(given) and given.ndim == 2:
        rows = given.tocsr(copy=True)
        rows.sum_duplicates()
        return rows.shape[0], (rows.indptr, rows.indices, numbers(rows.data, name), rows.shape[1])
    if isinstance(given, Iterator) or (getattr(given, "ndim", 0) == 1 and _holds_histograms(given)):
        given = list(given)
    if is_frame(given):
        matrix = _by_column_names(given, name, bins)
    elif hasattr(given, "items") or _core.is_sparse(given):
        matrix = bins.values(given, name)
    elif isinstance(given, list | tuple) and not all(map(_is_plain, given)):
        matrix = np.array([bins.values(row, f"{name}[{index}]") for index, row in enumerate(given)])
    else:
        matrix = numbers(given, name)
    if matrix.shape == (0,) and bins.count:
        matrix = matrix.reshape(0, bins.count)
    elif matrix.shape[1:] == bins.shape:
        matrix = matrix.reshape(len(matrix), bins.count)
    elif matrix.ndim == 1 or (matrix.shape == bins.shape and matrix.shape[1:] != (bins.count,)):
        matrix = matrix.reshape(1, -1)
    if matrix.ndim != 2:
        each = f"of shape {bins.shape}" if bins.shape else "in each row"
        raise InputError(f"{name} must have a histogram {each}, but has shape {matrix.shape}")
    return len(matrix), matrix


def _holds_histograms(column: Any) -> bool:
    return not _core.is_sparse(column) and len(column) > 0 and hasattr(next(iter(column)), "items")


def _is_plain(row: Any) -> bool:
    return isinstance(row, list | tuple | np.ndarray) or np.isscalar(row)


def _by_column_names(frame: Any, name: str, bins: Vertices) -> Array:
    """Columns go by position unless both they and the bins have labels. A bin that no column names is empty."""
    cells, _, columns = labelled_matrix(frame, align=False)
    if np.ma.is_masked(cells):
        raise InputError(f"{name} has cells without a value: if those bins are empty, pass {name}.fillna(0)")
    cells = numbers(cells, name)
    if columns is None or bins.labels is None:
        return cells
    found = bins.indices(columns.names(np.arange(columns.count)), f"{name}.columns")
    if len(twice := np.flatnonzero(np.bincount(found) > 1)):
        raise InputError(f"{name} names {brief(bins.names(twice)[0])} twice")
    matrix = np.zeros((len(cells), bins.count), cells.dtype)
    matrix[:, found] = cells
    return matrix
