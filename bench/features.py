"""features.py BUILD_FOLDER SIZE...: every feature, through the command, C and Python, beside zstd.

The data is this machine's own programs, headers and shared files, on which nothing was tuned. Both
sides compress at level 1 unless a row says otherwise, and use all cores where they can. gdtool
verifies checksums everywhere, and zstd only in its command. In C and Python a small size is the
mean over pieces from all through the data, and the results are checked up to 1 MiB.
"""

import ctypes
import functools
import io
import os
import random
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

import gdtool
from timing import GIB, KIB, MIB, Run, command, need_programs, race, repeated, shell

FOLDERS = ("/usr/bin", "/usr/include", "/usr/share")
TILE_NBYTES = 64 * KIB
STEP_NBYTES = 16 * KIB
SECONDS_PER_CELL = 0.3
NCPUS = len(os.sched_getaffinity(0))


class Row(NamedTuple):
    title: str
    ours: str
    zstd: str = ""
    max_nbytes: int = GIB


# `tree` holds files of the size, and each run starts with no `out`.
COMMAND_ROWS = [
    Row("Compress", "gdtool -1c a", "zstd -1c -T0 a"),
    Row("Compress at level 6", "gdtool -c a", "zstd -6c -T0 a"),
    Row("Compress with a filter", "gdtool -1c --filter a", "zstd -1c -T0 a"),
    Row("Compress to DirectStorage", "gdtool -1 -F dstorage -o out a", "zstd -q1 -T0 -o out a"),
    Row("Compress a pipe", "cat a | gdtool -1", "cat a | zstd -1 -T0"),
    Row("Compress a tree", "gdtool -1r -O out tree", "zstd -q1r --output-dir-mirror out tree", MIB),
    Row("Decompress", "gdtool -dc a.gdt", "zstd -dc a.zst"),
    Row("Decompress to a file", "gdtool -d -o out a.gdt", "zstd -qd -o out a.zst"),
    Row("Decompress a pipe", "cat a.gdt | gdtool -d", "cat a.zst | zstd -d"),
    Row("Test", "gdtool -t a.gdt", "zstd -qt a.zst"),
    Row("Find up to date", "gdtool -u a", "zstd -qt a.zst"),
    Row("List", "gdtool -l a.gdt", "zstd -l a.zst"),
    Row("Scan and extract", "gdtool --scan -d -O out a.gdeflate", "zstd -qd -o out a.zst"),
    Row("Salvage", "gdtool --salvage -c a.gdt", "zstd -dc a.zst"),
    Row("Pass through", "gdtool -dc --pass-through a", "zstd -dcf a"),
    Row("Pack a tree", "gdtool -1 --pack -o out tree", "tar -c tree | zstd -q1 -T0 -o out", MIB),
    Row("Unpack it", "gdtool -d -O out tree.gdp", "tar -xf tree.tar.zst --one-top-level=out", MIB),
    Row("Read an entry", "gdtool -dc --entry=tree/z tree.gdp", "tar -xOf tree.tar.zst tree/z", MIB),
    Row("Convert", "gdtool --convert -F dstorage -o out a.gdt"),
    Row("Read 4 KiB", "gdtool -c --range={middle}:4K a.gdt"),
]

# Each side is a function, and the form of its input.
C_ROWS = [
    Row("Compress", "compress plain", "zstd_compress plain"),
    Row("Decompress", "decompress gdt", "zstd_decompress zstd"),
    Row("Decompress on one thread", "decompress_on_one_thread gdt", "zstd_decompress zstd"),
    Row("Get the plain size", "plain_size gdt", "zstd_plain_size zstd"),
    Row("Write 16 KiB at a time", "write_stream plain", "zstd_write_stream plain"),
    Row("Read 16 KiB at a time", "read_stream gdt", "zstd_read_stream zstd"),
    Row("Read 4 KiB in 64 places", "read_ranges gdt"),
    Row("The same in DirectStorage", "read_ranges dstorage"),
    Row("Open a pack, read an entry", "read_entry pack", "", MIB),
    Row("List regions", "list_regions gdt"),
    Row("Encode tiles", "encode_tile plain_tiles", "zstd_compress plain_tiles", MIB),
    Row("Decode tiles", "decode_tile raw_tiles", "zstd_decompress zstd_tiles", MIB),
    Row("The same by the drop-in", "drop_in_decode raw_tiles", "zstd_decompress zstd_tiles", MIB),
]

PYTHON_ROWS = [
    Row("Compress", "compress plain", "zstd_compress plain"),
    Row("Decompress", "decompress gdt", "zstd_decompress zstd"),
    Row("Decompress to a buffer", "decompress_to gdt", "zstd_decompress_to zstd"),
    Row("Write 16 KiB at a time", "write_stream plain", "zstd_write_stream plain"),
    Row("Read 16 KiB at a time", "read_stream gdt", "zstd_read_stream zstd"),
    Row("Read lines", "read_lines gdt", "zstd_read_lines zstd", MIB),
    Row("Read 4 KiB in 64 places", "read_ranges gdt"),
    Row("The same in DirectStorage", "read_ranges dstorage"),
    Row("Open a pack, read an entry", "read_entry pack", "", MIB),
]


def gather() -> bytes:
    """16 MiB from each folder: the starts of its files, in an order that repeats."""
    shuffle = random.Random(0).shuffle
    starts = []
    for folder in FOLDERS:
        paths = sorted(Path(top, name) for top, _, names in os.walk(folder) for name in names)
        shuffle(paths)
        nbytes = 0
        for path in paths:
            if nbytes < 16 * MIB and not path.is_symlink() and os.access(path, os.R_OK):
                with path.open("rb") as file:
                    starts.append(file.read(256 * KIB))
                nbytes += len(starts[-1])
    shuffle(starts)
    return b"".join(starts)


class Span(ctypes.Structure):
    _fields_ = [("bytes", ctypes.c_char_p), ("nbytes", ctypes.c_size_t)]


class Inputs:
    """Pieces of one size, in each form that a row takes, and room for a result."""

    def __init__(self, data: bytes, nbytes: int, library: ctypes.CDLL) -> None:
        self.nbytes, self.library = nbytes, library
        self.count = max(1, min(64, 8 * MIB // nbytes))
        starts = (i * len(data) // self.count for i in range(self.count))
        self.plain = [repeated(data[start:start + nbytes], nbytes) for start in starts]
        self.room = ctypes.create_string_buffer(nbytes + nbytes // 64 + TILE_NBYTES)
        ctypes.memset(self.room, 0, len(self.room))  # pages it in
        self.form = functools.cache(self.make_form)

    def make_form(self, name: str) -> list[bytes]:
        """`plain`, `zstd`, `pack` or a format; then perhaps `_tiles`, to cut the pieces up."""
        kind, _, is_cut = name.partition("_")
        if kind == "plain":
            step = TILE_NBYTES if is_cut else self.nbytes
            return [each[at:at + step] for each in self.plain for at in range(0, len(each), step)]
        if kind == "pack":
            return [Path("tree.gdp").read_bytes()] * self.count
        pieces = self.form("plain_tiles" if is_cut else "plain")
        if kind == "zstd":
            return [bytes(self.in_c("zstd_compress", [piece])()) for piece in pieces]
        return [gdtool.compress(piece, 1, kind) for piece in pieces]

    def in_c(self, name: str, pieces: list[bytes]) -> Callable[[], memoryview]:
        spans = (Span * len(pieces))(*(Span(piece, len(piece)) for piece in pieces))
        out = Span(ctypes.addressof(self.room), len(self.room))
        way, count = getattr(self.library, name), ctypes.c_size_t(len(pieces))

        def run() -> memoryview:
            nbytes = self.library.run(way, spans, count, out)
            if nbytes < 0:
                sys.exit(f"failed: {name}")
            return memoryview(self.room)[:nbytes]

        return run

    def check(self, side: str, run: Callable[[], Any]) -> None:
        """A run gives its last piece in some form, unless it only looks at it."""
        name, form = side.split()
        if name.endswith(("plain_size", "read_ranges", "list_regions")):
            return
        ctypes.memset(self.room, 0, len(self.room))
        data = bytes(run())
        if form.startswith("plain") and name.startswith("zstd"):
            data = bytes(self.in_c("zstd_decompress", [data])())
        elif form.startswith("plain"):
            data = gdtool.decompress(data, "raw" if "tiles" in form else "gdt")
        if data != self.form("plain_tiles" if "tiles" in form else "plain")[-1]:
            sys.exit(f"wrong bytes: {name}")


def python_ways(room: memoryview) -> dict[str, Callable[[bytes], object]]:
    def write(data: bytes, open_on: Callable[[IO[bytes]], Any]) -> memoryview:
        view, sink = memoryview(data), io.BytesIO()
        with open_on(sink) as file:
            for at in range(0, len(data), STEP_NBYTES):
                file.write(view[at:at + STEP_NBYTES])
        return sink.getbuffer()

    def read(file: Any) -> memoryview:
        at = 0
        with file:
            while nread := file.readinto(room[at:at + STEP_NBYTES]):
                at += nread
        return room[:at]

    def read_ranges(data: bytes) -> None:
        with gdtool.open(io.BytesIO(data)) as file:
            nbytes = file.seek(0, os.SEEK_END)
            for i in range(64):
                file.seek(nbytes * (i * 37 % 64) // 64)
                file.read(4 * KIB)

    ways: dict[str, Callable[[bytes], object]] = {
        "compress": lambda data: gdtool.compress(data, 1),
        "decompress": lambda data: gdtool.decompress(data),
        "decompress_to": lambda data: room[:gdtool.decompress(data, out=room)],
        "write_stream": lambda data: write(data, lambda sink: gdtool.open(sink, "wb", level=1)),
        "read_stream": lambda data: read(gdtool.open(io.BytesIO(data))),
        "read_lines": lambda data: b"".join(gdtool.open(io.BytesIO(data))),
        "read_ranges": read_ranges,
        "read_entry": lambda data: gdtool.Pack(io.BytesIO(data)).read("tree/z"),
    }
    try:
        import zstandard
    except ImportError:
        return ways
    encoder, decoder = zstandard.ZstdCompressor(1, threads=NCPUS), zstandard.ZstdDecompressor()

    # Where it does not know the size, zstd's threads cost a small stream more than they save.
    writer = encoder if len(room) > MIB else zstandard.ZstdCompressor(1)

    def lines(data: bytes) -> bytes:
        return b"".join(io.BufferedReader(decoder.stream_reader(io.BytesIO(data))))

    return ways | {
        "zstd_compress": lambda data: encoder.compress(data),
        "zstd_decompress": lambda data: decoder.decompress(data),
        "zstd_decompress_to": lambda data: room[:decoder.stream_reader(data).readinto(room)],
        "zstd_write_stream": lambda data: write(
            data, lambda sink: writer.stream_writer(sink, closefd=False)
        ),
        "zstd_read_stream": lambda data: read(decoder.stream_reader(io.BytesIO(data))),
        "zstd_read_lines": lines,
    }


def cell(times: list[float]) -> str:
    ours = times[0]
    scale, unit = (1, "s") if ours >= 0.1 else (1e3, "ms") if ours >= 1e-4 else (1e6, "us")
    ratio = f" ({times[1] / ours:.2f})" if len(times) > 1 else ""
    return f"{ours * scale:.3g} {unit}{ratio}"


def write_files(inputs: Inputs) -> None:
    Path("a").write_bytes(inputs.plain[0])
    Path("a.gdt").write_bytes(inputs.form("gdt")[0])
    Path("a.gdeflate").write_bytes(inputs.form("dstorage")[0])
    shell("zstd -qf1 -T0 a && rm -rf tree && mkdir tree")
    if inputs.nbytes <= MIB:
        for i in range(1, min(1000, 16 * MIB // inputs.nbytes)):
            Path("tree", str(i)).write_bytes(inputs.plain[i % inputs.count])
        Path("tree/z").write_bytes(inputs.plain[-1])
        shell("gdtool -1f --pack -o tree.gdp tree && tar -c tree | zstd -qf1 -o tree.tar.zst")
    os.sync()


def time_commands(inputs: Inputs) -> Iterator[str]:
    def remove_output() -> None:
        shutil.rmtree("out") if os.path.isdir("out") else Path("out").unlink(missing_ok=True)

    for row in COMMAND_ROWS:
        lines = [line.format(middle=inputs.nbytes // 2) for line in (row.ours, row.zstd) if line]
        fits = inputs.nbytes <= row.max_nbytes
        yield cell(race(list(map(command, lines)), SECONDS_PER_CELL, remove_output)) if fits else ""
    remove_output()


def time_calls(
    inputs: Inputs, rows: list[Row], runner: Callable[[str], Run | None]
) -> Iterator[str]:
    for row in rows:
        if inputs.nbytes > row.max_nbytes:
            yield ""
            continue
        runs = {side: run for side in (row.ours, row.zstd) if side and (run := runner(side))}
        for side, run in runs.items() if inputs.nbytes <= MIB else ():
            inputs.check(side, run)
        yield cell([time / inputs.count for time in race(list(runs.values()), SECONDS_PER_CELL)])


def time_all(inputs: Inputs) -> list[str]:
    write_files(inputs)
    ways = python_ways(memoryview(inputs.room).cast("B"))

    def in_c(side: str) -> Run:
        name, form = side.split()
        return inputs.in_c(name, inputs.form(form))

    def in_python(side: str) -> Run | None:
        name, form = side.split()
        *others, last = inputs.form(form)

        def run() -> object:
            way = ways[name]
            for piece in others:
                way(piece)
            return way(last)

        return run if name in ways else None

    return [
        *time_commands(inputs),
        *time_calls(inputs, C_ROWS, in_c),
        *time_calls(inputs, PYTHON_ROWS, in_python),
    ]


def main() -> None:
    build, sizes = Path(sys.argv[1]).resolve(), sys.argv[2:]
    need_programs(str(build / "gdtool"), "zstd")
    ctypes.CDLL(str(build / ".libs/libgdtool.so"))  # so that no installed one is found
    library = ctypes.CDLL(str(build / "bench/.libs/features.so"))
    library.run.restype, library.start.restype = ctypes.c_ssize_t, ctypes.c_bool
    library.ZSTD_versionString.restype = ctypes.c_char_p
    if not library.start(NCPUS):
        sys.exit("cannot make the encoders; libzstd needs threads")

    data, columns = gather(), []
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for size in sizes:
            nbytes = int(size.rstrip("KMG")) * {"K": KIB, "M": MIB, "G": GIB}.get(size[-1], 1)
            columns.append(time_all(Inputs(data, nbytes, library)))
        os.chdir(build)

    zstandard = sys.modules.get("zstandard")
    print(f"Our time, and in brackets zstd's over ours. zstd {shell('zstd -qV').strip()},")
    print(f"libzstd {library.ZSTD_versionString().decode()},", end=" ")
    print(f"zstandard {zstandard.__version__ if zstandard else 'is missing from this Python'}\n")
    print(f"| Through | Feature | {' | '.join(sizes)} |\n|---|---|{'--:|' * len(sizes)}")
    doors = {"Command": COMMAND_ROWS, "C": C_ROWS, "Python": PYTHON_ROWS}
    titles = [
        f"{'' if i else door:7} | {row.title:26}"
        for door, rows in doors.items()
        for i, row in enumerate(rows)
    ]
    for title, *cells in zip(titles, *columns):
        print(f"| {title} |" + "".join(f" {text:>16} |" for text in cells))


if __name__ == "__main__":
    main()
