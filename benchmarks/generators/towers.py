"""Build a tower of `size` blocks, then rebuild it. The seed decides which block goes where."""

from collections.abc import Callable
from itertools import pairwise
from random import Random

from .goals import Condition, atom, in_sequence, together
from .problem import Problem, numbered


def reversal(size: int, random: Random) -> Problem:
    """The second tower is the first upside down."""
    return _rebuild(size, random, lambda tower: tower[::-1])


def relocation(size: int, random: Random) -> Problem:
    """The base of the first tower is the top of the second."""
    return _rebuild(size, random, lambda tower: tower[1:] + tower[:1])


def _rebuild(size: int, random: Random, reorder: Callable[[list[str]], list[str]]) -> Problem:
    blocks = numbered("b", size)
    tower = random.sample(blocks, size)
    init = [atom("idle"), *(atom(fact, b) for b in blocks for fact in ("grounded", "uncovered"))]
    goal = in_sequence(_stands(tower), _stands(reorder(tower)))
    return Problem("blocks", {"block": blocks}, init, goal)


def _stands(bottom_up: list[str]) -> Condition:
    return together(atom("on", upper, under) for under, upper in pairwise(bottom_up))
