"""The `automaton` command against Spot's translation, on seeded random formulas.

TIDE_BINARY names the binary. SPOT_FORMULAS sets how many formulas are tried.
"""

from __future__ import annotations

import functools
import itertools
import os
import random
import subprocess
from collections.abc import Callable
from dataclasses import dataclass

import pytest
import spot

BINARY = os.environ["TIDE_BINARY"]
FORMULAS = int(os.environ.get("SPOT_FORMULAS", "300"))
ATOMS = "abc"
LETTERS = [frozenset(true) for n in range(4) for true in itertools.combinations(ATOMS, n)]

# Our spelling, and Spot's, whose plain X is weak.
UNARY = {"!": "!", "X": "X[!]", "X[!]": "X[!]", "WX": "X", "F": "F", "G": "G"}
BINARY_OPERATORS = ["&", "&", "|", "->", "<->", "U", "U", "W", "R"]
LEAVES = [(atom, atom) for atom in ATOMS * 4] + [("true", "1"), ("false", "0"), ("last", "X(0)")]


def formula(rng: random.Random, size: int) -> tuple[str, str]:
    if size <= 1:
        return rng.choice(LEAVES)
    if size == 2 or rng.random() < 0.45:
        operator = rng.choice(list(UNARY))
        ours, theirs = formula(rng, size - 1)
        return f"{operator}({ours})", f"{UNARY[operator]}({theirs})"
    operator, cut = rng.choice(BINARY_OPERATORS), rng.randint(1, size - 2)
    left, right = formula(rng, cut), formula(rng, size - 1 - cut)
    return f"({left[0]}) {operator} ({right[0]})", f"({left[1]}) {operator} ({right[1]})"


@dataclass
class Table:
    """An automaton on finite words, with its successors listed for each letter."""

    initial: int
    accepting: list[bool]
    successors: list[list[frozenset[int]]]

    @classmethod
    def of(cls, automaton: spot.twa_graph, *, alive: bool = True) -> Table:
        letters = [letter | {"alive"} for letter in LETTERS] if alive else LETTERS

        def targets(state: int) -> list[frozenset[int]]:
            edges = [(spot.bdd_to_formula(edge.cond), edge.dst) for edge in automaton.out(state)]
            return [frozenset(to for guard, to in edges if holds(guard, x)) for x in letters]

        states = range(automaton.num_states())
        accepting = [automaton.state_is_accepting(state) for state in states]
        return cls(automaton.get_init_state_number(), accepting, [targets(s) for s in states])

    def step(self, states: frozenset[int], letter: int) -> frozenset[int]:
        return frozenset(to for state in states for to in self.successors[state][letter])

    def accepts(self, states: frozenset[int]) -> bool:
        return any(self.accepting[state] for state in states)


def holds(guard: spot.formula, letter: frozenset[str]) -> bool:
    if guard.kind() == spot.op_ap:
        return guard.ap_name() in letter
    if guard.kind() == spot.op_Not:
        return not holds(guard[0], letter)
    join: Callable[..., bool] = all if guard.is_tt() or guard.kind() == spot.op_And else any
    return join(holds(part, letter) for part in guard)


def ours(goal: str, *flags: str) -> list[Table]:
    command = [BINARY, "automaton", "--format", "hoa", "--goal", goal, *flags]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return [Table.of(automaton) for automaton in spot.automata(text)]


def spots(goal: str) -> Table:
    """Spot reads a finite word as an infinite one in which `alive` turns false for good.

    `spot.to_finite` is not used: in 2.13 it loses the accepting states of some automata.
    """
    automaton = spot.translate(spot.from_ltlf(goal), "buchi", "sbacc", "low")
    table, dead = Table.of(automaton), Table.of(automaton, alive=False)
    states = range(len(table.accepting))

    def later(state: int) -> frozenset[int]:
        found = dead.successors[state][0]
        while not (more := dead.step(found, 0)) <= found:
            found |= more
        return found

    recurring = {state for state in states if table.accepting[state] and state in later(state)}
    table.accepting = [bool(later(state) & recurring) for state in states]
    return table


def same_language(reference: Table, factors: list[Table]) -> bool:
    """Whether `reference` accepts just the non-empty words that all `factors` accept."""
    tables = [reference, *factors]
    pending, seen = [tuple(frozenset([table.initial]) for table in tables)], set()
    while pending:
        current = pending.pop()
        for letter in range(len(LETTERS)):
            after = tuple(t.step(s, letter) for t, s in zip(tables, current, strict=True))
            verdicts = [t.accepts(s) for t, s in zip(tables, after, strict=True)]
            if verdicts[0] != all(verdicts[1:]):
                return False
            if after not in seen:
                seen.add(after)
                pending.append(after)
    return True


def fewest_states(dfa: Table) -> int:
    """Moore's algorithm, with the empty word accepted or not, whichever saves a state."""
    # Unpacking fails unless the automaton is deterministic and complete.
    rows = [[to for (to,) in row] for row in dfa.successors]
    rows.append(rows[dfa.initial])
    reachable = [len(rows) - 1]
    for state in reachable:
        reachable.extend(set(rows[state]) - set(reachable))

    def count(accepts_empty: bool) -> int:
        classes: list[int] = [*dfa.accepting, accepts_empty]
        for _ in rows:
            numbers: dict[tuple[int, ...], int] = {}
            keys = [(classes[s], *(classes[to] for to in row)) for s, row in enumerate(rows)]
            classes = [numbers.setdefault(key, len(numbers)) for key in keys]
        return len({classes[state] for state in reachable})

    return min(count(False), count(True))


@pytest.mark.parametrize("seed", range(FORMULAS))
def test_the_dfa_is_minimal_and_has_spots_language(seed: int) -> None:
    rng = random.Random(seed)
    conjuncts = [formula(rng, rng.randint(2, 10)) for _ in range(rng.choice([1, 1, 2, 3]))]
    goal, theirs = (" & ".join(f"({c[side]})" for c in conjuncts) for side in (0, 1))
    # A goal without a temporal operator would be read at the last state.
    goal += " & F true"
    reference = spots(theirs)
    [whole] = ours(goal)
    assert same_language(reference, [whole]), goal
    assert len(whole.accepting) == fewest_states(whole), goal
    assert same_language(reference, ours(goal, "--max-states", "2")), goal


def buchi(goal: str, *flags: str) -> spot.twa_graph:
    """The intersection of the automata that we write for infinite words."""
    command = [BINARY, "automaton", "--forever", "--format", "hoa", "--goal", goal, *flags]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return functools.reduce(spot.product, spot.automata(text))


def endless(rng: random.Random) -> str:
    """A formula that reads the same for Spot, now and then with a bound."""
    while "last" in (text := formula(rng, rng.randint(2, 9))[0]):
        pass
    text = text.replace("WX", "X")
    low = rng.randint(0, 2)
    bounds = f"[{low}:{low + rng.randint(0, 2)}]"
    shapes = ["{}", "{}", "G F({})", "F G({})", "G(a -> F({}))", f"G(b -> F{bounds}({{}}))"]
    return rng.choice([*shapes, f"F G{bounds}({{}})"]).format(text)


@pytest.mark.parametrize("seed", range(FORMULAS // 2))
def test_the_buchi_automaton_has_spots_language(seed: int) -> None:
    rng = random.Random(seed)
    goal = " & ".join(f"({endless(rng)})" for _ in range(rng.choice([1, 1, 2]))) + " & F true"
    assert spot.are_equivalent(buchi(goal), spot.formula(goal)), goal
    assert spot.are_equivalent(buchi(goal, "--per-conjunct"), spot.formula(goal)), goal


@pytest.mark.parametrize(
    ("with_past", "without"),
    [
        ("G(a -> O b)", "!a W b"),
        ("G F(a & Y b)", "G F(b & X a)"),
        ("F G(a S b)", "F(b & X G(a | b))"),
        ("G F H(a -> F b)", "G(a -> F b)"),
        ("F(a & O(b & G c))", "F(b & G c & F a)"),
        ("G(a -> O[1,2] b)", "!a & (X a -> b) & G(X X a -> (b | X b))"),
    ],
)
def test_the_past_on_infinite_words(with_past: str, without: str) -> None:
    assert spot.are_equivalent(buchi(with_past), spot.formula(without))


def test_the_checks_can_fail() -> None:
    assert not spot.are_equivalent(buchi("G F a"), spot.formula("F G a"))
    assert not same_language(spots("X a"), ours("X a"))
    everything = [frozenset([1])] * len(LETTERS)
    assert fewest_states(Table(0, [False, True], [everything, everything])) == 1
