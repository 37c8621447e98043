"""The numcodecs codec with the id "gdeflate", which Zarr's version 2 format uses."""

from __future__ import annotations

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray

from . import compress, decompress, plain_size


class GDeflate(Codec):  # type: ignore[misc]  # numcodecs has no types
    """The arguments are those of gdtool.compress. Its callers bring their own threads."""

    codec_id = "gdeflate"

    def __init__(self, level: int = 6, format: str = "gdt", filter: bool = False) -> None:
        compress(b"x", level, format, filter=filter)  # refuses before an array is made
        self.level, self.format, self.filter = int(level), format, bool(filter)

    def encode(self, buf: Any) -> bytes:
        plain = ensure_contiguous_ndarray(buf)
        return compress(plain, self.level, self.format, 1, filter=self.filter)

    def decode(self, buf: Any, out: Any = None) -> Any:
        packed = ensure_contiguous_ndarray(buf)
        if out is None:
            return decompress(packed, self.format, 1)
        room, nbytes = ensure_contiguous_ndarray(out), plain_size(packed, self.format)
        if room.nbytes != nbytes:
            raise ValueError(f"out has {room.nbytes} bytes, and the data has {nbytes}")
        decompress(packed, self.format, 1, out=room)
        return out
