"""`plan` and `validate`: one run of the program each."""

from __future__ import annotations

import json
import os
import threading
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from ._arguments import Number, Strategy, StrPath, search_flags, task_flags, write
from ._policy import Policy
from ._process import CancelledError, run
from ._results import CANCELLED, Result, Validation, result_from_json, validation_from_json


def plan(
    domain: StrPath,
    problem: StrPath,
    *,
    goal: str | None = None,
    history: Iterable[str] | StrPath | None = None,
    prefer: Mapping[str, Number] | None = None,
    soft_goal: bool = False,
    ignore_preferences: bool = False,
    forever: bool = False,
    strong: bool = False,
    planner: StrPath = "native",
    strategy: Strategy = "auto",
    optimal: bool = False,
    anytime: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Plans for the task in two PDDL files. One with `oneof` effects gets a policy.

    Args:
        goal: Replaces the problem's `:goal`; its `:constraints` still hold.
        history: The steps and `(:observe ...)` lines to go on from, or the path of their file.
        prefer: Formulas that should hold, each with what it costs to give it up.
        soft_goal: Whether each conjunct of the goal is a preference of weight 1.
        ignore_preferences: Whether to drop the task's own preferences.
        forever: Whether to read the goal on an infinite trace, and return a plan with a loop.
        strong: Whether to ask for a policy under which no execution loops.
        planner: A name such as `"fd-lama"`, or the path of a planner description.
        strategy: The trace-guided loop, one search of the product, or the first and then both.
        optimal: Whether to return a plan with the best metric.
        anytime: Whether to improve the plan until it is proved best, or a limit is reached.
        time_limit: Seconds of wall-clock time.
        memory_limit: Megabytes, external planners included.
        cancel: Setting it from another thread ends the call with `Status.CANCELLED`.

    Raises:
        TideError: The input is bad or unsupported, or an external planner has failed.
        ValueError: An option has a value that it cannot take.
    """
    flags = search_flags(
        planner=planner,
        strategy=strategy,
        optimal=optimal,
        anytime=anytime,
        time_limit=time_limit,
        memory_limit=memory_limit,
    )
    with TemporaryDirectory(prefix="tide-") as scratch:
        flags += task_flags(
            Path(scratch),
            goal=goal,
            history=history,
            prefer=prefer,
            soft_goal=soft_goal,
            ignore_preferences=ignore_preferences,
            forever=forever,
            strong=strong,
        )
        files = [os.fspath(domain), os.fspath(problem)]
        try:
            return result_from_json(run(["--json", *flags, "--", *files], cancel))
        except CancelledError:
            return CANCELLED


def validate(
    domain: StrPath,
    problem: StrPath,
    plan: Iterable[str] | Policy | StrPath,
    *,
    goal: str | None = None,
    history: Iterable[str] | StrPath | None = None,
    prefer: Mapping[str, Number] | None = None,
    soft_goal: bool = False,
    ignore_preferences: bool = False,
    forever: bool = False,
    loop_start: int | None = None,
    strong: bool = False,
) -> Validation:
    """Checks any planner's plan or policy against the task in two PDDL files.

    Args:
        plan: The steps, each written `(action object ...)`, a policy, or the path of either.
        loop_start: The index of the first of the steps that repeat. It implies `forever`.

    The other arguments are those of `plan`.

    Raises:
        TideError: The input is bad or unsupported.
    """
    with TemporaryDirectory(prefix="tide-") as scratch:
        if isinstance(plan, Policy):
            plan = write(Path(scratch, "policy.json"), plan.to_json())
        elif not isinstance(plan, (str, os.PathLike)):
            # As JSON, each item stays one step whatever it holds.
            text = json.dumps({"plan": list(plan), "loop_start": loop_start})
            plan = write(Path(scratch, "plan.json"), text)
        elif loop_start is not None:
            raise ValueError("`loop_start` goes with steps: a plan file marks its own loop")
        flags = task_flags(
            Path(scratch),
            goal=goal,
            history=history,
            prefer=prefer,
            soft_goal=soft_goal,
            ignore_preferences=ignore_preferences,
            forever=forever or loop_start is not None,
            strong=strong,
        )
        files = [os.fspath(path) for path in (domain, problem, plan)]
        return validation_from_json(run(["validate", "--json", *flags, "--", *files]))
