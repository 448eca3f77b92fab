"""Has Lab parse and gather the runs of all systems, with every plan validated on the way."""

import shutil
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from lab.experiment import Experiment
from lab.fetcher import Fetcher
from lab.parser import Parser

from . import UsageError, outcome, validation
from .files import read_json
from .folder import Folder, Record
from .outcome import Properties, Status
from .systems import PEERS


@dataclass(frozen=True)
class Results:
    record: Record
    runs: dict[str, dict[str, Properties]]  # by system, then by task

    @property
    def ours(self) -> list[str]:
        return [system for system in self.runs if system not in PEERS]

    @property
    def peers(self) -> list[str]:
        return [system for system in self.runs if system in PEERS]

    def solved(self, system: str) -> dict[str, Properties]:
        runs = self.runs[system].items()
        return {task: run for task, run in runs if run["status"] == Status.SOLVED}

    def solved_by_all(self, systems: Iterable[str]) -> list[str]:
        solved = [self.solved(system) for system in systems]
        return [task for task in self.record.tasks if all(task in runs for runs in solved)]

    def every_run(self) -> list[Properties]:
        return [run for runs in self.runs.values() for run in runs.values()]


def geometric_mean(values: Iterable[float | None]) -> float | None:
    """Of the known values, without the zeros of an empty plan or a coarse clock."""
    positive = [value for value in values if value]
    return statistics.geometric_mean(positive) if positive else None


def collect(folder: Folder, validator: Path | None) -> Results:
    def parse_run(_: str, properties: Properties) -> None:
        run = Path.cwd()
        properties.update(outcome.parse(run))
        if validator and properties["status"] == Status.UNCHECKED:
            properties.update(validation.judge(run, validator))
        properties["coverage"] = int(properties["status"] == Status.SOLVED)

    record, systems = folder.record(), folder.systems()
    if not systems:
        raise UsageError(f"no system has run in {folder.path}")
    parser = Parser()
    parser.add_function(parse_run, file="job.json")
    shutil.rmtree(folder.evaluation, ignore_errors=True)
    for system in systems:
        experiment = Experiment(path=str(folder.runs(system)))
        experiment.add_parser(parser)
        experiment.parse()
        Fetcher()(experiment.path, folder.evaluation, merge=True, filter=_explained)
    fetched = read_json(folder.evaluation / "properties").values()
    runs = {(run["algorithm"], run["task"]): run for run in fetched}
    return Results(record, {s: {task: runs[s, task] for task in record.tasks} for s in systems})


def _explained(run: Properties) -> Properties:
    """`status` and `detail` account for every failure, and Lab would not escape these logs."""
    run.pop("unexplained_errors", None)
    return run
