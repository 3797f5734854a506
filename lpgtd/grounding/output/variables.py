"""Writes the state variables as the Task's arrays."""

import numpy as np

from lpgtd.grounding.core.model import Model
from lpgtd.grounding.core.tables import Table, flags
from lpgtd.grounding.core.variables import ground_variables
from lpgtd.grounding.mutex.layout import Layout, Steps
from lpgtd.structure.arrays import components
from lpgtd.task import Variables


def encode_variables(model: Model, layout: Layout, steps: Steps) -> Variables:
    number: list[int] = layout.number.tolist()
    rows, roles, stops = [], [], []
    for variable, values in ground_variables(model.state_variables, model.symbols):
        facts = [number[symbol] for _, symbol in values if number[symbol] >= 0]
        sets = [facts] if variable.group.single else _connected(model, layout, steps, facts)
        rows += (sets := [each for each in sets if len(each) > 1])
        roles += [variable.role] * len(sets)
        moving = {atom.predicate for _, old, new in variable.moves for atom in (old, new)}
        stops += [number[symbol] for name, symbol in values if name in moving]
    table = Table.of_lists(rows)
    of_fact = np.full(layout.facts, -1, np.int32)
    of_fact[table.items[::-1]] = table.rows[::-1]
    is_stop = flags(stops, layout.facts + 1)[:-1] & (of_fact >= 0)
    return Variables(
        table.to_rows(len(rows)), np.array(roles, np.uint8), of_fact, is_stop.astype(np.uint8)
    )


def _connected(model: Model, layout: Layout, steps: Steps, facts: list[int]) -> list[list[int]]:
    """The sets of these facts that actions connect, and of which at most one is true at first."""
    member = flags(facts, layout.facts)
    changed = steps.add.with_items(member) | steps.delete.with_items(member)
    actions = layout.facts + model.operators.origin[changed.rows]
    label = components(layout.facts + len(model.origins.earliest), changed.items, actions)
    true = np.bincount(label[layout.initial[member[layout.initial]]], minlength=layout.facts)
    kept = np.flatnonzero(member & (true[label[: layout.facts]] <= 1))
    return [list(each) for each in Table.of(label[kept], kept).lists().values()]
