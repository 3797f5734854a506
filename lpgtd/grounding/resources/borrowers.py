"""Leaves the borrowers of each resource to the scheduler."""

from dataclasses import replace

import numpy as np

from lpgtd.grounding.core.model import Model, modes, packed, parts, variables
from lpgtd.grounding.core.resource import Resource
from lpgtd.grounding.core.tables import Bools, Longs, Table, among, flags, unique
from lpgtd.grounding.resources.calendars import compile_capacities
from lpgtd.grounding.resources.supplies import order_supplies
from lpgtd.structure.resources.finding import find_resources
from lpgtd.task import Kind, Mode, Part, access


def free_borrowers(model: Model) -> Model:
    """Takes away the orderings among the borrowers of each resource, and those of idle accesses
    and of reservoirs.

    Borrowers stay ordered against the resource's other uses. Where a number's uses may now come in
    any order, they become the readers and writers of a channel, which only keeps them apart.
    """
    if (model.operators.kind == Kind.START).any():  # a split action is no borrower
        model = order_supplies(find_resources(model))
    resources, idle = [each for each in model.origins.resources if each.loans], model.origins.idle
    reservoirs = [each.symbols[0] for each in model.origins.resources if each.reservoir]
    if not (resources or reservoirs or len(idle)):
        return model
    model = model.extensible()
    accesses, lent = model.origins.accesses, _lent(resources)
    idle |= accesses.where(flags(reservoirs, len(model.symbols))[variables(accesses)])
    own = _among(accesses, lent)
    shared = flags(
        [each.symbols[0] for each in resources if not each.exclusive], len(model.symbols)
    )
    unordered = flags(variables(idle - accesses.where(own)), len(model.symbols))
    apart = (own & shared[variables(accesses)]) | unordered[variables(accesses)]
    points, channels = _channelled(model, accesses.where(apart))
    loans = (packed(lent, part, Mode.BORROW) for part in (Part.AT_START, Part.AT_END))
    origins = replace(
        model.origins,
        accesses=Table.union((accesses.where(~own) - idle, *loans, points)),
        channels=np.concatenate([model.origins.channels, channels]),
        idle=Table(),
    )
    return compile_capacities(replace(model, origins=origins))


def _channelled(model: Model, accesses: Table) -> tuple[Table, Longs]:
    """The accesses at starts and ends, each to a new channel for its variable; and the channels."""
    points = accesses.where(parts(accesses) != Part.OVER_ALL)
    symbols = unique(variables(points))
    channels = model.symbols.markers(len(symbols))
    channel = channels[symbols.searchsorted(variables(points))]
    mode = np.where(modes(points) == Mode.LOWER, Mode.READ, modes(points))  # assignments are both
    return Table.of(points.rows, access(channel >> 1, parts(points), mode)), channels


def _lent(resources: list[Resource]) -> Table:
    """Per origin: the symbols that it borrows."""
    lists = [list(each.loans) for each in resources for _ in each.symbols]
    return Table.of_lists(lists, [s for each in resources for s in each.symbols]).transposed()


def _among(accesses: Table, symbols: Table) -> Bools:
    """Per access: whether its variable is in the same row of `symbols`."""
    return among(accesses.rows << 32 | variables(accesses), symbols.keys)
