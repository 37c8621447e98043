"""What features.py and process.py share: running commands, and timing by turns."""

import os
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence

KIB, MIB, GIB = 1 << 10, 1 << 20, 1 << 30
Run = Callable[[], object]


def need_programs(gdtool: str, *others: str) -> None:
    """Puts gdtool on PATH. Each of the others has a Debian package of its own name."""
    missing = [program for program in others if not shutil.which(program)]
    if missing:
        sys.exit(f"install the peers first: build-aux/setup install {' '.join(missing)}")
    os.environ["PATH"] = os.path.dirname(os.path.abspath(gdtool)) + os.pathsep + os.environ["PATH"]


def shell(command: str) -> str:
    return subprocess.check_output(["bash", "-o", "pipefail", "-c", command], text=True)


def command(line: str) -> Run:
    """Only a pipeline pays for a shell. Standard output goes to /dev/null."""
    words = ["sh", "-c", line] if "|" in line else shlex.split(line)
    program = shutil.which(words[0]) or words[0]
    environment = dict(os.environ)
    to_null = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]

    def run() -> None:
        if os.waitpid(os.posix_spawn(program, words, environment, file_actions=to_null), 0)[1]:
            sys.exit(f"failed: {line}")

    return run


def race(runs: Sequence[Run], seconds: float, prepare: Run = lambda: None) -> list[float]:
    """The runs take turns for about this long, and each gets its median by the clock. The first
    round warms up, and counts only if it is too long to repeat."""
    samples: list[list[float]] = [[] for _ in runs]
    start = time.perf_counter()
    while time.perf_counter() - start < (seconds if len(samples[0]) > 1 else 10 * seconds):
        for run, times in zip(runs, samples):
            prepare()
            started = time.perf_counter()
            run()
            times.append(time.perf_counter() - started)
    return [statistics.median(times[1:] or times) for times in samples]


def repeated(data: bytes, nbytes: int) -> bytes:
    return b"".join([data] * (nbytes // len(data)) + [data[:nbytes % len(data)]])
