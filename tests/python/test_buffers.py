"""The functions on whole buffers, and the command."""

import array
import hashlib
import json
import mmap
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import unittest
from pathlib import Path

import gdtool
from support import PACKED, PEAK_MIB, PLAIN, TILE, Pipe, needs_peak, run_python


class Buffers(unittest.TestCase):
    def test_the_bytes_are_the_programs(self):
        cases = {"gdt": PLAIN, "dstorage": PLAIN, "gdeflate": b"g", "zarr": b"z", "raw": b"r"}
        for format, data in cases.items():
            packed = gdtool.compress(data, level=2, format=format, threads=2)
            command = ["gdtool", "-2", "--format", format]
            self.assertEqual(packed, subprocess.check_output(command, input=data))
            self.assertEqual(gdtool.decompress(packed, format), data)
        self.assertEqual(gdtool.compress(b"abc"), subprocess.check_output("gdtool", input=b"abc"))
        self.assertEqual(gdtool.decompress(gdtool.compress(b"")), b"")

    def test_sizes_around_a_tile(self):
        for nbytes in TILE - 1, TILE, TILE + 1:
            packed = gdtool.compress(PLAIN[:nbytes], 1)
            self.assertTrue(gdtool.decompress(packed) == PLAIN[:nbytes])
            self.assertTrue(gdtool.decompress(packed * 3) == PLAIN[:nbytes] * 3)
            self.assertRaises(gdtool.Error, gdtool.decompress, packed, max_size=nbytes - 1)
            for bad in packed + b"tail", packed[:-1], packed[:-5] + b"\xff" + packed[-4:]:
                for out in None, bytearray(nbytes):
                    self.assertRaises(gdtool.Error, gdtool.decompress, bad, out=out)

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
        with self.assertRaises(gdtool.Error) as caught:
            gdtool.decompress(damaged)
        self.assertNotIsInstance(caught.exception, EOFError)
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
        self.assertRaisesRegex(TypeError, "True or False", gdtool.compress, b"", filter="none")
        self.assertRaisesRegex(TypeError, "True or False", gdtool.decompress, PACKED, check="no")

    def test_errors_cross_processes(self):
        for data in b"text" * 9, PACKED[:-1]:
            with self.assertRaises(gdtool.Error) as caught:
                gdtool.decompress(data)
            copy = pickle.loads(pickle.dumps(caught.exception))
            self.assertEqual(repr(copy), repr(caught.exception))

    def test_plain_size(self):
        self.assertEqual(gdtool.plain_size(PACKED + PACKED), 2 * len(PLAIN))
        self.assertEqual(gdtool.plain_size(b"head" + PACKED + b"tail", offset=4), len(PLAIN))
        self.assertEqual(gdtool.plain_size(gdtool.compress(b"abc", format="raw"), "raw"), 3)
        self.assertRaises(gdtool.Error, gdtool.plain_size, PACKED[:-1])

    def test_out(self):
        out = bytearray(len(PLAIN)) + b"spare"
        self.assertEqual(gdtool.decompress(PACKED, out=out), len(PLAIN))
        self.assertTrue(out == PLAIN + b"spare")
        self.assertEqual(gdtool.decompress(gdtool.compress(b""), out=bytearray()), 0)

    def test_a_bad_out_is_left_alone(self):
        packed, out = gdtool.compress(b"abcd"), bytearray(b"xyz")
        with self.assertRaisesRegex(ValueError, "out has 3 bytes, and the data needs 4"):
            gdtool.decompress(packed, out=out)
        self.assertEqual(out, b"xyz")
        for out in bytes(4), memoryview(bytearray(8))[::2]:
            self.assertRaises(BufferError, gdtool.decompress, packed, out=out)
        both = bytearray(packed)
        self.assertRaisesRegex(ValueError, "overlaps", gdtool.decompress, both, out=both)
        self.assertEqual(both, packed)

    def test_regions_are_the_programs_and_decode(self):
        plain = PLAIN[: 3 * TILE + 5]
        for format in "gdt", "dstorage", "zarr":
            packed = gdtool.compress(plain, 1, format)
            listing = json.loads(subprocess.check_output(["gdtool", "-lv", "--json"], input=packed))
            wanted = [tuple(map(tile.get, gdtool.Region._fields)) for tile in listing["regions"]]
            self.assertEqual(gdtool.regions(packed), wanted)

            archive, tiles = b"head" + packed + b"tail", []
            for start, _, nbytes, _ in gdtool.regions(archive, offset=4):
                tiles.append(gdtool.decompress(archive[start:][:nbytes], "raw"))
            self.assertEqual(b"".join(tiles), plain)
        self.assertEqual(gdtool.regions(gdtool.compress(b"")), [])

    def test_regions_refuse_what_a_gpu_would_get_wrong(self):
        filtered = gdtool.compress(array.array("I", range(0, 1237 * 5000, 1237)), filter=True)
        damaged = bytearray(PACKED)
        damaged[5000] ^= 1
        cases = {"filter": filtered, "damaged": damaged, "of 4": gdtool.compress(b"odd") * 2}
        for cause, data in cases.items():
            self.assertRaisesRegex(gdtool.Error, cause, gdtool.regions, data)

    @needs_peak
    def test_a_result_is_held_once(self):
        script = """
import os
noise = os.urandom(1 << 20) * 96
before = peak_mib()
packed = gdtool.compress(noise, 1, sys.argv[1], threads=2)
print(peak_mib() - before)
assert type(packed) is bytes and gdtool.decompress(packed) == noise
"""
        for format in "gdt", "dstorage":
            self.assertLess(int(run_python(PEAK_MIB + script, format).stdout), 96 * 5 // 4)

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


class Command(unittest.TestCase):
    COMMAND = [sys.executable, "-m", "gdtool"]

    def test_python_m_is_the_program(self):
        self.assertEqual(subprocess.check_output([*self.COMMAND, "-1"], input=PLAIN), PACKED)
        failed = subprocess.run([*self.COMMAND, "-d"], input=b"text", capture_output=True)
        self.assertEqual((failed.returncode, failed.stderr[:7]), (1, b"gdtool:"))

    @unittest.skipUnless(hasattr(signal, "SIGPIPE"), "there is no SIGPIPE")
    def test_a_closed_pipe_ends_it_quietly(self):
        unread, end = os.pipe()
        os.close(unread)
        with open(end, "wb") as pipe:
            status = subprocess.run([*self.COMMAND, "-d"], input=PACKED, stdout=pipe).returncode
        self.assertEqual(status, -signal.SIGPIPE)
