"""A mission under way, on one process that has read and grounded the task once."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterable, Mapping
from enum import Enum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ._arguments import Number, Strategy, StrPath, search_flags, task_flags
from ._channel import Channel
from ._errors import InputError
from ._results import CANCELLED, Result, Status, result_from_json

# It changes nothing, and is answered with where the mission stands.
_EMPTY_OBSERVATION = "(:observe)"


class Verdict(Enum):
    """What the steps so far amount to."""

    SATISFIED = "satisfied"
    """The mission could stop here."""
    PENDING = "pending"
    VIOLATED = "violated"
    """No continuation can satisfy the goal."""


class Mission:
    """Follows what a robot does and sees, and plans on from there.

    The arguments are those of `plan`, and the limits apply to each request. After an error, or an
    interrupted `plan`, the mission goes on unchanged. Use it as a context manager, or `close` it.
    """

    def __init__(
        self,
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
    ) -> None:
        flags = search_flags(
            planner=planner,
            strategy=strategy,
            optimal=optimal,
            anytime=anytime,
            time_limit=time_limit,
            memory_limit=memory_limit,
        )
        standing: dict[str, Any] = {}
        self._standing = standing

        def listen(answer: dict[str, Any]) -> None:
            standing.update(answer if "verdict" in answer else {})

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
            self._channel = Channel(["follow", *flags, "--", *files], listen)
            self._close = weakref.finalize(self, self._channel.close)
            try:
                self._channel.ask(_EMPTY_OBSERVATION)
            except BaseException:
                self.close()
                raise

    def step(self, action: str) -> Verdict:
        """Records that `(action object ...)` was done.

        Raises:
            InputError: It is no action, or it does not apply; `observe` corrects the state.
        """
        if not action.strip() or action.lstrip("( \t").startswith((":", ";")):
            raise InputError(f"expected an action, found {action!r}")
        return self._tell(action)

    def observe(self, *facts: str) -> Verdict:
        """Corrects the state just reached: `"(at lab)"`, `"(not (open d))"`, `"(= (charge) 40)"`.

        Raises:
            InputError: The task has no such fact.
        """
        return self._tell(f"(:observe {' '.join(facts)})")

    def plan(self, *, cancel: threading.Event | None = None) -> Result:
        """The rest of the mission: that of the last plan if it still works, or else a new one.

        Setting `cancel` from another thread ends the call, but not the mission.
        """
        result = result_from_json(self._channel.ask("(:plan)", cancel))
        self._channel.ask(_EMPTY_OBSERVATION)
        was_cut_short = result.status is Status.UNKNOWN and cancel is not None and cancel.is_set()
        return CANCELLED if was_cut_short else result

    @property
    def verdict(self) -> Verdict:
        return Verdict(self._standing["verdict"])

    @property
    def reason(self) -> str | None:
        """Why the goal is violated, if it is."""
        reason: str | None = self._standing["reason"]
        return reason

    @property
    def steps(self) -> int:
        """How many steps have been done, those of the history included."""
        return int(self._standing["step"])

    @property
    def next_action(self) -> str | None:
        """What the last plan or policy does next, while the mission has kept to it."""
        action: str | None = self._standing["next"]
        return action

    @property
    def awaited(self) -> tuple[str, ...]:
        """What `observe` must still tell, after an action that has several outcomes."""
        return tuple(self._standing["awaiting"])

    def close(self) -> None:
        """Ends the process. The properties keep their values."""
        self._close()

    def __enter__(self) -> Mission:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _tell(self, text: str) -> Verdict:
        self._channel.ask(" ".join(text.split()))
        return self.verdict
