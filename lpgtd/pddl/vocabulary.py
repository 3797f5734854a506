"""The declared names: types, objects, predicates and functions."""

from collections.abc import Iterator, Mapping
from operator import getitem
from typing import Any

from lpgtd.pddl.checks import (
    MAX_PARAMETERS,
    Unsupported,
    arguments,
    as_name,
    expected,
    head,
    number,
    show,
    suggestion,
    unknown,
    unsupported_form,
)
from lpgtd.pddl.leniency import Warnings
from lpgtd.pddl.model import Parameter
from lpgtd.pddl.syntax import Group, Mistake, Node, tail

Types = tuple[str, ...]
# The variables in reach, by the name under which the file knows them.
Scope = Mapping[str, Parameter]

_OBJECT = ("object",)
_NUMBER = ("number",)
_KEYWORDS = ("and", "or", "not", "imply", "forall", "exists", "when")


class Symbols:
    """The predicates, or the functions."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.parameters: dict[str, tuple[Parameter, ...]] = {}
        # For each argument, the objects that fit it.
        self.fitting: dict[str, list[dict[str, str]]] = {}
        self.nodes: dict[str, Node] = {}  # the declarations
        self.used: set[str] = set()  # by the formulas and effects so far
        # The declarations that cannot be read. They are a mistake only once they are used.
        self.faulty: dict[str, Mistake] = {}

    def __contains__(self, node: Node) -> bool:
        return isinstance(node, str) and node in self.parameters


class Vocabulary:
    """Declare the types first, then the objects, then the predicates and functions."""

    def __init__(self) -> None:
        self._parents: dict[str, list[str]] = {"object": []}
        # Each name maps to itself: one look-up checks a word and swaps it for a shared copy.
        self._members: dict[Types, dict[str, str]] = {_OBJECT: {}}
        self._compatible: set[tuple[Types, Types]] = set()
        self.objects = self._members[_OBJECT]
        self.predicates = Symbols("predicate")
        self.functions = Symbols("function")
        self.derived: set[str] = set()
        self.used_types: set[str] = set()  # by variables and objects
        # Supertypes that are not declared themselves, with their subtypes.
        self.implied_types: dict[str, list[str]] = {}
        self.implied_predicates: list[str] = []  # declared only by their rules
        self.read_functions: set[str] = set()  # by the expressions so far
        self.warnings = Warnings()
        # The objects of undeclared types, with those. Naming one is a mistake.
        self.strays: dict[str, str] = {}

    def declare_types(self, nodes: Group) -> None:
        for node, parents in _typed(nodes):
            name = as_name(node, "the name of a type")
            for parent in parents:
                if parent not in self._parents or parent in self.implied_types:
                    self.implied_types.setdefault(parent, []).append(name)
            self.implied_types.pop(name, None)
            for type_ in (name, *parents):  # naming a supertype declares it
                self._parents.setdefault(type_, [])
                self._members.setdefault((type_,), {})
            for parent in parents:
                if parent not in (name, "object"):
                    if name != "object" and name in self.ancestors((parent,)):
                        raise Mistake(f"the type {show(name)} would be its own supertype", name)
                    self._parents[name].append(parent)

    def declare_objects(self, section: Group) -> None:
        previous: Types | None = None
        tables = []
        for node, types in _typed(section[1:], may_be_empty=True):
            name = as_name(node, "the name of an object")
            if types != previous:
                if len(types) == 1 and types[0] not in self._parents:
                    self._declare_stray(name, types[0], section)
                    continue
                previous = self._known(types)
                tables = [self._members[type_,] for type_ in self.ancestors(types)]
            for table in tables:
                table.setdefault(name, name)

    def _declare_stray(self, name: str, type_: str, section: Group) -> None:
        if type_ not in reversed(self.strays.values()):
            cause = f'the type {show(type_)} is not declared, so {show(name)} is a plain "object"'
            cause += suggestion(type_, self._parents)
            self.warnings.add("undeclared-type", cause, type_, section)
        self.strays[name] = type_

    def declare_predicates(self, nodes: Group) -> None:
        for node in nodes:
            self._declare_if_sound(self.predicates, node)

    def declare_functions(self, nodes: Group) -> None:
        for node, types in _typed(nodes, default=_NUMBER, may_be_empty=True):
            self._declare_if_sound(self.functions, node, types)

    def _declare_if_sound(self, symbols: Symbols, node: Node, result: Types = _NUMBER) -> None:
        fault = self._type_fault(node, result)
        if fault is None:
            self.declare(symbols, node)
            return
        name = as_name(node[0], f"the name of a {symbols.kind}")
        if name in symbols:
            raise fault
        symbols.faulty[name] = fault
        cause = f"the {symbols.kind} {show(name)} is left out, as nothing uses it: {fault.cause}"
        self.warnings.add("unused-declaration", cause, node)

    def _type_fault(self, declaration: Node, result: Types) -> Mistake | None:
        """What is wrong with the types of a predicate or a function."""
        if isinstance(declaration, str) or not declaration:
            return None
        if result != _NUMBER:
            if result[0] not in self._parents:
                return unknown("type", result[0], _NUMBER)
            return Unsupported("functions whose values are objects", declaration)
        for name, types in _typed(declaration[1:]):
            for type_ in types:
                if type_ == "number" and type_ not in self._parents:
                    return Unsupported("numeric parameters", name)
                if type_ not in self._parents:
                    return unknown("type", type_, self._parents)
        return None

    def declare(self, symbols: Symbols, node: Node) -> None:
        name = head(node, f"a {symbols.kind}")
        if name.startswith(":"):
            raise unknown(symbols.kind, name, ())
        if name in _KEYWORDS:
            raise expected(f"a {symbols.kind} and its parameters", node)
        if name in symbols.faulty:
            raise symbols.faulty[name]
        as_name(name, f"the name of a {symbols.kind}")
        parameters = self.parameters(list(node[1:]), distinct=False)
        earlier = symbols.parameters.setdefault(name, parameters)
        if [each.types for each in earlier] != [each.types for each in parameters]:
            raise Mistake(f"the {symbols.kind} {show(name)} is declared twice, differently", node)
        symbols.nodes.setdefault(name, node)
        symbols.fitting[name] = [self._members_of(each.types) for each in parameters]

    def parameters(self, nodes: Group, distinct: bool = True) -> tuple[Parameter, ...]:
        parameters: list[Parameter] = []
        seen = set()
        for name, types in _typed(nodes):
            if not isinstance(name, str) or name[0] != "?" or name == "?":
                raise expected('a variable such as "?x"', name)
            if distinct and name in seen:
                raise Mistake(f"the variable {show(name)} is declared twice", name)
            if "number" in types and "number" not in self._parents:
                raise Unsupported("numeric parameters", name)
            if len(parameters) == MAX_PARAMETERS:
                raise Mistake(
                    f"this list is longer than the limit of {MAX_PARAMETERS} variables", name
                )
            seen.add(name)
            parameters.append(Parameter(name, self._known(types)))
        return tuple(parameters)

    def objects_by_type(self) -> dict[str, tuple[str, ...]]:
        objects = {type_: tuple(self._members[type_,]) for type_ in self._parents}
        return objects | {"object": tuple(self.objects | self.strays)}

    def application(self, symbols: Symbols, node: Node, scope: Scope) -> tuple[str, Types]:
        """The name and the checked terms of an atom or a fluent."""
        words: Any = node
        try:  # the fast path, since large files consist of ground atoms that are right
            fitting = symbols.fitting[words[0]]
            if len(words) == len(fitting) + 1 and isinstance(node, list):
                return words[0], tuple(map(getitem, fitting, words[1:]))
        except (LookupError, TypeError):
            pass
        name = head(node, f"a {symbols.kind}")
        if name not in symbols:
            raise self._not_a_symbol(symbols, name, node)
        parameters = symbols.parameters[name]
        pairs = zip(arguments(node, len(parameters)), parameters, strict=True)
        return name, tuple(self._argument(word, wanted, name, scope) for word, wanted in pairs)

    def term(self, node: Node, scope: Scope) -> str:
        if not isinstance(node, str):
            raise expected("an object or a variable", node)
        if node in scope:
            return scope[node].name
        if node in self.objects:
            return self.objects[node]
        if node in self.strays:
            raise unknown("type", self.strays[node], self._parents)
        if node[0] == "?":
            raise unknown("variable", node, scope)
        raise unknown("object", node, [*self.objects, *scope])

    def _argument(self, node: Node, wanted: Parameter, symbol: str, scope: Scope) -> str:
        term = self.term(node, scope)
        assert isinstance(node, str)
        if node in scope:
            fits = self._overlap(scope[node].types, wanted.types)
        else:
            fits = term in self._members_of(wanted.types)
        if not fits:
            types = " or ".join(map(show, wanted.types))
            raise Mistake(f"{show(node)} is not of type {types}, as {show(symbol)} needs", node)
        return term

    def _not_a_symbol(self, symbols: Symbols, name: str, node: Node) -> Mistake:
        if name in symbols.faulty:
            return symbols.faulty[name]
        if name[0] == "-" and number(name) is not None and symbols is self.functions:
            choices = f'"(- {name[1:]} ...)" or "(* {name} ...)"'
            return Mistake(f"{show(node)} lacks an operator; did you mean {choices}?", node)
        other = self.functions if symbols is self.predicates else self.predicates
        if name in other:
            return Mistake(f"{show(name)} is a {other.kind}, but a {symbols.kind} goes here", name)
        if feature := unsupported_form(node):
            return feature
        if name in _KEYWORDS or not name[0].isalpha():
            return expected(f"a {symbols.kind} and its arguments", node)
        keywords = ["total-time"]
        if symbols is self.predicates:
            keywords = [*_KEYWORDS, "assign", "increase", "decrease", "scale-up", "scale-down"]
        return unknown(symbols.kind, name, {*symbols.parameters, *keywords} - {name})

    def _known(self, types: Types) -> Types:
        for type_ in types:
            if type_ not in self._parents:
                raise unknown("type", type_, self._parents)
        self.used_types.update(types)
        return types

    def ancestors(self, types: Types) -> set[str]:
        found, pending = set(), ["object", *types]
        while pending:
            if (type_ := pending.pop()) not in found:
                found.add(type_)
                pending += self._parents[type_]
        return found

    def _members_of(self, types: Types) -> dict[str, str]:
        if types not in self._members:
            self._members[types] = {name: name for t in types for name in self._members[t,]}
        return self._members[types]

    def _overlap(self, first: Types, second: Types) -> bool:
        """Whether an object could have both types. A variable may be wider than its place."""
        if (first, second) in self._compatible:
            return True
        lineages = (self.ancestors((type_,)) for type_ in (*first, *second, *self._parents))
        if any(
            not lineage.isdisjoint(first) and not lineage.isdisjoint(second) for lineage in lineages
        ) or not self._members_of(first).keys().isdisjoint(self._members_of(second)):
            self._compatible.add((first, second))
        return (first, second) in self._compatible


def _typed(
    nodes: Group, default: Types = _OBJECT, may_be_empty: bool = False
) -> Iterator[tuple[Node, Types]]:
    """The items of a list such as `a b - t c`, each with its types.

    Generators write `- t` for a type without objects. Elsewhere that would drop the type.
    """
    waiting: Group = []
    rest = iter(nodes)
    for node in rest:
        if not isinstance(node, str) or node[0] != "-":
            waiting.append(node)
            continue
        type_ = next(rest, None) if node == "-" else tail(node)  # "-truck" lacks only a space
        if type_ is None:
            raise Mistake('expected a type after "-"', node)
        types = _type_names(type_)
        if not (waiting or may_be_empty or types == _OBJECT):
            raise Mistake(f"expected a name before the type {show(type_)}", type_)
        yield from ((item, types) for item in waiting)
        waiting = []
    yield from ((item, default) for item in waiting)


def _type_names(node: Node) -> Types:
    names = node[1:] if isinstance(node, list) and node[1:] and node[0] == "either" else [node]
    return tuple(as_name(name, "a type") for name in names)
