"""Searches back from what can never hold, and ranks the causes at the ends of the chains."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from lpgtd.deadline import Deadline, OutOfTime
from lpgtd.explain.analysis.obstacles import Obstacle
from lpgtd.explain.analysis.reach import Reach
from lpgtd.explain.analysis.ways import Lack, Need, Unset, Way, Ways, setters
from lpgtd.explain.model.formulas import Compare, Junction, Literal, fluents
from lpgtd.pddl.model import Operator

MOST_LACKS = 800

# How likely a lack is to be the mistake itself and not a consequence. Lower is likelier.
FAULT, MISSING_FACT, DEAD_END, FACT, CONSEQUENCE = range(5)

Root = Lack | str  # a goal, or the name of an operator


class Link(NamedTuple):
    """`wanted` would come from `way`, which has this `need`."""

    wanted: Root
    way: Way
    need: Need


class Cause(NamedTuple):
    lack: Lack
    rank: int
    root: Root  # where its chain begins
    chain: list[Link]
    freed: list[Root]  # the roots that have a way in which nothing else is lacking
    alone: bool = True  # false if that takes like lacks of other objects too


class Causes:
    """The graph of lacks and ways below some goals or operators."""

    def __init__(self, reach: Reach, roots: Sequence[Lack | Operator], budget: Deadline) -> None:
        self._reach, self._world = reach, reach.world
        self._finder = Ways(reach, budget)
        self._operators = {root.name: root for root in roots if isinstance(root, Operator)}
        self.roots: list[Root] = [r.name if isinstance(r, Operator) else r for r in roots]
        self._ways: dict[Root, list[Way]] = {}
        self._parents: dict[Root, Link | None] = dict.fromkeys(self.roots)
        self._users: dict[Root, list[Link]] = defaultdict(list)
        with suppress(OutOfTime):
            self._expand()

    def ranked(self) -> list[Cause]:
        """The likeliest first: those that alone block the most roots, and look like a mistake."""
        families: dict[Hashable, list[Lack]] = defaultdict(list)
        for lack in self._parents:
            if not isinstance(lack, str) and self._can_be_cause(lack):
                families[self._family(lack)].append(lack)
        causes = [self._cause(family) for family in families.values()]
        return sorted(causes, key=lambda c: (c.rank == CONSEQUENCE, -len(c.freed), c.rank))

    def way_round(self, lack: Lack) -> Link | None:
        """The nearest way to the lack, if all ways to it need that very lack."""
        links = [link for link in self._users.get(lack, ()) if link.wanted == lack]
        return links[0] if links and len(links) == len(self._ways[lack]) else None

    def _expand(self) -> None:
        """Cheapest first, where a chain costs all that is lacking along it."""
        order = count()
        queue = [(0.0, next(order), root) for root in self._parents]
        while queue and len(self._ways) < MOST_LACKS + len(self.roots):
            cost, _, wanted = heappop(queue)
            if isinstance(wanted, str):
                ways = self._finder.to_run(self._operators[wanted])
            else:
                ways = self._finder.to(wanted)
            self._ways[wanted] = sorted(ways, key=self._finder.cost)
            for way in self._ways[wanted]:
                for need in way.needs:
                    link = Link(wanted, way, need)
                    self._users[need.lack].append(link)
                    if need.lack not in self._parents:
                        self._parents[need.lack] = link
                        heappush(queue, (cost + self._finder.cost(way), next(order), need.lack))

    def _can_be_cause(self, lack: Lack) -> bool:
        if isinstance(lack, Compare):
            return all(map(self._reach.range, fluents(lack)))
        derived = isinstance(lack, Literal) and lack.predicate in self._world.derived
        return not (derived or isinstance(lack, Junction)) or self._ways.get(lack) == []

    def _family(self, lack: Lack) -> Hashable:
        """Lacks that one mistake would explain."""
        if isinstance(lack, Literal) and self._is_never_given(lack):
            return lack.predicate
        if (
            isinstance(lack, Literal)
            and lack.positive
            and (self._is_lost_effect(lack) or self._is_circular(lack))
        ):
            return lack.predicate
        if isinstance(lack, Unset) and lack.fluent.function not in self._world.problem.values:
            return Unset, lack.fluent.function
        if isinstance(lack, Compare):
            return Compare, lack.operator, tuple(fluent.function for fluent in fluents(lack))
        return (lack.kind, lack.action.operator.name) if isinstance(lack, Obstacle) else lack

    def _is_never_given(self, literal: Literal) -> bool:
        world, name = self._world, literal.predicate
        timed = any(atom.predicate == name for atom in world.timed_atoms)
        given = name in world.problem.atoms or (name, True) in world.setters or timed
        return literal.positive and not given

    def _is_lost_effect(self, literal: Literal) -> bool:
        """Whether actions delete the atom and none adds it, while a like one holds at first."""
        deleted = any(setters(self._reach, literal.opposite))
        return deleted and not any(setters(self._reach, literal)) and not self._is_alone(literal)

    def _is_circular(self, literal: Literal) -> bool:
        """Whether it and other atoms of its predicate come only from themselves."""
        circles = (x for x in self._ways if isinstance(x, Literal) and self.way_round(x))
        return (
            bool(self.way_round(literal))
            and sum(x.predicate == literal.predicate for x in circles) > 2
        )

    def _cause(self, family: list[Lack]) -> Cause:
        links = self._freed_by(family)
        freed = [root for root in self.roots if root in links]
        if freed:
            chain, root = [], freed[0]
            lack = root
            while link := links[lack]:
                chain.append(link)
                lack = link.need.lack
            assert not isinstance(lack, str)
            alone = len(family) == 1 or self._freed_by([lack]).keys() >= set(freed)
            return Cause(lack, self._rank(lack), root, chain, freed, alone)
        chain, root = [], family[0]
        while link := self._parents[root]:
            chain.append(link)
            root = link.wanted
        return Cause(family[0], self._rank(family[0]), root, chain[::-1], freed)

    def _freed_by(self, assumed: Iterable[Lack]) -> dict[Root, Link | None]:
        """What would have a way if these held, each with the link that is nearest to them."""
        links: dict[Root, Link | None] = dict.fromkeys(assumed)
        first: dict[int, Link] = {}
        pending = deque(links)
        while pending:
            for link in self._users.get(pending.popleft(), ()):
                first.setdefault(id(link.way), link)
                if link.wanted not in links and all(n.lack in links for n in link.way.needs):
                    links[link.wanted] = first[id(link.way)]
                    pending.append(link.wanted)
        return links

    def _rank(self, lack: Lack) -> int:
        if isinstance(lack, Obstacle):
            return FAULT
        if not isinstance(lack, Literal):
            return DEAD_END if self._ways.get(lack) else FAULT
        if self._is_never_given(lack) or self._world.timeline(lack):
            return FAULT
        stated = lack.predicate in self._world.problem.atoms
        dead_end = not any(setters(self._reach, lack))
        if dead_end and (self._is_lost_effect(lack) or self._breaks_symmetry(lack)):
            return MISSING_FACT
        if not (dead_end or self._is_on_cycle(lack)):
            return FACT if stated and lack not in self.roots else CONSEQUENCE
        if self.way_round(lack) or (stated and self._is_alone(lack)):
            return MISSING_FACT
        return DEAD_END if dead_end or stated else FACT

    def _is_alone(self, literal: Literal) -> bool:
        """Whether `:init` has nothing under its predicate about its first object."""
        rows = self._world.problem.atoms.get(literal.predicate, ())
        return all(row[:1] != literal.terms[:1] for row in rows) and len(literal.terms) > 0

    def _breaks_symmetry(self, literal: Literal) -> bool:
        """Whether `:init` has the atom the other way round, and has most of its like both ways."""
        rows = self._world.problem.atoms.get(literal.predicate, ())
        if not any(sorted(row) == sorted(literal.terms) for row in rows):
            return False
        orders = Counter(tuple(sorted(row)) for row in rows)
        return 2 * sum(count > 1 for count in orders.values()) >= len(orders)

    def _is_on_cycle(self, lack: Lack) -> bool:
        seen: set[Root] = set()
        pending: list[Root] = [lack]
        while pending:
            fresh = {link.wanted for link in self._users.get(pending.pop(), ())} - seen
            seen |= fresh
            pending += fresh
        return lack in seen
