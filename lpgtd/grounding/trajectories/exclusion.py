"""What a happening says about the other values of a state variable, such as a vehicle's places.

Mutexes come too late for the monitors. Without this, every move would get a conditional effect for
being in two places at once, and that would force it to be split.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from lpgtd.grounding.core.model import Model, net
from lpgtd.grounding.core.tables import Bools, Table
from lpgtd.grounding.core.variables import ground_variables


class Exclusion:
    def __init__(self, model: Model) -> None:
        self._model = model

    @cached_property
    def _values(self) -> Table:
        """Per variable that has at most one true atom at every moment: its atoms."""
        proved = [variable for variable in self._model.state_variables if variable.proved]
        found = ground_variables(proved, self._model.symbols)
        return Table.of_lists([[symbol for _, symbol in values] for _, values in found])

    def false_after(self, chosen: Bools, at_end: bool) -> Table:
        """Per action: the negations of chosen atoms that surely hold after its start or end."""
        ops = self._model.operators
        gives = net(ops.end_gives if at_end else ops.start_gives)
        taken = (ops.end_needs if at_end else ops.start_needs) & gives.negated()
        involved = gives.with_items(chosen).filled(len(ops)) & ~ops.conditional
        # Before or after the happening, each of these atoms is the true one of its variable.
        holders = (gives | taken).in_rows(involved)
        watched = self._values.with_items(chosen)
        several = np.diff(watched.starts(len(self._values))) > 1
        others = holders.join(self._values.transposed()).join(watched.in_rows(several))
        return (others - gives).negated()
