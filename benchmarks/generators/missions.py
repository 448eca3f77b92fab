"""Robots whose tasks have no pure-past twin: with outcomes, numbers, preferences or many traces."""

from random import Random

from .goals import Condition, Goal, all_of, atom, in_sequence, sometime
from .problem import Problem, numbered
from .robots import floor_for


def slips(size: int, random: Random) -> Problem:
    """Visit `size` rooms in order. A move may fail, and on a wet floor the robot may fall."""
    floor = floor_for(size, random)
    stops = [atom("inside", room) for room in random.sample(floor.safe, size)]
    init = [*floor.init, atom("upright"), *(atom("wet", room) for room in floor.hazards)]
    return Problem("slippery", {"room": floor.rooms}, init, in_sequence(*stops))


def battery(size: int, random: Random) -> Problem:
    """Visit `size` rooms, never letting the charge fall below a reserve. One room has a socket."""
    floor = floor_for(size, random)
    socket, *stops = random.sample(floor.safe, size + 1)
    # Enough to reach any room from the socket and come back, around the hazards.
    capacity, reserve = 6 * floor.side + 10, 4
    values = [f"(= (charge) {capacity})", f"(= (capacity) {capacity})"]
    values += [f"(= (drain {room}) {random.choice([0.5, 1, 1.25])})" for room in floor.rooms]
    init = [*floor.init, atom("socket", socket), *(Condition(value, "") for value in values)]
    visits = [sometime(atom("inside", room)) for room in stops]
    goal = all_of([*visits, Goal(f"(always (>= (charge) {reserve}))"), *floor.avoidance])
    return Problem("battery", {"room": floor.rooms}, init, goal)


def wishes(size: int, random: Random) -> Problem:
    """Deliver one parcel. Wishes to visit, to avoid and to order rooms clash, and steps cost."""
    floor = floor_for(size, random)
    source, target = random.sample(floor.safe, 2)

    def inside() -> str:
        return atom("inside", random.choice(floor.safe)).pddl

    formulas = [
        formula
        for _ in range(size)
        for formula in [
            f"(sometime {inside()})",
            f"(always (not {inside()}))",
            f"(sometime-before {inside()} {inside()})",
            f"(at-most-once {inside()})",
        ]
    ]
    names = numbered("w", len(formulas))
    soft = "".join(f"\n    (preference {n} {f})" for n, f in zip(names, formulas, strict=True))
    losses = "".join(f"\n    (* {random.randint(2, 12)} (is-violated {name}))" for name in names)
    return Problem(
        "robot",
        {"room": floor.rooms, "parcel": ["p1"]},
        [*floor.init, atom("lies", "p1", source)],
        Goal(atom("lies", "p1", target).pddl),
        f"\n  (:constraints (and{soft}))\n  (:metric minimize (+ (total-time){losses}))",
    )


def forks(size: int, random: Random) -> Problem:
    """Walk a round of `size` rooms, take one of `size` branches, and then one of `size` + 1 exits.

    All exits but that with the longest guard lead through a pit. Every trace begins with the round,
    which the cache keeps, and every branch has the same exits, which the feedback remembers.
    """
    floor = floor_for(4 * size, random)
    pits = numbered("pit", size)
    rooms = iter(atom("inside", room) for room in random.sample(floor.safe, 4 * size + 2))
    init = [*floor.init, *(atom("door", random.choice(floor.safe), pit) for pit in pits)]

    def first_of(*choices: tuple[Condition, str]) -> str:
        """The first of the conditions to hold, alone, decides what is owed after it."""
        denials = [f"(not {condition.pddl})" for condition, _ in choices]
        cases = [
            f"(and {condition.pddl} {' '.join(denials[:i] + denials[i + 1 :])} (next {rest}))"
            for i, (condition, rest) in enumerate(choices)
        ]
        return f"(until (and {' '.join(denials)}) (or {' '.join(cases)}))"

    dry = " ".join(f"(not (inside {pit}))" for pit in pits)
    exits = [(atom("inside", pit), sometime(next(rooms)).future) for pit in pits]
    way_out = first_of(*exits, (next(rooms), f"(eventually (and {next(rooms).pddl} {dry}))"))
    formula = first_of(*((next(rooms), first_of((next(rooms), way_out))) for _ in range(size)))
    for room in rooms:
        formula = first_of((room, formula))
    return Problem(
        "robot", {"room": floor.rooms + pits}, init, all_of([Goal(formula), *floor.avoidance])
    )
