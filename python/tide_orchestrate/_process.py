"""Finding the program, and running it so that it never outlives the call."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import threading
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from ._errors import TideError, from_json

NAME = "tide-orchestrate"
_BAD_USAGE = 2
POLL_SECONDS = 0.05
# The program takes up to three seconds to stop its own planners.
GRACE_SECONDS = 10


class CancelledError(Exception):
    """The caller's event was set."""


def find_program() -> str:
    """`$TIDE_BINARY`, else the program that came with this package, else one on the path."""
    if chosen := os.environ.get("TIDE_BINARY"):
        return chosen
    try:
        files = metadata.files(NAME) or []
    except metadata.PackageNotFoundError:
        files = []
    # `pip install --target` moves the program beside the package without recording it.
    places = [Path(__file__).parent.parent / "bin" / NAME]
    places += [Path(file.locate()) for file in files if file.name == NAME]
    for place in places:
        if place.is_file():
            return os.path.normpath(place)
    if found := shutil.which(NAME):
        return found
    raise TideError(f"cannot find the program {NAME}: install its wheel, or set TIDE_BINARY")


def start(arguments: Sequence[str], **options: Any) -> subprocess.Popen[str]:
    """`options` are those of `Popen`."""
    program = find_program()
    try:
        return subprocess.Popen(
            [program, *arguments],
            stdout=subprocess.PIPE,
            # The program then stops by itself if this interpreter is killed.
            env={**os.environ, "TIDE_ORCHESTRATE_END_WITH_PARENT": "1"},
            encoding="utf-8",
            errors="replace",
            **options,
        )
    except OSError as cause:
        raise TideError(f"cannot run {program}: {cause}") from cause


def run(arguments: Sequence[str], cancel: threading.Event | None = None) -> dict[str, Any]:
    """The program's JSON result. A failure that it reports is raised."""
    with start(arguments, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            output, log = _collect(process, cancel)
        except BaseException:
            _stop(process)
            raise
    try:
        return answer(output)
    except json.JSONDecodeError:
        raise silence(process.returncode, log) from None


def answer(output: str) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(output)
    if result.get("error"):
        raise from_json(result["error"])
    return result


def silence(code: int, log: str) -> Exception:
    """What to raise for a program that has ended without an answer."""
    if code == _BAD_USAGE:
        return ValueError(log.partition("\n\n")[0].removeprefix("error: "))
    return TideError(f"{find_program()} ended with code {code} and no result\n{log}".strip())


def _collect(process: subprocess.Popen[str], cancel: threading.Event | None) -> tuple[str, str]:
    if cancel is None:
        return process.communicate()
    while not cancel.is_set():
        try:
            return process.communicate(timeout=POLL_SECONDS)
        except subprocess.TimeoutExpired:
            continue
    raise CancelledError


def _stop(process: subprocess.Popen[str]) -> None:
    # Killing it outright would leave it no time to end its planners and remove their files.
    process.terminate()
    try:
        process.communicate(timeout=GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
