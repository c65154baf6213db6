"""The CPUs that kernels are compiled for, and which of them this machine can stand in for."""

import functools
import os
import sys
from collections.abc import Iterable
from typing import NamedTuple

from seeddesign.errors import SureseedError


class CpuNameError(SureseedError, ValueError):
    """No target that can be compiled for has this name."""


class Target(NamedTuple):
    architecture: str
    cpu: str  # LLVM's name
    features: str = ""  # where they are not those of the name


PORTABLE = {
    "x86-64-v4": Target("x86_64", "x86-64-v4"),
    "x86-64-v3": Target("x86_64", "x86-64-v3"),
    "x86-64-v2": Target("x86_64", "x86-64-v2"),
    "aarch64": Target("aarch64", "generic"),
}
# What each level of the x86-64 ABI adds to the one before.
LEVELS = {
    "x86-64-v2": "cx16 sahf popcnt sse3 sse4.1 sse4.2 ssse3",
    "x86-64-v3": "avx avx2 bmi bmi2 f16c fma lzcnt movbe xsave",
    "x86-64-v4": "avx512f avx512bw avx512cd avx512dq avx512vl",
}
ALIASES = {"v2": "x86-64-v2", "v3": "x86-64-v3", "v4": "x86-64-v4", "arm": "aarch64", "arm64": "aarch64"}


@functools.cache
def host() -> Target:
    import llvmlite.binding as llvm

    architecture = llvm.get_process_triple().partition("-")[0].replace("arm64", "aarch64")
    if cpu := os.environ.get("NUMBA_CPU_NAME"):
        return Target(architecture, cpu, os.environ.get("NUMBA_CPU_FEATURES", ""))
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # the system does not say
        features = ""
    return Target(architecture, llvm.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features))


@functools.cache
def runnable_on(machine: Target) -> list[Target]:
    """Best first."""
    if machine.architecture == "aarch64":
        return [machine, PORTABLE["aarch64"]]
    levels: list[Target] = []
    for name, features in LEVELS.items():
        if not {f"+{feature}" for feature in features.split()} <= set(machine.features.split(",")):
            break
        levels.insert(0, PORTABLE[name])
    return [machine, *levels]


def targets_named(names: Iterable[str]) -> dict[str, Target]:
    """`native` is this CPU, and `portable` every portable target of its architecture."""
    targets: dict[str, Target] = {}
    for given in names:
        name = given.strip().lower().replace("_", "-")
        name = ALIASES.get(name, name)
        family = {key: each for key, each in PORTABLE.items() if each.architecture == host().architecture}
        if name == "native":
            targets[f"this CPU ({host().cpu})"] = host()
        elif name == "portable" and family:
            targets |= family
        elif name not in PORTABLE:
            raise CpuNameError(f"unknown CPU {given!r}; choose from native, portable, {', '.join(PORTABLE)}")
        elif name not in family and sys.platform != "linux":
            raise CpuNameError(f"{name} is another architecture, which only Linux can compile for")
        else:
            targets[name] = PORTABLE[name]
    return targets
