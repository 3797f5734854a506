"""Words for the lags, the windows and the costs of time."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from lpgtd.explain.analysis.wording import listed
from lpgtd.explain.recognition.items import Recognised, between, many, noun_for, recognised
from lpgtd.pddl.model import Condition, Number
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.times.clocks import find_clocks
from lpgtd.structure.times.costs import TimedCost, find_soft_deadlines, find_timed_costs
from lpgtd.structure.times.lags import Envelope, find_envelopes, find_waits
from lpgtd.structure.times.reading import leaves, name_of
from lpgtd.structure.times.windows import (
    Calendar,
    find_calendars,
    find_deadlines,
    find_timed_limits,
)

_NOUNS = {"release": "release date", "deadline": "deadline", "window": "time window"}


class Times:
    def __init__(self, schemas: Schemas) -> None:
        self._schemas = schemas
        self._clocks = find_clocks(schemas.problem)
        self._costs = find_timed_costs(schemas, self._clocks)
        self._priced = {cost.source for cost in self._costs}

    def calendars(self) -> list[Calendar]:
        """Those that only choose a price are costs of time."""
        found = find_calendars(self._schemas, self._clocks)
        return [calendar for calendar in found if calendar.predicate not in self._priced]

    def window(self, calendar: Calendar) -> Recognised:
        count = sum(map(len, calendar.spans.values()))
        text = many(count, _NOUNS.get(calendar.kind, "time window"))
        if noun := noun_for(self._schemas, calendar.spans, ""):
            text += f" for {many(len(calendar.spans), noun)}"
        return recognised("window", count, text, [calendar.predicate])

    def lines(self) -> Iterator[Recognised]:
        """All but the calendars."""
        schemas = self._schemas
        for name in find_timed_limits(schemas, self._clocks):
            if name not in self._priced:
                yield recognised("window", 1, "a limit that changes with time", [name])
        if deadlines := find_deadlines(schemas):
            names = self._names(each.formula for each in deadlines)
            yield recognised("window", len(deadlines), many(len(deadlines), "deadline"), names)
        if waits := find_waits(schemas):
            text = f"{many(len(waits), 'greatest wait')} of {between(w.most for w in waits)}"
            names = self._names(f for wait in waits for f in (wait.first, wait.then))
            yield recognised("lag", len(waits), text, names)
        yield from self._envelopes()
        yield from self._soft_deadlines()
        yield from self._timed_costs()

    def _names(self, formulas: Iterable[Condition]) -> list[str]:
        """Of what changes in them."""
        known = self._schemas.changing | self._schemas.problem.functions.keys()
        return [name for name in map(name_of, leaves(formulas)) if name in known]

    def _envelopes(self) -> Iterator[Recognised]:
        alike: dict[str, list[Envelope]] = defaultdict(list)
        for envelope in find_envelopes(self._schemas, self._clocks):
            alike[envelope.through].append(envelope)
        for through, envelopes in alike.items():
            outer = list(dict.fromkeys(each.outer.name for each in envelopes))
            text = f"an envelope: {listed(envelopes[0].inner)} only during {listed(outer)}"
            bounds = [bound for each in envelopes for bound in each.outer.duration]
            fixed = [
                b.value.value for b in bounds if b.operator == "=" and isinstance(b.value, Number)
            ]
            text += f", which lasts {between(fixed)}" if fixed and len(fixed) == len(bounds) else ""
            yield recognised("lag", len(outer), text, [through])

    def _soft_deadlines(self) -> Iterator[Recognised]:
        if due := find_soft_deadlines(self._schemas):
            steps = [len(each.steps) for each in due]
            price = f"in {between(steps)} steps" if max(steps) > 1 else "for missing it"
            text = f"{many(len(due), 'due date')}, each with a price {price}"
            names = self._names(each.formula for each in due)
            yield recognised("cost-of-time", len(due), text, names)

    def _timed_costs(self) -> Iterator[Recognised]:
        alike: dict[tuple[str, str], list[TimedCost]] = defaultdict(list)
        for cost in self._costs:
            alike[cost.kind, cost.source].append(cost)
        for (kind, source), costs in alike.items():
            actions = listed(list(dict.fromkeys(cost.action for cost in costs)))
            tables = [cost.table for cost in costs if cost.table][:1]
            count = len(self._schemas.problem.values.get(tables[0], ())) if tables else 1
            if kind == "late":
                count = len({c.atom for c in self._schemas.timed if c.atom.predicate == source})
                text = f"{many(count, 'due date')}, with a price in {actions} for being late"
            elif kind == "clock" and tables:
                text = f"{many(count, 'due date')} on a clock, with a price in {actions}"
            elif tables:
                text = f"{many(count, 'price')} of {actions}, each for its own times"
            else:
                text = f"a cost of {actions} that changes with time"
            yield recognised("cost-of-time", count, text, [source, *tables])
