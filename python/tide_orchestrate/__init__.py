"""Planning for PDDL tasks with temporal goals: LTLf, pure-past LTL and PDDL3 constraints.

>>> result = plan("domain.pddl", "problem.pddl", goal="F(at_lab & F at_depot) & G !at_pit")
>>> validate("domain.pddl", "problem.pddl", result.steps, goal="G !at_pit").valid
True

The engine for Unified Planning is in `tide_orchestrate.up`.
"""

from ._api import plan, validate
from ._errors import InputError, PlannerError, TideError, UnsupportedError
from ._results import Result, Status, Validation

__all__ = [
    "InputError",
    "PlannerError",
    "Result",
    "Status",
    "TideError",
    "UnsupportedError",
    "Validation",
    "plan",
    "validate",
]
