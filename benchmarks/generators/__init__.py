"""Seeded families of solvable tasks."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from random import Random

from .missions import battery, forks, slips, wishes
from .openstacks import openstacks
from .problem import Problem
from .robots import decoys, delivery, patrol
from .towers import relocation, reversal

SUITE = "generated"
SMALLEST = 3
Family = Callable[[int, Random], Problem]
# Each of their goals comes in LTLf and in pure-past LTL.
PAIRED: dict[str, Family] = {
    "reversal": reversal,
    "relocation": relocation,
    "openstacks": openstacks,
    "patrol": patrol,
    "delivery": delivery,
    "decoys": decoys,
}
FAMILIES = PAIRED | {"forks": forks, "slips": slips, "battery": battery, "wishes": wishes}


def generate(family: str, size: int, seed: int) -> Problem:
    if family not in FAMILIES:
        raise ValueError(f"unknown family {family!r}; there are {', '.join(FAMILIES)}")
    if size < SMALLEST:
        raise ValueError(f"{family}: the smallest size is {SMALLEST}, not {size}")
    # A stream of its own, so that a task does not depend on which others are generated.
    return FAMILIES[family](size, Random(f"{family} {size} {seed}"))


def write_suite(folder: Path, sizes: Mapping[str, Sequence[int]], seed: int) -> None:
    """Writes the tasks in the layout of the published benchmarks."""
    files: dict[Path, str] = {}
    for family, family_sizes in sizes.items():
        future, past = folder / "LTLf" / SUITE / family, folder / "PPLTL" / SUITE / family
        past_goals = {}
        for size in family_sizes:
            problem = generate(family, size, seed)
            files[future / "domain.pddl"] = problem.domain_pddl()
            files[future / f"n{size}.pddl"] = problem.pddl(f"{family}-{size}")
            past_goals[f"n{size}"] = problem.goal.past
        if family in PAIRED and past_goals:
            files[past / "domain.pddl"] = files[future / "domain.pddl"]
            files[past / f"{family}_teg.json"] = json.dumps(past_goals, indent=1) + "\n"
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}")
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
