"""Makes three actions of one: a claim of its resources, the work, and their release."""

from rewrites.files import END, START, Action, Files, Group, mentions, negated
from rewrites.loans import atom_of, borrowed_literals, numeric_loans, returned


def split_an_action(files: Files) -> bool:
    """The claim and the release take no time. A plan gains nothing by holding a resource longer."""
    if not files.actions:
        return False
    borrowers = [action for action in files.actions if any(_loans(files, action))]
    action = files.choose(borrowers or files.actions)
    literals, numbers = _loans(files, action)
    taken, given = [*map(negated, literals), *numbers], [*literals, *map(returned, numbers)]
    checks = [x for x in action.needs(START) if any(mentions(x, n[1][0]) for n in numbers)]
    claimed, worked = (
        [f"{word}-{action.name}", *action.variables] for word in ("claimed", "worked")
    )
    files.declare(":predicates", *([x[0], *action.parameters] for x in (claimed, worked)))
    before = [x for x in action.needs(START) if x[0] != "preference" and "?duration" not in str(x)]
    files.domain += [
        _instant(f"claim-{action.name}", action, before, [*taken, claimed]),
        _instant(f"release-{action.name}", action, [worked], [negated(worked), *given]),
    ]
    moved = [[*START, each] for each in (*literals, *checks)]
    action.conditions = [[*START, claimed], *(x for x in action.conditions if x not in moved)]
    moved = [*([*START, each] for each in taken), *([*END, each] for each in given)]
    action.effects = [each for each in action.effects if each not in moved]
    action.effects += [[*START, negated(claimed)], [*END, worked]]
    return True


def _instant(name: str, action: Action, needs: list[Group], effects: list[Group]) -> Group:
    condition = [":precondition", ["and", *needs], ":effect", ["and", *effects]]
    return [":action", name, ":parameters", action.parameters, *condition]


def _loans(files: Files, action: Action) -> tuple[list[Group], list[Group]]:
    """Its literals and numeric loans, of what only borrowers read, and only at their starts."""
    literals = [x for x in borrowed_literals(files, action) if _is_only_lent(files, atom_of(x)[0])]
    return literals, [x for x in numeric_loans(files, action) if _is_only_lent(files, x[1][0])]


def _is_only_lent(files: Files, name: str) -> bool:
    explained = 0
    for action in files.actions:
        explained += 3 * mentions(borrowed_literals(files, action), name)
        if loans := mentions(numeric_loans(files, action), name):
            explained += 2 * loans + mentions(action.needs(START), name)
    return name not in files.timed and explained == mentions(files.formulas(), name)
