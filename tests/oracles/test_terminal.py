"""The progress line, on a pseudo-terminal and on a pipe. TIDE_BINARY names the binary."""

from __future__ import annotations

import contextlib
import os
import pty
import re
import subprocess
from pathlib import Path

import pytest

BINARY = os.environ["TIDE_BINARY"]
ROOT = Path(__file__).parents[2]
LINE = r"\d\.\ds [a-z ]+: \d/2 conjuncts, \d+ states?, \d+ backtracks?"
ERASE = "\x1b[2K"


@pytest.fixture
def endless(tmp_path: Path) -> list[str]:
    """A run that counts towards 2^39 until its time is up."""
    bits = [f"b{number}" for number in range(40)]
    below = " ".join(f"(below {low} {high})" for n, high in enumerate(bits) for low in bits[:n])
    problem = tmp_path / "bits.pddl"
    problem.write_text(
        f"(define (problem bits) (:domain counter) (:objects {' '.join(bits)}) (:init {below})"
        " (:goal (and (eventually (on b1)) (eventually (on b39)))))"
    )
    return [str(ROOT / "tests/insight/data/counter.pddl"), str(problem), "--time-limit", "1.5"]


def on_terminal(*arguments: str) -> str:
    screen, device = pty.openpty()
    environment = {**os.environ, "TERM": "xterm"}
    command, shown = [BINARY, *arguments], b""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=device, env=environment):
        os.close(device)
        # Linux reports the end of a terminal's output as an error.
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return shown.decode()


def test_a_long_run_shows_its_progress_and_clears_it(endless: list[str]) -> None:
    shown = on_terminal(*endless)
    assert re.search(LINE, shown)
    assert not re.search(r"\b0\.[0-4]s ", shown)
    assert shown.rsplit(ERASE, 1)[1].startswith("no plan found within the time limit")


def test_a_short_or_quiet_run_shows_none(endless: list[str]) -> None:
    errand = [str(ROOT / "examples/errand" / name) for name in ("domain.pddl", "problem.pddl")]
    assert re.fullmatch(r"solved: 5 steps, validated \(.*\)\r\n", on_terminal(*errand))
    assert on_terminal(*endless, "--quiet") == ""


def test_a_pipe_gets_none(endless: list[str]) -> None:
    ran = subprocess.run([BINARY, *endless], capture_output=True, text=True, check=False)
    assert re.fullmatch(r"no plan found within the time limit \(.*\)\n", ran.stderr)
