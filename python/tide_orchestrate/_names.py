"""The names of a Unified Planning problem in PDDL, as close to its own as PDDL allows."""

from __future__ import annotations

import re
from collections.abc import Iterable

from unified_planning.model import Problem

# The words that cannot be told from a predicate or a function by what follows them.
_RESERVED = {"and", "or", "not", "imply", "forall", "exists", "when", "oneof", "preference"}
_RESERVED |= {"total-cost", "total-time", "is-violated"}
# In PDDL every type is a kind of `object`, which is not so of a user's type of that name.
_RESERVED_TYPES = {"object", "either"}


class Names:
    """Types have names of their own, apart from those of fluents, objects and actions."""

    def __init__(self, problem: Problem) -> None:
        self._in_goals = [item.name for item in (*problem.fluents, *problem.all_objects)]
        actions = [action.name for action in problem.actions]
        self.items = _choose([*self._in_goals, *actions], _RESERVED)
        self.types = _choose([kind.name for kind in problem.user_types], _RESERVED_TYPES)
        self.originals = {new: old for old, new in self.items.items()}

    def in_goal(self, formula: str) -> str:
        """`formula` with the names that had to change replaced, also inside `on_a_b`."""

        def replace(match: re.Match[str]) -> str:
            name, table = (match["type"], self.types) if match["lead"] else (match[0], self.items)
            return (match["lead"] or "") + (name if table[name] == name.lower() else table[name])

        # Unchanged names take part, so that no piece of one is taken for a shorter name.
        typed = rf"(?P<lead>\?[\w-]+\s+-\s+)(?P<type>{_any_of(self.types)})"
        item = rf"(?<![^\W_])(?<!\?)(?:{_any_of(self._in_goals)})"
        return re.sub(rf"(?:{typed}|{item})(?![^\W_])", replace, formula)


def plain(name: str) -> str:
    text = re.sub(r"[^a-z0-9_-]", "_", name.lower())
    return text if text[:1].isalnum() else f"x{text}"


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names, key=len, reverse=True))) or "(?!)"


def _choose(names: Iterable[str], reserved: Iterable[str]) -> dict[str, str]:
    """A distinct PDDL name for each name. Those that need no change choose first."""
    chosen: dict[str, str] = {}
    taken = set(reserved)
    # Of `F` and `f`, the capital keeps its name, as it may also be an operator in a goal.
    for name in sorted(set(names), key=lambda name: (plain(name) != name.lower(), name)):
        candidate, count = plain(name), 1
        while candidate in taken:
            count += 1
            candidate = f"{plain(name)}--{count}"
        chosen[name] = candidate
        taken.add(candidate)
    return chosen
