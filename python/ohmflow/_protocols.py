"""What type checkers know of other libraries' objects, which may not be installed."""

from typing import Any, Protocol, TypeAlias

from numpy.typing import ArrayLike


class NetworkXGraph(Protocol):
    def is_multigraph(self) -> bool: ...


class SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


class DataFrame(Protocol):
    @property
    def columns(self) -> Any: ...


Matrix: TypeAlias = ArrayLike | SparseMatrix | DataFrame
"""A 2-D array, nested lists, a SciPy sparse matrix or a data frame."""
