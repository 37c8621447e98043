"""The raw file objects that gdtool.open wraps in io's buffered ones."""

from __future__ import annotations

import ctypes
import errno
import io
import operator
import os
from typing import IO, TYPE_CHECKING, Callable

from . import _library

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer


def _read_handler(file: IO[bytes], start: int | None) -> Callable[[_library.Request], None]:
    def handle(request: _library.Request) -> None:
        if start is not None:
            file.seek(start + request.offset)
        data = file.read(request.nbytes)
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
            if not isinstance(files[0], io.RawIOBase):
                return
            if nwritten is None:
                raise BlockingIOError(errno.EAGAIN, "the file must be a blocking one")
            data = data[nwritten:]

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


class Writer(io.RawIOBase):
    """If `write` raises, as at Ctrl-C, BufferedWriter sends its buffer again. So bytes that may
    be from there are held, and go to the library only once that call has returned."""

    def __init__(
        self, open_file: Callable[[], IO[bytes]], is_ours: bool, options: _library.Options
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

    def close(self) -> None:
        handle, self._handle = self._handle, ctypes.c_void_p()
        try:
            if handle and self._files:
                with self._callback:
                    _library.writer_write_once(handle, self._held, self._nheld)
                    _library.writer_finish(handle, None)
        finally:
            _library.writer_free(handle)
            super().close()
            if self._is_ours and self._files:
                self._files[0].close()
