"""Goal patterns, each written twice: in LTLf as PDDL, and in pure-past LTL as Plan4Past's infix.

The LTLf form is read at the first state of a trace and the pure-past form at the last. Each
pattern holds on the same traces in both, so any conjunction or disjunction of patterns does.
"""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Condition:
    """A property of one state."""

    pddl: str
    infix: str


@dataclass(frozen=True)
class Goal:
    future: str
    past: str | None = None  # only goals that no pure-past peer is to read lack it


def atom(*names: str) -> Condition:
    return Condition(f"({' '.join(names)})", "_".join(names))


def together(conditions: Iterable[Condition]) -> Condition:
    parts = list(conditions)
    if len(parts) == 1:
        return parts[0]
    return Condition(
        f"(and {' '.join(part.pddl for part in parts)})",
        f"({' & '.join(part.infix for part in parts)})",
    )


def in_sequence(*stages: Condition) -> Goal:
    """Each stage holds in some state, strictly after the stage before it."""
    future = f"(eventually {stages[-1].pddl})"
    for stage in reversed(stages[:-1]):
        future = f"(eventually (and {stage.pddl} (next {future})))"
    past = f"O({stages[0].infix})"
    for stage in stages[1:]:
        past = f"O({stage.infix} & Y({past}))"
    return Goal(future, past)


def sometime(condition: Condition) -> Goal:
    return in_sequence(condition)


def never(condition: Condition) -> Goal:
    return Goal(f"(always (not {condition.pddl}))", f"!(O({condition.infix}))")


def precedes(first: Condition, second: Condition) -> Goal:
    """`first` comes to hold, and `second` holds in no earlier state."""
    return Goal(
        f"(until (not {second.pddl}) {first.pddl})",
        f"O({first.infix} & !(Y(O({second.infix}))))",
    )


def answered(request: Condition, answer: Condition) -> Goal:
    """Whenever `request` holds, `answer` holds then or later."""
    return Goal(
        f"(always (or (not {request.pddl}) (eventually {answer.pddl})))",
        f"!((!({answer.infix})) S ({request.infix} & !({answer.infix})))",
    )


def all_of(goals: Iterable[Goal]) -> Goal:
    return _join("and", "&", list(goals))


def any_of(goals: Iterable[Goal]) -> Goal:
    return _join("or", "|", list(goals))


def _join(keyword: str, symbol: str, parts: list[Goal]) -> Goal:
    has_past = all(part.past for part in parts)
    return Goal(
        f"({keyword}\n    " + "\n    ".join(part.future for part in parts) + ")",
        f" {symbol} ".join(f"({part.past})" for part in parts) if has_past else None,
    )
