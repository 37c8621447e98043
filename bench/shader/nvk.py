"""Runs NVK's listing of a shader, as far as our shaders use the instruction set."""
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, reduce

from machine import (ATOMICS, ONES, Lanes, Operation, Subgroup, Workgroup, comparison,
                     float_product, float_to_word, from_float, reciprocal, reverse_bits,
                     run_together, signed)

WIDTH = 32
PUSH_CONSTANTS_AT = 0x700  # in constant buffer 0
NO_EFFECT = {"nop", "bclear", "bssy", "bsync", "cctl", "membar", "warpsync"}


@dataclass
class Instruction:
    guard: str
    targets: list[str]
    name: str
    modifiers: list[str]
    sources: list[str]
    operation: Operation | None


def registers_in(operand: str) -> list[str]:
    span = re.fullmatch(r"(u?r)(\d+)\.\.(\d+)", operand)
    return [f"{span[1]}{i}" for i in range(int(span[2]), int(span[3]))] if span else [operand]


@cache
def truth_table(table: int) -> Operation:
    terms = ["&".join(name if row >> bit & 1 else f"~{name}" for bit, name in enumerate("cba"))
             for row in range(8) if table >> row & 1]
    operation: Operation = eval(f"lambda a, b, c: {'|'.join(terms) or 0}")
    return operation


def permute(low: int, selector: int, high: int) -> int:
    word = 0
    for i in range(4):
        byte = (high << 32 | low) >> (selector >> 4 * i & 7) * 8 & 0xFF
        word |= (byte // 0x80 * 0xFF if selector >> 4 * i & 8 else byte) << 8 * i
    return word


def funnel_shift(modifiers: list[str]) -> Operation:
    assert "w" in modifiers
    mask = 63 if {"u64", "i64"} & set(modifiers) else 31
    down = 32 if "hi" in modifiers else 0
    if "l" in modifiers:
        return lambda low, high, n: (high << 32 | low) << (n & mask) >> down
    if {"i32", "i64"} & set(modifiers):
        return lambda low, high, n: (signed(high) << 32 | low) >> (n & mask) >> down
    return lambda low, high, n: (high << 32 | low) >> (n & mask) >> down


# A second target gets the result's high word, which is the carry.
OPERATIONS: dict[str, Operation] = {
    "mov": int, "r2ur": int, "ldc.b32": int,
    "sel": lambda p, a, b: a if p else b,
    "iadd3": lambda a, b, c: a + b + c,
    "iadd3.x": lambda *terms: sum(terms),
    "imad": lambda a, b, c: a * b + c,
    "imad64": lambda a, b, low, high=0: a * b + low + (high << 32),
    "lea": lambda a, n, b: (a << n & ONES) + b,
    "lea.hi": lambda a, n, b, high: ((high << 32 | a) << n >> 32) + b,
    "lea.x.hi": lambda a, n, b, high, carry: ((high << 32 | a) << n >> 32) + b + carry,
    "imnmx.u32": lambda a, b, is_min: a if (a < b) == is_min else b,
    "imnmx.i32": lambda a, b, is_min: a if (a ^ 1 << 31 < b ^ 1 << 31) == is_min else b,
    "sgxt": lambda a, n: signed(a, min(n, 32)),
    "sgxt.u32": lambda a, n: a & (1 << min(n, 32)) - 1,
    "bmsk.wrap": lambda at, n: (1 << n % 32) - 1 << at % 32,
    "popc": int.bit_count, "brev": reverse_bits, "prmt": permute,
    "flo": lambda a: a.bit_length() - 1,
    "flo.samt": lambda a: 32 - a.bit_length() if a else -1,
    "i2f.f32.u32.re": from_float, "f2i.u32.f32.rz.ftz": float_to_word,
    "f2i.u32.f32.rz": float_to_word, "fmul.ftz": float_product, "mufu.rcp.f32": reciprocal,
}


def parse_instruction(line: str) -> Instruction:
    parts = re.fullmatch(r"(?:@(\S+))?\s*(?:(.*?)\s+= )?(\S+)(.*)", line)
    assert parts, line
    name, *modifiers = parts[3].split(".")
    sources = parts[4].replace(",", "").split()
    operation = OPERATIONS.get(parts[3])
    if name == "lop3":
        operation = truth_table(int(modifiers[0][4:-1], 16))
    elif name == "plop3":
        table = int(sources[3][4:-1], 16)
        operation, sources = lambda a, b, c: table >> 4 * a + 2 * b + c & 1, sources[:3]
    elif name == "isetp" and len(modifiers) == 2:
        operation = comparison(modifiers[0], modifiers[1] == "i32")
    elif name == "shf":
        operation = funnel_shift(modifiers)
    targets = [one for operand in (parts[2] or "").split() for one in registers_in(operand)]
    return Instruction(parts[1] or "pT", [one for one in targets if one != "null"], name, modifiers,
                       [one for operand in sources for one in registers_in(operand)], operation)


class Program:
    def __init__(self, listings: dict[str, str]) -> None:
        self.blocks: list[list[Instruction]] = []
        self.labels: dict[str, int] = {}
        for line in listings["NAK assembly"].splitlines():
            if line.startswith("block"):
                self.labels[line.split()[2]] = len(self.blocks)
                self.blocks.append([])
            elif line.strip() and not line.startswith("}"):
                self.blocks[-1].append(parse_instruction(line.split("//")[0].rstrip()))
        self.ninstructions = sum(map(len, self.blocks))
        self.meetings = {i for i, block in enumerate(self.blocks)
                         if any(step.name == "bsync" for step in block)}

    def run(self, group: Workgroup) -> None:
        run_together(Warp(self, group, first) for first in range(0, group.ninvocations, WIDTH))


class Warp(Subgroup):
    def __init__(self, program: Program, group: Workgroup, first_invocation: int) -> None:
        super().__init__(group, WIDTH)
        self.program = program
        lanes = range(WIDTH)
        self.update({
            "pT": [1] * WIDTH, "upT": [1] * WIDTH,
            "sr[0x0]": list(lanes),
            "sr[0x21]": [first_invocation + lane for lane in lanes],
            "sr[0x25]": [0] * WIDTH,  # the workgroup
            "sr[0x39]": [(1 << lane) - 1 for lane in lanes],
        })

    def __missing__(self, operand: str) -> Lanes:
        if operand[0] == "-":
            return [(word ^ ONES) + 1 for word in self[operand[1:]]]
        if operand[0] == "!":
            mask = 1 if "p" in operand else ONES
            return [word ^ mask for word in self[operand[1:]]]
        if operand.startswith("c[0x1]"):
            return [self.group.table[at // 4] for at in self.addresses(operand[6:], True)]
        if operand.startswith("c[0x0]"):
            offset = int(operand[7:-1], 16) - PUSH_CONSTANTS_AT
            value = self.group.push_constants.get(offset, 0)
        else:
            value = 0 if operand[0] in "urp" else int(operand.strip("[]"), 0)
        return self.setdefault(operand, [value] * WIDTH)

    def addresses(self, operand: str, is_shared: bool) -> Lanes:
        sums = [0] * WIDTH
        for term in operand[1:-1].split("+"):
            name, _, scale = term.partition(".x")
            for i, register in enumerate(registers_in(name)):
                factor = int(scale or 1) << 32 * i
                words = [signed(int(name, 16), 24)] * WIDTH if "0x" in name else self[register]
                sums = [total + word * factor for total, word in zip(sums, words)]
        return [total % (1 << (24 if is_shared else 64)) for total in sums]

    def access(self, step: Instruction) -> None:
        is_shared = "shared" in step.modifiers
        addresses = self.addresses(step.sources[0], is_shared)
        if step.name == "ld":
            assert step.sources[1] == "pT"
            self.load(is_shared, addresses, step.targets)
        elif step.name == "st":
            self.store(is_shared, addresses, step.sources[1:])
        else:  # we use no atomic's result
            self.store(is_shared, addresses, step.sources[1:], ATOMICS[step.modifiers[0]])

    def exchange(self, step: Instruction) -> None:
        values, mode = self[step.sources[0]], step.modifiers[0]
        if step.name == "vote":
            ballot = sum(values[lane] << lane for lane in self.active)
            verdict = ballot != 0 if mode == "any" else ballot.bit_count() == len(self.active)
            for target in step.targets:
                self.write(target, [int(verdict) if "p" in target else ballot] * WIDTH)
            return
        if step.name == "redux":
            total = reduce(ATOMICS["add" if mode == "sum" else mode],
                           [values[lane] for lane in self.active])
            self[step.targets[0]] = [total & ONES] * WIDTH
            return
        givers = self[step.sources[1]]
        if mode == "up":
            givers = [lane - n if lane >= n else lane for lane, n in enumerate(givers)]
        elif mode != "idx":
            assert mode == "bfly"
            givers = [lane ^ n for lane, n in enumerate(givers)]
        (target,) = step.targets
        self.write(target, self.shuffle(values, givers))

    def execute(self, step: Instruction) -> None:
        if step.operation and step.targets[0][0] == "u":
            result = step.operation(*[self[name][self.active[0]] for name in step.sources])
            for i, target in enumerate(step.targets):
                self[target] = [result >> 32 * i & ONES] * WIDTH
        elif step.operation and len(step.targets) == 1:
            self.write(step.targets[0], self.compute(step.operation, step.sources))
        elif step.operation:
            low, high = step.targets
            results = list(map(step.operation, *[self[name] for name in step.sources]))
            self.write(low, [result & ONES for result in results])
            self.write(high, [result >> 32 & ONES for result in results])
        elif step.name == "s2r":
            self.write(step.targets[0], self[step.sources[0]])
        elif step.name in ("ld", "st", "atom"):
            self.access(step)
        elif step.name in ("vote", "redux", "shfl"):
            self.exchange(step)
        elif step.name not in NO_EFFECT:
            raise NotImplementedError(step)

    def run(self) -> Iterator[None]:
        """Where invocations part, those at a meeting point wait until no others can go on."""
        waiting = {0: self.active}
        tally = self.group.tally
        while waiting:
            index = min(waiting, key=lambda i: (i in self.program.meetings, i))
            self.active = sorted(waiting.pop(index))
            for step in self.program.blocks[index]:
                if not self.active:
                    break
                tally["instructions"] += 1
                tally["barriers"] += step.name == "membar"
                if step.name == "bra":
                    guard, condition = self[step.guard], self[step.sources[0]]
                    taken = [lane for lane in self.active if guard[lane] and condition[lane]]
                    if taken:
                        waiting.setdefault(self.program.labels[step.sources[1]], []).extend(taken)
                        self.active = list(set(self.active).difference(taken))
                    continue
                if step.name == "exit":
                    self.active = [lane for lane in self.active if not self[step.guard][lane]]
                    continue
                assert step.guard == "pT", step
                if step.name == "bar":
                    yield
                else:
                    self.execute(step)
            if self.active:
                waiting.setdefault(index + 1, []).extend(self.active)
