"""Packs, in the shape of zipfile."""

from __future__ import annotations

import io
import os
import threading
from typing import IO, TYPE_CHECKING, BinaryIO, cast

from . import _core, _reading

if TYPE_CHECKING:
    from _typeshed import StrOrBytesPath


class _SharedSource(_reading.Source):
    """Serves a pack and its open entries, on any thread, and ends with the last of them."""

    def __init__(self, file: IO[bytes], is_ours: bool) -> None:
        self._is_ours = is_ours
        super().__init__(file, 0)
        self._lock = threading.Lock()

    def read_at(self, offset: int, nbytes: int) -> bytes:
        if self._uses_pread:
            return super().read_at(offset, nbytes)
        with self._lock:
            return super().read_at(offset, nbytes)

    def __del__(self) -> None:
        if self._is_ours:
            self._file.close()


class Pack:
    """Reads the files in a pack that `gdtool --pack` has written. Threads may share it.

    file: a path, or a binary file object that can seek. The pack lies from where that stands to its
        end, and it is left open.
    max_size: refuse an entry that is larger.

    The other arguments are those of decompress. A pack that is damaged, or whose names are not safe
    to put under a folder, raises Error.
    """

    def __init__(
        self,
        file: StrOrBytesPath | IO[bytes],
        *,
        threads: int = 0,
        max_size: int | None = None,
        check: bool = True,
    ) -> None:
        if isinstance(file, (str, bytes, os.PathLike)):
            source = _SharedSource(open(file, "rb", buffering=0), True)
        elif hasattr(file, "read"):
            source = _SharedSource(file, False)
        else:
            raise TypeError("file must be a path or a binary file object")
        if not source.can_seek:
            raise io.UnsupportedOperation("a pack is read from its end, so the file must seek")
        options = "gdt", threads, max_size, None, check
        self._pack: _core.Pack | None = _core.Pack(source.read_at, options, source.size())

    def _open_pack(self) -> _core.Pack:
        if self._pack is None:
            raise ValueError("the pack is closed")
        return self._pack

    def namelist(self) -> list[str]:
        """The entries' names, with "/" between folders."""
        return self._open_pack().names()

    def read(self, name: str) -> bytes:
        """An entry's bytes. A name that is not there raises KeyError."""
        reader = self._open_pack().open(name)
        return reader.read(0, reader.size())

    def open(self, name: str, mode: str = "r") -> BinaryIO:
        """An entry as a binary file that can seek. It may outlive the pack."""
        if mode not in ("r", "rb"):
            raise ValueError(f"the mode is {mode!r}, but an entry can only be read, as bytes")
        raw = _reading.RawReader(self._open_pack().open(name))
        return cast(BinaryIO, _reading.Reader(raw, name))

    def close(self) -> None:
        self._pack = None

    def __enter__(self) -> Pack:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()
