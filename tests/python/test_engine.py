"""The engine, through Unified Planning. Its simulator, not the program, judges the plans."""

import io
from fractions import Fraction

import pytest
import unified_planning.shortcuts as up
from unified_planning.engines import FailedValidationReason, ValidationResultStatus
from unified_planning.engines import PlanGenerationResultStatus as Verdict
from unified_planning.io import PDDLReader
from unified_planning.plans import SequentialPlan
from unified_planning.test.examples import get_example_problems

from tide_orchestrate import InputError
from tide_orchestrate.up import TideEngine, register

register()
Place = up.UserType("Place")


class Ring:
    """A robot on a ring of places, which starts in the first."""

    def __init__(self, names="abcdef", fluent="at", action="move"):
        self.problem = problem = up.Problem("ring")
        self.places = [problem.add_object(name, Place) for name in names]
        self.at = at = problem.add_fluent(fluent, default_initial_value=False, place=Place)
        road = problem.add_fluent("road", default_initial_value=False, x=Place, y=Place)
        self.move = move = up.InstantaneousAction(action, x=Place, y=Place)
        move.add_precondition(up.And(at(move.x), road(move.x, move.y) | road(move.y, move.x)))
        move.add_effect(at(move.x), False)
        move.add_effect(at(move.y), True)
        problem.add_action(move)
        problem.set_initial_value(at(self.places[0]), True)
        for index, place in enumerate(self.places):
            problem.set_initial_value(road(self.places[index - 1], place), True)

    def __getitem__(self, index):
        return self.at(self.places[index])

    def solve(self, timeout=None, **params):
        with up.OneshotPlanner(name="tide", params=params) as planner:
            return planner.solve(self.problem, timeout=timeout)

    def route(self, plan):
        """The number of the robot's place in each state."""
        problem = self.problem.clone()
        problem.clear_trajectory_constraints()
        with up.SequentialSimulator(problem) as simulator:
            states = [simulator.get_initial_state()]
            for step in plan.actions:
                states.append(simulator.apply(states[-1], step))
            assert simulator.is_goal(states[-1])
        numbers = range(len(self.places))
        return [n for state in states for n in numbers if state.get_value(self[n]).is_true()]

    def walk(self, *numbers):
        places = [self.places[number] for number in numbers]
        return SequentialPlan([self.move(x, y) for x, y in zip(places, places[1:])])


def test_trajectory_constraints_choose_the_engine_and_shape_the_plan():
    ring = Ring()
    ring.problem.add_goal(ring[2])
    ring.problem.add_trajectory_constraint(up.SometimeBefore(ring[2], ring[4]))
    ring.problem.add_trajectory_constraint(up.Sometime(ring[1]))
    ring.problem.add_trajectory_constraint(up.AtMostOnce(ring[0]))
    ring.problem.add_trajectory_constraint(up.SometimeAfter(ring[1], ring[3]))
    with up.OneshotPlanner(problem_kind=ring.problem.kind) as planner:
        result = planner.solve(ring.problem)
    assert result.engine_name == "tide"
    route = ring.route(result.plan)
    assert route.index(4) < route.index(2) and route.count(0) == 1
    assert route[::-1].index(3) < route[::-1].index(1)


def test_the_temporal_goal_holds_beside_the_problems_own():
    ring = Ring()
    ring.problem.add_goal(ring[5])
    ring.problem.add_state_invariant(up.Not(ring[4]))
    result = ring.solve(goal="F(at(c) & F at_d)", optimal=True)
    assert result.status == Verdict.SOLVED_OPTIMALLY
    assert ring.route(result.plan) == [0, 1, 2, 3, 2, 1, 0, 5]
    assert all(step.action is ring.move for step in result.plan.actions)


@pytest.mark.parametrize(
    ("fluent", "goal"),
    [
        ("at", "F(at(lab) & F(at(Lab) & F(at(Living Room) & F at(start))))"),
        ("at", "F(at_lab & F(at_Lab & F(at_Living Room & F at_start)))"),
        (
            "is at",
            "(eventually (and (is at lab) (eventually (and (is at Lab) (at end (is at start))))))",
        ),
        ("not", "F(not(lab) & F(not(Lab) & F not(start)))"),
    ],
)
def test_names_that_pddl_cannot_hold(fluent, goal):
    ring = Ring(["start", "Lab", "Living Room", "2nd", "café", "lab"], fluent, action="Go!")
    ring.problem.add_state_invariant(up.Not(ring[3]))
    route = ring.route(ring.solve(goal=goal, optimal=True).plan)
    assert route == ([0, 5, 0, 1, 2, 1, 0] if "Living" in goal else [0, 5, 0, 1, 0])


def test_unified_plannings_own_examples():
    problems = [example.problem for example in get_example_problems().values()]
    supported = [problem for problem in problems if TideEngine.supports(problem.kind)]
    assert len(supported) >= 30
    with up.PlanValidator(name="sequential_plan_validator") as validator:
        for problem in supported:
            plan = TideEngine().solve(problem, timeout=60).plan
            assert plan is not None, problem.name
            theirs, ours = validator.validate(problem, plan), TideEngine().validate(problem, plan)
            assert theirs and ours, problem.name
            assert ours.metric_evaluations == theirs.metric_evaluations, problem.name


def test_action_costs_count_even_without_effects():
    ring = Ring()
    wait = up.InstantaneousAction("wait")
    ring.problem.add_action(wait)
    ring.problem.add_quality_metric(up.MinimizeActionCosts({ring.move: 2, wait: 5}))
    guarantee = up.OptimalityGuarantee.SOLVED_OPTIMALLY
    with up.OneshotPlanner(
        name="tide", params={"goal": "X X at_a"}, optimality_guarantee=guarantee
    ) as planner:
        result = planner.solve(ring.problem)
    assert result.status == Verdict.SOLVED_OPTIMALLY
    assert [step.action for step in result.plan.actions] == [ring.move, ring.move]
    with up.PlanValidator(name="tide") as validator:
        checked = validator.validate(ring.problem, SequentialPlan([wait()]))
    assert list(checked.metric_evaluations.values()) == [5]


def test_a_problem_read_from_pddl_with_costs_in_functions():
    problem = PDDLReader().parse_problem_string(
        """(define (domain d) (:requirements :typing :action-costs) (:types shop)
             (:predicates (done)) (:functions (total-cost) (price ?s - shop))
             (:action buy :parameters (?s - shop)
               :effect (and (done) (increase (total-cost) (price ?s)))))""",
        """(define (problem p) (:domain d) (:objects dear cheap - shop)
             (:init (= (total-cost) 0) (= (price dear) 9) (= (price cheap) 2))
             (:goal (done)) (:metric minimize (total-cost)))""",
    )
    with up.OneshotPlanner(name="tide", params={"optimal": True}) as planner:
        assert list(map(str, planner.solve(problem).plan.actions)) == ["buy(cheap)"]


def test_goals_that_simplify_to_constants():
    ring = Ring()
    a, b = ring.places[:2]
    ring.problem.add_goal(up.Equals(a, a))
    assert ring.solve().plan.actions == []
    ring.problem.add_trajectory_constraint(up.Sometime(up.Equals(a, b)))
    assert ring.solve().status == Verdict.UNSOLVABLE_PROVEN


@pytest.mark.parametrize(
    ("code", "limits", "verdict"),
    [
        ("import time; time.sleep(300)", {"timeout": 0.3}, Verdict.TIMEOUT),
        ("import time; time.sleep(300)", {"timeout": 0}, Verdict.TIMEOUT),
        ("raise SystemExit(12)", {}, Verdict.UNSOLVABLE_INCOMPLETELY),
        ("import time; x = b'x' * 10**8; time.sleep(300)", {"memory_limit": 60}, Verdict.MEMOUT),
        ("raise SystemExit(1)", {}, Verdict.INTERNAL_ERROR),
    ],
)
def test_each_way_to_find_no_plan_has_its_status(external, code, limits, verdict):
    ring = Ring()
    ring.problem.add_goal(ring[3])
    result = ring.solve(planner=external(code, exit_codes={"gave_up": [12]}), **limits)
    assert (result.status, result.plan) == (verdict, None)


def test_an_unsupported_problem_gets_no_plan():
    twice, simulated = Ring(), Ring()
    twice.problem.add_quality_metric(up.MinimizeActionCosts({twice.move: 1}))
    twice.problem.add_quality_metric(up.MinimizeSequentialPlanLength())
    assert not TideEngine.supports(twice.problem.kind)
    with pytest.warns(UserWarning):
        assert twice.solve().status == Verdict.UNSUPPORTED_PROBLEM

    lit = simulated.problem.add_fluent("lit", default_initial_value=False)
    simulated.move.set_simulated_effect(up.SimulatedEffect([lit()], lambda *_: [up.TRUE()]))
    log = io.StringIO()
    with up.OneshotPlanner(name="tide") as planner, pytest.warns(UserWarning):
        result = planner.solve(simulated.problem, output_stream=log)
    assert result.status == Verdict.UNSUPPORTED_PROBLEM
    assert "SIMULATED_EFFECTS" in log.getvalue()


def test_a_mistake_in_the_goal_is_raised():
    with pytest.raises(InputError, match="unknown object `z`"):
        Ring().solve(goal="F at(z)")
    with up.OneshotPlanner(name="tide") as planner, pytest.raises(TypeError, match="goal"):
        planner.solve(Ring().problem, goal="F at(b)")


def test_the_validator_judges_steps_goals_constraints_and_formula():
    ring = Ring()
    ring.problem.add_goal(ring[0])
    ring.problem.add_trajectory_constraint(up.Sometime(ring[1]))
    with up.PlanValidator(name="tide", params={"goal": "G !at_c"}) as validator:

        def judge(plan):
            return validator.validate(ring.problem, plan)

        assert judge(ring.walk(0, 1, 0)).status == ValidationResultStatus.VALID
        for route in [(0, 1), (0, 5, 0), (0, 1, 2, 1, 0)]:
            result = judge(ring.walk(*route))
            assert result.status == ValidationResultStatus.INVALID
            assert result.reason == FailedValidationReason.UNSATISFIED_GOALS
        jump = ring.walk(0, 1, 5, 0)
        assert judge(jump).reason == FailedValidationReason.INAPPLICABLE_ACTION
        assert judge(jump).inapplicable_action is jump.actions[1]
        assert not judge(Ring(action="MOVE").walk(0, 1, 0))


def solve(problem, **params):
    """The result, whose plan Unified Planning's own validator must accept with the same metric."""
    assert TideEngine.supports(problem.kind)
    result = TideEngine(**params).solve(problem, timeout=60)
    if result.plan is not None:
        with up.PlanValidator(name="sequential_plan_validator") as validator:
            theirs = validator.validate(problem, result.plan)
        ours = TideEngine(**params).validate(problem, result.plan)
        assert theirs and ours and ours.metric_evaluations == theirs.metric_evaluations
    return result


@pytest.mark.parametrize("name", ["Object", "object", "Robot", "Light Bulb"])
def test_a_type_is_not_the_root_whatever_its_name(name):
    kind, other, problem = up.UserType(name), up.UserType("Other"), up.Problem("lamps")
    lamp = problem.add_object("robot", kind)
    problem.add_object("Robot" if name == "object" else "stone", other)
    lit = problem.add_fluent("lit", default_initial_value=False, x=kind)
    light = up.InstantaneousAction("light", x=kind)
    light.add_effect(lit(light.x), True)
    problem.add_action(light)
    goal = f"(forall (?x - {name}) (eventually (lit ?x)))"
    assert [
        step.actual_parameters[0].object() for step in solve(problem, goal=goal).plan.actions
    ] == [lamp]
    variable = up.Variable("v", kind)
    problem.add_goal(up.Forall(lit(variable), variable))
    assert len(solve(problem).plan.actions) == 1


def test_a_cost_may_be_computed_and_fractional():
    ring = Ring()
    size = ring.problem.add_fluent("size", up.IntType(), default_initial_value=0, x=Place)
    ring.problem.set_initial_value(size(ring.places[1]), 9)
    cost = size(ring.move.y) + Fraction(1, 8)
    ring.problem.add_quality_metric(up.MinimizeActionCosts({ring.move: cost}))
    ring.problem.add_goal(ring[2])
    assert ring.route(solve(ring.problem, optimal=True).plan) == [0, 5, 4, 3, 2]


@pytest.mark.parametrize(("kind", "unit"), [(up.IntType, 1), (up.RealType, Fraction(1, 3))])
def test_a_number_stays_within_its_bounds(kind, unit):
    problem = up.Problem("jug")
    level = problem.add_fluent("level", kind(0 * unit, 6 * unit), default_initial_value=3 * unit)
    fill, pour = up.InstantaneousAction("fill"), up.InstantaneousAction("pour")
    fill.add_increase_effect(level, 5 * unit)
    pour.add_decrease_effect(level, 2 * unit)
    problem.add_actions([fill, pour])
    problem.add_goal(up.Equals(level, 4 * unit))
    assert [step.action for step in solve(problem).plan.actions] == [pour, fill, pour]
    assert not TideEngine().validate(problem, SequentialPlan([fill(), pour(), pour()]))
    assert solve(problem, goal="(always (> (level) 1))").status == Verdict.UNSOLVABLE_PROVEN


def test_effects_that_disagree_on_a_number_do_not_apply():
    problem = up.Problem("clash")
    first = problem.add_object("a", Place)
    mark = problem.add_fluent("mark", up.IntType(), default_initial_value=0, x=Place)
    paint = up.InstantaneousAction("paint", x=Place, y=Place)
    paint.add_effect(mark(paint.x), 1)
    paint.add_effect(mark(paint.y), 2)
    problem.add_action(paint)
    problem.add_goal(up.GT(mark(first), 0))
    assert solve(problem).status == Verdict.UNSOLVABLE_PROVEN
    problem.add_object("b", Place)
    assert len(solve(problem).plan.actions) == 1


def test_oversubscription_takes_the_goals_that_gain_most():
    ring = Ring()
    gains = {ring[1]: 2, ring[3]: 5, ring[4]: Fraction(9, 2), ring[3] | ring[2]: -1}
    ring.problem.add_quality_metric(up.Oversubscription(gains))
    result = solve(ring.problem, optimal=True)
    assert result.status == Verdict.SOLVED_OPTIMALLY and ring.route(result.plan)[-1] == 4
