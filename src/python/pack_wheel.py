"""Packs the Python package and a built library as a wheel, and prints the wheel's path.

The platform tag is read from the library, so that it claims no system that cannot load it.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

LINUX_MACHINES = {"elf64-x86-64": "x86_64", "elf64-littleaarch64": "aarch64"}
GLIBC_LIBRARIES = r"lib(c|m|dl|pthread)\.so\.\d|ld-linux.*"
WINDOWS_LIBRARIES = r"(?i)(kernel32|advapi32|shell32|msvcrt|api-ms-win-.*)\.dll"
OLDEST_MANYLINUX = 17
OLDEST_ZIP_TIME = "315532800"  # for every file, so that builds are reproducible

METADATA = """\
Metadata-Version: 2.1
Name: gdtool
Version: {version}
Summary: GDeflate compression and decompression
License: MIT
Requires-Python: >=3.9
Classifier: Programming Language :: Python :: Implementation :: CPython
Classifier: Typing :: Typed
"""

WHEEL = """\
Wheel-Version: 1.0
Generator: gdtool
Root-Is-Purelib: false
Tag: {tag}
"""


def platform_tag(library: Path, objdump: str) -> str:
    headers = subprocess.check_output(
        [objdump, "-p", str(library)], text=True, env={**os.environ, "LC_ALL": "C"}
    )
    kind = re.findall(r"file format (\S+)", headers)[0]
    is_windows = kind == "pei-x86-64"
    if not is_windows and kind not in LINUX_MACHINES:
        sys.exit(f"pack_wheel: no platform tag is known for {kind}")

    for name in re.findall(r"(?:NEEDED|DLL Name:)\s+(\S+)", headers):
        if not re.fullmatch(WINDOWS_LIBRARIES if is_windows else GLIBC_LIBRARIES, name):
            sys.exit(f"pack_wheel: {library} needs {name}, which a system may not have")
    if is_windows:
        return "win_amd64"
    minor = max(OLDEST_MANYLINUX, *map(int, re.findall(r"GLIBC_2\.(\d+)", headers)))
    return f"manylinux_2_{minor}_{LINUX_MACHINES[kind]}"


def pack(files: dict[str, bytes], wheel: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, data in files.items():
            path = Path(folder, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            path.chmod(0o644)
        environment = {"SOURCE_DATE_EPOCH": OLDEST_ZIP_TIME, **os.environ}
        command = [*shlex.split(wheel), "pack", folder]
        subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--version", required=True)
    parser.add_argument("--objdump", default="objdump")
    parser.add_argument("--wheel", required=True, help="the command of the wheel package")
    parser.add_argument("library", type=Path)
    parser.add_argument("licences", type=Path, nargs="+", help="ours, and those of linked code")
    arguments = parser.parse_args()

    tag = f"py3-none-{platform_tag(arguments.library, arguments.objdump)}"
    package = Path(__file__).parent / "gdtool"
    contents = [*sorted(package.glob("*.py")), package / "py.typed", arguments.library]
    files = {f"gdtool/{path.name}": path.read_bytes() for path in contents}

    info = f"gdtool-{arguments.version}.dist-info"
    files[f"{info}/METADATA"] = METADATA.format(version=arguments.version).encode()
    files[f"{info}/WHEEL"] = WHEEL.format(tag=tag).encode()
    for licence in arguments.licences:
        if not licence.is_file():
            sys.exit(f"pack_wheel: {licence} is missing; WHEEL_LICENCES names such files")
        owner = "gdtool" if licence is arguments.licences[0] else licence.parent.name
        files[f"{info}/licenses/{owner}/{licence.name}"] = licence.read_bytes()

    pack(files, arguments.wheel)
    print(Path(f"gdtool-{arguments.version}-{tag}.whl").resolve(strict=True))


if __name__ == "__main__":
    main()
