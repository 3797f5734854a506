"""What a condition reads at the start or end of an action.

As in VAL, that is every atom and fluent that it mentions, under all bindings of its quantifiers
and through the rules of derived predicates, even where a static part settles the matter. All that
one quantified atom or fluent covers is read as one new symbol, which is always true.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from lpgtd.grounding.core.relations import Relation, Types, getter
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import Table
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Fluent, Rule

Term = str | Types  # types stand for any of their objects


class _Mention(NamedTuple):
    sort: Sort
    name: str
    terms: tuple[Term, ...]


class Mentions:
    """Create it when all effects are ground: reads of what nothing writes do not matter."""

    def __init__(self, formulas: Formulas, rules: Iterable[Rule]) -> None:
        self._formulas = formulas
        self._written: dict[tuple[Sort, str], Relation] = {}
        for sort, name, row in formulas.symbols.named:
            if (sort, name) not in self._written:
                self._written[sort, name] = Relation()
            self._written[sort, name].add(row)
        self._covering: dict[_Mention, list[int]] = {}  # one symbol, or none if it covers nothing
        self._covered: dict[int, list[int]] = {}
        self._rules: dict[str, list[Rule]] = {}
        for rule in rules:
            self._rules.setdefault(rule.predicate, []).append(rule)

    def reads(self, node: lifted.Node) -> Callable[[], tuple[int, ...]]:
        """Lists the symbols that `node` reads under the present binding."""
        found: dict[_Mention, None] = {}
        pending = list(_mentions(node, {}))
        while pending:
            mention = pending.pop()
            if mention not in found:
                found[mention] = None
                for rule in self._rules.get(mention.name, ()) if mention.sort == Sort.ATOM else ():
                    names = (name for name, _ in rule.parameters)
                    pending += _mentions(rule.body, dict(zip(names, mention.terms, strict=True)))
        finders = [self._finder(*each) for each in found if each[:2] in self._written]
        return lambda: tuple([symbol for find in finders for symbol in find()])

    def covered(self) -> Table:
        """Per symbol that `reads` has made up: the symbols that it stands for."""
        return Table.of_lists(list(self._covered.values()), list(self._covered))

    def _finder(self, sort: Sort, name: str, terms: tuple[Term, ...]) -> Callable[[], list[int]]:
        database, named = self._formulas.database, self._formulas.symbols.named
        bound = {column: term for column, term in enumerate(terms) if isinstance(term, str)}
        wild = [(c, database.members(t)) for c, t in enumerate(terms) if not isinstance(t, str)]
        index, key = self._written[sort, name].index(tuple(bound)), getter(list(bound.values()))

        def members() -> list[int]:
            rows = index.get(key(database.binding), ())
            return [named[sort, name, r] for r in rows if all(r[c] in among for c, among in wild)]

        def covering() -> list[int]:
            ground = (database.binding.get(t, t) if isinstance(t, str) else t for t in terms)
            mention = _Mention(sort, name, tuple(ground))
            if mention not in self._covering:
                self._covering[mention] = self._cover(members())
            return self._covering[mention]

        return covering if wild else members

    def _cover(self, members: list[int]) -> list[int]:
        if not members:
            return []
        symbol = self._formulas.symbols.new(Sort.ATOM, true=True)
        self._covered[symbol] = members
        return [symbol]


def _mentions(node: lifted.Node, arguments: Mapping[str, Term]) -> Iterator[_Mention]:
    for leaf, quantified in lifted.walk(node):
        if isinstance(leaf, (Atom, Fluent)):
            meaning: dict[str, Term] = {**arguments, **dict(quantified)}
            terms = tuple(meaning.get(term, term) for term in leaf.terms)
            if isinstance(leaf, Atom):
                yield _Mention(Sort.ATOM, leaf.predicate, terms)
            else:
                yield _Mention(Sort.FLUENT, leaf.function, terms)
