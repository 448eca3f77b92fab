"""The little PDDL handling that it takes to feed the peers and read their plans."""

import re
from collections.abc import Iterator
from typing import TypeAlias

Expr: TypeAlias = "str | list[Expr]"


def parse(text: str) -> list[Expr]:
    """The top-level s-expressions of a text, in lower case."""
    stack: list[list[Expr]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", _without_comments(text).lower()):
        if token == "(":
            stack.append([])
        elif token != ")":
            stack[-1].append(token)
        elif len(stack) > 1:
            closed = stack.pop()
            stack[-1].append(closed)
        else:
            raise ValueError("a parenthesis closes nothing")
    if len(stack) > 1:
        raise ValueError("a parenthesis is never closed")
    return stack[0]


def parse_definition(text: str) -> list[Expr]:
    """The `(define ...)` of a domain or problem file."""
    for form in parse(text):
        if isinstance(form, list) and form[:1] == ["define"]:
            return form
    raise ValueError("no (define ...) found")


def show(expr: Expr) -> str:
    return expr if isinstance(expr, str) else f"({' '.join(map(show, expr))})"


def names(expr: Expr) -> Iterator[str]:
    if isinstance(expr, str):
        yield expr
    else:
        for part in expr:
            yield from names(part)


def rename(expr: Expr, renaming: dict[str, str]) -> Expr:
    if isinstance(expr, str):
        return renaming.get(expr, expr)
    return [rename(part, renaming) for part in expr]


def sections(definition: list[Expr], keyword: str) -> list[list[Expr]]:
    return [part for part in definition if isinstance(part, list) and part[:1] == [keyword]]


def take_goal(problem: list[Expr]) -> Expr:
    """Returns the goal and leaves an initial fact in its place.

    Peers that take their goal on the command line ignore `:goal`, but must be able to parse it.
    """
    (goal,), (init,) = sections(problem, ":goal"), sections(problem, ":init")
    formula, goal[1] = goal[1], ["and", init[1]]
    return formula


def objects_to_constants(domain: str, problem: str) -> tuple[str, str]:
    """Compiled domains name the problem's objects, which Fast Downward takes only as constants.

    This works on the text, since compiled domains run to many megabytes.
    """
    domain, problem = _without_comments(domain), _without_comments(problem)
    objects = re.search(r"\(\s*:objects([^()]*)\)", problem, re.IGNORECASE)
    place = re.search(r"\(\s*:constants([^()]*)\)|(?=\(\s*:predicates)", domain, re.IGNORECASE)
    if not objects or not place:
        return domain, problem
    declared = _typed_names(place[1] or "") | _typed_names(objects[1])
    # Untyped names go last, or they would take the type of the next typed one.
    typed = [f"{name} - {kind}" for name, kind in declared.items() if kind]
    untyped = [name for name, kind in declared.items() if not kind]
    constants = f"(:constants {' '.join(typed + untyped)})\n"
    return (
        domain[: place.start()] + constants + domain[place.end() :],
        problem[: objects.start()] + problem[objects.end() :],
    )


def original_steps(plan: str, domain: str, renaming: dict[str, str]) -> list[str]:
    """The plan of a compiled task without its bookkeeping: the actions that `domain` lacks."""
    actions = {action[1] for action in sections(parse_definition(domain), ":action")}
    steps = [rename(step, renaming) for step in parse(plan)]
    return [show(step) for step in steps if step and step[0] in actions]


def _without_comments(text: str) -> str:
    return re.sub(r";[^\n]*", "", text)


def _typed_names(text: str) -> dict[str, str | None]:
    kinds: dict[str, str | None] = {}
    pending: list[str] = []
    words = iter(text.lower().split())
    for word in words:
        if word == "-":
            kinds |= dict.fromkeys(pending, next(words, None))
            pending = []
        else:
            pending.append(word)
    return kinds | dict.fromkeys(pending)
