"""The exceptions. What they carry goes by index, like result arrays."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, brief, printable
from ._core import ARGUMENTS, Failure
from ._core import InputError as InputError
from ._core import OhmflowError as OhmflowError
from ._core import TimeLimitError as TimeLimitError

_NOUNS = {"vertices": ("vertex", "vertices"), "rows": ("row", "rows"), "cols": ("column", "columns")}
_MOST_NAMES = 8
_ARGUMENTS_OF_SIDES = {
    "rows": ("a", "x", "row_capacity", "row_minimum"),
    "cols": ("b", "y", "col_capacity", "col_minimum"),
    "vertices": ("supply", "demand", "fixed", "vertex_capacity", "source_capacity", "sink_capacity", None),
}


class Wording(NamedTuple):
    """A message with gaps, and what fills all but those for arguments. The command line has flags for them."""

    template: str
    fillers: dict[str, str]

    def spelt(self, arguments: Mapping[str, str] = ARGUMENTS) -> str:
        return self.template.format_map({**arguments, **self.fillers})

    def names(self, argument: str) -> bool:
        return f"{{{argument}}}" in self.template


def advising(cause: str, advice: str | None) -> Wording:
    return Wording("{cause}" + ("" if advice is None else f"; {advice}"), {"cause": cause})


def wording_of(exception: BaseException) -> Wording:
    """The parts of an error or a warning, if it has any."""
    subject, cause, advice = getattr(exception, "_remark", (None, str(exception), None))
    return getattr(exception, "_wording", None) or advising(str(exception) if subject else cause, advice)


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


def warn(cause: str, advice: str | None = None) -> None:
    """An `OhmflowWarning` that points at the caller's own line. Only the advice may have gaps for arguments."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(_with_wording(OhmflowWarning, advising(cause, advice)), stacklevel=level)


def _with_wording(kind: type[Any], wording: Wording, **proof: Any) -> Any:
    exception = kind(wording.spelt(), **proof)
    exception._wording = wording
    return exception


@contextmanager
def worded(owner: object, supply: Array | None = None) -> Iterator[None]:
    """Raises the core's failures as their `error_of`."""
    try:
        yield
    except (Failure, InputError) as failure:
        raise error_of(failure, owner, supply) from None


@contextmanager
def naming_entries(describe: Callable[[str, int], str | None]) -> Iterator[None]:
    """Lets an error about an argument's entry call it what the caller did, unless `describe` gives `None`."""
    try:
        yield
    except InputError as error:
        raise _renamed(error, describe) from None


def entry_name(argument: str, label: Any) -> str:
    """Such as `supply['Lille']`, or `supply[2, 3]` for a tuple."""
    return f"{argument}[{brief(label)[1:-1] if type(label) is tuple else brief(label)}]"


def _renamed(error: InputError, describe: Callable[[Any, int], str | None]) -> InputError:
    subject, cause, _ = getattr(error, "_remark", (None, None, None))
    name = subject and describe(*subject)
    return InputError(f"{name} {cause}") if name else error


def error_of(failure: Failure | InputError, owner: object, supply: Array | None = None) -> OhmflowError:
    """An error that names vertices by label. `owner` is a graph, or the rows and columns of a matrix.

    Given the `supply`, one that cannot be met also names the cells without data that have some of it.
    """
    given = dict(zip(("rows", "cols"), owner, strict=True)) if isinstance(owner, tuple) else {}
    sides = {side: given.get(side) or getattr(owner, f"_{side}", None) for side in _NOUNS}

    def describe(argument: str | None, index: int) -> str | None:
        # One of many histograms is called such as a[3].
        name = argument and argument.partition("[")[0]
        vertices = next((sides[side] for side in sides if name in _ARGUMENTS_OF_SIDES[side]), None)
        if vertices is None or (label := vertices.as_written(index)) is None:
            return None
        return entry_name(argument, label) if argument else f"the vertex {brief(label)}"

    if isinstance(failure, InputError):
        return _renamed(failure, describe)
    kind, template, proof = failure.args
    fillers = {side: _listed(sides[side], proof[side], *_NOUNS[side]) for side in _NOUNS.keys() & proof}
    if len(proof.get("arcs", ())) and getattr(owner, "labels", None) is not None:
        ends = np.column_stack([getattr(owner, end)[proof["arcs"]] for end in ("tails", "heads")])
        template += ", through {route}"
        fillers["route"] = _listed(sides["vertices"], np.array([*dict.fromkeys(ends.flat)]), *_NOUNS["vertices"])
    if kind == "infeasible" and supply is not None and len(stranded := _on_nodata(sides["vertices"], supply)):
        template += "; some supply lies on nodata, at {stranded}"
        fillers["stranded"] = _listed(sides["vertices"], stranded, "cell", "cells")
    error: OhmflowError = _with_wording(_KINDS[kind], Wording(template, fillers), **proof)
    return error


def _on_nodata(vertices: Any, supply: Array) -> Array:
    """To the core, a cell without data is a vertex like any other that has no arcs."""
    if vertices.has_data is None:
        return np.empty(0, int)
    return np.flatnonzero(supply.reshape(vertices.count, -1).any(axis=1) & ~vertices.has_data)


def _listed(vertices: Any, indices: Array, one: str, many: str) -> str:
    """Such as "Ann, Bob and Cy", or "rows 0 and 3"."""
    shown = indices[: _MOST_NAMES - (len(indices) > _MOST_NAMES)]
    written = (None if vertices is None else vertices.as_written(index) for index in shown.tolist())
    labels = [index if label is None else label for index, label in zip(shown.tolist(), written, strict=True)]
    words = [printable(str(label)[:40]) for label in labels]
    words += [f"{len(indices) - len(labels):,} more"] * (len(indices) > len(labels))
    noun = "" if all(isinstance(label, str) for label in labels) else f"{one if len(words) == 1 else many} "
    return noun + " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
