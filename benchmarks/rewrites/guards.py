"""Adds conditions that every plan meets, and effects that change nothing."""

from collections.abc import Iterator

from lpgtd.pddl.model import SetAtom, Update
from rewrites.files import END, OVER_ALL, START, Action, Files, Group, declared, negated
from rewrites.loans import atom_of, borrowed_literals, is_literal, numeric_loans


def add_guards(files: Files) -> bool:
    """On each lent number, on each lock while it is held, and on what can never be lost again."""
    bounds = {name: sign for name in files.model.functions if (sign := _bound(files, name))}
    for name in bounds:
        files.declare(":functions", [f"first-{name}", *declared(files.model.functions[name])])
        values = files.model.values.get(name, {}).items()
        files.init += [["=", [f"first-{name}", *row], f"{value:.15f}"] for row, value in values]
    guards = [list(_guards(files, action, bounds)) for action in files.actions]
    for action, more in zip(files.actions, guards, strict=True):
        action.conditions += more
    return any(guards)


def _guards(files: Files, action: Action, bounds: dict[str, str]) -> Iterator[Group]:
    for _, (name, *terms), _ in numeric_loans(files, action):
        if name in bounds:
            guard = [bounds[name], [name, *terms], [f"first-{name}", *terms]]
            yield from ([*tag, guard] for tag in (START, OVER_ALL, END))
    for literal in action.needs(START):
        if is_literal(files, literal) and _lasts(files, literal):
            yield from ([*tag, literal] for tag in (OVER_ALL, END))
    for literal in borrowed_literals(files, action):
        if _is_lock(files, literal):
            yield [*OVER_ALL, negated(literal)]


def _bound(files: Files, name: str) -> str | None:
    """How a function that is only lent compares with its first value, at all times."""
    loans = [x for action in files.actions for x in numeric_loans(files, action) if x[1][0] == name]
    updates = [c for c in files.changes if isinstance(c, Update) and c.fluent.function == name]
    ways = {loan[0] for loan in loans}
    if name in files.timed or len(updates) != 2 * len(loans) or len(ways) != 1:
        return None
    if not all(_is_never_negative(files, amount) for _, _, amount in loans):
        return None
    return "<=" if ways == {"decrease"} else ">="


def _is_never_negative(files: Files, amount: Group | str) -> bool:
    name = amount if isinstance(amount, str) else amount[0]
    if name in files.model.functions:
        return min(files.model.values.get(name, {}).values(), default=0) >= 0
    return name[0].isdigit()


def _setters(files: Files, literal: Group) -> int:
    """How many effects make a literal of its predicate and sign true."""
    key = atom_of(literal)[0], literal[0] != "not"
    return sum((c.atom.predicate, c.value) == key for c in files.changes if isinstance(c, SetAtom))


def _lasts(files: Files, literal: Group) -> bool:
    only_actions = atom_of(literal)[0] in files.changed - files.timed
    return only_actions and not _setters(files, negated(literal))


def _is_lock(files: Files, literal: Group) -> bool:
    """Whether only its borrowers make it true."""
    name, sign = atom_of(literal)[0], literal[0]
    borrowed = (x for action in files.actions for x in borrowed_literals(files, action))
    loans = sum((atom_of(each)[0], each[0]) == (name, sign) for each in borrowed)
    return name not in files.timed and loans == _setters(files, literal)


def add_zero_effects(files: Files) -> bool:
    """Each action borrows nothing of a number: of one that the model has, or else of a new one."""
    updates = [change for change in files.changes if isinstance(change, Update)]
    assigned = {c.fluent.function for c in updates if c.operator not in ("increase", "decrease")}
    plain = files.changed - assigned - files.timed - {"total-cost"}
    names = [name for name, rows in files.model.values.items() if name in plain and () in rows]
    if not names:
        names = ["spare-hands"]
        files.declare(":functions", names)
        files.init.append(["=", names, "0"])
    fluent = [files.choose(names)]
    for action in files.actions:
        action.effects += [[*START, ["decrease", fluent, "0"]], [*END, ["increase", fluent, "0"]]]
    return bool(files.actions)
