"""decode_tiles.py model|reference PATH: checks what write_tiles wrote with another decoder.

PATH is gdmodel.py, or NVIDIA's shared library.
"""
import ctypes
import runpy
import struct
import sys
from typing import Callable

Decoder = Callable[[bytes, int], bytes]
FIELDS = struct.Struct("<III")
SLACK = 4096  # NVIDIA's library reads and writes past its buffers


class Page(ctypes.Structure):
    _fields_ = [("data", ctypes.c_char_p), ("nbytes", ctypes.c_size_t)]


def load_model(path: str) -> Decoder:
    decode_tile = runpy.run_path(path)["decode_tile"]
    return lambda tile, _: bytes(decode_tile(tile)[0])


def load_reference(path: str) -> Decoder:
    library = ctypes.CDLL(path)
    library.libdeflate_alloc_gdeflate_decompressor.restype = ctypes.c_void_p
    state = ctypes.c_void_p(library.libdeflate_alloc_gdeflate_decompressor())

    def decode(tile: bytes, nbytes: int) -> bytes:
        page = Page(tile + bytes(SLACK), len(tile))
        out = ctypes.create_string_buffer(nbytes + SLACK)
        status = library.libdeflate_gdeflate_decompress(
            state, ctypes.byref(page), ctypes.c_size_t(1), out, ctypes.c_size_t(nbytes), None
        )
        return out.raw[:nbytes] if status == 0 else b""

    return decode


def main() -> None:
    decode = {"model": load_model, "reference": load_reference}[sys.argv[1]](sys.argv[2])
    stream = sys.stdin.buffer
    ntiles = 0
    while fields := stream.read(FIELDS.size):
        level, plain_nbytes, tile_nbytes = FIELDS.unpack(fields)
        plain = stream.read(plain_nbytes)
        if decode(stream.read(tile_nbytes), plain_nbytes) != plain:
            sys.exit(f"tile {ntiles}, level {level}, {plain_nbytes} bytes: decoded wrongly")
        ntiles += 1
    if ntiles == 0:
        sys.exit("no tiles")
    print(f"{ntiles} tiles decoded")


if __name__ == "__main__":
    main()
