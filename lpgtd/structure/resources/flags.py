"""Finds the resources that are written as a set of atoms, such as `(running ?job machine)`.

Each borrower raises one of the atoms while it runs, and starts only if none of them is raised.
"""

from collections import defaultdict

from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.resource import Resource, exclusive
from lpgtd.grounding.core.tables import Bools, Table, flags


def flag_resources(model: Model, raised: Table, unsure: Bools) -> list[Resource]:
    """`raised` has the literals that each action makes true at its start and false at its end."""
    ops, size = model.operators, len(model.symbols)
    is_flag = flags(raised.items, size) & ~model.symbols.initial() & ~unsure
    if is_flag.sum() < 2:
        return []
    is_flag[(ops.start_gives - raised).items] = is_flag[ops.end_gives.items] = False
    is_flag[ops.start_gives.items ^ 1] = False
    is_flag[(ops.end_gives.negated() - raised).items] = False
    own = raised.with_items(is_flag).map_rows(ops.origin)
    checked = ops.start_needs.in_rows(~ops.conditional).negated().with_items(is_flag)
    checked = checked.map_rows(ops.origin)
    # The flags of one resource have the same users: those that raise or check any of them.
    groups = defaultdict(list)
    for flag, users in (own | checked).transposed().lists().items():
        groups[users].append(flag)
    raisers, unchecked = own.transposed().lists(), set((own - checked).items.tolist())
    found = []
    for members in groups.values():
        borrowers = sorted({origin for flag in members for origin in raisers[flag]})
        if len(members) > 1 and any(len(raisers[flag]) < len(borrowers) for flag in members):
            symbols = tuple(flag & ~1 for flag in members)
            found.append(exclusive(symbols, borrowers, {}, unchecked.isdisjoint(members)))
    return found
