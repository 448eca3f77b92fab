"""What one run is told: a task and a system. Imports little, since every run imports it."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from .files import read_json, write_json

OURS = "tide"


@dataclass(frozen=True)
class PastTask:
    """The task as Plan4Past takes it. With no problem of its own, the LTLf one serves."""

    domain: str
    problem: str | None
    goal: str
    goal_map: str | None


@dataclass(frozen=True)
class Task:
    suite: str
    group: str
    name: str
    domain: str
    problem: str
    past: PastTask | None
    # Tasks that differ in size alone share a family, and a scaling plot.
    family: str | None = None
    size: int | None = None

    @property
    def id(self) -> str:
        return f"{self.suite}/{self.group}/{self.name}"

    @staticmethod
    def from_json(value: dict[str, Any]) -> "Task":
        return Task(**{**value, "past": value["past"] and PastTask(**value["past"])})


@dataclass(frozen=True)
class System:
    name: str
    kind: str  # `OURS`, or the name of a peer
    program: str  # an executable, a Java archive, or the folder of Exp or Poly
    options: list[str] = field(default_factory=list)
    compiler: str | None = None  # our program, for a peer that reads no temporal goal


@dataclass(frozen=True)
class Limits:
    seconds: float
    megabytes: int


@dataclass(frozen=True)
class Job:
    task: Task
    system: System
    limits: Limits
    fast_downward: str

    def write(self, path: Path) -> None:
        write_json(path, asdict(self))

    @staticmethod
    def read(path: Path) -> "Job":
        value = read_json(path)
        return Job(
            Task.from_json(value["task"]),
            System(**value["system"]),
            Limits(**value["limits"]),
            value["fast_downward"],
        )
