"""`plan` and `validate`: arguments to a command line, and its JSON to results."""

from __future__ import annotations

import json
import math
import os
import threading
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from ._process import CancelledError, run
from ._results import Result, Status, Validation

# Well below what any system allows for one argument.
_LONGEST_ARGUMENT = 20_000


def plan(
    domain: str | os.PathLike[str],
    problem: str | os.PathLike[str],
    *,
    goal: str | None = None,
    planner: str | os.PathLike[str] = "native",
    strategy: Literal["auto", "traces", "product"] = "auto",
    optimal: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Plans for the task in two PDDL files.

    Args:
        goal: Replaces the problem's `:goal`; its `:constraints` still hold.
        planner: A name such as `"fd-lama"`, or the path of a planner description.
        strategy: The trace-guided loop, one search of the product, or the first and then both.
        optimal: Whether to return a cheapest plan.
        time_limit: Seconds of wall-clock time.
        memory_limit: Megabytes, external planners included.
        cancel: Setting it from another thread ends the call with `Status.CANCELLED`.

    Raises:
        TideError: The input is bad or unsupported, or an external planner has failed.
        ValueError: An option has a value that it cannot take.
    """
    options = ["--json", "--quiet", f"--planner={os.fspath(planner)}", f"--strategy={strategy}"]
    if optimal:
        options.append("--optimal")
    for flag, limit in [("--time-limit", time_limit), ("--memory-limit", memory_limit)]:
        if limit is not None and limit != math.inf:
            options.append(f"{flag}={float(limit):f}")
    with TemporaryDirectory(prefix="tide-") as scratch:
        options += _goal_options(goal, Path(scratch))
        try:
            result = run([*options, "--", os.fspath(domain), os.fspath(problem)], cancel)
        except CancelledError:
            return Result(Status.CANCELLED, None, None, False, None, (), {})
    return Result(
        status=Status(result["status"]),
        steps=None if result["plan"] is None else tuple(result["plan"]),
        cost=result["cost"],
        optimal=result["optimal"],
        reason=result["reason"] and result["reason"]["rendered"],
        warnings=tuple(warning["rendered"] for warning in result["warnings"]),
        stats=result["stats"],
    )


def validate(
    domain: str | os.PathLike[str],
    problem: str | os.PathLike[str],
    plan: Iterable[str] | str | os.PathLike[str],
    *,
    goal: str | None = None,
) -> Validation:
    """Checks any planner's plan against the task in two PDDL files.

    Args:
        plan: The steps, each written `(action object ...)`, or the path of a plan file.
        goal: Replaces the problem's `:goal`; its `:constraints` still hold.

    Raises:
        TideError: The input is bad or unsupported.
    """
    with TemporaryDirectory(prefix="tide-") as scratch:
        if not isinstance(plan, (str, os.PathLike)):
            steps, plan = list(plan), Path(scratch, "plan.json")
            # As JSON, each item stays one step whatever it holds.
            plan.write_text(json.dumps({"plan": steps}), encoding="utf-8")
        files = [os.fspath(path) for path in (domain, problem, plan)]
        result = run(["validate", "--json", *_goal_options(goal, Path(scratch)), "--", *files])
    fault = result["fault"]
    if fault is None:
        return Validation(True, result["cost"], None, None)
    failed_step = None if fault["kind"] == "goal" else fault["step"] - 1
    return Validation(False, None, fault["message"], failed_step)


def _goal_options(goal: str | None, scratch: Path) -> list[str]:
    if goal is None:
        return []
    if len(goal) <= _LONGEST_ARGUMENT:
        return [f"--goal={goal}"]
    path = scratch / "goal"
    path.write_text(goal, encoding="utf-8")
    return [f"--goal-file={path}"]
