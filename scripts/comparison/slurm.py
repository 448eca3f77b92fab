"""Submits an experiment as a Slurm job array, through Lab, and waits for it."""

import getpass
import math
import re
import shutil
import subprocess
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lab.environments import SlurmEnvironment
from lab.experiment import Experiment

from . import UsageError
from .files import read_log, write_text
from .job import Limits

JOB_ID = "slurm-job-id"
POLL_SECONDS = 5


class Cluster(SlurmEnvironment):  # type: ignore[misc]
    """Any Slurm cluster: what is not given is left to its defaults."""

    MAX_TASKS = 1000  # Slurm's default MaxArraySize is 1001.

    def __init__(self, partition: str, options: list[str], limits: Limits, runs: int) -> None:
        minutes = math.ceil(runs / self.MAX_TASKS) * (limits.seconds + 10) / 60
        super().__init__(
            partition=partition or None,
            time_limit_per_task=str(math.ceil(minutes) + 1),
            # Room for Lab and the runner, so that our limit is met before Slurm's.
            memory_per_cpu=f"{limits.megabytes + 256}M",
            extra_options="\n".join(f"#SBATCH {option}" for option in options),
        )

    def _get_job_params(self, step: Any, is_last: bool) -> dict[str, Any]:
        # Relative to the job's folder, since Lab does not quote them.
        logs = {"logfile": "slurm.log", "errfile": "slurm.err"}
        return {**super()._get_job_params(step, is_last), **logs}

    def _get_job_header(self, step: Any, is_last: bool) -> str:
        header = super()._get_job_header(step, is_last)
        return re.sub(r"(?m)^#SBATCH --[\w-]+=(None)?\n", "", header)

    def _submit_job(self, job_file: Path, dependency: str | None = None) -> str:
        job_id = str(super()._submit_job(job_file, dependency))
        write_text(Path(self.exp.path, JOB_ID), job_id)
        return job_id


def check_usable(folder: Path) -> None:
    for tool in ("sbatch", "squeue"):
        if shutil.which(tool) is None:
            raise UsageError(f"--slurm needs `{tool}`, which is not on PATH")
    # Lab writes the path into a shell script, between double quotes.
    if re.search(r'["$`\\\n]', str(folder)):
        raise UsageError(f'with --slurm, the path {folder} may hold none of " $ ` \\')


def submit(experiment: Experiment) -> None:
    shutil.rmtree(f"{experiment.path}-grid-steps", ignore_errors=True)
    experiment.add_step("start", experiment.start_runs)
    try:
        experiment.environment.run_steps(experiment.steps)
    except subprocess.CalledProcessError as error:
        raise UsageError("sbatch refused the job; see its message above") from error


def is_queued(folder: Path) -> bool:
    """Whether the job last submitted for this experiment is still waiting or running."""
    job_id = read_log(folder / JOB_ID)
    if not job_id or shutil.which("squeue") is None:
        return False
    command = ["squeue", "--noheader", "--format=%F", "--user", getpass.getuser()]
    queue = subprocess.run(command, capture_output=True, text=True, check=False)
    if queue.returncode != 0:
        raise UsageError(f"squeue failed: {queue.stderr.strip()}; the same command resumes")
    return job_id in queue.stdout.split()


def wait(folders: Iterable[Path]) -> None:
    for folder in folders:
        while is_queued(folder):
            time.sleep(POLL_SECONDS)
        (folder / JOB_ID).unlink(missing_ok=True)
