"""Leaves the borrowers of each resource to the scheduler."""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.model import Model, modes, packed, parts, variables
from lpgtd.grounding.core.resource import Resource
from lpgtd.grounding.core.tables import Bools, Table, among
from lpgtd.grounding.resources.calendars import compile_capacities
from lpgtd.structure.resources.finding import find_resources
from lpgtd.task import Kind, Mode, Part, access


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
