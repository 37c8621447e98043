"""library.py WHEEL LIBRARY FILE...: 64 MiB through the wheel, against the C call.

The C call is made from this process, so that both meet the same noise. It writes to memory that is
already paged in, where Python must make a new bytes object.
"""

import ctypes
import importlib
import statistics
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any, Callable

NBYTES = 64 << 20


def median_seconds(runs: list[Callable[[], object]], nrounds: int) -> list[float]:
    samples: list[list[float]] = [[] for _ in runs]
    for _ in range(nrounds):
        for run, times in zip(runs, samples):
            start = time.perf_counter()
            run()
            times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in samples]


def compare(gdtool: Any, library: ctypes.CDLL, verb: str, data: bytes, threads: int) -> None:
    function = getattr(library, f"gdtool_{verb}")
    function.argtypes = [ctypes.c_void_p, ctypes.c_size_t] * 2 + [ctypes.c_void_p] * 3
    options = ctypes.byref(gdtool._library.writing_options(6, "gdt", threads, False))
    room, nbytes = ctypes.create_string_buffer(2 * NBYTES), ctypes.c_size_t()

    def in_c() -> object:
        return function(data, len(data), room, len(room), ctypes.byref(nbytes), options, None)

    def in_python() -> object:
        return getattr(gdtool, verb)(data, threads=threads)

    if in_c() != 0 or ctypes.string_at(room, nbytes.value) != in_python():
        sys.exit(f"library.py: the two ways to {verb} differ")
    c, python = median_seconds([in_c, in_python], 5 if verb == "compress" else 21)
    print(
        f"{verb:10} 64 MiB, threads={threads}: C {NBYTES / c / 1e6:5.0f} MB/s, "
        f"Python {NBYTES / python / 1e6:5.0f} MB/s, {c / python:.2f} times"
    )


def main() -> None:
    wheel, library, *files = sys.argv[1:]
    plain = b"".join(Path(name).read_bytes() for name in files)
    plain = (plain * (NBYTES // len(plain) + 1))[:NBYTES]
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
        sys.path.insert(0, folder)
        gdtool = importlib.import_module("gdtool")
        packed = gdtool.compress(plain)
        for verb, data, threads in (
            ("decompress", packed, 1),
            ("decompress", packed, 0),
            ("compress", plain, 0),
        ):
            compare(gdtool, ctypes.CDLL(library), verb, data, threads)


if __name__ == "__main__":
    main()
