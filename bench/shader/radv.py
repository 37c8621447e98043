"""Runs RADV's listing of a shader for RDNA 3, as far as our shaders use the instruction set."""
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from machine import (ATOMICS, ONES, Lanes, Operation, Subgroup, Workgroup, comparison,
                     float_product, float_to_word, from_float, reciprocal, reverse_bits,
                     run_together, signed)

NO_EFFECT = ("s_delay_alu", "s_waitcnt", "s_nop", "s_clause", "s_set_inst_prefetch", "s_sendmsg",
             "s_getpc", "buffer_gl")
ROW_NLANES = 16
TABLE_HEADING = "/* constant data */"


@dataclass
class Instruction:
    name: str
    operands: list[list[str]]  # each is its registers, low word first
    options: dict[str, str]
    operation: Operation | None
    partner: "Instruction | None" = None  # issued with it, as one


def extract(word: int, at: int, nbits: int) -> int:
    return word >> at % 32 & (1 << nbits) - 1


def permute(high: int, low: int, selector: int) -> int:
    pool = (high << 32 | low).to_bytes(8, "little")
    choices = dict(enumerate(pool)) | {12: 0, 13: 0xFF}
    return int.from_bytes([choices[n] for n in selector.to_bytes(4, "little")], "little")


def is_in_class(word: int, classes: int, nbits: int) -> int:
    """The compiler tests a bit of `classes` by asking for a constant's class of float."""
    fraction_nbits = 10 if nbits == 16 else 23
    top = (1 << nbits - 1 - fraction_nbits) - 1
    exponent, fraction = word >> fraction_nbits & top, word % (1 << fraction_nbits)
    if exponent == top and fraction:
        return classes >> (fraction >> fraction_nbits - 1) & 1
    size = 3 if exponent == top else 2 if exponent else 1 if fraction else 0
    return classes >> (5 - size if word >> nbits - 1 & 1 else 6 + size) & 1


# By name without s_ or v_. Bit 32 of a sum or difference is its carry.
OPERATIONS: dict[str, Operation] = {
    "mov": int, "movk": lambda a: signed(a, 16), "not": int.__invert__,
    "add": int.__add__, "add_nc": int.__add__, "add_co": int.__add__,
    "add3": lambda a, b, c: a + b + c, "add_co_ci": lambda a, b, c: a + b + c,
    "sub": int.__sub__, "sub_nc": int.__sub__, "sub_co": int.__sub__,
    "subrev_nc": int.__rsub__, "subrev_co": int.__rsub__,
    "sub_co_ci": lambda a, b, c: a - b - c, "subrev_co_ci": lambda a, b, c: b - a - c,
    "mul": int.__mul__, "mul_lo": int.__mul__, "mul_hi": lambda a, b: a * b >> 32,
    "mul_u32_u24": lambda a, b: a % (1 << 24) * (b % (1 << 24)),
    "mul_hi_u32_u24": lambda a, b: a % (1 << 24) * (b % (1 << 24)) >> 32,
    "mad_u32_u24": lambda a, b, c: a % (1 << 24) * (b % (1 << 24)) + c,
    "mul_i32_i24": lambda a, b: signed(a, 24) * signed(b, 24),
    "mad_i32_i24": lambda a, b, c: signed(a, 24) * signed(b, 24) + c,
    "and": int.__and__, "or": int.__or__, "xor": int.__xor__,
    "nand": lambda a, b: ~(a & b), "nor": lambda a, b: ~(a | b), "xnor": lambda a, b: ~(a ^ b),
    "and_not1": lambda a, b: a & ~b, "or_not1": lambda a, b: a | ~b,
    "or3": lambda a, b, c: a | b | c, "xor3": lambda a, b, c: a ^ b ^ c,
    "and_or": lambda a, b, c: a & b | c, "xad": lambda a, b, c: (a ^ b) + c,
    "bfi": lambda mask, a, b: a & mask | b & ~mask,
    "lshl": lambda a, n: a << n % 32, "lshlrev": lambda n, a: a << n % 32,
    "lshr": lambda a, n: a >> n % 32, "lshrrev": lambda n, a: a >> n % 32,
    "ashr": lambda a, n: signed(a) >> n % 32, "ashrrev": lambda n, a: signed(a) >> n % 32,
    "lshl_or": lambda a, n, b: a << n % 32 | b, "lshl_add": lambda a, n, b: (a << n % 32) + b,
    "add_lshl": lambda a, b, n: a + b << n % 32,
    "alignbit": lambda high, low, n: (high << 32 | low) >> n % 32,
    "alignbyte": lambda high, low, n: (high << 32 | low) >> n % 4 * 8,
    "lshl1_add": lambda a, b: 2 * a + b, "lshl2_add": lambda a, b: 4 * a + b,
    "lshl3_add": lambda a, b: 8 * a + b, "lshl4_add": lambda a, b: 16 * a + b,
    "min_u32": min, "max_u32": max, "min3_u32": min, "max3_u32": max,
    "min_i32": lambda *all: min(all, key=signed), "max_i32": lambda *all: max(all, key=signed),
    "min3_i32": lambda *all: min(all, key=signed), "max3_i32": lambda *all: max(all, key=signed),
    "v_bfe_u32": lambda a, at, n: extract(a, at, n % 32),
    "v_bfe_i32": lambda a, at, n: signed(signed(a) >> at % 32, n % 32),
    "s_bfe_u32": lambda a, b: extract(a, b, b >> 16 & 127),
    "s_bfe_i32": lambda a, b: signed(signed(a) >> b % 32, b >> 16 & 127),
    "bfm": lambda n, at: (1 << n % 32) - 1 << at % 32,
    "s_bfm_b64": lambda n, at: (1 << n % 64) - 1 << at % 64,
    "bitreplicate": lambda a: sum(3 << 2 * i for i in range(32) if a >> i & 1),
    "bfrev": reverse_bits, "brev": reverse_bits, "perm": permute,
    "bcnt": lambda a, b: a.bit_count() + b, "bcnt1": int.bit_count,
    "clz": lambda a: 32 - a.bit_length() if a else -1, "ctz": lambda a: (a & -a).bit_length() - 1,
    "cndmask": lambda a, b, p: b if p else a, "cselect": lambda a, b, p: a if p else b,
    "pack_ll": lambda a, b: a & 0xFFFF | b << 16, "pack_hh": lambda a, b: a >> 16 | b >> 16 << 16,
    "pack_lh": lambda a, b: a & 0xFFFF | b >> 16 << 16,
    "cvt_u32_u16": lambda a: a & 0xFFFF, "cvt_i32_i16": lambda a: signed(a, 16),
    "cvt_f32_u32": from_float, "cvt_u32_f32": float_to_word, "rcp_f32": reciprocal,
    "mul_f32": float_product,
    "cmp_class_f16": lambda a, b: is_in_class(a, b, 16),
    "cmp_class_f32": lambda a, b: is_in_class(a, b, 32),
    "bitcmp0": lambda a, n: ~a >> n % 32 & 1, "bitcmp1": lambda a, n: a >> n % 32 & 1,
    "bitset0": lambda a, n: a & ~(1 << n), "bitset1": lambda a, n: a | 1 << n,
    "addk": lambda a, b: a + signed(b, 16), "mulk": lambda a, b: a * signed(b, 16),
    "addc": lambda a, b, c: a + b + c,
}
KEEPS_SCC = re.compile(r"s_(mov|mul|bfm|brev|clz|ctz|cselect|pack|bitset|bitreplicate)")


def operation_named(name: str) -> Operation | None:
    test = re.fullmatch(r"._cmp([xk]?)_(..)_([iu])(32|64)", name)
    if test:
        compare = comparison(test[2], test[3] == "i")
        if test[1] == "k" and test[3] == "i":
            return lambda a, b: compare(a, signed(b, 16) & ONES)
        return compare
    typed = name[2:].replace("cmpx", "cmp")
    bare = re.sub(r"(_saveexec|_wrexec)?(_[biu](16|32|64))+$", "", typed)
    return OPERATIONS.get(name) or OPERATIONS.get(typed) or OPERATIONS.get(bare)


def registers_in(operand: str) -> list[str]:
    span = re.fullmatch(r"([sv])\[(\d+):(\d+)\]", operand)
    if span:
        return [f"{span[1]}{i}" for i in range(int(span[2]), int(span[3]) + 1)]
    return [f"{operand}_lo", f"{operand}_hi"] if operand in ("vcc", "exec") else [operand]


def parse_instruction(text: str) -> Instruction:
    first, _, second = text.partition(" :: ")
    name, *words = first.replace(", ", " ").split()
    name = re.sub(r"_(e32|e64|e64_dpp|dpp)$|(?<=v)_dual", "", name)
    is_option = re.compile(r"\w\w+:|row_|glc|dlc|slc|clamp").match
    operands = [registers_in(word) for word in words if not is_option(word)]
    if first.startswith("v_dual_cndmask"):
        operands.append(["vcc_lo"])
    options = dict(word.partition(":")[::2] for word in words if is_option(word))
    return Instruction(name, operands, options, operation_named(name),
                       parse_instruction(second) if second else None)


def row_givers(options: dict[str, str]) -> list[int]:
    """Whose value each invocation of a row gets, or a negative number."""
    assert options["row_mask"] == options["bank_mask"] == "0xf"
    lanes = range(ROW_NLANES)
    if "row_shr" in options:
        return [lane - int(options["row_shr"]) for lane in lanes]
    if "quad_perm" in options:
        return [lane & ~3 | int(options["quad_perm"][1:-1].split(",")[lane % 4]) for lane in lanes]
    (flip,) = [flip for name, flip in (("row_half_mirror", 7), ("row_mirror", 15))
               if name in options]
    return [lane ^ flip for lane in lanes]


def constant_table(listings: dict[str, str]) -> list[int]:
    words = re.findall(r"\b[0-9a-f]{8}\b", listings["Assembly"].partition(TABLE_HEADING)[2])
    return [int(word, 16) for word in words]


class Program:
    def __init__(self, listings: dict[str, str]) -> None:
        self.instructions: list[Instruction] = []
        self.labels: dict[str, int] = {}
        for line in listings["Assembly"].partition(TABLE_HEADING)[0].splitlines():
            line = line.split(";")[0].strip()
            if repeat := re.fullmatch(r"\(then repeated (\d+) times\)", line):
                self.instructions += self.instructions[-1:] * int(repeat[1])
            elif line.endswith(":"):
                self.labels[line[:-1]] = len(self.instructions)
            elif line:
                self.instructions.append(parse_instruction(line))
        self.ninstructions = len(self.instructions)
        self.width = 32 if "max_subgroup_size: 32" in listings["NIR Shader(s)"] else 64

    def run(self, group: Workgroup) -> None:
        run_together(Wave(self, group, first) for first in range(0, group.ninvocations, self.width))


@lru_cache(maxsize=1024)
def bits_of(mask: int, width: int) -> Lanes:
    return [mask >> lane & 1 for lane in range(width)]


@lru_cache(maxsize=1024)
def lanes_in(mask: int) -> list[int]:
    return [lane for lane in range(mask.bit_length()) if mask >> lane & 1]


class Wave(Subgroup):
    def __init__(self, program: Program, group: Workgroup, first_invocation: int) -> None:
        super().__init__(group, program.width)
        self.program = program
        self.exec = ["exec_lo", "exec_hi"][:self.width // 32]
        self.set_scalar(self.exec, -1)
        self["v0"] = [first_invocation + lane for lane in range(self.width)]

        # The push constants that the shader reads come first, then the workgroup and the wave.
        wave = first_invocation // self.width
        sizes = wave << 20 | wave << 6 | group.ninvocations // self.width
        for i, word in enumerate([*group.push_constants.values(), 0, sizes]):
            self.set_scalar([f"s{i}"], word)

    def __missing__(self, operand: str) -> Lanes:
        if operand.endswith((".l", ".h")):
            return [extract(word, 16 * (operand[-1] == "h"), 16) for word in self[operand[:-2]]]
        if operand.startswith("neg("):
            return [word ^ 1 << 31 for word in self[operand[4:-1]]]
        if operand.startswith("-v"):
            return [word ^ 1 << 31 for word in self[operand[1:]]]
        value = (0 if operand[0].isalpha() else
                 from_float(float(operand)) if "." in operand else int(operand, 0))
        return self.setdefault(operand, [value & ONES] * self.width)

    def scalar(self, operand: list[str], nbits: int = 32) -> int:
        low = self[operand[0]][0]
        if len(operand) > 1:
            return low | self[operand[1]][0] << 32
        return signed(low) % (1 << nbits) if operand[0][0] == "-" else low

    def set_scalar(self, operand: list[str], value: int) -> None:
        for i, name in enumerate(operand):
            self[name] = [value >> 32 * i & ONES] * self.width
        if operand[0].startswith("exec"):
            self.active = lanes_in(self.scalar(self.exec))

    def set_mask(self, operand: list[str], bits: Lanes) -> None:
        self.set_scalar(operand, sum([1 << lane for lane in self.active if bits[lane] & 1]))

    def wide(self, operand: list[str]) -> Lanes:
        if len(operand) == 1:
            return self[operand[0]]
        return [low | high << 32 for low, high in zip(self[operand[0]], self[operand[1]])]

    def execute_scalar(self, step: Instruction) -> None:
        name, (target, *sources) = step.name, step.operands
        assert step.operation, step
        nbits = 64 if name.endswith("64") else 32
        if name.startswith(("s_cmp", "s_bitcmp")):
            target, sources = ["src_scc"], step.operands
        elif name.startswith(("s_bitset", "s_addk", "s_mulk")):
            sources = step.operands
        elif name.startswith(("s_cselect", "s_addc")):
            sources.append(["src_scc"])
        elif "exec" in name:
            sources.append(self.exec)
        values = [self.scalar(source, nbits) for source in sources]
        result = step.operation(*values)
        self.set_scalar(target, values[1] if "saveexec" in name else result)
        if "exec" in name:
            self.set_scalar(self.exec, result)
        if re.match(r"s_(add|sub|lshl._add)", name):
            self.set_scalar(["src_scc"], "_u32" in name and not 0 <= result <= ONES)
        elif name.startswith(("s_min", "s_max")):
            self.set_scalar(["src_scc"], result != values[1])
        elif not KEEPS_SCC.match(name):
            self.set_scalar(["src_scc"], result % (1 << nbits) != 0)

    def execute_vector(self, step: Instruction) -> None:
        name, operands = step.name, step.operands
        assert step.operation and ("clamp" not in step.options or "sub" in name), step
        if name.startswith("v_cmpx"):
            operands = [self.exec, *operands]
        target, *sources = operands
        carry = sources.pop(0) if "_co_" in name else None
        mask = sources.pop() if "cndmask" in name or "_ci_" in name else None
        values = [self.wide(source) for source in sources]
        if mask:
            values.append(bits_of(self.scalar(mask, self.width), self.width))
        active = self.active
        if "row_mask" in step.options:  # invocations with no giver sit out
            givers = row_givers(step.options) * (self.width // ROW_NLANES)
            values[0] = [0 if giver < 0 else values[0][lane - lane % ROW_NLANES + giver]
                         for lane, giver in enumerate(givers)]
            if "bound_ctrl" not in step.options:
                self.active = [lane for lane in active if givers[lane] >= 0]
        results = list(map(step.operation, *values))
        if "clamp" in step.options:
            results = [max(result, 0) for result in results]
        if step.partner:  # it reads before this one writes, and they have different targets
            self.execute_vector(step.partner)
        if name.startswith("v_cmp"):
            return self.set_mask(target, results)
        self.write(target[0], [result & ONES for result in results])
        if len(target) > 1:
            self.write(target[1], [result >> 32 & ONES for result in results])
        if carry:
            self.set_mask(carry, [result >> 32 for result in results])
        self.active = active

    def exchange(self, step: Instruction) -> None:
        name, (target, *sources) = step.name, step.operands
        values, lanes = self[sources[0][0]], range(self.width)
        if name == "v_readlane_b32":
            self.set_scalar(target, values[self.scalar(sources[1]) % self.width])
        elif name == "v_readfirstlane_b32":
            self.set_scalar(target, values[min(self.active, default=0)])
        elif name == "v_writelane_b32":
            lane, old = self.scalar(sources[1]) % self.width, self[target[0]]
            self[target[0]] = [*old[:lane], values[0], *old[lane + 1:]]
        elif name == "v_swap_b32":
            self.write(sources[0][0], self[target[0]])
            self.write(target[0], values)
        elif name == "v_permlanex16_b32":
            choices = self.scalar(sources[1] + sources[2])
            self.write(target[0], [values[(lane ^ 16) & ~15 | choices >> lane % 16 * 4 & 15]
                                   for lane in lanes])
        elif name == "v_permlane64_b32":
            self.write(target[0], values[32:] + values[:32])
        elif name.startswith("v_mbcnt"):
            first = 32 if "_hi_" in name else 0
            self.write(target[0], [(values[lane] & (1 << lane) - 1 >> first).bit_count() + addend
                                   for lane, addend in enumerate(self[sources[1][0]])])
        else:
            assert name == "ds_bpermute_b32", step  # it stays within a half of a wave of 64
            offset = int(step.options.get("offset", 0))
            givers = [lane & 32 | (at + offset) // 4 % 32 for lane, at in enumerate(values)]
            self.write(target[0], self.shuffle(self[sources[1][0]], givers))

    def access(self, step: Instruction) -> None:
        space, kind, *rest = step.name.replace("_atomic", "").split("_")
        if space == "s":
            target, base, extra = step.operands
            at = self.scalar(base) + self.scalar(extra) + int(step.options.get("offset", "0"), 0)
            for i, register in enumerate(target):
                self.set_scalar([register], self.group.memory[at + 4 * i])
            return
        if space == "buffer":
            target, offsets, *_ = step.operands
            first = int(step.options.get("offset", 0))
            self.write(target[0], self.compute(
                lambda at: self.group.table[(at + first & ONES) // 4], offsets))
            return
        address, *data = step.operands
        if kind == "load":
            address, data[0] = data[0], address
        origin = self.scalar(data.pop()) if space == "global" else 0
        parts = [(int(step.options.get("offset", 0)), [one for word in data for one in word])]
        if rest[0] == "2addr":
            registers, n = parts[0][1], len(parts[0][1]) // 2
            stride = 4 * n * (64 if "stride64" in rest else 1)
            parts = [(int(step.options.get(f"offset{i}", 0)) * stride, registers[i * n:][:n])
                     for i in range(2)]
        starts = self.wide(address)
        for offset, registers in parts:
            addresses = [(origin + start + offset) % (1 << (32 if space == "ds" else 64))
                         for start in starts]
            if kind == "load":
                self.load(space == "ds", addresses, registers)
            elif kind == "store":
                self.store(space == "ds", addresses, registers)
            else:
                self.store(space == "ds", addresses, registers, ATOMICS[kind])

    def is_taken(self, name: str) -> bool:
        condition = name.rpartition("_")[2]
        if condition == "branch":
            return True
        value = self.scalar(["src_scc"] if "scc" in condition else
                            self.exec if "exec" in condition else
                            registers_in("vcc")[:len(self.exec)])
        return (value != 0) == condition.endswith(("1", "nz"))

    def run(self) -> Iterator[None]:
        index = 0
        while True:
            step = self.program.instructions[index]
            name = step.name
            index += 1
            # A wave of 64 takes two turns at a vector instruction.
            self.group.tally["instructions"] += 1 if name[0] == "s" else self.width // 32
            if name.startswith(NO_EFFECT):
                continue
            if step.operation:
                (self.execute_scalar if name[0] == "s" else self.execute_vector)(step)
            elif "branch" in name:
                index = self.program.labels[step.operands[0][0]] if self.is_taken(name) else index
            elif name == "s_barrier":
                yield
            elif name == "s_endpgm":
                return
            elif name.startswith(("v_", "ds_bpermute")):
                self.exchange(step)
            else:
                self.access(step)
