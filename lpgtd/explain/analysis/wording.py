"""Puts a cause and its chain into words. Each sentence states only what the Reach proves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from lpgtd.errors import Position
from lpgtd.explain.analysis.causes import Cause, Link, Root
from lpgtd.explain.analysis.obstacles import Obstacle, conditions
from lpgtd.explain.analysis.reach import Reach
from lpgtd.explain.analysis.ways import Lack, Unset, setters
from lpgtd.explain.model.actions import Action
from lpgtd.explain.model.formulas import FALSE, Compare, Formula, Literal, fluents, operands, show
from lpgtd.explain.model.places import CONDITION, DURATION, Places
from lpgtd.explain.model.spans import ALWAYS, END, Spans, show_time
from lpgtd.findings import Finding, Note
from lpgtd.pddl import lifted
from lpgtd.pddl.checks import suggestion
from lpgtd.pddl.model import Fluent, Number

MOST_LINKS = 8
MOST_DELAYS = 5
MOST_LISTED = 4


def listed(words: Sequence[str], most: int = MOST_LISTED) -> str:
    """As in "a, b and c", or "a, b and 5 more"."""
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def counted(noun: str, words: Sequence[str], most: int = MOST_LISTED) -> str:
    """As in "the goal a", or "the goals a and b"."""
    return f"{noun}{'s' * (len(words) > 1)} {listed(words, most)}"


def show_spans(times: Spans) -> str:
    words = [
        f"from {show_time(low)} " + (f"to {show_time(high)}" if high < END else "on")
        for low, high in times
    ]
    if len(words) > MOST_LISTED:
        words[2:-1] = [f"in {len(words) - 3} more windows"]
    return listed(words)


class Wording:
    def __init__(self, reach: Reach, places: Places) -> None:
        self._reach, self._world, self._places = reach, reach.world, places

    def finding(self, opening: Note, cause: Cause, circle: Link | None) -> Finding:
        """`opening` says what fails. `circle` is a way to the cause that needs the cause."""
        kind, text, position, notes = self._cause(cause.lack)
        links = [note for link in cause.chain if (note := self._link(link))]
        position = position or (links[-1].position if links else None) or opening.position
        if len(links) > MOST_LINKS:
            links[3:-4] = [Note(f"... and so on, through {len(links) - 7} more steps")]
        if circle and (note := self._link(circle)):
            links.append(note)
        text += "" if cause.alone else " (and likewise with other objects)"
        return Finding(kind, f"{opening.message}: {text}", position, (*links, *notes))

    def duration(self, action: Action) -> str:
        """As in "17, by (unloading-time tanker)"."""
        least, most = action.duration(self._reach.range) or (0, END)
        text = show_time(least) if most - least <= 2 else f"at least {show_time(least)}"
        given = [show(v) for op, v in action.bounds if op != "<=" and not isinstance(v, Number)]
        return f"{text}, by {listed(given)}" if given else text

    def _link(self, link: Link) -> Note | None:
        action, (lack, written, tag) = link.way.action, link.need
        if isinstance(lack, Unset) and isinstance(link.wanted, Compare) and action is None:
            return None
        if action is None:
            rule = isinstance(link.wanted, Literal) and self._places.rule(link.wanted.predicate)
            return Note(f"{_name(link.wanted)} could hold through {_name(lack)}", rule or None)
        text = f"{_name(link.wanted)} could come from {action}"
        if isinstance(lack, Obstacle):
            alone = isinstance(link.wanted, str)
            return None if alone else Note(text, self._places.action(action.operator.name))
        text = f"{action} needs" if isinstance(link.wanted, str) else f"{text}, which needs"
        when = f" {tag}" if tag and action.operator.durative else ""
        name, field = action.operator.name, DURATION if isinstance(lack, Unset) else CONDITION
        place = self._places.within(name, field, written, tag) if written else None
        return Note(f"{text} {_name(lack)}{when}", place or self._places.action(name))

    def _cause(self, lack: Lack) -> tuple[str, str, Position | None, list[Note]]:
        if isinstance(lack, Obstacle):
            return lack.kind, *self._obstacle(lack)
        if isinstance(lack, Unset):
            return "missing-value", self._unset(lack.fluent), self._places.init(), []
        if times := self._reach.times(lack):
            text = f"{show(lack)} can hold only {show_spans(times)}"
            text += ", and the goal is checked after the last timed literal"
            return "undone-goal", text, self._closing(lack, times), []
        if isinstance(lack, Compare):
            return "unmet-bound", *self._bound(lack)
        if isinstance(lack, Literal) and lack.predicate not in self._world.derived:
            return self._literal(lack)
        return "never-true", f"no state satisfies {'it' if lack == FALSE else show(lack)}", None, []

    def _unset(self, fluent: Fluent) -> str:
        text = f"{show(fluent)} has no value in :init"
        if fluent.function in self._world.updaters:
            return f"{text}, and never gets one"
        return text

    def _literal(self, literal: Literal) -> tuple[str, str, Position | None, list[Note]]:
        atom, settable = show(literal.atom), any(setters(self._reach, literal))
        if not literal.positive:
            ending = "no step can ever delete it" if settable else "nothing deletes it"
            ending = "it stays true" if literal.atom in self._world.timed_atoms else ending
            text = f":init has {atom}, and {ending}"
            return "never-deleted", text, self._places.fact(literal), []
        ending = "no step can ever add it" if settable else "nothing adds it"
        text, notes = f":init lacks {atom}, and {ending}", list(self._near_facts(literal))
        world = self._world
        if literal.predicate in world.problem.atoms or settable:
            return "missing-fact", text, self._places.init(), notes
        return "never-added", text + self._misspelling(literal.predicate), None, notes

    def _misspelling(self, predicate: str) -> str:
        """A like predicate that actions add and nothing needs may be meant as this one."""
        world, declared = self._world, self._world.problem.predicates
        types = [parameter.types for parameter in declared[predicate]]
        unread = [name for name, true in world.setters if true and name not in world.needed]
        alike = [name for name in unread if [p.types for p in declared[name]] == types]
        return "" if (predicate, True) in world.setters else suggestion(predicate, alike)

    def _near_facts(self, literal: Literal) -> Iterator[Note]:
        """Facts in `:init` that may be the wanted one, mistyped."""
        predicate, terms, _ = literal
        if literal in self._world.timed_atoms:
            yield Note(f"timed literals only delete {show(literal)}", self._places.fact(literal))
        rows = self._world.problem.atoms.get(predicate, ())
        if len(terms) > 1 and rows and all(row[0] != terms[0] for row in rows):
            yield Note(f"no fact in :init has the form ({predicate} {terms[0]} ...)")
        for row in rows:
            if sorted(row) == sorted(terms):
                near = Literal(predicate, row)
                yield Note(f":init has {show(near)}, in another order", self._places.fact(near))

    def _bound(self, test: Compare) -> tuple[str, Position | None, list[Note]]:
        operands = fluents(test)
        facts = [f"{show(fluent)} {self._extent(fluent)}" for fluent in operands]
        text = f"{show(test)} is never true" + (f", as {listed(facts, 6)}" if facts else "")
        notes = [
            Note(f"{show(fluent)} is {value[0]:.12g} at first", self._places.value(fluent))
            for fluent in operands[:MOST_LISTED]
            if (value := self._world.value(fluent))
        ]
        return text, None, notes

    def _extent(self, fluent: Fluent) -> str:
        low, high = self._reach.range(fluent) or (-math.inf, math.inf)
        if low == high:
            return f"is always {low:.12g}" + (
                "" if self._world.value(fluent) else " once it is set"
            )
        sides = ("below", low), ("above", high)
        limits = [f"{side} {limit:.12g}" for side, limit in sides if math.isfinite(limit)]
        return f"is never {' or '.join(limits)}" if limits else "may vary"

    def _obstacle(self, obstacle: Obstacle) -> tuple[str, Position | None, list[Note]]:
        action, need = obstacle.action, obstacle.subject
        subject, place = show(need) if need else "", self._condition(action, need)
        match obstacle.kind:
            case "deleted-invariant":
                return f"{action} needs {subject} over all, but its own start undoes it", place, []
            case "contradiction":
                return f"{action} needs {subject} to be both true and false", place, []
            case "division-by-zero":
                return f"{action} divides by zero", place, list(self._values(action.values_needed))
            case "impossible-duration":
                bounds = [f"({op} ?duration {show(value)})" for op, value in action.bounds]
                text = f"no duration of 0 or more for {action} meets {listed(bounds)}"
                return text, place, list(self._duration_values(action))
            case "missed-window":
                return self._missed(action, need)
        assert need is not None
        text = f"{action} lasts {self.duration(action)}, and needs {subject} throughout"
        notes = list(self._duration_values(action))
        if obstacle.kind == "short-window":
            times = self._reach.times(need)
            longest = max(times, key=lambda span: span[1] - span[0])
            text += f", but the longest window of that lasts {show_time(longest[1] - longest[0])}"
            window = f"{subject} can hold only {show_spans(times)}"
            return text, place, [*notes, Note(window, self._closing(need, (longest,)))]
        assert isinstance(need, Literal)
        outer, most = self._reach.envelopes[need]
        text += f", but that never stays true for more than {show_time(most)}"
        how = f"{outer} adds {subject} at its start and deletes it at its end"
        notes.append(Note(how, self._places.action(outer.operator.name)))
        return text, place, [*notes, *self._duration_values(outer)]

    def _missed(
        self, action: Action, need: Formula | None
    ) -> tuple[str, Position | None, list[Note]]:
        text = f"there is no time at which {action} can run"
        limits = [(n, t) for _, n in conditions(action) if (t := self._reach.times(n)) != ALWAYS]
        if action.operator.durative:
            text += f" for {self.duration(action)}"
        if need is not None:
            text += f": {self._only(need)}"
        notes = [
            Note(self._only(other), place)
            for other, times in dict(limits).items()
            if other != need and times and times != ((times[0][0], END),)
            for place in [self._closing(other, times)]
        ]
        place = need and self._closing(need, self._reach.times(need))
        return (
            text,
            place or self._places.action(action.operator.name),
            notes + self._delays(action),
        )

    def _only(self, need: Formula) -> str:
        return f"it needs {show(need)}, which can hold only {show_spans(self._reach.times(need))}"

    def _delays(self, action: Action) -> list[Note]:
        """Why the action cannot be earlier: its latest condition, and so on back."""
        reach, seen = self._reach, set()
        notes: list[Note] = []
        while len(notes) < MOST_DELAYS:
            needs = (need for _, need in conditions(action) if need not in seen)
            opens = {need: times[0][0] for need in needs if (times := reach.times(need))}
            if not any(opens.values()):
                break
            seen.add(latest := max(opens, key=opens.__getitem__))
            text = f"{action} needs {show(latest)}, which cannot hold before "
            text += show_time(opens[latest])
            made = (v for v in operands(latest) if reach.first.get(v) == opens[latest])
            source = next(filter(None, map(reach.supporters.get, made)), None)
            if source is None:
                timed = isinstance(latest, Literal) and self._places.timed(latest, opens[latest])
                return [*notes, Note(text, timed or None)]
            lasts = f", which lasts {self.duration(source)}" if source.operator.durative else ""
            notes.append(Note(f"{text}, from {source}{lasts}", self._condition(action, latest)))
            action = source
        return notes

    def _closing(self, need: Formula, times: Spans) -> Position | None:
        """The timed literal that ends the last of these spans."""
        if isinstance(need, Literal):
            return self._places.timed(need, times[-1][1])
        timed = (
            v for v in operands(need) if isinstance(v, Fluent) and v in self._world.timed_values
        )
        return next(map(self._places.value, timed), None)

    def _condition(self, action: Action, need: Formula | None) -> Position | None:
        name, timed = action.operator.name, action.operator.condition
        tagged = {"over all": timed.over_all, "at start": timed.at_start, "at end": timed.at_end}
        for tag, condition in tagged.items():
            for part in lifted.conjuncts(condition):
                if need and self._world.formula(part, action.binding) == need:
                    return self._places.within(name, CONDITION, part, tag)
        return self._places.action(name)

    def _duration_values(self, action: Action) -> Iterator[Note]:
        return self._values([fluent for _, value in action.bounds for fluent in fluents(value)])

    def _values(self, operands: list[Fluent]) -> Iterator[Note]:
        for fluent in list(dict.fromkeys(operands))[:MOST_LISTED]:
            yield Note(f"{show(fluent)} {self._extent(fluent)}", self._places.value(fluent))


def _name(lack: Root) -> str:
    if isinstance(lack, Unset):
        return f"a value for {show(lack.fluent)}"
    if isinstance(lack, Obstacle):
        return lack.name
    return lack if isinstance(lack, str) else show(lack)
