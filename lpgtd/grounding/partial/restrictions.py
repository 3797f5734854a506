"""Leaves out actions by allowing only some atoms of a family to become true."""

from collections.abc import Callable
from dataclasses import replace

from lpgtd.grounding.partial.families import Families, Kept, kept_rows
from lpgtd.pddl.model import And, Atom, Operator, Parameter, Problem
from lpgtd.structure.schemas import Family, Row, Schema, is_plain

PARTNERS = 2  # of each object, at level 0
GROWTH = 4  # from one level to the next

Choice = Callable[[Family], list[Row] | None]  # the atoms to allow; None for all


def without_stopovers(problem: Problem, level: int, kept: Kept = ()) -> Problem | None:
    """At level 0, things that are carried are put only where they began or where they belong."""
    if level > 0:
        return None
    families = Families(problem)
    return _restricted(families, lambda family: families.wanted(family) or None, kept)


def with_few_partners(problem: Problem, level: int, kept: Kept = ()) -> Problem | None:
    """Where any object may pair with any other, as a parcel with a truck, each gets only a few."""
    families = Families(problem)

    def pairs(family: Family) -> list[Row] | None:
        if len(family.columns) != 2 or families.wanted(family):
            return None
        if not all(map(families.are_alike, family.columns)):
            return None
        left, right = map(sorted, family.columns)
        return _pairs(left, right, PARTNERS * GROWTH**level)

    return _restricted(families, pairs, kept)


def _pairs(left: list[str], right: list[str], partners: int) -> list[Row] | None:
    """Gives each object of the longer list so many of the other in turn; None if that is most."""
    if 2 * partners > min(len(left), len(right)):
        return None
    places = range(max(len(left), len(right)))
    if len(left) < len(right):
        return [(left[(k + j) % len(left)], right[k]) for k in places for j in range(partners)]
    return [(left[k], right[(k + j) % len(right)]) for k in places for j in range(partners)]


def _restricted(families: Families, choose: Choice, kept: Kept) -> Problem | None:
    """Each action that adds an atom of a chosen family gets a static condition that allows it."""
    problem = families.problem
    guards: dict[Family, str] = {}
    atoms, predicates = dict(problem.atoms), dict(problem.predicates)
    added = (family for schema in families.schemas for _, family in _plain_adds(schema))
    for family in dict.fromkeys(added):
        if not families.is_deleted(family) or families.feeds_itself(family):
            continue
        if (rows := choose(family)) is not None:
            name = guards[family] = f"allowed {family.predicate} {len(predicates)}"
            needed = families.initial(family) + _added_by(kept, families, family)
            atoms[name] = list(dict.fromkeys(needed + rows))
            predicates[name] = tuple(Parameter(f"?{k}", ("object",)) for k in range(len(rows[0])))
    if not guards:
        return None
    operators = tuple(_guarded(schema, guards) for schema in families.schemas)
    return replace(problem, operators=operators, atoms=atoms, predicates=predicates)


def _added_by(kept: Kept, families: Families, family: Family) -> list[Row]:
    adds = [(s, atom) for s in families.schemas for atom, f in _plain_adds(s) if f == family]
    return [row for schema, atom in adds for row in kept_rows(schema, atom.terms, kept)]


def _plain_adds(schema: Schema) -> list[tuple[Atom, Family]]:
    """The relations that it adds without condition or quantifier."""
    return [
        (atom, schema.family(atom))
        for effect, atom in schema.changes(True)
        if len(atom.terms) > 1 and is_plain(effect)
    ]


def _guarded(schema: Schema, guards: dict[Family, str]) -> Operator:
    tests = [Atom(guards[f], atom.terms) for atom, f in _plain_adds(schema) if f in guards]
    when = schema.operator.condition
    return replace(schema.operator, condition=replace(when, at_start=And((when.at_start, *tests))))
