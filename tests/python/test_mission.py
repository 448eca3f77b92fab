"""`Mission`, and the simulated robot."""

import runpy
from pathlib import Path

import pytest

import tide_orchestrate as tide
from tide_orchestrate import Status, Verdict

ROBOT = Path(__file__).resolve().parents[2] / "examples" / "robot"


def test_what_is_done_is_not_done_again(errand):
    with tide.Mission(*errand) as mission:
        assert (mission.verdict, mission.steps, mission.next_action) == (Verdict.PENDING, 0, None)
        first = mission.plan()
        assert not first.reused and mission.next_action == first.steps[0]
        for step in first.steps[:3]:
            assert mission.step(step) is Verdict.PENDING
        rest = mission.plan()
        assert (rest.steps, rest.reused) == (first.steps[3:], True)

        mission.observe("(path hall depot)", "(not (path hall\nyard))")
        assert mission.plan().steps == ("(walk hall depot)",)
        assert mission.step("(walk hall depot)") is Verdict.SATISFIED
        assert mission.step("(walk depot pit)") is Verdict.VIOLATED
        assert "pit" in mission.reason and mission.plan().status is Status.UNSOLVABLE
    assert mission.steps == 5
    with pytest.raises(tide.TideError, match="closed"):
        mission.plan()


@pytest.mark.parametrize("action", ["(walk hall lab)", "(fly)", "(:plan)", " ", "(walk dock"])
def test_a_wrong_step_leaves_the_mission_unchanged(errand, action):
    with tide.Mission(*errand) as mission:
        with pytest.raises(tide.InputError):
            mission.step(action)
        mission.step("(walk dock hall)")
        assert mission.steps == 1


def test_a_mission_starts_from_a_history_or_not_at_all(errand):
    with tide.Mission(*errand, goal="F at_hall", history=["(walk dock hall)"]) as mission:
        assert (mission.verdict, mission.steps) == (Verdict.SATISFIED, 1)
    with pytest.raises(tide.InputError, match="at_attic"):
        tide.Mission(*errand, goal="F at_attic")
    with pytest.raises(ValueError, match="strategy"):
        tide.Mission(*errand, strategy="luck")


def test_a_mission_keeps_its_place_in_a_policy(coin):
    with tide.Mission(*coin) as mission:
        assert mission.plan().policy
        for outcome, verdict in [
            ("(not (heads))", Verdict.PENDING),
            ("(heads)", Verdict.SATISFIED),
        ]:
            assert mission.next_action == "(toss)"
            mission.step("(toss)")
            assert mission.awaited == ("(heads)",)
            assert mission.observe(outcome) is verdict


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_robot_ends_its_mission(seed, capsys):
    example = runpy.run_path(str(ROBOT / "robot.py"))
    history = example["run"](example["World"](seed))
    assert tide.validate(ROBOT / "domain.pddl", ROBOT / "problem.pddl", [], history=history)
    printed = capsys.readouterr().out
    assert "but (at " in printed and "but (not (open lab depot))" in printed
    assert "(go shed depot)" in history
