"""process.py GDTOOL FILE...: how the command scales with cores, folders and the size of a pipe."""

import os
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

from timing import GIB, KIB, MIB, Run, command, need_programs, race, repeated, shell


def compare(title: str, lines: list[str], seconds: float, prepare: Run = lambda: None) -> None:
    times = race(list(map(command, lines)), seconds, prepare)
    print(f"\n{title}\n{'':40}{'median ms':>11}  over the first")
    for line, median in zip(lines, times):
        print(f"{line:40}{1e3 * median:11.2f}  {median / times[0]:.2f}", flush=True)


def stage_seconds(arguments: str) -> dict[str, float]:
    said = shell(f"gdtool -vv {arguments} 2>&1")
    return {stage: float(seconds) for seconds, stage in re.findall(r"([0-9.]+) s (\w+ing)", said)}


def plain_write_seconds(data: bytes, coding_seconds: float) -> float:
    """The CPU time of writing a GiB to a new file, in pieces as large as gdtool's batches, and at
    its pace: the longer pages lie free, the likelier a virtual machine is to give them back."""
    view, nbytes = memoryview(data), 512 * KIB
    starts = range(0, len(data) - nbytes + 1, nbytes)
    seconds = 0.0
    with open("out", "wb", buffering=0) as file:
        for index in range(GIB // nbytes):
            decoded = time.perf_counter() + coding_seconds * nbytes / GIB
            while time.perf_counter() < decoded:
                pass
            start, started = starts[index % len(starts)], time.thread_time()
            file.write(view[start:start + nbytes])
            seconds += time.thread_time() - started
    return seconds


def stages(data: bytes) -> None:
    """A stage that only one core can be in allows as many as the decoding is longer than it. Writes
    to one file take turns in the kernel, so the workers' storing is such a stage too. With one
    worker, its time holds no waiting for a turn."""
    rounds: dict[str, list[dict[str, float]]] = {
        name: [] for name in ("-t", "-d -T1 -o out", "plain writes")}
    for _ in range(7):
        for name, samples in rounds.items():
            # A virtual machine gives idle memory back, and its first use then costs more than the
            # write. So each command gets pages that have just been used.
            shell("rm -f out; cat large.gdt >/dev/null; head -c 1500M /dev/zero >out; rm out")
            if name.startswith("-"):
                samples.append(stage_seconds(f"{name} large.gdt"))
            else:
                coding = rounds["-d -T1 -o out"][-1]["coding"]
                samples.append({"coding": coding, "writing": plain_write_seconds(data, coding)})
    os.remove("out")
    columns = ("reading", "coding", "storing", "writing")
    print(f"\nCPU seconds for 1 GiB, by stage\n{'':16}" + "".join(f"{name:>9}" for name in columns)
          + "  cores allowed")
    for name, samples in rounds.items():
        reading, coding, storing, writing = medians = [
            statistics.median(sample.get(stage, 0) for sample in samples) for stage in columns]
        print(f"{name:16}" + "".join(f"{seconds:9.3f}" for seconds in medians)
              + f"{coding / max(reading, storing, writing):15.1f}", flush=True)


def threads(data: bytes) -> None:
    Path("medium").write_bytes(repeated(data, 128 * MIB))
    Path("half").write_bytes(repeated(data, 64 * MIB))
    # Two processes that share nothing show how much of a second core the machine gives.
    Path("two-halves").write_text("gdtool -c -T1 half & gdtool -c -T1 half; wait")
    compare("Compress 128 MiB", ["gdtool -cT2 medium", "gdtool -cT1 medium", "sh two-halves"], 15)
    compare("Decompress 1 GiB", ["gdtool -dcT2 large.gdt", "gdtool -dcT1 large.gdt"], 8)


def deep_tree() -> None:
    path = "deep"
    for _ in range(800):
        os.mkdir(path)
        Path(path, "file").write_text(path)
        path += "/d"
    compare("A file in each of 800 nested folders",
            ["gdtool -r -O copy deep", "zstd -qr --output-dir-mirror copy deep"], 8,
            lambda: shell("rm -rf copy; sync"))
    shell("rm -rf copy deep")


def pipes() -> None:
    print(f"\nThrough pipes, each side on two threads\n{'':10}{'seconds':>10}{'-z peak MiB':>14}"
          f"{'-d peak MiB':>14}")
    for nbytes in (400 * MIB, 5 * GIB):
        source = f"{{ cat {'large ' * 5}|| true; }} | head -c {nbytes}"
        started = time.perf_counter()
        shell(f"{source} | env time -f %M -o z.peak gdtool -1 -T2 |"
              f"env time -f %M -o d.peak gdtool -d -T2 | cmp - <({source})")
        seconds = time.perf_counter() - started
        packing, unpacking = (int(Path(f"{side}.peak").read_text()) / KIB for side in "zd")
        print(f"{nbytes // MIB:6} MiB{seconds:10.1f}{packing:14.1f}{unpacking:14.1f}", flush=True)


def main() -> None:
    need_programs(sys.argv[1], "zstd", "time")
    data = b"".join(Path(name).read_bytes() for name in sys.argv[2:])
    if len(data) < MIB:
        sys.exit("give at least 1 MiB of plain files")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        deep_tree()
        Path("large").write_bytes(repeated(data, GIB))
        shell("gdtool large")
        threads(data)
        stages(data)
        pipes()


if __name__ == "__main__":
    main()
