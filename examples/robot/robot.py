"""A simulated robot whose wheels slip and whose door shuts, and which still ends its mission.

usage: python robot.py [SEED]
"""

from __future__ import annotations

import random
import sys
from pathlib import Path

import tide_orchestrate as tide

HERE = Path(__file__).parent
SLIP = 0.25
DOOR = "(open lab depot)"


class World:
    """What really happens, which is not always what the domain says."""

    def __init__(self, seed: int) -> None:
        self.dice = random.Random(seed)
        self.is_door_open = True

    def do(self, action: str) -> list[str]:
        """Carries out an action, and returns what the sensors find to be unexpected."""
        name, first, second = action.strip("()").split()
        if name == "go" and self.dice.random() < SLIP:
            return [f"(at {first})", f"(not (at {second}))"]
        if name == "pick" and self.is_door_open:
            self.is_door_open = False
            return [f"(not {DOOR})"]
        return []


def run(world: World) -> list[str]:
    """Returns the history of the mission."""
    history = []
    with tide.Mission(HERE / "domain.pddl", HERE / "problem.pddl", time_limit=10) as mission:
        while mission.verdict is not tide.Verdict.SATISFIED:
            rest = mission.plan()
            if not rest.steps:
                raise SystemExit(f"giving up: {rest.reason or rest.status.value}")
            if not rest.reused:
                print(f"new plan of {len(rest.steps)} steps")
            action = rest.steps[0]
            surprises = world.do(action)
            mission.step(action)
            mission.observe(*surprises)
            print(f"  {action}", *(["but", *surprises] if surprises else []))
            history += [action, f"(:observe {' '.join(surprises)})"]
        print(f"done after {mission.steps} steps")
    return history


if __name__ == "__main__":
    run(World(int(sys.argv[1]) if sys.argv[1:] else 1))
