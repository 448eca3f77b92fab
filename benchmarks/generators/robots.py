"""A robot on a square floor of rooms, some of which it must never enter."""

import math
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from .goals import (
    Condition,
    Goal,
    all_of,
    answered,
    any_of,
    atom,
    in_sequence,
    never,
    sometime,
    together,
)
from .problem import Problem, numbered


@dataclass(frozen=True)
class Floor:
    rooms: list[str]
    init: list[Condition]
    safe: list[str]  # without the room in which the robot starts
    avoidance: list[Goal]
    hazards: list[str]
    side: int


def patrol(size: int, random: Random) -> Problem:
    """Visit `size` rooms in a given order."""
    floor = floor_for(size, random)
    stops = [atom("inside", room) for room in random.sample(floor.safe, size)]
    goal = all_of([in_sequence(*stops), *floor.avoidance])
    return Problem("robot", {"room": floor.rooms}, floor.init, goal)


def delivery(size: int, random: Random) -> Problem:
    """Deliver `size` parcels, never carrying two with adjacent numbers; wash after the first."""
    floor = floor_for(size, random)
    parcels = numbered("p", size)
    routes = {parcel: random.sample(floor.safe, 2) for parcel in parcels}
    init = [*floor.init, *(atom("lies", p, source) for p, (source, _) in routes.items())]
    carried = [atom("carried", parcel) for parcel in parcels]
    goal = all_of(
        [
            *(sometime(atom("lies", p, target)) for p, (_, target) in routes.items()),
            *(never(together(pair)) for pair in pairwise(carried)),
            answered(carried[0], atom("inside", random.choice(floor.safe))),
            *floor.avoidance,
        ]
    )
    return Problem("robot", {"room": floor.rooms, "parcel": parcels}, init, goal)


def decoys(size: int, random: Random) -> Problem:
    """Follow one of several routes that begin alike. The `size` short ones lead through a pit.

    A pit has a way in and none out, which the automaton cannot know: its shortest traces fail.
    """
    floor = floor_for(size, random)
    pits = numbered("pit", size)
    init = [*floor.init, *(atom("door", random.choice(floor.safe), pit) for pit in pits)]
    stops = random.sample(floor.safe, 5)
    # Routes with one end would be one path of the automaton.
    ends = random.sample(floor.safe, size)
    routes = [*([*stops[:2], pit, end] for pit, end in zip(pits, ends, strict=True)), stops]
    choice = any_of(in_sequence(*(atom("inside", room) for room in route)) for route in routes)
    return Problem("robot", {"room": floor.rooms + pits}, init, all_of([choice, *floor.avoidance]))


def floor_for(size: int, random: Random) -> Floor:
    side = math.isqrt(2 * size) + 2
    rooms = {(x, y): f"x{x}y{y}" for x in range(side) for y in range(side)}
    doors = [
        atom("door", room, rooms[neighbour])
        for (x, y), room in rooms.items()
        for neighbour in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1))
        if neighbour in rooms
    ]
    # Even rows and columns stay safe, so the safe rooms are connected.
    crossings = [room for (x, y), room in rooms.items() if x % 2 and y % 2]
    hazards = random.sample(crossings, (len(crossings) + 1) // 2)
    start, *safe = (room for room in rooms.values() if room not in hazards)
    avoidance = [never(atom("inside", room)) for room in hazards]
    return Floor(
        list(rooms.values()), [atom("inside", start), *doors], safe, avoidance, hazards, side
    )
