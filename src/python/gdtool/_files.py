"""The file objects of gdtool.open."""

from __future__ import annotations

import ctypes
import errno
import io
import mmap
import operator
import os
import tempfile
import weakref
from typing import IO, TYPE_CHECKING, Any, Callable

from . import _library

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer


def _is_os_file(file: Any) -> bool:
    """Whether its bytes are its descriptor's. A GzipFile has a descriptor too."""
    if type(file) is tempfile._TemporaryFileWrapper:
        file = file.file
    if type(file) in (io.BufferedReader, io.BufferedRandom):
        file = file.raw
    return type(file) is io.FileIO


def _read_handler(file: IO[bytes], start: int | None) -> Callable[[_library.Request], None]:
    # A descriptor's position is shared with forked processes, so it cannot be relied on.
    uses_pread = hasattr(os, "pread") and _is_os_file(file)
    is_in_memory, pid = isinstance(file, (io.BytesIO, mmap.mmap)), os.getpid()

    def read(offset: int, nbytes: int) -> bytes | None:
        if start is not None and uses_pread:
            return os.pread(file.fileno(), nbytes, start + offset)
        if not is_in_memory and os.getpid() != pid:
            raise OSError("this file's position may be shared since the fork; open it again")
        if start is not None:
            file.seek(start + offset)
        return file.read(nbytes)

    def handle(request: _library.Request) -> None:
        data = read(request.offset, request.nbytes)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the file must be a blocking one")
        with _library.borrow(data) as (address, nbytes):
            ctypes.memmove(request.bytes, address, min(nbytes, request.nbytes))
        request.nbytes = nbytes

    return handle


def _write_handler(files: list[IO[bytes]]) -> Callable[[_library.Request], None]:
    def handle(request: _library.Request) -> None:
        data = ctypes.string_at(request.bytes, request.nbytes)
        while data:
            nwritten = files[0].write(data)
            if isinstance(files[0], io.RawIOBase):
                if nwritten is None:
                    raise BlockingIOError(errno.EAGAIN, "the file must be a blocking one")
            elif type(nwritten) is not int or not nwritten:
                break  # it gives no count
            data = data[nwritten:]
        # What stayed in its buffer, a forked child would write a second time.
        if isinstance(files[0], (io.BufferedWriter, io.BufferedRandom)):
            files[0].flush()

    return handle


def _discard(file: IO[bytes], nbytes: int) -> None:
    while nbytes and (data := file.read(min(nbytes, 1 << 20))):
        nbytes -= len(data)


class Reader(io.RawIOBase):
    def __init__(self, file: IO[bytes], is_ours: bool, offset: int, options: _library.Options):
        self._file, self._is_ours = file, is_ours
        self._handle = ctypes.c_void_p()
        self._position = 0
        try:
            self._is_seekable = hasattr(file, "seekable") and file.seekable()
            if self._is_seekable:
                start = file.tell() + offset
                file.seek(0, os.SEEK_END)
                nbytes = max(file.tell() - start, 0)
            else:
                _discard(file, offset)
                nbytes = _library.UNKNOWN_NBYTES
            self._callback = _library.Callback(
                _read_handler(file, start if self._is_seekable else None)
            )
            with self._callback:
                _library.reader_new(
                    self._handle, _library.read_function, self._callback.context, nbytes, options
                )
        except BaseException:
            self.close()
            raise

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._is_seekable

    def _open_handle(self) -> ctypes.c_void_p:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        return self._handle

    def _size(self) -> int:
        sizes = _library.Sizes()
        with self._callback:
            _library.reader_sizes(self._open_handle(), sizes)
        return int(sizes.plain_nbytes)

    def _read(self, to: int | bytes, nbytes: int) -> int:
        nread = ctypes.c_size_t()
        with self._callback:
            _library.reader_read(self._open_handle(), self._position, to, nbytes, nread)
        self._position += nread.value
        return nread.value

    def readinto(self, buffer: WriteableBuffer) -> int:
        with _library.borrow(buffer, writable=True) as (address, nbytes):
            if nbytes <= _library.TILE_NBYTES:
                # Reading ahead must not decode the next tile, or meet its damage.
                nbytes = min(nbytes, _library.TILE_NBYTES - self._position % _library.TILE_NBYTES)
            return self._read(address, nbytes)

    def readall(self) -> bytes:
        if not self._is_seekable:
            return b"".join(iter(lambda: self.read(4 << 20) or b"", b""))
        result = _library.new_bytes(max(self._size() - self._position, 0))
        return result[: self._read(result, len(result))]

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence not in (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END):
            raise ValueError(f"whence {whence} is not supported")
        origin = self._size() if whence == os.SEEK_END else self._position if whence else 0
        self._position = _library.unsigned("the position", origin + operator.index(offset))
        return self._position

    def close(self) -> None:
        handle, self._handle = self._handle, ctypes.c_void_p()
        _library.reader_free(handle)
        super().close()
        if self._is_ours:
            self._file.close()


class _RawWriter(io.RawIOBase):
    """If `write` raises, as at Ctrl-C, BufferedWriter sends its buffer again. So bytes that may
    be from there are held, and go to the library only once that call has returned."""

    def __init__(
        self,
        open_file: Callable[[], IO[bytes]],
        is_ours: bool,
        appends: bool,
        options: _library.Options,
    ):
        self._files: list[IO[bytes]] = []
        self._is_ours = is_ours
        self._handle = ctypes.c_void_p()
        self._position = 0
        self._held = ctypes.create_string_buffer(_library.TILE_NBYTES)
        self._nheld = ctypes.c_size_t()
        self._callback = _library.Callback(_write_handler(self._files))
        _library.writer_new(self._handle, _library.write_function, self._callback.context, options)
        # Last, so that bad options leave an existing file alone.
        self._files.append(open_file())
        self._follows = appends and is_ours and os.fstat(self._files[0].fileno()).st_size > 0

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer) -> int:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        with _library.borrow(data) as (address, nbytes), self._callback:
            _library.writer_write_once(self._handle, self._held, self._nheld)
            is_held = nbytes <= len(self._held)
            if is_held:
                ctypes.memmove(self._held, address, nbytes)
            else:
                _library.writer_write(self._handle, address, nbytes)
        # No calls from here on, since Python handles signals at those.
        self._nheld.value = nbytes if is_held else 0
        self._position += nbytes
        return nbytes

    def tell(self) -> int:
        return self._position

    def abandon(self) -> None:
        """Closes with no more writing. The library's writer is left, as a thread may be in it."""
        self._handle = ctypes.c_void_p()
        self.close()

    def close(self) -> None:
        handle, self._handle = self._handle, ctypes.c_void_p()
        try:
            # Several empty Zarr chunks could not be read back.
            if handle and self._files and (self._position or not self._follows):
                with self._callback:
                    _library.writer_write_once(handle, self._held, self._nheld)
                    _library.writer_finish(handle, None)
        finally:
            _library.writer_free(handle)
            super().close()
            if self._is_ours and self._files:
                self._files[0].close()


class _Closer:
    def __init__(self, close: Callable[[], None]):
        self._close = close

    def __del__(self) -> None:
        self._close()


class Writer(io.BufferedIOBase):
    """The collector finalizes the objects of a cycle in any order, and a stream that was completed
    before the layers above it were flushed would be valid but short. So the layers below this one
    are kept from the collector, and are closed only when all the finalizers have run."""

    def __init__(self, *arguments: Any):
        self.raw = _RawWriter(*arguments)
        buffered = self._buffered = io.BufferedWriter(self.raw, _library.TILE_NBYTES)
        pins = [buffered]

        def close() -> None:
            try:
                buffered.close()
            finally:
                if pins:
                    _library.unpin(pins.pop())

        _library.pin(buffered)
        self._close = close
        _writers.add(self.raw)

    @property
    def closed(self) -> bool:
        return self.raw.closed

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer) -> int:
        return self._buffered.write(data)

    def tell(self) -> int:
        return self._buffered.tell()

    def flush(self) -> None:
        self._buffered.flush()

    def close(self) -> None:
        self._close()

    def __del__(self) -> None:
        # An object made now is not among the garbage, so it lives until this one is freed.
        if hasattr(self, "_close") and not self.closed:
            self._closer = _Closer(self._close)


class TextWriter(io.TextIOWrapper):
    def __del__(self) -> None:
        """Leaves the closing to the Writer, since another finalizer may still write."""
        if not self.closed:
            self.reconfigure(write_through=True)


_writers: weakref.WeakSet[_RawWriter] = weakref.WeakSet()


def _abandon_writers() -> None:
    for writer in list(_writers):
        writer.abandon()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_abandon_writers)
