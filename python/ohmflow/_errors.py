"""The exceptions. What they carry goes by index, like result arrays."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, printable
from ._core import Failure
from ._core import InputError as InputError
from ._core import OhmflowError as OhmflowError
from ._core import TimeLimitError as TimeLimitError

_NOUNS = {"vertices": ("vertex", "vertices"), "rows": ("row", "rows"), "cols": ("column", "columns")}
_MOST_NAMES = 8


class InfeasibleError(OhmflowError):
    """The problem has no solution, and the error carries the proof.

    Attributes:
        vertices: For a flow, vertices that hold more than can leave them or need more than can enter.
        rows: For a matching, one of two sets of which one wants more than the other can take.
        cols: The other of those sets.

    Examples:
        >>> import ohmflow
        >>> try:
        ...     ohmflow.min_cost_flow(ohmflow.Graph([0], [1], capacity=3), [5, -5])
        ... except ohmflow.InfeasibleError as error:
        ...     print(error)
        the supplies cannot be met: vertex 0 must send 5, but at most 3 can leave
    """

    __module__ = "ohmflow"

    def __init__(self, message: str, vertices: ArrayLike = (), rows: ArrayLike = (), cols: ArrayLike = ()) -> None:
        super().__init__(message)
        self.vertices = np.asarray(vertices, np.int32)
        self.rows = np.asarray(rows, np.int32)
        self.cols = np.asarray(cols, np.int32)


class UnboundedError(OhmflowError):
    """There is no optimum.

    Attributes:
        arcs: An unbounded path from a source to a sink, or an unbounded cycle of negative cost.

    Examples:
        >>> import ohmflow
        >>> try:
        ...     ohmflow.min_cost_flow(ohmflow.Graph([0, 1], [1, 0], cost=[1, -2]), 0)
        ... except ohmflow.UnboundedError as error:
        ...     print(sorted(error.arcs.tolist()))
        [0, 1]
    """

    __module__ = "ohmflow"

    def __init__(self, message: str, arcs: ArrayLike = ()) -> None:
        super().__init__(message)
        self.arcs = np.asarray(arcs, np.int32)


class ConvergenceError(OhmflowError):
    """A linear solve, or a flow with quadratic costs, missed its tolerance.

    Attributes:
        residual: The relative residual that it reached, or the duality gap over the cost.

    Examples:
        >>> import ohmflow
        >>> ohmflow.ConvergenceError("the solve stalled", residual=0.001).residual
        0.001
    """

    __module__ = "ohmflow"

    def __init__(self, message: str, residual: float = float("nan")) -> None:
        super().__init__(message)
        self.residual = residual


class OhmflowWarning(UserWarning):
    """The input is legal, but probably not what was meant.

    Examples:
        >>> import ohmflow
        >>> import warnings
        >>> with warnings.catch_warnings(record=True, action="always") as caught:
        ...     graph = ohmflow.Graph.from_edges([("Town", "town ")])
        >>> caught[0].category.__name__
        'OhmflowWarning'
    """

    __module__ = "ohmflow"


_KINDS = {"infeasible": InfeasibleError, "unbounded": UnboundedError, "convergence": ConvergenceError}


def warn(message: str) -> None:
    """An `OhmflowWarning` that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, OhmflowWarning, level)


@contextmanager
def worded(owner: object) -> Iterator[None]:
    """Raises the core's failures as their `error_of`."""
    try:
        yield
    except Failure as failure:
        raise error_of(failure, owner) from None


def error_of(failure: Failure, owner: object) -> OhmflowError:
    """An error that names vertices by label. `owner` is a graph, or the rows and columns of a matrix."""
    kind, message, proof = failure.args
    sides = dict(zip(("rows", "cols"), owner, strict=True)) if isinstance(owner, tuple) else {}
    sets = {
        name: _listed(sides.get(name) or getattr(owner, f"_{name}", None), proof[name], *_NOUNS[name])
        for name in _NOUNS.keys() & proof
    }
    error: type[OhmflowError] = _KINDS[kind]
    return error(message.format(**sets), **proof)


def _listed(vertices: Any, indices: Array, one: str, many: str) -> str:
    """Such as "Ann, Bob and Cy", or "rows 0 and 3"."""
    shown = indices[: _MOST_NAMES - (len(indices) > _MOST_NAMES)]
    labels = shown.tolist() if vertices is None else vertices.names(shown)
    words = [printable(str(label)[:40]) for label in labels]
    words += [f"{len(indices) - len(labels):,} more"] * (len(indices) > len(labels))
    noun = "" if all(isinstance(label, str) for label in labels) else f"{one if len(words) == 1 else many} "
    return noun + " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
