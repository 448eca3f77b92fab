"""An engine for Unified Planning: a one-shot planner and a plan validator.

>>> register()
>>> with OneshotPlanner(name="tide", params={"goal": "F(at(lab) & F at(depot))"}) as planner:
...     result = planner.solve(problem, timeout=60)
"""

from __future__ import annotations

import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO, Any

from unified_planning.engines import (
    Engine,
    FailedValidationReason,
    LogLevel,
    LogMessage,
    OptimalityGuarantee,
    PlanGenerationResult,
    ValidationResult,
    ValidationResultStatus,
)
from unified_planning.engines import PlanGenerationResultStatus as Verdict
from unified_planning.engines.mixins import OneshotPlannerMixin, PlanValidatorMixin
from unified_planning.environment import Environment, get_environment
from unified_planning.model import Problem, ProblemKind
from unified_planning.plans import PlanKind, SequentialPlan

from . import _api
from ._arguments import Strategy
from ._errors import InputError, TideError, UnsupportedError
from ._results import Status
from ._translation import Translation

__all__ = ["TideEngine", "register"]

_NAME = "tide"
_KIND_VERSION = 2
_METRICS = {"PLAN_LENGTH", "ACTIONS_COST", "FINAL_VALUE", "OVERSUBSCRIPTION"}
_FEATURES = [
    "ACTION_BASED",
    "FLAT_TYPING",
    "HIERARCHICAL_TYPING",
    "NEGATIVE_CONDITIONS",
    "DISJUNCTIVE_CONDITIONS",
    "EQUALITIES",
    "EXISTENTIAL_CONDITIONS",
    "UNIVERSAL_CONDITIONS",
    "CONDITIONAL_EFFECTS",
    "FORALL_EFFECTS",
    "STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
    "FLUENTS_IN_BOOLEAN_ASSIGNMENTS",
    "TRAJECTORY_CONSTRAINTS",
    "STATE_INVARIANTS",
    "INT_FLUENTS",
    "REAL_FLUENTS",
    "BOUNDED_TYPES",
    "SIMPLE_NUMERIC_PLANNING",
    "GENERAL_NUMERIC_PLANNING",
    "INCREASE_EFFECTS",
    "DECREASE_EFFECTS",
    "STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS",
    "FLUENTS_IN_NUMERIC_ASSIGNMENTS",
    "UNDEFINED_INITIAL_NUMERIC",
    "STATIC_FLUENTS_IN_ACTIONS_COST",
    "FLUENTS_IN_ACTIONS_COST",
    "INT_NUMBERS_IN_ACTIONS_COST",
    "REAL_NUMBERS_IN_ACTIONS_COST",
    "INT_NUMBERS_IN_OVERSUBSCRIPTION",
    "REAL_NUMBERS_IN_OVERSUBSCRIPTION",
    *sorted(_METRICS),
]
_VERDICTS = {
    Status.SOLVED: Verdict.SOLVED_SATISFICING,
    Status.UNSOLVABLE: Verdict.UNSOLVABLE_PROVEN,
    Status.UNKNOWN: Verdict.UNSOLVABLE_INCOMPLETELY,
    Status.TIMEOUT: Verdict.TIMEOUT,
    Status.OUT_OF_MEMORY: Verdict.MEMOUT,
}


def register(environment: Environment | None = None) -> None:
    """Makes the engine known as `"tide"`, by default in the global environment."""
    factory = get_environment(environment).factory
    if _NAME not in factory.engines:
        factory.add_engine(_NAME, __name__, TideEngine.__name__)


class TideEngine(Engine, OneshotPlannerMixin, PlanValidatorMixin):
    """Plans and validates for a problem's goals, its trajectory constraints and `goal` together.

    `goal` is a temporal formula over the problem's own names. The other parameters are those of
    `tide_orchestrate.plan`.
    """

    def __init__(
        self,
        *,
        goal: str | None = None,
        planner: str = "native",
        strategy: Strategy = "auto",
        optimal: bool = False,
        memory_limit: float | None = None,
    ) -> None:
        Engine.__init__(self)
        OneshotPlannerMixin.__init__(self)
        self._goal, self._planner, self._strategy = goal, planner, strategy
        self._optimal, self._memory_limit = optimal, memory_limit

    @property
    def name(self) -> str:
        return _NAME

    @staticmethod
    def supported_kind() -> ProblemKind:
        return ProblemKind(_FEATURES, version=_KIND_VERSION)

    @staticmethod
    def supports(problem_kind: ProblemKind) -> bool:
        has_one_metric = len(_METRICS.intersection(problem_kind.features)) <= 1
        return has_one_metric and bool(problem_kind <= TideEngine.supported_kind())

    @staticmethod
    def supports_plan(plan_kind: PlanKind) -> bool:
        return bool(plan_kind == PlanKind.SEQUENTIAL_PLAN)

    @staticmethod
    def satisfies(optimality_guarantee: OptimalityGuarantee) -> bool:
        return True

    def _solve(
        self,
        problem: Problem,
        heuristic: Any = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> PlanGenerationResult:
        return self._solve_with_params(problem, heuristic, timeout, output_stream)

    def _solve_with_params(
        self,
        problem: Problem,
        heuristic: Any = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
        warm_start_plan: Any = None,
    ) -> PlanGenerationResult:
        if heuristic is not None or warm_start_plan is not None:
            warnings.warn(f"{_NAME} ignores `heuristic` and `warm_start_plan`", stacklevel=3)
        try:
            result = self._search(problem, timeout)
        except InputError:
            # A mistake in the caller's formula says nothing about the problem.
            raise
        except TideError as error:
            unsupported = isinstance(error, UnsupportedError)
            verdict = Verdict.UNSUPPORTED_PROBLEM if unsupported else Verdict.INTERNAL_ERROR
            log = [LogMessage(LogLevel.ERROR, str(error))]
            result = PlanGenerationResult(verdict, None, _NAME, log_messages=log)
        if output_stream is not None:
            output_stream.writelines(f"{message}\n" for message in result.log_messages)
        return result

    def _search(self, problem: Problem, timeout: float | None) -> PlanGenerationResult:
        started = time.monotonic()
        with TemporaryDirectory(prefix="tide-") as folder:
            translation = self._translate(problem, Path(folder))
            spent = time.monotonic() - started
            result = _api.plan(
                translation.domain_file,
                translation.problem_file,
                goal=translation.goal(self._goal),
                planner=self._planner,
                strategy=self._strategy,
                optimal=self._optimal or self.optimality_metric_required,
                time_limit=None if timeout is None else max(0.0, timeout - spent),
                memory_limit=self._memory_limit,
            )
        log = [LogMessage(LogLevel.WARNING, warning) for warning in result.warnings]
        log.append(LogMessage(LogLevel.INFO, result.reason or result.status.value))
        metrics = {key: str(value) for key, value in result.stats.items() if key != "seconds"}
        metrics["engine_internal_time"] = str(time.monotonic() - started - spent)
        return PlanGenerationResult(
            Verdict.SOLVED_OPTIMALLY if result.optimal else _VERDICTS[result.status],
            None if result.steps is None else translation.plan(result.steps),
            _NAME,
            metrics=metrics,
            log_messages=log,
        )

    def _validate(self, problem: Problem, plan: SequentialPlan) -> ValidationResult:
        try:
            if not self.supports_plan(plan.kind):
                raise UnsupportedError("only sequential plans are supported")
            with TemporaryDirectory(prefix="tide-") as folder:
                translation = self._translate(problem, Path(folder))
                files = translation.domain_file, translation.problem_file
                goal = translation.goal(self._goal)
                result = _api.validate(*files, translation.steps(plan), goal=goal)
        except UnsupportedError as error:
            log = [LogMessage(LogLevel.ERROR, str(error))]
            return ValidationResult(ValidationResultStatus.UNKNOWN, _NAME, log)
        if result.valid:
            values = translation.evaluations(result)
            return ValidationResult(ValidationResultStatus.VALID, _NAME, [], values)
        reason, action = FailedValidationReason.UNSATISFIED_GOALS, None
        if result.failed_step is not None:
            reason = FailedValidationReason.INAPPLICABLE_ACTION
            action = plan.actions[result.failed_step]
        log = [LogMessage(LogLevel.INFO, result.reason)]
        return ValidationResult(
            ValidationResultStatus.INVALID, _NAME, log, reason=reason, inapplicable_action=action
        )

    def _translate(self, problem: Problem, folder: Path) -> Translation:
        if len(problem.quality_metrics) > 1:
            raise UnsupportedError("the problem has more than one quality metric")
        # For an engine chosen by name, Unified Planning only warns. What PDDL cannot say, such as
        # simulated effects, would then be left out, and the answer would be wrong.
        kind = problem.kind
        if not self.supports(kind):
            features = ", ".join(sorted(set(kind.features).difference(_FEATURES)))
            raise UnsupportedError(f"the problem has unsupported features: {features}")
        return Translation(problem, folder)
