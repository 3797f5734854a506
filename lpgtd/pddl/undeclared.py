"""Names that a file uses without declaring them.

Such a name is refused if it may stand for a declared one, and so change what the problem means.
These checks need the whole problem, so they come last.
"""

from collections.abc import Iterable

from lpgtd.pddl import model
from lpgtd.pddl.checks import show, unknown
from lpgtd.pddl.initial import InitialState, SpareValue
from lpgtd.pddl.syntax import Mistake
from lpgtd.pddl.vocabulary import Vocabulary

_ALIKE = 0.75  # difflib's ratio for one wrong letter in four


def check_undeclared(problem: model.Problem, vocabulary: Vocabulary, initial: InitialState) -> None:
    _check_supertypes(vocabulary)
    _check_object_types(problem, vocabulary)
    _check_rule_heads(problem, vocabulary)
    _check_spare_values(vocabulary, initial)


def _check_supertypes(vocabulary: Vocabulary) -> None:
    """A misspelt supertype would keep its subtypes' objects from the variables of the real one."""
    used = vocabulary.used_types
    for name, subtypes in vocabulary.implied_types.items():
        if name not in used:
            shared = set.intersection(*(vocabulary.ancestors((each,)) for each in subtypes))
            below = {each for each in used if name in vocabulary.ancestors((each,))}
            _refuse_if_any("type", name, _alike(name, used - shared - below))


def _check_object_types(problem: model.Problem, vocabulary: Vocabulary) -> None:
    declared = problem.objects.keys() - {"object"}
    if not (vocabulary.strays and declared):
        return
    from lpgtd.pddl.reach import reaches_a_new_object

    for type_ in dict.fromkeys(vocabulary.strays.values()):
        _refuse_if_any("type", type_, _alike(type_, declared))
    retyped = [name for name in vocabulary.strays if name in vocabulary.objects]  # may have facts
    if retyped or reaches_a_new_object(problem):
        name = (retyped or list(vocabulary.strays))[0]
        type_ = vocabulary.strays[name]
        mistake = unknown("type", type_, declared)
        mistake.cause += f" (a variable could stand for {show(name)}, so its type matters)"
        raise mistake


def _check_rule_heads(problem: model.Problem, vocabulary: Vocabulary) -> None:
    """A rule for a predicate that nothing declares or uses may be missing from another one."""
    used = vocabulary.predicates.used
    for name in vocabulary.implied_predicates:
        if name not in used:
            arity = len(problem.predicates[name])
            never_true = sorted(used - _made_true(problem))
            lacking = [each for each in never_true if len(problem.predicates[each]) == arity]
            _refuse_if_any("predicate", name, _alike(name, used) or lacking)


def _made_true(problem: model.Problem) -> set[str]:
    changes = [effect.change for operator in problem.operators for effect in operator.effects]
    changes += problem.timed_changes()
    added = {c.atom.predicate for c in changes if isinstance(c, model.SetAtom) and c.value}
    return added | problem.atoms.keys() | {rule.predicate for rule in problem.rules}


def _check_spare_values(vocabulary: Vocabulary, initial: InitialState) -> None:
    """A value may be meant for a function with a like name, or for a fluent that was given none."""
    used = sorted(vocabulary.functions.used)
    for name, spares in initial.spare.items():
        alike = _alike(name, used)
        for spare in spares:
            meant = alike + [each for each in used if _lacks(each, spare, vocabulary, initial)]
            changed = [
                f for f in meant if initial.values.get(f, {}).get(spare.terms) != spare.value
            ]
            _refuse_if_any("function", spare.function, changed)


def _lacks(function: str, spare: SpareValue, vocabulary: Vocabulary, initial: InitialState) -> bool:
    """Whether the function takes the spare value's terms, and `:init` has no value for them."""
    columns = vocabulary.functions.fitting[function]
    fits = len(columns) == len(spare.terms) and all(map(dict.__contains__, columns, spare.terms))
    stated = spare.terms in initial.values.get(function, ())
    return fits and (not stated or (function, spare.terms) in initial.defaults)


def _alike(word: str, names: Iterable[str]) -> list[str]:
    """The names that the word may be a misspelling of, the nearest first."""
    from difflib import get_close_matches

    return get_close_matches(word, sorted(names), cutoff=_ALIKE)


def _refuse_if_any(kind: str, word: str, meant: list[str]) -> None:
    if meant:
        raise Mistake(f"unknown {kind} {show(word)}; did you mean {show(meant[0])}?", word)
