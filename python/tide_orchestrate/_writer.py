"""A Unified Planning problem as PDDL with the same meaning.

Unified Planning's own writer renames harmless words such as `at`, takes a type called `Object`
for the root, rounds numbers, and leaves out bounds and oversubscription.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

from unified_planning.model import Effect, FNode, InstantaneousAction, OperatorKind, Problem
from unified_planning.model.fluent import get_all_fluent_exp

from ._errors import UnsupportedError
from ._names import Names

_ARITHMETIC = {
    OperatorKind.PLUS: "+",
    OperatorKind.MINUS: "-",
    OperatorKind.TIMES: "*",
    OperatorKind.DIV: "/",
}
# Each with what it is under a negation.
_JUNCTIONS = {OperatorKind.AND: ("and", "or"), OperatorKind.OR: ("or", "and")}
_QUANTIFIERS = {
    OperatorKind.FORALL: ("forall", "exists"),
    OperatorKind.EXISTS: ("exists", "forall"),
}
_COMPARISONS = {OperatorKind.LE: ("<=", ">"), OperatorKind.LT: ("<", ">=")}
_CONSTRAINTS = {
    OperatorKind.ALWAYS: "always",
    OperatorKind.SOMETIME: "sometime",
    OperatorKind.SOMETIME_BEFORE: "sometime-before",
    OperatorKind.SOMETIME_AFTER: "sometime-after",
    OperatorKind.AT_MOST_ONCE: "at-most-once",
}


def _list(head: str, *parts: str) -> str:
    return f"({' '.join([head, *parts])})"


def _section(head: str, parts: Iterable[str]) -> str:
    return f"({head}" + "".join(f"\n    {part}" for part in parts) + ")"


class Writer:
    def __init__(self, problem: Problem, names: Names) -> None:
        self._problem, self._names = problem, names
        self._metric = next(iter(problem.quality_metrics), None)
        self._has_costs = bool(self._metric and self._metric.is_minimize_action_costs())
        self._variables: dict[Any, str] = {}
        is_soft = self._metric is not None and self._metric.is_oversubscription()
        goals = self._metric.goals.items() if is_soft and self._metric else []
        self.wishes = {f"wish{number}": wish for number, wish in enumerate(goals)}
        """The soft goals and their gains, by the name of their preference."""

    def domain(self) -> str:
        problem, types = self._problem, self._names.types
        kinds = [
            f"{types[kind.name]} - {types[kind.father.name] if kind.father else 'object'}"
            for kind in problem.user_types
        ]
        objects = [f"{self._name(own)} - {types[own.type.name]}" for own in problem.all_objects]
        predicates: list[str] = []
        functions = ["(total-cost)"] * self._has_costs
        for fluent in problem.fluents:
            signature = _list(self._name(fluent), self._declare(fluent.signature))
            (predicates if fluent.type.is_bool_type() else functions).append(signature)
        sections = [
            _section(":types", kinds),
            _section(":constants", objects),
            _section(":predicates", predicates),
            _section(":functions", functions),
            *map(self._action, problem.actions),
        ]
        return _section("define (domain d)", sections)

    def problem(self) -> str:
        problem = self._problem
        # As constraints, the problem's goals hold beside a temporal goal instead of yielding to it.
        constraints = [f"(at end {self._condition(goal)})" for goal in problem.goals]
        constraints += map(self._condition, problem.trajectory_constraints)
        constraints += self._bounds()
        for name, (goal, gain) in self.wishes.items():
            constraints.append(f"(preference {name} (at end {self._condition(goal, gain >= 0)}))")
        sections = [
            "(:domain d)",
            _section(":init", self._init()),
            "(:goal (and))",
            _list(":constraints", _section("and", constraints)),
            *self._objective(),
        ]
        return _section("define (problem p)", sections)

    def _init(self) -> Iterator[str]:
        values = {}
        for fluent, default in self._problem.fluents_defaults.items():
            if not default.is_false():
                values.update(dict.fromkeys(get_all_fluent_exp(self._problem, fluent), default))
        for fluent, value in {**values, **self._problem.explicit_initial_values}.items():
            if value.is_true():
                yield self._term(fluent)
            elif not value.is_false():
                yield f"(= {self._term(fluent)} {self._term(value)})"

    def _bounds(self) -> Iterator[str]:
        """A step may not take a value out of its type. A fluent that has none is in bounds."""
        for fluent in self._problem.fluents:
            if fluent.type.is_bool_type():
                continue
            call = _list(self._name(fluent), *map(self._variable, fluent.signature))
            for sign, bound in [("<", fluent.type.lower_bound), (">", fluent.type.upper_bound)]:
                if bound is not None:
                    invariant = f"(always (not ({sign} {call} {bound})))"
                    yield self._forall(fluent.signature, invariant)

    def _objective(self) -> Iterator[str]:
        metric = self._metric
        if metric is None or metric.is_minimize_sequential_plan_length():
            return
        if self._has_costs:
            yield "(:metric minimize (total-cost))"
        elif metric.is_oversubscription():
            losses = [f"(* {abs(w[1])} (is-violated {name}))" for name, w in self.wishes.items()]
            yield f"(:metric minimize {_list('+', '0', '0', *losses)})"
        else:
            direction = "minimize" if metric.is_minimize_expression_on_final_state() else "maximize"
            yield f"(:metric {direction} {self._term(metric.expression)})"

    def _action(self, action: InstantaneousAction) -> str:
        needs = [*map(self._condition, action.preconditions), *self._agreements(action.effects)]
        effects = [self._forall(own.forall, self._effect(own)) for own in action.effects]
        cost = self._metric.get_action_cost(action) if self._metric and self._has_costs else None
        if cost is not None:
            effects.append(f"(increase (total-cost) {self._term(cost)})")
        fields = [
            f":parameters ({self._declare(action.parameters)})",
            f":precondition {_list('and', *needs)}",
            f":effect {_list('and', *effects)}",
        ]
        return _section(f":action {self._name(action)}", fields)

    def _effect(self, effect: Effect) -> str:
        target, value = self._term(effect.fluent), effect.value
        if not effect.fluent.type.is_bool_type():
            verb = "assign" if effect.is_assignment() else effect.kind.name.lower()
            change = f"({verb} {target} {self._term(value)})"
        elif value.is_bool_constant():
            change = target if value.is_true() else f"(not {target})"
        else:
            holds, fails = self._condition(value), self._condition(value, False)
            change = f"(and (when {holds} {target}) (when {fails} (not {target})))"
        if effect.is_conditional():
            return f"(when {self._condition(effect.condition)} {change})"
        return change

    def _agreements(self, effects: list[Effect]) -> Iterator[str]:
        """An action does not apply where its effects disagree on a number."""
        numeric = [effect for effect in effects if not effect.fluent.type.is_bool_type()]
        for first, second in [*combinations(numeric, 2), *((e, e) for e in numeric if e.forall)]:
            assignments = first.is_assignment() + second.is_assignment()
            if first.fluent.fluent() != second.fluent.fluent() or not assignments:
                continue
            sides, variables = [], []
            for effect in (first, second):
                # The two may range over the same variables.
                for variable in effect.forall:
                    self._variables[variable] = f"{self._variable(variable)}x"
                variables.append(self._declare(effect.forall))
                arguments = list(map(self._term, effect.fluent.args))
                sides.append(
                    (self._condition(effect.condition), arguments, self._term(effect.value))
                )
            (when, left, value), (also, right, other) = sides
            clash = [when, also, *(f"(= {a} {b})" for a, b in zip(left, right))]
            clash += [f"(not (= {value} {other}))"] * (assignments == 2)
            yield f"(forall ({' '.join(variables)}) (not {_list('and', *clash)}))"

    def _condition(self, node: FNode, positive: bool = True) -> str:
        """Negations are pushed inwards, so that no comparison holds of a value that is missing."""
        kind, args, side = node.node_type, node.args, int(not positive)
        if node.is_bool_constant():
            return "(and)" if node.is_true() == positive else "(or)"
        if node.is_not():
            return self._condition(args[0], not positive)
        if kind in _JUNCTIONS:
            return _list(_JUNCTIONS[kind][side], *(self._condition(a, positive) for a in args))
        if node.is_implies():
            parts = self._condition(args[0], not positive), self._condition(args[1], positive)
            return _list("or" if positive else "and", *parts)
        if node.is_iff():
            cases = [
                _list("and", self._condition(args[0], left), self._condition(args[1], right))
                for left, right in [(True, positive), (False, not positive)]
            ]
            return _list("or", *cases)
        if kind in _QUANTIFIERS:
            variables, body = self._declare(node.variables()), self._condition(args[0], positive)
            return f"({_QUANTIFIERS[kind][side]} ({variables}) {body})"
        if kind in _COMPARISONS:
            return _list(_COMPARISONS[kind][side], *map(self._term, args))
        if kind in _CONSTRAINTS:
            text = _list(_CONSTRAINTS[kind], *map(self._condition, args))
        elif not node.is_equals():
            text = self._term(node)
        elif positive or args[0].type.is_user_type():
            text = _list("=", *map(self._term, args))
        else:
            return _list("or", *(_list(sign, *map(self._term, args)) for sign in "<>"))
        return text if positive else f"(not {text})"

    def _term(self, node: FNode) -> str:
        if node.is_fluent_exp():
            return _list(self._name(node.fluent()), *map(self._term, node.args))
        if node.is_object_exp():
            return self._name(node.object())
        if node.is_parameter_exp() or node.is_variable_exp():
            return self._variable(node.parameter() if node.is_parameter_exp() else node.variable())
        if node.is_int_constant() or node.is_real_constant():
            return str(node.constant_value())
        if node.node_type in _ARITHMETIC:
            return _list(_ARITHMETIC[node.node_type], *map(self._term, node.args))
        raise UnsupportedError(f"the expression {node} is not supported")

    def _name(self, item: Any) -> str:
        return self._names.items[item.name]

    def _variable(self, variable: Any) -> str:
        return self._variables.setdefault(variable, f"?v{len(self._variables)}")

    def _declare(self, variables: Iterable[Any]) -> str:
        types = self._names.types
        return " ".join(f"{self._variable(own)} - {types[own.type.name]}" for own in variables)

    def _forall(self, variables: Iterable[Any], body: str) -> str:
        declared = self._declare(variables)
        return f"(forall ({declared}) {body})" if declared else body
