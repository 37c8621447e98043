#!/usr/bin/env python3
"""count.py IN.spv OUT.spv: make a build of decode.comp count what it does, for profile.c.

An instruction counts once each time that a subgroup runs it, however many invocations take part.
"""
import subprocess
import sys
from typing import Iterator, Optional

SUBGROUP, SHARED, BUFFER, LOOP = range(4)
STORAGE_CLASSES = {"Workgroup": SHARED, "StorageBuffer": BUFFER}

DECORATIONS = """
OpDecorate %Counts ArrayStride 4
OpMemberDecorate %Counters 0 Offset 0
OpDecorate %Counters Block
OpDecorate %counters DescriptorSet 0
OpDecorate %counters Binding 3
"""
DECLARATIONS = """
%n0 = OpConstant %uint 0
%n1 = OpConstant %uint 1
%n2 = OpConstant %uint 2
%n3 = OpConstant %uint 3
%Counts = OpTypeRuntimeArray %uint
%Counters = OpTypeStruct %Counts
%CountersPointer = OpTypePointer StorageBuffer %Counters
%CountPointer = OpTypePointer StorageBuffer %uint
%counters = OpVariable %CountersPointer StorageBuffer
"""
# As scopes, 1 is the device and 3 the subgroup.
INCREMENT = """
%elected{at} = OpGroupNonUniformElect %bool %n3
%amount{at} = OpSelect %uint %elected{at} %n1 %n0
%counter{at} = OpAccessChain %CountPointer %counters %n0 %n{counter}
%before{at} = OpAtomicIAdd %uint %counter{at} %n1 %n0 %amount{at}
"""


def counter_for(words: list[str], pointers: dict[str, int]) -> Optional[int]:
    """`words` is an instruction without its result's name and type."""
    if words[0].startswith("OpGroupNonUniform"):
        return SUBGROUP
    if words[0] in ("OpLoad", "OpStore") or words[0].startswith("OpAtomic"):
        return pointers.get(words[1])
    return LOOP if words[0] == "OpLoopMerge" and words[3] != "Unroll" else None


def instrument(lines: list[str]) -> Iterator[str]:
    pointers: dict[str, int] = {}  # types and values that lead to memory
    additions = {"OpTypeVoid": DECORATIONS, "OpFunction": DECLARATIONS}
    for at, line in enumerate(lines):
        words = line.split()
        if words[1:2] == ["="]:
            name, _, operation, *operands = words
            if operation == "OpTypePointer" and operands[0] in STORAGE_CLASSES:
                pointers[name] = STORAGE_CLASSES[operands[0]]
            elif operands and operands[0] in pointers:
                pointers[name] = pointers[operands[0]]
            words = [operation, *operands[1:]]
        yield additions.pop(words[0], "")
        counter = counter_for(words, pointers)
        if counter is not None:
            yield INCREMENT.format(at=at, counter=counter)
        yield line + "\n"


def main() -> None:
    source, target = sys.argv[1:]
    text = subprocess.check_output(["spirv-dis", "--no-header", source], text=True)
    subprocess.run(["spirv-as", "--target-env", "vulkan1.1", "-o", target, "-"], check=True,
                   input="".join(instrument(text.splitlines())), text=True)


if __name__ == "__main__":
    main()
