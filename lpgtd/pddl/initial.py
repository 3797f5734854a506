"""The `:init` section: atoms, values and timed changes. It is the bulk of a large problem."""

from collections import defaultdict
from operator import itemgetter

from lpgtd.pddl import model
from lpgtd.pddl.checks import Unsupported, arguments, expected, flatten, head, number, show
from lpgtd.pddl.formulas import Formulas
from lpgtd.pddl.syntax import Group, Mistake, Node
from lpgtd.pddl.vocabulary import Vocabulary

_Terms = tuple[str, ...]


class InitialState:
    """The fields have the meaning of those in `Problem`; `atoms` holds ordered sets."""

    def __init__(self, facts: Group, vocabulary: Vocabulary) -> None:
        self.atoms: dict[str, dict[_Terms, None]] = defaultdict(dict)
        self.values: dict[str, dict[_Terms, float]] = defaultdict(dict)
        self.timed: list[model.TimedChange] = []
        self._vocabulary = vocabulary
        # Windows set the same few atoms over and over.
        self._literals: dict[tuple[tuple[str, _Terms], bool], model.SetAtom] = {}
        self._timed_values: dict[tuple[float, model.Fluent], float] = {}
        self._read(facts)
        self.timed.sort(key=itemgetter(0))
        # Action costs count from 0 by definition. No other function has a default.
        if vocabulary.functions.parameters.get("total-cost") == ():
            self.values["total-cost"].setdefault((), 0.0)

    def _read(self, facts: Group) -> None:
        denials = []
        for fact in flatten(["and", *facts]):
            word = head(fact, "a fact")
            if word == "=":
                self._read_value(fact)
            elif word == "at" and len(fact) == 3 and isinstance(fact[2], list):
                self._read_timed(fact[1], fact[2])
            elif word == "not":
                denials.append(fact)
            else:
                predicate, terms = self._atom(fact)
                self.atoms[predicate][terms] = None
        for fact in denials:  # what is not stated is false anyway
            predicate, terms = self._atom(arguments(fact, 1)[0])
            if terms in self.atoms.get(predicate, ()):
                raise Mistake(f"{show(fact[1])} is both true and false initially", fact)

    def _read_value(self, fact: Node) -> None:
        function, terms, value = self._assignment(fact)
        if self.values[function].setdefault(terms, value) != value:
            raise Mistake(f"{show(fact[1])} has two different initial values", fact)

    def _read_timed(self, numeral: Node, changes: Node) -> None:
        time = number(numeral)
        if time is None or time < 0:
            raise expected("a time of 0 or more", numeral)
        for node in flatten(changes):
            word = head(node, "a literal")
            if word in ("=", "assign") and word not in self._vocabulary.predicates:
                self._read_timed_value(time, node)
                continue
            if word in ("increase", "decrease", "scale-up", "scale-down") and (
                word not in self._vocabulary.predicates
            ):
                raise Unsupported('timed numeric changes other than "="', node)
            key = (self._atom(arguments(node, 1)[0] if word == "not" else node), word != "not")
            if key not in self._literals:
                self._literals[key] = model.SetAtom(model.Atom(*key[0]), key[1])
            self.timed.append(model.TimedChange(time, self._literals[key]))

    def _read_timed_value(self, time: float, node: Node) -> None:
        function, terms, value = self._assignment(node)
        fluent = model.Fluent(function, terms)
        if (time, fluent) not in self._timed_values:
            update = model.Update("assign", fluent, model.Number(value))
            self.timed.append(model.TimedChange(time, update))
        if self._timed_values.setdefault((time, fluent), value) != value:
            raise Mistake(f"{show(node[1])} gets two different values at time {time:g}", node)

    def _atom(self, node: Node) -> tuple[str, _Terms]:
        vocabulary = self._vocabulary
        atom = vocabulary.application(vocabulary.predicates, node, {})
        if atom[0] in vocabulary.derived:
            raise Mistake(f"the derived predicate {show(atom[0])} cannot be set in :init", node)
        return atom

    def _assignment(self, node: Node) -> tuple[str, _Terms, float]:
        vocabulary = self._vocabulary
        target, numeral = arguments(node, 2)
        if isinstance(target, str):
            function, terms = Formulas(vocabulary).fluent(target).function, tuple[str, ...]()
        else:
            function, terms = vocabulary.application(vocabulary.functions, target, {})
        value = number(numeral)
        if value is None:
            raise expected("a number such as 2.5", numeral)
        return function, terms, value
