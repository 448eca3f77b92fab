"""The comparison on tasks with outcomes, numbers and preferences."""

import subprocess

import pytest
from comparison import rivals

# Stands in for PR2, and finds a policy only for a task that PR2 reads.
PR2 = """#!/bin/sh
grep -q oneof "$1" && ! grep -q ':derived' "$1" && ! grep -q 'eventually' "$2" || exit 1
echo 'Strong cyclic solution found.' >&{stream}
"""


@pytest.mark.parametrize("stream", [1, 2])
def test_policies_are_validated_or_said_not_to_be(comparison, stream):
    comparison.define(["native", "pr2"], slips=[3])
    script = comparison.folder / "pr2"
    script.write_text(PR2.format(stream=stream))
    script.chmod(0o755)
    assert "1 policies of PR2 count as solved on its word" in comparison.run("--pr2", script)
    assert [row["status"] for row in comparison.rows().values()] == ["solved"] * 2


def test_enhsp_solves_a_compiled_numeric_goal(comparison, binary):
    comparison.define(["native", "enhsp", "other"], megabytes=4096, battery=[3])
    installed = subprocess.check_output([binary, "planners", "install", "enhsp"], text=True)
    assert "other is absent" in comparison.run("--enhsp", installed.strip().split(": ", 1)[1])
    assert [row["status"] for row in comparison.rows().values()] == ["solved"] * 2


def test_plans_are_scored_by_their_metric(comparison, binary):
    comparison.define(["anytime", "other"], seconds=3, wishes=[3])
    careless = f"'{binary}' --ignore-preferences {{domain}} {{problem}} | grep '^(' | nl -s ': '"
    comparison.run("--other", f'sh -c "{careless}"')
    ours, theirs = (float(row["metric"]) for row in comparison.rows().values())
    assert ours < theirs
    page = (comparison.out / "report.html").read_text()
    assert f"<td>other</td><td>{ours / theirs:.3f}</td><td>0</td>" in page


def test_the_cache_and_the_feedback_each_save_subproblems(comparison):
    comparison.define(["astar+traces", "astar+no-cache", "astar+no-feedback"], forks=[4])
    comparison.run()
    counts = {system: int(row["subproblems"]) for (system, _), row in comparison.rows().items()}
    assert 2 * counts.pop("astar+traces") < min(counts.values())


def test_the_last_plan_that_a_planner_prints_is_read():
    output = "0.000: (GO A B)  [0.001]\n0.001: (go b c) [0.001]\nCost: 2\nstep    0: GO A C\n"
    assert rivals.printed_plan(output) == ["(go a c)"]
    assert rivals.printed_plan("Plan-Length:0\n") is None
