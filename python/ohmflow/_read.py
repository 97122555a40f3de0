"""`read`: streams a file into the core's parsers."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from typing import IO, Any, Literal, NamedTuple, TypeAlias, Unpack

from . import _core
from ._arrays import Array
from ._bipartite import BipartiteGraph
from ._errors import warn
from ._graph import Graph
from ._labels import IntegerLabels, ObjectLabels, Vertices
from ._options import Limits, limits
from ._unpack import chunks

Format: TypeAlias = Literal["dimacs", "matrix-market", "edge-list", "table", "tntp"]
File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]


class Problem(NamedTuple):
    """A graph and what else its file says, or `None` for what it does not.

    Attributes:
        graph: The network, or the bipartite graph.
        source: A label, or a list of labels if the file names several.
        sink: The same for the sink.
        supply: An amount for each vertex, by index.

    Examples:
        >>> import ohmflow
        >>> import io
        >>> ohmflow.read(io.StringIO("p max 2 1\\nn 1 s\\nn 2 t\\na 1 2 5\\n")).sink
        2
    """

    graph: Graph | BipartiteGraph
    source: Any = None
    sink: Any = None
    supply: Array | None = None


def read(
    path_or_file: File,
    *,
    format: Format | None = None,
    directed: bool | None = None,
    bipartite: bool = False,
    columns: Mapping[str, str | int | None] | None = None,
    **options: Unpack[Limits],
) -> Problem:
    """Reads a DIMACS, Matrix Market or TNTP file, an edge list or a labelled table, plain or in gzip, bzip2 or xz.

    Vertices are labelled as in the file. Matrix Market and a table of only numbers have none: indices count from 0.

    Args:
        path_or_file: A path, or a binary or text file, which is left open.
        format: "dimacs", "matrix-market", "edge-list", "table" or "tntp". By default it is found from the content.
        directed: Whether flow runs only forwards. By default the content decides.
        bipartite: Whether tails and heads are separate sets: the rows and columns of a `BipartiteGraph`.
            Some files say so themselves.
        columns: The column of each role, by name or by position from 0, or `None` for no column. The roles are
            tail, head, capacity, cost, lower, conductance and weight.
        **options: threads and time_limit; see `Limits`.

    Returns:
        The graph, with any source, sink and supplies that the file gives.

    Raises:
        InputError: With the line and the cause, if the file is ambiguous, truncated or contradicts its header.

    Examples:
        >>> import ohmflow
        >>> import io
        >>> ohmflow.read(io.StringIO("from,to,capacity\\nwell,town,5")).graph.labels
        ('well', 'town')
    """
    return load(path_or_file, [], options, format, directed, bipartite, columns)[0]


def load(
    file: File, supplies: Sequence[tuple[str, File]], options: Limits, *layout: Any
) -> tuple[Problem, Array | None]:
    """`read`, with any supplies from further files, each with its name. Also gives the demands that they list apart."""
    with closing(chunks(file)) as content, ExitStack() as stack:
        tables = [(name, stack.enter_context(closing(chunks(table)))) for name, table in supplies]
        warnings, (core, labels, *parts) = _core.read(content, tables, limits(options), *layout)
    for _, cause, advice in warnings:
        warn(cause, advice)
    if isinstance(core, _core.BipartiteGraph):
        return Problem(BipartiteGraph._wrap(core, _vertices(labels), _vertices(*parts))), None
    return Problem(Graph._wrap(core, _vertices(labels)), *parts[:3]), parts[3]


def _vertices(labels: Array | tuple[str, ...] | None) -> Vertices | None:
    if labels is None:
        return None
    return ObjectLabels(labels) if isinstance(labels, tuple) else IntegerLabels(labels)
