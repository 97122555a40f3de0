"""A file's content as pieces of bytes, decompressed. A compressed file may hold several streams, and none is lost."""

import io
import os
import re
from collections.abc import Callable, Generator, Iterator
from typing import IO, Any

from ._errors import InputError

_CHUNK_SIZE = 1 << 18
_MAGIC_SIZE = 10
# "BZh" alone could start an edge list.
_MAGIC = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh.(1AY&SY|\x17rE8P\x90)", "xz": rb"\xfd7zXZ\x00"}


def chunks(file: Any) -> Generator[bytes, None, None]:
    """The content of a path or an open file, in pieces that are never empty."""
    if isinstance(file, str | bytes | os.PathLike):
        with open(file, "rb") as opened:
            yield from chunks(opened)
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
    kind = next((kind for kind, magic in _MAGIC.items() if re.match(magic, peeked.magic)), None)
    yield from _pieces(peeked) if kind is None else _decompressed(peeked, kind)


def _pieces(file: io.BufferedIOBase) -> Iterator[bytes]:
    return iter(lambda: file.read(_CHUNK_SIZE), b"")


def _decompressed(file: io.BufferedIOBase, kind: str) -> Iterator[bytes]:
    # A Python may have been built without one of these libraries.
    fault: type[Exception] = OSError
    if kind == "gzip":
        import gzip
        import zlib

        content, fault = _pieces(gzip.GzipFile(fileobj=file)), zlib.error
    elif kind == "bzip2":
        import bz2

        content = _streams(_pieces(file), bz2.BZ2Decompressor, padding_unit=1)
    else:
        import lzma

        content, fault = _streams(_pieces(file), lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), 4), lzma.LZMAError
    try:
        yield from content
    except (EOFError, OSError, fault) as error:
        if isinstance(error, OSError) and error.errno is not None:
            raise
        raise InputError(f"the {kind} file is damaged or cut short: {error}") from None


def _streams(pieces: Iterator[bytes], new_stream: Callable[[], Any], padding_unit: int) -> Iterator[bytes]:
    """Zeros may follow each stream. `bz2.open` and `lzma.open` would stop in silence at those, and at damage."""
    data = next(pieces, b"")
    while data:
        stream = new_stream()
        while not stream.eof:
            if stream.needs_input and not (data := data or next(pieces, b"")):
                raise EOFError("it ends within a stream")
            if content := stream.decompress(data, _CHUNK_SIZE):
                yield content
            data = b""
        padding, rest = 0, stream.unused_data or next(pieces, b"")
        while rest:
            data = rest.lstrip(b"\0")
            padding += len(rest) - len(data)
            # An editor or a shell may have added a last line ending.
            if data.strip(b"\r\n"):
                break
            data, rest = b"", next(pieces, b"")
        if padding % padding_unit:
            raise OSError(f"the padding after a stream is not a multiple of {padding_unit} bytes")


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
