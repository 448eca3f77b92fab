"""The peers for outcomes, numbers and preferences. Each searches by itself."""

import re
from pathlib import Path

from . import pddl
from .files import read_log
from .job import System, Task

RIVALS = ("pr2", "enhsp", "other")
POLICY_FOUND = "Strong cyclic solution found."
_TEMPORAL = {"eventually", "always", "next", "weak-next", "until", "release", "once", "since"}
_TEMPORAL |= {"weak-until", "final", "yesterday", "weak-yesterday", "historically", "sometime"}
_STEP = re.compile(r"^\s*(?:step)?\s*([\d.]+):\s*(?:\((.*?)\)|([A-Z].*))", re.MULTILINE)


def needs_compiling(system: System, task: Task) -> bool:
    """Whether the task has a temporal goal, or constraints, that the system cannot read."""
    problem = pddl.parse_definition(read_log(Path(task.problem)))
    if any(_TEMPORAL.intersection(_heads(goal)) for goal in pddl.sections(problem, ":goal")):
        return True
    definitions = (problem, pddl.parse_definition(read_log(Path(task.domain))))
    # The planners for preferences read PDDL3.
    return system.kind != "other" and any(pddl.sections(own, ":constraints") for own in definitions)


def commands(system: System, domain: str, problem: str) -> list[list[str]]:
    """Each is run if those before it found nothing."""
    if system.kind == "pr2":
        return [[system.program, domain, problem]]
    if system.kind == "enhsp":
        # The first prunes by helpful actions, and so gives up on some tasks that have a plan.
        java = ["java", "-XX:+UseSerialGC", "-Xmx{heap}m", "-XX:CompressedClassSpaceSize=64m"]
        start = [*java, "-jar", system.program, "-o", domain, "-f", problem, "-planner"]
        return [[*start, "sat-hmrph"], [*start, "sat-hadd"]]
    words = [w.replace("{domain}", domain).replace("{problem}", problem) for w in system.options]
    return [[system.program, *words]]


def printed_plan(output: str) -> list[str] | None:
    """The last plan whose steps stand as `0.0: (go a b)` or `step 0: GO A B`."""
    steps: list[str] = []
    last = 0.0
    for match in _STEP.finditer(output):
        time = float(match[1])
        if time < last:
            steps = []
        steps.append(f"({(match[2] or match[3]).strip().lower()})")
        last = time
    return steps or None


def _heads(expr: pddl.Expr) -> set[str]:
    """The operators that have a list among their operands, which no predicate has."""
    if isinstance(expr, str):
        return set()
    lists = [part for part in expr if isinstance(part, list)]
    own = {expr[0]} if lists and isinstance(expr[0], str) else set()
    return own.union(*map(_heads, lists))
