"""One line of what was recognised, and the words for it."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from lpgtd.explain.analysis.wording import listed
from lpgtd.structure.schemas import Row, Schemas


class Recognised(NamedTuple):
    """docs/reference/structure.md lists the kinds."""

    kind: str
    number: int  # of things of this kind
    names: tuple[str, ...]  # the predicates, functions or actions that show it
    text: str


def recognised(kind: str, number: int, text: str, names: Iterable[str] = ()) -> Recognised:
    """The text ends with the names."""
    distinct = tuple(dict.fromkeys(names))
    return Recognised(kind, number, distinct, f"{text} ({listed(distinct)})" if distinct else text)


def many(count: int, noun: str) -> str:
    """As in "1 van" or "2 batches"."""
    return f"{count:,} {noun if count == 1 else _plural(noun)}"


def between(values: Iterable[float]) -> str:
    """As in "4", or "4 to 12"."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(f"{value:,.10g}" for value in (ordered[0], ordered[-1])))


def noun_for(schemas: Schemas, keys: Collection[Row], otherwise: str) -> str:
    """The narrowest type of the keys' one object, or else the static predicate that sorts them."""
    if {len(key) for key in keys} != {1}:
        return otherwise
    problem, objects = schemas.problem, {name for (name,) in keys}
    kinds: dict[str, Collection[str]] = {
        n: of for n, of in problem.objects.items() if n != "object"
    }
    kinds = kinds or {
        name: [row[0] for row in rows]
        for name, rows in problem.atoms.items()
        if len(problem.predicates[name]) == 1 and name not in schemas.changing
    }
    fitting = (name for name, members in kinds.items() if objects.issubset(members))
    return min(fitting, key=lambda name: len(kinds[name]), default=otherwise)


def _plural(noun: str) -> str:
    if noun.endswith(("s", "x", "tch", "nch", "rch", "ach", "sh")):
        return f"{noun}es"
    return f"{noun[:-1]}ies" if noun.endswith("y") and noun[-2:-1] not in "aeiou" else f"{noun}s"
