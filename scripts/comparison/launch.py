"""Runs what an experiment still lacks, here or on Slurm."""

import os
import sys
import tempfile
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from lab.environments import LocalEnvironment

from benchmarks import generators

from . import UsageError, experiment, slurm, systems, tasks
from .folder import Folder, Record
from .job import System, Task
from .preset import Preset


def run_missing(folder: Folder, preset: Preset, args: Namespace, binary: Path) -> None:
    on_slurm = args.slurm is not None
    if on_slurm:
        slurm.check_usable(folder.path)
    if not 1 <= args.jobs <= (os.cpu_count() or 1):
        raise UsageError(f"--jobs must be between 1 and the {os.cpu_count()} cores of this machine")
    redo = _expand(args.redo, preset)
    names = list(dict.fromkeys(_expand(args.systems or preset.systems, preset) + redo))
    record, chosen = _choose_tasks(folder, preset, args.data)
    locations = systems.Locations(
        binary, args.exp, args.poly, args.fond4ltlf, args.pr2, args.enhsp, args.other
    )
    present = _find_systems(names, locations, folder, record)
    fast_downward = systems.fast_downward()
    folder.save(record)

    for system in present:
        path = folder.runs(system.name)
        if slurm.is_queued(path):
            if system.name in redo:
                raise UsageError(f"{system.name} is still in the Slurm queue; cancel it first")
            continue
        if system.name in redo:
            experiment.discard(path)
        if on_slurm:
            environment = slurm.Cluster(args.slurm, args.sbatch, record.limits, len(chosen))
            machine = f"Slurm, partition {args.slurm or 'default'}"
        else:
            environment = LocalEnvironment(processes=args.jobs)
            machine = f"{experiment.hardware()}, {args.jobs} at a time"
        lab = experiment.prepare(path, system, chosen, record.limits, fast_downward, environment)
        missing = experiment.reset_unfinished(path, args.redo_disturbed)
        print(f"{system.name}: {missing} of {len(chosen)} runs to do", file=sys.stderr)
        if missing:
            record.hardware[system.name] = machine
            folder.save(record)
            (slurm.submit if on_slurm else experiment.run_locally)(lab)
    slurm.wait(folder.runs(system.name) for system in present)


def _expand(names: list[str], preset: Preset) -> list[str]:
    ours = [name for name in preset.systems if name not in systems.PEERS]
    expanded = [each for name in names for each in (ours if name == "ours" else [name])]
    for name in expanded:
        if name not in systems.NAMES:
            raise UsageError(f"unknown system {name!r}; --help lists them")
    return expanded


def _choose_tasks(folder: Folder, preset: Preset, data: Path | None) -> tuple[Record, list[Task]]:
    published = tasks.discover(data) if data else []
    # A trial first: another seed must not overwrite the tasks of the runs that are there.
    with tempfile.TemporaryDirectory() as trial:
        ids = [t.id for t in tasks.select(published + _generate(Path(trial), preset), preset.tasks)]
    record = folder.join(Record(preset.name, ids, preset.seconds, preset.megabytes, preset.seed))
    available = {task.id: task for task in published + _generate(folder.generated, preset)}
    return replace(record, preset=preset.name), [available[task] for task in ids]


def _generate(folder: Path, preset: Preset) -> list[Task]:
    if not preset.generate:
        return []
    try:
        generators.write_suite(folder, preset.generate, preset.seed)
    except ValueError as error:
        raise UsageError(f"preset {preset.name}: {error}") from error
    return tasks.discover(folder)


def _find_systems(
    names: list[str], locations: systems.Locations, folder: Folder, record: Record
) -> list[System]:
    present = []
    for name in names:
        try:
            present.append(systems.locate(name, locations))
            record.absent.pop(name, None)
        except systems.Absent as reason:
            if name in folder.systems():
                print(f"{name}: its earlier runs stay as they are; {reason}", file=sys.stderr)
            else:
                print(f"{name} is absent: {reason}", file=sys.stderr)
                record.absent[name] = str(reason)
    return present
