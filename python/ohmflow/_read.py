"""`read`: opens and decompresses a file, and streams it into the core's parsers."""

import io
import os
import re
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from typing import IO, Any, Literal, NamedTuple, TypeAlias, Unpack

from . import _core
from ._arrays import Array
from ._bipartite import BipartiteGraph
from ._errors import InputError, warn
from ._graph import Graph
from ._labels import IntegerLabels, ObjectLabels, Vertices
from ._options import Limits, limits

Format: TypeAlias = Literal["dimacs", "matrix-market", "edge-list", "table", "tntp"]
File: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]

_CHUNK_SIZE = 1 << 18
_MAGIC_SIZE = 10
# The first bytes, the opener and the error of each compression. "BZh" alone could start an edge list.
_COMPRESSIONS = {
    "gzip": (rb"\x1f\x8b", "gzip:open", "zlib:error"),
    "bzip2": (rb"BZh.(1AY&SY|\x17rE8P\x90)", "bz2:open", "builtins:OSError"),
    "xz": (rb"\xfd7zXZ\x00", "lzma:open", "lzma:LZMAError"),
}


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

    Vertices are labelled as in the file. Matrix Market has no labels: its indices count from 0.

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
    return load(path_or_file, None, options, format, directed, bipartite, columns)[0]


def load(file: File, supply: File | None, options: Limits, *layout: Any) -> tuple[Problem, Array | None]:
    """`read`, with any supplies from a second file. Also gives the demands that it lists apart."""
    with closing(_chunks(file)) as chunks:
        table = None if supply is None else _chunks(supply)
        warnings, (core, labels, *parts) = _core.read(chunks, table, limits(options), *layout)
    for message in warnings:
        warn(message)
    if isinstance(core, _core.BipartiteGraph):
        return Problem(BipartiteGraph._wrap(core, _vertices(labels), _vertices(*parts))), None
    return Problem(Graph._wrap(core, _vertices(labels)), *parts[:3]), parts[3]


def _vertices(labels: Array | tuple[str, ...] | None) -> Vertices | None:
    if labels is None:
        return None
    return ObjectLabels(labels) if isinstance(labels, tuple) else IntegerLabels(labels)


def _chunks(file: Any) -> Generator[bytes, None, None]:
    """The content as bytes, decompressed, in pieces that are never empty."""
    if isinstance(file, str | bytes | os.PathLike):
        with open(file, "rb") as opened:
            yield from _chunks(opened)
        return
    if not hasattr(file, "read"):
        raise InputError(f"expected a path or an open file, not {type(file).__name__}")
    if isinstance(file.read(0), str):
        try:
            yield from iter(lambda: file.read(_CHUNK_SIZE).encode(errors="surrogateescape"), b"")
        except UnicodeError as error:
            raise InputError(f"{error}: open the file in binary mode, and its encoding will be found") from None
        return
    peeked = _Peeked(file)
    kind = next((kind for kind, (magic, *_) in _COMPRESSIONS.items() if re.match(magic, peeked.magic)), None)
    yield from iter(lambda: peeked.read(_CHUNK_SIZE), b"") if kind is None else _decompressed(peeked, kind)


def _decompressed(file: io.BufferedIOBase, kind: str) -> Iterator[bytes]:
    from pkgutil import resolve_name

    opener, fault = map(resolve_name, _COMPRESSIONS[kind][1:])
    try:
        with opener(file) as stream:
            yield from iter(lambda: stream.read(_CHUNK_SIZE), b"")
    except (EOFError, OSError, fault) as error:
        if isinstance(error, OSError) and error.errno is not None:
            raise
        raise InputError(f"the {kind} file is damaged or cut short: {error}") from None


class _Peeked(io.BufferedIOBase):
    """Shows a file's first bytes without seeking, which a pipe cannot do."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self.magic = b""
        while len(self.magic) < _MAGIC_SIZE and (more := file.read(_MAGIC_SIZE - len(self.magic))):
            self.magic += more
        self._unread = io.BytesIO(self.magic)

    def read(self, size: int | None = -1) -> bytes:
        return self._unread.read(size) or self._file.read(-1 if size is None else size)
