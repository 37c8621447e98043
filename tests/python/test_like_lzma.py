"""What CPython's tests ask of lzma's files, except that trailing junk is an error, as for gzip."""

import array
import io
import os

import gdtool
from support import PLAIN, TILE, FileTest, Pipe

TEXT = PLAIN[: 2 * TILE + 77].replace(b" a", b"\n")
ONE = gdtool.compress(TEXT, 1)


def reader(packed=ONE, *arguments, **options):
    return gdtool.open(io.BytesIO(packed), *arguments, **options)


def writer():
    return gdtool.open(io.BytesIO(), "w")


class LikeLzma(FileTest):
    def test_abilities(self):
        for file, abilities in (
            (reader(), [True, False, True]),
            (gdtool.open(Pipe(ONE)), [True, False, False]),
            (writer(), [False, True, False]),
        ):
            with file:
                self.assertIsInstance(file, io.BufferedIOBase)
                self.assertEqual([file.readable(), file.writable(), file.seekable()], abilities)
                self.assertFalse(file.closed)
            self.assertTrue(file.closed)

    def test_a_closed_file_refuses_everything_but_close(self):
        calls = {"write": [b"x"], "seek": [0], "readinto": [bytearray(1)]}
        for name in "read read1 readline peek tell fileno flush readable writable seekable".split():
            calls[name] = []
        for file in reader(), writer():
            file.close()
            file.close()
            for name, arguments in calls.items():
                with self.subTest(name):
                    self.assertRaises(ValueError, getattr(file, name), *arguments)

    def test_a_file_goes_one_way(self):
        with reader() as source, writer() as sink:
            self.assertRaises(io.UnsupportedOperation, source.write, b"x")
            for method in sink.read, sink.read1, sink.peek, sink.readline, lambda: sink.seek(0):
                self.assertRaises(io.UnsupportedOperation, method)

    def test_names_modes_and_descriptors(self):
        for path in self.path, str(self.path), bytes(self.path):
            for mode, shown in ("w", "wb"), ("ab", "wb"), ("r", "rb"), ("rt", "rt"), ("at", "at"):
                with gdtool.open(path, mode) as file:
                    self.assertEqual((file.name, file.mode), (os.fspath(path), shown))
                    descriptor = file.fileno()
                    self.assertEqual(os.fstat(descriptor).st_ino, self.path.stat().st_ino)
                self.assertRaises(OSError, os.fstat, descriptor)
        with open(self.path, "rb") as opened, gdtool.open(opened) as file:
            self.assertEqual((file.name, file.fileno()), (opened.name, opened.fileno()))
        for file in reader(), writer():
            with file:
                self.assertEqual(file.name, "")
                self.assertRaises(io.UnsupportedOperation, file.fileno)

    def test_every_way_to_read_crosses_streams(self):
        def into(file):
            buffer = bytearray(9999)
            return bytes(buffer[: file.readinto(buffer)])

        packed = ONE + gdtool.compress(TEXT, 1, "dstorage") + ONE
        for source in io.BytesIO, Pipe:
            for read in (
                lambda file: file.read(),
                lambda file: file.read(None),
                lambda file: file.read(183),
                lambda file: file.read1(),
                lambda file: file.read1(183),
                lambda file: file.read(len(file.peek())),
                lambda file: file.readline(),
                into,
            ):
                with gdtool.open(source(packed)) as file:
                    self.assertEqual(file.read(0) + file.read1(0), b"")
                    self.assertTrue(b"".join(iter(lambda: read(file), b"")) == TEXT * 3)
                    self.assertEqual((file.tell(), read(file)), (3 * len(TEXT), b""))
        for lines in list, lambda file: file.readlines():
            with reader() as file:
                self.assertTrue(lines(file) == TEXT.splitlines(keepends=True))

    def test_bad_data_fails_at_the_read(self):
        for packed in b"not compressed at all", ONE + b"junk":
            for source in io.BytesIO, Pipe:
                with gdtool.open(source(packed)) as file:
                    for _ in range(2):
                        self.assertRaises(gdtool.Error, file.read)

    def test_a_cut_is_an_eof_error_wherever_it_falls(self):
        for format, first in ("gdt", 0), ("dstorage", 8), ("zarr", 24):
            packed = gdtool.compress(TEXT[:300], 1, format)
            for nbytes in range(first, len(packed)):
                for source in io.BytesIO, Pipe:
                    with self.subTest(nbytes), gdtool.open(source(packed[:nbytes])) as file:
                        self.assertRaises(EOFError, file.read)
        with reader(ONE[:-12]) as file:
            self.assertTrue(file.read(len(TEXT)) == TEXT)
            self.assertRaises(EOFError, file.read, 1)
            self.assertRaises(gdtool.Error, file.read, 1)

    def test_seeks_cross_streams_and_stop_at_the_ends(self):
        whole = TEXT * 2
        for offset, whence, position in (
            (len(TEXT) + 9, os.SEEK_SET, len(TEXT) + 9),
            (7, os.SEEK_SET, 7),
            (TILE, os.SEEK_CUR, TILE + 100),
            (-9, os.SEEK_END, len(whole) - 9),
            (len(whole) + 9, os.SEEK_SET, len(whole)),
            (9, os.SEEK_END, len(whole)),
            (-9, os.SEEK_SET, 0),
            (-999, os.SEEK_CUR, 0),
        ):
            with reader(ONE * 2) as file:
                file.read(100)
                self.assertEqual((file.seek(offset, whence), file.tell()), (position, position))
                self.assertTrue(file.read() == whole[position:])

    def test_bad_arguments(self):
        with reader() as source, writer() as sink:
            self.assertRaises(ValueError, source.seek, 0, 3)
            for value in 1.0, "text":
                for method in source.read, source.read1, source.seek, sink.write:
                    self.assertRaises(TypeError, method, value)
            for value in None, 789:
                self.assertRaises(TypeError, sink.write, value)

    def test_writing_gives_the_bytes_of_compress(self):
        sink = io.BytesIO()
        with gdtool.open(sink, "x", level=1) as file:
            file.writelines(TEXT.splitlines(keepends=True))
        with gdtool.open(sink, "a", level=1) as file:
            self.assertEqual(file.write(array.array("I", TEXT[:400])), 400)
            self.assertEqual(file.tell(), 400)
            file.write(memoryview(TEXT)[400:])
        self.assertTrue(sink.getvalue() == ONE * 2)

    def test_text_takes_errors_and_newline(self):
        packed = gdtool.compress(b"a\xff\r\nb")
        for newline, text in (None, "a\nb"), ("", "a\r\nb"):
            with reader(packed, "rt", encoding="ascii", errors="ignore", newline=newline) as file:
                self.assertEqual(file.read(), text)
