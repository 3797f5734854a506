"""Where the parts of a problem stand in its files. A problem without text has no places."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

from lpgtd.errors import Position
from lpgtd.explain.model.formulas import Literal
from lpgtd.explain.model.spans import ticks
from lpgtd.pddl import lifted, model
from lpgtd.pddl.checks import number
from lpgtd.pddl.document import Document
from lpgtd.pddl.syntax import Group, Node
from lpgtd.task import NearMiss

Wanted = Callable[[Group], bool]

CONDITION = (":condition", ":precondition")
DURATION = (":duration",)
EFFECT = (":effect",)


class Places:
    """Each method falls back on the form around what it cannot find."""

    def __init__(self, problem: model.Problem) -> None:
        self._sources = problem.sources

    def action(self, name: str) -> Position | None:
        return self._position(self._action(name))

    def within(
        self, name: str, field: tuple[str, ...], node: lifted.Node, tag: str = ""
    ) -> Position | None:
        """A formula in an action: in this field and under this time tag, if it is there."""
        action = self._action(name) or []
        values = [action[k + 1] for k in range(len(action) - 1) if action[k] in field]
        tagged = [group for group in _groups(values) if tag and group[:2] == tag.split()]
        found = (_first(scope, _written_as(node)) for scope in (tagged, values, action))
        return self._position(next(filter(None, found), action))

    def change(self, name: str, effect: model.Effect) -> Position | None:
        change, tag = effect.change, "at end" if effect.at_end else "at start"
        node = change.atom if isinstance(change, model.SetAtom) else change.fluent
        return self.within(name, EFFECT, node, tag)

    def near_miss(self, miss: NearMiss) -> Position | None:
        """Where the action at fault mentions what is nearly a resource, or else its declaration."""
        action = self._action(miss.action.name) if miss.action else None
        if not action:
            return self.declaration(miss.term.name)
        field = {"condition": CONDITION, "effect": EFFECT, "duration": DURATION}[miss.field]
        values = [action[k + 1] for k in range(len(action) - 1) if action[k] in field]
        return self._position(_first(values, lambda group: group[:1] == [miss.term.name]) or action)

    def rule(self, predicate: str) -> Position | None:
        rules = (rule for rule in self._sections(":derived") if rule[1][0] == predicate)
        return self._position(next(rules, None))

    def declaration(self, name: str) -> Position | None:
        sections = self._sections(":predicates", ":functions")
        return self._position(_first(list(sections), lambda group: group[:1] == [name]))

    def object(self, name: str) -> Position | None:
        for section in self._sections(":objects", ":constants"):
            if name in section:
                word = section[section.index(name)]
                places = (document.position(word, section) for document in self._documents)
                return next(filter(None, places), None)
        return None

    def goal(self, node: lifted.Node | None = None) -> Position | None:
        return self._in_section(":goal", _written_as(node) if node else None)

    def constraint(self, constraint: model.Constraint) -> Position | None:
        names, words = _written_as(constraint.formulas[0]), constraint.operator.split()

        def wanted(group: Group) -> bool:
            return group[: len(words)] == words and bool(_first(group, names))

        return self._in_section(":constraints", wanted)

    def preference(self, name: str) -> Position | None:
        sections = self._sections(":goal", ":constraints", ":action", ":durative-action")
        found = _first(list(sections), lambda group: group[:2] == ["preference", name])
        return self._position(found) or self.goal()

    def metric(self, node: lifted.Node) -> Position | None:
        return self._in_section(":metric", _written_as(node))

    def init(self) -> Position | None:
        return self._in_section(":init", None) or self.goal()

    def fact(self, atom: Literal) -> Position | None:
        """The first mention of the atom in `:init`, timed or not."""
        return self._in_section(":init", _written_as(model.Atom(atom.predicate, atom.terms)))

    def value(self, fluent: model.Fluent) -> Position | None:
        targets: list[Node] = [[fluent.function, *fluent.terms], fluent.function]
        return self._in_section(":init", lambda group: len(group) == 3 and group[1] in targets)

    def timed(self, atom: Literal, time: int) -> Position | None:
        """The timed literal that changes the atom at that time."""
        names = _written_as(model.Atom(atom.predicate, atom.terms))

        def wanted(group: Group) -> bool:
            when = number(group[1]) if len(group) == 3 and group[0] == "at" else None
            return when is not None and ticks(when) == time and bool(_first(group, names))

        found = _first(list(self._sections(":init")), wanted)
        return self._position(found) if found else self.fact(atom)

    @cached_property
    def _documents(self) -> list[Document]:
        return [Document(source) for source in self._sources]

    def _sections(self, *keywords: str) -> Iterator[Group]:
        for kind, document in zip(("domain", "problem"), self._documents, strict=False):
            for form in document.forms:
                if form[0] == "define" and form[1][0] == kind:
                    parts = (part for part in form[2:] if isinstance(part, list))
                    yield from (part for part in parts if part[0] in keywords)

    def _action(self, name: str) -> Group | None:
        actions = self._sections(":action", ":durative-action")
        return next((action for action in actions if action[1] == name), None)

    def _in_section(self, keyword: str, wanted: Wanted | None) -> Position | None:
        sections = list(self._sections(keyword))
        found = wanted and _first(list(sections), wanted)
        return self._position(found or next(iter(sections), None))

    def _position(self, group: Group | None) -> Position | None:
        if not group:
            return None
        return next(filter(None, (document.position(group) for document in self._documents)), None)


def _groups(nodes: Group | list[Group]) -> Iterator[Group]:
    """All groups among and below the nodes, in the order of the text."""
    pending: list[Node] = list(reversed(nodes))
    while pending:
        if isinstance(node := pending.pop(), list):
            yield node
            pending += reversed(node)


def _first(nodes: Group | list[Group], wanted: Wanted) -> Group | None:
    return next(filter(wanted, _groups(nodes)), None)


def _written_as(node: lifted.Node) -> Wanted:
    """Tells the text of a formula. A compound one goes by its first atom or comparison."""
    if isinstance(node, model.Comparison):
        parts = [_written_as(f) for f, _ in lifted.walk(node) if isinstance(f, model.Fluent)]
        return lambda group: group[:1] == [node.operator] and all(_first(group, p) for p in parts)
    if isinstance(node, model.Atom | model.Fluent):
        words = [node.predicate if isinstance(node, model.Atom) else node.function, *node.terms]
        return lambda group: group == words
    if isinstance(node, model.Equals):
        return lambda group: group == ["=", node.left, node.right]
    inner = [_written_as(child) for child in lifted.children(node)]
    return lambda group: any(wanted(group) for wanted in inner)
