"""Adds actions that take next to no time: an unrelated job, or changeovers."""

from itertools import permutations

from rewrites.files import END, START, Action, Files, Group, declared, form, negated
from rewrites.loans import atom_of, borrowed_literals

SETTINGS = 3
CHANGEOVER = "0.01"  # its duration

# A kiln burns while two pots are fired, one after the other. Glazing needs both.
_KILN = """((:durative-action odd-burn :parameters () :duration (= ?duration 0.1)
    :condition (at start (not (odd-lit)))
    :effect (and (at start (odd-lit)) (at start (odd-hot)) (at end (not (odd-hot)))))
  (:durative-action odd-fire :parameters () :duration (= ?duration 0.03)
    :condition (and (at start (not (odd-full))) (over all (odd-hot)))
    :effect (and (at start (odd-full)) (at end (not (odd-full))) (at end (increase (odd-pots) 1))))
  (:durative-action odd-glaze :parameters () :duration (= ?duration (* 0.01 (+ 1 (odd-pots))))
    :condition (at start (or (odd-hot) (odd-lit)))
    :effect (when (at end (>= (odd-pots) 2)) (at end (odd-done)))))"""


def add_odd_job(files: Files) -> bool:
    """It has an envelope, a count, a disjunction, a varying duration and a conditional effect."""
    if not files.actions:
        return False
    files.declare(":predicates", ["odd-lit"], ["odd-hot"], ["odd-full"], ["odd-done"])
    files.declare(":functions", ["odd-pots"])
    files.init.append(form("(= (odd-pots) 0)"))
    files.actions += map(Action, form(_KILN))
    files.add_goal(["odd-done"])
    return True


def add_changeovers(files: Files) -> bool:
    """Each action needs one of a few settings at its start: of its machine, if it borrows one."""
    if not files.actions:
        return False
    locks = [x for action in files.actions for x in borrowed_literals(files, action)]
    lock = files.choose(locks) if locks else None
    parameters = files.model.predicates[atom_of(lock)[0]] if lock else ()
    files.declare(":predicates", *([f"set-{k}", *declared(parameters)] for k in range(SETTINGS)))
    files.init += [["set-0", *row] for row in files.instances(parameters)]
    for number, action in enumerate(files.actions):
        own = [atom_of(x) for x in borrowed_literals(files, action)] if lock else [[None]]
        for name, *machine in own:
            if not lock or name == atom_of(lock)[0]:
                action.conditions += [
                    [*START, x] for x in _settings(files, action, number, machine)
                ]
                break
    pairs = permutations(range(SETTINGS), 2)
    files.actions += [_changeover(old, new, declared(parameters), lock) for old, new in pairs]
    return True


def _settings(files: Files, action: Action, number: int, machine: list[str]) -> list[Group]:
    """The setting goes by the object of the action's first other parameter, or by the action."""
    operator = next(each for each in files.model.operators if each.name == action.name)
    others = [each for each in operator.parameters if each.name not in machine][:1]
    if not others:
        return [[f"set-{number % SETTINGS}", *machine]]
    kinds = [f"{action.name}-needs-{k}" for k in range(SETTINGS)]
    files.declare(":predicates", *([kind, *declared(others)] for kind in kinds))
    files.init += [[kinds[k % SETTINGS], *row] for k, row in enumerate(files.instances(others))]
    return [["imply", [x, others[0].name], [f"set-{k}", *machine]] for k, x in enumerate(kinds)]


def _changeover(old: int, new: int, parameters: Group, lock: Group | None) -> Action:
    head = [":durative-action", f"change-{old}-{new}", ":parameters", parameters]
    action = Action([*head, ":duration", ["=", "?duration", CHANGEOVER]])
    before, after = ([f"set-{k}", *action.variables] for k in (old, new))
    action.conditions, action.effects = (
        [[*START, before]],
        [[*START, negated(before)], [*END, after]],
    )
    if lock:
        atom = [atom_of(lock)[0], *action.variables]
        free = negated(atom) if lock[0] == "not" else atom
        action.conditions.append([*START, free])
        action.effects += [[*START, negated(free)], [*END, free]]
    return action
