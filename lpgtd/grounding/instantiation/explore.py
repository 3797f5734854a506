"""Finds the instances of each clause that are reachable when deletes are ignored."""

from collections.abc import Iterator

from lpgtd.grounding.core import limits
from lpgtd.grounding.core.relations import EQUALITY, Pattern, updated, valued
from lpgtd.grounding.instantiation.clauses import Clause
from lpgtd.grounding.instantiation.formulas import Formulas
from lpgtd.grounding.instantiation.instances import Instances
from lpgtd.grounding.instantiation.joins import Filter, Rule, Solver
from lpgtd.pddl import lifted
from lpgtd.pddl.model import Atom, Comparison, Condition, Equals, Fluent, Problem, SetAtom
from lpgtd.task import Part


def explore(
    problem: Problem, clauses: list[Clause], formulas: Formulas, most: int | None = None
) -> list[tuple[Clause, Instances]]:
    """The clauses that have instances, with those. Adds all reachable atoms to the database.

    Raises InputError past `most` instances, by default the limit of grounding.
    """
    for change in problem.timed_changes():
        if not isinstance(change, SetAtom):
            formulas.database[updated(change.fluent.function)].add(change.fluent.terms)
        elif change.value:
            formulas.database[change.atom.predicate].add(change.atom.terms)
    early = {
        effect.change.atom.predicate
        for clause in clauses
        for effect in clause.effects
        if clause.operator.durative and not effect.at_end
        if isinstance(effect.change, SetAtom) and effect.change.value
    }
    rules = [_rule(clause, early, formulas) for clause in clauses]
    Solver(formulas.database, rules, most or limits.MAX_INSTANCES).run()
    return [
        (clause, Instances(list(rule.variables), rule.found, rule.count, formulas.database.objects))
        for clause, rule in zip(clauses, rules, strict=True)
        if rule.count
    ]


def _rule(clause: Clause, early: set[str], formulas: Formulas) -> Rule:
    statics, operator = formulas.statics, clause.operator
    instance = Pattern(f"(action {operator.key})", tuple(name for name, _ in operator.parameters))
    body = [instance] if clause.parent else list(_values_needed(clause, statics.functions))
    filters: list[Filter] = []
    for conjunct in _awaited(clause, early, statics.predicates):
        if isinstance(conjunct, Atom) and conjunct.predicate not in statics.derived:
            body.append(Pattern(conjunct.predicate, conjunct.terms))
        elif isinstance(conjunct, Equals):
            body.append(Pattern(EQUALITY, lifted.terms(conjunct)))
        elif not statics.changes(conjunct):
            filters.append((lifted.free_variables([conjunct]), formulas.test(conjunct)))
    heads = [instance] if clause.has_children else []
    for change in (effect.change for effect in clause.effects):
        if not isinstance(change, SetAtom):
            heads.append(Pattern(updated(change.fluent.function), change.fluent.terms))
        elif change.value:
            heads.append(Pattern(change.atom.predicate, change.atom.terms))
    variables = dict(clause.parameters)
    return Rule(operator.name, variables, list(dict.fromkeys(body)), filters, heads)


def _awaited(clause: Clause, early: set[str], changing: set[str]) -> Iterator[Condition]:
    """The conjuncts that are reachable before any effect of the clause is.

    What an action does at its start may lead to its own later conditions: to any at its end, and
    to those over all that something adds at a start.
    """
    starts = clause.parent is None and any(
        not effect.at_end and (not isinstance(effect.change, SetAtom) or effect.change.value)
        for effect in clause.operator.effects
    )
    doubtful = {Part.OVER_ALL: early, Part.AT_END: changing} if starts else {}
    for part in Part:
        for conjunct in clause.conditions[part]:
            if not (isinstance(conjunct, Atom) and conjunct.predicate in doubtful.get(part, ())):
                yield conjunct


def _values_needed(clause: Clause, changing: set[str]) -> Iterator[Pattern]:
    """The static fluents without whose values an action is inapplicable."""
    nodes: list[lifted.Node] = [bound.value for bound in clause.operator.duration]
    nodes += [c for part in clause.conditions for c in part if isinstance(c, Comparison)]
    nodes += [e.change.value for e in clause.effects if not isinstance(e.change, SetAtom)]
    for node in nodes:
        for leaf, _ in lifted.walk(node):
            if isinstance(leaf, Fluent) and leaf.function not in changing:
                yield Pattern(valued(leaf.function), leaf.terms)
