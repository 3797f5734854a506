"""The ranges of the lifted model's expressions, by the grounder's interval arithmetic."""

import math
from collections.abc import Callable

from lpgtd.explain.model.formulas import Compare
from lpgtd.grounding.core.expressions import CODES
from lpgtd.grounding.core.intervals import Range, calculate
from lpgtd.pddl.model import Arithmetic, Expression, Fluent, Number

Values = Callable[[Fluent], Range | None]  # None stands for no value

ANY_DURATION: Range = (0.0, math.inf)
TOLERANCE = 1e-9


def evaluate(node: Expression, values: Values, duration: Range = ANY_DURATION) -> Range | None:
    if isinstance(node, Number):
        return node.value, node.value
    if isinstance(node, Fluent):
        return values(node)
    if not isinstance(node, Arithmetic):
        return duration
    left, right = evaluate(node.left, values, duration), evaluate(node.right, values, duration)
    return left and right and calculate(CODES[node.operator], left, right)


def may_hold(test: Compare, values: Values, duration: Range = ANY_DURATION) -> bool:
    """Rounding counts in its favour, so that a false result is a proof."""
    left, right = evaluate(test.left, values, duration), evaluate(test.right, values, duration)
    if left is None or right is None:
        return False
    slack = TOLERANCE * max([1.0, *(abs(x) for x in left + right if math.isfinite(x))])
    match test.operator:
        case "<":
            return left[0] < right[1]
        case ">":
            return left[1] > right[0]
        case "!=":
            return left[0] < right[1] or left[1] > right[0]
    below, above = left[0] <= right[1] + slack, left[1] >= right[0] - slack
    return below if test.operator == "<=" else above if test.operator == ">=" else below and above
