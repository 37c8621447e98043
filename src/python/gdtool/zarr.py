"""The Zarr 3 codec "zarrs.gdeflate", as the zarrs library defines it."""

from __future__ import annotations

import asyncio
from dataclasses import dataclass
from typing import Any, Callable

from zarr.abc.codec import BytesBytesCodec

from . import compress, decompress

NAME = "zarrs.gdeflate"


async def _convert(function: Callable[[Any], bytes], chunk: Any, spec: Any) -> Any:
    result = await asyncio.to_thread(function, chunk.as_numpy_array())
    return spec.prototype.buffer.from_bytes(result)


@dataclass(frozen=True)
class GDeflateCodec(BytesBytesCodec):  # type: ignore[misc]  # zarr may be absent
    """Zarr works on many chunks at once, so each takes one thread."""

    is_fixed_size = False

    level: int = 6

    def __post_init__(self) -> None:
        compress(b"", self.level)  # refuses before an array is made
        object.__setattr__(self, "level", int(self.level))

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> GDeflateCodec:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": NAME, "configuration": {"level": self.level}}

    async def _encode_single(self, chunk: Any, spec: Any) -> Any:
        return await _convert(lambda plain: compress(plain, self.level, "zarr", 1), chunk, spec)

    async def _decode_single(self, chunk: Any, spec: Any) -> Any:
        return await _convert(lambda packed: decompress(packed, "zarr", 1), chunk, spec)

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: Any) -> int:
        raise NotImplementedError("it depends on the data")
