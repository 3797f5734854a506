"""The problem that remains at some moment of a plan. Its time 0 is just before that moment.

A running step becomes an action without parameters that starts then, and ends when the step does.
What the step took at its start is put back, for that action to take again. So the searches see the
same resources and vehicles as in the whole problem. A pinned step becomes such an action too.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from lpgtd.pddl import lifted
from lpgtd.pddl.model import (
    TRUE,
    And,
    Arithmetic,
    Atom,
    Comparison,
    Condition,
    Duration,
    DurationConstraint,
    Effect,
    Fluent,
    Not,
    Number,
    Operator,
    Problem,
    SetAtom,
    TimedChange,
    TimedCondition,
    TotalTime,
    Update,
)
from lpgtd.plans.plan import Plan, Step
from lpgtd.plans.validator.execution import Execution, Run
from lpgtd.plans.validator.footprints import Usage, Write
from lpgtd.plans.validator.schemas import Pending
from lpgtd.replanning.past import LEAD
from lpgtd.replanning.progression import progressed
from lpgtd.structure.times.clocks import find_clocks

PAST = Atom("(past)", ())  # true until the running steps have started


class Rest:
    """`execution` is paused at `now`. `origin` is the real time of `problem`'s time 0."""

    def __init__(
        self, execution: Execution, now: float, pinned: Sequence[Step], epsilon: float
    ) -> None:
        self._execution, self._whole, self._epsilon = execution, execution.world.problem, epsilon
        self._turns = _turns(execution)
        self._last_turn = max(self._turns.values(), default=0)
        lead = (LEAD + self._last_turn) * epsilon
        self.origin = round(now - lead, 9) if execution.running else now
        atoms, values = execution.state_now()
        self._atoms: dict[str, dict[tuple[str, ...], None]] = atoms
        self._values = values
        self._timed = [
            TimedChange(max(self.shifted(time), 0.0), change)
            for time, change in execution.timed_left()
        ]
        self._operators = list(filter(self._may_start, self._whole.operators))
        self._goals: list[Atom] = []
        self.running: list[Step] = []
        self.pinned: dict[str, Step] = {}  # by the name of its action
        if execution.running:
            self._set_clock_back()
            self._add_running()
        for step in pinned:
            self._add_pinned(step)
        self.problem = self._problem()

    def shifted(self, time: float) -> float:
        return round(time - self.origin, 9)

    def own_steps(self, future: Iterable[Step]) -> Plan:
        """The running steps and these, in the terms of `problem`."""
        names = {step: name for name, step in self.pinned.items()}
        named = (replace(s, name=names[s], arguments=()) if s in names else s for s in future)
        later = (replace(step, start=max(self.shifted(step.start), 0.0)) for step in named)
        return Plan((*sorted(self.running, key=lambda step: step.start), *later))

    def real_steps(self, plan: Plan) -> Iterator[Step]:
        """Of a plan of `problem`: the steps that start from now on."""
        running = {step.name for step in self.running}
        for step in plan.steps:
            if pinned := self.pinned.get(step.name):
                step = replace(step, name=pinned.name, arguments=pinned.arguments)
            if step.name not in running:
                yield replace(step, start=round(step.start + self.origin, 6))

    def _may_start(self, operator: Operator) -> bool:
        """A clock that runs already must not look as if it could run twice."""
        changes = [e.change for each in self._whole.operators for e in each.effects]
        changes += [change for _, change in self._timed]
        given = {c.atom.predicate for c in changes if isinstance(c, SetAtom) and c.value}
        given |= {rule.predicate for rule in self._whole.rules}
        needs = (
            part for part in lifted.conjuncts(operator.condition.at_start) if isinstance(part, Atom)
        )
        return not (
            operator.flows
            and any(a.predicate not in given and not self._atoms.get(a.predicate) for a in needs)
        )

    def _name(self, kind: str) -> str:
        """Of a new action, and of the atom that says that it has ended. No PDDL name is like it."""
        name = f"{kind}:{len(self._goals) + 1}"
        self._goals.append(Atom(name, ()))
        return name

    def _once(self, operator: Operator) -> Operator:
        token = Atom(f"{operator.name}:left", ())
        self._atoms[token.predicate] = {(): None}
        effects = (*operator.effects, Effect(SetAtom(token, False)))
        return _needing(replace(operator, effects=effects), token)

    def _set_clock_back(self) -> None:
        """A running clock takes the first turn: only from time 0 does it become costs of time."""
        clocks = {clock.function for clock in find_clocks(self._whole) if clock.runner}
        rates = self._execution.rates()
        if not all(variable.name in clocks for variable, _ in rates):
            return
        self._turns |= dict.fromkeys(filter(self._execution.flows_of, self._execution.running), 0)
        for (name, row, _), rate in rates:
            earlier = self._values[name][row] - rate * self._last_turn * self._epsilon
            self._values[name] = {**self._values[name], row: earlier}

    def _add_running(self) -> None:
        self._operators = [_needing(each, Not(PAST)) for each in self._operators]
        self._atoms[PAST.predicate] = {(): None}
        self._timed.append(
            TimedChange(round((self._last_turn + 1) * self._epsilon, 9), SetAtom(PAST, False))
        )
        history = self._execution.history
        last = {write.variable: event for event, footprint in history for write in footprint.writes}
        for event, footprint in history:
            if not event.is_end and event.run in self._execution.running:
                own = (
                    w for w in footprint.writes if w.variable.numeric or last[w.variable] is event
                )
                self._operators.append(self._going_on(event.run, own))

    def _going_on(self, run: Run, start_writes: Iterable[Write]) -> Operator:
        whole, name = _ground(run.schema.operator, run.step), self._name("running")
        start = round(self._turns.get(run, self._last_turn) * self._epsilon, 9)
        length, due = round(self.shifted(run.end) - start, 9), self._due(name, start)
        self.running.append(Step(start, name, (), length))
        needs = lifted.conjuncts(whole.condition.at_start)
        retaken = [each for write in start_writes if (each := self._put_back(write, whole, needs))]
        before = [_literal(c.atom, not c.value) for c in retaken if isinstance(c, SetAtom)]
        kept = [*(c for c in before if c in needs), *self._guards(retaken, needs)]
        late = [
            e
            for e in whole.effects
            if e.at_end and e.condition.at_start == e.condition.over_all == TRUE
        ]
        late += _begun(run.pending)
        operator = Operator(
            name,
            (),
            True,
            (DurationConstraint("=", Number(length)),),
            replace(whole.condition, at_start=And((due, *kept))),
            (*map(Effect, retaken), *late, Effect(SetAtom(Atom(name, ()), True), at_end=True)),
            flows=tuple(_begun(self._execution.flows_of(run))),  # type: ignore[arg-type]
        )
        lasting: Operator = lifted.replaced(
            operator, {Duration(): Number(run.end - run.step.start)}
        )
        return self._once(lasting)

    def _guards(self, retaken: list[SetAtom | Update], needs: list[Condition]) -> list[Condition]:
        """The tests on the pools that it borrows from, by which the searches know it for a loan.

        They still hold, unless they read some other number that changes.
        """
        pools = {each.fluent.function for each in retaken if isinstance(each, Update)}
        changes = [e.change for op in self._whole.operators for e in (*op.effects, *op.flows)]
        timed = {c.fluent.function for c in self._whole.timed_changes() if isinstance(c, Update)}
        changing = {c.fluent.function for c in changes if isinstance(c, Update)} | timed
        tests = ((c, {*lifted.words(c)} & changing) for c in needs if isinstance(c, Comparison))
        return [test for test, read in tests if read and read <= pools - timed]

    def _put_back(
        self, write: Write, whole: Operator, needs: list[Condition]
    ) -> SetAtom | Update | None:
        """Undoes a change of a running step's start, if that took something. Returns the change."""
        (name, row, numeric), mode, amount = write
        ends = [effect.change for effect in whole.effects if effect.at_end]
        if numeric:
            is_lent = any(isinstance(c, Update) and c.fluent.function == name for c in ends)
            if mode is not Usage.INCREASE or not is_lent:
                return None
            self._values[name] = {**self._values[name], row: self._values[name][row] - amount}
            return Update(
                "increase" if amount > 0 else "decrease", Fluent(name, row), Number(abs(amount))
            )
        atom, value, rows = Atom(name, row), mode is Usage.ADD, self._atoms.setdefault(name, {})
        is_taken = _literal(atom, not value) in needs or SetAtom(atom, not value) in ends
        if not is_taken or (row in rows) != value:
            return None
        if value:
            del rows[row]
        else:
            rows[row] = None
        return SetAtom(atom, value)

    def _due(self, name: str, start: float) -> Atom:
        """Its window leaves an action one instant."""
        due = Atom(f"{name}:due", ())
        if start < self._epsilon:
            self._atoms[due.predicate] = {(): None}
        else:
            self._timed.append(TimedChange(round(start - self._epsilon, 9), SetAtom(due, True)))
        self._timed.append(TimedChange(round(start + self._epsilon, 9), SetAtom(due, False)))
        return due

    def _add_pinned(self, step: Step) -> None:
        name, start = self._name("pinned"), self.shifted(step.start)
        whole = _ground(self._execution.world.schema(step.name).operator, step)
        due, ended = self._due(name, start), Atom(name, ())
        if whole.durative and all(bound.operator != "=" for bound in whole.duration):
            whole = replace(
                whole, duration=(DurationConstraint("=", Number(step.end - step.start)),)
            )
        effects = (*whole.effects, Effect(SetAtom(ended, True), at_end=whole.durative))
        self._operators.append(
            self._once(_needing(replace(whole, name=name, effects=effects), due))
        )
        self.pinned[name] = step

    def _problem(self) -> Problem:
        whole = self._whole
        own = {*self._atoms, *(goal.predicate for goal in self._goals)}
        own |= {c.atom.predicate for _, c in self._timed if isinstance(c, SetAtom)}
        later = Arithmetic("+", TotalTime(), Number(self.origin))
        constraints, preferences = progressed(self._execution, self.origin)
        return replace(
            whole,
            predicates={**dict.fromkeys(sorted(own), ()), **whole.predicates},
            operators=tuple(self._operators),
            atoms={name: tuple(rows) for name, rows in self._atoms.items() if rows},
            values=self._values,
            timed=sorted(self._timed, key=lambda change: change.time),
            goal=And((whole.goal, *self._goals)),
            metric=lifted.replaced(whole.metric, {TotalTime(): later}),
            constraints=constraints,
            preferences=preferences,
            measured=frozenset(),
        )


def _turns(execution: Execution) -> dict[Run, int]:
    """The running steps that took from a number start in turn, as the searches keep them apart."""
    takers = (
        event.run
        for event, footprint in execution.history
        if not event.is_end and event.run in execution.running and not execution.flows_of(event.run)
        if any(write.variable.numeric for write in footprint.writes)
    )
    return {run: turn for turn, run in enumerate(takers)}


def _literal(atom: Atom, value: bool) -> Condition:
    return atom if value else Not(atom)


def _needing(operator: Operator, condition: Condition) -> Operator:
    when = operator.condition
    return replace(operator, condition=replace(when, at_start=And((when.at_start, condition))))


def _ground(operator: Operator, step: Step) -> Operator:
    """Without parameters, and without its preferences."""
    objects = dict(zip((each.name for each in operator.parameters), step.arguments, strict=True))
    return replace(
        operator,
        parameters=(),
        duration=tuple(
            replace(b, value=lifted.renamed(b.value, objects)) for b in operator.duration
        ),
        condition=_condition(operator.condition, objects),
        effects=tuple(_effect(effect, objects) for effect in operator.effects),
        flows=tuple(_effect(flow, objects) for flow in operator.flows),  # type: ignore[misc]
        preferences=(),
    )


def _condition(when: TimedCondition, objects: Mapping[str, str]) -> TimedCondition:
    parts = when.at_start, when.over_all, when.at_end
    return TimedCondition(*(lifted.renamed(part, objects) for part in parts))


def _effect(effect: Effect, objects: Mapping[str, str]) -> Effect:
    own = {each.name for each in effect.variables}
    objects, change = {name: o for name, o in objects.items() if name not in own}, effect.change
    if isinstance(change, SetAtom):
        change = SetAtom(lifted.renamed(change.atom, objects), change.value)
    else:
        fluent, value = (
            lifted.renamed(change.fluent, objects),
            lifted.renamed(change.value, objects),
        )
        change = Update(change.operator, fluent, value)
    return replace(effect, change=change, condition=_condition(effect.condition, objects))


def _begun(pending: Pending) -> Iterator[Effect]:
    """The effects whose condition held at the step's start, one for each binding."""
    for effect, binding in pending:
        objects = {name: binding[slot] for name, slot in effect.names.items()}
        ground = _effect(replace(effect.source, variables=()), objects)
        yield replace(ground, condition=replace(ground.condition, at_start=TRUE))
