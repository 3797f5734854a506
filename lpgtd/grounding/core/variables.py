"""The ground atoms of the state variables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from lpgtd.grounding.core.relations import Row
from lpgtd.grounding.core.symbols import Sort, Symbols
from lpgtd.structure.variables import StateVariable

Values = list[tuple[str, int]]  # of one ground variable: each atom's predicate and literal


def ground_variables(
    variables: Sequence[StateVariable], symbols: Symbols
) -> Iterator[tuple[StateVariable, Values]]:
    """Each variable once for each of its keys."""
    atoms: dict[str, list[tuple[Row, int]]] = {p: [] for v in variables for p in v.group.parts}
    for (sort, name, row), symbol in symbols.named.items() if atoms else ():
        if name in atoms and sort == Sort.ATOM:
            atoms[name].append((row, symbol))
    for variable in variables:
        group, by_key = variable.group, defaultdict[Row, Values](list)
        for predicate in group.parts:
            flip = predicate in variable.negated
            for row, symbol in atoms[predicate]:
                by_key[group.key(predicate, row)].append((predicate, symbol ^ flip))
        yield from ((variable, values) for key, values in by_key.items() if group.owns(key))
