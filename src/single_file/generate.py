"""generate.py VERSION TEMPLATE: prints gdtool_decode.c or gdtool_decode.h.

It cuts the library's sources into top-level items, and keeps those that the public functions need.
Inner functions become static, and a name that two files define gets its file's name in front. It is
no C parser, and relies on the layout that clang-format gives.
"""
import re
import sys
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Iterator, Optional

ROOT = Path(__file__).resolve().parents[2]
LIB = ROOT / "src/lib"
PUBLIC_HEADER = ROOT / "include/gdtool.h"
PUBLIC_NAMES = """GDTOOL_TILE_NBYTES gdtool_result_text gdtool_decoder_new gdtool_decoder_free
    gdtool_decode_tile gdtool_decode_filtered_tile""".split()

# Prototypes are left out, so each file comes after those that it calls. The portable kernels come
# first, since they include headers outside any #if.
SOURCES = [LIB / f"{name}.c" for name in """
    base/error base/gdeflate codec/shuffles codec/simd
    codec/decode/table codec/decode/queue codec/decode/portable codec/decode/neon
    codec/decode/avx2_symbols codec/decode/avx2_matches codec/decode/avx2_stored
    codec/decode/avx512_codes codec/decode/avx512_symbols codec/decode/decoder
    codec/filter/steps codec/filter/kernel codec/filter/portable codec/filter/neon
    codec/filter/avx2 codec/filter/undo api/result api/tile""".split()]

# The template defines these.
MACROS = {"malloc": "GDTOOL_MALLOC", "free": "GDTOOL_FREE", "restrict": "RESTRICT"}

PROSE = r"""/\*[\s\S]*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'"""
WORD = r"\b[A-Za-z_]\w*"

Symbol = tuple[Path, str]  # a name, and the file that first declares it


@dataclass(eq=False)
class Item:
    """A directive, a declaration or a definition, with the comment above it."""
    path: Path
    comment: str
    text: str

    @property
    def code(self) -> str:
        return re.sub(PROSE, "", self.text).strip()

    @property
    def included(self) -> Optional[Path]:
        match = re.match(r'#include "(.*)"', self.text)
        if not match:
            return None
        return next(p for p in (LIB / match[1], ROOT / "include" / match[1]) if p.exists())

    @property
    def is_structure(self) -> bool:
        return bool(re.match(r"#(if|elif|else|endif|error|include <)", self.text))

    @property
    def is_function_or_variable(self) -> bool:
        return not re.match(r"#|typedef|(struct|enum)( \w+)?( \{|;)", self.code)

    @property
    def is_prototype(self) -> bool:
        return self.is_function_or_variable and "{" not in self.code and "=" not in self.code

    def names(self) -> list[str]:
        if self.code.startswith("#"):
            return re.findall(r"^#define (\w+)", self.code)
        head, brace, rest = self.code.partition("{")
        tags = re.findall(r"(?:struct|enum) (\w+) $", head) if brace else []
        if re.fullmatch(r"enum( \w+)? ", head):
            return tags + re.findall(r"(?:^|,)\s*(\w+)", rest)
        declarator = head + re.sub(r"^[^}]*(\}[^;]*\n\})?\}?", "", rest, count=1)
        declarator = re.sub(r"(alignas|\b[A-Z_]+)\(.*?\)", "", declarator)
        return tags + re.findall(r"(\w+)\s*[([=;]", declarator)[:1]


@lru_cache(maxsize=None)
def items_of(path: Path) -> list[Item]:
    text = path.read_text()
    text = re.sub(r"#ifndef (\w+)\n#define \1\n([\s\S]*)#endif\n$", r"\2", text)
    text = re.sub(r"#ifdef __cplusplus\n.*\n#endif\n", "", text)
    items, item = [], Item(path, "", "")
    for line in text.splitlines(keepends=True):
        if not item.text and line == "\n":
            item.comment = ""
        elif not item.text and line.startswith(("/*", " *")):
            item.comment += line
        else:
            item.text += line
            code = item.code
            if code.startswith("#"):
                is_whole = not code.endswith("\\")
            else:
                is_whole = code.endswith((";", "}")) and code.count("{") == code.count("}")
            if is_whole:
                items.append(item)
                item = Item(path, "", "")
    return items


def expand(path: Path, seen: set[Path]) -> Iterator[Item]:
    """A file's items, with those of each header where it is first included."""
    if path not in seen:
        seen.add(path)
        for item in items_of(path):
            yield from expand(item.included, seen) if item.included else [item]


@lru_cache(maxsize=None)
def scope(path: Path) -> dict[str, Symbol]:
    """What each name means in a file."""
    symbols: dict[str, Symbol] = {}
    for item in expand(path, set()):
        for name in item.names():
            symbols.setdefault(name, (item.path, name))
    return symbols


def defined_by(item: Item) -> set[Symbol]:
    return {scope(item.path)[name] for name in item.names()}


def used_by(item: Item) -> set[Symbol]:
    symbols = scope(item.path)
    return {symbols[word] for word in re.findall(WORD, item.code) if word in symbols}


def needed(items: list[Item]) -> list[Item]:
    """The items that the public names lead to, and their files' #if and #include <> lines."""
    kept: set[Item] = set()
    wanted = {(PUBLIC_HEADER, name) for name in PUBLIC_NAMES}
    wanted.update(*(used_by(item) for item in items if item.is_structure))
    defined = {item: defined_by(item) for item in items
               if item.path == PUBLIC_HEADER or not item.is_prototype}
    while more := {item for item in defined.keys() - kept if defined[item] & wanted}:
        kept |= more
        wanted.update(*map(used_by, more))
    idle = {item.path for item in items if item.names()} - {item.path for item in kept}
    return [item for item in items if item in kept or item.is_structure and item.path not in idle]


def for_cplusplus(text: str) -> str:
    """C++ has neither compound literals nor designators for arrays."""
    text = re.sub(r"\(((?:struct )?\w+)\)\{", r"COMPOUND(\1){", text)
    designator = r"(?m)^( +)\[(\w+)\] = "
    rows = [f"{name} == {i}" for i, (_, name) in enumerate(re.findall(designator, text))]
    checks = "".join(f'static_assert({row}, "rows are in order");\n' for row in rows)
    return checks + re.sub(designator, r"\1/* \2 */ ", text)


def rewrite(item: Item, clashes: set[str]) -> str:
    def rename(match: re.Match[str]) -> str:
        if match[0] not in clashes or match[0] not in scope(item.path):
            return MACROS.get(match[0], match[0])
        path, name = scope(item.path)[match[0]]
        prefix = f"{path.parent.name}_{path.stem}_"
        return (prefix.upper() if name.isupper() else prefix) + name

    text = re.sub(f"{PROSE}|{WORD}", rename, item.text)
    is_public = any(path == PUBLIC_HEADER for path, _ in defined_by(item))
    is_static = re.match(r"[^({]*\b(static|ALWAYS_INLINE|NEVER_INLINE)\b|alignas", text)
    if item.is_function_or_variable and not is_public and not is_static:
        text = "static " + text
    return for_cplusplus(text)


def join(items: list[Item], template: str) -> str:
    symbols = {symbol for item in items for symbol in defined_by(item)}
    clashes = {name for name, count in Counter(name for _, name in symbols).items() if count > 1}
    text, path = "", PUBLIC_HEADER
    for item in items:
        if item.text.startswith("#include") and item.text in template:
            continue
        if item.path != path and not item.is_structure:
            path = item.path
            text += f"\n/* ---- {path.relative_to(ROOT)} ---- */\n\n"
        is_directive = item.text.startswith("#")
        text += item.comment + rewrite(item, clashes) + ("" if is_directive else "\n")
    return re.sub(r"\n\n+", "\n\n", text).strip()


def main(version: str, template_path: str) -> None:
    template = Path(template_path).read_text()
    seen: set[Path] = set()
    items = needed([item for path in SOURCES for item in expand(path, seen)])
    licence = (ROOT / "COPYING").read_text().partition("\n\n\n")[0]
    parts = {
        "version": version,
        "licence": "\n".join(f" * {line}".rstrip() for line in licence.splitlines()),
        "declarations": join([item for item in items if item.path == PUBLIC_HEADER], template),
        "definitions": join([item for item in items if item.path != PUBLIC_HEADER], template),
    }
    sys.stdout.write(re.sub(r"@(\w+)@", lambda match: parts[match[1]], template))


if __name__ == "__main__":
    main(*sys.argv[1:])
