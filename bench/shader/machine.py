"""What the two emulators share: memory, a subgroup's registers, and the tally of its work."""
import struct
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

ONES = 0xFFFFFFFF
NBANKS = 32
SECTOR_NBYTES = 32  # the least that a buffer access moves between caches
MAX_SHARED_NBYTES = 16384
Lanes = list[int]  # a register: one word for each invocation, even if it is uniform
Operation = Callable[..., Any]  # an instruction in one invocation, from words to an int of any size


def signed(word: int, nbits: int = 32) -> int:
    word &= (1 << nbits) - 1
    return word - (word << 1 & 1 << nbits)


def reverse_bits(word: int) -> int:
    return int(f"{word:032b}"[::-1], 2)


def to_float(word: int) -> float:
    return float(struct.unpack("<f", struct.pack("<I", word))[0])


def from_float(number: float) -> int:
    return int(struct.unpack("<I", struct.pack("<f", number))[0])


def float_to_word(word: int) -> int:
    return int(min(max(to_float(word), 0), ONES))


def reciprocal(word: int) -> int:
    return from_float(1 / to_float(word) if word else float("inf"))


def float_product(a: int, b: int) -> int:
    return from_float(to_float(a) * to_float(b))


COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "eq": int.__eq__, "ne": int.__ne__, "lg": int.__ne__, "lt": int.__lt__, "le": int.__le__,
    "gt": int.__gt__, "ge": int.__ge__,
}
ATOMICS: dict[str, Callable[[int, int], int]] = {
    "add": int.__add__, "or": int.__or__, "xor": int.__xor__, "and": int.__and__,
}


def comparison(name: str, is_signed: bool) -> Operation:
    compare = COMPARISONS[name]
    return (lambda a, b: compare(a ^ 1 << 31, b ^ 1 << 31)) if is_signed else compare


class Memory(dict[int, int]):
    """Words by address. To touch one that was not allocated is a KeyError."""
    end = 0xFFFFFF00  # so that addresses carry into their high word

    def allocate(self, data: bytes) -> int:
        start = self.end
        words = struct.iter_unpack("<I", data + bytes(-len(data) % 4))
        self.update((start + 4 * i, word) for i, (word,) in enumerate(words))
        self.end += (len(data) // 256 + 2) * 256
        return start

    def allocate_words(self, *words: int) -> int:
        return self.allocate(struct.pack(f"<{len(words)}I", *words))

    def read(self, start: int, nbytes: int) -> bytes:
        words = [self[at] for at in range(start, start + nbytes, 4)]
        return struct.pack(f"<{len(words)}I", *words)[:nbytes]


@dataclass
class Workgroup:
    memory: Memory
    push_constants: dict[int, int]  # the words that the shader reads, by offset
    table: list[int]  # the shader's constant array
    ninvocations: int
    tally: Counter[str] = field(default_factory=Counter)

    def __post_init__(self) -> None:
        self.shared = dict.fromkeys(range(0, MAX_SHARED_NBYTES, 4), 0xDEADBEEF)


class Subgroup(dict[str, Lanes]):
    """Its registers by name. A subclass reads any other operand in __missing__."""

    def __init__(self, group: Workgroup, width: int) -> None:
        self.group, self.width = group, width
        self.active = list(range(width))

    def run(self) -> Iterator[None]:
        """Yields at each barrier of the workgroup."""
        raise NotImplementedError

    def write(self, name: str, values: Lanes) -> None:
        if len(self.active) < self.width:
            merged = self[name][:]
            for lane in self.active:
                merged[lane] = values[lane]
            values = merged
        self[name] = values

    def compute(self, operation: Operation, sources: Iterable[str]) -> Lanes:
        return [word & ONES for word in map(operation, *map(self.__getitem__, sources))]

    def space(self, is_shared: bool, addresses: Lanes) -> dict[int, int]:
        """Tallies an access. Shared memory takes a pass for each word of its busiest bank."""
        if not is_shared:
            self.group.tally["buffer accesses"] += 1
            self.group.tally["sectors"] += len({addresses[lane] // SECTOR_NBYTES
                                                for lane in self.active})
            return self.group.memory
        banks = [at // 4 % NBANKS for at in {addresses[lane] for lane in self.active}]
        self.group.tally["shared passes"] += max(map(banks.count, set(banks)), default=0)
        return self.group.shared

    def load(self, is_shared: bool, addresses: Lanes, targets: list[str]) -> None:
        space = self.space(is_shared, addresses)
        for i, target in enumerate(targets):
            values = self[target][:]
            for lane in self.active:
                values[lane] = space[addresses[lane] + 4 * i]
            self[target] = values

    def store(self, is_shared: bool, addresses: Lanes, sources: list[str],
              combine: Callable[[int, int], int] = lambda old, new: new) -> None:
        space = self.space(is_shared, addresses)
        for i, source in enumerate(sources):
            values = self[source]
            for lane in self.active:
                at = addresses[lane] + 4 * i
                space[at] = combine(space[at], values[lane]) & ONES

    def shuffle(self, values: Lanes, givers: Iterable[int]) -> Lanes:
        self.group.tally["shared passes"] += 1
        return [values[giver % self.width] for giver in givers]


def run_together(subgroups: Iterable[Subgroup]) -> None:
    running = [subgroup.run() for subgroup in subgroups]
    while running:
        running = [steps for steps in running if next(steps, "ended") is None]
