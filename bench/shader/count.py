"""count.py SID_ROOT ASK_DRIVER LIBGDTOOL SHADERS FILE...: what real compilers make of the shaders.

For each driver it prints the host's choices, and each shader's registers, occupancy and spills.
Then it runs NVK's and RADV's machine code in an emulator, on some tiles of each file, and counts
the instructions that are issued. A result that is not the right bytes and status stops it. Each
folder of files has its own total. SHADERS is the folder of the GLSL.
"""
import ctypes
import os
import struct
import subprocess
import sys
import tempfile
import zlib
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import nvk
import radv
from drivers import DRIVERS, NVK, RADV, Answer, Driver, Sid, memory_words, poor_choices
from machine import Memory, Workgroup

TILE_NBYTES = 65536
LEVEL = 9
NTILES_OF_A_FILE = 2
STATUS_OK, STATUS_NOT_RUN, MAX_NBLOCKS, CHECK_BOTH_CRCS = 0, 100, 2048, 3  # shaders/interface.h
ARGUMENTS = {"regions": (0, 4), "count": (8, 12), "statuses": (16, 20), "filters": (24, 28),
             "scratch": (32, 36), "first": (40,), "end": (44,), "stride": (48,),
             "max_nblocks": (52,)}  # the offsets of their words
EMULATORS: dict[Driver, type[nvk.Program] | type[radv.Program]] = {NVK: nvk.Program,
                                                                   RADV: radv.Program}


@dataclass(frozen=True)
class Shader:
    name: str
    ninvocations: int  # 0 for one subgroup
    unread: tuple[str, ...]  # of ARGUMENTS; RADV gives no register to these


DECODE = Shader("decode", 0, ("filters", "scratch"))
WIDE_DECODE = Shader("decode", 64, DECODE.unread)
UNFILTER = Shader("unfilter", 256, ("max_nblocks",))
CHECKSUM = Shader("checksum", 128, ())


@dataclass
class Tile:
    plain: bytes
    compressed: bytes
    filter: int
    filtered: bytes


class Codec:
    def __init__(self, path: str) -> None:
        self.library = ctypes.CDLL(os.path.abspath(path))
        self.encoder, self.decoder = ctypes.c_void_p(), ctypes.c_void_p()
        assert self.library.gdtool_encoder_new(ctypes.byref(self.encoder), LEVEL, None) == 0
        assert self.library.gdtool_decoder_new(ctypes.byref(self.decoder), None) == 0

    def call(self, name: str, coder: ctypes.c_void_p, data: bytes, *more: object) -> bytes:
        out, nbytes = ctypes.create_string_buffer(2 * TILE_NBYTES), ctypes.c_size_t()
        assert self.library[name](coder, data, ctypes.c_size_t(len(data)), out,
                                  ctypes.c_size_t(len(out)), ctypes.byref(nbytes), *more, None) == 0
        return out.raw[:nbytes.value]

    def tile_of(self, plain: bytes) -> Tile:
        word = ctypes.c_uint32()
        packed = self.call("gdtool_encode_filtered_tile", self.encoder, plain, ctypes.byref(word))
        return Tile(plain, self.call("gdtool_encode_tile", self.encoder, plain), word.value,
                    self.call("gdtool_decode_tile", self.decoder, packed))


def sample(path: Path) -> list[bytes]:
    """The tile in the middle of each of the file's equal parts."""
    data = path.read_bytes()
    ntiles = -(-len(data) // TILE_NBYTES)
    indices = {(2 * i + 1) * ntiles // (2 * NTILES_OF_A_FILE) for i in range(NTILES_OF_A_FILE)}
    return [data[i * TILE_NBYTES:][:TILE_NBYTES] for i in sorted(indices)]


def emulate(program: nvk.Program | radv.Program, table: list[int], shader: Shader,
            tile: Tile) -> Counter[str]:
    memory = Memory()
    before = {UNFILTER: tile.filtered, CHECKSUM: tile.plain}
    plain = memory.allocate(before.get(shader, bytes(len(tile.plain))))
    region = (memory.allocate(tile.compressed), plain, len(tile.compressed), len(tile.plain))
    details = ((1, zlib.crc32(tile.compressed), zlib.crc32(tile.plain)) if shader == CHECKSUM
               else (tile.filter,))
    status = memory.allocate_words(STATUS_OK if shader in before else STATUS_NOT_RUN)
    values = {
        "regions": memory.allocate(struct.pack("<4Q", *region)), "statuses": status, "end": 1,
        "filters": memory.allocate_words(*details), "scratch": memory.allocate(bytes(TILE_NBYTES)),
        "max_nblocks": CHECK_BOTH_CRCS if shader == CHECKSUM else MAX_NBLOCKS,
    }
    constants = {offset: values.get(name, 0) >> 32 * i & 0xFFFFFFFF
                 for name, offsets in ARGUMENTS.items() if name not in shader.unread
                 for i, offset in enumerate(offsets)}
    group = Workgroup(memory, constants, table, shader.ninvocations or 32)
    program.run(group)
    if memory[status] != STATUS_OK or memory.read(plain, len(tile.plain)) != tile.plain:
        sys.exit(f"{shader.name}.comp went wrong in the emulator, with status {memory[status]}")
    return group.tally


def compile_shader(sid: Sid, driver: Driver, source: Path, shader: Shader, *flags: str) -> Answer:
    with tempfile.NamedTemporaryFile(suffix=".spv") as spirv:
        subprocess.run([os.environ.get("GLSLANG", "glslangValidator"), "--quiet", "--target-env",
                        "vulkan1.1", *flags, "-o", spirv.name, source / f"{shader.name}.comp"],
                       check=True)
        return sid.ask(driver, spirv.name, str(shader.ninvocations))


def print_choices(sid: Sid, driver: Driver) -> bool:
    host = sid.ask(driver)
    print(f"\n{driver.name} ({host.facts['device'].rpartition(', ')[2]}): width {host['width']},",
          f"batch {host['batch']}, works in {memory_words(host['output memory'])} memory,",
          f"reads {memory_words(host['read-back memory'])}")
    faults = poor_choices(host)
    for rule in faults:
        print(f"  FAILED: {rule}")
    return not faults


def print_statistics(driver: Driver, label: str, answer: Answer) -> bool:
    names = (driver.instructions, driver.registers, driver.occupancy, *driver.spills)
    print(f"  {label:16}", ", ".join(f"{name} {answer[name]}" for name in names))
    return not any(answer[name] for name in driver.spills)


def print_counts(driver: Driver, shader: Shader, answer: Answer, table: list[int],
                 sets: dict[str, list[Tile]]) -> None:
    program = EMULATORS[driver](answer.listings)
    print(f"  {shader.name}, for each KiB; the listing has {program.ninstructions} instructions")
    for name, tiles in sets.items():
        total = sum((emulate(program, table, shader, tile) for tile in tiles), Counter[str]())
        nkib = sum(len(tile.plain) for tile in tiles) / 1024
        print(f"    {name:10}", ", ".join(f"{n / nkib:.0f} {what}" for what, n in total.items()),
              flush=True)


def main() -> None:
    root, ask_driver, library, folder, *paths = sys.argv[1:]
    sid, codec, source = Sid(Path(root), Path(ask_driver)), Codec(library), Path(folder)
    shaders = [shader for shader in (DECODE, UNFILTER, CHECKSUM)
               if (source / f"{shader.name}.comp").exists()]
    sets = defaultdict[str, list[Tile]](list)
    for path in map(Path, paths):
        sets[path.parent.name] += [codec.tile_of(plain) for plain in sample(path)]

    verdicts = []
    for driver in DRIVERS:
        verdicts.append(print_choices(sid, driver))
        for shader in shaders:
            bound = compile_shader(sid, driver, source, shader, "-DBOUND")
            verdicts.append(print_statistics(driver, f"{shader.name}, bound", bound))
            answer = compile_shader(sid, driver, source, shader)
            verdicts.append(print_statistics(driver, shader.name, answer))
            if driver in EMULATORS:
                # NVK's listing leaves out the constant array, which is the same as RADV's.
                table = radv.constant_table(compile_shader(sid, RADV, source, shader).listings)
                print_counts(driver, shader, answer, table, sets)

    # No software driver can run the build for device addresses at this width.
    print(f"\n{RADV.name}, at width 64, on one tile of each folder")
    print_counts(RADV, WIDE_DECODE, compile_shader(sid, RADV, source, WIDE_DECODE), [],
                 {name: tiles[-1:] for name, tiles in sets.items()})
    if not all(verdicts):
        sys.exit("a shader spills, or the host chooses poorly")


if __name__ == "__main__":
    main()
