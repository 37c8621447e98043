"""The file object that reads."""

from __future__ import annotations

import contextlib
import errno
import io
import mmap
import operator
import os
import sys
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any

from . import _core
from ._file import File

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

PIECE_NBYTES = 4 << 20


def _is_os_file(file: Any) -> bool:
    """Whether its bytes are its descriptor's. A GzipFile has a descriptor too."""
    if "tempfile" in sys.modules and type(file) is sys.modules["tempfile"]._TemporaryFileWrapper:
        file = file.file
    if type(file) in (io.BufferedReader, io.BufferedRandom):
        file = file.raw
    return type(file) is io.FileIO


class Source:
    """The compressed bytes of a file object, from where it stood.

    Only ordinary files and memory are sure to seek. Others may claim to and then fail, as gzip on a
    pipe does, or pay for it by reading everything. They are read in order until the caller seeks.
    """

    def __init__(self, file: IO[bytes], offset: int) -> None:
        self._file, self._pid = file, os.getpid()
        self._is_in_memory = isinstance(file, (io.BytesIO, mmap.mmap))
        self._uses_pread = hasattr(os, "pread") and _is_os_file(file)
        self._start, self._nskipped, self.can_seek = offset, offset, False
        with contextlib.suppress(AttributeError, OSError):
            if isinstance(file, mmap.mmap) or file.seekable():
                self._start += file.tell()
                self.can_seek = True
        self.is_sure_to_seek = self.can_seek and (self._is_in_memory or _is_os_file(file))

    def _own_file(self) -> IO[bytes]:
        if not self._is_in_memory and os.getpid() != self._pid:
            raise OSError("this file's position may be shared since the fork; open it again")
        return self._file

    def _read(self, nbytes: int) -> bytes:
        file = self._own_file()
        # A pipe's bytes are wanted as they come. Only `read` tells the end from "try again".
        data = type(file) is io.BufferedReader and file.read1(nbytes) or file.read(nbytes)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "the file must be a blocking one")
        return data

    def read_on(self, _offset: int, nbytes: int) -> bytes:
        if self._nskipped and self.can_seek:
            self._own_file().seek(self._start)
            self._nskipped = 0
        while self._nskipped and (data := self._read(min(self._nskipped, PIECE_NBYTES))):
            self._nskipped -= len(data)
        return self._read(nbytes)

    def read_at(self, offset: int, nbytes: int) -> bytes:
        # A descriptor's position is shared with forked processes, so it cannot be relied on.
        if self._uses_pread:
            return os.pread(self._file.fileno(), nbytes, self._start + offset)
        self._own_file().seek(self._start + offset)
        return self._read(nbytes)

    def size(self) -> int:
        self._own_file().seek(0, os.SEEK_END)
        return max(self._file.tell() - self._start, 0)


class RawReader(io.RawIOBase):
    """The plain bytes of a library reader that can seek."""

    def __init__(self, reader: _core.Reader | None) -> None:
        self._reader, self._position = reader, 0

    def _open_reader(self) -> _core.Reader:
        if self._reader is None:
            raise ValueError("I/O operation on closed file")
        return self._reader

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        nread = self._open_reader().readinto(self._position, buffer)
        self._position += nread
        return nread

    def readall(self) -> bytes:
        reader = self._open_reader()
        data = reader.read(self._position, max(reader.size() - self._position, 0))
        self._position += len(data)
        return data

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Stops at either end, as gzip does."""
        reader = self._open_reader()
        origin = reader.size() if whence == os.SEEK_END else self._position if whence else 0
        position = max(origin + offset, 0)
        # The size takes all the tables, and a damaged file has none. Its fault is for a read.
        with contextlib.suppress(_core.Error):
            if position and not reader.read(position, 1):
                position = reader.size()
        self._position = position
        return position

    def close(self) -> None:
        self._reader = None
        super().close()


class RawFileReader(RawReader):
    """The same from a file object, of which nothing is read until it is needed."""

    def __init__(self, file: IO[bytes], is_ours: bool, options: _core.Reading) -> None:
        super().__init__(None)
        self._file, self._is_ours, self._options = file, is_ours, options
        self._source = Source(file, _core.check_reading(options))
        self._nbytes = self._source.size() if self._source.is_sure_to_seek else None
        self._is_lost = False  # a read in order has failed, so the source is somewhere else

    def _open_reader(self) -> _core.Reader:
        if self._reader is None and not self.closed:
            if self._nbytes is not None:
                self._reader = _core.Reader(self._source.read_at, self._options, self._nbytes)
            else:
                self._reader = _core.Reader(self._source.read_on, self._options)
        return super()._open_reader()

    def seekable(self) -> bool:
        return self._source.can_seek

    def readinto(self, buffer: WriteableBuffer) -> int:
        if self._is_lost and self._reader is None and self._nbytes is None:
            raise _core.Error("the start of the file could not be read")
        try:
            return super().readinto(buffer)
        except BaseException:
            self._is_lost = True
            raise

    def readall(self) -> bytes:
        if self._nbytes is not None:
            return super().readall()
        whole, piece = io.BytesIO(), bytearray(_core.TILE_NBYTES)
        while nread := self.readinto(piece):
            whole.write(memoryview(piece)[:nread])
            if nread == len(piece) < PIECE_NBYTES:
                piece = bytearray(PIECE_NBYTES)  # enough for threads
        return whole.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if self._nbytes is None:
            stays = (offset, whence) in ((self._position, os.SEEK_SET), (0, os.SEEK_CUR))
            if stays and not self._is_lost:
                return self._position
            self._nbytes, self._reader = self._source.size(), None
        return super().seek(offset, whence)

    def close(self) -> None:
        super().close()
        if self._is_ours:
            self._file.close()


class Reader(File):
    """It holds a BufferedReader but is none, since numpy would read one through its descriptor."""

    mode = "rb"

    def __init__(self, raw: RawReader, name: Any, file: IO[bytes] | None = None) -> None:
        super().__init__(name, file)
        self._buffered = io.BufferedReader(raw, _core.TILE_NBYTES)

    @property
    def closed(self) -> bool:
        return self._buffered.closed

    def seekable(self) -> bool:
        self._check_open()
        return self._buffered.seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._buffered.read(size)

    def read1(self, size: int = -1) -> bytes:
        return self._buffered.read1(size)

    def readinto(self, buffer: WriteableBuffer) -> int:
        return self._buffered.readinto(buffer)

    def readline(self, size: int | None = -1) -> bytes:
        return self._buffered.readline(size)

    def __iter__(self) -> Iterator[bytes]:
        """A loop over the lines then runs no Python code of ours for each."""
        return iter(self._buffered)

    def __next__(self) -> bytes:
        return next(self._buffered)

    def peek(self, size: int = 0) -> bytes:
        return self._buffered.peek(size)

    def tell(self) -> int:
        self._check_open()
        return self._buffered.tell()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence not in (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END):
            raise ValueError(f"whence {whence} is not supported")
        if self.seekable():
            return self._buffered.seek(operator.index(offset), whence)
        nleft = offset if whence else offset - self.tell()
        if nleft < 0 or whence == os.SEEK_END:
            raise io.UnsupportedOperation("this file can only seek forward")
        while data := self.read(min(nleft, PIECE_NBYTES)):
            nleft -= len(data)
        return self.tell()

    def flush(self) -> None:
        self._check_open()

    def close(self) -> None:
        self._buffered.close()
