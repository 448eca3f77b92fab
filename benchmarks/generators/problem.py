"""A generated problem, and its PDDL."""

from dataclasses import dataclass
from pathlib import Path

from .goals import Condition, Goal

DOMAINS = Path(__file__).resolve().parents[1] / "domains"


@dataclass(frozen=True)
class Problem:
    domain: str
    objects: dict[str, list[str]]  # by type
    init: list[Condition]
    goal: Goal
    sections: str = ""  # what follows the goal, such as a metric

    def domain_pddl(self) -> str:
        return (DOMAINS / f"{self.domain}.pddl").read_text(encoding="utf-8")

    def pddl(self, name: str) -> str:
        objects = [f"{' '.join(names)} - {kind}" for kind, names in self.objects.items() if names]
        indent = "\n    "
        return (
            f"(define (problem {name})\n"
            f"  (:domain {self.domain})\n"
            f"  (:objects{indent}{indent.join(objects)})\n"
            f"  (:init{indent}{indent.join(fact.pddl for fact in self.init)})\n"
            f"  (:goal {self.goal.future}){self.sections})\n"
        )


def numbered(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number}" for number in range(1, count + 1)]
