"""Reads from the files of one run how it ended, and what it took."""

import json
import re
from enum import StrEnum
from pathlib import Path
from typing import Any

from .experiment import is_disturbed, is_finished
from .files import read_json, read_log
from .job import OURS, Job
from .rivals import RIVALS

Properties = dict[str, Any]


class Status(StrEnum):
    SOLVED = "solved"
    INVALID = "invalid"
    GOAL_MISMATCH = "goal-mismatch"  # valid for the pure-past goal, not for the LTLf one
    UNCHECKED = "unchecked"  # a plan that no validator has judged
    UNSOLVABLE = "unsolvable"  # as the system claims
    GAVE_UP = "gave-up"
    TIMEOUT = "timeout"
    OUT_OF_MEMORY = "out-of-memory"
    ERROR = "error"
    NOT_RUN = "not-run"


# Fast Downward's exit codes, which are ours too.
EXIT_CODES = {
    11: Status.UNSOLVABLE,
    12: Status.GAVE_UP,
    20: Status.OUT_OF_MEMORY,
    21: Status.TIMEOUT,
    22: Status.OUT_OF_MEMORY,
    23: Status.TIMEOUT,
    24: Status.OUT_OF_MEMORY,
}
# The last words of Python, C++, Rust, SWI-Prolog and MONA.
NO_MEMORY = re.compile(
    r"MemoryError|bad_alloc|memory allocation of|Stack limit .* exceeded|out of memory",
    re.IGNORECASE,
)
COUNTERS = ("backtracks", "subproblems", "cache_hits", "planner_calls")


def parse(run: Path) -> Properties:
    if not is_finished(run):
        return {"status": Status.NOT_RUN}
    job = Job.read(run / "job.json")
    stages = read_json(run / "stages.json") if (run / "stages.json").exists() else {}
    seconds = sum(stage["seconds"] for stage in stages.values())
    driver_log = read_log(run / "driver.log")
    node = re.search(r"node: (.*)", driver_log)
    properties: Properties = {"node": node[1] if node else None, "disturbed": is_disturbed(run)}
    if job.system.kind == OURS:
        properties |= _our_statistics(read_log(run / "tide.log"))
    elif "compile" in stages and job.system.kind not in RIVALS:
        properties |= _peer_times(stages["compile"]["seconds"], read_log(run / "downward.log"))

    has_plan = (run / "plan").exists()
    if seconds > job.limits.seconds or (not has_plan and "exceeded wall-clock" in driver_log):
        return properties | {"status": Status.TIMEOUT}
    if stages:
        properties["total_time"] = seconds
        properties["memory_mb"] = max(stage["kilobytes"] for stage in stages.values()) / 1024
    if has_plan and job.system.kind == "pr2":
        return properties | {"status": Status.SOLVED, "on_its_word": True}
    if has_plan:
        plan = read_log(run / "plan")
        length = None if plan.startswith("{") else len(plan.splitlines())
        return properties | {"status": Status.UNCHECKED, "plan_length": length}
    return properties | _failure(run, stages)


def _failure(run: Path, stages: Properties) -> Properties:
    last = next(reversed(stages), "run")
    code = stages[last]["exit_code"] if stages else None
    if last != "compile" and code in EXIT_CODES:
        return {"status": EXIT_CODES[code]}
    # What the runner itself says comes last.
    errors = read_log(run / f"{last}.err") + (read_log(run / "run.err") if stages else "")
    if NO_MEMORY.search(errors + read_log(run / f"{last}.log")):
        return {"status": Status.OUT_OF_MEMORY}
    if last.startswith("search") and code == 0:
        return {"status": Status.GAVE_UP}
    ending = f"{last} exited with {code}" if stages else "the run could not start"
    words = " ".join(errors.split())[-200:]
    return {"status": Status.ERROR, "detail": f"{ending}: {words}" if words else ending}


def _our_statistics(output: str) -> Properties:
    try:
        stats = json.loads(output)["stats"]
        seconds = stats["seconds"]
        return {
            "translation_time": seconds["parse"] + seconds["ground"] + seconds["automaton"],
            "search_time": seconds["search"],
        } | {counter: stats.get(counter) for counter in COUNTERS}
    except (ValueError, KeyError, TypeError):
        return {}  # It was killed, or failed before it had anything to count.


def _peer_times(compilation: float, log: str) -> Properties:
    translator = re.search(r"^Done! \[.*, ([\d.]+)s wall-clock\]", log, re.MULTILINE)
    search = re.search(r"\] Total time: ([\d.e-]+)s", log)
    return {
        "compilation_time": compilation,
        "translation_time": compilation + float(translator[1]) if translator else None,
        "search_time": float(search[1]) if search else None,
    }
