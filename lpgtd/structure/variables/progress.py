"""Whether transitions only lead onwards, as the stages of a job do, or can come round again."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from graphlib import CycleError, TopologicalSorter

from lpgtd.pddl.model import Atom
from lpgtd.structure.schemas import Schemas
from lpgtd.structure.variables.groups import Group, Transition

Edge = tuple[Hashable, Hashable]


def is_one_way(schemas: Schemas, group: Group, transitions: list[Transition]) -> bool:
    """A transition either follows a static relation, such as `next`, or changes the predicate.

    Neither the relations nor the changes of predicate may have a cycle.
    """
    along: list[Iterator[Edge]] = []
    across: list[Edge] = []
    for transition in transitions:
        if link := _link(schemas, group, transition):
            along.append(link)
        else:
            across.append((_shape(group, transition.old), _shape(group, transition.new)))
    return _is_acyclic(across) and _is_acyclic(edge for link in along for edge in link)


def _shape(group: Group, atom: Atom) -> Hashable:
    return atom.predicate, *("?" if term[0] == "?" else term for term in group.value(atom))


def _link(schemas: Schemas, group: Group, transition: Transition) -> Iterator[Edge] | None:
    """The edges of a static relation that the schema needs between the old value and the new."""
    schema, old, new = transition
    ends = [(a, b) for a, b in zip(group.value(old), group.value(new), strict=False) if a != b]
    key = group.key(old.predicate, old.terms)
    for atom in schema.needs if ends else ():
        if atom.predicate not in schemas.changing and set(ends[0]) <= set(atom.terms):
            owner = [atom.terms.index(term) for term in key if term in atom.terms]
            one, other = ([atom.terms.index(end), *owner] for end in ends[0])
            return (
                (tuple(row[k] for k in one), tuple(row[k] for k in other))
                for row in schemas.problem.atoms.get(atom.predicate, ())
            )
    return None


def _is_acyclic(edges: Iterable[Edge]) -> bool:
    """It stops at the first edge that has its reverse, so a large map is not read through."""
    before: dict[Hashable, set[Hashable]] = defaultdict(set)
    for source, target in edges:
        before[target].add(source)
        if target in before[source]:
            return False
    try:
        TopologicalSorter(before).prepare()
    except CycleError:
        return False
    return True
