"""gdtool.h, through ctypes. That releases the GIL for each call, and ties us to no one Python."""

from __future__ import annotations

import contextlib
import ctypes
import operator
import os
from ctypes import POINTER, c_bool, c_char_p, c_int, c_size_t, c_ssize_t, c_uint64, c_void_p
from typing import TYPE_CHECKING, Any, Callable, Generator, Iterator

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

TILE_NBYTES = 65536
UNKNOWN_NBYTES = 2**64 - 1

_FORMATS = ("gdt", "dstorage", "raw", "zarr")
SUFFIXES = {".gdeflate": "dstorage", ".tile": "raw", ".zarr": "zarr"}
READ_ONLY_SUFFIXES = (".gdef", ".nvcomp")
_FILTER, _NO_CHECK, _EMBEDDED = 1, 2, 4


class Error(Exception):
    """The data is damaged, cut short, not GDeflate, or larger than max_size."""

    __module__ = "gdtool"


_EXCEPTIONS: dict[int, type[Exception]] = {3: MemoryError, 4: ValueError, 5: OSError}


class Options(ctypes.Structure):
    _fields_ = [
        ("struct_nbytes", c_uint64),
        ("max_plain_nbytes", c_uint64),
        ("format", ctypes.c_uint32),
        ("flags", ctypes.c_uint32),
        ("level", ctypes.c_int32),
        ("nthreads", ctypes.c_uint32),
    ]


class Sizes(ctypes.Structure):
    _fields_ = [("compressed_nbytes", c_uint64), ("plain_nbytes", c_uint64), ("ntiles", c_uint64)]


class Request(ctypes.Structure):
    _fields_ = [
        ("offset", c_uint64),
        ("bytes", c_void_p),
        ("nbytes", c_size_t),
        ("is_done", c_bool),
    ]


_library = ctypes.CDLL(
    os.path.join(os.path.dirname(__file__), "libgdtool.dll" if os.name == "nt" else "libgdtool.so")
)


def _function(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *arguments)((f"gdtool_{name}", _library))


def _checked(name: str, *arguments: Any) -> Callable[..., None]:
    """A function whose last argument, the error, is left out: it raises instead."""
    function = _function(name, c_int, *arguments, c_char_p)

    def call(*values: Any) -> None:
        error = ctypes.create_string_buffer(512)
        result = function(*values, error)
        if result:
            raise _EXCEPTIONS.get(result, Error)(error.value.decode(errors="replace"))

    return call


_buffer = (c_void_p, c_size_t)
_options, _handle, _count = POINTER(Options), POINTER(c_void_p), POINTER(c_size_t)

version = _function("version", c_char_p)
compress_bound = _function("compress_bound", c_size_t, c_size_t)
compress = _checked("compress", *_buffer, *_buffer, _count, _options)
plain_size = _checked("plain_size", *_buffer, POINTER(c_uint64), _options)
decompress = _checked("decompress", *_buffer, *_buffer, _count, _options)
reader_new = _checked("reader_new", _handle, c_void_p, c_void_p, c_uint64, _options)
reader_sizes = _checked("reader_sizes", c_void_p, POINTER(Sizes))
reader_read = _checked("reader_read", c_void_p, c_uint64, *_buffer, _count)
reader_free = _function("reader_free", None, c_void_p)
writer_new = _checked("writer_new", _handle, c_void_p, c_void_p, _options)
writer_write = _checked("writer_write", c_void_p, *_buffer)
writer_write_once = _checked("python_write_once", c_void_p, c_void_p, _count)
writer_finish = _checked("writer_finish", c_void_p, c_void_p)
writer_free = _function("writer_free", None, c_void_p)
read_function = _library.gdtool_python_read
write_function = _library.gdtool_python_write
_expect_writes = _function("python_expect_writes", None, *_buffer)


def unsigned(name: str, value: int, most: int = UNKNOWN_NBYTES) -> int:
    """ctypes would silently cut a number to its type."""
    if operator.index(value) < 0:
        raise ValueError(f"{name} must not be negative")
    return min(operator.index(value), most)


def _make_options(format: str, flags: int, level: int, threads: int, max_size: int) -> Options:
    if format not in _FORMATS:
        raise ValueError(f"the format is {format!r}, and must be one of {', '.join(_FORMATS)}")
    if not 0 <= operator.index(level) <= 12:
        raise ValueError(f"the level is {level}, and must be 0 to 12")
    return Options(
        ctypes.sizeof(Options),
        unsigned("max_size", max_size),
        _FORMATS.index(format),
        flags,
        level,
        unsigned("threads", threads, 2**32 - 1),
    )


def writing_options(level: int, format: str, threads: int, filter: bool) -> Options:
    return _make_options(format, _FILTER if filter else 0, level, threads, UNKNOWN_NBYTES)


def reading_options(
    format: str, threads: int, max_size: int | None, offset: int | None, check: bool
) -> Options:
    flags = (0 if check else _NO_CHECK) | (0 if offset is None else _EMBEDDED)
    return _make_options(
        format, flags, 0, threads, UNKNOWN_NBYTES if max_size is None else max_size
    )


def _python_function(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.PYFUNCTYPE(result, *arguments)((name, ctypes.pythonapi))


_get_buffer = _python_function("PyObject_GetBuffer", c_int, ctypes.py_object, c_void_p, c_int)
_release_buffer = _python_function("PyBuffer_Release", None, c_void_p)
_new_bytes = _python_function("PyBytes_FromStringAndSize", ctypes.py_object, c_void_p, c_ssize_t)
pin = _python_function("Py_IncRef", None, ctypes.py_object)
unpin = _python_function("Py_DecRef", None, ctypes.py_object)
_PyBuffer = c_void_p * 11  # as large as a Py_buffer, which starts: address, owner, size


@contextlib.contextmanager
def borrow(data: ReadableBuffer, writable: bool = False) -> Iterator[tuple[int, int]]:
    """The address and size of a buffer, which cannot move or be resized meanwhile."""
    if not writable and not memoryview(data).c_contiguous:
        data = memoryview(data).tobytes()
    exported = _PyBuffer()
    try:
        _get_buffer(data, exported, writable)
        yield exported[0] or 0, exported[2] or 0
    finally:
        _release_buffer(exported)


def new_bytes(nbytes: int) -> bytes:
    """A bytes object for the library to fill, before anyone else sees it."""
    result: bytes = _new_bytes(None, min(nbytes, 2 ** (8 * ctypes.sizeof(c_ssize_t) - 2)))
    _expect_writes(result, nbytes)
    return result


def _serve(
    handle: Callable[[Request], None], raised: list[BaseException]
) -> Generator[None, Any, None]:
    # A function would raise a pending KeyboardInterrupt before its `try`, and ctypes would lose
    # that. A generator resumes inside one.
    while True:
        try:
            while True:
                request = (yield).contents
                handle(request)
                request.is_done = True
        except GeneratorExit:
            return
        except BaseException as exception:
            # Without this frame, since whoever clears a traceback's frames would end the generator.
            trace = exception.__traceback__
            raised.append(exception.with_traceback(trace.tb_next if trace else None))


class Callback:
    """The context of read_function or write_function. `with` it, a call into the library raises
    whatever `handle` did."""

    def __init__(self, handle: Callable[[Request], None]) -> None:
        self._raised: list[BaseException] = []
        server = _serve(handle, self._raised)
        next(server)
        self.context = ctypes.CFUNCTYPE(None, POINTER(Request))(server.send)

    def __enter__(self) -> None:
        self._raised.clear()

    def __exit__(self, *_: object) -> None:
        if self._raised:
            # This hides the library's own error, and keeps the file's cause.
            cause = self._raised[-1].__cause__
            raise self._raised.pop() from cause
