"""The truth of a ground PDDL condition in a state."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from ._arguments import Number

_COMPARISONS: dict[str, Callable[[Fraction, Fraction], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_ARITHMETIC: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}


class State:
    """The atoms that hold, and the values of fluents."""

    def __init__(self, atoms: Iterable[str], values: Mapping[str, Number]) -> None:
        self._atoms = {_parse(atom) for atom in atoms}
        # By way of its text, 0.1 is one tenth.
        self._values = {_parse(fluent): Fraction(str(value)) for fluent, value in values.items()}

    def holds(self, condition: str) -> bool:
        return self._holds(_parse(condition))

    def _holds(self, condition: tuple[Any, ...]) -> bool:
        head, *parts = condition
        if head in ("and", "or"):
            return (all if head == "and" else any)(map(self._holds, parts))
        if head == "not":
            return not self._holds(parts[0])
        if head not in _COMPARISONS:
            return condition in self._atoms
        try:
            return _COMPARISONS[head](*map(self._value, parts))
        except (KeyError, ZeroDivisionError):
            return False

    def _value(self, quantity: Any) -> Fraction:
        if isinstance(quantity, str):
            return Fraction(quantity)
        head, *parts = quantity
        if head not in _ARITHMETIC:
            return self._values[quantity]
        values = [self._value(part) for part in parts]
        return -values[0] if head == "-" and not values[1:] else reduce(_ARITHMETIC[head], values)


def _parse(text: str) -> tuple[Any, ...]:
    def items(tokens: Iterator[str]) -> Iterator[Any]:
        while (token := next(tokens, ")")) != ")":
            yield tuple(items(tokens)) if token == "(" else token

    found = list(items(iter(re.findall(r"[()]|[^\s()]+", text.lower()))))
    if len(found) != 1 or not isinstance(found[0], tuple) or not found[0]:
        raise ValueError(f"expected one expression in parentheses, found {text!r}")
    return found[0]
