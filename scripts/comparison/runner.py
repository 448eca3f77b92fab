"""One run: the command that Lab starts in a run folder, under its time and memory limits.

It reads `job.json`, and leaves a log for each stage, `stages.json` with their measurements,
`clocks.json` for the whole run and, if there is a plan, `plan` in the names of the original task.
For a policy of ours that file is the JSON result; for a peer's, which is not read, it is empty.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from . import orphans, pddl, rivals
from .files import read_log, write_json, write_text
from .job import OURS, Job
from .peers import COMPILED_DOMAIN, COMPILED_PROBLEM, COMPILERS

GNU_TIME = Path("/usr/bin/time")
# An anytime run uses all the time that it is given, and has to end within the limit.
ANYTIME_SHARE = 0.9


class Stages:
    """Runs programs one after another, and records wall time and peak memory of each."""

    def __init__(self, folder: Path, scratch: Path) -> None:
        self.folder, self.scratch = folder, scratch
        self.finished: dict[str, dict[str, Any]] = {}

    def run(self, name: str, command: list[str], environment: dict[str, str]) -> bool:
        # Linux counts the memory of this interpreter into the peak of its child. GNU time is a
        # much smaller parent.
        peak_file = self.scratch / f"{name}.peak"
        if sys.platform == "linux" and GNU_TIME.exists():
            command = [str(GNU_TIME), "-q", "-f", "%M", "-o", str(peak_file), *command]
        with (
            open(self.folder / f"{name}.log", "wb") as log,
            open(self.folder / f"{name}.err", "wb") as err,
        ):
            start = time.perf_counter()
            child = subprocess.Popen(
                command,
                cwd=self.scratch,
                env=os.environ | environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=err,
            )
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        peak = read_log(peak_file).strip()
        self.finished[name] = {
            "exit_code": child.returncode,
            "seconds": seconds,
            "kilobytes": int(peak) if peak.isdigit() else usage.ru_maxrss,
        }
        write_json(self.folder / "stages.json", self.finished)
        return child.returncode == 0


def run_ours(job: Job, stages: Stages) -> list[str] | None:
    seconds = job.limits.seconds * (ANYTIME_SHARE if "--anytime" in job.system.options else 1)
    limits = ["--time-limit", f"{seconds:g}", "--memory-limit", str(job.limits.megabytes)]
    command = [job.system.program, *job.system.options, *limits, "--json"]
    environment = {"FAST_DOWNWARD": job.fast_downward}
    if not stages.run("tide", [*command, job.task.domain, job.task.problem], environment):
        return None
    output = read_log(stages.folder / "tide.log")
    steps = json.loads(output)["plan"]
    return [output.strip()] if steps is None else list(steps)


def run_rival(job: Job, stages: Stages) -> list[str] | None:
    system, files = job.system, ["domain.pddl", "problem.pddl"]
    if rivals.needs_compiling(system, job.task):
        inputs = [job.task.domain, job.task.problem, "--out", ".", "--no-derived-predicates"]
        if not stages.run("compile", [str(system.compiler), "compile", *inputs], {}):
            return None
    else:
        for source, name in zip((job.task.domain, job.task.problem), files, strict=True):
            shutil.copyfile(source, stages.scratch / name)
    # PR2's script calls `python`, and each further arena of Java's counts against the limit.
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {"PATH": path, "MALLOC_ARENA_MAX": "2"}
    for number, command in enumerate(rivals.commands(system, *files), 1):
        command = [word.replace("{heap}", str(job.limits.megabytes // 2)) for word in command]
        stages.run(f"search{number}", command, environment)
        output = read_log(stages.folder / f"search{number}.log")
        if system.kind == "pr2":
            # The search says it on standard error, which the script may copy to the output.
            said = f"{output}\n{read_log(stages.folder / f'search{number}.err')}"
            return [] if rivals.POLICY_FOUND in said.splitlines() else None
        if plan := rivals.printed_plan(output):
            return plan
    return None


def run_peer(job: Job, stages: Stages) -> list[str] | None:
    scratch = stages.scratch
    compilation = COMPILERS[job.system.kind](Path(job.system.program), job.task, scratch)
    domain, problem = scratch / COMPILED_DOMAIN, scratch / COMPILED_PROBLEM
    # The scripts of Exp and Poly exit with 0 even where they wrote nothing.
    stages.run("compile", compilation.command, compilation.environment)
    if not (read_log(domain) and read_log(problem)):
        return None
    texts = pddl.objects_to_constants(read_log(domain), read_log(problem))
    write_text(domain, texts[0])
    write_text(problem, texts[1])
    driver = [sys.executable, job.fast_downward, "--alias", "lama-first"]
    if not stages.run("downward", [*driver, COMPILED_DOMAIN, COMPILED_PROBLEM], {}):
        return None
    plan = read_log(scratch / "sas_plan")
    return pddl.original_steps(plan, read_log(Path(job.task.domain)), compilation.original_names)


def main() -> None:
    folder = Path.cwd()
    job = Job.read(folder / "job.json")
    os.environ.pop("PYTHONPATH", None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(128 + signal.SIGTERM))
    orphans.stop_with_parent()
    orphans.adopt()
    # Not in the run folder: that may be on a network disk, and the peers trip over odd paths.
    scratch = Path(tempfile.mkdtemp(prefix="tide-compare-"))
    start, cpu_before = time.perf_counter(), sum(os.times()[:4])
    try:
        solve = run_rival if job.system.kind in rivals.RIVALS else run_peer
        solve = run_ours if job.system.kind == OURS else solve
        plan = solve(job, Stages(folder, scratch))
        if plan is not None:
            write_text(folder / "plan", "".join(f"{step}\n" for step in plan))
    finally:
        wall = time.perf_counter() - start
        orphans.kill_all()
        cpu = sum(os.times()[:4]) - cpu_before
        write_json(folder / "clocks.json", {"wall": wall, "cpu": cpu})
        shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main()
