"""Replaces a predicate by its opposite, as `idle` by `not-idle`."""

import math

from lpgtd.pddl.model import SetAtom
from rewrites.files import Files, Node, is_term, mentions
from rewrites.loans import atom_of, borrowed_literals

MOST_ATOMS = 100_000  # of the predicate, since `:init` lists all that were false


def negatable(files: Files) -> list[str]:
    """The predicates that actions change, those that they borrow first."""
    model = files.model
    borrowed = {atom_of(x)[0] for action in files.actions for x in borrowed_literals(files, action)}
    sizes = {
        name: math.prod(len(files.instances([each])) for each in parameters)
        for name, parameters in model.predicates.items()
        if name in files.changed and name not in model.functions
    }
    found = [
        name for name, size in sizes.items() if size <= MOST_ATOMS and not _clashes(files, name)
    ]
    return sorted(found, key=lambda name: (name not in borrowed, -mentions(files.formulas(), name)))


def _clashes(files: Files, name: str) -> bool:
    """Whether one moment may add and delete an atom. The add wins, so the two cannot swap."""
    model = files.model
    moments = [((op.name, e.at_end), e.change) for op in model.operators for e in op.effects]
    moments += [((time, c.atom), c) for time, c in model.timed if isinstance(c, SetAtom)]
    values = {
        (m, c.value) for m, c in moments if isinstance(c, SetAtom) and c.atom.predicate == name
    }
    return any((moment, not value) in values for moment, value in values)


def negate_a_predicate(files: Files) -> bool:
    if not (candidates := negatable(files)):
        return False
    name = files.choose(candidates)
    opposite, true = f"not-{name}", set(files.model.atoms.get(name, ()))
    for formula in files.formulas():
        formula[:] = [_flipped(each, name, opposite) for each in formula]
    stated = (each for each in files.init if not is_term(atom_of(each), name))
    false = (row for row in files.instances(files.model.predicates[name]) if row not in true)
    files.init[:] = [
        *(_flipped(x, name, opposite) for x in stated),
        *([opposite, *r] for r in false),
    ]
    declarations = next(each for each in files.domain if each[:1] == [":predicates"])
    next(each for each in declarations[1:] if each[0] == name)[0] = opposite
    return True


def _flipped(node: Node, name: str, opposite: str) -> Node:
    if isinstance(node, str):
        return node
    if is_term(node, name):
        return ["not", [opposite, *node[1:]]]
    if node[:1] == ["not"] and is_term(node[1], name):
        return [opposite, *node[1][1:]]
    return [_flipped(each, name, opposite) for each in node]
