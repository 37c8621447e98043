"""gdtool.Pack, on packs that the command writes."""

import io
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import gdtool
from support import PLAIN, FileTest, Pipe

FILES = {"empty": b"", "maps/large.bin": PLAIN[:300000], "Text/é.txt": "né\n".encode() * 9,
         **{f"Text/{n}.txt": PLAIN[n:n * 999] for n in range(1, 9)}}


class SlowFile(io.BytesIO):
    """Lets other threads run between a seek and a read."""

    def read(self, size=-1):
        time.sleep(0.0002)
        return super().read(size)


class PackTest(FileTest):
    def setUp(self):
        super().setUp()
        tree, self.path = self.path.with_name("tree"), self.path.with_suffix(".gdp")
        for name, data in FILES.items():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            (tree / name).write_bytes(data)
        subprocess.run([sys.executable, "-m", "gdtool", "--pack", "-1", "-o", self.path, "-C", tree,
                        "."], check=True)

    def test_threads_read_every_entry_from_any_file(self):
        after_others = io.BytesIO(b"before" + self.path.read_bytes())
        after_others.seek(6)
        slow = SlowFile(self.path.read_bytes())
        for file in self.path, os.fsencode(self.path), after_others, slow:
            with gdtool.Pack(file) as pack, ThreadPoolExecutor(4) as threads:
                names = pack.namelist()
                self.assertEqual(names, sorted(FILES, key=str.lower))
                self.assertEqual(dict(zip(names, threads.map(pack.read, names))), FILES)
        self.assertFalse(after_others.closed)

    def test_an_entry_is_a_file_that_outlives_the_pack(self):
        with gdtool.Pack(self.path) as pack:
            files = {name: pack.open(name) for name in FILES}
        self.assertRaises(ValueError, pack.namelist)
        with io.TextIOWrapper(files.pop("Text/é.txt"), "utf-8") as text:
            self.assertEqual(list(text), ["né\n"] * 9)
        for name, file in files.items():
            with file:
                middle = len(FILES[name]) // 2
                self.assertEqual((file.name, file.seek(0, os.SEEK_END)), (name, len(FILES[name])))
                file.seek(middle)
                self.assertEqual(file.read(7) + file.read(), FILES[name][middle:])

    def test_refusals(self):
        with gdtool.Pack(self.path, max_size=998) as pack:
            self.assertEqual(pack.read("Text/1.txt"), FILES["Text/1.txt"])
            self.assertRaisesRegex(gdtool.Error, "limit", pack.read, "Text/2.txt")
            self.assertRaisesRegex(KeyError, "text/1.txt", pack.read, "text/1.txt")
            self.assertRaises(KeyError, pack.open, "Text")
            self.assertRaises(ValueError, pack.open, "empty", "w")
        data = self.path.read_bytes()
        self.assertRaises(TypeError, gdtool.Pack, 1)
        self.assertRaises(io.UnsupportedOperation, gdtool.Pack, Pipe(data))
        self.assertRaisesRegex(gdtool.Error, "cut short", gdtool.Pack, io.BytesIO(data[:-1]))
        self.assertRaisesRegex(gdtool.Error, "is a pack", gdtool.decompress, data)

    def test_damage_fails_only_its_entry(self):
        data = bytearray(self.path.read_bytes())
        data[len(data) // 2] ^= 1
        with gdtool.Pack(io.BytesIO(data)) as pack:
            self.assertRaisesRegex(gdtool.Error, "damaged", pack.read, "maps/large.bin")
            self.assertEqual(pack.read("Text/8.txt"), FILES["Text/8.txt"])
