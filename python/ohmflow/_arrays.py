"""The types of arrays, and the core's checks that turn whatever callers give as numbers into them."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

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


def printable(text: str) -> str:
    """With control characters escaped, so that a label cannot drive the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quantity(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 arc" or "2,000 arcs"."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array
