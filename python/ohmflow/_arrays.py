"""The types of arrays, and the core's checks that turn whatever callers give as numbers into them."""

import re
import sys
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._core import InputError, is_sparse
from ._core import brief as brief
from ._core import column as column
from ._core import counts as counts
from ._core import floats as floats
from ._core import integers as integers
from ._core import numbers as numbers
from ._core import real as real
from ._core import whole as whole

Array: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.int32]
Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]

UNBOUNDED = 2**63 - 1
"""The integer that stands for no bound. Among floats, that is `inf`."""


# Controls, breaks of line, overrides of direction and lone surrogates. Wide spaces and joiners belong to names.
_UNSAFE = "[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"


def printable(text: str) -> str:
    """With control characters escaped, so that a label cannot drive the terminal."""
    return text if text.isprintable() else re.sub(_UNSAFE, lambda found: ascii(found[0])[1:-1], text)


def is_series(given: object) -> bool:
    """Whether this is one of pandas' Series, which have an index."""
    return hasattr(type(given), "iloc") and not hasattr(type(given), "columns")


def is_frame(given: object) -> bool:
    """Asks the type, since a lazy frame would warn, and a Series may have such a label."""
    return hasattr(type(given), "columns") or (not is_series(given) and hasattr(given, "columns"))


def as_table(frame: Any) -> Any:
    """Any library's frame, as one of narwhals."""
    import narwhals

    if hasattr(frame, "iloc") and frame.ndim == 2 and frame.columns.has_duplicates:
        # Narwhals refuses a repeated name, even of columns that are not read.
        frame = frame.loc[:, ~frame.columns.duplicated(keep=False)]
    table = narwhals.from_native(frame, pass_through=True)
    if table is frame and hasattr(frame, "column_names") and "pyarrow" in sys.modules:
        table = narwhals.from_arrow(frame, backend="pyarrow")
    if not isinstance(table, narwhals.DataFrame | narwhals.LazyFrame):
        raise InputError(f"expected a data frame, not {type(frame).__name__}")
    return table.collect() if isinstance(table, narwhals.LazyFrame) else table


def dense(given: Any) -> Any:
    """What a sparse matrix stands for. Anything else is returned as it is."""
    return given.toarray() if is_sparse(given) else given


def with_nan(given: Any) -> Any:
    """A pandas frame of objects or nullable types, as an array with NaN in its gaps. Anything else stays as it is."""
    if hasattr(given, "iloc") and (cells := given.to_numpy()).dtype == object:
        return np.where(given.isna(), np.nan, cells)
    return given


def quantity(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 arc" or "2,000 arcs"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
