"""Experiment definitions: the TOML files in benchmarks/experiments, or the user's own."""

import math
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from . import UsageError

ROOT = Path(__file__).resolve().parents[2]
FOLDER = ROOT / "benchmarks" / "experiments"


@dataclass(frozen=True)
class Preset:
    name: str
    systems: list[str]
    tasks: list[str]
    seconds: float
    megabytes: int
    seed: int = 1
    generate: dict[str, list[int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        checks = {
            "systems must be a list of names": _is_list_of(str, self.systems),
            "tasks must be a list of patterns": _is_list_of(str, self.tasks),
            "the time limit must be a positive number": isinstance(self.seconds, int | float)
            and 0 < self.seconds < math.inf,
            # Below this, the Python interpreter that runs a system cannot start.
            "the memory limit must be 64 megabytes or more": isinstance(self.megabytes, int)
            and self.megabytes >= 64,
            "generate must give a list of sizes for each family": isinstance(self.generate, dict)
            and all(_is_list_of(int, sizes) for sizes in self.generate.values()),
        }
        for rule, holds in checks.items():
            if not holds:
                raise UsageError(f"preset {self.name}: {rule}")


def built_in() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.toml"))


def load(name: str) -> Preset:
    path = FOLDER / f"{name}.toml" if name in built_in() else Path(name)
    if not path.is_file():
        raise UsageError(f"{name!r} is neither a file nor one of {', '.join(built_in())}")
    try:
        return Preset(name=path.stem, **tomllib.loads(path.read_text(encoding="utf-8")))
    except (ValueError, TypeError) as error:
        raise UsageError(f"{path}: {error}") from error


def _is_list_of(kind: type, value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, kind) for v in value)
