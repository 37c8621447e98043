"""library.py LIBRARY FILE...: the Python package, against the C call and against zstandard.

The C call is made from this process, so that both meet the same noise. It writes to memory that is
already paged in, as `out=` does. Otherwise Python must make a new bytes object.
"""

import ctypes
import statistics
import sys
import time
from pathlib import Path
from typing import Callable

import gdtool

NBYTES = 64 << 20
SMALL_NBYTES = 4096
NSMALL = 256


def median_seconds(runs: list[Callable[[], object]], nrounds: int) -> list[float]:
    samples: list[list[float]] = [[] for _ in runs]
    for _ in range(nrounds):
        for run, times in zip(runs, samples):
            start = time.perf_counter()
            run()
            times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in samples]


def compare_large(library: ctypes.CDLL, verb: str, data: bytes) -> None:
    function = getattr(library, f"gdtool_{verb}")
    function.argtypes = [ctypes.c_void_p, ctypes.c_size_t] * 2 + [ctypes.c_void_p] * 3
    room, nbytes = ctypes.create_string_buffer(2 * NBYTES), ctypes.c_size_t()
    runs: dict[str, Callable[[], object]] = {
        "C": lambda: function(data, len(data), room, len(room), ctypes.byref(nbytes), None, None),
        "Python": lambda: getattr(gdtool, verb)(data),
    }
    if runs["C"]() != 0 or ctypes.string_at(room, nbytes.value) != runs["Python"]():
        sys.exit(f"library.py: the two ways to {verb} differ")
    if verb == "decompress":
        runs["out="] = lambda: gdtool.decompress(data, out=room)
    times = median_seconds(list(runs.values()), 5 if verb == "compress" else 21)
    figures = (
        f"{name} {NBYTES / seconds / 1e6:.0f} MB/s ({times[0] / seconds:.2f} times)"
        for name, seconds in zip(runs, times)
    )
    print(f"{verb:10} 64 MiB:", ", ".join(figures))


def compare_small(plain: bytes) -> None:
    Convert = Callable[[bytes], bytes]
    codecs: dict[str, tuple[Convert, Convert]] = {"gdtool": (gdtool.compress, gdtool.decompress)}
    try:
        import zstandard

        reused = zstandard.ZstdCompressor().compress, zstandard.ZstdDecompressor().decompress
        codecs[f"zstandard {zstandard.__version__}"] = reused
    except ImportError:
        print("zstandard is left out, since this Python does not have it")

    def each(convert: Convert, inputs: list[bytes]) -> Callable[[], object]:
        return lambda: [len(convert(data)) for data in inputs]

    pieces = [plain[at:at + SMALL_NBYTES] for at in range(0, len(plain), len(plain) // NSMALL)]
    runs, sizes = [], []
    for compress, decompress in codecs.values():
        packed = list(map(compress, pieces))
        if list(map(decompress, packed)) != pieces:
            sys.exit("library.py: the bytes did not come back")
        runs += [each(compress, pieces), each(decompress, packed)]
        sizes.append(sum(map(len, packed)) / len(pieces))
    times = [seconds / len(pieces) * 1e6 for seconds in median_seconds(runs, 101)]
    for name, size, encode, decode in zip(codecs, sizes, times[::2], times[1::2]):
        print(f"4 KiB, {name}: {size:.0f} bytes, {encode:.1f} us to compress, {decode:.1f} back")


def main() -> None:
    library, *files = sys.argv[1:]
    plain = b"".join(Path(name).read_bytes() for name in files)
    compare_small(plain)
    plain = (plain * (NBYTES // len(plain) + 1))[:NBYTES]
    compare_large(ctypes.CDLL(library), "decompress", gdtool.compress(plain))
    compare_large(ctypes.CDLL(library), "compress", plain)


if __name__ == "__main__":
    main()
