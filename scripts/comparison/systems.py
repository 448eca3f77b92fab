"""The systems that can be compared, and whether this machine has them."""

import importlib.util
import os
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from . import UsageError
from .job import OURS, System
from .rivals import RIVALS

PLANNERS = ("native", "astar", "fd-lama", "fd-lama-sas")
PEERS = ("plan4past", "exp", "poly", "fond4ltlf", *RIVALS)
ABLATIONS = {
    "traces": [],
    "no-cache": ["--no-cache"],
    "no-feedback": ["--no-feedback"],
    "no-heuristic": ["--no-trace-heuristic"],
    "all-off": ["--no-cache", "--no-feedback", "--no-trace-heuristic"],
}
# `astar+no-cache` is the trace-guided loop alone, with A* and without the cache.
OUR_OPTIONS = {planner: ["--planner", planner] for planner in PLANNERS} | {
    f"{planner}+{ablation}": ["--planner", planner, "--strategy", "traces", *flags]
    for planner in PLANNERS
    for ablation, flags in ABLATIONS.items()
}
OUR_OPTIONS["anytime"] = ["--anytime"]
NAMES = (*OUR_OPTIONS, *PEERS)


class Absent(Exception):
    """The system cannot run here; the message says what it lacks."""


@dataclass(frozen=True)
class Locations:
    binary: Path
    exp: Path | None = None
    poly: Path | None = None
    fond4ltlf: Path | None = None
    pr2: Path | None = None
    enhsp: Path | None = None
    other: str | None = None


def locate(name: str, locations: Locations) -> System:
    if name in OUR_OPTIONS:
        if not is_executable(locations.binary):
            raise UsageError(
                f"no executable at {locations.binary}; run `cargo build --release` or give --binary"
            )
        return System(name, OURS, str(locations.binary.resolve()), OUR_OPTIONS[name])
    if name == "plan4past":
        program = Path(sys.executable).with_name("plan4past")
        if not is_executable(program):
            raise Absent("it is not installed in this Python environment")
        return System(name, name, str(program))
    compiler = str(locations.binary.resolve()) if name in RIVALS else None
    if name == "other":
        words = shlex.split(locations.other or "")
        if not words:
            raise Absent("--other was not given")
        if (found := shutil.which(words[0])) is None:
            raise UsageError(f"--other: there is no program {words[0]}")
        return System(name, name, os.path.abspath(found), words[1:], compiler)
    given, entry, tools = {
        "exp": (locations.exp, "convert.sh", ["swipl", "perl"]),
        "poly": (locations.poly, "launch_compilation.sh", ["swipl", "perl"]),
        "fond4ltlf": (locations.fond4ltlf, "", ["mona"]),
        "pr2": (locations.pr2, "", []),
        "enhsp": (locations.enhsp, "", ["java"]),
    }[name]
    if given is None:
        raise Absent(f"--{name} was not given")
    if not (given / entry).is_file():
        raise UsageError(f"--{name}: there is no file {given / entry}")
    for tool in tools:
        if shutil.which(tool) is None:
            raise Absent(f"it needs `{tool}`, which is not on PATH")
    return System(name, name, str(given.resolve()), [], compiler)


def is_executable(path: Path) -> bool:
    return path.is_file() and os.access(path, os.X_OK)


def fast_downward() -> Path:
    """The one driver script that serves our planners and the peers alike."""
    if given := os.environ.get("FAST_DOWNWARD"):
        if not Path(given).is_file():
            raise UsageError(f"FAST_DOWNWARD: there is no file {given}")
        return Path(given).resolve()
    package = importlib.util.find_spec("up_fast_downward")
    if package is None or package.origin is None:
        raise UsageError("Fast Downward is missing; use scripts/compare, or set FAST_DOWNWARD")
    return Path(package.origin).parent / "downward" / "fast-downward.py"
