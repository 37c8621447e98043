"""pack.py GDTOOL TREE: a pack's size, patches, speed and memory, on a copy of a real tree."""

import os
import random
import shutil
import sys
import tempfile
from pathlib import Path

from process import compare
from timing import KIB, need_programs, shell

NEDITS = 12
NMANY = 100_000
UPDATE = "gdtool --pack -u -o tree.gdp -C tree ."


def sizes() -> None:
    print(f"\nBytes\n{'':14}{'pack':>12}{'tar -I':>12}")
    for options in "-1", "-6", "-6 --filter":
        pack = int(shell(f"gdtool --pack {options} -c -C tree . | wc -c"))
        tar = int(shell(f"tar --sort=name -c -C tree . | gdtool {options} | wc -c"))
        print(f"{options:14}{pack:12}{tar:12}  {pack / tar - 1:+.2%}", flush=True)


def patches(files: list[Path]) -> None:
    shell(f"{UPDATE} && cp tree.gdp old.gdp")
    found = []
    for path in files:
        data = path.read_bytes()
        path.write_bytes(random.randbytes(600) + data)
        found.append(int(shell(f"{UPDATE} && zstd -qqc --patch-from=old.gdp tree.gdp | wc -c")))
        path.write_bytes(data)
    found.sort()
    print(f"\nPatch after 600 bytes are added to one of {len(found)} small files: median "
          f"{found[len(found) // 2] / KIB:.0f} KiB, most {found[-1] / KIB:.0f} KiB", flush=True)


def speeds(edited: Path) -> None:
    compare("Pack the tree", ["gdtool -r -O loose -C tree .", "gdtool --pack -o new.gdp -C tree ."],
            12, lambda: shell("rm -rf loose new.gdp; sync"))
    Path("copy").write_text("dd status=none if=tree.gdp of=new.gdp bs=256K conv=fsync")
    compare("Update after one edit", ["gdtool -t tree.gdp", "sh copy", UPDATE], 5,
            lambda: edited.write_bytes(random.randbytes(600)))


def asset_name(index: int) -> str:
    return f"level{index // 500}/textures/asset_{index}.bin"


def many_entries() -> None:
    print(f"\nPeak MiB\n{'entries':>8}{'--pack':>10}{'-t':>10}")
    for index in range(NMANY):
        path = Path("many", asset_name(index))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"asset {index}\n" * random.randrange(1, 40))
        if index + 1 in (NMANY // 4, NMANY // 2, NMANY):
            peaks = [int(shell(f"env time -f %M gdtool {arguments} 2>&1")) / KIB
                     for arguments in ("--pack -f -o many.gdp -C many .", "-t many.gdp")]
            print(f"{index + 1:8}{peaks[0]:10.1f}{peaks[1]:10.1f}", flush=True)
    shell("cd many && zip -qrD ../many.zip .")
    name = asset_name(NMANY // 2)
    compare(f"One of {NMANY} entries",
            [f"unzip -p many.zip {name}", f"gdtool -c --entry={name} many.gdp"], 2)


def main() -> None:
    need_programs(sys.argv[1], "time", "unzip", "zip", "zstd")
    random.seed(1)
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(sys.argv[2], Path(scratch, "tree"), symlinks=True)
        os.chdir(scratch)
        shell("find tree -type l -delete && find tree -type d -empty -delete")
        small = [path for path in sorted(Path("tree").rglob("*"))
                 if path.is_file() and path.stat().st_size < 64 * KIB]
        sizes()
        patches(random.sample(small, NEDITS))
        speeds(small[0])
        many_entries()


if __name__ == "__main__":
    main()
