"""Derived predicates and their strata."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from lpgtd.pddl import model
from lpgtd.pddl.checks import arguments, head, show
from lpgtd.pddl.formulas import Formulas
from lpgtd.pddl.syntax import Group, Mistake
from lpgtd.pddl.vocabulary import Vocabulary


def read_rules(sections: list[Group], vocabulary: Vocabulary) -> tuple[model.Rule, ...]:
    """The `(:derived ...)` sections, lowest stratum first. Tells `vocabulary` what is derived."""
    for section in sections:
        signature = arguments(section, 2)[0]
        name = head(signature, "a predicate")
        if name not in vocabulary.predicates:
            vocabulary.declare(vocabulary.predicates, signature)
            vocabulary.implied_predicates.append(name)
        vocabulary.derived.add(name)
    rules = [_rule(section, vocabulary) for section in sections]
    strata = _strata(rules, sections)
    placed = (replace(rule, stratum=strata[rule.predicate]) for rule in rules)
    return tuple(sorted(placed, key=lambda rule: rule.stratum))


def _rule(section: Group, vocabulary: Vocabulary) -> model.Rule:
    signature, body = arguments(section, 2)
    name = head(signature, "a predicate")
    parameters = vocabulary.parameters(list(signature[1:]))
    declared = vocabulary.predicates.parameters[name]
    if len(parameters) != len(declared):
        cause = f"{show(name)} is declared with {len(declared)} parameters, not {len(parameters)}"
        raise Mistake(cause, signature)
    # A head may leave out the types that the declaration gives.
    parameters = tuple(
        own._replace(types=given.types) if own.types == ("object",) else own
        for own, given in zip(parameters, declared, strict=True)
    )
    return model.Rule(name, parameters, Formulas(vocabulary).within(parameters).condition(body), 0)


def _strata(rules: list[model.Rule], sections: list[Group]) -> dict[str, int]:
    """Each predicate's stratum: the most negations on a path of dependencies that ends in it."""
    strata = {rule.predicate: 0 for rule in rules}
    users: dict[str, set[tuple[str, bool]]] = defaultdict(set)
    negations = []
    for rule, section in zip(rules, sections, strict=True):
        for used, negated in _uses(rule.body, negated=False):
            if used in strata:
                users[used].add((rule.predicate, negated))
                if negated:
                    negations.append((rule.predicate, used, section))
    for predicate, used, section in negations:
        if used in _dependents(predicate, users):
            cause = f"{show(predicate)} depends on its own negation, through {show(used)}"
            raise Mistake(f"the derived predicates cannot be stratified: {cause}", section)
    pending = list(strata)
    for used in pending:  # grows, as a queue
        for user, negated in users[used]:
            if strata[user] < strata[used] + negated:
                strata[user] = strata[used] + negated
                pending.append(user)
    return strata


def _dependents(predicate: str, users: dict[str, set[tuple[str, bool]]]) -> set[str]:
    found, pending = {predicate}, [predicate]
    while pending:
        new = {user for user, _ in users[pending.pop()]} - found
        found |= new
        pending += new
    return found


def _uses(condition: model.Condition, negated: bool) -> Iterator[tuple[str, bool]]:
    """The predicates of a condition, and whether each stands under an odd number of negations."""
    match condition:
        case model.Atom(predicate):
            yield predicate, negated
        case model.Not(part):
            yield from _uses(part, not negated)
        case model.Forall(_, part) | model.Exists(_, part):
            yield from _uses(part, negated)
        case model.And(parts) | model.Or(parts):
            for part in parts:
                yield from _uses(part, negated)
