"""GDeflate compression and decompression, in the shape of the lzma module.

    packed = gdtool.compress(data)
    data = gdtool.decompress(packed)
    with gdtool.open("world.bin.gdt") as file:
        file.seek(1 << 30)
        part = file.read(4096)

Other threads run while these work. `threads` is 0 for each usable CPU, or 1 for the caller's alone.
"""

from __future__ import annotations

import builtins
import io
import os
import struct
from typing import IO, TYPE_CHECKING, Any, BinaryIO, Literal, NamedTuple, TextIO, Union, overload

from . import _core, _file, _reading
from ._core import Error
from ._pack import Pack

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer

    _File = Union[StrOrBytesPath, IO[bytes]]

__all__ = ["Error", "Pack", "Region", "compress", "decompress", "open", "plain_size", "regions"]
__version__: str = _core.version


def compress(
    data: ReadableBuffer,
    level: int = 6,
    format: str = "gdt",
    threads: int = 0,
    *,
    filter: bool = False,
) -> bytes:
    """Compress any buffer.

    level: 0 stores, 1 is the fastest and 12 the smallest.
    format: "gdt", "dstorage" or "gdeflate" (a DirectStorage stream), "zarr", or "raw" (one tile).
    filter: find a reversible filter for each tile, which suits arrays of numbers. "gdt" only.
    """
    return _core.compress(data, (format, threads, level, filter))


@overload
def decompress(
    data: ReadableBuffer,
    format: str = ...,
    threads: int = ...,
    *,
    max_size: int | None = ...,
    offset: int | None = ...,
    check: bool = ...,
    out: None = ...,
) -> bytes:
    ...


@overload
def decompress(
    data: ReadableBuffer,
    format: str = ...,
    threads: int = ...,
    *,
    max_size: int | None = ...,
    offset: int | None = ...,
    check: bool = ...,
    out: WriteableBuffer,
) -> int:
    ...


def decompress(
    data: ReadableBuffer,
    format: str = "gdt",
    threads: int = 0,
    *,
    max_size: int | None = None,
    offset: int | None = None,
    check: bool = True,
    out: WriteableBuffer | None = None,
) -> bytes | int:
    """Decompress any buffer, or raise Error.

    format: every container is detected, so only "raw", for bare tiles, makes a difference.
    max_size: refuse a larger result, before anything is allocated for it.
    offset: read the one stream that starts here, and ignore what follows it.
    check: verify checksums.
    out: write to the start of this contiguous buffer, and return the number of bytes.
    """
    return _core.decompress(data, (format, threads, max_size, offset, check), out)


def plain_size(
    data: ReadableBuffer, format: str = "gdt", *, offset: int | None = None, check: bool = True
) -> int:
    """The number of bytes that decompress would give, from the container's tables."""
    return _core.plain_size(data, (format, 1, None, offset, check))


class Region(NamedTuple):
    """One tile, with the fields of VkDecompressMemoryRegionEXT."""

    src_offset: int
    dst_offset: int
    compressed_size: int
    decompressed_size: int


def regions(
    data: ReadableBuffer, format: str = "gdt", *, offset: int | None = None, check: bool = True
) -> list[Region]:
    """Where each tile lies in `data` and in the plain bytes, for a GPU library to decode.

    The tiles' checksums are verified, where there are any. A tile that such a library would get
    wrong raises Error: one with a filter, or one that is not at a multiple of 4 bytes from the
    first stream's start.
    """
    table = _core.regions(data, (format, 1, None, offset, check))
    return [Region(src + (offset or 0), *rest) for src, *rest in struct.iter_unpack("4Q", table)]


@overload
def open(
    file: _File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = ...,
    *,
    level: int = ...,
    format: str | None = ...,
    threads: int = ...,
    filter: bool = ...,
    max_size: int | None = ...,
    offset: int | None = ...,
    check: bool = ...,
) -> BinaryIO:
    ...


@overload
def open(
    file: _File,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    level: int = ...,
    format: str | None = ...,
    threads: int = ...,
    filter: bool = ...,
    max_size: int | None = ...,
    offset: int | None = ...,
    check: bool = ...,
    encoding: str | None = ...,
    errors: str | None = ...,
    newline: str | None = ...,
) -> TextIO:
    ...


@overload
def open(file: _File, mode: str, **options: Any) -> IO[Any]:
    ...


def open(  # type: ignore[misc]  # the last overload takes any keyword
    file: _File,
    mode: str = "rb",
    *,
    level: int = 6,
    format: str | None = None,
    threads: int = 0,
    filter: bool = False,
    max_size: int | None = None,
    offset: int | None = None,
    check: bool = True,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Open a compressed file, to read and seek or to write, in bounded memory.

    file: a path, or a binary file object. That is used from where it stands, and is left open.
    mode: "r", "w", "x" or "a", then "b" (the default) or "t".
    format: by default that of the file's suffix (.gdeflate, .zarr or .tile), or else "gdt".

    The other arguments are those of compress, decompress and the built-in open.

    flush() makes all that was written to a .gdt file readable. The other formats start with a table
    of their tiles, and can be read only once the file has been closed or collected.

    A forked child may go on reading an ordinary file or a BytesIO. It must open anything else for
    itself, and its copy of a file that is open for writing is closed.
    """
    action, kind = (mode[:1], mode[1:]) if isinstance(mode, str) else ("", "")
    if action not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind == "t":
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # refuses before a file is lost
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text modes")
    is_path = isinstance(file, (str, bytes, os.PathLike))
    if not is_path and not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError("file must be a path or a binary file object")

    name = os.fspath(file) if is_path else getattr(file, "name", "")  # type: ignore[arg-type]
    if format is None:
        path = os.fsencode(name) if isinstance(name, (str, bytes, os.PathLike)) else b""
        format = _core.format_by_suffix(path, action != "r")

    def open_file() -> Any:
        return builtins.open(name, action + "b", buffering=0) if is_path else file

    # The options are checked first, so that bad ones leave an existing file alone.
    result: Any
    if action == "r":
        options = format, threads, max_size, offset, check
        _core.check_reading(options)
        source = open_file()
        result = _reading.Reader(_reading.RawFileReader(source, is_path, options), name, source)
        if kind == "t":
            result = io.TextIOWrapper(result, encoding, errors, newline)
    else:
        if offset is not None or max_size is not None:
            raise ValueError("offset and max_size are for reading")
        writer = _core.Writer((format, threads, level, filter))
        sink = open_file()
        follows = action == "a" and _is_past_start(sink)
        is_buffered = isinstance(sink, (io.BufferedWriter, io.BufferedRandom))
        is_raw = isinstance(sink, io.RawIOBase)
        writer.attach(sink, is_path, is_raw, is_buffered, follows and is_path)
        result = _file.Writer(writer, name, sink)
        if kind == "t":
            follows_text = follows and not (is_path and _holds_nothing(name, format))
            result = _file.TextWriter(result, follows_text, encoding, errors, newline)
    if kind == "t":
        result.mode = mode
    return result  # type: ignore[no-any-return]


def _is_past_start(file: IO[bytes]) -> bool:
    try:
        return file.tell() > 0
    except (AttributeError, OSError):
        return False


def _holds_nothing(path: StrOrBytesPath, format: str) -> bool:
    try:
        with open(path, format=format) as file:
            return not file.read(1)
    except (Error, OSError):
        return False
