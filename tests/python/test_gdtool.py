"""The installed wheel. wheel.sh runs this, with the gdtool program on PATH."""

import array
import gc
import gzip
import hashlib
import importlib.metadata
import io
import itertools
import mmap
import os
import random
import signal
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
import types
import unittest
from pathlib import Path

import gdtool

TILE = 65536
PLAIN = bytes(random.Random(1).choices(b"abcdefgh ", k=50021)) * 100
PACKED = gdtool.compress(PLAIN, 1)


def run_python(script, *arguments):
    command = [sys.executable, "-c", "import gdtool, sys\n" + script, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, timeout=120, check=True)


class Pipe(io.RawIOBase):
    """Cannot seek, and moves a few bytes at a time."""

    def __init__(self, data=b""):
        self.data = io.BytesIO(data)

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[:5000])

    def write(self, data):
        return self.data.write(data[:50000])


class Buffers(unittest.TestCase):
    def test_the_package_is_the_installed_one_and_is_typed(self):
        self.assertEqual(gdtool.__version__, importlib.metadata.version("gdtool"))
        self.assertTrue(gdtool.__file__.startswith(sys.prefix))
        self.assertTrue(Path(gdtool.__file__).with_name("py.typed").exists())

    def test_the_bytes_are_the_programs(self):
        for format, data in [("gdt", PLAIN), ("dstorage", PLAIN), ("zarr", b"z"), ("raw", b"r")]:
            packed = gdtool.compress(data, level=2, format=format, threads=2)
            command = ["gdtool", "-2", "--format", format]
            self.assertEqual(packed, subprocess.check_output(command, input=data))
            self.assertEqual(gdtool.decompress(packed, format), data)
        self.assertEqual(gdtool.compress(b"abc"), subprocess.check_output("gdtool", input=b"abc"))
        self.assertEqual(gdtool.decompress(gdtool.compress(b"")), b"")

    def test_any_buffer(self):
        numbers = array.array("i", range(5000))
        grid = memoryview(PLAIN[:600]).cast("B", (20, 30))
        for data in bytearray(b"abc"), numbers, memoryview(PLAIN)[7:9000:3], grid:
            self.assertEqual(gdtool.decompress(gdtool.compress(data)), bytes(data))
        with mmap.mmap(-1, len(PACKED)) as mapped:
            mapped.write(PACKED)
            self.assertEqual(gdtool.decompress(mapped), PLAIN)
        with self.assertRaises(gdtool.Error), mmap.mmap(-1, 100) as mapped:
            gdtool.decompress(mapped)
        self.assertRaises(TypeError, gdtool.compress, "text")

    def test_filter(self):
        numbers = array.array("I", range(0, 1237 * 50000, 1237))
        packed = gdtool.compress(numbers, filter=True)
        self.assertLess(len(packed), len(gdtool.compress(numbers)) / 2)
        self.assertEqual(gdtool.decompress(packed), bytes(numbers))

    def test_max_size_and_offset(self):
        self.assertEqual(gdtool.decompress(PACKED, max_size=len(PLAIN)), PLAIN)
        for limit in 0, len(PLAIN) - 1:
            with self.assertRaisesRegex(gdtool.Error, f"limit of {limit} bytes"):
                gdtool.decompress(PACKED, max_size=limit)
        self.assertEqual(gdtool.decompress(b"head." + PACKED + b"tail", offset=5), PLAIN)
        self.assertEqual(gdtool.decompress(PACKED + b"tail", offset=0), PLAIN)
        self.assertRaises(gdtool.Error, gdtool.decompress, PACKED, offset=2**70)

    def test_bad_data(self):
        damaged = bytearray(PACKED)
        damaged[-5] ^= 1
        cases = {"empty": b"", "not a GDeflate": b"text" * 9, "cut short": PACKED[:-1]}
        for cause, data in {**cases, "trailing": PACKED + b"tail", "footer": damaged}.items():
            self.assertRaisesRegex(gdtool.Error, cause, gdtool.decompress, data)
        self.assertEqual(gdtool.decompress(damaged, check=False), PLAIN)

    def test_bad_arguments(self):
        for options in (
            {"level": 13},
            {"level": 2**32 + 6},
            {"format": "zip"},
            {"format": "raw"},
            {"format": "dstorage", "filter": True},
            {"threads": -1},
        ):
            self.assertRaises(ValueError, gdtool.compress, PLAIN, **options)
        self.assertRaises(ValueError, gdtool.decompress, PACKED, max_size=-1)
        self.assertRaises(ValueError, gdtool.decompress, PACKED, offset=-1)
        self.assertRaises(TypeError, gdtool.compress, b"", level=6.5)

    def test_the_gil_is_released(self):
        # With no switch by time, this thread can only see the buffer held if the call let go.
        self.addCleanup(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(1000)
        for function, data in (gdtool.compress, PLAIN), (gdtool.decompress, PACKED):
            data, was_seen = bytearray(data), threading.Event()

            def call():
                for _ in range(200):
                    if not was_seen.is_set():
                        function(data, threads=1)

            thread = threading.Thread(target=call)
            thread.start()
            while thread.is_alive() and not was_seen.is_set():
                try:
                    data.append(0)
                    data.pop()
                    time.sleep(0.001)
                except BufferError:
                    was_seen.set()
            thread.join()
            self.assertTrue(was_seen.is_set())

    @unittest.skipUnless(os.environ.get("GDTOOL_TEST_DATA"), "GDTOOL_TEST_DATA is not set")
    def test_the_vectors(self):
        vectors = Path(os.environ["GDTOOL_TEST_DATA"], "vectors")
        lists = list(vectors.glob("*/PLAIN.sha256"))
        self.assertGreaterEqual(len(lists), 4)
        for sums in lists:
            for digest, name in map(str.split, sums.read_text().splitlines()):
                if "archive" in name:
                    continue
                path, format = sums.parent / name, "raw" if ".tile" in name else "gdt"
                packed = path.read_bytes()
                with self.subTest(name), gdtool.open(Pipe(packed), format=format) as file:
                    data = gdtool.decompress(packed, format)
                    self.assertEqual(hashlib.sha256(data).hexdigest(), digest)
                    self.assertEqual(b"".join(iter(lambda: file.read(9999), b"")), data)
        for path in [*vectors.glob("invalid/*.gdeflate"), *vectors.glob("invalid/*.tile")]:
            with self.subTest(path.name), self.assertRaises(gdtool.Error):
                gdtool.decompress(path.read_bytes(), "raw" if path.suffix == ".tile" else "gdt")


class Files(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = Path(folder.name, "data.gdt")

    def test_write_append_and_read(self):
        with gdtool.open(self.path, "xb", level=1) as file:
            file.write(PLAIN[:10])
            file.write(PLAIN[10:])
            self.assertEqual(file.tell(), len(PLAIN))
        self.assertEqual(self.path.read_bytes(), PACKED)
        self.assertRaises(ValueError, file.write, b"late")
        self.assertRaises(FileExistsError, gdtool.open, self.path, "x")
        with gdtool.open(str(self.path), "a") as file:
            file.write(b"more")
        with gdtool.open(self.path) as file:
            self.assertEqual(file.read(), PLAIN + b"more")
        self.assertRaises(ValueError, file.read)

    def test_seek(self):
        source = io.BytesIO(b"0123456" + PACKED + b"tail")
        source.seek(3)
        generator = random.Random(2)
        with gdtool.open(source, offset=4) as file:
            for _ in range(50):
                start, nbytes = generator.randrange(len(PLAIN)), generator.randrange(3 * TILE)
                self.assertEqual(file.seek(start), start)
                self.assertEqual(file.read(nbytes), PLAIN[start:][:nbytes])
            self.assertEqual(file.seek(-9, os.SEEK_END), len(PLAIN) - 9)
            file.seek(4, os.SEEK_CUR)
            self.assertEqual(file.read(), PLAIN[-5:])
            file.seek(len(PLAIN) + 1)
            self.assertEqual((file.read(1), file.read()), (b"", b""))
            self.assertRaises(ValueError, file.seek, -1)
        self.assertFalse(source.closed)

    def test_pipes(self):
        pipe = Pipe()
        with gdtool.open(pipe, "w", level=1, format="dstorage") as file:
            file.write(PLAIN)
        with gdtool.open(Pipe(b"abc" + pipe.data.getvalue()), offset=3) as file:
            self.assertFalse(file.seekable())
            self.assertEqual(file.read(5) + file.read(), PLAIN)
        with gdtool.open(Pipe(PACKED), max_size=1000) as file:
            self.assertRaises(gdtool.Error, file.read)

    def test_any_sink_may_write_a_part(self):
        pipe = Pipe()
        with gdtool.open(types.SimpleNamespace(write=pipe.write), "w", level=1) as file:
            file.write(PLAIN)
        self.assertTrue(pipe.data.getvalue() == PACKED)

    def test_text_and_tar(self):
        with gdtool.open(self.path, "wt", encoding="utf-8") as file:
            file.write("naïve\nlines\n")
        with gdtool.open(self.path, "rt", encoding="utf-8") as file:
            self.assertEqual(list(file), ["naïve\n", "lines\n"])
        with gdtool.open(self.path, "w") as file, tarfile.open(fileobj=file, mode="w") as tar:
            tar.add(__file__, "test")
        with gdtool.open(self.path) as file, tarfile.open(fileobj=file) as tar:
            self.assertEqual(tar.extractfile("test").read(), Path(__file__).read_bytes())

    def test_damage_spares_the_other_tiles(self):
        damaged = bytearray(gdtool.compress(PLAIN[: 3 * TILE], 0))
        damaged[TILE + 30000] ^= 1
        with gdtool.open(io.BytesIO(damaged)) as file:
            file.seek(TILE - 10)
            self.assertEqual(file.read(10), PLAIN[:TILE][-10:])
            self.assertRaisesRegex(gdtool.Error, "tile 1 ", file.read, 1)
            file.seek(2 * TILE)
            self.assertEqual(file.read(), PLAIN[2 * TILE:3 * TILE])

    def test_bad_arguments_leave_the_file_alone(self):
        self.path.write_bytes(b"precious")
        for mode, options in [
            ("r+", {}),
            ("w", {"level": 13}),
            ("w", {"format": "zarr", "filter": True}),
            ("w", {"encoding": "utf-8"}),
            ("w", {"offset": 1}),
            ("wt", {"newline": "x"}),
        ]:
            self.assertRaises(ValueError, gdtool.open, self.path, mode, **options)
        self.assertEqual(self.path.read_bytes(), b"precious")
        self.assertRaises(gdtool.Error, gdtool.open, self.path)
        self.assertRaises(TypeError, gdtool.open, 1.5)

    def test_a_files_exception_comes_through(self):
        class Failing(io.BytesIO):
            error = None

            def read(self, nbytes):
                if self.error:
                    raise self.error
                return super().read(nbytes)

            def write(self, data):
                raise OSError("disk full") from LookupError()

        source = Failing(PACKED)
        with gdtool.open(source) as file:
            source.error = KeyboardInterrupt()
            self.assertRaises(KeyboardInterrupt, file.read)
            source.error = None
            self.assertEqual(file.read(), PLAIN)
        file = gdtool.open(Failing(), "w")
        with self.assertRaisesRegex(OSError, "disk full") as caught:
            file.close()
        self.assertIsInstance(caught.exception.__cause__, LookupError)
        self.assertTrue(file.closed)

    def test_a_signal_during_a_call_is_not_lost(self):
        def interrupt(*_):
            raise KeyboardInterrupt

        self.addCleanup(signal.signal, signal.SIGPROF, signal.signal(signal.SIGPROF, interrupt))
        for _ in range(5):
            with gdtool.open(io.BytesIO(PACKED), threads=1) as file:
                with self.assertRaises(KeyboardInterrupt):
                    signal.setitimer(signal.ITIMER_PROF, 0.002)
                    for _ in range(1000):
                        file.seek(0)
                        file.read()

    def test_an_interrupted_write_repeats_and_loses_nothing(self):
        def interrupt(_frame, event, _argument):
            if event in ("call", "c_return") and next(places) == place:
                raise KeyboardInterrupt

        for place in itertools.count():
            sink, places = io.BytesIO(), itertools.count()
            with gdtool.open(sink, "w") as file:
                file.write(b"first, ")
                file.flush()
                file.write(b"second")
                try:
                    sys.setprofile(interrupt)
                    file.flush()
                    sys.setprofile(None)
                    break
                except KeyboardInterrupt:
                    pass
            self.assertEqual(gdtool.decompress(sink.getvalue()), b"first, second", place)
        self.assertGreater(place, 5)

    def test_a_file_left_open_is_completed_at_exit(self):
        run_python("file = gdtool.open(sys.argv[1], 'w'); file.write(bytes(999999))", self.path)
        self.assertEqual(gdtool.decompress(self.path.read_bytes()), bytes(999999))

    def test_a_writer_in_a_cycle_is_whole(self):
        script = """
import gc, io
class Owner:
    def __del__(self):
        self.file.write(self.tail)

for n, opener in enumerate([
    lambda path: gdtool.open(path, "wb"),
    lambda path: gdtool.open(path, "wt"),
    lambda path: gdtool.open(open(path, "wb"), "wb"),
    lambda path: io.TextIOWrapper(gdtool.open(path, "wb")),
]):
    file, owner = opener(sys.argv[1] + str(n)), Owner()
    owner.file, owner.cycle, owner.tail = file, owner, "tail" if n % 2 else b"tail"
    for _ in range(30000):
        file.write(owner.tail)
    if n == 3:
        owner.file, owner.other = io.StringIO(), file
        file.write("tail")
    globals()[f"kept{n}"] = owner if sys.argv[2] == "exit" else None
del file, owner
gc.collect()
if sys.argv[2] == "collect":
    import os
    os._exit(0)
"""
        for when in "collect", "exit":
            run_python(script, self.path, when)
            for n in range(4):
                data = gdtool.decompress(Path(f"{self.path}{n}").read_bytes())
                self.assertTrue(data == b"tail" * 30001, (when, n, len(data)))

    def test_a_dropped_writer_is_closed_at_once(self):
        gc.disable()
        self.addCleanup(gc.enable)
        for mode, data in ("wb", b"bytes"), ("wt", "text"):
            gdtool.open(self.path, mode).write(data)
            self.assertEqual(len(gdtool.decompress(self.path.read_bytes())), len(data))

    @unittest.skipUnless(hasattr(os, "fork"), "there is no fork")
    def test_readers_are_safe_across_a_fork(self):
        def reads_right(file, seed):
            starts = random.Random(seed).sample(range(len(PLAIN) - 99), 300)
            return all(file.seek(at) == at and file.read(99) == PLAIN[at:at + 99] for at in starts)

        def in_child(function, *arguments):
            pid = os.fork()
            if not pid:
                try:
                    os._exit(0 if function(*arguments) else 1)
                finally:
                    os._exit(2)
            return pid

        for format in "gdt", "dstorage", "zarr":
            self.path.write_bytes(gdtool.compress(PLAIN, 0, format))
            with open(self.path, "rb") as opened:
                for source in self.path, opened:
                    with gdtool.open(source, threads=1) as file:
                        children = [in_child(reads_right, file, seed) for seed in range(3)]
                        self.assertTrue(reads_right(file, 9))
                        self.assertEqual([os.waitpid(pid, 0)[1] for pid in children], [0] * 3)
                # The race needs luck, but this shows that no read moves the shared position.
                opened.seek(0)
                with gdtool.open(opened) as file:
                    os.lseek(opened.fileno(), 5, os.SEEK_SET)
                    self.assertEqual(file.read(), PLAIN)
                    self.assertEqual(os.lseek(opened.fileno(), 0, os.SEEK_CUR), 5)

        def is_refused(file):
            self.assertRaisesRegex(OSError, "fork", file.read)
            return True

        self.path.write_bytes(gzip.compress(PACKED, 1))
        with gzip.open(self.path) as inner, gdtool.open(inner) as file:
            self.assertEqual(os.waitpid(in_child(is_refused, file), 0)[1], 0)
            self.assertEqual(file.read(), PLAIN)

    @unittest.skipUnless(hasattr(os, "fork"), "there is no fork")
    def test_a_forked_child_leaves_a_writer_alone(self):
        script = """
import os
sink = open(sys.argv[1], "wb") if sys.argv[2] == "object" else sys.argv[1]
with gdtool.open(sink, "w", threads=1) as file:
    file.write(bytes(9000000))
    file.write(b"before")
    if not os.fork():
        try:
            file.write(b"child")
        except ValueError:
            sys.exit()
        sys.exit(1)
    assert os.wait()[1] == 0
    file.write(b"after")
"""
        for sink in "path", "object":
            run_python(script, self.path, sink)
            data = gdtool.decompress(self.path.read_bytes())
            self.assertTrue(data == bytes(9000000) + b"beforeafter", sink)

    def test_a_suffix_chooses_the_format(self):
        for suffix, format in (".gdeflate", "dstorage"), (".TILE", "raw"), (".zarr", "zarr"):
            path = self.path.with_suffix(suffix)
            with gdtool.open(path, "w") as file:
                file.write(b"abc")
            self.assertEqual(path.read_bytes(), gdtool.compress(b"abc", format=format))
            with open(path, "rb") as opened, gdtool.open(opened) as file:
                self.assertEqual(file.read(), b"abc")
            with gdtool.open(path, "w", format="gdt") as file:
                file.write(b"abc")
            self.assertEqual(path.read_bytes(), gdtool.compress(b"abc"))
        for suffix in ".gdef", ".nvcomp":
            path = self.path.with_suffix(suffix)
            self.assertRaisesRegex(ValueError, "not written", gdtool.open, path, "w")
            self.assertFalse(path.exists())

    def test_empty_appends_can_be_read_back(self):
        path, whole = self.path.with_suffix(".zarr"), b""
        for data in b"", b"", b"abc", b"":
            with gdtool.open(path, "a") as file:
                file.write(data)
            whole += data
            self.assertEqual(gdtool.decompress(path.read_bytes()), whole)

    def test_memory_is_bounded(self):
        script = """
def peak_mib():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1024

piece, before = bytes(1 << 20), peak_mib()
with gdtool.open(sys.argv[1], "w", level=0, format="dstorage", threads=2) as file:
    for _ in range(150):
        file.write(piece)
    file.write(b"a short tile")
with gdtool.open(sys.argv[1], threads=2) as file:
    npieces = sum(data == piece for data in iter(lambda: file.read(len(piece)), b""))
print(npieces, peak_mib() - before)
"""
        npieces, growth_mib = map(int, run_python(script, self.path).stdout.split())
        self.assertEqual(npieces, 150)
        self.assertLess(growth_mib, 64)


if __name__ == "__main__":
    unittest.main()
