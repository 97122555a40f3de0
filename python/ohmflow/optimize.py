"""A stand-in for `scipy.optimize.linear_sum_assignment`, with its signature, result and errors. It needs no SciPy."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._doubles import summable
from ._errors import InfeasibleError, InputError
from ._options import run

__all__ = ["linear_sum_assignment"]

_INVALID = "matrix contains invalid numeric entries"


def linear_sum_assignment(cost_matrix: ArrayLike, maximize: bool = False) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The cheapest way to give each row its own column, or each column its own row if there are more rows.

    Args:
        cost_matrix: The cost of each pair. `inf` forbids a pair, or `-inf` with `maximize`.
        maximize: Whether the largest sum is wanted.

    Returns:
        The rows in ascending order, and the column of each. `cost_matrix[rows, cols].sum()` is the optimum.

    Raises:
        InputError: For NaN, the wrong infinity, or forbidden pairs that leave no assignment. It is a `ValueError`.

    Examples:
        >>> from ohmflow.optimize import linear_sum_assignment
        >>> linear_sum_assignment([[4, 1, 6], [2, 3, 9]])
        (array([0, 1]), array([1, 0]))
    """
    matrix = np.asarray(cost_matrix)
    if matrix.ndim != 2:
        raise InputError(f"expected a matrix (2-D array), got a {matrix.ndim} array")
    if matrix.dtype.kind not in "biuf":
        if isinstance(cost_matrix, np.ndarray) or matrix.dtype.kind not in "OUS":
            raise TypeError(f"Cannot cast array data from {matrix.dtype!r} to numbers")
        matrix = matrix.astype(np.float64)
    if maximize and matrix.dtype.kind == "f" and matrix.max(initial=0) == np.inf:
        raise InputError(f"{_INVALID}: with maximize, only -inf forbids a pair")
    if (
        matrix.dtype.kind in "iu"
        and matrix.itemsize == 8
        and max(matrix.max(initial=0), -int(matrix.min(initial=0))) >= 2**62
    ):
        # SciPy reads these as floats, and so takes the largest integer for a cost.
        matrix = matrix.astype(np.float64)
    try:
        return _pairs(matrix, bool(maximize))
    except InputError:
        # Sums seldom overflow, so the pass that makes room for them waits until then.
        costs = summable(matrix, sum(matrix.shape))
        if costs is matrix:
            raise
    return _pairs(costs, bool(maximize))


def _pairs(matrix: NDArray[Any], maximize: bool) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    terms = "rows" if matrix.shape[0] <= matrix.shape[1] else "cols", maximize, None, (None, None)
    try:
        return run(_core.min_cost_assignment, {}, None, (1, 1, None), terms, core=matrix).ends()
    except InfeasibleError as error:
        raise InputError(f"cost matrix is infeasible: {error}") from error
    except InputError as error:
        raise InputError(f"{_INVALID}: {error}") from None
