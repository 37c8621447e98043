"""gdtool.open: formats, sources and sinks, text, and flushing."""

import codecs
import gzip
import io
import os
import random
import tarfile
import threading
import types
import unittest
from pathlib import Path

import gdtool
from support import PACKED, PEAK_MIB, PLAIN, TILE, FileTest, Pipe, needs_peak, run_python


class Files(FileTest):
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
            *((mode, {}) for mode in ("", "r+", "w+", "rw", "wx", "wbt", (3, "x"))),
            ("w", {"level": 13}),
            ("w", {"format": "zarr", "filter": True}),
            ("w", {"encoding": "utf-8"}),
            ("w", {"offset": 1}),
            ("wt", {"newline": "x"}),
        ]:
            self.assertRaises(ValueError, gdtool.open, self.path, mode, **options)
        self.assertRaises(TypeError, gdtool.open, self.path, "w", filter="none")
        self.assertEqual(self.path.read_bytes(), b"precious")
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

    @needs_peak
    def test_memory_is_bounded(self):
        script = """
piece, before = bytes(1 << 20), peak_mib()
with gdtool.open(sys.argv[1], "w", level=0, format="dstorage", threads=2) as file:
    for _ in range(150):
        file.write(piece)
    file.write(b"a short tile")
with gdtool.open(sys.argv[1], threads=2) as file:
    npieces = sum(data == piece for data in iter(lambda: file.read(len(piece)), b""))
print(npieces, peak_mib() - before)
"""
        npieces, growth_mib = map(int, run_python(PEAK_MIB + script, self.path).stdout.split())
        self.assertEqual(npieces, 150)
        self.assertLess(growth_mib, 64)

    def test_a_source_that_only_claims_to_seek(self):
        zipped = gzip.compress(b"abc" + PACKED, 0)
        with gzip.open(Pipe(zipped)) as source, gdtool.open(source, offset=3) as file:
            self.assertEqual(file.seek(0), 0)
            self.assertTrue(file.read(5) + file.read() == PLAIN)

        archive, member = io.BytesIO(), tarfile.TarInfo("data.gdt")
        member.size = len(PACKED)
        with tarfile.open(fileobj=archive, mode="w") as tar:
            tar.addfile(member, io.BytesIO(PACKED))
        with tarfile.open(fileobj=Pipe(archive.getvalue()), mode="r|") as tar:
            with gdtool.open(tar.extractfile(tar.next())) as file:
                self.assertTrue(file.read() == PLAIN)

    def test_any_source_that_seeks_gives_random_access(self):
        class Remote:
            def __init__(self):
                self.file, self.nbytes = io.BytesIO(whole), 0

            def read(self, nbytes):
                data = self.file.read(nbytes)
                self.nbytes += len(data)
                return data

            def __getattr__(self, name):
                return getattr(self.file, name)

        whole = gdtool.compress(PLAIN, 0)
        source = Remote()
        with gdtool.open(source) as file:
            self.assertEqual(file.read(9), PLAIN[:9])
            for start in len(PLAIN) - 9, 5:
                file.seek(start)
                self.assertEqual(file.read(9), PLAIN[start:][:9])
        self.assertLess(source.nbytes, len(whole) / 2)

    def test_a_pipe_seeks_forward(self):
        with gdtool.open(Pipe(PACKED)) as file:
            self.assertEqual(file.seek(3 * TILE), 3 * TILE)
            file.seek(5, os.SEEK_CUR)
            self.assertEqual(file.read(9), PLAIN[3 * TILE + 5:][:9])
            self.assertRaises(io.UnsupportedOperation, file.seek, 0)
            self.assertEqual(file.seek(1 << 40), len(PLAIN))

    def test_text_has_one_byte_order_mark(self):
        for encoding in "utf-16", "utf-32", "utf-8-sig":
            for modes in ("wt", "at"), ("at", "at"):
                for texts in ("naïve", "more"), ("", "text"):
                    self.path.unlink(missing_ok=True)
                    for mode, text in zip(modes, texts):
                        with gdtool.open(self.path, mode, encoding=encoding) as file:
                            file.writelines(text)
                    plain = gdtool.decompress(self.path.read_bytes())
                    self.assertEqual(plain, "".join(texts).encode(encoding))
        pipe = Pipe()
        with gdtool.open(pipe, "wt", encoding="utf-16") as file:
            file.write("text")
        self.assertTrue(gdtool.decompress(pipe.data.getvalue()).startswith(codecs.BOM_UTF16))

    def test_a_flush_makes_all_readable(self):
        whole = b""
        with gdtool.open(self.path, "w", level=1) as file:
            for data in b"", b"abc", b"", PLAIN[:TILE], PLAIN:
                whole += data
                file.write(data)
                file.flush()
                self.assertTrue(gdtool.decompress(self.path.read_bytes()) == whole)
            flushed = self.path.read_bytes()
        self.assertTrue(self.path.read_bytes() == flushed)

    def test_a_flush_leaves_other_formats_as_one_stream(self):
        for format in "dstorage", "zarr", "raw":
            with gdtool.open(self.path, "wt", format=format, encoding="ascii") as file:
                print("one", end="", file=file, flush=True)
                file.write("two")
            self.assertEqual(self.path.read_bytes(), gdtool.compress(b"onetwo", format=format))

    @unittest.skipUnless(hasattr(os, "set_blocking"), "pipes always block")
    def test_flushed_lines_cross_a_pipe_that_stays_open(self):
        reading, writing = os.pipe()
        os.set_blocking(reading, False)  # so that a wait for more fails, and does not hang
        with open(reading, "rb") as source, open(writing, "wb") as sink:
            with gdtool.open(source) as receiver, gdtool.open(sink, "w") as sender:
                for line in b"one\n", b"two\n":
                    sender.write(line)
                    sender.flush()
                    self.assertEqual(receiver.readline(), line)
                self.assertRaises(BlockingIOError, receiver.readline)

    def test_threads_may_share_a_writer(self):
        def write(byte):
            for _ in range(40):
                file.write(byte * 50000)

        with gdtool.open(self.path, "w", level=1) as file:
            threads = [threading.Thread(target=write, args=[byte]) for byte in (b"a", b"b", b"c")]
            for action in threading.Thread.start, threading.Thread.join:
                list(map(action, threads))
        plain = gdtool.decompress(self.path.read_bytes())
        self.assertEqual([plain.count(byte * 50000) for byte in (b"a", b"b", b"c")], [40] * 3)

    def test_a_sink_cannot_call_its_own_writer(self):
        file = gdtool.open(types.SimpleNamespace(write=lambda _: file.write(b"x")), "w")
        self.assertRaisesRegex(RuntimeError, "reentrant", file.flush)
        self.assertRaises(OSError, file.close)
