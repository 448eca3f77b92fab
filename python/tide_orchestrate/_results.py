"""What the calls return."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from ._policy import Policy, policy_from_json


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
    """The outcome of `plan`. It is true if there is a policy or a plan, even the empty one."""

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
    metric: float | None = field(default=None, compare=False)
    """The value of the problem's metric, preferences included."""
    violated: dict[str, int] = field(default_factory=dict, hash=False)
    """How often the plan violates the preferences of each name."""
    loop_start: int | None = None
    """The index of the first of the steps that repeat for ever."""
    policy: Policy | None = None
    """The validated policy for a task with `oneof` effects, which gets no `steps`."""
    reused: bool = False
    """Whether a mission has kept the rest of its last plan."""

    def __bool__(self) -> bool:
        return self.status is Status.SOLVED


@dataclass(frozen=True)
class Validation:
    """The outcome of `validate`. It is true if the plan or policy is proved valid."""

    valid: bool
    cost: int | None
    reason: str | None
    """Why it is not."""
    failed_step: int | None
    """The index of the step that cannot be applied, if there is one."""
    metric: float | None = field(default=None, compare=False)
    violated: dict[str, int] = field(default_factory=dict, hash=False)
    decided: bool = True
    """False for a policy that could be neither proved nor refuted."""

    def __bool__(self) -> bool:
        return self.valid


CANCELLED = Result(Status.CANCELLED, None, None, False, None, (), {})


def result_from_json(result: dict[str, Any]) -> Result:
    return Result(
        status=Status(result["status"]),
        steps=None if result["plan"] is None else tuple(result["plan"]),
        cost=result["cost"],
        optimal=result["optimal"],
        reason=result["reason"] and result["reason"]["rendered"],
        warnings=tuple(warning["rendered"] for warning in result["warnings"]),
        stats=result["stats"],
        metric=result["metric"],
        violated=result["violated"] or {},
        loop_start=result["loop_start"],
        policy=result["policy"] and policy_from_json(result["policy"]),
        reused=result.get("reused", False),
    )


def validation_from_json(result: dict[str, Any]) -> Validation:
    if result["status"] == "valid":
        return Validation(
            True, result["cost"], None, None, result["metric"], result["violated"] or {}
        )
    fault = result["fault"]
    if fault is None:
        return Validation(False, None, result["reason"], None, decided=False)
    has_step = fault["kind"] != "goal" and fault["step"] is not None
    failed_step = fault["step"] - 1 if has_step else None
    return Validation(False, None, fault["message"], failed_step)
