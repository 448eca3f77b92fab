"""Failures. Finding no plan is not one of them: that is a `Status`."""

from __future__ import annotations

from typing import Any


class TideError(Exception):
    """Any failure. Its text marks the place in the input, where there is one."""

    file: str | None = None
    line: int | None = None
    column: int | None = None


class InputError(TideError):
    """A file or a formula is unreadable or malformed."""


class UnsupportedError(TideError):
    """The input uses a feature, or exceeds a limit, that is not supported."""


class PlannerError(TideError):
    """The external planner is missing or has failed."""


_KINDS = {"input": InputError, "unsupported": UnsupportedError, "planner": PlannerError}


def from_json(failure: dict[str, Any]) -> TideError:
    error = _KINDS.get(failure["kind"], TideError)(failure["rendered"])
    error.file, error.line, error.column = failure["file"], failure["line"], failure["column"]
    return error
