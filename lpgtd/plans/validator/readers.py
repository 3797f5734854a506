"""Which constraints a change of the state concerns, and for which of their rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from lpgtd.plans.validator.formulas import Slots
from lpgtd.plans.validator.state import Picker, Row, Variable, picker
from lpgtd.plans.validator.trajectories import Constraint, Mention

Concerned = dict[int, set[Row] | None]  # by constraint; None stands for all its rows
_ByConstants = dict[Row, list[tuple[int, Picker | None]]]


class Readers:
    """An index of the constraints' atoms and fluents, by name and then by the constants in them."""

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self._by_name: dict[str, set[int]] = {}
        self._shapes: dict[tuple[str, bool], dict[Slots, tuple[Picker, _ByConstants]]] = {}
        for number, constraint in enumerate(constraints):
            for mention in constraint.mentions():
                self._add(number, mention)

    def of_names(self, names: Iterable[str]) -> list[int]:
        """The constraints that read one of these predicates or functions, in order."""
        return sorted({number for name in names for number in self._by_name.get(name, ())})

    def of_variables(self, variables: Iterable[Variable]) -> Concerned:
        concerned: Concerned = {}
        for name, row, numeric in variables:
            for constants, readers in self._shapes.get((name, numeric), {}).values():
                for number, own_row in readers.get(constants(row), ()):
                    if own_row is None:
                        concerned[number] = None
                    elif (rows := concerned.setdefault(number, set())) is not None:
                        rows.add(own_row(row))
        return concerned

    def _add(self, number: int, mention: Mention) -> None:
        self._by_name.setdefault(mention.name, set()).add(number)
        shapes = self._shapes.setdefault((mention.name, mention.numeric), {})
        places = tuple(mention.constants)
        _, readers = shapes.setdefault(places, (picker(places), {}))
        own_row = None if mention.row is None else picker(mention.row)
        readers.setdefault(tuple(mention.constants.values()), []).append((number, own_row))
