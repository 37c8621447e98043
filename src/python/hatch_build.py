"""Leads pip to the Autotools build: a wheel is `make python-package`, and an sdist `make distdir`.

configure takes CC, CFLAGS and the like from the environment, as do these:

GDTOOL_CONFIGURE_FLAGS  its options, such as --disable-vulkan
GDTOOL_BUILD_DIR        a build that is already configured, to use as it is
GDTOOL_WHEEL_LICENCES   the licence files of other people's code that is linked in
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


def configure(source: Path, scratch: Path) -> Path:
    """Returns the build folder."""
    if "GDTOOL_BUILD_DIR" in os.environ:
        return Path(os.environ["GDTOOL_BUILD_DIR"]).resolve()
    if (source / "config.status").exists():
        return source  # Autoconf allows no other build beside this one
    if not (source / "configure").exists():
        subprocess.run(["sh", source / "bootstrap"], check=True)
    (scratch / "source").symlink_to(source)  # Automake refuses a path with spaces
    build = scratch / "build"
    build.mkdir()
    flags = shlex.split(os.environ.get("GDTOOL_CONFIGURE_FLAGS", ""))
    subprocess.run(
        ["sh", "../source/configure", "--quiet", "--disable-dependency-tracking", *flags],
        cwd=build,
        env={"CFLAGS": "-O2", **os.environ, "PYTHON": sys.executable},
        check=True,
    )
    return build


def make(build: Path, *arguments: str) -> None:
    subprocess.run(["make", "-s", f"-j{os.cpu_count() or 1}", *arguments], cwd=build, check=True)


def wheel_tag(package: Path) -> str:
    # Windows has the functions for buffers in python3.dll only from 3.11.
    if (package / "_core.pyd").exists():
        return "cp311-abi3-win_amd64"
    return "cp39-abi3-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")


class Autotools(BuildHookInterface):  # type: ignore[misc]  # hatchling may be absent
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        scratch = Path(self.scratch.name)
        build = configure(Path(self.root), scratch)
        if self.target_name == "sdist":
            make(build, "distdir", "distdir=sdist")  # Automake needs a relative path
            shutil.move(build / "sdist", scratch)
            build_data["force_include"] = {str(scratch / "sdist"): ""}
            return

        make(build, "python-package")
        package = build / "src/python/staged/gdtool"
        build_data.update(tag=wheel_tag(package), pure_python=False)
        build_data["force_include"][str(package)] = "gdtool"
        # On PATH goes the program itself, which starts far sooner than Python. The package keeps a
        # copy for `python -m gdtool`, since nothing says where an installer puts scripts.
        (program,) = package.glob("gdtool*")
        for name in "gdtool", "gdtcat":
            script = shutil.copy(program, scratch / (name + program.suffix))
            build_data["shared_scripts"][str(script)] = name + program.suffix
        for licence in map(Path, os.environ.get("GDTOOL_WHEEL_LICENCES", "").split()):
            build_data["extra_metadata"][str(licence)] = f"{licence.parent.name}/{licence.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
