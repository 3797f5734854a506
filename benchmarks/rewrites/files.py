"""A domain and a problem as nested lists that can be edited, and written out again."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeVar

from lpgtd.pddl import parse
from lpgtd.pddl.model import Parameter
from lpgtd.pddl.syntax import Group, Node, read

Texts = tuple[str, str]
START, OVER_ALL, END = ["at", "start"], ["over", "all"], ["at", "end"]
_SECTIONS = (":domain", ":requirements", ":types", ":constants", ":predicates", ":functions")
_T = TypeVar("_T")


def form(text: str) -> Group:
    return read(text)[0][0]


def show(node: Node) -> str:
    return node if isinstance(node, str) else f"({' '.join(map(show, node))})"


def groups(node: Node) -> Iterator[Group]:
    """The node and all groups below it."""
    if isinstance(node, list):
        yield node
        for each in node:
            yield from groups(each)


def is_term(node: Node, name: str) -> bool:
    """Whether it is an atom or a fluent of this name. `(at start ...)` is no atom of `at`."""
    return isinstance(node, list) and node[:1] == [name] and all(isinstance(x, str) for x in node)


def mentions(node: Node, name: str) -> int:
    return sum(is_term(group, name) for group in groups(node))


def negated(literal: Group) -> Group:
    return literal[1] if literal[0] == "not" else ["not", literal]


def conjuncts(node: Node) -> list[Group]:
    """With each time tag moved inside its conjunction."""
    if node[:1] == ["and"] or not node:
        return [each for part in node[1:] for each in conjuncts(part)]
    if node[:2] in (START, OVER_ALL, END) and isinstance(node[-1], list):
        return [[*node[:2], each] for each in conjuncts(node[2])]
    return [node]


def declared(parameters: Sequence[Parameter]) -> Group:
    """Typed variables as PDDL has them."""
    kinds = (types[0] if len(types) == 1 else ["either", *types] for _, types in parameters)
    return [word for k, kind in enumerate(kinds) for word in (f"?x{k}", "-", kind)]


class Action:
    """A durative action, whose `conditions` and `effects` are lists of conjuncts."""

    def __init__(self, group: Group) -> None:
        self.name = group[1]
        self.fields = dict(zip(group[2::2], group[3::2], strict=True))
        self.parameters = self.fields.get(":parameters", [])
        self.conditions = conjuncts(self.fields.get(":condition", []))
        self.effects = conjuncts(self.fields.get(":effect", []))

    @property
    def variables(self) -> list[str]:
        return [word for word in self.parameters if word[:1] == "?"]

    def needs(self, tag: Group) -> list[Group]:
        return [each[2] for each in self.conditions if each[:2] == tag]

    def does(self, tag: Group) -> list[Group]:
        return [each[2] for each in self.effects if each[:2] == tag]

    def group(self) -> Group:
        parts = {":condition": ["and", *self.conditions], ":effect": ["and", *self.effects]}
        fields = {":parameters": self.parameters, ":duration": self.fields[":duration"], **parts}
        return [":durative-action", self.name, *(each for pair in fields.items() for each in pair)]


class Files:
    """`model` is the problem as it was before any edit."""

    def __init__(self, texts: Texts, choice: int = 0) -> None:
        self.model, self._choice = parse(*texts), choice
        domain, self.problem = (form(text) for text in texts)
        durative = [each for each in domain if each[:1] == [":durative-action"]]
        self.actions = list(map(Action, durative))
        self.domain = [each for each in domain if each[:1] != [":durative-action"]]
        self.init = self._section(self.problem, ":init")
        effects = [each for op in self.model.operators for each in (*op.effects, *op.flows)]
        self.changes = [effect.change for effect in effects]
        self.timed = {_symbol(change) for change in self.model.timed_changes()}
        self.changed = {_symbol(change) for change in self.changes}
        self.dynamic = self.changed | self.timed | {rule.predicate for rule in self.model.rules}

    def choose(self, candidates: Sequence[_T]) -> _T:
        return candidates[self._choice % len(candidates)]

    def is_static(self, node: Node) -> bool:
        words = {word for group in groups([node]) for word in group if isinstance(word, str)}
        return words.isdisjoint({*self.dynamic, "?duration", "#t", "preference"})

    def formulas(self) -> list[Node]:
        """All that may mention an atom or a fluent, apart from declarations and `:init`."""
        sections = [*self.domain[2:], *self.problem[2:]]
        others = [each for each in sections if each[0] not in (*_SECTIONS, ":objects", ":init")]
        own = ((a.fields[":duration"], a.conditions, a.effects) for a in self.actions)
        return [*others, *(part for parts in own for part in parts)]

    def instances(self, parameters: Sequence[Parameter]) -> list[tuple[str, ...]]:
        objects = self.model.objects
        members = ({x: None for kind in p.types for x in objects.get(kind, ())} for p in parameters)
        return list(product(*members))

    def declare(self, keyword: str, *declarations: Group) -> None:
        """Adds predicates or functions."""
        self._section(self.domain, keyword).extend(declarations)

    def add_goal(self, goal: Group) -> None:
        section = self._section(self.problem, ":goal")
        section[1] = ["and", *conjuncts(section[1]), goal]

    def texts(self) -> Texts:
        requirements = self._section(self.domain, ":requirements")
        requirements += [each for each in (":adl", ":fluents") if each not in requirements]
        domain = [*self.domain, *(action.group() for action in self.actions)]
        return _text(domain), _text(self.problem)

    @staticmethod
    def _section(definition: Group, keyword: str) -> Group:
        """It is made if there is none."""
        heads = [each[0] for each in definition[2:]]
        if keyword not in heads:
            earlier = _SECTIONS[: _SECTIONS.index(keyword)]
            definition.insert(2 + sum(head in earlier for head in heads), [keyword])
        return next(each for each in definition[2:] if each[0] == keyword)


def _symbol(change: object) -> str:
    return change.atom.predicate if hasattr(change, "atom") else change.fluent.function


def _text(definition: Group) -> str:
    return "(define {})\n".format("\n  ".join(map(show, definition[1:])))
