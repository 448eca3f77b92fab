"""The tests need pytest, unified-planning, and the program: a release build, or TIDE_BINARY."""

import json
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def binary(monkeypatch):
    built = ROOT / "target" / "release" / "tide-orchestrate"
    path = Path(os.environ.get("TIDE_BINARY", built)).resolve()
    assert path.is_file(), "run `cargo build --release`, or set TIDE_BINARY"
    monkeypatch.setenv("TIDE_BINARY", str(path))
    return path


@pytest.fixture
def errand():
    return [ROOT / "examples" / "errand" / name for name in ("domain.pddl", "problem.pddl")]


@pytest.fixture
def task(tmp_path):
    """Writes a domain and a problem from their sections."""

    def write(domain, problem):
        paths = [tmp_path / "domain.pddl", tmp_path / "problem.pddl"]
        paths[0].write_text(f"(define (domain d) {domain})")
        paths[1].write_text(f"(define (problem p) (:domain d) {problem})")
        return paths

    return write


@pytest.fixture
def coin(task):
    toss = "(:action toss :effect (oneof (heads) (not (heads))))"
    return task(f"(:predicates (heads)) {toss}", "(:init) (:goal (heads))")


@pytest.fixture
def external(tmp_path):
    """Makes the description of a planner that runs some Python code."""

    def describe(code, **fields):
        (tmp_path / "planner.py").write_text(code)
        command = [sys.executable, str(tmp_path / "planner.py"), "{domain}", "{problem}", "{plan}"]
        path = tmp_path / "planner.json"
        description = {"format_version": 1, "name": "mock", "command": command, **fields}
        path.write_text(json.dumps(description))
        return str(path)

    return describe
