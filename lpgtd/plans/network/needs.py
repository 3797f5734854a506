"""The atoms and fluents that a formula depends on, once all that a plan leaves alone is known."""

from collections.abc import Callable, Iterator, Set

from lpgtd.plans.validator.formulas import (
    Binding,
    Compare,
    Formula,
    Junction,
    Literal,
    Same,
    Scope,
    Some,
    Value,
    bound_to,
    junction,
    leaves,
)
from lpgtd.plans.validator.queries import check, finder
from lpgtd.plans.validator.state import Variable, picker
from lpgtd.plans.validator.world import World

Reader = Callable[[Binding], Iterator[Variable]]


class Needs:
    """`changing` has the variables that the plan or a timed change writes."""

    def __init__(self, world: World, changing: Set[Variable]) -> None:
        self._rules, self._changing = world.rules, changing
        self._state = world.initial_state()
        self._names = {variable.name for variable in changing}
        self._names |= {p for p, inputs in world.rules.inputs.items() if inputs & self._names}
        self._readers: dict[tuple[int, Formula], Reader] = {}

    def of(self, formula: Formula, scope: Scope, binding: Binding) -> list[Variable]:
        """Derived atoms give way to what their rules read."""
        found = list(dict.fromkeys(self._reader(formula, scope)(binding)))
        seen = set(found)
        for name, row, numeric in found if self._rules.defining else ():  # the list grows
            for rule in () if numeric else self._rules.defining.get(name, ()):
                inner = self._reader(rule.body, rule.scope)
                fresh = dict.fromkeys(inner(bound_to(rule.scope.blank, rule.head, row)))
                found += [each for each in fresh if each not in seen]
                seen.update(fresh)
        return [variable for variable in found if variable in self._changing]

    def _reader(self, formula: Formula, scope: Scope) -> Reader:
        if (key := (id(scope), formula)) not in self._readers:
            self._readers[key] = self._compile(formula, scope)
        return self._readers[key]

    def _is_static(self, formula: Formula) -> bool:
        return all(isinstance(e, Same) or e.name not in self._names for e in leaves(formula))

    def _compile(self, formula: Formula, scope: Scope) -> Reader:
        if isinstance(formula, Junction):
            return self._junction(formula, scope)
        if isinstance(formula, Some):
            return self._quantified(formula, scope)
        assert isinstance(formula, Literal | Same | Compare)
        named = (leaf for leaf in leaves(formula) if not isinstance(leaf, Same))
        read = [(e.name, picker(e.slots), type(e) is Value) for e in named if e.name in self._names]
        return lambda binding: (
            Variable(name, row(binding), numeric) for name, row, numeric in read
        )

    def _junction(self, formula: Junction, scope: Scope) -> Reader:
        """A static part may settle it."""
        tests = [check(part, scope) for part in formula.parts if self._is_static(part)]
        readers = [self._compile(p, scope) for p in formula.parts if not self._is_static(p)]

        def read(binding: Binding) -> Iterator[Variable]:
            if all(test(self._state, binding) is formula.conjunctive for test in tests):
                for reader in readers:
                    yield from reader(binding)

        return read

    def _quantified(self, formula: Some, scope: Scope) -> Reader:
        """Only the bindings count that its static conjuncts allow."""
        part, slots = formula.part, formula.slots
        conjuncts = part.parts if isinstance(part, Junction) and part.conjunctive else (part,)
        find = finder(junction(filter(self._is_static, conjuncts), True), slots, slots, scope)
        inner = self._compile(
            junction((c for c in conjuncts if not self._is_static(c)), True), scope
        )

        def read(binding: Binding) -> Iterator[Variable]:
            for row in find(self._state, binding):
                yield from inner(bound_to(binding, slots, row))

        return read
