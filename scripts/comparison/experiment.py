"""One Lab experiment for each system, so that systems are added and repeated independently."""

import hashlib
import os
import platform
import re
import shutil
import sys
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from lab.experiment import Experiment

from . import UsageError
from .files import read_json, read_log, write_json
from .job import OURS, Job, Limits, System, Task

# Written last when an experiment is built, so it also says that the build was finished.
DEFINITION = "definition.json"
RUN_FILES = {"run", "static-properties", "job.json"}
# The clock of the systems runs only while they do; Lab's also counts the runner around them.
GRACE_SECONDS = 0.9


def prepare(
    folder: Path,
    system: System,
    tasks: Sequence[Task],
    limits: Limits,
    fast_downward: Path,
    environment: Any,
) -> Experiment:
    """Builds the experiment, unless `folder` already holds this very one."""
    experiment = Experiment(path=str(folder), environment=environment)
    definition = {"options": system.options, "fingerprint": _fingerprint(system)}
    if system.kind == OURS:
        # A copy, so that a rebuild during the experiment does not change what is measured.
        experiment.add_resource("", system.program, "tide-orchestrate")
        system = replace(system, program=str(folder.resolve() / "tide-orchestrate"))
    jobs = [Job(task, system, limits, str(fast_downward)) for task in tasks]
    for job in jobs:
        _add_run(experiment, job)
    if (folder / DEFINITION).exists():
        if read_json(folder / DEFINITION) != definition:
            raise UsageError(
                f"the binary has changed since the runs in {folder}; `--redo {system.name}` or "
                "`--redo ours` repeats them, and --report-only keeps them"
            )
        return experiment
    discard(folder)
    experiment.build()
    for job, run in zip(jobs, experiment.runs, strict=True):
        job.write(Path(run.path, "job.json"))
    write_json(folder / DEFINITION, definition)
    return experiment


def discard(folder: Path) -> None:
    if folder.exists():
        (folder / DEFINITION).unlink(missing_ok=True)
        shutil.rmtree(folder)


def run_folders(folder: Path) -> list[Path]:
    return sorted(folder.glob("runs-*-*/*"))


def is_finished(run: Path) -> bool:
    return "solve exit code" in read_log(run / "driver.log")


def is_disturbed(run: Path) -> bool:
    """Whether the run spent much of its wall time waiting, as for a core that was in use."""
    if not (run / "clocks.json").exists():
        # On a stalled machine, the time can be up before the first stage starts.
        logs = {log.stem for log in run.glob("*.log")}
        return logs <= {"driver", "run"} and "exceeded" in read_log(run / "driver.log")
    clocks = read_json(run / "clocks.json")
    return bool(clocks["cpu"] < 0.85 * clocks["wall"] - 0.05)


def reset_unfinished(folder: Path, disturbed_too: bool = False) -> int:
    """Lab skips every run that was started, so the interrupted ones must lose their logs."""
    unfinished = [
        run
        for run in run_folders(folder)
        if not is_finished(run) or (disturbed_too and is_disturbed(run))
    ]
    for run in unfinished:
        for file in run.iterdir():
            if file.name not in RUN_FILES:
                file.unlink()
    return len(unfinished)


def run_locally(experiment: Experiment) -> None:
    # Written anew, since a resumed experiment may have another number of processes.
    experiment.new_files.clear()
    experiment.environment.write_main_script()
    for name, script, _ in experiment.new_files:
        Path(experiment.path, name).write_text(script, encoding="utf-8")
    experiment.start_runs()


def hardware() -> str:
    model = re.search(r"model name\s*: (.*)", read_log(Path("/proc/cpuinfo")))
    gibibytes = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    processor = model[1] if model else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {gibibytes:.0f} GiB, {platform.system()}"


def _add_run(experiment: Experiment, job: Job) -> None:
    run = experiment.add_run()
    scripts = Path(__file__).resolve().parents[1]
    command = ["env", f"PYTHONPATH={scripts}", sys.executable, "-m", "comparison.runner"]
    run.add_command(
        "solve",
        # Lab reads braces as names of resources.
        [word.replace("{", "{{").replace("}", "}}") for word in command],
        wall_time_limit=job.limits.seconds + GRACE_SECONDS,
        memory_limit=job.limits.megabytes,
    )
    task = job.task
    properties = {
        "id": [job.system.name, task.id],
        "algorithm": job.system.name,
        "task": task.id,
        "suite": task.suite,
        "domain": f"{task.suite}-{task.group}",
        "problem": task.name,
        "family": task.family,
        "size": task.size,
        "limits": asdict(job.limits),
    }
    for name, value in properties.items():
        run.set_property(name, value)


def _fingerprint(system: System) -> str | None:
    """Keeps the runs of two builds of our planner out of one column."""
    if system.kind != OURS:
        return None
    return hashlib.sha256(Path(system.program).read_bytes()).hexdigest()
