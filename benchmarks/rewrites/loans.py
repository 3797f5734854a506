"""What an action's text takes at its start and gives back at its end."""

from rewrites.files import END, START, Action, Files, Group, is_term, negated

_OPPOSITE = {"increase": "decrease", "decrease": "increase"}


def atom_of(literal: Group) -> Group:
    return literal[1] if literal[0] == "not" else literal


def is_literal(files: Files, node: Group) -> bool:
    atom = atom_of(node)
    return atom[0] in files.model.predicates and is_term(atom, atom[0])


def borrowed_literals(files: Files, action: Action) -> list[Group]:
    """Such as `(idle ?m)` or `(not (busy ?m))`."""
    needed = [each for each in action.needs(START) if is_literal(files, each)]
    return [x for x in needed if negated(x) in action.does(START) and x in action.does(END)]


def returned(update: Group) -> Group:
    return [_OPPOSITE[update[0]], *update[1:]]


def numeric_loans(files: Files, action: Action) -> list[Group]:
    """The updates at its start, by static amounts, that its end undoes."""
    updates = [each for each in action.does(START) if each[0] in _OPPOSITE]
    plain = [x for x in updates if isinstance(x[1], list) and files.is_static(x[2])]
    return [each for each in plain if returned(each) in action.does(END)]
