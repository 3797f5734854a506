"""What really happened, where that differs from the plan."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from lpgtd.errors import InputError, Position
from lpgtd.pddl import syntax
from lpgtd.pddl.checks import number
from lpgtd.pddl.model import Atom, Fluent, Number, Problem, SetAtom, Update
from lpgtd.pddl.text import read_text, require_text
from lpgtd.plans.format import parse_plan
from lpgtd.plans.plan import Plan, Step

VERSION = 1

_VERSION_LINE = re.compile(r"\s*;\s*Actuals format:\s*(\d{1,9})\s*$", re.IGNORECASE)
_KEYWORD = re.compile(r"\s*(failed|observed)\b:?", re.IGNORECASE)
_EXPECTED = "expected a step with its real start, `failed (STEP)` or `observed (FACT)`"


@dataclass(frozen=True)
class Actuals:
    steps: Sequence[Step] = ()  # with their real starts; a duration of None is the planned one
    failed: Sequence[str] = ()  # actions that came to nothing or never began, as `(run a m1)`
    observed: Sequence[str] = ()  # such as `(not (up m1))` or `(= (fuel van) 12)`
    # Where each of those stands, if they come from a file.
    positions: dict[Step | str, Position] = field(default_factory=dict, compare=False, repr=False)

    def applied(self, old: Plan, now: float) -> tuple[Plan, list[Step]]:
        """The plan with the real times, and those of its steps that have failed."""
        steps, real, failed = list(old.steps), [], []
        for step in self.steps:
            alike = (each for each in steps if each.action == step.action)
            if planned := min(alike, key=lambda each: abs(each.start - step.start), default=None):
                steps.remove(planned)
            planned_duration = planned.duration if planned else None
            real.append(replace(step, duration=planned_duration) if step.duration is None else step)
        steps = sorted(steps + real, key=lambda step: step.start)
        for text in self.failed:
            action = parse_plan(text).steps[0].action
            begun = [s for s in steps if s.action == action and s.start < now and s not in failed]
            if not begun:
                raise self._error(f"the old plan has no step {action} before now", text)
            failed.append(begun[-1])
        return Plan(tuple(steps)), failed

    def changes(self, problem: Problem) -> list[SetAtom | Update]:
        """What was observed."""
        return [self._change(text, problem) for text in self.observed]

    def _change(self, text: str, problem: Problem) -> SetAtom | Update:
        match (syntax.read(text) or [[]])[0]:
            case [["=", [str(name), *terms], numeral]] if (value := number(numeral)) is not None:
                row = self._row(name, terms, problem, text, numeric=True)
                return Update("assign", Fluent(name, row), Number(value))
            case [["not", [str(name), *terms]]]:
                return SetAtom(Atom(name, self._row(name, terms, problem, text)), False)
            case [[str(name), *terms]] if name not in ("=", "not"):
                return SetAtom(Atom(name, self._row(name, terms, problem, text)), True)
        raise self._error("expected (FACT), (not (FACT)) or (= (FLUENT) NUMBER)", text)

    def _row(
        self, name: str, terms: syntax.Group, problem: Problem, text: str, numeric: bool = False
    ) -> tuple[str, ...]:
        parameters = (problem.functions if numeric else problem.predicates).get(name)
        if parameters is None or any(rule.predicate == name for rule in problem.rules):
            kind = "function" if numeric else "basic predicate"
            raise self._error(f"the domain has no {kind} named {name}", text)
        if len(terms) != len(parameters):
            raise self._error(f"{name} takes {len(parameters)} arguments, not {len(terms)}", text)
        for term, (_, types) in zip(terms, parameters, strict=True):
            if not any(term in problem.objects.get(each, ()) for each in types):
                raise self._error(f"there is no {' or '.join(types)} named {term}", text)
        return tuple(map(str, terms))

    def _error(self, cause: str, entry: str) -> InputError:
        position = self.positions.get(entry)
        return InputError(cause if position else f"{entry}: {cause}", position)


def read_actuals(path: str | os.PathLike[str]) -> Actuals:
    """Reads a file with one entry a line, and `;` before comments."""
    file, text = os.fspath(path), read_text(path)
    require_text(text, file, ";")
    steps: list[Step] = []
    texts: dict[str, list[str]] = {"failed": [], "observed": []}
    positions: dict[Step | str, Position] = {}
    for place, line in enumerate(text.split("\n"), 1):
        position = Position(file, place, len(line) - len(line.lstrip()) + 1, line)
        if (stated := _VERSION_LINE.match(line)) and int(stated[1]) > VERSION:
            raise InputError(f"this is format {stated[1]}; we read up to {VERSION}", position)
        keyword = _KEYWORD.match(line)
        entry = line[keyword.end() if keyword else 0 :].partition(";")[0].strip()
        if keyword:
            if keyword[1].lower() == "failed":
                _one_step(entry, position)
            texts[keyword[1].lower()].append(entry)
            positions[entry] = position
        elif entry.startswith("("):
            raise InputError(_EXPECTED, position)
        elif entry:
            steps.append(_one_step(entry, position))
    return Actuals(steps, texts["failed"], texts["observed"], positions)


def _one_step(entry: str, position: Position) -> Step:
    try:
        (step,) = parse_plan(entry).steps
    except (InputError, ValueError):
        raise InputError(_EXPECTED, position) from None
    return step
