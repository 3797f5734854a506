"""Compiles lifted formulas into functions that ground them under the database's binding."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from lpgtd.grounding.core.expressions import CODES, TIME, UNDEFINED, Expr, Variable, combine, minus
from lpgtd.grounding.core.memos import Memo
from lpgtd.grounding.core.relations import EQUALITY, Database, Row, getter, updated
from lpgtd.grounding.core.symbols import FALSE, TRUE, Conjunction, Definitions, Sort, Symbols
from lpgtd.grounding.instantiation.clauses import Statics
from lpgtd.grounding.instantiation.conditions import (
    Context,
    Junction,
    Literal,
    Node,
    Numeric,
    Quantifier,
    Static,
)
from lpgtd.grounding.instantiation.guards import Guards
from lpgtd.pddl import lifted, model
from lpgtd.task import Relation

_OPPOSITES = {"<": ">=", "<=": ">", "=": "!=", ">=": "<", ">": "<="}
_RELATIONS = {
    "<": Relation.ABOVE,
    "<=": Relation.AT_LEAST,
    "=": Relation.EQUAL,
    "!=": Relation.UNEQUAL,
    ">=": Relation.AT_LEAST,
    ">": Relation.ABOVE,
}


class Formulas:
    """An atom that is not in the database is false: before exploration, ground only statics."""

    def __init__(self, problem: model.Problem, database: Database) -> None:
        self.database = database
        self.statics = Statics(problem)
        self.symbols = Symbols()
        self._problem = problem
        self._context = Context(database.binding, self.symbols)
        self._guards = Guards(database, self.statics.derived)
        self._initial: Memo[str, set[Row]] = Memo(lambda name: set(problem.atoms.get(name, ())))
        self._literals: dict[tuple[str, bool], Memo[Row, Conjunction]] = {}
        self._demanded: list[tuple[int, str, bool, Row]] = []
        self._in_negated_rule = False

    def atom(self, predicate: str, row: Row) -> int:
        return self.symbols.name(Sort.ATOM, predicate, row, row in self._initial[predicate])

    def fluent(self, function: str, row: Row) -> Variable:
        value = self._problem.values.get(function, {}).get(row, UNDEFINED)
        return self.symbols.fluent(function, row, value)

    def changed_by(self, ground: model.SetAtom | model.Update) -> int:
        """The symbol of the atom or fluent that a timed change is about."""
        if isinstance(ground, model.SetAtom):
            return self.atom(ground.atom.predicate, ground.atom.terms)
        return self.fluent(ground.fluent.function, ground.fluent.terms).fluent

    def expression(self, node: model.Expression) -> Callable[[], Expr]:
        if isinstance(node, model.Arithmetic):
            code = CODES[node.operator]
            left, right = self.expression(node.left), self.expression(node.right)
            return lambda: combine(code, left(), right())
        if isinstance(node, model.Fluent):
            name, objects, binding = node.function, getter(node.terms), self.database.binding
            values, changing = self._problem.values.get(name, {}), self.database[updated(name)].rows
            return lambda: (
                self.fluent(name, row)
                if (row := objects(binding)) in changing
                else values.get(row, UNDEFINED)
            )
        constant = float(node.value) if isinstance(node, model.Number) else TIME
        return lambda: constant

    def condition(self, node: model.Condition) -> Callable[[], Conjunction]:
        return partial(self._tree(node, True).ground, self._context)

    def failure(self, node: model.Condition) -> Callable[[], Conjunction]:
        """Grounds the condition that `node` is false or undefined."""
        self._in_negated_rule = True
        tree = self._tree(node, False)
        self._in_negated_rule = False
        return partial(tree.ground, self._context)

    def test(self, static: model.Condition) -> Callable[[], bool]:
        ground = self.condition(static)
        return lambda: ground() == TRUE

    def _tree(self, node: model.Condition, value: bool) -> Node:
        """For the condition that `node` has this value."""
        if isinstance(node, model.Atom):
            return self._literal(node, value)
        if isinstance(node, model.Not):
            return self._tree(node.part, not value)
        if isinstance(node, model.Equals):
            return Static(lifted.terms(node), self.database[EQUALITY].rows, value)
        if isinstance(node, model.Comparison):
            return self._comparison(node, value)
        if isinstance(node, (model.Forall, model.Exists)):
            return self._quantifier(node, value)
        # Static parts come first: they may settle the matter before anything else is demanded.
        parts = [self._tree(part, value) for part in sorted(node.parts, key=self.statics.changes)]
        return Junction(parts, isinstance(node, model.And) == value)

    def _literal(self, atom: model.Atom, value: bool) -> Node:
        name = atom.predicate
        if not self.statics.changes(atom):
            return Static(atom.terms, self.database[name].rows, value)
        if (name, value) not in self._literals:
            make = self._demand if name in self.statics.derived else self._changing
            self._literals[name, value] = Memo(partial(make, name, value))
        return Literal(atom.terms, self._literals[name, value])

    def _changing(self, predicate: str, value: bool, row: Row) -> Conjunction:
        if row in self.database[predicate].rows:
            return (self.atom(predicate, row) + (not value),)
        return FALSE if value else TRUE

    def _demand(self, predicate: str, value: bool, row: Row) -> Conjunction:
        fact = self.symbols.name(Sort.DERIVED if value else Sort.UNDERIVED, predicate, row)
        self._demanded.append((fact, predicate, value, row))
        return (fact,)

    def _comparison(self, node: model.Comparison, value: bool) -> Node:
        operator = node.operator if value else _OPPOSITES[node.operator]
        left, right = self.expression(node.left), self.expression(node.right)
        symbols, relation = self.symbols, _RELATIONS[operator]
        if operator == "=" and node.left == node.right and not self._in_negated_rule:
            return Numeric(lambda: symbols.defined(left()))
        if operator in ("<", "<="):
            left, right = right, left
        if self._in_negated_rule:  # a rule fails where its body is anything but true
            return Numeric(lambda: self._true_or_undefined(minus(left(), right()), relation))
        return Numeric(lambda: symbols.compare(minus(left(), right()), relation))

    def _true_or_undefined(self, expr: Expr, relation: Relation) -> Conjunction:
        ways = [self.symbols.compare(expr, relation), *self.symbols.undefined(expr)]
        return TRUE if TRUE in ways else self._context.join([w for w in ways if w != FALSE], False)

    def _quantifier(self, node: model.Forall | model.Exists, value: bool) -> Node:
        if not node.variables:
            return self._tree(node.part, value)
        variable, *others = node.variables
        body, exists = type(node)(tuple(others), node.part), isinstance(node, model.Exists)
        return Quantifier(
            variable.name,
            self.database.members(variable.types),
            self._guards.choose(variable, body, exists),
            self._tree(body, value),
            exists != value,
            lifted.free_variables([node]),
        )

    def definitions(self) -> Definitions:
        """Grounds the rules for the derived atoms in use, and for those that they use in turn."""
        context, binding, trees = self._context, self.database.binding, Memo(self._rules)
        while self._demanded:
            fact, predicate, value, row = self._demanded.pop()
            slots, tree = trees[predicate, value]
            binding.update(zip(slots, row, strict=True))
            context.define(fact, tree.ground(context))
        self._literals.clear()  # they refer back to this object, and would keep it alive
        return context.definitions

    def _rules(self, literal: tuple[str, bool]) -> tuple[list[str], Node]:
        """A predicate's rules as one formula over variables that no file can name."""
        predicate, value = literal
        rules = [rule for rule in self._problem.rules if rule.predicate == predicate]
        slots = [f"? {column}" for column in range(len(rules[0].parameters))]
        bodies: list[model.Condition] = []
        for rule in rules:
            names = (name for name, _ in rule.parameters)
            typed = (self.database.typed(types) for _, types in rule.parameters)
            checks = (model.Atom(name, (slot,)) for name, slot in zip(typed, slots, strict=True))
            body = lifted.renamed(rule.body, dict(zip(names, slots, strict=True)))
            bodies.append(model.And((*checks, body)))
        self._in_negated_rule = not value
        tree = self._tree(model.Or(tuple(bodies)), value)
        self._in_negated_rule = False
        return slots, tree
