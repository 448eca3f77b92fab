"""A Unified Planning problem as PDDL, and the way back from a plan's steps."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from unified_planning.model import Problem
from unified_planning.plans import ActionInstance, SequentialPlan

from ._arguments import write
from ._names import Names, plain
from ._results import Validation
from ._writer import Writer


class Translation:
    """Writes `problem` into `folder`."""

    def __init__(self, problem: Problem, folder: Path) -> None:
        self._problem, self._names = problem, Names(problem)
        self._writer = Writer(problem, self._names)
        self.domain_file = write(folder / "domain.pddl", self._writer.domain())
        self.problem_file = write(folder / "problem.pddl", self._writer.problem())

    def goal(self, formula: str | None) -> str | None:
        return formula and self._names.in_goal(formula)

    def evaluations(self, result: Validation) -> dict[Any, Any] | None:
        """The value of the problem's metric for a valid plan."""
        if not self._problem.quality_metrics:
            return None
        [metric] = self._problem.quality_metrics
        if metric.is_oversubscription():
            # The preference of a goal with a negative gain is to miss it.
            gains = {name: gain for name, (_, gain) in self._writer.wishes.items()}
            is_met = {name: (name in result.violated) == (gains[name] < 0) for name in gains}
            return {metric: sum(gain for name, gain in gains.items() if is_met[name])}
        value = result.cost if metric.is_minimize_sequential_plan_length() else result.metric
        return {metric: Fraction(str(value)) if isinstance(value, float) else value}

    def steps(self, plan: SequentialPlan) -> list[str]:
        def step(instance: ActionInstance) -> str:
            items = [instance.action, *(value.object() for value in instance.actual_parameters)]
            # A plan for another problem has names that this one lacks, and must stay invalid.
            words = (self._names.items.get(item.name, f"?{plain(item.name)}") for item in items)
            return f"({' '.join(words)})"

        return [step(instance) for instance in plan.actions]

    def plan(self, steps: Sequence[str]) -> SequentialPlan:
        def instance(step: str) -> ActionInstance:
            action, *objects = (self._names.originals[word] for word in step[1:-1].split())
            arguments = [self._problem.object(name) for name in objects]
            return ActionInstance(self._problem.action(action), arguments)

        return SequentialPlan([instance(step) for step in steps], self._problem.environment)
