"""The exceptions. What they carry goes by index, like result arrays."""

import sys
import warnings

import numpy as np
from numpy.typing import ArrayLike


class OhmflowError(Exception):
    """The base of ohmflow's errors."""

    __module__ = "ohmflow"


class InputError(OhmflowError, ValueError):
    """The data is malformed, or passes a stated limit."""

    __module__ = "ohmflow"


class InfeasibleError(OhmflowError):
    """The problem has no solution, and the error carries the proof.

    Attributes:
        vertices: For a flow, vertices that hold more than can leave them or need more than can enter.
        rows, cols: For a matching, two sets of which one wants more than the other can take.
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
    """

    __module__ = "ohmflow"

    def __init__(self, message: str, arcs: ArrayLike = ()) -> None:
        super().__init__(message)
        self.arcs = np.asarray(arcs, np.int32)


class ConvergenceError(OhmflowError):
    """A linear solve missed its tolerance.

    Attributes:
        residual: The relative residual that it reached.
    """

    __module__ = "ohmflow"

    def __init__(self, message: str, residual: float = float("nan")) -> None:
        super().__init__(message)
        self.residual = residual


class TimeLimitError(OhmflowError, TimeoutError):
    """`time_limit` passed before the answer was found."""

    __module__ = "ohmflow"


class OhmflowWarning(UserWarning):
    """The input is legal, but probably not what was meant."""

    __module__ = "ohmflow"


def warn(message: str) -> None:
    """An `OhmflowWarning` that points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, OhmflowWarning, level)
