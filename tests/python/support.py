"""What the tests share."""

import io
import random
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import gdtool

TILE = 65536
PLAIN = bytes(random.Random(1).choices(b"abcdefgh ", k=50021)) * 100
PACKED = gdtool.compress(PLAIN, 1)

# For a script: the most memory that its process has held.
PEAK_MIB = """
def peak_mib():
    return int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) // 1024
"""
needs_peak = unittest.skipUnless(sys.platform == "linux", "only Linux gives the peak")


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


class FileTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.path = Path(folder.name, "data.gdt")
