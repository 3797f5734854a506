"""The parser's driver: two texts in, one checked Problem out."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from lpgtd.collector import collector_paused
from lpgtd.errors import InputError, UnsupportedError
from lpgtd.pddl import model
from lpgtd.pddl.checks import Unsupported, arguments, expected, mentions, show, unknown
from lpgtd.pddl.counters import start_counters
from lpgtd.pddl.definition import Definition, definitions
from lpgtd.pddl.document import Document
from lpgtd.pddl.formulas import Formulas, conjunction
from lpgtd.pddl.initial import InitialState
from lpgtd.pddl.operators import read_operator
from lpgtd.pddl.rules import read_rules
from lpgtd.pddl.syntax import Group, Mistake, Source
from lpgtd.pddl.text import normalize, read_text
from lpgtd.pddl.undeclared import check_undeclared
from lpgtd.pddl.vocabulary import Vocabulary

log = logging.getLogger(__name__)

_Reading = TypeVar("_Reading")


def load(
    domain_path: str | os.PathLike[str], problem_path: str | os.PathLike[str]
) -> model.Problem:
    """Reads a domain file and a problem file. Raises InputError or UnsupportedError.

    What is wrong but has a clear meaning is logged, and kept in the problem's `warnings`.
    """
    texts = read_text(domain_path), read_text(problem_path)
    return parse(*texts, os.fspath(domain_path), os.fspath(problem_path))


def load_domain(path: str | os.PathLike[str]) -> model.Problem:
    """A domain, with a problem that has no objects and no goal."""
    try:
        return parse(read_text(path), "(define (problem none) (:goal (and)))", os.fspath(path))
    except InputError as error:
        if error.cause.startswith("unknown object"):
            error.cause += " (if a problem declares it, give that file too)"
        raise


def parse(
    domain_text: str, problem_text: str, domain_name: str = "domain", problem_name: str = "problem"
) -> model.Problem:
    """Like `load`, for text. The names stand for the files in error messages."""
    sources = (
        Source(domain_name, normalize(domain_text)),
        Source(problem_name, normalize(problem_text)),
    )
    with collector_paused():
        documents = [Document(source) for source in sources]
        try:
            problem = _problem(documents)
        except Mistake as mistake:
            raise _located(mistake, documents) from None
    for warning in problem.warnings:
        log.warning("%s", warning.text("warning"), extra={"labelled": True})
    return problem


def _located(mistake: Mistake, documents: list[Document]) -> InputError:
    if isinstance(mistake.node, str) and len(mistake.node) == 1:
        for document in documents:
            document.tell_letters_apart()
        try:  # once more, to learn which of the equal words it is
            _problem(documents)
        except Mistake as again:
            mistake = again
    places = (document.position(mistake.node) for document in documents)
    error = UnsupportedError if isinstance(mistake, Unsupported) else InputError
    return error(mistake.cause, next(filter(None, places), None))


def _problem(documents: list[Document]) -> model.Problem:
    domain, problem = definitions(*(document.forms for document in documents))
    vocabulary = _vocabulary(domain, problem)
    rules = read_rules(domain.sections(":derived"), vocabulary)
    operators = _operators(domain, vocabulary)
    if any(operator.flows for operator in operators):
        from lpgtd.pddl.flows import check_linear

        check_linear(operators, rules, domain.sections(":action", ":durative-action"))
    with _blaming_another_domain(domain, problem):
        facts = [fact for section in problem.sections(":init") for fact in section[1:]]
        initial = InitialState(facts, vocabulary)
        goal, preferences = _goal(problem, vocabulary)
        constraints, soft = _constraints(domain, problem, vocabulary)
        start_counters(operators, initial, vocabulary)
        names = {each.name for operator in operators for each in operator.preferences}
        metric = _metric(problem, vocabulary, names.union(p.name for p in preferences + soft))
    result = model.Problem(
        domain_name=domain.name,
        name=problem.name,
        objects=vocabulary.objects_by_type(),
        predicates=vocabulary.predicates.parameters,
        functions=vocabulary.functions.parameters,
        operators=operators,
        rules=rules,
        atoms={predicate: tuple(rows) for predicate, rows in initial.atoms.items() if rows},
        values=dict(initial.values),
        timed=tuple(initial.timed),
        goal=goal,
        metric=metric,
        constraints=tuple(constraints),
        preferences=(*preferences, *soft),
        sources=tuple(document.source for document in documents),
    )
    with _blaming_another_domain(domain, problem):
        check_undeclared(result, vocabulary, initial)
    for cause, section in _other_domains(domain, problem):
        vocabulary.warnings.add("other-domain", cause, section)
    return replace(result, warnings=tuple(vocabulary.warnings.findings(documents)))


def _vocabulary(domain: Definition, problem: Definition) -> Vocabulary:
    vocabulary = Vocabulary()
    for section in domain.sections(":types"):
        vocabulary.declare_types(section[1:])
    for section in domain.sections(":constants"):
        vocabulary.declare_objects(section)
    with _blaming_another_domain(domain, problem):
        for section in problem.sections(":objects"):
            vocabulary.declare_objects(section)
    for section in domain.sections(":predicates"):
        vocabulary.declare_predicates(section[1:])
    for section in domain.sections(":functions"):
        vocabulary.declare_functions(section[1:])
    return vocabulary


@contextmanager
def _blaming_another_domain(domain: Definition, problem: Definition) -> Iterator[None]:
    """Names that differ are harmless in themselves, but may be why the problem does not fit."""
    try:
        yield
    except Mistake as mistake:
        for cause, _ in _other_domains(domain, problem):
            mistake.cause += f" ({cause})"
        raise


def _other_domains(domain: Definition, problem: Definition) -> Iterator[tuple[str, Group]]:
    for section in problem.sections(":domain"):
        if len(section) == 2 and section[1] != domain.name:
            names = f"{show(section[1])}, not {show(domain.name)}"
            yield f"this problem is for the domain {names}", section


def _operators(domain: Definition, vocabulary: Vocabulary) -> tuple[model.Operator, ...]:
    operators: dict[str, model.Operator] = {}
    for section in domain.sections(":action", ":durative-action"):
        operator = read_operator(section, vocabulary)
        if operator.name in operators and operators[operator.name] != operator:
            raise Mistake(f"a second action is named {show(operator.name)}", section[1])
        operators[operator.name] = operator
    return tuple(operators.values())


def _goal(
    problem: Definition, vocabulary: Vocabulary
) -> tuple[model.Condition, list[model.Preference]]:
    sections = problem.sections(":goal")
    if not sections:
        raise Mistake("this problem has no :goal", problem.form)
    for section in sections:
        if len(section) > 2:
            raise Mistake('a :goal holds one condition: is an "and" missing?', section[2])
    formulas = Formulas(vocabulary)
    return _agreed([_read_goal(section, formulas) for section in sections], sections)


def _read_goal(
    section: Group, formulas: Formulas
) -> tuple[model.Condition, list[model.Preference]]:
    if not mentions(section, "preference"):
        return conjunction(map(formulas.condition, section[1:])), []
    from lpgtd.pddl.preferences import Separator, read_preferences

    separator = Separator()
    hard = formulas.condition(separator.hard_part(section[1], formulas))
    return hard, read_preferences(separator.found)


def _constraints(
    domain: Definition, problem: Definition, vocabulary: Vocabulary
) -> tuple[list[model.Constraint], list[model.Preference]]:
    sections = domain.sections(":constraints") + problem.sections(":constraints")
    if not sections:
        return [], []
    from lpgtd.pddl.preferences import read_constraints

    return read_constraints(sections, Formulas(vocabulary))


def _metric(problem: Definition, vocabulary: Vocabulary, preferences: set[str]) -> model.Metric:
    """As PDDL3 has it, each violation of a preference without a name makes it worse by 1."""
    sections = [section for section in problem.sections(":metric") if len(section) > 1]
    formulas = Formulas(vocabulary, {}, {"total-time": model.TotalTime()}, preferences)
    metric = model.Metric(False, model.TotalTime())
    if sections:
        metric = _agreed([_read_metric(section, formulas) for section in sections], sections)
    if model.UNNAMED not in preferences:
        return metric
    unnamed = model.Fluent(model.VIOLATIONS, (model.UNNAMED,))
    expression = model.Arithmetic("-" if metric.maximize else "+", metric.expression, unnamed)
    return model.Metric(metric.maximize, expression)


def _read_metric(section: Group, formulas: Formulas) -> model.Metric:
    if not isinstance(section[1], str):
        raise expected('"minimize" or "maximize"', section[1])
    if section[1] not in ("minimize", "maximize"):
        raise unknown("direction", section[1], ("minimize", "maximize"))
    direction, expression = arguments(section, 2)
    return model.Metric(direction == "maximize", formulas.expression(expression))


def _agreed(readings: list[_Reading], sections: list[Group]) -> _Reading:
    """The content of a section that may be repeated, but only identically."""
    for reading, section in zip(readings[1:], sections[1:], strict=True):
        if reading != readings[0]:
            raise Mistake(f"this {section[0]} differs from the one before it", section)
    return readings[0]
