"""Counters that have no initial value."""

import math
from itertools import product

from lpgtd.pddl import model
from lpgtd.pddl.checks import show
from lpgtd.pddl.initial import InitialState
from lpgtd.pddl.vocabulary import Vocabulary

MOST_INSTANCES = 1_000_000


def start_counters(
    operators: tuple[model.Operator, ...], initial: InitialState, vocabulary: Vocabulary
) -> None:
    """Gives 0 to the fluents that actions only add to, and that nothing so far has read.

    Call it before the metric is read, and after all else. Such a value changes no step of a plan.
    """
    changes = [effect.change for operator in operators for effect in operator.effects]
    updates = [change for change in changes if isinstance(change, model.Update)]
    others = {u.fluent.function for u in updates if u.operator not in ("increase", "decrease")}
    for function in dict.fromkeys(update.fluent.function for update in updates):
        columns = vocabulary.functions.fitting[function]
        if function in others or function in vocabulary.read_functions:
            continue
        if math.prod(map(len, columns)) > MOST_INSTANCES:
            continue
        unset = [row for row in product(*columns) if row not in initial.values.get(function, ())]
        if unset:
            initial.start_at_zero(function, unset)
            cause = (
                f"the counter {show([function, *unset[0]])} has no initial value: it starts at 0"
            )
            if len(unset) > 1:
                cause += f", like {len(unset) - 1} more of {show(function)}"
            vocabulary.warnings.add("unset-counter", cause, vocabulary.functions.nodes[function])
