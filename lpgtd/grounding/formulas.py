"""Compiles lifted formulas into functions that ground them under the database's binding."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import Generic, TypeVar

from lpgtd.grounding import lifted, limits
from lpgtd.grounding.clauses import Statics
from lpgtd.grounding.expressions import TIME, UNDEFINED, Expr, Variable, combine, minus
from lpgtd.grounding.guards import Guards
from lpgtd.grounding.relations import Binding, Database, Row, getter, updated
from lpgtd.grounding.symbols import FALSE, TRUE, Conjunction, Sort, Symbols, conjoin
from lpgtd.pddl import model
from lpgtd.task import Code, Relation

T = TypeVar("T")
Grounder = Callable[[], Conjunction]

CODES = {"+": Code.ADD, "-": Code.SUBTRACT, "*": Code.MULTIPLY, "/": Code.DIVIDE}
_OPPOSITES = {"<": ">=", "<=": ">", "=": "!=", ">=": "<", ">": "<="}
_RELATIONS = {
    "<": Relation.ABOVE,
    "<=": Relation.AT_LEAST,
    "=": Relation.EQUAL,
    "!=": Relation.UNEQUAL,
    ">=": Relation.AT_LEAST,
    ">": Relation.ABOVE,
}


class Memo(dict[Row, T], Generic[T]):
    """The results of `ground`, by the objects of the variables that it depends on."""

    def __init__(self, binding: Binding, variables: Sequence[str], ground: Callable[[], T]) -> None:
        self.variables = variables
        self._binding = binding
        self._ground = ground

    def __missing__(self, objects: Row) -> T:
        self._binding.update(zip(self.variables, objects, strict=True))
        result = self[objects] = self._ground()
        return result


class Formulas:
    """An atom that is not in the database is false, so only statics are right before exploration."""

    def __init__(self, problem: model.Problem, database: Database) -> None:
        self.database = database
        self.statics = Statics(problem)
        self.symbols = Symbols()
        self.definitions: dict[int, list[Conjunction]] = {}
        self._problem = problem
        self._binding = database.binding
        self._guards = Guards(database, self.statics.derived)
        self._initial = cache(lambda predicate: set(problem.atoms.get(predicate, ())))
        self._disjunctions: dict[tuple[Conjunction, ...], int] = {}
        self._demanded: list[tuple[int, str, Row, bool]] = []
        self._steps = 0

    def atom(self, predicate: str, row: Row) -> int:
        return self.symbols.name(Sort.ATOM, predicate, row, row in self._initial(predicate))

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
            name, objects, binding = node.function, getter(node.terms), self._binding
            values, changing = self._problem.values.get(name, {}), self.database[updated(name)].rows
            return lambda: (
                self.fluent(name, row)
                if (row := objects(binding)) in changing
                else values.get(row, UNDEFINED)
            )
        constant = float(node.value) if isinstance(node, model.Number) else TIME
        return lambda: constant

    def test(self, static: model.Condition) -> Callable[[], bool]:
        ground = self.condition(static)
        return lambda: ground() == TRUE

    def condition(self, node: model.Condition, value: bool = True) -> Grounder:
        """Grounds the condition that `node` has this value."""
        if isinstance(node, model.Atom):
            return self._literal(node, value)
        if isinstance(node, model.Not):
            return self.condition(node.part, not value)
        if isinstance(node, model.Equals):
            binding, left, right = self._binding, node.left, node.right
            return lambda: TRUE if (binding[left] == binding[right]) == value else FALSE
        if isinstance(node, model.Comparison):
            return self._comparison(node, value)
        if isinstance(node, (model.Forall, model.Exists)):
            return self._quantifier(node, value)
        # Static parts come first: they may settle the matter before anything else is demanded.
        parts = [self.condition(p, value) for p in sorted(node.parts, key=self.statics.changes)]
        join = conjoin if isinstance(node, model.And) == value else self._disjoin
        return lambda: join(part() for part in parts)

    def _literal(self, atom: model.Atom, value: bool) -> Grounder:
        name, objects, binding = atom.predicate, getter(atom.terms), self._binding
        if name in self.statics.derived:
            return lambda: (self._demand(name, objects(binding), value),)
        rows = self.database[name].rows
        present, absent = (TRUE, FALSE) if value else (FALSE, TRUE)
        if name not in self.statics.predicates:
            return lambda: present if objects(binding) in rows else absent
        return lambda: (
            (self.atom(name, row) + (not value),) if (row := objects(binding)) in rows else absent
        )

    def _comparison(self, node: model.Comparison, value: bool) -> Grounder:
        operator = node.operator if value else _OPPOSITES[node.operator]
        left, right = self.expression(node.left), self.expression(node.right)
        if operator == "=" and node.left == node.right:
            return lambda: self.symbols.defined(left())
        if operator in ("<", "<="):
            left, right = right, left
        return lambda: self.symbols.compare(minus(left(), right()), _RELATIONS[operator])

    def _quantifier(self, node: model.Forall | model.Exists, value: bool) -> Grounder:
        if not node.variables:
            return self.condition(node.part, value)
        variable, *others = node.variables
        body = type(node)(tuple(others), node.part)
        ground, binding = self.condition(body, value), self._binding
        candidates = self._guards.candidates(variable, body, isinstance(node, model.Exists))
        join = conjoin if isinstance(node, model.Forall) == value else self._disjoin

        def instances() -> Iterator[Conjunction]:
            for member in self._counted(candidates()):
                binding[variable.name] = member
                yield ground()

        def expand() -> Conjunction:
            shadowed = binding.get(variable.name, "")
            result = join(instances())
            binding[variable.name] = shadowed
            return result

        memo = Memo(binding, lifted.free_variables([node]), expand)
        objects = getter(memo.variables)
        return lambda: memo[objects(binding)]

    def _counted(self, objects: Collection[str]) -> Collection[str]:
        self._steps += len(objects)
        if self._steps > limits.MAX_QUANTIFIER_STEPS:
            raise limits.too_large(limits.MAX_QUANTIFIER_STEPS, "instances of quantified formulas")
        return objects

    def _disjoin(self, parts: Iterable[Conjunction]) -> Conjunction:
        """One new fact stands for the disjunction, so that no normal form is multiplied out."""
        bodies: set[Conjunction] = set()
        for part in parts:
            if not part or (len(part) == 1 and (part[0] ^ 1,) in bodies):
                return TRUE
            if part != FALSE:
                bodies.add(part)
        if len(bodies) < 2:
            return bodies.pop() if bodies else FALSE
        key = tuple(sorted({each for body in bodies for each in self._alternatives(body)}))
        if key not in self._disjunctions:
            fact = self._disjunctions[key] = self.symbols.new(Sort.DISJUNCTION)
            self.definitions[fact] = list(key)
        return (self._disjunctions[key],)

    def _alternatives(self, body: Conjunction) -> list[Conjunction]:
        nested = len(body) == 1 and self.symbols.sort(body[0]) == Sort.DISJUNCTION
        return self.definitions[body[0]] if nested else [body]

    def _demand(self, predicate: str, row: Row, value: bool) -> int:
        fresh = len(self.symbols)
        fact = self.symbols.name(Sort.DERIVED if value else Sort.UNDERIVED, predicate, row)
        if fact == fresh:
            self._demanded.append((fact, predicate, row, value))
        return fact

    def define_demanded(self) -> None:
        """Grounds the rules for the derived atoms in use, and for those that they use in turn."""
        grounders = cache(self._rules)
        while self._demanded:
            fact, predicate, row, value = self._demanded.pop()
            bodies = (ground(row) for ground in grounders(predicate, value))
            body = self._disjoin(bodies) if value else conjoin(bodies)
            self.definitions[fact] = [] if body == FALSE else self._alternatives(body)

    def _rules(self, predicate: str, value: bool) -> list[Callable[[Row], Conjunction]]:
        rules = self._problem.rules
        return [self._rule(rule, value) for rule in rules if rule.predicate == predicate]

    def _rule(self, rule: model.Rule, value: bool) -> Callable[[Row], Conjunction]:
        ground, binding = self.condition(rule.body, value), self._binding
        parameters = [(name, self.database.members(types)) for name, types in rule.parameters]

        def body(row: Row) -> Conjunction:
            for (name, members), member in zip(parameters, row, strict=True):
                if member not in members:
                    return FALSE if value else TRUE
                binding[name] = member
            return ground()

        return body
