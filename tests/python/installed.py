"""The installed package, beside numpy, numcodecs, Zarr and Dask. install.sh runs this."""

import importlib.metadata
import json
import pickle
import subprocess
import sys
import unittest
import zlib
from pathlib import Path

import dask
import dask.array
import numcodecs
import numpy
import zarr

import gdtool
from gdtool.numcodecs import GDeflate
from gdtool.zarr import GDeflateCodec
from support import FileTest

GRID = numpy.arange(400 * 500, dtype="i4").reshape(400, 500)


def run_without_importing_us(script, *arguments):
    return subprocess.check_output([sys.executable, "-c", script, *map(str, arguments)], text=True)


class Installed(FileTest):
    def test_metadata(self):
        self.assertEqual(gdtool.__version__, importlib.metadata.version("gdtool"))
        self.assertFalse(importlib.metadata.requires("gdtool"))
        self.assertTrue(gdtool.__file__.startswith(sys.prefix))
        self.assertTrue(Path(gdtool.__file__).with_name("py.typed").exists())

    def test_any_array_that_zlib_takes(self):
        records = numpy.ones(9, [("when", "M8[s]"), ("name", "U3")])
        for array in GRID, GRID.astype("M8[ns]"), GRID.astype("m8[s]"), records, GRID[:0]:
            plain, packed = zlib.decompress(zlib.compress(array, 0)), gdtool.compress(array)
            with gdtool.open(self.path, "w") as file:
                self.assertEqual(file.write(array), len(plain))
            self.assertTrue(self.path.read_bytes() == packed)
            out = numpy.empty_like(array)
            self.assertEqual(gdtool.decompress(packed, out=out), len(plain))
            self.assertTrue(out.tobytes() == plain)
        self.assertTrue(gdtool.decompress(gdtool.compress(GRID.T)) == GRID.T.tobytes())

    def test_numpy_saves_and_loads(self):
        with gdtool.open(self.path, "w") as file:
            numpy.save(file, GRID)
        with gdtool.open(self.path) as file:
            numpy.testing.assert_array_equal(numpy.load(file), GRID)

    def test_numcodecs(self):
        codec = GDeflate(numpy.int8(3), filter=True)
        config = {"id": "gdeflate", "level": 3, "format": "gdt", "filter": True}
        self.assertEqual(json.loads(json.dumps(codec.get_config())), config)
        self.assertEqual(numcodecs.get_codec(config), pickle.loads(pickle.dumps(codec)))
        for array in GRID, GRID.T, GRID.astype("M8[s]"):
            packed, out = codec.encode(array), numpy.empty_like(array)
            self.assertTrue(codec.decode(packed) == array.tobytes("A"))
            self.assertIs(codec.decode(packed, out), out)
            numpy.testing.assert_array_equal(out, array)
        self.assertRaises(ValueError, codec.decode, codec.encode(b"abc"), bytearray(4))
        self.assertRaises(TypeError, codec.encode, numpy.array([None]))
        self.assertRaises(ValueError, GDeflate, 13)

    def test_zarr_finds_the_codecs_by_their_entry_points(self):
        for version, codec in (2, GDeflate()), (3, GDeflateCodec()):
            path = self.path.with_suffix(f".{version}")
            zarr.create_array(path, data=GRID, compressors=codec, zarr_format=version)
            script = "import sys, zarr; print(zarr.open(sys.argv[1])[:].sum())"
            self.assertEqual(int(run_without_importing_us(script, path)), GRID.sum())

    def test_zarr_3_chunks_and_metadata_are_those_of_zarrs(self):
        wanted = {"name": "zarrs.gdeflate", "configuration": {"level": 9}}
        array = zarr.create_array(self.path, data=GRID, chunks=(100, 500), compressors=wanted)
        self.assertEqual(json.loads((self.path / "zarr.json").read_text())["codecs"][1], wanted)
        chunk = (self.path / "c/1/0").read_bytes()
        self.assertTrue(chunk == gdtool.compress(GRID[100:200], 9, "zarr"))
        self.assertEqual(pickle.loads(pickle.dumps(array)).compressors, (GDeflateCodec(9),))
        self.assertRaises(ValueError, GDeflateCodec, 13)

    def test_dask_writes_shards_from_other_processes(self):
        layout = {"shape": GRID.shape, "dtype": "i4", "chunks": (50, 50), "shards": (200, 250)}
        array = zarr.create_array(self.path, compressors=GDeflateCodec(), **layout)
        with dask.config.set(scheduler="processes", num_workers=2):
            dask.array.from_array(GRID, chunks=array.shards).store(array, lock=False)
        numpy.testing.assert_array_equal(dask.array.from_zarr(self.path).compute(), GRID)


if __name__ == "__main__":
    unittest.main()
