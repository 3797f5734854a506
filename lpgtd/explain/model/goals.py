"""The goals, as a user counts them."""

from collections.abc import Iterator, Mapping
from itertools import product

from lpgtd.pddl import lifted
from lpgtd.pddl.model import Condition, Forall, Problem


def goal_parts(problem: Problem) -> dict[Condition, Condition]:
    """Its distinct conjuncts, with `forall` spelt out. Each maps to what was written."""
    return dict(_parts(problem, problem.goal, {}))


def _parts(
    problem: Problem, condition: Condition, binding: Mapping[str, str]
) -> Iterator[tuple[Condition, Condition]]:
    for part in lifted.conjuncts(condition):
        if isinstance(part, Forall):
            names = [variable.name for variable in part.variables]
            columns = (
                [o for t in types for o in problem.objects[t]] for _, types in part.variables
            )
            for row in product(*columns):
                yield from _parts(
                    problem, part.part, {**binding, **dict(zip(names, row, strict=True))}
                )
        else:
            yield lifted.renamed(part, binding) if binding else part, part
