"""`read`: opens and decompresses a file, and streams it into the core's parsers."""

import io
import os
from collections.abc import Generator, Iterator, Mapping
from contextlib import closing
from typing import IO, Any, Literal, NamedTuple, TypeAlias, Unpack, cast

from . import _core
from ._arrays import Array, brief, whole
from ._bipartite import BipartiteGraph
from ._errors import InputError
from ._graph import Graph
from ._labels import IntegerLabels, ObjectLabels, Vertices
from ._options import Limits, limits

Format: TypeAlias = Literal["dimacs", "matrix-market", "edge-list"]

_CHUNK_SIZE = 1 << 18
_MAGIC_SIZE = 10
# "BZh" alone could start an edge list, so the mark of a first block or of an empty stream must follow.
_BZIP2_MARKS = (b"1AY&SY", b"\x17rE8P\x90")


class Problem(NamedTuple):
    """A graph and what else its file says, or `None` for what it does not.

    Attributes:
        source, sink: A label, or a list of labels if the file names several.
        supply: An amount for each vertex, by index.
    """

    graph: Graph | BipartiteGraph
    source: Any = None
    sink: Any = None
    supply: Array | None = None


def read(
    path_or_file: str | os.PathLike[str] | IO[bytes] | IO[str],
    *,
    format: Format | None = None,
    directed: bool | None = None,
    bipartite: bool = False,
    columns: Mapping[str, str | int | None] | None = None,
    **options: Unpack[Limits],
) -> Problem:
    """Reads a DIMACS file, a Matrix Market file or an edge list, plain or compressed by gzip, bzip2 or xz.

    Vertices are labelled as in the file. A matrix has no labels: its indices count from 0.

    Args:
        path_or_file: A path, or a binary or text file, which is left open.
        format: By default, found from the content.
        directed: By default, only a symmetric matrix is undirected.
        bipartite: Whether tails and heads are separate sets: the rows and columns of a `BipartiteGraph`.
        columns: The column of each role, by name or by position from 0, or `None` for no column. The roles are
            tail, head, capacity, cost, lower, conductance and weight.

    Raises:
        InputError: With the line and the cause, if the file is ambiguous, truncated or contradicts its header.
    """
    if isinstance(path_or_file, str | bytes | os.PathLike):
        with open(path_or_file, "rb") as file:
            return read(file, format=format, directed=directed, bipartite=bipartite, columns=columns, **options)
    if not hasattr(path_or_file, "read"):
        raise InputError(f"expected a path or an open file, not {type(path_or_file).__name__}")
    with closing(_chunks(path_or_file)) as chunks:
        name = None if format is None else str(format)
        orientation = None if directed is None else bool(directed)
        core, *parts = _core.read(chunks, name, orientation, bool(bipartite), _places(columns), limits(options))
    if isinstance(core, _core.BipartiteGraph):
        return Problem(BipartiteGraph._wrap(core, *map(_vertices, parts)))
    labels, sources, sinks, supply = parts
    graph = Graph._wrap(core, _vertices(labels))
    return Problem(graph, _terminal(graph, sources), _terminal(graph, sinks), supply)


def _places(columns: Mapping[str, str | int | None] | None) -> list[tuple[str, str | int | None]]:
    if columns is not None and not isinstance(columns, Mapping):
        raise InputError(f"columns must map roles to names or positions, not {brief(columns)}")
    return [
        (str(role), place if place is None or isinstance(place, str) else whole(place, f"columns[{role!r}]"))
        for role, place in (columns or {}).items()
    ]


def _vertices(labels: Array | tuple[str, ...] | None) -> Vertices | None:
    if labels is None:
        return None
    return ObjectLabels(labels) if isinstance(labels, tuple) else IntegerLabels(labels)


def _terminal(graph: Graph, indices: Array) -> Any:
    labels = graph._vertices.names(indices)
    return labels[0] if len(labels) == 1 else labels or None


def _chunks(file: IO[Any]) -> Generator[bytes, None, None]:
    """The content as bytes, decompressed, in pieces that are never empty."""
    if isinstance(file.read(0), str):
        try:
            yield from iter(lambda: file.read(_CHUNK_SIZE).encode(errors="surrogateescape"), b"")
        except UnicodeError as error:
            raise InputError(f"{error}: open the file in binary mode, and its encoding will be found") from None
        return
    peeked = _Peeked(file)
    if peeked.magic.startswith(b"\x1f\x8b"):
        import gzip
        import zlib

        with gzip.open(peeked) as gz:
            yield from _decompressed(gz, "gzip", zlib.error)
    elif peeked.magic.startswith(b"BZh") and peeked.magic[4:] in _BZIP2_MARKS:
        import bz2

        with bz2.open(peeked) as bzip2:
            yield from _decompressed(bzip2, "bzip2")
    elif peeked.magic.startswith(b"\xfd7zXZ\x00"):
        import lzma

        with lzma.open(cast("IO[bytes]", peeked)) as xz:
            yield from _decompressed(xz, "xz", lzma.LZMAError)
    else:
        yield from iter(lambda: peeked.read(_CHUNK_SIZE), b"")


def _decompressed(stream: io.BufferedIOBase, kind: str, *faults: type[Exception]) -> Iterator[bytes]:
    damage: tuple[type[Exception], ...] = (EOFError, OSError, *faults)
    try:
        yield from iter(lambda: stream.read(_CHUNK_SIZE), b"")
    except damage as error:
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
