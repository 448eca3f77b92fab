"""The folder of an experiment, and the record that keeps all of its runs comparable."""

import fcntl
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import UsageError, systems
from .experiment import DEFINITION
from .files import read_json, write_json
from .job import Limits


@dataclass
class Record:
    preset: str
    tasks: list[str]
    seconds: float
    megabytes: int
    seed: int
    # By system: where it ran, and why it did not.
    hardware: dict[str, str] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)

    @property
    def limits(self) -> Limits:
        return Limits(self.seconds, self.megabytes)


@dataclass(frozen=True)
class Folder:
    path: Path

    @property
    def generated(self) -> Path:
        return self.path / "tasks"

    @property
    def evaluation(self) -> Path:
        """Lab's `properties` of all systems, for any further Lab report."""
        return self.path / "runs-eval"

    def runs(self, system: str) -> Path:
        return self.path / "runs" / system

    def systems(self) -> Sequence[str]:
        return [name for name in systems.NAMES if (self.runs(name) / DEFINITION).exists()]

    def has_record(self) -> bool:
        return (self.path / "experiment.json").exists()

    def record(self) -> Record:
        if not self.has_record():
            raise UsageError(f"{self.path} holds no experiment")
        return Record(**read_json(self.path / "experiment.json"))

    def save(self, record: Record) -> None:
        write_json(self.path / "experiment.json", asdict(record))

    def join(self, wanted: Record) -> Record:
        """The record to go on with. Runs of other tasks or limits must not share a table."""
        if not self.has_record() or not self.systems():
            return wanted
        record = self.record()
        for name in ("tasks", "seconds", "megabytes", "seed"):
            if getattr(record, name) != getattr(wanted, name):
                raise UsageError(
                    f"the experiment in {self.path} differs in its {name}; choose another --out"
                )
        return record

    @contextmanager
    def locked(self) -> Iterator[None]:
        """A second command would take the runs under way for interrupted ones."""
        self.path.mkdir(parents=True, exist_ok=True)
        with open(self.path / ".lock", "w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise UsageError(f"another comparison is at work in {self.path}") from None
            yield
