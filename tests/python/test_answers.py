"""Histories, loops, policies, numbers and preferences in the options and the results."""

import dataclasses
from fractions import Fraction

import pytest

import tide_orchestrate as tide
from tide_orchestrate import Edge, Node, Policy, Status


def test_a_history_is_gone_on_from(errand, tmp_path):
    history = ["(walk dock hall)", "(walk hall lab)", "(:observe (path lab depot))"]
    path = tmp_path / "history"
    path.write_text("\n".join(history))
    for given in (history, path):
        steps = tide.plan(*errand, history=given).steps
        assert steps == ("(walk lab depot)",)
        assert tide.validate(*errand, steps, history=given)
    assert not tide.validate(*errand, steps)


def test_a_plan_that_never_ends(errand):
    goal = "G F at_lab & G F at_yard & G !at_pit"
    result = tide.plan(*errand, goal=goal, forever=True)
    loop = result.steps[result.loop_start :]
    assert {"(walk hall lab)", "(walk hall yard)"} <= set(loop)
    assert tide.validate(*errand, result.steps, goal=goal, loop_start=result.loop_start)
    assert not tide.validate(*errand, result.steps, goal="G F at_pit", loop_start=result.loop_start)


def test_a_policy_is_validated_and_run(coin):
    result = tide.plan(*coin)
    assert result and result.steps is None and not result.policy.strong
    assert tide.validate(*coin, result.policy)
    assert not tide.validate(*coin, result.policy, strong=True)
    assert not tide.validate(*coin, dataclasses.replace(result.policy, nodes=(Node(None, ()),)))
    assert tide.plan(*coin, strong=True).status is Status.UNSOLVABLE

    executor = result.policy.executor()
    for state in [[], [], ["(HEADS )"]]:
        assert executor.action == "(toss)"
        executor.observe(state)
    assert executor.action is None


def test_an_executor_reads_numbers_exactly():
    edges = [("(= (* 3 (x)) 0.3)", "(not (p a))"), ("(or (p a) (< (/ 1 (y)) (- 1)))",)]
    first = Node("(act)", tuple(Edge(when, to) for to, when in enumerate(edges, 1)))
    policy = Policy(True, 0, (first, Node(None, ()), Node(None, ())))
    for atoms, values, node in [
        ([], {"(x)": 0.1}, 1),
        (["(p a)"], {"(x)": 0.1}, 2),
        ([], {"(y)": Fraction(-1, 2)}, 2),
    ]:
        executor = policy.executor()
        executor.observe(atoms, values)
        assert executor.node == node
    with pytest.raises(tide.TideError, match="no edge"):
        policy.executor().observe([], {"(y)": 0})


def test_the_metric_of_a_numeric_task(task):
    files = task(
        """(:functions (charge) (wear))
           (:action drive :effect (and (decrease (charge) 4) (increase (wear) 0.25)))""",
        "(:init (= (charge) 10) (= (wear) 0)) (:goal (< (charge) 3)) (:metric minimize (wear))",
    )
    result = tide.plan(*files, optimal=True)
    assert (len(result.steps), result.metric, result.optimal) == (2, 0.5, True)
    assert tide.validate(*files, result.steps * 2).metric == 1
    assert not tide.validate(*files, result.steps, goal="G(charge >= 5)")


def test_preferences_are_weighed(errand):
    prefer = {"F at_pit": 7, "F holding_sample": Fraction(3, 2)}
    result = tide.plan(*errand, prefer=prefer, anytime=True)
    assert "(pick sample lab)" in result.steps and result.optimal
    checked = tide.validate(*errand, result.steps, prefer=prefer)
    assert (checked.metric, checked.violated) == (result.metric, result.violated)
    assert list(result.violated.values()) == [1]

    goal = "F at_pit & G !at_hall"
    assert not tide.plan(*errand, goal=goal)
    assert sum(tide.plan(*errand, goal=goal, soft_goal=True).violated.values()) == 1


def test_a_tasks_own_preferences_can_be_ignored(task):
    files = task(
        "(:predicates (p)) (:action a :effect (p))",
        "(:init) (:goal (preference nice (p))) (:metric minimize (* 5 (is-violated nice)))",
    )
    assert tide.plan(*files).steps == ("(a)",)
    assert tide.validate(*files, []).violated == {"nice": 1}
    assert tide.plan(*files, ignore_preferences=True).steps == ()
