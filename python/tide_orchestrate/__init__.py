"""Planning for PDDL tasks with temporal goals: LTLf, pure-past LTL and PDDL3 constraints.

>>> result = plan("domain.pddl", "problem.pddl", goal="F(at_lab & F at_depot) & G !at_pit")
>>> validate("domain.pddl", "problem.pddl", result.steps, goal="G !at_pit").valid
True

A `Mission` follows a robot and plans on from where it stands.
The engine for Unified Planning is in `tide_orchestrate.up`.
"""

from ._api import plan, validate
from ._errors import InputError, PlannerError, TideError, UnsupportedError
from ._mission import Mission, Verdict
from ._policy import Edge, Executor, Node, Policy
from ._results import Result, Status, Validation

__all__ = [
    "Edge",
    "Executor",
    "InputError",
    "Mission",
    "Node",
    "PlannerError",
    "Policy",
    "Result",
    "Status",
    "TideError",
    "UnsupportedError",
    "Validation",
    "Verdict",
    "plan",
    "validate",
]
