"""The LTLf and pure-past forms of a goal hold on the same traces.

Both are read back from their text, the pure-past one by the parser that Plan4Past uses.
"""

import re
from itertools import product
from random import Random

import pytest
from comparison import pddl
from pylogics.parsers import parse_pltl

from benchmarks.generators import PAIRED, generate, goals


def holds_ahead(formula, trace, now=0):
    operator, *parts = formula
    later = range(now, len(trace))
    match operator:
        case "and":
            return all(holds_ahead(part, trace, now) for part in parts)
        case "or":
            return any(holds_ahead(part, trace, now) for part in parts)
        case "not":
            return not holds_ahead(parts[0], trace, now)
        case "next":
            return now + 1 < len(trace) and holds_ahead(parts[0], trace, now + 1)
        case "eventually":
            return any(holds_ahead(parts[0], trace, i) for i in later)
        case "always":
            return all(holds_ahead(parts[0], trace, i) for i in later)
        case "until":
            return any(
                holds_ahead(parts[1], trace, i)
                and all(holds_ahead(parts[0], trace, j) for j in range(now, i))
                for i in later
            )
    return "_".join(formula) in trace[now]


def holds_behind(formula, trace, now):
    match type(formula).__name__:
        case "And":
            return all(holds_behind(part, trace, now) for part in formula.operands)
        case "Or":
            return any(holds_behind(part, trace, now) for part in formula.operands)
        case "Not":
            return not holds_behind(formula.argument, trace, now)
        case "Before":
            return now > 0 and holds_behind(formula.argument, trace, now - 1)
        case "Once":
            return any(holds_behind(formula.argument, trace, i) for i in range(now + 1))
        case "Since":
            kept, begun = formula.operands
            return any(
                holds_behind(begun, trace, i)
                and all(holds_behind(kept, trace, j) for j in range(i + 1, now + 1))
                for i in range(now + 1)
            )
    return formula.name in trace[now]


def verdicts(goal, traces):
    (future,), past = pddl.parse(goal.future), parse_pltl(goal.past)
    return {(holds_ahead(future, t), holds_behind(past, t, len(t) - 1)) for t in traces}


def short_traces():
    states = [{name for name, on in zip("abc", bits, strict=True) if on} for bits in BITS]
    return (trace for length in range(1, 5) for trace in product(states, repeat=length))


BITS = list(product([False, True], repeat=3))
A, B, C = map(goals.atom, "abc")
AGREE_BOTH_WAYS = {(True, True), (False, False)}


@pytest.mark.parametrize(
    "goal",
    [
        goals.sometime(A),
        goals.in_sequence(A, B, C),
        goals.in_sequence(goals.together([A, B]), A),
        goals.never(goals.together([A, B])),
        goals.precedes(A, B),
        goals.answered(A, B),
        goals.answered(A, goals.together([B, C])),
        goals.any_of([goals.in_sequence(A, B), goals.never(C)]),
        goals.all_of([goals.precedes(A, B), goals.answered(B, C), goals.sometime(B)]),
    ],
    ids=lambda goal: goal.past,
)
def test_patterns_agree_on_every_short_trace(goal):
    assert verdicts(goal, short_traces()) == AGREE_BOTH_WAYS


def test_a_wrong_translation_is_noticed():
    not_strictly_later = goals.Goal(goals.in_sequence(A, B).future, "O(b & O(a))")
    assert (False, True) in verdicts(not_strictly_later, short_traces())


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("size", [3, 4])
@pytest.mark.parametrize("family", PAIRED)
def test_generated_goals_agree_on_random_traces(family, size, seed):
    goal, random = generate(family, size, seed).goal, Random(seed)
    atoms = sorted(set(re.findall(r"[a-z]\w+", goal.past)))

    def trace():
        # Atoms that are mostly or never true let long conjunctions hold now and then.
        odds = {atom: random.choice([0, 0.5, 0.9]) for atom in atoms}
        return [
            {a for a in atoms if random.random() < odds[a]} for _ in range(random.randint(1, 7))
        ]

    assert verdicts(goal, (trace() for _ in range(4000))) == AGREE_BOTH_WAYS
