"""What the file objects share, and the ones that write."""

from __future__ import annotations

import io
from typing import IO, TYPE_CHECKING, Any

from . import _core

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class File(io.BufferedIOBase):
    mode: str

    def __init__(self, name: Any, file: IO[bytes] | None) -> None:
        self.name, self._file = name, file

    def _check_open(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")

    def readable(self) -> bool:
        self._check_open()
        return self.mode == "rb"

    def writable(self) -> bool:
        return not self.readable()

    def fileno(self) -> int:
        """That of the compressed file."""
        self._check_open()
        if self._file is None or not hasattr(self._file, "fileno"):
            raise io.UnsupportedOperation("fileno")
        return self._file.fileno()

    def __del__(self) -> None:
        """The layer below closes when it is freed, since another finalizer may still use this."""


class Writer(File):
    mode = "wb"

    def __init__(self, writer: _core.Writer, name: Any, file: IO[bytes]) -> None:
        super().__init__(name, file)
        self._writer = writer

    @property
    def closed(self) -> bool:
        return self._writer.closed

    def seekable(self) -> bool:
        self._check_open()
        return False

    def write(self, data: ReadableBuffer) -> int:
        return self._writer.write(data)

    def peek(self, size: int = 0) -> bytes:
        raise io.UnsupportedOperation("peek")

    def tell(self) -> int:
        self._check_open()
        return self._writer.position

    def flush(self) -> None:
        self._writer.flush()
        if self._file is not None and hasattr(self._file, "flush"):
            self._file.flush()

    def close(self) -> None:
        self._writer.close()


class TextWriter(io.TextIOWrapper):
    def __init__(self, binary: Writer, follows_text: bool, *arguments: Any) -> None:
        # Text starts with its byte-order mark only if its file can seek, and says that it is at 0.
        vars(binary).update(seekable=lambda: True, tell=lambda: int(follows_text))
        super().__init__(binary, *arguments)  # type: ignore[arg-type]
        del vars(binary)["seekable"], vars(binary)["tell"]

    def __del__(self) -> None:
        """Leaves the closing to the layer below, since another finalizer may still write."""
        if not self.closed:
            self.reconfigure(write_through=True)
