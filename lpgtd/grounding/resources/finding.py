"""The stages that find resources, and that leave their borrowers to the scheduler."""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.model import Model, modes, packed, parts, variables
from lpgtd.grounding.core.resource import Resource
from lpgtd.grounding.core.tables import Bools, Table, among
from lpgtd.grounding.resources.atoms import atom_resources
from lpgtd.grounding.resources.calendars import compile_capacities
from lpgtd.grounding.resources.numbers import number_resources
from lpgtd.task import Kind, Mode, Part, access

# Claims serve only to improve plans, and listing them would hold up the first plan of a large Task.
MOST_ACTIONS_WITH_CLAIMS = 50_000


def find_resources(model: Model) -> Model:
    """Records the resources, and changes nothing else."""
    ops = model.operators
    with_claims = ops.actions <= MOST_ACTIONS_WITH_CLAIMS
    found = (*atom_resources(model, with_claims), *number_resources(model, with_claims))
    if len(model.soft.checks):  # a check reads a sequence's states, which show no overlapping loans
        checked = set(model.beneath(model.soft.checks).items.tolist())
        found = tuple(each for each in found if checked.isdisjoint(each.symbols))
    # Loans are by origin, so a whole variant of an action would pass its loan to a split one.
    split = set(ops.origin[ops.kind == Kind.START].tolist())
    found = tuple(each for each in found if split.isdisjoint(each.loans))
    return replace(model, origins=replace(model.origins, resources=found))


def free_borrowers(model: Model) -> Model:
    """Takes away the orderings among the borrowers of each resource.

    They stay ordered against its other uses. Borrowers of a number may overlap, so their starts and
    ends become the readers and writers of a channel, which only keeps them apart.
    """
    if (model.operators.kind == Kind.START).any():  # a split action is no borrower
        model = find_resources(model)
    resources = [each for each in model.origins.resources if each.loans]
    if not resources:
        return model
    model = model.extensible()
    accesses, lent = model.origins.accesses, _lent(resources)
    own = _among(accesses, lent)
    shared = [each.symbols[0] for each in resources if not each.exclusive]
    channels = model.symbols.markers(len(shared))
    number = np.full(len(model.symbols), -1)
    number[shared] = channels
    points = accesses.where(own & (parts(accesses) != Part.OVER_ALL))
    accesses = Table.union(
        (
            accesses.where(~own),
            packed(lent, Part.AT_START, Mode.BORROW),
            packed(lent, Part.AT_END, Mode.BORROW),
            Table.of(
                points.rows, access(number[variables(points)] >> 1, parts(points), modes(points))
            ),
        )
    )
    channels = np.concatenate([model.origins.channels, channels])
    origins = replace(model.origins, accesses=accesses, channels=channels)
    return compile_capacities(replace(model, origins=origins))


def _lent(resources: list[Resource]) -> Table:
    """Per origin: the symbols that it borrows."""
    lists = [list(each.loans) for each in resources for _ in each.symbols]
    return Table.of_lists(lists, [s for each in resources for s in each.symbols]).transposed()


def _among(accesses: Table, symbols: Table) -> Bools:
    """Per access: whether its variable is in the same row of `symbols`."""
    return among(accesses.rows << 32 | variables(accesses), symbols.keys)
