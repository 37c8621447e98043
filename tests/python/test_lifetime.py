"""Files that meet a signal, the collector, the process's end or a fork."""

import gc
import gzip
import io
import itertools
import os
import random
import signal
import sys
import unittest
from pathlib import Path

import gdtool
from support import PACKED, PLAIN, FileTest, run_python


class Lifetime(FileTest):
    @unittest.skipUnless(hasattr(signal, "SIGPROF"), "there is no SIGPROF")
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
                try:
                    sys.setprofile(interrupt)
                    file.write(b"second")
                    file.flush()
                    sys.setprofile(None)
                    break
                except KeyboardInterrupt:
                    if file.tell() == len(b"first, "):
                        file.write(b"second")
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
