"""Tells when searching all sequences of whole actions misses no plan."""

import numpy as np

from lpgtd.grounding.core.model import Model, modes, variables
from lpgtd.grounding.core.symbols import Sort
from lpgtd.grounding.core.tables import flags
from lpgtd.task import Kind, Mode


def is_exhaustive(model: Model) -> bool:
    """For a model that is not yet compressed and in which nothing will be split.

    Any real plan then stays valid with each end moved up to its start, provided that ends only add
    atoms that nothing deletes or needs false, and that no start can supply a condition over all.
    """
    ops, windows = model.operators, model.origins.windows
    if not model.temporal:
        return True
    if len(windows.start) > 1 or ops.bounds.any() or ops.end_updates.any():
        return False
    if (
        len(ops.end_needs)
        or len(ops) > ops.actions
        or (ops.ticks[ops.kind == Kind.WHOLE] == 0).any()
    ):
        return False
    size = len(model.symbols)
    at_start = flags(ops.start_gives.items, size)
    supplied = at_start | ~model.symbols.of_sort(Sort.ATOM)
    contested = at_start | model.used()
    added = ops.end_gives.items
    return not (
        np.any(added & 1) or contested[added ^ 1].any() or supplied[ops.all_needs.items].any()
    )


def ends_are_news(model: Model) -> bool:
    """Whether an end that adds an atom which some action reads always finds it false.

    A reader waits for every earlier end that adds the atom. If one of those is idle, a real plan
    can be shorter than the schedule of any sequence. It is not, if all the atom's adders use up one
    fact that nothing adds, or if there is just one and running it twice does nothing.
    """
    ops, accesses = model.operators, model.origins.accesses
    read = flags(variables(accesses.where(modes(accesses) == Mode.READ)), len(model.symbols))
    adds = ops.end_gives.with_items(read)
    if model.symbols.initial()[adds.items].any():
        return False
    given = flags(np.concatenate([ops.start_gives.items, ops.end_gives.items]), len(model.symbols))
    tokens = (ops.start_needs & ops.start_gives.negated()).with_items(~given).lists()
    acts_at_start = ops.start_gives.filled(len(ops)) | (ops.start_updates > 0)
    return all(
        set.intersection(*(set(tokens.get(adder, ())) for adder in adders))
        or (len(adders) == 1 and not acts_at_start[adders[0]])
        for adders in adds.transposed().lists().values()
    )
