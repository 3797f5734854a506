"""Which actions of a Task bring a fact about, and which facts come and go."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise

import numpy as np

from lpgtd.task import Code, Kind, Rows, Task


def as_lists(rows: Rows) -> list[list[int]]:
    items = rows.items.tolist()
    return [items[first:end] for first, end in pairwise(rows.start.tolist())]


class Causality:
    """A Task's conditions and effects as lists, per operator or per fact."""

    def __init__(self, task: Task) -> None:
        self.task = task
        self.pre, self.add, self.delete = map(as_lists, (task.pre, task.add, task.delete))
        self.initial = set(task.initial.tolist())
        self.kind: list[int] = task.kind.tolist()
        self.owner: list[int] = task.owner.tolist()
        self.achievers = [
            sorted({self.owner[each] for each in operators})
            for operators in as_lists(task.index.achievers)
        ]
        self.deleted = set(task.delete.items.tolist())
        self._mutexes: dict[int, int] = {}

    def is_literal(self, fact: int) -> bool:
        return fact < self.task.first_comparison

    def is_comparison(self, fact: int) -> bool:
        return self.task.first_comparison <= fact < self.task.first_derived

    def bodies(self, fact: int) -> list[list[int]]:
        """The conjunctions of which a derived fact needs one; none for any other fact."""
        rules, number = self.task.rules, fact - self.task.first_derived
        span = range(*rules.first[number : number + 2]) if number >= 0 else ()
        return [rules.bodies[body].tolist() for body in span]

    def conjuncts(self, facts: list[int]) -> list[int]:
        """The facts, with each derived one that has a single body replaced by that body."""
        found = []
        for fact in facts:
            bodies = self.bodies(fact)
            found += self.conjuncts(bodies[0]) if len(bodies) == 1 else [fact]
        return found

    def leaves(self, facts: list[int]) -> set[int]:
        """The facts with all that the derived ones among them rest on."""
        found, pending = set(facts), list(facts)
        while pending:
            fresh = {each for body in self.bodies(pending.pop()) for each in body} - found
            found |= fresh
            pending += fresh
        return found

    def conditional_achievers(self, fact: int) -> list[int]:
        """The operators that add a literal, if they are all conditional effects."""
        operators: list[int] = self.task.index.achievers[fact].tolist()
        is_sure = min(operators, default=0) < self.task.actions
        return operators if self.is_literal(fact) and not is_sure else []

    def mutexes(self, fact: int) -> int:
        """The facts that are mutex with it, as the bits of a number."""
        if fact not in self._mutexes:
            mutex = self.task.mutex
            span = slice(*mutex.start[fact : fact + 2])
            words = zip(mutex.word[span].tolist(), mutex.mask[span].tolist(), strict=True)
            self._mutexes[fact] = sum(mask << 64 * word for word, mask in words)
        return self._mutexes[fact]

    def constant(self, expression: int) -> float | None:
        """The value of an expression that is just a number."""
        code = self.task.numbers.expressions
        first, end = code.start[expression : expression + 2]
        is_number = end - first == 1 and code.code[first] == Code.CONSTANT
        return float(code.argument[first]) if is_number else None

    def is_milestone(self, fact: int) -> bool:
        """Whether a literal marks progress: a plan makes it true, but not again and again."""
        return self.is_literal(fact) and fact not in self.initial and fact not in self.recurring

    @cached_property
    def recurring(self) -> set[int]:
        """The literals that can be lost and regained, as a tool, a place or a free machine can."""
        task, once = self.task, self.one_shot
        again = {f for f in self.deleted if not once.issuperset(self.achievers[f])}
        shared = np.flatnonzero(task.resources.of_fact[: task.first_comparison] >= 0).tolist()
        return again | {f for f in shared if self.achievers[f] and f in self.deleted}

    @cached_property
    def one_shot(self) -> set[int]:
        """The actions that use up something that no action can supply without end."""
        consumers = defaultdict(list)
        for action in range(self.task.actions):
            for fact in set(self.pre[action]).intersection(self.delete[action]):
                consumers[fact].append(action)
        suppliers = {fact: len(self.achievers[fact]) for fact in consumers}
        supplied = defaultdict(list)
        for fact in consumers:
            for action in self.achievers[fact]:
                supplied[action].append(fact)
        pending = [a for fact, count in suppliers.items() if not count for a in consumers[fact]]
        pending += [action for action, kind in enumerate(self.kind) if kind == Kind.EVENT]
        found: set[int] = set()
        while pending:
            if (action := pending.pop()) not in found:
                found.add(action)
                for fact in supplied[action]:
                    suppliers[fact] -= 1
                    pending += () if suppliers[fact] else consumers[fact]
        return found
