"""A Unified Planning problem as PDDL, and the way back from a plan's steps."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from unified_planning.io.pddl_writer import ConverterToPDDLString, PDDLWriter
from unified_planning.model import Fluent, MinimizeActionCosts, Problem
from unified_planning.plans import ActionInstance, SequentialPlan

# The words that cannot be told from a predicate by what follows them.
_RESERVED = {"and", "or", "not", "imply", "forall", "exists", "when", "preference", "total-cost"}


class Translation:
    """Writes `problem` into `folder`, under names that stay as close to its own as PDDL allows.

    Left to itself, Unified Planning's writer also renames `at`, `start` and many other harmless
    words, and a goal that is written with the problem's names would no longer fit.
    """

    def __init__(self, problem: Problem, folder: Path) -> None:
        self._problem = problem
        self.domain_file, self.problem_file = folder / "domain.pddl", folder / "problem.pddl"
        copy = _without_goals(problem)
        items = [*copy.fluents, *copy.all_objects, *copy.actions]
        self._names = _pddl_names(item.name for item in items)
        self._originals = {new: old for old, new in self._names.items()}

        writer = PDDLWriter(copy, rewrite_bool_assignments=True)
        for item in items:
            writer.otn_renamings[item] = self._names[item.name]
            writer.nto_renamings[self._names[item.name]] = item
        self.domain_file.write_text(writer.get_domain(), encoding="utf-8")
        # As constraints, the problem's goals hold beside a temporal goal instead of yielding to it.
        converter = _Converter(problem.environment, writer._get_mangled_name)
        parts = [f"(at end {converter.convert(goal)})" for goal in problem.goals]
        parts += map(converter.convert, problem.trajectory_constraints)
        opened = writer.get_problem().rstrip().removesuffix(")")
        constraints = "\n  ".join(parts)
        self.problem_file.write_text(f"{opened} (:constraints (and\n  {constraints})))\n", "utf-8")

    def goal(self, formula: str | None) -> str | None:
        """`formula` with the names that had to change replaced, also inside `on_a_b`."""
        if formula is None:
            return None
        names = [item.name for item in (*self._problem.fluents, *self._problem.all_objects)]
        changed = {name: self._names[name] for name in names if self._names[name] != name.lower()}
        if not changed:
            return formula
        # Unchanged names take part, so that no piece of one is taken for a shorter name.
        choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        pattern = rf"(?<![^\W_])(?<!\?)(?:{choices})(?![^\W_])"
        return re.sub(pattern, lambda match: changed.get(match[0], match[0]), formula)

    def steps(self, plan: SequentialPlan) -> list[str]:
        def step(instance: ActionInstance) -> str:
            items = [instance.action, *(value.object() for value in instance.actual_parameters)]
            # A plan for another problem has names that this one lacks, and must stay invalid.
            words = (self._names.get(item.name, f"?{_plain(item.name)}") for item in items)
            return f"({' '.join(words)})"

        return [step(instance) for instance in plan.actions]

    def plan(self, steps: Sequence[str]) -> SequentialPlan:
        def instance(step: str) -> ActionInstance:
            action, *objects = (self._originals[word] for word in step[1:-1].split())
            arguments = [self._problem.object(name) for name in objects]
            return ActionInstance(self._problem.action(action), arguments)

        return SequentialPlan([instance(step) for step in steps], self._problem.environment)


class _Converter(ConverterToPDDLString):
    """Also writes the constants to which a goal or a constraint may simplify."""

    def walk_bool_constant(self, expression: Any, args: Any) -> str:
        return "(and)" if expression.is_true() else "(or)"


def _without_goals(problem: Problem) -> Problem:
    copy = problem.clone()
    copy.clear_goals()
    copy.clear_trajectory_constraints()
    metrics = copy.quality_metrics
    if len(metrics) != 1:
        return copy
    [metric] = metrics
    if metric.is_minimize_sequential_plan_length():
        copy.clear_quality_metrics()
    elif metric.is_minimize_action_costs():
        _keep_costs_of_idle_actions(copy, metric)
    return copy


def _keep_costs_of_idle_actions(problem: Problem, metric: MinimizeActionCosts) -> None:
    """The writer drops the cost of an action without effects, which `next` makes useful."""
    costs = [(action, metric.get_action_cost(action)) for action in problem.actions]
    if all(action.effects for action in problem.actions):
        return
    name = "idle"
    while problem.has_name(name):
        name += "_"
    idle = problem.add_fluent(
        Fluent(name, environment=problem.environment), default_initial_value=False
    )
    for action in problem.actions:
        if not action.effects:
            action.add_effect(idle, False)
    # The metric finds an action by its hash, which has changed with the effect.
    known = {action: cost for action, cost in costs if cost is not None}
    problem.clear_quality_metrics()
    problem.add_quality_metric(MinimizeActionCosts(known, environment=problem.environment))


def _plain(name: str) -> str:
    plain = re.sub(r"[^a-z0-9_-]", "_", name.lower())
    return plain if plain[:1].isalnum() else f"x{plain}"


def _pddl_names(names: Iterable[str]) -> dict[str, str]:
    """A distinct PDDL name for each name. Those that need no change choose first."""
    chosen: dict[str, str] = {}
    taken = set(_RESERVED)
    # Of `F` and `f`, the capital keeps its name, as it may also be an operator in a goal.
    for name in sorted(set(names), key=lambda name: (_plain(name) != name.lower(), name)):
        candidate, count = _plain(name), 1
        while candidate in taken:
            count += 1
            candidate = f"{_plain(name)}--{count}"
        chosen[name] = candidate
        taken.add(candidate)
    return chosen
