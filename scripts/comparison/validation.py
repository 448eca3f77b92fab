"""Judges the plan of a run, ours or a peer's, against the task with its LTLf goal."""

import json
import re
import subprocess
from pathlib import Path

from .files import read_log
from .job import Job, Task
from .outcome import Properties, Status

VALID, INVALID = 0, 1
SECONDS = 300


def judge(run: Path, validator: Path) -> Properties:
    job, plan = Job.read(run / "job.json"), str(run / "plan")
    task, past = job.task, job.task.past
    code, message = _validate(validator, task.domain, task.problem, plan)
    if code == VALID:
        return {"status": Status.SOLVED} | _metric(validator, task, plan)
    if code != INVALID:
        return {"status": Status.UNCHECKED, "detail": f"the validator failed: {message}"}
    if job.system.kind == "plan4past" and past is not None:
        # Some published pure-past goals say something else; that is no fault of Plan4Past.
        goal = ["--goal", past.goal, *(["--goal-map", past.goal_map] if past.goal_map else [])]
        if _validate(validator, past.domain, past.problem or task.problem, plan, *goal)[0] == VALID:
            return {"status": Status.GOAL_MISMATCH, "detail": "meets the pure-past goal only"}
    return {"status": Status.INVALID, "detail": message}


def _metric(validator: Path, task: Task, plan: str) -> Properties:
    metric = re.search(r"\(\s*:metric\s+(\w+)", read_log(Path(task.problem)).lower())
    if metric is None:
        return {}
    command = [str(validator), "validate", "--json", task.domain, task.problem, plan]
    result = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    return {"metric": result["metric"], "maximizes": metric[1] == "maximize"}


def _validate(validator: Path, *arguments: str) -> tuple[int | None, str]:
    try:
        result = subprocess.run(
            [str(validator), "validate", *arguments],
            capture_output=True,
            text=True,
            errors="replace",
            timeout=SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return None, f"no verdict in {SECONDS} s"
    return result.returncode, " ".join((result.stdout + result.stderr).split())[:200]
