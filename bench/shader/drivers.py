"""Real drivers for GPUs that are not there: Debian sid's Mesa, on its stand-ins for the kernel."""
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

# VkQueueFlagBits and VkMemoryPropertyFlagBits.
GRAPHICS, COMPUTE = 1, 2
LOCAL, VISIBLE, CACHED = 1, 2, 8
MEMORY_WORDS = {LOCAL: "local", VISIBLE: "visible", CACHED: "cached"}


@dataclass(frozen=True)
class Driver:
    name: str
    shim: str
    manifest: str
    chip: str  # a variable of the environment

    # The driver's names for its statistics.
    instructions: str
    registers: str
    occupancy: str
    spills: tuple[str, ...]  # to memory


RADV_NAMES = ("Instructions", "Pre-Sched VGPRs", "Subgroups per SIMD", ("Scratch size",))
NVK = Driver("NVK, RTX 40", "nouveau", "nouveau", "NOUVEAU_CHIPSET=192", "Instruction count",
             "Number of GPRs", "Max warps/SM", ("Spills to memory", "SLM size"))
RADV = Driver("RADV, RX 7900", "amdgpu", "radeon", "AMDGPU_GPU_ID=navi31", *RADV_NAMES)
DRIVERS = [
    NVK,
    RADV,
    Driver("RADV, Steam Deck", "amdgpu", "radeon", "AMDGPU_GPU_ID=vangogh", *RADV_NAMES),
    Driver("Turnip, Adreno 740", "freedreno", "freedreno", "FD_GPU_ID=740",
           "Instruction Count", "Registers used", "Max Waves Per Core", ("STP Count",)),
    Driver("Honeykrisp, M1", "asahi", "asahi", "",
           "Instructions", "GPRs", "Threads", ("Spills", "Scratch")),
]


@dataclass
class Answer:
    facts: dict[str, str]
    listings: dict[str, str]

    def __getitem__(self, name: str) -> int:
        return int(self.facts[name])


@dataclass
class Sid:
    root: Path
    ask_driver: Path

    def ask(self, driver: Driver, *arguments: str) -> Answer:
        """Runs our program with sid's C library and loader, which needs no root."""
        libraries = self.root / "usr/lib/x86_64-linux-gnu"
        manifest = self.root / f"usr/share/vulkan/icd.d/{driver.manifest}_icd.json"
        command = ["env", *driver.chip.split(), f"VK_DRIVER_FILES={manifest}",
                   "VK_LOADER_LAYERS_DISABLE=~all~", "MESA_SHADER_CACHE_DISABLE=true",
                   f"{libraries}/ld-linux-x86-64.so.2", "--library-path", str(libraries),
                   "--preload", f"{libraries}/lib{driver.shim}_noop_drm_shim.so",
                   str(self.ask_driver), *arguments]
        facts, *rest = re.split(r"^== (.*)\n", subprocess.check_output(command, text=True),
                                flags=re.MULTILINE)
        return Answer(dict(line.partition(": ")[::2] for line in facts.splitlines()),
                      dict(zip(rest[::2], rest[1::2])))


def memory_words(flags: int) -> str:
    return "+".join(word for flag, word in MEMORY_WORDS.items() if flags & flag)


def poor_choices(host: Answer) -> list[str]:
    """Holds what the host chose to what the driver offers."""
    queues = [int(flags) for flags in host.facts["queues"].split()]
    types = [int(flags) for flags in host.facts["memory types"].split()]
    has_own_queue = any(flags & (GRAPHICS | COMPUTE) == COMPUTE for flags in queues)
    is_discrete = bool(host["discrete"])
    rules = {
        "the width is the least subgroup": host["width"] == host["least subgroup"],
        "the queue computes, and without graphics if one does":
            host["queue"] & (GRAPHICS | COMPUTE) == COMPUTE | (0 if has_own_queue else GRAPHICS),
        "only a discrete GPU has its bytes copied": host["staged"] == is_discrete,
        "a discrete GPU works in its own memory, outside the host's window":
            not is_discrete or host["input memory"] == host["output memory"] == LOCAL,
        "the host reads cached memory, if there is any":
            bool(host["read-back memory"] & CACHED) == any(flags & CACHED for flags in types),
        "a batch has 1,024 to 4,096 tiles on a discrete GPU, and else 256":
            1024 <= host["batch"] <= 4096 if is_discrete else host["batch"] == 256,
        "a batch's output is at most a sixteenth of the heap":
            host["batch"] * 65536 * 16 <= host["heap"],
    }
    return [rule for rule, holds in rules.items() if not holds]
