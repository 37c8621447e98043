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
import ctypes
import io
import os
from typing import IO, TYPE_CHECKING, Any, BinaryIO, Literal, TextIO, Union, overload

from . import _files, _library
from ._library import Error

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath

    _File = Union[StrOrBytesPath, IO[bytes]]

__all__ = ["Error", "compress", "decompress", "open"]
__version__: str = _library.version().decode()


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
    format: "gdt", "dstorage" (a DirectStorage stream), "zarr", or "raw" (one bare tile).
    filter: find a reversible filter for each tile, which suits arrays of numbers. "gdt" only.
    """
    options = _library.writing_options(level, format, threads, filter)
    nwritten = ctypes.c_size_t()
    with _library.borrow(data) as (address, nbytes):
        room = _library.new_bytes(_library.compress_bound(nbytes))
        _library.compress(address, nbytes, room, len(room), nwritten, options)
    return room[: nwritten.value]


def decompress(
    data: ReadableBuffer,
    format: str = "gdt",
    threads: int = 0,
    *,
    max_size: int | None = None,
    offset: int | None = None,
    check: bool = True,
) -> bytes:
    """Decompress any buffer, or raise Error.

    format: every container is detected, so only "raw", for bare tiles, makes a difference.
    max_size: refuse a larger result, before anything is allocated for it.
    offset: read the one stream that starts here, and ignore what follows it.
    check: verify checksums.
    """
    options = _library.reading_options(format, threads, max_size, offset, check)
    size, nwritten = ctypes.c_uint64(), ctypes.c_size_t()
    with _library.borrow(data) as (address, nbytes):
        nskipped = _library.unsigned("offset", offset or 0, nbytes)
        stream = address + nskipped, nbytes - nskipped
        _library.plain_size(*stream, size, options)
        result = _library.new_bytes(size.value)
        _library.decompress(*stream, result, len(result), nwritten, options)
    return result[: nwritten.value]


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

    The other arguments are those of compress, decompress and the built-in open. What is written is
    complete only when the file has been closed or collected, and cannot be read before.

    A forked child may go on reading an ordinary file or a BytesIO. It must open anything else for
    itself, and its copy of a file that is open for writing is closed.
    """
    action, kind = mode[:1], mode[1:]
    if action not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind == "t":
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)  # refuses before a file is lost
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text modes")
    is_path = isinstance(file, (str, bytes, os.PathLike))
    if not is_path and not hasattr(file, "read" if action == "r" else "write"):
        raise TypeError("file must be a path or a binary file object")

    if format is None:
        format = _format_of(file if is_path else getattr(file, "name", None), action != "r")

    def open_file() -> Any:
        if not is_path:
            return file
        return builtins.open(file, action + "b", buffering=0)  # type: ignore[arg-type]

    binary: Any
    if action == "r":
        options = _library.reading_options(format, threads, max_size, offset, check)
        nskipped = _library.unsigned("offset", offset or 0)
        reader = _files.Reader(open_file(), is_path, nskipped, options)
        binary = io.BufferedReader(reader, _library.TILE_NBYTES)
    else:
        if offset is not None or max_size is not None:
            raise ValueError("offset and max_size are for reading")
        options = _library.writing_options(level, format, threads, filter)
        binary = _files.Writer(open_file, is_path, action == "a", options)
    text = io.TextIOWrapper if action == "r" else _files.TextWriter
    result: IO[Any] = text(binary, encoding, errors, newline) if kind == "t" else binary
    return result


def _format_of(name: object, is_writing: bool) -> str:
    if not isinstance(name, (str, bytes, os.PathLike)):
        return "gdt"
    suffix = os.path.splitext(os.fsdecode(name))[1].lower()
    if is_writing and suffix in _library.READ_ONLY_SUFFIXES:
        raise ValueError(f"{suffix} files can be read but not written; rename it, or give a format")
    return _library.SUFFIXES.get(suffix, "gdt")
