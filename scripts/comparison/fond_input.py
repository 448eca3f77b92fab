"""Restates an LTLf task for FOND4LTLf, which takes its goal as an infix formula."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from . import pddl
from .pddl import Expr

PREFIX = {"not": "!", "next": "X", "weak-next": "WX", "eventually": "F", "always": "G"}
INFIX = {"and": "&", "or": "|", "imply": "->", "until": "U", "release": "R"}


@dataclass(frozen=True)
class FondInput:
    domain: str
    problem: str
    goal: str
    original_names: dict[str, str]


def restate(domain_text: str, problem_text: str) -> FondInput:
    domain, problem = pddl.parse_definition(domain_text), pddl.parse_definition(problem_text)
    goal = pddl.take_goal(problem)
    renaming = _plain_names(goal, taken=set(pddl.names([domain, problem])))
    # Its parser knows only a few requirements, and insists on the section.
    for section in pddl.sections(domain, ":requirements"):
        domain.remove(section)
    domain.insert(2, [":requirements", ":adl"])
    # It also takes no object without a type.
    for objects in pddl.sections(problem, ":objects"):
        if objects[-2:-1] != ["-"]:
            objects += ["-", "object"]
    return FondInput(
        domain=pddl.show(pddl.rename(domain, renaming)),
        problem=pddl.show(pddl.rename(problem, renaming)),
        goal=_infix(pddl.rename(goal, renaming)),
        original_names={new: old for old, new in renaming.items()},
    )


def _plain_names(goal: Expr, taken: set[str]) -> dict[str, str]:
    """Atoms are written `predicate_arg_arg`, so their names may hold only letters and digits."""
    renaming = {}
    for name in sorted({name for atom in _atoms(goal) for name in pddl.names(atom)}):
        plain = re.sub(r"[^a-z0-9]", "", name)
        if plain != name:
            while plain in taken:
                plain += "x"
            taken.add(plain)
            renaming[name] = plain
    return renaming


def _is_atom(formula: Expr) -> bool:
    return all(isinstance(part, str) for part in formula)


def _atoms(formula: Expr) -> Iterator[Expr]:
    if _is_atom(formula):
        yield formula
    else:
        for part in formula[1:]:
            yield from _atoms(part)


def _infix(formula: Expr) -> str:
    if _is_atom(formula):
        return "_".join(pddl.names(formula))
    operator = pddl.show(formula[0])
    if operator in PREFIX:
        return f"({PREFIX[operator]}({_infix(formula[1])}))"
    if operator in INFIX:
        return "(" + f" {INFIX[operator]} ".join(map(_infix, formula[1:])) + ")"
    raise ValueError(f"FOND4LTLf has no operator for '{operator}'")
