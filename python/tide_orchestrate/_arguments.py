"""Keyword arguments as the program's flags. What is long, or has many lines, goes into a file."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Literal, Union

StrPath = Union[str, "os.PathLike[str]"]
Number = Union[int, float, Fraction]
Strategy = Literal["auto", "traces", "product"]

# Well below what any system allows for one argument.
_LONGEST_ARGUMENT = 20_000


def task_flags(
    scratch: Path,
    *,
    goal: str | None,
    history: Iterable[str] | StrPath | None,
    prefer: Mapping[str, Number] | None,
    soft_goal: bool,
    ignore_preferences: bool,
    forever: bool,
    strong: bool,
) -> list[str]:
    """What is asked for."""
    flags = _switches(
        soft_goal=soft_goal, ignore_preferences=ignore_preferences, forever=forever, strong=strong
    )
    flags += [f"--prefer={weight}: {formula}" for formula, weight in (prefer or {}).items()]
    if goal is not None and len(goal) <= _LONGEST_ARGUMENT:
        flags.append(f"--goal={goal}")
    elif goal is not None:
        flags.append(f"--goal-file={write(scratch / 'goal', goal)}")
    if isinstance(history, (str, os.PathLike)):
        flags.append(f"--history={os.fspath(history)}")
    elif history is not None:
        lines = "".join(f"{line}\n" for line in history)
        flags.append(f"--history={write(scratch / 'history', lines)}")
    return flags


def search_flags(
    *,
    planner: StrPath,
    strategy: Strategy,
    optimal: bool,
    anytime: bool,
    time_limit: float | None,
    memory_limit: float | None,
) -> list[str]:
    """How it is searched for."""
    flags = ["--quiet", f"--planner={os.fspath(planner)}", f"--strategy={strategy}"]
    for flag, limit in [("--time-limit", time_limit), ("--memory-limit", memory_limit)]:
        if limit is not None and limit != math.inf:
            flags.append(f"{flag}={float(limit):f}")
    return flags + _switches(optimal=optimal, anytime=anytime)


def write(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path


def _switches(**switches: bool) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name, is_on in switches.items() if is_on]
