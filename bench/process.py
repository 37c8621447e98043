"""process.py GDTOOL FILE...: times gdtool as a whole process, beside its peers."""

import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, Optional

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
PACKAGES = {"pigz": "pigz", "libdeflate-gunzip": "libdeflate-tools", "zstd": "zstd",
            "time": "time"}


def shell(command: str) -> str:
    return subprocess.check_output(["bash", "-o", "pipefail", "-c", command], text=True)


def seconds_of(command: str) -> float:
    words = shlex.split(command)
    program = shutil.which(words[0]) or words[0]
    to_null = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    started = time.perf_counter()
    _, status = os.waitpid(os.posix_spawn(program, words, os.environ, file_actions=to_null), 0)
    seconds = time.perf_counter() - started
    if status:
        sys.exit(f"failed: {command}")
    return seconds


def race(title: str, commands: list[str], nrounds: int,
         prepare: Optional[Callable[[], object]] = None) -> None:
    """The commands take turns. The first round warms up, and is not counted."""
    samples: dict[str, list[float]] = {command: [] for command in commands}
    for _ in range(nrounds + 1):
        for command in commands:
            if prepare:
                prepare()
            samples[command].append(seconds_of(command))
    print(f"\n{title}\n{'':40}{'median ms':>11}{'least':>11}{'most':>11}  over the first")
    first = statistics.median(samples[commands[0]][1:])
    for command, (_, *counted) in samples.items():
        median = statistics.median(counted)
        print(f"{command:40}{1e3 * median:11.2f}{1e3 * min(counted):11.2f}"
              f"{1e3 * max(counted):11.2f}  {median / first:.2f}", flush=True)


def repeat(data: bytes, nbytes: int, name: str) -> None:
    with open(name, "wb") as file:
        for offset in range(0, nbytes, len(data)):
            file.write(data[:nbytes - offset])


def large_file(data: bytes) -> None:
    repeat(data, GIB, "large")
    shell("gdtool -9 large && pigz -k large && zstd -q -9 -T0 large")
    shell("gdtool -dc large.gdt | cmp - large")
    race("Decompress 1 GiB", ["gdtool -dc large.gdt", "gdtool -dc -T1 large.gdt",
                              "zstd -dc large.zst", "libdeflate-gunzip -c large.gz",
                              "pigz -dc large.gz"], 5)
    race("Find 1 GiB up to date", ["gdtool -t large.gdt", "gdtool --update=changed large"], 5)
    stages(data)
    shell("rm large.zst large.gz && cat large.gdt large.gdt large.gdt large.gdt >joined.gdt")
    race("4 KiB from the middle of 4 GiB", ["gdtool -c --range=2600M:4K joined.gdt"], 20)
    os.remove("joined.gdt")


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
    for _ in range(21):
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
    repeat(data, 128 * MIB, "medium")
    repeat(data, 64 * MIB, "half")
    # Two processes that share nothing show how much of a second core the machine gives.
    Path("two-halves").write_text("gdtool -c -T1 half & gdtool -c -T1 half; wait")
    race("Compress 128 MiB", ["gdtool -c -T2 medium", "gdtool -c -T1 medium", "sh two-halves"], 11)


def tiny_file(data: bytes) -> None:
    Path("tiny").write_bytes(data[len(data) * 2 // 3:][:KIB])
    shell("gdtool tiny && zstd -q tiny")
    race("Decompress 1 KiB", ["gdtool -dc tiny.gdt", "zstd -dc tiny.zst"], 500)
    race("Compress 1 KiB", ["gdtool -c tiny", "zstd -c tiny"], 500)


def many_files(data: bytes) -> None:
    nbytes = 20 * KIB
    for index in range(10000):
        path = Path(f"many/{index // 100}/{index}")
        path.parent.mkdir(parents=True, exist_ok=True)
        start = index * nbytes % (len(data) - nbytes)
        path.write_bytes(data[start:start + nbytes])
    race("10,000 files of 20 KiB", ["gdtool -r many", "zstd -q -r -6 many"], 5,
         lambda: shell("find many -name '*.*' -delete; sync"))


def deep_tree() -> None:
    path = "deep"
    for _ in range(800):
        os.mkdir(path)
        Path(path, "file").write_text(path)
        path += "/d"
    race("A file in each of 800 nested folders",
         ["gdtool -r -O copy deep", "zstd -qr --output-dir-mirror copy deep"], 5,
         lambda: shell("rm -rf copy; sync"))
    shell("rm -rf copy deep")


def pipes() -> None:
    print(f"\nThrough pipes, each side on two threads\n{'':10}{'seconds':>10}{'-z peak MiB':>14}"
          f"{'-d peak MiB':>14}")
    for nbytes in (400 * MIB, 4 * GIB, 5 * GIB):
        source = f"{{ cat {'large ' * 5}|| true; }} | head -c {nbytes}"
        started = time.perf_counter()
        shell(f"{source} | env time -f %M -o z.peak gdtool -T2 |"
              f"env time -f %M -o d.peak gdtool -d -T2 | cmp - <({source})")
        seconds = time.perf_counter() - started
        packing, unpacking = (int(Path(f"{side}.peak").read_text()) / KIB for side in "zd")
        print(f"{nbytes // MIB:6} MiB{seconds:10.1f}{packing:14.1f}{unpacking:14.1f}", flush=True)


def main() -> None:
    missing = [package for program, package in PACKAGES.items() if not shutil.which(program)]
    if missing:
        sys.exit(f"install the peers first: build-aux/setup install {' '.join(missing)}")
    os.environ["PATH"] = f"{Path(sys.argv[1]).resolve().parent}{os.pathsep}{os.environ['PATH']}"
    data = b"".join(Path(name).read_bytes() for name in sys.argv[2:])
    if len(data) < MIB:
        sys.exit("give at least 1 MiB of plain files")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        tiny_file(data)
        many_files(data)
        deep_tree()
        threads(data)
        large_file(data)
        pipes()


if __name__ == "__main__":
    main()
