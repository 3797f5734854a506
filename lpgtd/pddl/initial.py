"""The `:init` section: atoms, values and timed changes. It is the bulk of a large problem."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import NamedTuple

from lpgtd.pddl import model
from lpgtd.pddl.checks import (
    Unsupported,
    arguments,
    check_time,
    expected,
    flatten,
    head,
    number,
    show,
    suggestion,
)
from lpgtd.pddl.formulas import Formulas
from lpgtd.pddl.scanner import PlainFacts
from lpgtd.pddl.syntax import Group, Mistake, Node
from lpgtd.pddl.vocabulary import Vocabulary

_Terms = tuple[str, ...]


class SpareValue(NamedTuple):
    """An initial value of a function that the domain does not declare."""

    function: str
    terms: _Terms
    value: float


class InitialState:
    """The fields have the meaning of those in `Problem`; `atoms` holds ordered sets."""

    def __init__(self, facts: Group, vocabulary: Vocabulary) -> None:
        self.atoms: dict[str, dict[_Terms, None]] = defaultdict(dict)
        self.values: dict[str, dict[_Terms, float]] = defaultdict(dict)
        self.timed: list[model.TimedChange] = []
        self.spare: dict[str, list[SpareValue]] = defaultdict(list)  # by function
        self.defaults: set[tuple[str, _Terms]] = set()  # the fluents whose 0 is not from the file
        self._vocabulary = vocabulary
        # Windows set the same few atoms over and over.
        self._literals: dict[tuple[tuple[str, _Terms], bool], model.SetAtom] = {}
        self._lone_literals: dict[str, model.SetAtom] = {}  # by how they are written
        self._timed_values: dict[tuple[float, model.Fluent], float] = {}
        self._read(facts)
        self.timed.sort(key=itemgetter(0))
        self._apply_the_past()
        # Action costs count from 0 by definition. No other function has a default.
        if (
            vocabulary.functions.parameters.get("total-cost") == ()
            and not self.values["total-cost"]
        ):
            self.start_at_zero("total-cost", [()])

    def start_at_zero(self, function: str, rows: Iterable[_Terms]) -> None:
        for terms in rows:
            self.values[function][terms] = 0.0
            self.defaults.add((function, terms))

    def _read(self, facts: Group) -> None:
        denials = []
        for fact in self._not_plain(flatten(["and", *facts])):
            word = head(fact, "a fact")
            if word == "=":
                self._read_value(fact)
            elif word == "at" and len(fact) >= 3 and isinstance(fact[2], list):
                self._read_timed(fact)
            elif word == "not":
                denials.append(fact)
            else:
                predicate, terms = self._atom(fact)
                self.atoms[predicate][terms] = None
        for fact in denials:  # what is not stated is false anyway
            predicate, terms = self._atom(arguments(fact, 1)[0])
            if terms in self.atoms.get(predicate, ()):
                raise Mistake(f"{show(fact[1])} is both true and false initially", fact)

    def _not_plain(self, facts: Group) -> Iterator[Node]:
        """Stores the plain facts, and gives the others in their turn."""
        vocabulary = self._vocabulary
        fitting = vocabulary.predicates.fitting
        basic = {name: fitting[name] for name in fitting if name not in vocabulary.derived}
        plain = PlainFacts(basic, vocabulary.functions.fitting, self.atoms, self.values)
        place = -1
        while (place := plain.take(facts, place + 1)) < len(facts):
            yield facts[place]

    def _read_value(self, fact: Node) -> None:
        if spare := self._as_spare(fact):
            self._ignore(spare, fact[1] if isinstance(fact[1], list) else fact)
            return
        function, terms, value = self._assignment(fact)
        values = self.values[function]
        if (earlier := values.setdefault(terms, value)) != value:
            values[terms] = value
            cause = (
                f"{show(fact[1])} already has the initial value {earlier:.12g}: the last one wins"
            )
            self._vocabulary.warnings.add("repeated-value", cause, fact)

    def _read_timed(self, fact: Node) -> None:
        if len(fact) > 3:
            raise Mistake('a timed literal holds one change: is an "and" missing?', fact[3])
        time, text = self._time(fact), str(fact[2])
        if (literal := self._lone_literals.get(text)) is not None:
            self.timed.append(model.TimedChange(time, literal))
            return
        nodes = flatten(fact[2])
        for node in nodes:
            if (literal := self._read_change(time, node)) and len(nodes) == 1:
                self._lone_literals[text] = literal

    def _time(self, fact: Node) -> float:
        numeral = fact[1]
        time = number(numeral)
        if time is None:
            raise expected("a time", numeral)
        check_time("time", time, numeral)
        if time < 0:
            cause = (
                f"the time {time:.12g} is in the past, so this change is part of the initial state"
            )
            self._vocabulary.warnings.add("past-literal", cause, fact)
        return time

    def _read_change(self, time: float, node: Node) -> model.SetAtom | None:
        """Adds the change to `timed`, and returns it if it is a literal."""
        word = head(node, "a literal")
        if word in ("=", "assign") and word not in self._vocabulary.predicates:
            self._read_timed_value(time, node)
            return None
        if word in ("increase", "decrease", "scale-up", "scale-down") and (
            word not in self._vocabulary.predicates
        ):
            raise Unsupported('timed numeric changes other than "="', node)
        key = (self._atom(arguments(node, 1)[0] if word == "not" else node), word != "not")
        if key not in self._literals:
            self._literals[key] = model.SetAtom(model.Atom(*key[0]), key[1])
        self.timed.append(model.TimedChange(time, self._literals[key]))
        return self._literals[key]

    def _read_timed_value(self, time: float, node: Node) -> None:
        function, terms, value = self._assignment(node)
        fluent = model.Fluent(function, terms)
        if (time, fluent) not in self._timed_values:
            update = model.Update("assign", fluent, model.Number(value))
            self.timed.append(model.TimedChange(time, update))
        if self._timed_values.setdefault((time, fluent), value) != value:
            raise Mistake(f"{show(node[1])} gets two different values at time {time:g}", node)

    def _apply_the_past(self) -> None:
        """Makes the changes before time 0 in their order. At one time, an add wins."""
        count = bisect_left(self.timed, 0.0, key=itemgetter(0))
        past, self.timed[:count] = self.timed[:count], []
        for _, change in sorted(past, key=lambda each: (each.time, each.change.value is True)):
            if isinstance(change, model.Update):
                assert isinstance(change.value, model.Number)
                self.values[change.fluent.function][change.fluent.terms] = change.value.value
            elif change.value:
                self.atoms[change.atom.predicate][change.atom.terms] = None
            else:
                self.atoms[change.atom.predicate].pop(change.atom.terms, None)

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

    def _as_spare(self, fact: Node) -> SpareValue | None:
        """The fact, if it gives a number to a name that means nothing else."""
        vocabulary = self._vocabulary
        target, numeral = arguments(fact, 2)
        name = target if isinstance(target, str) else head(target, "a function")
        if name in vocabulary.functions.parameters or name in vocabulary.functions.faulty:
            return None
        taken = name in vocabulary.predicates or name in vocabulary.objects or name == "and"
        if taken or not name[0].isalpha() or (value := number(numeral)) is None:
            return None
        return SpareValue(
            name, () if isinstance(target, str) else tuple(map(str, target[1:])), value
        )

    def _ignore(self, spare: SpareValue, node: Node) -> None:
        if spare.function not in self.spare:
            cause = (
                f"the function {show(spare.function)} is not declared, so its values are ignored"
            )
            cause += suggestion(spare.function, self._vocabulary.functions.parameters)
            self._vocabulary.warnings.add("undeclared-function", cause, node)
        self.spare[spare.function].append(spare)
