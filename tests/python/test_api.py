"""`plan` and `validate`, over the real program."""

import math
import pickle
import shutil

import pytest

import tide_orchestrate as tide
from tide_orchestrate import Status

ROUTE = (
    "(walk dock hall)",
    "(walk hall lab)",
    "(walk lab hall)",
    "(walk hall yard)",
    "(walk yard depot)",
)


def test_a_plan_comes_back_as_data(errand):
    result = tide.plan(*errand, optimal=True, time_limit=math.inf)
    assert result
    assert (result.status, result.steps, result.cost) == (Status.SOLVED, ROUTE, 5)
    assert result.optimal and result.warnings == ()
    assert result.stats["planner_calls"] == 0


def test_the_empty_plan_is_a_plan(errand):
    result = tide.plan(*errand, goal="at_dock")
    assert result and result.steps == ()
    assert tide.validate(*errand, result.steps, goal="at_dock")


def test_no_plan_is_a_status(errand):
    result = tide.plan(*errand, goal="at_lab & F at_depot")
    assert not result
    assert (result.status, result.steps, result.cost) == (Status.UNSOLVABLE, None, None)
    assert "at end" in result.reason


def test_a_goal_may_be_longer_than_a_command_line(errand):
    result = tide.plan(*errand, goal="F at_hall" + " & G !at_pit" * 20_000)
    assert result.steps == ROUTE[:1]


def test_file_names_are_never_options(errand, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["validate", "--it's $(a) problem"]
    for source, name in zip(errand, names):
        shutil.copy(source, name)
    assert tide.plan(*names, optimal=True).steps == ROUTE
    assert tide.validate(*names, ROUTE)


def test_warnings_are_returned(errand, tmp_path):
    problem = tmp_path / "problem.pddl"
    problem.write_text(errand[1].read_text().replace("(:domain errand)", "(:domain other)"))
    [warning] = tide.plan(errand[0], problem).warnings
    assert "`other`" in warning


def test_bad_input_is_raised_with_its_place(errand):
    for call in (tide.plan, lambda *files, goal: tide.validate(*files, [], goal=goal)):
        with pytest.raises(tide.InputError, match="did you mean `at_depot`") as caught:
            call(*errand, goal="F at_lab &\n F at_depto")
        # As when it crosses from a worker process.
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.file, error.line, error.column) == ("--goal", 2, 4)


def test_each_kind_of_failure_has_its_exception(errand, external, monkeypatch):
    with pytest.raises(tide.InputError, match="cannot read"):
        tide.plan(errand[0], "no such file")
    with pytest.raises(tide.UnsupportedError, match="digits"):
        tide.plan(*errand, goal="F at_lab", prefer={"F at_yard": 10**2000})
    with pytest.raises(tide.PlannerError, match="broken"):
        tide.plan(*errand, planner=external("raise SystemExit('broken')"))
    with pytest.raises(ValueError, match="strategy"):
        tide.plan(*errand, strategy="fastest")
    with pytest.raises(ValueError, match="time-limit"):
        tide.plan(*errand, time_limit=-1)
    monkeypatch.setenv("TIDE_BINARY", "/no/such/program")
    with pytest.raises(tide.TideError, match="cannot run"):
        tide.plan(*errand)


def test_validate_takes_steps_or_a_file(errand, tmp_path):
    file = tmp_path / "plan"
    file.write_text("\n".join(ROUTE))
    for plan in (ROUTE, iter(ROUTE), file, str(file)):
        assert tide.validate(*errand, plan) == tide.Validation(True, 5, None, None)


def test_validate_tells_a_bad_step_from_a_missed_goal(errand):
    skipped = tide.validate(*errand, [ROUTE[0], *ROUTE[2:]])
    assert not skipped and skipped.failed_step == 1
    assert "(walk lab hall)" in skipped.reason
    shortcut = tide.validate(*errand, [*ROUTE[:2], "(walk lab pit)", "(walk pit depot)"])
    assert not shortcut and shortcut.failed_step is None
    assert "(at pit)" in shortcut.reason
