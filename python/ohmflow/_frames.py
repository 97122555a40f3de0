"""Data frames, as tables of edges, as labelled matrices and as points."""

import re
import sys
from collections.abc import Hashable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np

from . import _core
from ._arguments import warn_if_misaligned
from ._arrays import Array, as_table, brief, dense, is_frame, is_series, numbers
from ._errors import InputError, naming_entries, warn
from ._labels import FrameLabels, IntegerLabels, ObjectLabels, Vertices, counted, labelled, warn_of_lookalikes

_NAMES_OF_ENDS = [("source", "target"), ("from", "to"), ("tail", "head"), ("src", "dst")]
_UNNAMED = ("", "Unnamed: 0")
_NAMES_OF_BOUNDS = {"capacity": "capacity", "lower": "lower", "min": "lower", "minimum": "lower"}
_AMOUNT = r"[-+$€£¥\s]*\d[\d.,\s]*([eE][-+]?\d+)?[$€£¥%]?"
_FOR_EDGES = "from_table reads a table of edges"


def split_pairs(pairs: Any, **data: Any) -> tuple[Any, Any]:
    """The two columns of a frame that has no others, or of any other collection of pairs. `data` goes with them."""
    if not is_frame(pairs):
        warn_if_misaligned(pairs=pairs, **data)
        return _core.split_pairs(pairs)
    table = as_table(pairs)
    names = table.columns
    if len(names) != 2:
        raise InputError(f"pairs is a frame with the columns {brief(names)}: from_table takes the names of the ends")
    warn_if_misaligned(pairs=table.get_column(names[0]).to_native(), **data)
    return table_edges(table.to_native(), *names)[:2]


def table_edges(frame: Any, tail: Hashable, head: Hashable, **roles: Hashable) -> tuple[Any, Any, dict[str, Any]]:
    """The tails, the heads, and the column of each role that has a name."""
    table = as_table(frame)
    tails, heads = _label_column(_series(table, tail)), _label_column(_series(table, head))
    data = {role: _to_numpy(_series(table, name)) for role, name in roles.items() if name is not None}
    # Once some numbers are chosen the others are probably not wanted, unless they are called bounds.
    unread_bounds = {"capacity", "lower"}.intersection(roles).difference(data)
    for name in table.columns:
        is_bound = _NAMES_OF_BOUNDS.get(str(name).lower()) in unread_bounds
        is_suspect = name not in (tail, head, *roles.values()) and (not data or is_bound)
        if is_suspect and table.get_column(name).dtype.is_numeric():
            warn(f"the column {brief(name)} is ignored: name it as {' or '.join(roles)}, or leave it out of the frame")
            break
    return tails, heads, data


def table_entries(frame: Any, **roles: Hashable) -> AbstractContextManager[None]:
    """Lets errors about the columns of `table_edges` name the frame's own column and row."""

    def describe(role: str, place: int) -> str | None:
        row = frame.index[place] if hasattr(frame, "iloc") else place
        return f"column {brief(roles[role])} in row {brief(row)}" if role in roles else None

    return naming_entries(describe)


def _series(table: Any, name: Hashable) -> Any:
    if hasattr(name, "__len__") and not isinstance(name, str | bytes | tuple):
        raise InputError(f"from_table takes the name of a column, not a {type(name).__name__}: put that in the frame")
    if not isinstance(name, Hashable) or name not in table.columns:
        raise InputError(f"the frame needs one column called {brief(name)}, but has {brief(table.columns)}")
    series = table.get_column(name)
    # Arrow's count leaves out a null among the values of a dictionary.
    if hasattr(native := series.to_native(), "chunks") and hasattr(native.type, "value_type"):
        series = sys.modules["narwhals"].from_native(native.cast(native.type.value_type), series_only=True)
    if series.null_count():
        place = series.is_null().to_numpy().argmax()
        row = table.to_native().index[place] if table.implementation.is_pandas_like() else place
        raise InputError(f"column {brief(name)} has no value in row {brief(row)}")
    return series


def _label_column(series: Any) -> Any:
    # The core reads Arrow's text without making an object of each entry.
    holds_objects = str(getattr(series.to_native(), "dtype", "")) == "object"
    if str(series.dtype) == "String" and not holds_objects and "pyarrow" in sys.modules:
        return series.to_arrow()
    return series.to_list() if getattr(series.dtype, "time_zone", None) else _to_numpy(series)


def _to_numpy(series: Any) -> Any:
    """NumPy has no integers of 128 bits."""
    return np.array(series.to_list(), object) if "Int128" in str(series.dtype) else series.to_numpy()


def labelled_points(given: Any, name: str) -> tuple[Array, Vertices | None, list[Any]]:
    """Points, their labels, and the names of their coordinates if they have any."""
    if is_series(given):
        points, labels, _ = labelled_points(given.to_frame(name if given.name is None else given.name), name)
        return points, labels, []
    if not is_frame(given):
        return numbers(dense(given), name), None, []
    index, names, columns, missing = _taken_apart(given)
    labels, has_heading = _rows(index, names, columns, _is_text(columns[0])) if len(names) > 1 else _rows(index)
    if has_heading:
        names, columns, missing = names[1:], columns[1:], missing[1:]
    for axis, column, gaps in zip(names, columns, missing, strict=True):
        if gaps.any():
            row = gaps.argmax() if labels is None else labels.names(np.flatnonzero(gaps))[0]
            raise InputError(f"the column {brief(axis)} of {name} has no value in row {brief(row)}")
        if _is_text(column) or column.dtype.kind not in "biufO":
            held = "text" if _is_text(column) else column.dtype
            raise InputError(f"the column {brief(axis)} of {name} holds {held}: make it numbers, or leave it out")
    return numbers(_stacked(columns, missing), name), labels, list(names)


def _is_unnamed_count(index: Any) -> bool:
    """Whether an index may be only positions, or what a filter, a sort or a concatenation leaves of them."""
    return not len(index) or (index.dtype.kind in "iu" and index.name is None)


def _rows(
    index: Any, names: Sequence[Any] = (), columns: Sequence[Array] = (), is_text: bool = False
) -> tuple[Vertices | None, bool]:
    """The labels of a frame's rows, and whether they come from its first column, of which `is_text` speaks."""
    if not names:
        return _axis(index, "index"), False
    name, first = names[0], columns[0]
    has_amounts = is_text and name not in _UNNAMED and _could_be_amounts(first)
    is_reordered = is_text and len(index) and _is_unnamed_count(index) and (index != np.arange(len(index))).any()
    # Such an index may as well hold ids, beside a column of numbers that has a stray word.
    if is_reordered and not has_amounts and all(isinstance(cell, str) for cell in first) and _are_distinct(first):
        labels = tuple(first)
        # A Series would mean the index by its integers, so those must not pass for positions.
        return warn_of_lookalikes(ObjectLabels(labels) if index.is_unique else FrameLabels(labels)), True
    rows = _axis(index, "index")
    if rows is not None or not (is_text or name in _UNNAMED):
        return rows, False
    if has_amounts:
        cure = "if it holds amounts make it numbers, and otherwise the index"
        warn(f"the column {brief(name)} has numbers among its text, and is read as the labels of the rows: {cure}")
    return _axis(first, "first column"), True


def _are_distinct(cells: Array) -> bool:
    return len(set(cells)) == len(cells)


def _could_be_amounts(cells: Array) -> bool:
    """Whether a stray word, a currency or a comma made text of numbers. Plain digits alone are text on purpose."""
    sample = [str(cell) for cell in cells[:: len(cells) // 200 + 1]]
    amounts = sum(bool(re.fullmatch(_AMOUNT, cell)) for cell in sample)
    return 2 * amounts >= len(sample) and not all(cell.removesuffix(".0").isdigit() for cell in sample)


def _could_name_ids(name: str) -> bool:
    return _core.is_identifier(name) or name.lower() in ("label", "unnamed: 0")


def _warn_of_ids(names: list[Any], columns: list[Array], may_lack_labels: bool) -> None:
    """Of a lone column of distinct whole numbers that is named as ids are, or is first and names a kind of vertex."""
    suspects = [at for at, name in enumerate(names) if _could_name_ids(str(name))]
    if may_lack_labels and [_core.is_kind_of_vertex(str(name)) for name in names[:2]] == [True, False]:
        suspects = [0]
    if len(suspects) == 1 < len(names):
        column = columns[suspects[0]]
        if column.dtype.kind in "iuf" and (column == column.round()).all() and _are_distinct(column):
            cure = "if it labels the rows, make it the index or a first column of text"
            warn(f"the column {brief(names[suspects[0]])} is read as entries of the matrix: {cure}")


def _warn_of_totals(**axes: Vertices | None) -> None:
    for noun, axis in axes.items():
        if isinstance(axis, ObjectLabels) and axis.count > 1 and _core.is_margin(str(axis.labels[-1])):
            return warn(f"the last {noun}, {brief(axis.labels[-1])}, is read like the others: drop any totals")


def _is_text(column: Array) -> bool:
    return column.dtype.kind in "OU" and any(isinstance(cell, str) for cell in column)


def labelled_matrix(matrix: Any, *, align: bool) -> tuple[Any, Vertices | None, Vertices | None]:
    """A matrix, and if it is a frame the labels of its axes. `align` puts the columns in the order of the rows."""
    if not is_frame(matrix):
        return matrix, None, None
    index, names, columns, missing = _taken_apart(matrix)
    texts = [name for name, column in zip(names, columns, strict=True) if column.size and isinstance(column[0], str)]
    rows, has_heading = _rows(index, names, columns, texts == names[:1])
    if len(texts) > has_heading:
        advice = f"leave a cell empty where there is no edge, and make labels the index; {_FOR_EDGES}"
        raise InputError(f"the column {brief(texts[-1])} holds text, so the frame is no matrix: {advice}")
    if (rows is None or has_heading) and any(set(ends) <= set(names) for ends in _NAMES_OF_ENDS):
        warn(f"the frame with the columns {brief(names)} is read as a matrix: {_FOR_EDGES}")
    if has_heading:
        index, names, columns, missing = columns[0], names[1:], columns[1:], missing[1:]
    if not (align and len(names) == missing.shape[1]):
        _warn_of_ids(names, columns, not has_heading and _is_unnamed_count(index))
    cells, cols = _stacked(columns, missing), _axis(names, "columns")
    _warn_of_totals(row=rows, column=cols)
    if not align or len(cells) != len(names):
        return cells, rows, cols
    # A CSV file's header is read as text, even where its first column is read as numbers.
    if cols and (by_text := {str(label): label for label in index}).keys() == set(names):
        names = [by_text[name] for name in names]
    elif not (rows and cols) and not isinstance(rows or cols, IntegerLabels):
        return cells, rows or cols, rows or cols
    try:
        order = (rows or Vertices(len(cells))).indices(names, "columns")
    except InputError as error:
        raise InputError(f"the frame's columns must match its index, or pass frame.to_numpy(): {error}") from None
    return cells[:, np.argsort(order)], rows, rows


def _taken_apart(frame: Any) -> tuple[Any, list[Any], list[Array], Array]:
    """The index, and each column's name, cells and gaps. Gaps among integers are filled, to keep them integers."""
    if hasattr(frame, "iloc"):
        columns = [(cells.fillna(0) if _is_nullable_integer(cells) else cells).to_numpy() for _, cells in frame.items()]
        return frame.index, list(frame.columns), columns, frame.isna().to_numpy().T
    table = as_table(frame)
    columns = [_to_numpy(cells.fill_null(0) if cells.dtype.is_integer() else cells) for cells in table.iter_columns()]
    return (), table.columns, columns, np.array([cells.is_null().to_numpy() for cells in table.iter_columns()], ndmin=2)


def _is_nullable_integer(series: Any) -> bool:
    return not isinstance(series.dtype, np.dtype) and series.dtype.kind in "iu"


def _stacked(columns: list[Array], missing: Array) -> Array:
    """Missing cells are masked, and floats keep their coarsest type if that changes no cell."""
    if strangers := [column.dtype for column in columns if column.dtype.kind not in "biufO"]:
        raise InputError(f"the frame must hold integers or floats, not {strangers[0]}")
    cells = np.array(columns).reshape(len(columns), missing.shape[1]).T
    if cells.dtype.kind == "f" and any(column.dtype.kind in "iu" and (column > 2**53).any() for column in columns):
        cells = np.array(columns, object).T
    coarsest = min((column.dtype for column in columns if column.dtype.kind == "f"), default=cells.dtype)
    if cells.dtype.kind == "f" and coarsest != cells.dtype:
        with np.errstate(over="ignore"):
            narrow = cells.astype(coarsest)
        cells = narrow if np.array_equal(narrow, cells, equal_nan=True) else cells
    return np.ma.array(cells, mask=missing.T) if missing.any() else cells


def _axis(labels: Any, name: str) -> Vertices | None:
    """`None` for labels that are only positions."""
    try:
        vertices = labelled(labels, f"the frame's {name}")
    except InputError as error:
        warn(f"{error}, so that axis goes by position")
        return None
    if isinstance(vertices.labels, tuple):
        return warn_of_lookalikes(FrameLabels(vertices.labels))
    return None if np.array_equal(vertices.names(np.arange(vertices.count)), range(vertices.count)) else vertices


def renamed(own: Vertices | None, count: int, labels: Any, name: str) -> Vertices | None:
    """The caller's labels for an axis of a matrix, or else its own."""
    given = counted(count, labels, "the size of the matrix", name)[1]
    if not (own and given):
        return own or given
    old, new = own.names(np.arange(count)), given.names(np.arange(count))
    if old != new and set(old) == set(new):
        raise InputError(f"{name} renames by position, but has the frame's labels in another order: reorder the frame")
    return given
