"""Ordered openstacks: ship `size` orders that must be started, and partly made, in a given order.

The goal says nothing of which order can be shipped first, and stacks are scarce, so most traces
of its automaton cannot be realized: a planner that follows one trace to the letter backtracks.
"""

from itertools import pairwise
from random import Random

from .goals import all_of, atom, precedes, sometime
from .problem import Problem, numbered


def openstacks(size: int, random: Random) -> Problem:
    orders, products = numbered("o", size), numbered("p", size)
    # Orders sit on a ring, and each product is wanted by two neighbours.
    ring = random.sample(orders, size)
    wanted_by = {product: (ring[i - 1], ring[i]) for i, product in enumerate(products)}
    parts = {order: [p for p in products if order in wanted_by[p]] for order in orders}
    starts = random.sample(orders, size)
    production, stacks = _eager_schedule(starts, wanted_by, parts)
    counts = [f"n{number}" for number in range(stacks + 1)]
    init = [
        atom("idle"),
        atom("free", counts[-1]),
        *(atom("successor", *pair) for pair in pairwise(counts)),
        *(atom("waiting", order) for order in orders),
        *(atom("unmade", product) for product in products),
        *(atom("wanted-by", product, *wanted_by[product]) for product in products),
        *(atom("consists-of", order, *parts[order]) for order in orders),
    ]
    goal = all_of(
        [
            *(sometime(atom("shipped", order)) for order in orders),
            *(precedes(atom("opened", a), atom("opened", b)) for a, b in pairwise(starts)),
            *(precedes(atom("made", p), atom("made", q)) for p, q in pairwise(production[::2])),
        ]
    )
    return Problem(
        "openstacks", {"order": orders, "product": products, "count": counts}, init, goal
    )


def _eager_schedule(
    starts: list[str], wanted_by: dict[str, tuple[str, str]], parts: dict[str, list[str]]
) -> tuple[list[str], int]:
    """Makes and ships as early as possible: the order of production, and the stacks it takes.

    The goal is taken from this schedule, which is why every task has a plan.
    """
    made: list[str] = []
    open_orders: set[str] = set()
    stacks = 0
    for order in starts:
        open_orders.add(order)
        stacks = max(stacks, len(open_orders))
        made += [p for p in parts[order] if open_orders.issuperset(wanted_by[p])]
        open_orders = {o for o in open_orders if not set(parts[o]).issubset(made)}
    return made, stacks
