"""Policies, and running one."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from ._arguments import Number
from ._conditions import State
from ._errors import TideError

_FORMAT_VERSION = 1


@dataclass(frozen=True)
class Edge:
    when: tuple[str, ...]
    """PDDL conditions, which must all hold after the action."""
    to: int


@dataclass(frozen=True)
class Node:
    action: str | None
    """`None` where the policy stops."""
    next: tuple[Edge, ...]


@dataclass(frozen=True)
class Policy:
    """What to do next, whichever outcome each action has."""

    strong: bool
    """Whether no execution can loop. Otherwise the goal is met if every outcome has a chance."""
    start: int
    nodes: tuple[Node, ...]

    def executor(self) -> Executor:
        return Executor(self)

    def to_json(self) -> str:
        """The text of a policy file."""
        kind = "strong" if self.strong else "strong-cyclic"
        nodes = [asdict(node) for node in self.nodes]
        head = {"format_version": _FORMAT_VERSION, "kind": kind, "start": self.start}
        return json.dumps({**head, "nodes": nodes})


class Executor:
    """A place in a policy. Do `action`, then call `observe` or `advance`, until it is `None`."""

    def __init__(self, policy: Policy) -> None:
        self._policy = policy
        self.node = policy.start

    @property
    def action(self) -> str | None:
        return self._policy.nodes[self.node].action

    def advance(self, holds: Callable[[str], bool]) -> None:
        """Follows the first edge of whose conditions `holds` is true.

        Raises:
            TideError: No edge fits, so the world has done what the domain does not allow.
        """
        edges = self._policy.nodes[self.node].next
        edge = next((edge for edge in edges if all(map(holds, edge.when))), None)
        if edge is None:
            raise TideError(f"no edge of node {self.node} of the policy fits this state")
        self.node = edge.to

    def observe(self, atoms: Iterable[str], values: Mapping[str, Number] | None = None) -> None:
        """As `advance`, in the state that has these atoms, derived ones too, and these values."""
        self.advance(State(atoms, values or {}).holds)


def policy_from_json(policy: dict[str, Any]) -> Policy:
    def node(own: dict[str, Any]) -> Node:
        edges = (Edge(tuple(edge["when"]), edge["to"]) for edge in own.get("next", []))
        return Node(own["action"], tuple(edges))

    return Policy(policy["kind"] == "strong", policy["start"], tuple(map(node, policy["nodes"])))
