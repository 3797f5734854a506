"""A problem, indexed for questions about single atoms and fluents."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from operator import itemgetter
from typing import NamedTuple

from lpgtd.explain.model.formulas import (
    FALSE,
    NEGATED,
    TRUE,
    Binding,
    Compare,
    Formula,
    Literal,
    bound,
    bound_terms,
    junction,
)
from lpgtd.explain.model.goals import goal_parts
from lpgtd.explain.model.spans import ALWAYS, NEVER, Spans, ticks, where_true
from lpgtd.grounding.core.intervals import Range
from lpgtd.pddl import lifted, model
from lpgtd.pddl.model import Condition, Effect, Fluent, Operator, Parameter, Problem, SetAtom

MOST_RULE_ATOMS = 50_000
MOST_INSTANCES = 200  # of a constraint under `forall`; more are taken as one


class Goal(NamedTuple):
    """One conjunct of the goal, with a `forall` around it spelt out."""

    condition: Condition
    written: Condition  # with the variables that it has in the file
    formula: Formula
    constraint: model.Constraint | None = None  # if it is one; `condition` is then true

    def __str__(self) -> str:
        if self.constraint:
            return lifted.show_constraint(self.constraint, {})
        return lifted.show(self.condition)


def conditions_of(operator: Operator) -> Iterator[Condition]:
    """The operator's own conditions, and those of its effects and preferences."""
    whens = (effect.condition for effect in (*operator.effects, *operator.flows))
    for timed in (operator.condition, *whens, *(soft.condition for soft in operator.preferences)):
        yield from (timed.at_start, timed.over_all, timed.at_end)


def signed_atoms(node: lifted.Node, positive: bool = True) -> Iterator[tuple[model.Atom, bool]]:
    """Each atom of a condition, and whether it stands under an even number of negations."""
    if isinstance(node, model.Atom):
        yield node, positive
    for child in lifted.children(node):
        yield from signed_atoms(child, positive != isinstance(node, model.Not))


class World:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.derived = {rule.predicate for rule in problem.rules}
        # The effects by predicate and truth, and by function.
        self.setters: dict[tuple[str, bool], list[tuple[Operator, Effect]]] = {}
        self.updaters: dict[str, list[tuple[Operator, Effect]]] = {}
        for operator in problem.operators:
            for effect in operator.effects:
                if isinstance(change := effect.change, SetAtom):
                    key = change.atom.predicate, change.value
                    self.setters.setdefault(key, []).append((operator, effect))
                else:
                    self.updaters.setdefault(change.fluent.function, []).append((operator, effect))
        self.timed_atoms: dict[Literal, dict[int, bool]] = {}
        self.timed_values: dict[Fluent, list[tuple[int, float]]] = {}
        self._index_timed()
        self._initial = defaultdict(set, {name: set(rows) for name, rows in problem.atoms.items()})
        self._changing = {name for name, _ in self.setters} | self.derived
        self._changing.update(atom.predicate for atom in self.timed_atoms)
        self._members: dict[tuple[str, ...], dict[str, None]] = {}
        self._timelines: dict[Literal, Spans] = {}

    def _index_timed(self) -> None:
        for time, change in self.problem.timed:
            if isinstance(change, SetAtom):
                atom = Literal(change.atom.predicate, change.atom.terms)
                states = self.timed_atoms.setdefault(atom, {})
                states[ticks(time)] = change.value or states.get(ticks(time), False)
            elif isinstance(change.value, model.Number):
                changes = self.timed_values.setdefault(change.fluent, [])
                changes.append((ticks(time), change.value.value))

    def members(self, types: tuple[str, ...]) -> dict[str, None]:
        if types not in self._members:
            names = (name for each in types for name in self.problem.objects.get(each, ()))
            self._members[types] = dict.fromkeys(names)
        return self._members[types]

    def bindings(self, variables: Sequence[Parameter], outer: Binding) -> Iterator[Binding]:
        names = [variable.name for variable in variables]
        for row in product(*(self.members(variable.types) for variable in variables)):
            yield {**outer, **dict(zip(names, row, strict=True))}

    def is_static(self, predicate: str) -> bool:
        return predicate not in self._changing

    def initially(self, literal: Literal) -> bool:
        """For a literal that is not derived."""
        predicate, terms, positive = literal
        true = terms[0] == terms[1] if predicate == "=" else terms in self._initial[predicate]
        return true == positive

    def timeline(self, literal: Literal) -> Spans:
        """When the literal holds if no action ever runs."""
        if literal not in self._timelines:
            spans = ALWAYS if self.initially(literal) else NEVER
            if changes := self.timed_atoms.get(literal.atom):
                states = ((time, true == literal.positive) for time, true in changes.items())
                spans = where_true([(0, bool(spans)), *states])
            self._timelines[literal] = spans
        return self._timelines[literal]

    def value(self, fluent: Fluent, time: int = -1) -> Range | None:
        """The fluent's value at that time if no action ever runs; by default, the initial one."""
        changes = self.timed_values.get(fluent, ()) if time >= 0 else ()
        if past := bisect_right(changes, time, key=itemgetter(0)):
            return changes[past - 1][1], changes[past - 1][1]
        value = self.problem.values.get(fluent.function, {}).get(fluent.terms)
        return None if value is None else (value, value)

    def formula(self, node: Condition, binding: Binding, positive: bool = True) -> Formula:
        """Static literals that are true drop out. Those that are false stay, to be named."""
        match node:
            case model.Atom(predicate, terms):
                literal = Literal(predicate, bound_terms(terms, binding), positive)
                return TRUE if self.is_static(predicate) and self.initially(literal) else literal
            case model.Equals(left, right):
                literal = Literal("=", bound_terms((left, right), binding), positive)
                return TRUE if self.initially(literal) else FALSE
            case model.Comparison(operator, left, right):
                relation = operator if positive else NEGATED[operator]
                return Compare(relation, bound(left, binding), bound(right, binding))
            case model.Not(part):
                return self.formula(part, binding, not positive)
            case model.And(parts) | model.Or(parts):
                conjunctive = isinstance(node, model.And) == positive
                return junction(conjunctive, (self.formula(p, binding, positive) for p in parts))
        inner = self.bindings(node.variables, binding)
        conjunctive = isinstance(node, model.Forall) == positive
        return junction(conjunctive, (self.formula(node.part, each, positive) for each in inner))

    def definitions(self, atom: Literal) -> Iterator[tuple[model.Rule, Formula]]:
        """The rules that can derive the atom, each with its body."""
        for rule in self.problem.rules:
            if rule.predicate == atom.predicate:
                pairs = list(zip(rule.parameters, atom.terms, strict=True))
                if all(name in self.members(parameter.types) for parameter, name in pairs):
                    yield rule, self.formula(rule.body, {p.name: name for p, name in pairs})

    def derived_atoms(self) -> dict[Literal, None]:
        """The head of every instance of a rule, whether or not anything reads the atom."""
        return {
            Literal(rule.predicate, row): None
            for rule in self.problem.rules
            for row in product(*(self.members(each.types) for each in rule.parameters))
        }

    @cached_property
    def needed(self) -> dict[str, set[bool]]:
        """The predicates in conditions, with the truth values that are asked of them."""
        problem = self.problem
        conditions = [problem.goal, *(f for each in problem.all_constraints for f in each.formulas)]
        conditions += (each for operator in problem.operators for each in conditions_of(operator))
        needed: dict[str, set[bool]] = defaultdict(set)
        pending = [pair for condition in conditions for pair in signed_atoms(condition)]
        for atom, positive in pending:  # grows, as a queue
            if positive not in needed[atom.predicate]:
                needed[atom.predicate].add(positive)
                bodies = (rule.body for rule in problem.rules if rule.predicate == atom.predicate)
                pending += (pair for body in bodies for pair in signed_atoms(body, positive))
        return dict(needed)

    @cached_property
    def follows_rules(self) -> bool:
        """Whether the rules are small enough to ground. If not, any derived atom may hold."""
        sizes = (
            math.prod(len(self.members(v.types)) for v in rule.parameters + quantified)
            for rule in self.problem.rules
            for node, quantified in lifted.walk(rule.body)
            if isinstance(node, model.Atom | model.Comparison) or node is rule.body
        )
        return sum(sizes) <= MOST_RULE_ATOMS

    def beneath(self, predicate: str) -> list[str]:
        """The predicates that actions change, and on which a derived one depends."""
        found = [predicate]
        for name in found:  # grows, as a queue
            bodies = (rule.body for rule in self.problem.rules if rule.predicate == name)
            used = dict.fromkeys(atom.predicate for b in bodies for atom, _ in signed_atoms(b))
            found += (each for each in used if each not in found)
        return [name for name in found[1:] if name not in self.derived and not self.is_static(name)]

    @cached_property
    def goals(self) -> list[Goal]:
        """The parts of the goal, and then the hard constraints."""
        parts = goal_parts(self.problem).items()
        goals = [Goal(part, written, self.formula(part, {})) for part, written in parts]
        constraints = [
            Goal(model.TRUE, source.formulas[0], TRUE, each)
            for source in self.problem.constraints
            for each in self.instances(source)
        ]
        return [*goals, *constraints]

    def instances(self, constraint: model.Constraint) -> Iterator[model.Constraint]:
        """The constraint with its `forall` spelt out, unless that gives too many."""
        if math.prod(len(self.members(v.types)) for v in constraint.variables) > MOST_INSTANCES:
            yield constraint
            return
        for binding in self.bindings(constraint.variables, {}):
            formulas = tuple(lifted.renamed(each, binding) for each in constraint.formulas)
            yield constraint._replace(formulas=formulas, variables=())
