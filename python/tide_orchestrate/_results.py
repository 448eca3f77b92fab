"""What the calls return."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Any


class Status(Enum):
    """How a search ended."""

    SOLVED = "solved"
    UNSOLVABLE = "unsolvable"
    """It is proved that there is no plan."""
    UNKNOWN = "unknown"
    """No plan was found, and no proof that there is none."""
    TIMEOUT = "timeout"
    OUT_OF_MEMORY = "out-of-memory"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Result:
    """The outcome of `plan`. It is true if there is a plan, which may be the empty one."""

    status: Status
    steps: tuple[str, ...] | None
    """The validated plan, each step written `(action object ...)`."""
    cost: int | None
    optimal: bool
    """Whether the plan is proved to be a cheapest one."""
    reason: str | None
    """Why there is no plan, where that is known."""
    warnings: tuple[str, ...]
    stats: dict[str, Any] = field(compare=False, repr=False)
    """The `stats` object of the program's `--json` output."""

    def __bool__(self) -> bool:
        return self.status is Status.SOLVED


@dataclass(frozen=True)
class Validation:
    """The outcome of `validate`. It is true if the plan is valid."""

    valid: bool
    cost: int | None
    reason: str | None
    """Why the plan is invalid."""
    failed_step: int | None
    """The index of the step that cannot be applied, if there is one."""

    def __bool__(self) -> bool:
        return self.valid
